"""All that fixes a generated surface, under the names that a link gives it."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

import param

from lrdviz.parameters import SteppedInteger, declared_like
from lrdviz.settings.migration import VERSION
from lrdviz.settings.values import set_leniently, to_text
from lrdviz.surfaces import SRA, DiamondSquare, Exact, Fourier, Perlin, Surface
from lrdviz.surfaces.generators.base import MAX_SIDE

PAGE = "surfaces"
SURFACES: dict[str, type[Surface]] = {
    "exact": Exact,
    "diamond-square": DiamondSquare,
    "sra": SRA,
    "fourier": Fourier,
    "perlin": Perlin,
}
SURFACE_TITLES = {kind.title: name for name, kind in SURFACES.items()}


def side_parameter(largest: int) -> SteppedInteger:
    """Declare the side of a map, with a slider over the powers of two."""
    stops = [2**power for power in range(6, largest.bit_length())]
    return SteppedInteger(256, stops=stops, bounds=(32, largest), label="Side", doc="In cells.")


class SurfaceSetting(param.Parameterized):
    """The algorithm, its parameters and the side.

    The page's controls and the command's flags derive from it.
    """

    kind: param.Selector = param.Selector(objects=SURFACE_TITLES, label="Surface")
    hurst = declared_like(Perlin.param.hurst)
    tuned = declared_like(Perlin.param.tuned)
    noise = declared_like(Perlin.param.noise)
    octaves = declared_like(Perlin.param.octaves)
    gain = declared_like(Perlin.param.gain)
    lacunarity = declared_like(Perlin.param.lacunarity)
    cell = declared_like(Perlin.param.cell)
    side = side_parameter(MAX_SIDE)

    def in_use(self) -> list[str]:
        """List the parameters that affect this kind of surface."""
        if self.kind != "perlin":
            return ["kind", "hurst", "side"]
        aim = ["hurst", "tuned"] if self.gain is None else []
        return ["kind", *aim, "noise", "octaves", "gain", "lacunarity", "cell", "side"]

    @property
    def target(self) -> float | None:
        """The H that is asked for. It is None if the user gave a gain in its place."""
        return self.hurst if "hurst" in self.in_use() else None

    def model(self) -> Surface:
        kind, chosen = SURFACES[self.kind], self.chosen()
        return kind(**{name: chosen[name] for name in kind._parameter_names() if name in chosen})

    def chosen(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.in_use()}

    def view(self) -> dict[str, Any]:
        """Give the setting as `Settings.view` stores it."""
        return {"page": PAGE} | {f"{PAGE}.{name}": value for name, value in self.chosen().items()}

    def link(self, seed: int) -> str:
        """Write the query of a link to this surface."""
        values = {"v": VERSION, "seed": seed, **self.view()}
        return urlencode({name: to_text(value) for name, value in values.items()})

    @classmethod
    def from_view(cls, view: Mapping[str, Any]) -> "SurfaceSetting":
        """Restore a stored setting, or refuse it.

        A page can go on with a warning about a bad value, but a file made from it would be silently wrong.
        """
        given = {name: view[f"{PAGE}.{name}"] for name in cls.param if f"{PAGE}.{name}" in view}
        if not given and view.get("page") != PAGE:
            raise ValueError("This setting holds no surface. Save one on the Surfaces page.")
        if given.get("kind", "exact") not in SURFACES:
            raise ValueError(f"This setting holds no generated surface. Choose from: {', '.join(SURFACES)}.")
        setting, problems = cls(), list[str]()
        set_leniently(setting, given, problems)
        if problems:
            raise ValueError(f"The setting does not open as it stands. {problems[0]}")
        return setting
