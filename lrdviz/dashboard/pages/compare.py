"""Up to four settings or traces, side by side."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from lrdviz.analysis.subject import Subject, Theory
from lrdviz.dashboard.pages.base import Page
from lrdviz.dashboard.pages.views.board import Frame
from lrdviz.dashboard.runtime.jobs import Job
from lrdviz.dashboard.state.pins import MOST_PINS, Pin, described, distinct_labels, pin_of
from lrdviz.dashboard.widgets.form import Form, row, screen_share
from lrdviz.dashboard.widgets.parts import Button, Part, section, side_by_side
from lrdviz.dashboard.widgets.transfers import JobButton
from lrdviz.generators import RMD, Circulant
from lrdviz.plots.chart import series_style
from lrdviz.plots.linked import covariance, curves, traces
from lrdviz.plots.linked.curves import Drawn
from lrdviz.plots.words import (
    Key,
    Paragraph,
    TextTable,
)
from lrdviz.settings import Settings
from lrdviz.settings.python import Script

_READINGS = 'print(lrdviz.estimate(x, "whittle").hurst, lrdviz.estimate(x, "variance_time").hurst)'
_LETTERS = "ABCD"
_HEADER = ["", "setting", "target H", "Whittle H", "variance-time H", "covariance error", "time a sample"]
_FOOTNOTE = (
    "Each trace is scaled to variance 1. Lines are each generator's exact theory; points and thin lines "
    "are samples. The covariance error is the largest exact difference from fGn in the heatmap."
)


@dataclass(eq=False, kw_only=True)
class CompareFrame(Frame):
    subjects: list[Subject]


class ComparePage(Page[CompareFrame]):
    key = "compare"
    plot_names = ("traces", "variance_time", "periodogram", "acf", *_LETTERS)
    word_names = ("table",)

    def build(self) -> tuple[list[Part], list[Any]]:
        self._subjects: dict[Pin, Subject] = {}
        self.pin_button = Button("Pin this setting", self.pin_setting, look="main")
        self.pin_measured_button = JobButton(
            "Pin the Measure page's trace", self.measured, self._add, self.loop, self.when_current
        )
        self.unpin_buttons = [
            Button(f"Unpin {letter}", partial(self.unpin, index)) for index, letter in enumerate(_LETTERS)
        ]
        upper = partial(self.chart, height=_height(0.56))
        lower = partial(self.chart, height=_height(0.44), caption_lines=1)
        body = [
            Form(self.text("table")),
            row(
                upper("traces", "1.5 1 300px", self.controls("path", "aggregation")),
                upper("variance_time", "1 1 215px"),
                upper("periodogram", "1 1 215px"),
                upper("acf", "1 1 215px", self.controls("log_acf")),
            ),
            row(
                *(
                    lower(letter, "0 1 max(25%, 170px)", self.controls("matrix_view", "matrix_size"))
                    for letter in _LETTERS
                )
            ),
        ]
        pinning = [self.pin_button, self.pin_measured_button, side_by_side(*self.unpin_buttons)]
        return [*pinning, section("How to read this page", self.text("footnote"))], body

    @property
    def uses_generator(self) -> bool:
        return len(self.state.pins) < MOST_PINS

    @property
    def needs_measured(self) -> bool:
        return any(pin.settings is None for pin in self.state.pins)

    def live_options(self) -> list[str]:
        return ["aggregation"]

    def _references(self) -> list[Pin]:
        """Until something is pinned: exact fGn that follows the live setting, or the terrace beside fGn."""
        if self.state.pins or not self.options.reference:
            return []
        live = self.state.setting()
        model = live.model
        is_exact = type(model) is Circulant and (model.covariance, model.marginal) == ("fgn", "gaussian")
        kind = partial(RMD, m=0, n=1) if is_exact else Circulant
        try:
            other = kind(hurst=model.target_hurst, mean=model.mean, variance=model.variance)
        except ValueError:  # The live setting has an H that no fGn has, so it stands alone.
            return []
        return [self._pin_for("reference", replace(live, model=other))]

    def _pin_for(self, role: str, settings: Settings) -> Pin:
        """The same one for as long as the setting stays, so that its trace is made once."""
        return self.stages.get(role, settings._identity(), lambda: pin_of(settings))

    def _keep(self, pins: list[Pin]) -> None:
        with self.state.batch():
            self.state.pins = pins
            self.options.reference = False

    def pin_setting(self) -> None:
        self._add(pin_of(self.state.setting()))

    def _add(self, pin: Pin) -> None:
        """The reference is pinned with it, so that no trace changes its letter."""
        pins = [*self._references(), *self.state.pins]
        for letter, each in zip(_LETTERS, pins, strict=False):
            if each.has_same_trace(pin):
                raise ValueError(f"That is pinned already, as {letter}. Change it first.")
        if len(pins) >= MOST_PINS:
            raise ValueError(f"At most {MOST_PINS} can be pinned. Unpin one first.")
        self._keep([*pins, pin])

    def unpin(self, index: int) -> None:
        self._keep([pin for place, pin in enumerate(self.state.pins) if place != index])

    def prepare(self) -> Job:
        pins, view = list(self.state.pins), self.snapshot()
        self.pin_button.visible = self.pin_measured_button.visible = len(pins) < MOST_PINS
        for index, unpin in enumerate(self.unpin_buttons):
            unpin.visible = index < (len(pins) or view.reference)
        pins += self._references()
        live = self._pin_for("live", self.state.setting()) if len(pins) < MOST_PINS else None
        if live:  # It keeps its place even when it equals a pin, so that it can be moved onto one.
            pins.append(live)

        def compute() -> Frame:
            self._subjects = {pin: self._subjects.get(pin) or _subject(pin) for pin in pins}
            return _frame(self._subjects, live, view)

        return Job(compute, sum(map(self._cost, pins)))

    def _cost(self, pin: Pin) -> float:
        if pin.settings is None:
            return np.asarray(pin.values).size / 2
        size = pin.settings.size
        return size / 2 if pin in self._subjects else 2 * pin.settings.model._cost(size)


def _height(share: float) -> str:
    return screen_share(share, above=222)  # room for the table's four rows


def _subject(pin: Pin) -> Subject:
    if pin.settings is None:
        return Subject(np.asarray(pin.values))
    theory = Theory(pin.settings.model, pin.settings.size)
    # A first trace also pays for one-off set-up, so time the quickest of three unless they are slow.
    tries = 1 if theory.model._cost(theory.size) > 2**19 else 3
    made = (Subject.generated(theory, pin.settings.seed) for _ in range(tries))
    return min(made, key=lambda subject: subject.seconds or 0)


def _frame(subjects: dict[Pin, Subject], live: Pin | None, view: Any) -> Frame:
    drawn, rows, stacked, script = [], [], {}, Script()
    matrices = [subject.matrix(view.matrix_size, view.matrix_view) for subject in subjects.values()]
    colours = covariance.colours_for(matrices, view.matrix_view)
    frame = CompareFrame(subjects=list(subjects.values()))
    labels = distinct_labels(list(subjects))
    frame.source = "; ".join(
        f"{letter} is {described(pin.settings) if pin.settings else label}"
        for letter, pin, label in zip(_LETTERS, subjects, labels, strict=False)
    )
    for index, (pin, subject) in enumerate(subjects.items()):
        letter, style, (hurst, variance) = _LETTERS[index], series_style(index), subject.reference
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
    styles = {_LETTERS[index]: series_style(index) for index in range(len(subjects))}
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
