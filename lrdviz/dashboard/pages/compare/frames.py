"""What the Compare tab computes: its table, the shared curves, and a heatmap for each trace."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from lrdviz.dashboard.board.board import Frame
from lrdviz.dashboard.state.pins import Pin, described, distinct_labels
from lrdviz.exploration.measured.stages import checked_theory
from lrdviz.exploration.trace_analysis import Theory, TraceAnalysis
from lrdviz.plots.chart import series_style
from lrdviz.plots.linked import covariance, curves, traces
from lrdviz.plots.linked.curves import DrawnCurves
from lrdviz.plots.words import Figure, Key, Paragraph, TextTable
from lrdviz.settings.python import Script

_READINGS = 'print(lrdviz.estimate(x, "whittle").hurst, lrdviz.estimate(x, "variance_time").hurst)'
LETTERS = "ABCD"
_ROUNDS = 2  # of measuring a user's generator. The frame waits for them.
_HEADER = ["", "setting", "target H", "Whittle H", "variance-time H", "covariance error", "time a sample"]
_FOOTNOTE = (
    "Each trace is scaled to variance 1. Lines are each generator's theory; points and thin lines "
    "are samples. The covariance error is the largest difference from fGn in the heatmap."
)


@dataclass(eq=False, kw_only=True)
class CompareFrame(Frame):
    spreads: list[Figure] = field(default_factory=list)  # what each trace keeps when it is averaged


def _spread_kept(letter: str, analysis: TraceAnalysis, block: int) -> Figure:
    """Give the share of a trace's spread that its block means keep: in theory, if it has one."""
    curves = (analysis.theory or analysis).curves
    variance = np.interp(block, curves.scales, curves.variances)
    return Figure(f"Spread that {letter} keeps", f"{np.sqrt(variance / curves.variances[0]):.0%}")


def analysis_of(pin: Pin) -> TraceAnalysis:
    """Give a pin's trace. A setting's trace is generated, and timed for the table."""
    if pin.settings is None:
        return TraceAnalysis(np.asarray(pin.values))
    theory, _ = checked_theory(pin.settings.model, pin.settings.size, _ROUNDS)
    # A first trace also pays for one-off set-up, so time the quickest of three unless they are slow.
    tries = 1 if theory.model._cost(theory.size) > 2**19 else 3
    made = (TraceAnalysis.generated(theory, pin.settings.seed) for _ in range(tries))
    return min(made, key=lambda analysis: analysis.seconds or 0)


def _if_measured(theory: Theory | None) -> str:
    """Say after a setting that its lines and its covariance error are not exact."""
    if not (theory and theory.is_measured):
        return ""
    why = ", since the one that it declares is wrong" if theory.model._declares_theory() else ""
    return f". Its theory is measured{why}"


def compare_frame(analyses: dict[Pin, TraceAnalysis], live: Pin | None, view: Any) -> CompareFrame:
    """Compute the frame for these pins. `live` is the one that follows the controls, if any."""
    drawn, rows, stacked, script = [], [], {}, Script()
    matrices = [analysis.matrix(view.matrix_size, view.matrix_view) for analysis in analyses.values()]
    colours = covariance.colours_for(matrices, view.matrix_view)
    frame = CompareFrame()
    labels = distinct_labels(list(analyses))
    frame.source = "; ".join(
        f"{letter} is {described(pin.settings) if pin.settings else label}"
        for letter, pin, label in zip(LETTERS, analyses, labels, strict=False)
    )
    for index, (pin, analysis) in enumerate(analyses.items()):
        letter, style, (hurst, variance) = LETTERS[index], series_style(index), analysis.reference
        setting = labels[index]
        name = f"{letter}. {setting}"
        if analysis.theory:
            drawn.append(
                DrawnCurves(analysis.curves.over(variance), replace(style, alpha=0.55), measured=True)
            )
            drawn.append(DrawnCurves(analysis.theory.curves.over(variance), style, name))
        else:
            drawn.append(DrawnCurves(analysis.curves.over(variance), style, name, measured=True))
        standard = (analysis.values - analysis.mean) / np.sqrt(variance)
        stacked[letter] = traces.ShownTrace.of(standard, 0, view.aggregation, view.path), style
        frame.spreads.append(_spread_kept(letter, analysis, stacked[letter][0].step))
        heatmap = covariance.chart(matrices[index], view.matrix_view, colours, letter)
        frame.charts[letter] = replace(heatmap, caption=pin.label.partition(":")[0], subtitles=(setting,))
        script.add(f"# {letter}").extend(pin.script).add(_READINGS)
        slope, exact = analysis.default_variance_time, analysis.theory is not None
        rows.append(
            [
                letter,
                setting + " (live)" * (pin is live) + _if_measured(analysis.theory),
                f"{hurst:.3f}" if exact else "–",
                analysis.whittle._figure,
                slope._figure,
                f"{np.abs(analysis.matrix(view.matrix_size, 'difference')).max():.4f}" if exact else "–",
                f"{1e9 * analysis.seconds / analysis.values.size:,.0f} ns" if analysis.seconds else "–",
            ]
        )
    hint = "Pin this setting, then change the generator or its parameters." if len(analyses) == 1 else ""
    styles = {LETTERS[index]: series_style(index) for index in range(len(analyses))}
    frame.words["table"] = [TextTable(_HEADER, rows), Key(styles, hint)]
    frame.words["footnote"] = [Paragraph(_FOOTNOTE, "quiet")]
    frame.charts["traces"] = replace(
        traces.stacked(stacked), subtitles=tuple(each.label for each in drawn if each.label)
    )
    frame.charts["variance_time"] = curves.variance_time_chart(drawn)
    frame.charts["periodogram"] = curves.periodogram_chart(drawn)
    frame.charts["acf"] = curves.acf_chart(drawn, log=view.log_acf)
    frame.code = str(script)
    return frame
