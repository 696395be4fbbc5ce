"""The Shape tab's options, its layout and its frame."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import param

from lrdviz.arrays import clipped
from lrdviz.dashboard.board.board import Frame
from lrdviz.dashboard.board.downloads import TraceDownload
from lrdviz.dashboard.board.page import Page
from lrdviz.dashboard.linked.view import MARGINAL_FLEX
from lrdviz.dashboard.runtime.jobs import Job
from lrdviz.dashboard.state.base_options import ZoomableOptions
from lrdviz.dashboard.state.pins import described
from lrdviz.dashboard.widgets.form import Form, row, screen_share
from lrdviz.dashboard.widgets.parts import Button, Part, TextField, section, side_by_side
from lrdviz.exploration.trace_analysis import TraceAnalysis
from lrdviz.messages import number
from lrdviz.plots import traffic
from lrdviz.plots.chart import STYLES, line
from lrdviz.plots.linked import marginal, traces
from lrdviz.plots.words import Block, Heading, Key, Paragraph, TextTable
from lrdviz.settings import Settings
from lrdviz.settings.values import from_text
from lrdviz.traffic import shaping
from lrdviz.traffic.shaping import Shaper


class ShapeOptions(ZoomableOptions):
    """The Shape tab's options, which its controls edit and its link stores."""

    key = "shape"
    title = "Shape"

    capacity = param.Number(
        default=2.5,
        bounds=(1e-100, 1e100),
        label="Capacity C",
        doc="The most that the link carries in one sample.",
    )
    window = param.Range(default=(0, 400))


_TABLE_TWO = {"mean": 0.38, "variance": 0.096}  # The traffic of Table 2 in the Perlin paper.


@dataclass(eq=False, kw_only=True)
class ShapeFrame(Frame):
    settings: Settings


class ShapePage(Page[ShapeFrame]):
    """The Shape tab's controls and layout."""

    options_class = ShapeOptions
    plot_names = ("trace", "histogram", "map")
    word_names = ("effect",)

    def build(self) -> tuple[list[Part], list[Any]]:
        doc = "The traffic form: variance = mean rate × peakedness."
        self.peakedness = TextField("Peakedness", "", self._set_peakedness, doc)
        self.download = TraceDownload("shaped", self._settings, self)
        sidebar = [
            side_by_side(self.control("capacity"), self.peakedness),
            Button("Use the Perlin paper's traffic", self._use_table_two),
            section("Download the shaped trace", self.download.view),
        ]
        top: dict[str, Any] = {"height": screen_share(0.5), "caption_lines": 1}
        body = [
            Form(self.text("key")),
            row(
                self.chart("trace", "1 1 0px", [self.control("window")], on_zoom=self.zoom, **top),
                self.chart("histogram", MARGINAL_FLEX["histogram"], **top),
                wrap=False,
            ),
            row(
                self.chart("map", "1 1 380px", height=screen_share(0.6), caption_lines=1),
                Form(self.text("effect"), styles={"flex": "1 1 300px"}),
            ),
        ]
        return sidebar, body

    def _set_peakedness(self, text: str) -> None:
        self.state.model._set_peakedness(from_text(param.Number(label="Peakedness"), text))

    def _use_table_two(self) -> None:
        with self.state.batch():
            self.state.model.param.update(_TABLE_TWO)
            self.options.capacity = 1.0

    def _settings(self) -> Settings:
        return replace(self.state.setting(), capacity=self.options.capacity)

    def prepare(self) -> Job:
        settings, view = self._settings(), self.snapshot()
        capacity, model = view.capacity, settings.model
        Shaper(capacity)._check_mean(model.mean)
        make_analysis, cost = self.generated(settings)

        def compute() -> ShapeFrame:
            before = make_analysis()
            after, effect = self.stages.get("shaped", (before, capacity), lambda: _shaped(before, capacity))
            errors = self.stages.get("errors", before, lambda: shaping.variance_errors(before.values))
            drawn = [
                (traces.ShownTrace(before.values), STYLES["other"], "unshaped"),
                (traces.ShownTrace(after.values), STYLES["sample"], "shaped"),
            ]
            chart = traces.chart(drawn, clipped(view.window, settings.size), spikes=True)
            bounds = {
                f"limit {index}": line(chart.extent or chart.x.limits, [level, level], STYLES["fgn"], label)
                for index, (level, label) in enumerate([(0, ""), (capacity, "0 and the capacity")])
            }
            caption = "What does not fit between the dashed lines is carried to the next samples."
            key = {
                "unshaped": replace(STYLES["other"], dash="solid"),
                "shaped": STYLES["sample"],
                "0 and the capacity": STYLES["fgn"],
            }
            place = model.mean / capacity, np.sqrt(model.variance) / capacity
            charts = {
                "trace": replace(
                    chart, caption=caption, hint="Scroll to zoom.", layers=chart.layers | bounds
                ),
                "histogram": self.stages.get("histogram", after, lambda: marginal.histogram(drawn)),
                "map": traffic.error_map(shaping.MEANS, shaping.DEVIATIONS, errors, *place),
            }
            words = {"key": [Key(key)], "effect": effect}
            source = f"{described(settings)}; shaped to a capacity of {number(capacity, 6)}"
            return ShapeFrame(
                charts=charts, words=words, code=_code(settings), source=source, settings=settings
            )

        return self.frame_job(compute, 2 * cost + 2**16, settings._sharing_key())

    def after_paint(self, frame: ShapeFrame) -> None:
        model = frame.settings.model
        self.peakedness.value = f"{model.variance / model.mean:.4g}"
        self.download.show_code(frame.settings.to_python())

    def after_error(self, error: BaseException) -> None:
        self.download.show_code("")


def _code(settings: Settings) -> str:
    return str(
        settings._script().add(
            f"for trace in (model.sample({settings.size}, rng={settings.seed}), x):",
            '    print(trace.mean(), trace.var(), lrdviz.estimate(trace, "whittle").hurst)',
        )
    )


def _shaped(before: TraceAnalysis, capacity: float) -> tuple[TraceAnalysis, list[Block]]:
    """Shape the trace, and describe what that did to it."""
    shaper = Shaper(capacity)
    shaper._check_mean(float(before.values.mean()))
    after = TraceAnalysis(shaper(before.values))
    both = (before, after)
    rows = [
        ("mean", *(number(each.values.mean()) for each in both)),
        ("variance", *(number(each.values.var()) for each in both)),
        ("H (Whittle)", *(each.whittle._figure for each in both)),
    ]
    limited = np.mean((after.values == 0) | (after.values == capacity))
    remark = (
        f"{limited:.1%} of the samples sit at a limit. No volume is lost: {number(shaper.carry)} is still "
        "carried at the end."
    )
    return after, [
        Heading("What shaping did"),
        TextTable(["", "unshaped", "shaped"], rows),
        Paragraph(remark),
    ]
