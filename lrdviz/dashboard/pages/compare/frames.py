"""TODO"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lrdviz.dashboard.board.board import Frame
from lrdviz.dashboard.state.pins import Pin, described, distinct_labels
from lrdviz.exploration.trace_analysis import Subject, Theory
from lrdviz.plots.chart import series_style
from lrdviz.plots.linked import covariance, curves, traces
from lrdviz.plots.linked.curves import Drawn
from lrdviz.plots.words import Key, Paragraph, TextTable
from lrdviz.settings.python import Script

_READINGS = 'print(lrdviz.estimate(x, "whittle").hurst, lrdviz.estimate(x, "variance_time").hurst)'
LETTERS = "ABCD"
_HEADER = ["", "setting", "target H", "Whittle H", "variance-time H", "covariance error", "time a sample"]
_FOOTNOTE = (
    "Each trace is scaled to variance 1. Lines are each generator's exact theory; points and thin lines "
    "are samples. The covariance error is the largest exact difference from fGn in the heatmap."
)


@dataclass(eq=False, kw_only=True)
class CompareFrame(Frame):
    subjects: list[Subject]


def analysis_of(pin: Pin) -> Subject:
    if pin.settings is None:
        return Subject(np.asarray(pin.values))
    theory = Theory(pin.settings.model, pin.settings.size)
    # A first trace also pays for one-off set-up, so time the quickest of three unless they are slow.
    tries = 1 if theory.model._cost(theory.size) > 2**19 else 3
    made = (Subject.generated(theory, pin.settings.seed) for _ in range(tries))
    return min(made, key=lambda subject: subject.seconds or 0)


def compare_frame(subjects: dict[Pin, Subject], live: Pin | None, view: Any) -> Frame:
    drawn, rows, stacked, script = [], [], {}, Script()
    matrices = [subject.matrix(view.matrix_size, view.matrix_view) for subject in subjects.values()]
    colours = covariance.colours_for(matrices, view.matrix_view)
    frame = CompareFrame(subjects=list(subjects.values()))
    labels = distinct_labels(list(subjects))
    frame.source = "; ".join(
        f"{letter} is {described(pin.settings) if pin.settings else label}"
        for letter, pin, label in zip(LETTERS, subjects, labels, strict=False)
    )
    for index, (pin, subject) in enumerate(subjects.items()):
        letter, style, (hurst, variance) = LETTERS[index], series_style(index), subject.reference
        setting = labels[index]
        name = f"{letter}. {setting}"
        if subject.theory:
            drawn.append(Drawn(subject.curves.over(variance), replace(style, alpha=0.55), measured=True))
            drawn.append(Drawn(subject.theory.curves.over(variance), style, name))
        else:
            drawn.append(Drawn(subject.curves.over(variance), style, name, measured=True))
        standard = (subject.values - subject.mean) / np.sqrt(variance)
        stacked[letter] = traces.Shown.of(standard, 0, view.aggregation, view.path), style
        heatmap = covariance.chart(matrices[index], view.matrix_view, colours, letter)
        frame.charts[letter] = replace(heatmap, caption=pin.label.partition(":")[0], subtitles=(setting,))
        script.add(f"# {letter}").extend(pin.script).add(_READINGS)
        slope, exact = subject.default_variance_time, subject.theory is not None
        rows.append(
            [
                letter,
                f"{setting} (live)" if pin is live else setting,
                f"{hurst:.3f}" if exact else "–",
                subject.whittle._figure,
                slope._figure,
                f"{np.abs(subject.matrix(view.matrix_size, 'difference')).max():.4f}" if exact else "–",
                f"{1e9 * subject.seconds / subject.values.size:,.0f} ns" if subject.seconds else "–",
            ]
        )
    hint = "Pin this setting, then change the generator or its parameters." if len(subjects) == 1 else ""
    styles = {LETTERS[index]: series_style(index) for index in range(len(subjects))}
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
