"""What the Tune Perlin tab shows of a tuning."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lrdviz.dashboard.board.board import Frame
from lrdviz.plots import tuning as plots
from lrdviz.plots.words import Figure, Paragraph, Readout, TextTable, paragraphs
from lrdviz.tuning.height import HeightTuning
from lrdviz.tuning.rate import RateTuning
from lrdviz.tuning.report import Tuning


@dataclass(eq=False, kw_only=True)
class TuneFrame(Frame):
    tuning: Tuning


def tune_frame(tuning: Tuning, curves: bool) -> TuneFrame:
    """Turn a tuning into what the tab shows."""
    frame = TuneFrame(tuning=tuning, code=tuning.python())
    time_scales = tuning.options.time_scales
    frame.words["summary"] = [
        Readout(_setting(frame)),
        Paragraph(time_scales.origin if time_scales else "", "quiet"),
        Paragraph(tuning.advice),
        Paragraph(tuning.spread_sentence()),
        *paragraphs(tuning.warnings, "warning"),
    ]
    header, *rows = tuning.table()
    frame.words["table"] = [TextTable(header, rows), Paragraph(tuning.footnote(), "quiet")]
    frame.charts = plots.criteria_charts(tuning) if curves else plots.answer_charts(tuning)
    return frame


def _setting(frame: TuneFrame) -> list[Figure]:
    return [Figure(label, value) for label, value in frame.tuning.headline().items()]


def _curves(frame: TuneFrame) -> dict[str, np.ndarray]:
    """Give the H at each scale, for each setting that the frame draws."""
    layers = frame.charts["by_scale"].layers if "by_scale" in frame.charts else {}
    drawn = (layer for name, layer in layers.items() if name.startswith("curve") and not layer.is_empty)
    return {layer.label: layer.columns["y"] for layer in drawn}


def _highest(frame: TuneFrame) -> list[Figure]:
    return [Figure("Highest H at any scale", f"{each.max():.2f}") for each in _curves(frame).values()][:1]


def _largest_misses(frame: TuneFrame) -> list[Figure]:
    misses = {label: np.abs(each - frame.tuning.hurst).max() for label, each in _curves(frame).items()}
    return [Figure(f"Largest miss of {label}", f"{miss:.3f}") for label, miss in misses.items()]


def _low_frequencies(frame: TuneFrame) -> list[Figure]:
    single = isinstance(frame.tuning, RateTuning) and frame.tuning.single
    return [Figure("Low frequencies read", f"{single.readings['local_whittle'].hurst:.2f}")] if single else []


def _textbook(frame: TuneFrame) -> list[Figure]:
    tuning = frame.tuning
    if not (isinstance(tuning, HeightTuning) and tuning.textbook):
        return []
    return [
        Figure("The tuned gain gives", f"{tuning.roughness.hurst:.2f}"),
        Figure("The textbook's gives", f"{tuning.textbook.roughness.hurst:.2f}"),
    ]


# The numbers that a lesson's step can show.
NUMBERS: dict[str, Callable[[TuneFrame], list[Figure]]] = {
    "gain": lambda frame: _setting(frame)[:1],
    "highest": _highest,
    "largest miss": _largest_misses,
    "local_whittle": _low_frequencies,
    "textbook": _textbook,
}
