"""What the Surfaces tab computes for one height map."""

from dataclasses import dataclass
from typing import Any

from lrdviz.arrays import Array
from lrdviz.cache import StageCache
from lrdviz.dashboard.board.board import Frame
from lrdviz.messages import counted, number, quoted
from lrdviz.plots import surfaces as plots
from lrdviz.plots.chart import Chart
from lrdviz.plots.words import Block, Figure, Paragraph, Readout, paragraphs
from lrdviz.settings.python import Script
from lrdviz.surfaces import HeightMap, Perlin, Roughness, Surface, roughness, views
from lrdviz.surfaces.files.reading import heights_in
from lrdviz.surfaces.measuring.differences import mean_squared_steps
from lrdviz.surfaces.measuring.lags import FINE_LAGS
from lrdviz.surfaces.setting import SurfaceSetting

_ON_TARGET = 0.01


@dataclass(frozen=True, eq=False)
class SourcedMap:
    """A height map, and where it comes from."""

    map: HeightMap
    lines: tuple[str, ...]  # The Python that leaves the map in `z`.
    origin: str  # its method and setting, or its file
    model: Surface | None = None
    target: float | None = None
    link: str = ""

    @classmethod
    def generated(cls, setting: SurfaceSetting, seed: int) -> "SourcedMap":
        model = setting.model()
        arguments = ", ".join(f"{name}={value!r}" for name, value in model.parameters().items())
        lines = (
            f"model = lrdviz.surfaces.{type(model).__name__}({arguments})",
            f"z = model.sample({setting.side}, rng={seed})",
        )
        heights = HeightMap(model.sample(setting.side, seed), gaps_marked=True)
        origin = f"{model.title}: {arguments}; side {setting.side}, seed {seed}"
        return cls(heights, lines, origin, model=model, target=setting.target, link=setting.link(seed))

    @classmethod
    def real(cls) -> "SourcedMap":
        lines = (
            "from matplotlib.cbook import get_sample_data",
            f"heights = get_sample_data({views.REAL_GROUND_FILE!r})['elevation']",
            f"z = lrdviz.surfaces.HeightMap(heights, cell_size={views.REAL_GROUND_CELL})",
        )
        return cls(views.real_ground(), lines, views.REAL_GROUND)

    @classmethod
    def uploaded(cls, name: str, contents: bytes, no_data: float | None) -> "SourcedMap":
        code = "" if no_data is None else f", no_data=float('{no_data}')"
        lines = (f"z = lrdviz.read_heights({name!r}{code})",)
        return cls(heights_in(contents, name, no_data), lines, quoted(name, 80))


@dataclass(eq=False, kw_only=True)
class SurfaceFrame(Frame):
    ground: SourcedMap
    roughness: Roughness


def _with_margin(label: str, reading: Any) -> Figure:
    return Figure(label, f"{reading.hurst:.3f}", f"± {reading.interval[1] - reading.hurst:.3f}")


def roughness_figures(frame: SurfaceFrame) -> list[Figure]:
    """Give the H that is asked for, that of the theory and that of the map, for a lesson's step."""
    ground, found = frame.ground, frame.roughness
    real = ground.model and ground.model.real_hurst(len(ground.map.values), found.lags)
    hursts = {"Target H": ground.target, "Its theory gives": real, "This map reads": found.hurst}
    return [Figure(label, f"{hurst:.2f}") for label, hurst in hursts.items() if hurst is not None]


def _verdict(real: float, target: float | None, lags: tuple[int, int]) -> str:
    where = "at lags {:,} to {:,}".format(*lags)
    if target is None:
        return f"This gain gives H = {real:.2f} {where}."
    if abs(real - target) <= _ON_TARGET:
        return f"It has the H that is asked for, {where}."
    look = "rougher" if real < target else "smoother"
    return f"Asked for {target:.2f}, it gives {real:.2f} {where}: {look} than its H says."


def _generated_words(ground: SourcedMap, model: Surface, found: Roughness) -> list[Block]:
    """Return the readout for a generated map, with its target, real and measured H."""
    side = len(ground.map.values)
    real = model.real_hurst(side, found.lags)
    target = [] if ground.target is None else [Figure("Target H", f"{ground.target:.2f}")]
    figures = [
        *target,
        Figure("Real H", f"{real:.3f}", "from theory"),
        _with_margin("This sample", found),
        Figure("Dimension", f"{found.dimension:.2f}"),
    ]
    sentences = [_verdict(real, ground.target, found.lags)]
    if isinstance(model, Perlin) and model.gain is None:
        stack, whose = model._stack(), "tuned" if model.tuned else "textbook's"
        sentences.append(f"It has {counted(stack.octaves, 'octave')} and the {whose} gain, {stack.gain:.4f}.")
    if model.tiles(side):
        sentences.append("This map tiles.")
    return [Readout(figures), Paragraph(" ".join(sentences))]


def _measured_words(ground: SourcedMap, found: Roughness) -> list[Block]:
    """Return the readout for a map from a file."""
    rows, columns = ground.map.values.shape
    about = " ".join([f"{ground.origin}: {columns:,} × {rows:,} cells.", *found.notes])
    figures = [
        *(_with_margin(f"H from {part.span}", part) for part in found.ranges),
        Figure("RMS height", number(found.rms_height, 3), f"{number(found.rms_levelled, 3)} without tilt"),
    ]
    lead = "One H holds." if len(found.ranges) == 1 else "H changes with the lag."
    fitted = (
        f"{lead} From {found.along_x.span} it is {found.hurst:.3f} ± {found.interval[1] - found.hurst:.3f}: "
        f"{found.along_x.hurst:.2f} along x, and {found.along_y.hurst:.2f} along y. The dimension there is "
        f"{found.dimension:.2f}."
    )
    warnings = paragraphs(found.warnings, "warning")
    return [Readout(figures), Paragraph(fitted), Paragraph(about, "quiet"), *warnings]


def _structure_chart(ground: SourcedMap, found: Roughness, order: int) -> Chart:
    heights, (lags, sample) = ground.map.values, found.curve
    curves: dict[str, Array] = {"sample": sample}
    if order == 1:
        curves["sample"] = mean_squared_steps(heights, lags, ground.map.aspect if found.cell_size else 1)
    if model := ground.model:
        expected = model.second_differences if order == 2 else model.structure_function
        curves["theory"] = expected(len(heights), lags)
    if ground.target is not None:  # it has no level of its own, so it starts on the theory
        curves["target"] = curves["theory"][0] * lags ** (2 * ground.target)
    return plots.structure_function(lags, curves, found.lags, order, found.cell_size)


def frame_of(ground: SourcedMap, view: Any, stages: StageCache) -> SurfaceFrame:
    """Measure a map, and draw its relief, its structure function, a profile and its curvature."""
    heights = ground.map.values
    lags = view.lags or (FINE_LAGS if ground.model else None)
    corrected = not ground.model  # No instrument has touched a generated map.
    found = stages.get("roughness", (ground, lags), lambda: roughness(ground.map, lags, corrected=corrected))
    ends = views.line_ends(view.line, heights.shape)
    charts = {
        "relief": plots.with_line(stages.get("relief", ground, lambda: plots.relief(heights)), ends),
        "structure": stages.get(
            "structure", (found, view.order), lambda: _structure_chart(ground, found, view.order)
        ),
        "profile": plots.profile(heights, ends, ground.map.cell_size),
        "curvature": stages.get(
            "curvature", (ground, view.fold), lambda: plots.curvature(heights, view.fold)
        ),
    }
    words = _generated_words(ground, ground.model, found) if ground.model else _measured_words(ground, found)
    arguments = f"z, lags={lags}" + ("" if corrected else ", corrected=False")
    code = Script().add(*ground.lines, f"print(lrdviz.surfaces.roughness({arguments}))")
    return SurfaceFrame(
        charts=charts,
        words={"readout": words},
        code=str(code),
        source=ground.origin,
        ground=ground,
        roughness=found,
    )
