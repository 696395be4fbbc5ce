"""The Explore tab's options and layout: the five plots, the endless stream, and the construction."""

from dataclasses import replace
from typing import Any

import numpy as np
import panel as pn
import param

from lrdviz.dashboard.board.board import Board
from lrdviz.dashboard.board.downloads import TraceDownload
from lrdviz.dashboard.board.page import Page
from lrdviz.dashboard.linked.frames import LinkedFrame, more_samples
from lrdviz.dashboard.linked.view import LINKED_PLOTS, VIEWS, LinkedOptions, LinkedView
from lrdviz.dashboard.pages.explore.frames import (
    ExploreFrame,
    construction_frame,
    frame_from_a_worker,
    start_workers_if_busy,
)
from lrdviz.dashboard.pages.explore.numbers import NUMBERS
from lrdviz.dashboard.runtime.connection import GREY_WHEN_LOST
from lrdviz.dashboard.runtime.jobs import Job
from lrdviz.dashboard.state.pins import described
from lrdviz.dashboard.widgets.form import column, row, screen_share
from lrdviz.dashboard.widgets.parts import Button, Part, Slider, group, section
from lrdviz.exploration.construction import SIZES
from lrdviz.exploration.readings import USUAL_FIT_RANGE, own_fit_range
from lrdviz.exploration.trace_analysis import TraceAnalysis
from lrdviz.exploration.zooms import ScrollingStream
from lrdviz.generators import Circulant, Generator
from lrdviz.plots.chart import STYLES, Chart
from lrdviz.plots.linked import curves, marginal, traces
from lrdviz.plots.words import Paragraph
from lrdviz.settings import Settings
from lrdviz.settings.values import from_text


class ExploreOptions(LinkedOptions):
    """The Explore tab's options, which its controls edit and its link stores."""

    key = "explore"
    title = "Explore"

    view: param.Selector = param.Selector(objects=VIEWS | {"Construction": "construction"}, label="View")
    others = param.Boolean(
        label="Show more samples", doc="The next few seeds, faintly under this one, so that chance is seen."
    )
    step = param.Integer(default=1, bounds=(1, 99), label="Step")
    build_size: param.Selector = param.Selector(
        default=32, objects={f"{n} samples": n for n in SIZES}, label="Build a trace of"
    )

    _models_range = USUAL_FIT_RANGE

    def follow_model(self, model: Generator, size: int, reset: bool = False) -> None:
        """Keep the fit range on the scales where the generator has its H, until the visitor moves it."""
        before = self._models_range
        self._models_range = own_fit_range(model, size)
        if reset or self.fit_range == before:
            self.fit_range = self._models_range

    def model_opened(self, model: Generator) -> None:
        """Another generator has other steps, so its construction starts at the first."""
        self.step = 1


_HEIGHT = screen_share(0.5, above=200)
_TICK_MILLISECONDS = 120
_PREWARP_LAGS = 101
_NO_BANDS = "This frame has no chance bands, since they would take too long to simulate. Shorten the trace."


class ConstructionView:
    """The controls and the three plots that step through an algorithm."""

    def __init__(self, board: Board) -> None:
        self._options = board.options
        self._slider = Slider(
            "Step", [1], lambda thumbs: self._go_to(thumbs[0]), min=1, plays=True, on_typed=self._typed
        )
        self._back = Button("Step back", lambda: self._go_to(self._slider.value[0] - 1))
        self._on = Button("Step on", lambda: self._go_to(self._slider.value[0] + 1), look="main")
        self.controls = group(
            self._back, self._on, self._slider, board.control("build_size"), look="wrap wide-slider"
        )
        self.plots = column(
            board.chart("sketch", "none", height=_HEIGHT, on_tap=self._pick_focus),
            row(
                board.chart("so far", "2.4 1 380px", height=_HEIGHT, caption_lines=1),
                board.chart("covariance so far", "1 1 240px", height=_HEIGHT, caption_lines=1),
            ),
        )

    def _go_to(self, step: float) -> None:
        self._options.step = int(np.clip(step, 1, self._slider.max))

    def _typed(self, text: str) -> None:
        self._go_to(from_text(self._options.param.step, text))

    def _pick_focus(self, x: float, _y: float) -> None:
        self._options.focus = float(np.clip(round(x / self._options.build_size, 3), 0, 1))

    def after_paint(self, count: int) -> None:
        self.controls.visible = count > 0
        if count:
            step = min(self._options.step, count)
            self._slider.max = count
            self._slider.value = [step]
            self._back.disabled = step == 1
            self._on.disabled = step == count


class ExplorePage(Page[ExploreFrame]):
    """The Explore tab's controls and layout."""

    options_class = ExploreOptions
    plot_names = (*LINKED_PLOTS, "prewarping", "sketch", "so far", "covariance so far")
    options_for_plots = {
        ("means", "shuffled"): {"view": "zooms"},
        ("sketch", "so far", "covariance so far"): {"view": "construction"},
    }
    word_names = ("readout", "verdict", "key", "readings")
    numbers = NUMBERS

    def build(self) -> tuple[list[Part], list[Any]]:
        start_workers_if_busy(self.loop)
        self._timer: Any = None
        self._plays = 0
        self._construction_view: ConstructionView | None = None
        self.download = TraceDownload("trace", self.state.setting, self)
        self.play_button = Button(
            "Play stream", self.toggle_play, "Scroll through an endless trace.", "closes-menu"
        )
        self.stop_button = Button("Stop stream", self.toggle_play, look="snug", visible=False)
        self.linked = LinkedView(
            self, lambda scales: setattr(self.options, "fit_range", scales), self.play_button
        )
        self.aside = column(self.chart("prewarping", "none", height="150px"), styles=GREY_WHEN_LOST)
        rows = self.linked.on_one_screen(self.stop_button)
        readings = section("Other readings of H", self.text("readings", "stacked"), self.linked.fit_slider())
        self._for_plots = group(self.control("others"), readings)
        return [self._for_plots, section("Download the trace", self.download.view)], rows

    @property
    def uses_length(self) -> bool:
        return self.options.view != "construction"

    def add_missing_views(self, frame: ExploreFrame) -> None:
        self.linked.add_missing_views(frame)
        if frame.steps and not self._construction_view:
            self._construction_view = ConstructionView(self)
            self.linked.form.root.append(self._construction_view.controls)
            self.body.append(self._construction_view.plots)

    def live_options(self) -> list[str]:
        return {"plots": ["aggregation"], "zooms": ["focus"], "construction": ["step"]}[self.options.view]

    def option_values(self, name: str) -> list[Any] | None:
        if name == "step":
            return list(range(1, self.frame.steps + 1)) if self.frame else []
        return None

    def _measured_frame(self) -> ExploreFrame:
        """Compute a frame, after waiting for the whole measuring of a user's generator."""
        frame = self.prepare().result()
        if not frame.linked.unfinished:
            return frame
        frame.linked.unfinished.settle()
        return self.prepare().result()

    def frame_ahead(self) -> ExploreFrame:
        frame = self._measured_frame()
        if self.linked.chance.simulate_now(frame.linked.wanted):
            return self.prepare().result()
        if frame.linked.wanted and not frame.linked.chance:
            key = [*frame.words["key"], Paragraph(_NO_BANDS, "warning")]
            return replace(frame, words=frame.words | {"key": key})
        return frame

    def final_frame(self) -> ExploreFrame:
        frame = self._measured_frame()
        return self.prepare().result() if self.linked.chance.simulate_to_the_end(frame.linked) else frame

    def final_charts(self, wanted: str) -> dict[str, Chart]:
        charts = self._measured_frame().charts
        has_bands = wanted in charts and "chance" in charts[wanted].layers
        return self.final_frame().charts if has_bands else charts

    def toggle_play(self) -> None:
        """Start or stop scrolling through an endless stream."""
        if self._timer:
            self._stop_stream()
        else:
            self._plays += 1
            self._timer = pn.state.add_periodic_callback(
                self.refresh, _TICK_MILLISECONDS, start=bool(self.loop.route())
            )
            self.stop_button.visible = True
        self.refresh()

    def leave(self) -> None:
        super().leave()
        self._stop_stream()

    def _stop_stream(self) -> None:
        if self._timer:
            self._timer.stop()
            self._timer = None
            self.stop_button.visible = False

    def after_error(self, error: BaseException) -> None:
        self.leave()
        self.download.show_code("")

    def prepare(self) -> Job:
        settings = self.state.setting()
        model = settings.model
        view = self.snapshot()
        if not hasattr(model, "stream") or view.view != "plots":
            self._stop_stream()
        if view.view == "construction":
            short = replace(settings, size=view.build_size)
            cost = 30 * model._cost(short.size)
            return self.frame_job(lambda: self._construction(short, view), cost, short._sharing_key())
        make_analysis, cost = self.generated(settings)
        if view.others:
            cost += more_samples(settings.size) * model._cost(settings.size)
        play = self._plays if self._timer else None
        if play:
            cost += model._cost(ScrollingStream.STEP * view.aggregation)
        simulated = self.linked.chance.known(settings, view)

        def compute() -> ExploreFrame:
            # Once this page holds the setting's stages, it is quicker than a worker that starts from nothing.
            is_fresh = not (play or self.knows_theory(settings))
            linked = frame_from_a_worker(settings, view, simulated, self.loop) if is_fresh else None
            linked = linked or self.linked.frames.frame(make_analysis(), view, simulated=simulated)
            script = settings._script()
            if linked.selection:
                script.add("x = x[{}:{}]".format(*linked.selection))
            charts = dict(linked.charts)
            if isinstance(model, Circulant) and model.marginal != "gaussian" and view.view == "plots":
                charts["prewarping"] = self.stages.get(
                    "prewarping",
                    self.theory_of(settings),
                    lambda: curves.prewarping_chart(
                        model.target_acf(_PREWARP_LAGS), model.prewarped_acf(_PREWARP_LAGS)
                    ),
                )
            if play:
                charts |= self._scrolled(make_analysis(), settings, view, play)
            code = str(script.add(*linked.lines))
            return ExploreFrame(
                charts=charts,
                words=linked.words,
                code=code,
                source=described(settings),
                settings=settings,
                linked=linked,
            )

        return self.frame_job(compute, cost, None if play else settings._sharing_key(), (simulated,))

    def _construction(self, settings: Settings, view: Any) -> ExploreFrame:
        frame, steps = construction_frame(self.stages, settings, view)
        frame.code, frame.source = settings.to_python(), described(settings)
        return ExploreFrame(**vars(frame), settings=settings, linked=LinkedFrame(view=view.view), steps=steps)

    def _scrolled(
        self, analysis: TraceAnalysis, settings: Settings, view: Any, play: int
    ) -> dict[str, Chart]:
        """Advance the stream, and draw its newest values in place of the fixed trace."""
        key = (analysis, view.aggregation, view.path, play)
        scroll: ScrollingStream = self.stages.get(
            "scroll", key, lambda: ScrollingStream(settings.model, settings.seed, view.aggregation, view.path)
        )
        scroll.advance()
        drawn = [
            (
                traces.ShownTrace(scroll.values, scroll.aggregation, view.path, scroll.start),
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

    def after_paint(self, frame: ExploreFrame) -> None:
        settings = frame.settings
        self.linked.after_paint(frame.linked, settings.size)
        self.texts["key"].look = "step" if frame.steps else ""
        if self._construction_view:
            self._construction_view.after_paint(frame.steps)
        self.play_button.visible = hasattr(settings.model, "stream") and not self._timer
        self._for_plots.visible = frame.linked.view == "plots"
        self.download.show_code(replace(settings, size=self.state.source.size).to_python())
