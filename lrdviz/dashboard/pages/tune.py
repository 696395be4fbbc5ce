"""The Perlin tuner."""

import json
from typing import Any

from lrdviz.analysis import tuning
from lrdviz.dashboard.pages.base import Page
from lrdviz.dashboard.pages.views.board import Frame
from lrdviz.dashboard.runtime.jobs import HEAVY, Job
from lrdviz.dashboard.widgets.form import Form
from lrdviz.dashboard.widgets.layout import row, screen_share
from lrdviz.dashboard.widgets.parts import Button, CopyBox, Part, Text
from lrdviz.generators import Perlin
from lrdviz.generators.perlin import tuning as perlin_tuning
from lrdviz.plots import tuning as plots
from lrdviz.plots.words import (
    Paragraph,
    Table,
)

_ABOUT = (
    "Perlin noise has no single H: each criterion reads another. Choose the one that you will measure with."
)
_READINGS = f"print([model.hurst_by(each) for each in {list(perlin_tuning.CRITERIA.values())}])\n"


class TunePage(Page):
    key = "tune"

    def build(self) -> tuple[list[Part], list[Any]]:
        self.python, self.json = CopyBox("Python"), CopyBox("JSON")
        sidebar = [
            Text().show(Paragraph(_ABOUT, "quiet")),
            *map(self.control, ("hurst", "octaves", "factor", "criterion", "matched")),
            Button("Open in Explore", self.open_in_explore),
            self.python,
            self.json,
        ]
        charts = [
            self.chart(name, "1 1 330px", height=screen_share(0.47, above=190))
            for name in ("criteria", "neighbours", "octaves", "error")
        ]
        return sidebar, [Form(self.text("summary")), row(*charts[:2]), row(*charts[2:])]

    def open_in_explore(self) -> None:
        if self.frame and not self.problem:
            with self.state.batch():
                self.state.source.generator, self.state.page = "perlin", "explore"
                model = self.frame["tuning"].model
                self.state.model.param.update(
                    {name: getattr(model, name) for name in model.parameter_names()[:-2]}
                )

    def main_parameter(self) -> Any:
        return self.options.param.hurst

    def live_options(self) -> list[str]:
        return ["hurst", "octaves", "factor"]

    def prepare(self) -> Job:
        asked = self.snapshot()
        key = (asked.hurst, asked.octaves, asked.factor, asked.criterion, asked.matched)
        reach = Perlin(octaves=asked.octaves, factor=asked.factor).reach
        return Job(
            lambda: self.stages.get("frame", key, lambda: _frame(*key)), HEAVY if reach > 256 else HEAVY / 2
        )

    def after_paint(self, frame: Frame) -> None:
        self.python.text = frame["tuning"].python()
        self.json.text = json.dumps(frame["tuning"].as_dict(), indent=2)


def _frame(hurst: float, octaves: int, factor: int, criterion: str, matched: bool) -> Frame:
    result = tuning.tune(hurst, octaves, factor, criterion, matched)
    errors = {
        label: perlin_tuning.variance_time_error(model.amplitudes, factor, hurst)[1]
        for label, model in tuning.alternatives(hurst, octaves, factor, criterion).items()
    }
    chosen = None if matched else result.model.persistence
    by_criterion = {
        title: tuning.hurst_curve(octaves, factor, key) for title, key in perlin_tuning.CRITERIA.items()
    }
    neighbours = tuning.neighbouring_curves(octaves, factor, criterion)
    return {
        "tuning": result,
        "code": result.python() + _READINGS,
        "summary": [Table([], list(result.summary().items()))],
        "criteria": plots.hurst_chart(
            "H by criterion",
            "The diamond is the persistence to use.",
            tuning.PERSISTENCES,
            by_criterion,
            hurst,
            chosen,
        ),
        "neighbours": plots.hurst_chart(
            "Other octaves and factors",
            "For the chosen criterion.",
            tuning.PERSISTENCES,
            neighbours,
            hurst,
            chosen,
        ),
        "octaves": plots.octave_chart(
            result.model.sample_octaves(min(max(4 * result.model.reach, 128), 2**13), rng=1)
        ),
        "error": plots.error_chart(result.scales, errors),
    }
