"""What both baseline pages show. It is the library's own arithmetic, so the ratios compare pages alone."""

from lrdviz.exploration.trace_analysis import Theory, TraceAnalysis
from lrdviz.generators import generator_named
from lrdviz.plots.linked.traces import ShownTrace

COLOURS = {"sample": "#2385c4", "theory": "#e0650f", "fgn": "#8a8a8a"}
CURVES = ("variance-time", "periodogram", "acf")


def opening(name):
    """The generator's opening setting, the parameter that the slider moves, and that slider's range."""
    kind = generator_named(name)
    model = kind(**{**kind.opening, "mean": 1.0})
    moved, start, end = ("hurst", 0.01, 0.99) if "hurst" in kind.param else ("persistence", 0.5, 3)
    return model, moved, {"start": start, "end": end, "step": 0.01, "value": getattr(model, moved)}


def numbers(model):
    analysis = TraceAnalysis.generated(Theory(model, model.opening_size), 1)
    lines = {("trace", "sample"): ShownTrace(analysis.values).envelope()}
    for role, curves in zip(
        COLOURS, (analysis.curves, analysis.theory.curves, analysis.fgn_curves), strict=True
    ):
        lines["variance-time", role] = curves.scales, curves.variances
        lines["periodogram", role] = curves.frequencies, curves.power
        lines["acf", role] = curves.lags, abs(curves.acf)
    lines = {key: {"x": x.astype("float32"), "y": y.astype("float32")} for key, (x, y) in lines.items()}
    return lines, analysis.matrix(32, "own").astype("float32")
