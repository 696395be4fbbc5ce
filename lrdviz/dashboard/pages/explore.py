"""Pick a generator, drag its parameters, and watch five plots follow."""

from dataclasses import replace
from typing import Any

import panel as pn

from lrdviz.analysis.scrolling import Scroll
from lrdviz.analysis.subject import Subject
from lrdviz.dashboard.pages.base import Page
from lrdviz.dashboard.pages.views import building
from lrdviz.dashboard.pages.views.board import Frame
from lrdviz.dashboard.pages.views.downloads import TraceDownload
from lrdviz.dashboard.pages.views.linked.shared_frames import shared_frame, spare_cores
from lrdviz.dashboard.pages.views.linked.view import LinkedView
from lrdviz.dashboard.runtime.connection import GREY_WHEN_LOST
from lrdviz.dashboard.runtime.work.jobs import HEAVY, Job
from lrdviz.dashboard.widgets.layout import column
from lrdviz.dashboard.widgets.parts import Button, Part, section
from lrdviz.generators import Circulant
from lrdviz.plots.chart import STYLES
from lrdviz.plots.linked import marginal, prewarping, traces
from lrdviz.settings import Settings

_TICK_MILLISECONDS = 120
_PREWARP_LAGS = 101


class ExplorePage(Page):
    key = "explore"
    uses_generator = True

    def build(self) -> tuple[list[Part], list[Any]]:
        spare_cores.start_if_crowded()
        self._timer: Any = None
        self._plays = 0
        self._building: building.BuildingView | None = None
        self.download = TraceDownload("trace", self.state.setting, self.loop, self.report)
        self.play_button = Button(
            "Play stream", self.toggle_play, hint="For the generators that can make an endless trace."
        )
        self.linked = LinkedView(
            self, lambda scales: setattr(self.options, "fit_range", scales), self.play_button
        )
        self.aside = column(self.chart("prewarping", "none", height="150px"), styles=GREY_WHEN_LOST)
        sidebar = [
            self.linked.fit_slider,
            self.linked.by_number,
            section("Download the trace", self.download.view),
        ]
        return sidebar, self.linked.on_one_screen()

    def make_room(self, frame: Frame) -> None:
        self.linked.make_room(frame)
        if "steps" in frame and not self._building:
            self._building = building.BuildingView(self)
            self.linked.form.root.append(self._building.controls)
            self.body.append(self._building.plots)

    def live_options(self) -> list[str]:
        return {"plots": ["aggregation"], "zooms": ["focus"], "construction": ["step"]}[self.options.view]

    def option_values(self, name: str) -> list[Any] | None:
        return list(range(1, len(self.frame.get("steps", ())) + 1)) if name == "step" else None

    def frame_ahead(self) -> Frame:
        frame = super().frame_ahead()
        return super().frame_ahead() if self.linked.chance.simulate_now(frame.get("to simulate")) else frame

    def toggle_play(self) -> None:
        if self._timer:
            self._stop_stream()
        else:
            self._plays += 1
            self._timer = pn.state.add_periodic_callback(
                self.refresh, _TICK_MILLISECONDS, start=bool(self.loop.route())
            )
            self.play_button.label = "Stop stream"
        self.refresh()

    def leave(self) -> None:
        self.linked.chance.follow(None)
        self._stop_stream()

    def _stop_stream(self) -> None:
        if self._timer:
            self._timer.stop()
            self._timer = None
            self.play_button.label = "Play stream"

    def after_error(self, error: BaseException) -> None:
        self.leave()

    def prepare(self) -> Job:
        settings, view = self.state.setting(), self.snapshot()
        if not hasattr(settings.model, "stream") or view.view != "plots":
            self._stop_stream()
        if view.view == "construction":
            return building.job(self, settings, view)
        make_subject, cost = self.generated(settings)
        play = self._plays if self._timer else None

        def here() -> Frame:
            return self.linked.frames.frame(make_subject(), view)

        def compute() -> Frame:
            if play is None and not self.knows_theory(settings):
                frame = shared_frame(settings, view, cost >= HEAVY, here, lambda: self.theory_of(settings))
            else:
                frame = here()
            frame = {**frame, "settings": settings}
            frame["code"] = str(settings.script().add(*frame["stretch code"], *frame["readout code"]))
            model = settings.model
            if isinstance(model, Circulant) and model.marginal != "gaussian" and view.view == "plots":
                lags = _PREWARP_LAGS
                frame["prewarping"] = self.stages.get(
                    "prewarping",
                    self.theory_of(settings),
                    lambda: prewarping.chart(model.target_acf(lags), model.prewarped_acf(lags)),
                )
            return frame if play is None else frame | self._scrolled(make_subject(), settings, view, play)

        return Job(compute, cost + (settings.model.cost(Scroll.STEP * view.aggregation) if play else 0))

    def _scrolled(self, subject: Subject, settings: Settings, view: Any, play: int) -> Frame:
        key = (subject, view.aggregation, view.path, play)
        scroll: Scroll = self.stages.get(
            "scroll", key, lambda: Scroll(settings.model, settings.seed, view.aggregation, view.path)
        )
        scroll.advance()
        drawn = [
            (
                traces.Shown(scroll.values, scroll.aggregation, view.path, scroll.start),
                STYLES["sample"],
                "sample",
            )
        ]
        caption = (
            f"{scroll.stream.position:,} samples made; {scroll.stream.nbytes / 1000:,.0f} kB held. The "
            "other plots still show the fixed trace."
        )
        return {
            "trace": replace(traces.chart(drawn), title="Live stream", caption=caption, hint=""),
            "histogram": marginal.histogram(drawn),
        }

    def after_paint(self, frame: Frame) -> None:
        settings = frame["settings"]
        self.linked.after_paint(frame, settings.size)
        self.texts["key"].look = "step" if "steps" in frame else ""
        if self._building:
            self._building.after_paint(frame)
        self.play_button.disabled = not hasattr(settings.model, "stream")
        self.download.show_code(replace(settings, size=self.state.source.size).to_python())
