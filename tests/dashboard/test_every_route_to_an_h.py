"""Every way of asking for an H, with nothing else given: in Python, from the command and on the page.

The estimators are those of textbook.py. One trace's reading has a deviation of about 0.017, so a route's mean
over twelve is known to 0.005. A spiky map's has up to 0.015, so a route's mean over six is known to 0.006.
"""

import io
from functools import partial
from urllib.parse import parse_qsl

import numpy as np
import pytest
import textbook

import lrdviz
from lrdviz import Perlin, surfaces
from lrdviz.cli import main
from lrdviz.generators import GENERATORS
from lrdviz.surfaces.setting import SURFACES

SIZE, COUNT = 2**16, 12
SIDE, MAPS = 256, 6
HURSTS = [0.55, *(pytest.param(each, marks=pytest.mark.slow) for each in (0.65, 0.75, 0.85, 0.95))]
RATE_TOLERANCE, HEIGHT_TOLERANCE = 0.03, 0.02
# The slowest generators draw fewer traces, or shorter ones.
SLOW = {"hosking": (2**13, 40), "onoff": (SIZE, 6), "micropulses": (SIZE, 8)}


def readings(traces):
    return np.mean([[textbook.local_whittle(x), textbook.dfa(x)] for x in traces], axis=0)


def teaches_a_fault(model):
    is_classic = isinstance(model, lrdviz.RMD) and model.m == 0
    is_cut = isinstance(model, lrdviz.Micropulses) and not model.fill_cutoff
    return is_classic or is_cut or isinstance(model, lrdviz.SRA | lrdviz.OnOff)


def by_its_own_theory(model):
    """The readings of Gaussian noise that has the model's stated spectrum."""
    normals = np.random.default_rng(1).standard_normal((2 * COUNT, SIZE // 2 + 1, 2)) @ [1, 1j]
    return readings(np.fft.irfft(normals * np.sqrt(np.append(0, model.spectrum(SIZE)[1]))))


def drawn(model):
    size, count = SLOW.get(type(model).__name__.lower(), (SIZE, COUNT))
    return model.sample(size, rng=1, count=count)


def run(code, name):
    exec(code, made := {})
    return made[name]


def from_a_library(code):
    """The noise package has no seed, so it makes one trace, of 2^17 samples."""
    seeds = range(100, 100 + 40 * COUNT, 80) if "seed=1" in code else [1]
    return [run(code.replace("seed=1", f"seed={seed}"), "x") for seed in seeds]


class Routes:
    """Each method takes one route to this H, and returns the model or the traces that it leads to."""

    def __init__(self, hurst, visitor, folder, capsys):
        self.hurst, self.visitor, self.folder, self.capsys = hurst, visitor, folder, capsys

    def command(self, line):
        self.capsys.readouterr()
        assert main([*line.split(), "--hurst", str(self.hurst)]) == 0
        return self.capsys.readouterr().out

    def written(self, line, seed=1):
        self.command(f"{line} --seed {seed} -o {self.folder / 'out.npy'}")
        return np.load(self.folder / "out.npy")

    def generated(self, name, more=""):
        size, count = SLOW.get(name, (None, COUNT))
        return self.written(f"generate {name} --columns {count} {f'--size {size}' if size else ''} {more}").T

    def tuned_by_the_command(self, name, more=""):
        report = self.command(f"tune {more}")
        return run(report[report.index("import ") :], name)

    def studied(self, generator):
        traces = []

        def keep(x):
            traces.append(x)
            return 0.5

        lrdviz.study([generator], [self.hurst], [keep], replicates=10 * COUNT)  # of 4,096 samples
        return traces

    def explored(self, kind):
        self.visitor.press("Explore")
        self.visitor.enter("Generator", kind.title)
        self.visitor.enter(
            *("Target H", str(self.hurst)) if kind is Perlin else ("Hurst parameter H", self.hurst)
        )
        return self.model_in_explore()

    def model_in_explore(self):
        target = self.visitor.frame.words["readout"][0].figures[0]
        assert (target.label, float(target.value)) == ("Target H", self.hurst)
        return self.visitor.frame.settings.model

    def linked(self):
        assert (
            self.visitor.explorer.state.load_query(dict(parse_qsl(f"generator=perlin&hurst={self.hurst}")))
            == []
        )
        return self.model_in_explore()

    def tuned_on_the_page(self, purpose="a rate, such as traffic"):
        self.visitor.press("Tune Perlin")
        self.visitor.enter("The noise is", purpose)
        self.visitor.enter("Target H", self.hurst)
        return self.visitor.part("Python").text

    def opened_in_explore(self):
        self.tuned_on_the_page()
        self.visitor.press("Open in Explore")
        assert "fault" not in self.visitor.frame.words["verdict"][0].text
        return self.model_in_explore()

    def downloaded_maps(self):
        state, maps = self.visitor.explorer.state, []
        state.options["surfaces"].form = "npy"
        for seed in range(1, MAPS + 1):
            state.source.seed = seed
            maps.append(np.load(io.BytesIO(self.visitor.download("Download"))))
        return maps

    def surface_on_the_page(self, kind):
        self.visitor.press("Surfaces")
        self.visitor.enter("Surface", kind.title)
        self.visitor.enter("Hurst parameter H", self.hurst)
        return self.downloaded_maps()

    def opened_in_surfaces(self):
        self.tuned_on_the_page("a height, such as terrain")
        self.visitor.press("Open in Surfaces")
        return self.downloaded_maps()

    def to_rates(self):
        """Each route's name, its result, and the model whose theory holds if that teaches a fault."""
        hurst = self.hurst
        yield "Perlin.for_hurst", Perlin.for_hurst(hurst), None
        yield "Perlin.matched", Perlin.matched(hurst), None
        yield "Perlin(matched_hurst)", Perlin(matched_hurst=hurst), None
        yield "tune", lrdviz.tune(hurst).model, None
        yield "tune, matched", lrdviz.tune(hurst, matched=True).model, None
        for library in ("fastnoiselite", "noise"):
            yield f"tune, {library}", from_a_library(lrdviz.tune(hurst, library=library).python()), None
        yield "a study by name", self.studied("perlin"), None
        yield "a study of a model", self.studied(Perlin()), None
        yield "lrdviz tune", self.tuned_by_the_command("model"), None
        yield "lrdviz generate --stream", self.generated("perlin", f"--stream --size {SIZE}"), None
        yield "a link", self.linked(), None
        yield "Tune Perlin", run(self.tuned_on_the_page(), "model"), None
        yield "Open in Explore", self.opened_in_explore(), None
        self.visitor.explorer.state.load_query({"generator": "perlin"})
        for name, kind in GENERATORS.items():
            model = None if kind is Perlin else kind(hurst=hurst)
            if model:
                yield kind.__name__, model, model
            yield f"lrdviz generate {name}", self.generated(name), model
            shown = self.explored(kind)
            yield f"Explore, {name}", shown, shown

    def to_heights(self):
        """Each route's name, its maps or lines, and the H that it should read."""
        hurst = self.hurst
        for name, kind in SURFACES.items():
            is_right = kind in (surfaces.Exact, surfaces.Perlin)
            wanted = hurst if is_right else kind(hurst=hurst).real_hurst(SIDE)
            yield kind.__name__, kind(hurst=hurst).sample(SIDE, rng=1, count=MAPS), wanted
            yield (
                f"lrdviz surface {name}",
                [self.written(f"surface {name}", seed) for seed in range(MAPS)],
                wanted,
            )
            yield f"Surfaces, {name}", self.surface_on_the_page(kind), wanted
        height = partial(lrdviz.tune, hurst, height=True)
        yield "tune", [run(height().python(), "z")], hurst
        yield "tune, noise", [run(height(library="noise").python(), "z")], hurst
        yield "tune, lrdviz", height(library="lrdviz").model.sample(SIZE, rng=1, count=MAPS), hurst
        yield "lrdviz tune", [self.tuned_by_the_command("z", "--height")], hurst
        yield "Tune Perlin", [run(self.tuned_on_the_page("a height, such as terrain"), "z")], hurst
        yield "Open in Surfaces", self.opened_in_surfaces(), hurst


@pytest.mark.parametrize("hurst", HURSTS)
def test_every_route_gives_the_h_that_is_asked_for(hurst, visitor, tmp_path, capsys):
    routes, of_rates, of_heights = Routes(hurst, visitor, tmp_path, capsys), {}, {}
    for route, result, model in routes.to_rates():
        wanted = by_its_own_theory(model) if teaches_a_fault(model) else hurst
        traces = drawn(result) if isinstance(result, lrdviz.Generator) else result
        of_rates[route] = np.abs(readings(traces) - wanted).max()
    for route, heights, wanted in routes.to_heights():
        of_heights[route] = abs(np.mean([textbook.roughness(z.astype(np.float64)) for z in heights]) - wanted)
    print(f"H = {hurst}: rates within {max(of_rates.values()):.3f}, heights {max(of_heights.values()):.3f}")
    assert {route: gap for route, gap in of_rates.items() if gap > RATE_TOLERANCE} == {}
    assert {route: gap for route, gap in of_heights.items() if gap > HEIGHT_TOLERANCE} == {}


@pytest.mark.parametrize("hurst", [0.6, 0.8])
def test_the_command_finds_the_h_in_the_perlin_noise_that_it_wrote(hurst, tmp_path):
    assert main(f"generate perlin --hurst {hurst} --seed 1 -o {tmp_path / 'x.csv'}".split()) == 0
    answer = lrdviz.assess(lrdviz.read_trace(tmp_path / "x.csv"))
    assert answer.verdict == "yes" and answer.hurst == pytest.approx(hurst, abs=0.02)
