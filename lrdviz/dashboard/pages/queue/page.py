"""The Queue tab's options and layout, and the simulation that runs behind it."""

import math
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import param

from lrdviz.cache import CACHE
from lrdviz.dashboard.board.page import Page
from lrdviz.dashboard.board.simulation import Simulation, SimulationPlan, finished
from lrdviz.dashboard.pages.queue.frames import (
    EARLIER,
    FIRST_FEW,
    SIZING_SEED,
    UTILISATION_BOUNDS,
    QueueFrame,
    QueueFrames,
    QueueQuestion,
    overload,
)
from lrdviz.dashboard.runtime.jobs import Job
from lrdviz.dashboard.state.base_options import ZoomableOptions
from lrdviz.dashboard.state.pins import described
from lrdviz.dashboard.widgets.form import Form, screen_share
from lrdviz.dashboard.widgets.parts import Part, section, side_by_side
from lrdviz.exploration.trace_analysis import TraceAnalysis
from lrdviz.generators import Generator
from lrdviz.generators.registry import sharing_key
from lrdviz.generators.twin import Twin
from lrdviz.parameters import Stepped
from lrdviz.plots.offline.page import Contents
from lrdviz.studies.background import WorkerLost
from lrdviz.traces.timeline import duration
from lrdviz.traces.trace import Trace
from lrdviz.traffic.queueing import refuse_no_traffic, units_of
from lrdviz.traffic.sizing import in_units, seed_from, tally
from lrdviz.traffic.sizing.plan import USUAL_WORK, SizingPlan
from lrdviz.traffic.sizing.result import Sizing, Tails
from lrdviz.traffic.units import Units


class QueueOptions(ZoomableOptions):
    """The Queue tab's options, which its controls edit and its link stores."""

    key = "queue"
    title = "Queue"
    of_one_source = ("bin_width", "rate", "window")
    measured_when = {"traffic": "measured"}

    traffic: param.Selector = param.Selector(
        objects={"the generator": "generator", "the Measure page's trace": "measured"}, label="Traffic from"
    )
    start: param.Selector = param.Selector(
        objects={"a utilisation": "utilisation", "a capacity": "capacity", "a buffer": "buffer"},
        label="Start from",
        doc="From a utilisation or a capacity, it finds the buffer. From a buffer, it finds the capacity.",
    )
    utilisation = param.Number(
        default=0.5,
        bounds=UTILISATION_BOUNDS,
        step=0.01,
        label="Utilisation",
        doc="The mean traffic over the server's rate.",
    )
    capacity = param.String(
        default="2",
        label="Capacity",
        doc="Served in each sample. With a bin width it is in bit/s, such as 20M.",
    )
    buffer = param.String(
        default="20",
        label="Buffer",
        doc="With a bin width it is in bytes, such as 64 kB, or a delay, such as 20 ms.",
    )
    probability = Stepped(
        0.01,
        stops=(1e-6, 1e-5, 1e-4, 1e-3, 1e-2, 1e-1),
        bounds=(1e-9, 0.5),
        label="Share of time above",
        doc="The probability that an unlimited queue stands above the buffer. It is not the loss.",
    )
    bin_width = param.String(
        default=None, label="Bin width", doc="Such as 10 ms. The values are then bytes a bin."
    )
    rate = param.String(default=None, label="Mean (bit/s)", doc="Such as 10M. The traffic is scaled to it.")

    def model_opened(self, model: Generator) -> None:
        """A twin brings its data's bin width and rate, so those that were typed here are dropped."""
        if isinstance(model, Twin) and self.traffic == "generator":
            self.forget_source()


_WORK_AHEAD = 2**25  # An offscreen page cannot wait for stages, so it simulates this much for each frame.
_STARTS = ("utilisation", "capacity", "buffer")
_NO_UNITS: dict[str, str | None] = {"bin_width": None, "rate": None}


@dataclass(frozen=True, eq=False)
class SizingStage:
    """A sizing's answer so far, or why there is none."""

    key: Hashable  # of the setting and the question
    answer: Sizing | str

    @property
    def final(self) -> bool:
        return isinstance(self.answer, str) or self.answer.final


def _in_stages(
    key: Hashable, plan: SizingPlan, run: Callable[[Any], Any], work: float = USUAL_WORK
) -> Iterator[SizingStage | None]:
    """Run a sizing, and yield after each batch. Visitors share the batches."""
    setting = sharing_key(plan.model)

    def shared(batch: tally.SizingBatch) -> Any:
        asked = batch.size, batch.given, batch.probability, batch.lots, batch.guess
        return CACHE.get((setting, asked), partial(run, batch))

    try:
        for sized in plan.stages(shared if setting else run, work=work):
            yield SizingStage(key, sized) if sized else None
    except WorkerLost:  # It is no answer to the question, so it must not be kept as one.
        raise
    except ValueError as error:
        yield SizingStage(key, str(error))


def _short_sizing(key: Hashable, plan: SizingPlan) -> Sizing | str:
    *_, last = filter(None, _in_stages(key, plan, tally.run, _WORK_AHEAD))
    return last.answer


def _plan_of(frame: QueueFrame) -> SimulationPlan | None:
    """Give the simulation that a frame lacks, if any."""
    if frame.wanted is None:
        return None
    key, plan = frame.wanted
    return SimulationPlan(key, plan.model, partial(_in_stages, key, plan))


def _units_of(trace: Trace, bin_width: str | None) -> Units:
    """Give a measured trace's units.

    A capture's own bin width cannot be overridden, since that would falsify its rate.
    """
    own, given = units_of(trace, None), units_of(trace, bin_width)
    if own.in_bytes and own.seconds and not math.isclose(own.seconds, given.seconds or 0):
        raise ValueError(
            f"This capture was read in bins of {duration(own.seconds)}. Empty the bin width under “Bytes and "
            "seconds”, or read the capture in other bins on the Measure page."
        )
    return given


class QueuePage(Page[QueueFrame]):
    """The Queue tab's controls and layout."""

    options_class = QueueOptions
    plot_names = ("tail", "backlog")
    word_names = ("advice",)
    numbers = {"needed": lambda frame: frame.figures[:1], "this trace": lambda frame: frame.figures[1:2]}

    def build(self) -> tuple[list[Part], list[Any]]:
        self._frames = QueueFrames()
        self._generator_units = _NO_UNITS
        self._simulation = Simulation(self, "Simulating…", tally.run)
        self._controls = {name: self.control(name) for name in (*_STARTS, "rate")}
        sidebar = [
            self.control_with("traffic", self._switch_traffic),
            self.control_with("start", self._carry_over),
            *(self._controls[name] for name in _STARTS),
            self.control("probability"),
            section("Bytes and seconds", side_by_side(self.control("bin_width"), self._controls["rate"])),
        ]
        tail = self.chart("tail", "none", height=screen_share(0.6, above=190), caption_lines=1)
        backlog = self.chart(
            "backlog",
            "none",
            [self.control("window")],
            height=screen_share(0.4, above=190),
            caption_lines=1,
            on_zoom=self.zoom,
        )
        return sidebar, [Form(self.text("advice", "three-lines")), tail, backlog]

    @property
    def uses_generator(self) -> bool:
        return self.options.traffic == "generator"

    def _switch_traffic(self) -> None:
        """Set the generator's bin width and rate aside while a measured trace is in use, and bring them back
        after.
        """
        in_force = {name: getattr(self.options, name) for name in _NO_UNITS}
        is_plain_model = self.options.traffic == "generator" and not isinstance(self.state.model, Twin)
        self.options.param.update(self._generator_units if is_plain_model else _NO_UNITS)
        if self.options.traffic == "measured":
            self._generator_units = in_force

    def _carry_over(self) -> None:
        """Fill the new starting point from the present answer, so that the page goes on with
        the same server.
        """
        if self.frame and not self.problem:
            setattr(self.options, self.options.start, self.frame.starts[self.options.start])

    def live_options(self) -> list[str]:
        return ["utilisation", "probability"] if self.options.start == "utilisation" else ["probability"]

    def prepare(self) -> Job:
        view = self.snapshot()
        for name in _STARTS:
            self._controls[name].visible = name == view.start
        self._controls["rate"].visible = view.traffic == "generator"
        return self._of_generator(view) if view.traffic == "generator" else self._of_measured(view)

    def _of_measured(self, view: Any) -> Job:
        job = self.measured()

        def compute() -> QueueFrame:
            pin = job.compute()
            pin = pin.untreated or pin  # a queue holds traffic, and not its logs
            analysis = self.stages.get("measured analysis", pin, partial(TraceAnalysis, pin.values))
            refuse_no_traffic(analysis.mean, "trace")
            asked = QueueQuestion.of(view, analysis.mean, _units_of(pin.trace, view.bin_width))
            return self._frames.frame(analysis, asked, view.window, pin.script, pin.label)

        return self.frame_job(compute, job.cost, self.measured_key())

    def _of_generator(self, view: Any, in_full: bool = False) -> Job:
        """Give the job for a generator's frame.

        A page with no loop cannot wait for a simulation. It runs a short one at once, unless `in_full`.
        """
        if self.state.model.mean <= 0:
            raise ValueError("A queue needs traffic. Set the mean above 0.")
        model, units = in_units(self.state.model, view.bin_width, view.rate)
        settings = replace(self.state.setting(), model=model)
        asked = QueueQuestion.of(view, model.mean, units)
        make_analysis, cost = self.generated(settings)
        plan = SizingPlan(model, settings.size, asked.given, asked.probability, units, seed_from(SIZING_SEED))
        key = replace(settings, seed=0)._identity(), asked
        hurries = not (in_full or self.loop.route())
        latest = (sharing_key(model) and finished(key)) or self._simulation.latest
        stage = latest if latest and latest.key == key and not hurries else None
        earlier = None if stage else self._earlier_tails(asked)

        def compute() -> QueueFrame:
            answer = stage.answer if stage else None
            if asked.overloads(model.mean):
                answer = overload(model.mean, units)
            elif hurries:
                answer = self.stages.get("sized", key, lambda: _short_sizing(key, plan))
            interim = None
            if answer is None:
                interim = (earlier, EARLIER) if earlier else (plan.first_glance(), FIRST_FEW)
            frame = self._frames.frame(
                make_analysis(), asked, view.window, settings._script(), described(settings), answer, interim
            )
            unfinished = answer is None or (isinstance(answer, Sizing) and not answer.final)
            return replace(frame, wanted=(key, plan) if unfinished else None)

        return self.frame_job(
            compute, 2 * cost + hurries * _WORK_AHEAD, settings._sharing_key(), (stage, earlier, hurries)
        )

    def _earlier_tails(self, asked: QueueQuestion) -> Tails | None:
        """Give the tail of many traces that is in view, if it can stay there for this question."""
        frame = self.frame
        if not frame or (frame.asked.sought, frame.asked.units) != (asked.sought, asked.units):
            return None
        return frame.many

    def after_paint(self, frame: QueueFrame) -> None:
        self._simulation.follow(_plan_of(frame))

    def final_frame(self) -> QueueFrame:
        if self.options.traffic != "generator":
            return self.frame_ahead()
        frame: QueueFrame = self._of_generator(self.snapshot(), in_full=True).result()
        if plan := _plan_of(frame):
            self._simulation.run_to_the_end(plan)
            return self._of_generator(self.snapshot(), in_full=True).result()
        return frame

    def exported(self) -> Contents:
        if self.frame and self.frame.wanted and not self.problem:
            raise ValueError("The simulation is still running. Save the page when it has ended.")
        return super().exported()
