"""The Perlin tuner's plots."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from lrdviz.arrays import Array
from lrdviz.cache import cached
from lrdviz.generators.perlin.criteria import CRITERIA
from lrdviz.generators.perlin.stack import OctaveStack
from lrdviz.plots.chart import (
    STYLES,
    Axis,
    Chart,
    Colours,
    Limits,
    area,
    band,
    image,
    limits_of,
    line,
    points,
    series_style,
)
from lrdviz.plots.linked.traces import ShownTrace
from lrdviz.plots.measuring.units import over_scales
from lrdviz.surfaces.generators.octaves import draw_octaves
from lrdviz.tuning import curves
from lrdviz.tuning.height import HeightTuning
from lrdviz.tuning.rate import RateTuning
from lrdviz.tuning.report import Tuning

_TRACE_SIZE, _PROFILE_SIZE = 8192, 1024
_MAP_ROWS, _MAP_COLUMNS = 144, 208


def answer_charts(tuning: Tuning) -> dict[str, Chart]:
    """Return a picture of the tuned noise, and a chart of how closely it follows the target H."""
    if isinstance(tuning, HeightTuning):
        return {"noise": _height_picture(tuning), "by_scale": _roughness_by_lag(tuning)}
    assert isinstance(tuning, RateTuning)
    return {"noise": _rate_picture(tuning), "by_scale": _hurst_by_scale(tuning)}


@cached
def _octave_picture(octave: OctaveStack, rows: int, columns: int, step: int) -> Array:
    """Draw one octave at unit amplitude. Its seed depends only on its cell size."""
    rng = np.random.default_rng(round(1000 * abs(np.log(octave.cell))))
    return draw_octaves(octave, step * np.arange(columns), step * np.arange(rows), rng)


def _picture(stack: OctaveStack, rows: int, columns: int, step: int = 1) -> Array:
    """Sum the octaves of a stack. Each keeps its random numbers, so the picture morphs as the gain moves."""
    alone = map(stack.octave_with, stack.cells)
    return np.tensordot(stack.amplitudes, [_octave_picture(each, rows, columns, step) for each in alone], 1)


def _standardised(values: Array) -> Array:
    return (values - values.mean()) / (values.std() or 1)


def _rate_picture(tuning: RateTuning) -> Chart:
    """Draw a sample of the tuned rate."""
    size = min(tuning.predictor.size, _TRACE_SIZE)
    values = tuning.model.sample(size, rng=1) if tuning.model else _picture(tuning.stack, 1, size)[0]
    x, means, extremes = ShownTrace(_standardised(values)).columns()
    shade = replace(STYLES["sample"], alpha=0.24)
    layers = {
        "envelope": area(x, *extremes, shade, "all values") if extremes else area([], [], [], shade),
        "trace": line(x, means, replace(STYLES["sample"], width=1.5), "local mean" if extremes else ""),
    }
    caption = "Long memory shows as slow swells of the line."
    y_axis = Axis("rate (σ from its mean)", (-3.5, 3.5), fixed=True)
    return over_scales(
        Chart("The noise", caption, Axis("time (samples)", (0, size)), y_axis, layers), tuning.timeline
    )


def _height_picture(tuning: HeightTuning) -> Chart:
    """Draw a sample of the tuned heights: a profile for lrdviz's own noise, and a map for a library's."""
    step, caption = tuning.roughness.holding[0], "A lower H is rougher."
    if tuning.model:
        heights = _standardised(tuning.model.sample(_PROFILE_SIZE, rng=1))
        layers = {"trace": line(np.arange(heights.size), heights, replace(STYLES["sample"], width=1.5))}
        y_axis = Axis("height (σ from its mean)", limits_of(heights))
        return Chart("The noise", caption, Axis("place (samples)", (0, heights.size)), y_axis, layers)
    heights = _standardised(_picture(tuning.stack, _MAP_ROWS, _MAP_COLUMNS, step))
    x_axis = Axis("x (samples)", (0, step * _MAP_COLUMNS))
    y_axis = Axis("y (samples)", (0, step * _MAP_ROWS), fixed=True)
    layers = {"map": image(heights, x_axis.limits, y_axis.limits)}
    return Chart("The noise", caption, x_axis, y_axis, layers, colours=Colours("height (σ)", (-2.5, 2.5)))


def _following(
    tuning: Tuning, lines: Mapping[str, tuple[Array, Array]], axis: str, caption: str, held: Limits | None
) -> Chart:
    """Draw H against scale for one or two settings, beside the target.

    `held` is the range of scales to shade. The chart always has the same layers, so a change of setting never
    rebuilds the figure.
    """
    scales = next(iter(lines.values()))[0]
    xlim = float(scales[0]) / 1.2, 1.2 * float(scales[-1])
    hursts = np.concatenate([values for _, values in lines.values()])
    ylim = limits_of(np.clip(hursts, 0, 2), tuning.hurst + np.array([-0.08, 0.08]))
    target = [] if tuning.options.hurst is None else [tuning.hurst] * 2
    layers = {
        "held": band(held, (-1, 3), False, label="where it holds"),
        "target": line(xlim[: len(target)], target, STYLES["fgn"], "target"),
    }
    listed = [*lines.items(), ("", (np.empty(0), np.empty(0)))]
    for index, (label, (x, y)) in enumerate(listed[:2]):
        layers[f"curve {index}"] = line(x, y, series_style(index), label)
    x_axis, y_axis = Axis(axis, xlim, log=True), Axis("H measured there", ylim)
    return Chart("H by scale", caption, x_axis, y_axis, layers, legend="top_right")


def _hurst_by_scale(tuning: RateTuning) -> Chart:
    """Draw the H that each setting of a rate shows at each time scale."""
    predictor = tuning.predictor
    like = float(np.clip(tuning.hurst, 0.5, 0.99))
    lines = {
        each.title: predictor.hurst_by_scale(each.stack.spectrum(predictor.size), like)
        for each in tuning.settings
    }
    caption = "What an estimator reads if it looks at that scale alone."
    return over_scales(_following(tuning, lines, "time scale (samples)", caption, None), tuning.timeline)


def _roughness_by_lag(tuning: HeightTuning) -> Chart:
    """Draw the H that the heights show at each lag, beside that of the textbook gain."""
    lines = {"this setting": tuning.roughness.by_lag()}
    if textbook := tuning.textbook:
        lines[f"the textbook gain, with {textbook.stack.octaves} octaves"] = textbook.roughness.by_lag()
    caption = "The stated H is that of the green band."
    shown = {
        label: (lags[: max(lags.size - 2, 2)], each[: max(lags.size - 2, 2)])
        for label, (lags, each) in lines.items()
    }
    chart = _following(tuning, shown, "lag (samples)", caption, tuning.roughness.holding)
    return replace(chart, x=replace(chart.x, limits=(1, chart.x.limits[1])))


def criteria_charts(tuning: Tuning) -> dict[str, Chart]:
    """Return the detailed charts for lrdviz's own rate: H against persistence, the octaves and the error."""
    assert isinstance(tuning, RateTuning)
    models = {each.title: each.model for each in tuning.settings if each.model}
    model, time_scales, hurst = next(iter(models.values())), tuning.options.time_scales, tuning.hurst
    chosen = model.persistence if model.matched_hurst is None else None
    by_criterion, neighbours = curves.curves_by_criterion(model), curves.neighbouring_curves(model)
    errors = {
        title: curves.errors_within(each, hurst, time_scales.longest if time_scales else None)
        for title, each in models.items()
    }
    title = next(title for title, key in CRITERIA.items() if key == curves.papers_criterion(model))
    shown = int(np.clip(4 * model.reach, 128, 2**13))
    return {
        "criteria": _hurst_chart(
            "H by criterion", "The diamond is the persistence to use.", by_criterion, hurst, chosen
        ),
        "neighbours": _hurst_chart("Other octaves and factors", f"By {title}.", neighbours, hurst, chosen),
        "octaves": _octave_chart(models[tuning.chosen.title].sample_octaves(shown, rng=1)),
        "error": over_scales(_error_chart(errors), tuning.timeline),
    }


def _hurst_chart(
    title: str, caption: str, hursts_of: Mapping[str, Array], target: float, chosen: float | None
) -> Chart:
    """Draw curves of H against persistence, and mark the `chosen` persistence if there is one."""
    persistences = curves.PERSISTENCES
    xlim = float(persistences[0]), float(persistences[-1])
    layers = {"target": line(xlim, [target, target], STYLES["faint"], "target")}
    for index, (label, hursts) in enumerate(hursts_of.items()):
        layers[f"curve {index}"] = line(persistences, hursts, series_style(index), label)
    layers["chosen"] = points(
        [-1 if chosen is None else chosen], [target], STYLES["mark"], "" if chosen is None else "to use"
    )
    x_axis = Axis("persistence p", xlim)
    y_axis = Axis("Hurst parameter H", (0.45, 1.02), fixed=True)
    return Chart(title, caption, x_axis, y_axis, layers, legend="top_right")


def _error_chart(errors: Mapping[str, tuple[Array, Array]]) -> Chart:
    """Draw each setting's relative error against the variance-time curve of fGn."""
    xlim = 1, 1.3 * max(2, *(float(scales[-1]) for scales, _ in errors.values()))
    layers = {"fgn": line(xlim, [0, 0], STYLES["fgn"], "fGn")}
    for index, (label, (scales, error)) in enumerate(errors.items()):
        layers[f"curve {index}"] = line(scales, 100 * error, series_style(index), label)
    ylim = limits_of(*(layer.columns["y"] for layer in layers.values()), [-2, 2])
    caption = "One persistence bows around fGn's curve; matched octaves follow it."
    x_axis = Axis("block size (samples)", xlim, log=True)
    y_axis = Axis("error against fGn (%)", ylim)
    return Chart("Variance-time error", caption, x_axis, y_axis, layers, legend="bottom_left")


def _octave_chart(octaves: Array) -> Chart:
    """Draw the coarsest and the finest octaves in rows, and their sum below, all on one scale."""
    count = len(octaves)
    shown = list(range(count)) if count <= 8 else [*range(4), *range(count - 4, count)]
    rows = [*octaves[shown], octaves.sum(axis=0)]
    scale = 0.9 / np.abs(rows[-1]).max()
    layers = {}
    for place, row in enumerate(rows):
        x, y = ShownTrace(row).envelope()
        last = place == len(shown)
        style = STYLES["sample"] if last else replace(STYLES["theory"], width=1)
        layers[f"row {place}"] = line(x, place + last - scale * y, style)
    names = (*(f"octave {index}" for index in shown), "", "sum")
    caption = "Each octave has closer knots than the one above; the trace is the sum of all."
    x_axis = Axis("time (samples)", (0, octaves.shape[1]))
    y_axis = Axis("", (len(names) + 0.1, -0.7), fixed=True)
    return Chart("Octaves", caption, x_axis, y_axis, layers, yticks=names)
