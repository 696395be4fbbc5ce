"""The Compare tab's options, its pins and its layout."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import param

from lrdviz.dashboard.board.board import Frame
from lrdviz.dashboard.board.page import Page
from lrdviz.dashboard.linked.view import OverviewOptions
from lrdviz.dashboard.pages.compare.frames import LETTERS, analysis_of, compare_frame
from lrdviz.dashboard.runtime.jobs import Job
from lrdviz.dashboard.runtime.queues import HEAVY
from lrdviz.dashboard.state.pins import MOST_PINS, Pin, pin_of
from lrdviz.dashboard.widgets.form import Form, row, screen_share
from lrdviz.dashboard.widgets.parts import Button, Part, section, side_by_side
from lrdviz.dashboard.widgets.transfers import JobButton
from lrdviz.exploration.trace_analysis import TraceAnalysis
from lrdviz.generators import RMD, Circulant
from lrdviz.settings import Settings


class CompareOptions(OverviewOptions):
    key = "compare"
    title = "Compare"

    reference = param.Boolean(
        default=True,
        label="Reference",
        doc="While nothing is pinned, the live setting has exact fGn beside it, or else classic RMD.",
    )


class ComparePage(Page[Frame]):
    """The Compare tab's controls and layout."""

    options_class = CompareOptions
    plot_names = ("traces", "variance_time", "periodogram", "acf", *LETTERS)
    word_names = ("table",)
    numbers = {"spread kept": lambda frame: frame.spreads}

    def build(self) -> tuple[list[Part], list[Any]]:
        self._analyses: dict[Pin, TraceAnalysis] = {}
        self.pin_button = Button("Pin this setting", self.pin_setting, look="main")
        self.pin_measured_button = JobButton(
            "Pin the Measure page's trace", self.measured, self._add, self.loop, self.when_current
        )
        self.unpin_buttons = [
            Button(f"Unpin {letter}", partial(self.unpin, index)) for index, letter in enumerate(LETTERS)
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
                    for letter in LETTERS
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
        """Give the trace that stands beside the live one until something is pinned.

        That is exact fGn with the same H. If the live setting is exact fGn itself, it is classic midpoint
        displacement.
        """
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
        """Give the same pin for as long as the setting stays, so that its trace is made only once."""
        return self.stages.get(role, settings._identity(), lambda: pin_of(settings))

    def _keep(self, pins: list[Pin]) -> None:
        with self.state.batch():
            self.state.pins = pins
            self.options.reference = False

    def pin_setting(self) -> None:
        self._add(pin_of(self.state.setting()))

    def _add(self, pin: Pin) -> None:
        """Pin a trace. The reference is pinned with it, so that no trace changes its letter."""
        pins = [*self._references(), *self.state.pins]
        for letter, each in zip(LETTERS, pins, strict=False):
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
            self._analyses = {pin: self._analyses.get(pin) or analysis_of(pin) for pin in pins}
            return compare_frame(self._analyses, live, view)

        keys = (pin.settings and pin.settings._sharing_key() for pin in pins)
        return self.frame_job(compute, sum(map(self._cost, pins)), live is not None, *keys)

    def _cost(self, pin: Pin) -> float:
        if pin.settings is None:
            return np.asarray(pin.values).size / 2
        size = pin.settings.size
        if pin in self._analyses:
            return size / 2
        return HEAVY if pin.settings.model._has_users_code else 2 * pin.settings.model._cost(size)


def _height(share: float) -> str:
    return screen_share(share, above=222)  # room for the table's four rows
