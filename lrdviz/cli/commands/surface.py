"""Write a fractal height map as a 16-bit PNG, a float TIFF, 16-bit RAW or .npy."""

import argparse
import os
import secrets
import sys
from pathlib import Path
from urllib.parse import parse_qsl

from lrdviz.arrays import as_count
from lrdviz.cli.flags import add_flag
from lrdviz.cli.output import destination
from lrdviz.generators import Circulant
from lrdviz.settings import Settings
from lrdviz.settings.migration import VERSION, checked_version, current_link
from lrdviz.settings.values import set_from_text
from lrdviz.surfaces.files.writing import form_of, map_file
from lrdviz.surfaces.setting import SURFACES, SurfaceSetting

_OPTIONS = [name for name in SurfaceSetting.param if name not in ("name", "kind")]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("kind", nargs="?", choices=list(SURFACES), help="the algorithm")
    source.add_argument("--settings", metavar="FILE", help="a saved setting or a link, in place of one")
    parser.add_argument("--seed", type=int, help="the same seed gives the same map; default: a fresh one")
    parser.add_argument(
        "-o", "--output", metavar="FILE", required=True, help="ending in .png, .tif, .r16 or .npy"
    )
    parser.add_argument("--save-settings", metavar="FILE", help="also keep the setting, for the page")
    every, perlin = (parser.add_argument_group(each) for each in ("any surface", "perlin"))
    for name in _OPTIONS:
        add_flag(every if name in ("hurst", "side") else perlin, SurfaceSetting.param[name], name)


def _saved(source: str) -> tuple[SurfaceSetting, int]:
    """Read a surface's setting and its seed from a settings file or a link."""
    if os.path.exists(source) or "=" not in source:
        settings = Settings.from_json(Path(source).read_bytes())
        return SurfaceSetting.from_view(settings.view), settings.seed
    query = current_link(dict(parse_qsl(source.rpartition("?")[2])))
    checked_version(query.get("v", VERSION))
    seed = query.get("seed", "1")
    return SurfaceSetting.from_view(query), as_count(int(seed) if seed.isdecimal() else seed, "seed", 0)


def _setting(options: argparse.Namespace) -> tuple[SurfaceSetting, int]:
    """Start from a saved setting or from the named algorithm, and apply the flags to it."""
    if options.settings:
        setting, seed = _saved(options.settings)
    else:
        setting, seed = SurfaceSetting(kind=options.kind), secrets.randbelow(10**6)
    given = {name: value for name in _OPTIONS if (value := getattr(options, name)) is not None}
    for name, value in given.items():
        set_from_text(setting.param[name], str(value))
    if unused := [name for name in given if name not in setting.in_use()]:
        flags = ", ".join(f"--{name}" for name in setting.in_use()[1:])
        raise ValueError(f"--{unused[0]} has no effect on this surface. It takes {flags}.")
    return setting, seed if options.seed is None else options.seed


def run(options: argparse.Namespace) -> None:
    form, (setting, seed) = form_of(options.output), _setting(options)
    model, link = setting.model(), setting.link(seed)
    contents = map_file(model.sample(setting.side, seed), form, link)
    with destination(options.output) as file:
        file.write(contents)
    if options.save_settings:
        with destination(options.save_settings) as file:
            file.write(Settings(Circulant(), seed=seed, view=setting.view()).to_json().encode())
    tiling = "tiles" if model.tiles(setting.side) else "does not tile"
    print(
        f"Its real H is {model.real_hurst(setting.side):.2f} at lags 1 to 8, and it {tiling}.",
        file=sys.stderr,
    )
    print(f"Its link, for --settings or the dashboard: ?{link}", file=sys.stderr)
