"""The Perlin tuner."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from lrdviz.analysis.tuning.need import Need
from lrdviz.analysis.tuning.report import Tuning
from lrdviz.analysis.tuning.search import (
    PERSISTENCES,
    alternatives,
    errors_within,
    hurst_curve,
    neighbouring_curves,
    tune,
)
from lrdviz.dashboard.pages.base import Page
from lrdviz.dashboard.pages.views.board import Frame
from lrdviz.dashboard.runtime.jobs import HEAVY, Job
from lrdviz.dashboard.widgets.form import Form, row, screen_share
from lrdviz.dashboard.widgets.parts import Button, CopyBox, Part, Text, group, section, side_by_side
from lrdviz.generators import Perlin
from lrdviz.generators.perlin import tuning as perlin_tuning
from lrdviz.plots import tuning as plots
from lrdviz.plots.measuring.units import over_scales
from lrdviz.plots.words import (
    Figure,
    Paragraph,
    Readout,
    TextTable,
)
from lrdviz.traces.timeline import Timeline

_ABOUT = (
    "Perlin noise has no single H: each criterion reads another. Choose the one that you will measure with."
)
_READINGS = f"print([model.hurst_by(each) for each in {list(perlin_tuning.CRITERIA.values())}])\n"


@dataclass(eq=False, kw_only=True)
class TuneFrame(Frame):
    tuning: Tuning


class TunePage(Page[TuneFrame]):
    key = "tune"

    def build(self) -> tuple[list[Part], list[Any]]:
        self.python, self.json = CopyBox("Python"), CopyBox("JSON")
        self._given = {
            "scales": side_by_side(self.control("interval"), self.control("longest")),
            "octaves": group(self.control("octaves"), self.control("factor")),
        }
        self._target = self.control("hurst")
        sidebar = [
            self.control("start"),
            self._target,
            *self._given.values(),
            *map(self.control, ("criterion", "matched", "random_start")),
            Button("Open in Explore", self.open_in_explore),
            self.python,
            section("As JSON", self.json),
            Text().show(Paragraph(_ABOUT, "quiet")),
        ]
        charts = [
            self.chart(name, "1 1 330px", height=screen_share(0.47, above=225))
            for name in ("criteria", "neighbours", "octaves", "error")
        ]
        return sidebar, [Form(self.text("summary")), row(*charts[:2]), row(*charts[2:])]

    def open_in_explore(self) -> None:
        if self.frame and not self.problem:
            with self.state.batch():
                self.state.source.generator, self.state.page = "perlin", "explore"
                model = self.frame.tuning.model
                self.state.model.param.update(
                    {name: getattr(model, name) for name in model.parameter_names()[:-2]}
                )

    def main_parameter(self) -> Any:
        return self.options.param.hurst

    def live_options(self) -> list[str]:
        return {"scales": ["hurst"], "measured": [], "octaves": ["hurst", "octaves", "factor"]}[
            self.options.start
        ]

    def prepare(self) -> Job:
        asked, measured = self.snapshot(), self.state.measured
        self._target.visible = asked.start != "measured"
        for start, controls in self._given.items():
            controls.visible = start == asked.start
        trace = measured.trace if measured and asked.start == "measured" else None
        if asked.start == "measured" and trace is None:
            raise ValueError("No trace has been measured yet. Choose one on the Measure page first.")
        need = Need.of(asked.longest, asked.interval) if asked.start == "scales" else None

        def compute() -> Frame:
            if trace:
                hurst, wanted = self.stages.get("need", trace, lambda: Need.like(trace))
            else:
                hurst, wanted = asked.hurst, need
            how = asked.criterion, asked.matched, asked.random_start
            return _frame(tune(hurst, asked.octaves, asked.factor, *how, wanted), asked.criterion)

        reach = need.longest if need else Perlin(octaves=asked.octaves, factor=asked.factor).reach
        key = trace, *vars(asked).values()
        return Job(
            lambda: self.stages.get("frame", key, compute), HEAVY if reach > 256 or trace else HEAVY / 2
        )

    def after_paint(self, frame: TuneFrame) -> None:
        self.python.text = frame.tuning.python()
        self.json.text = json.dumps(frame.tuning.as_dict(), indent=2)


def _frame(result: Tuning, criterion: str) -> Frame:
    hurst, model, need = result.hurst, result.model, result.need
    errors = {
        label: errors_within(each, hurst, need)[1]
        for label, each in alternatives(hurst, model, criterion).items()
    }
    chosen = model.persistence if model.matched_hurst is None else None
    by_criterion = {
        title: hurst_curve(model.octaves, model.factor, key, model.random_start)
        for title, key in perlin_tuning.CRITERIA.items()
    }
    neighbours = neighbouring_curves(model.octaves, model.factor, criterion, model.random_start)
    figures = [Figure(label, value) for label, value in result.headline().items()]
    frame = TuneFrame(tuning=result, code=result.python() + _READINGS)
    origin = Paragraph(need.origin if need else "", "quiet")
    frame.words["summary"] = [Readout(figures), origin, TextTable([], list(result.summary().items()))]
    frame.charts["criteria"] = plots.hurst_chart(
        "H by criterion", "The diamond is the persistence to use.", PERSISTENCES, by_criterion, hurst, chosen
    )
    frame.charts["neighbours"] = plots.hurst_chart(
        "Other octaves and factors", "For the chosen criterion.", PERSISTENCES, neighbours, hurst, chosen
    )
    shown = int(np.clip(4 * model.reach, 128, 2**13))
    frame.charts["octaves"] = plots.octave_chart(model.sample_octaves(shown, rng=1))
    timeline = need.timeline if need else Timeline()
    frame.charts["error"] = over_scales(plots.error_chart(result.scales, errors), timeline)
    return frame
