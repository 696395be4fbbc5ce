"""What the Queue tab computes: one trace's queue, its tail beside that of many traces, and the advice."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lrdviz.arrays import Array, clipped
from lrdviz.cache import StageCache
from lrdviz.dashboard.board.board import Frame
from lrdviz.exploration import zooms
from lrdviz.exploration.trace_analysis import TraceAnalysis
from lrdviz.messages import percent
from lrdviz.plots import traffic
from lrdviz.plots.chart import STYLES, Chart
from lrdviz.plots.linked import traces
from lrdviz.plots.words import Block, Figure, Paragraph, Readout
from lrdviz.settings.python import Script
from lrdviz.traces.timeline import duration
from lrdviz.traffic.needs import Given, GivenBuffer, GivenCapacity, answer_from
from lrdviz.traffic.queueing import BufferAdvice, Queue, capacity_at, norros_tail, share_above
from lrdviz.traffic.sizing.plan import SizingPlan
from lrdviz.traffic.sizing.result import Sizing, Tails
from lrdviz.traffic.units import Units

SIZING_SEED = 1
UTILISATION_BOUNDS = (0.05, 0.99)
# Until a simulation has an answer, one of these curves stands in for its tail.
EARLIER, FIRST_FEW = "all traces, before this change", "the first few traces"
Interim = tuple[Tails | None, str]  # the curve, and its name


@dataclass(frozen=True)
class QueueQuestion:
    """What the visitor asks: the buffer for a given capacity, or the capacity for a given buffer."""

    given: Given
    probability: float
    units: Units
    start: str  # The name of the option that is given.
    typed: Any  # Its value, as it was typed.

    @classmethod
    def of(cls, view: Any, mean: float, units: Units) -> "QueueQuestion":
        typed = getattr(view, view.start)
        given: Given
        if view.start == "buffer":
            given = GivenBuffer(*units.buffer_from(typed))
        elif view.start == "capacity":
            given = GivenCapacity(capacity_at(mean, None, typed, units))
        else:
            given = GivenCapacity(capacity_at(mean, typed, None, units))
        return cls(given, view.probability, units, view.start, typed)

    def overloads(self, mean: float) -> bool:
        return isinstance(self.given, GivenCapacity) and self.given.capacity <= mean

    @property
    def sought(self) -> str:
        return "Capacity" if self.start == "buffer" else "Buffer"

    def shown(self, answer: float, fewer: int = 0) -> str:
        """Write an answer in its units, with so many digits fewer than usual."""
        if self.start == "buffer":
            return self.units.rate(answer, 4 - fewer)
        return self.units.amount(answer, 3 - fewer)


@dataclass(eq=False, kw_only=True)
class QueueFrame(Frame):
    asked: QueueQuestion
    buffers: dict[str, BufferAdvice]
    starts: dict[str, Any]  # The answer as a utilisation, a capacity and a buffer.
    sized: Sizing | None = None
    many: Tails | None = None  # The last tail that a simulation gave, perhaps for an earlier setting.
    wanted: tuple[Any, SizingPlan] | None = None  # A simulation that has not ended yet.

    @property
    def figures(self) -> Sequence[Figure]:
        """The row of figures that heads the advice."""
        return next(block.figures for block in self.words["advice"] if isinstance(block, Readout))


@dataclass(frozen=True, eq=False)
class ServedTrace:
    """One trace's queue, at the capacity that is given or at the one that this trace needs."""

    queue: Queue
    needs: Array
    advice: BufferAdvice

    @classmethod
    def of(cls, values: Array, asked: QueueQuestion) -> "ServedTrace":
        if isinstance(asked.given, GivenCapacity):
            queue = Queue.of(values, asked.given.capacity, asked.units)
            return cls(queue, queue.backlog, queue.buffer_for(asked.probability))
        needs = asked.given.needs(np.ascontiguousarray(values)[None])[0]
        queue = Queue.of(values, answer_from(needs, asked.probability), asked.units)
        return cls(queue, needs, queue.buffer_for(asked.probability))

    def figure(self, label: str, asked: QueueQuestion, remark: str = "") -> Figure:
        return Figure(
            label, asked.shown(self.queue.rate if asked.start == "buffer" else self.advice.buffer), remark
        )


class QueueFrames:
    """Computes what the Queue tab shows, and keeps the stages that a change does not affect."""

    def __init__(self) -> None:
        self._stages = StageCache()

    def frame(
        self,
        analysis: TraceAnalysis,
        asked: QueueQuestion,
        window: Any,
        script: Script,
        source: str,
        answer: Sizing | str | None = None,
        interim: Interim | None = None,
    ) -> QueueFrame:
        """Compute one frame.

        `answer` comes from many traces, or says why there is none. It is None until it arrives,
        and the `interim` curve is drawn meanwhile.
        """
        stage = self._stages.get
        mixed = stage("shuffled", analysis, lambda: zooms.shuffled(analysis.values))
        own, shuffled = stage(
            "served",
            (analysis, asked),
            lambda: [ServedTrace.of(each, asked) for each in (analysis.values, mixed)],
        )
        sized = answer if isinstance(answer, Sizing) else None
        frame = QueueFrame(
            asked=asked,
            buffers={"this trace": own.advice, "shuffled": shuffled.advice},
            starts=_starts(analysis.mean, own, asked, sized),
            sized=sized,
            source=source,
        )
        if sized:
            frame.many = sized.tails
        elif interim and interim[1] == EARLIER:
            frame.many = interim[0]
        frame.charts["tail"] = stage(
            "tail", (own, sized, interim), lambda: _tail_chart(analysis, own, shuffled, asked, sized, interim)
        )
        frame.charts["backlog"] = stage(
            "backlog", (own, window), lambda: _backlog_chart(own.queue, shuffled.queue, window)
        )
        if analysis.theory:
            frame.words["advice"] = _model_words(analysis, own, shuffled, asked, answer)
        else:
            frame.words["advice"] = stage(
                "words", own, lambda: _trace_words(analysis, own, shuffled, asked, source)
            )
        frame.code = str(Script().extend(script).extend(_code(analysis, own, asked, sized)))
        return frame


def overload(mean: float, units: Units) -> str:
    """Explain why a capacity that is not above the mean has no buffer."""
    return (
        f"A capacity that is not above the mean traffic of {units.rate(mean)} serves for a while only. "
        "Over a longer time its queue grows without end, whatever the buffer."
    )


def _starts(mean: float, own: ServedTrace, asked: QueueQuestion, sized: Sizing | None) -> dict[str, Any]:
    """Express the answer as each starting point.

    Until many traces have answered, this trace's answer is used.
    """
    capacity, buffer = own.queue.rate, own.advice.buffer
    if sized and sized.reliable:
        capacity, buffer = sized.capacity, sized.buffer
    capacity = capacity or mean  # A buffer that holds the whole trace needs no server at all.
    return {
        "utilisation": float(np.clip(round(mean / capacity, 4), *UTILISATION_BOUNDS)),
        "capacity": asked.units.rate(capacity),
        "buffer": asked.units.amount(buffer),
    }


def _tail_chart(
    analysis: TraceAnalysis,
    own: ServedTrace,
    shuffled: ServedTrace,
    asked: QueueQuestion,
    sized: Sizing | None,
    interim: Interim | None,
) -> Chart:
    """Draw the queue's tail for this trace and its shuffled copy, and for many traces once they are sized."""
    of_buffer = isinstance(asked.given, GivenCapacity)
    hurst, variance = analysis.reference
    many = sized.tails if sized else None
    stand_in, name = interim or (None, "")
    top = max([float(own.needs.max()), *(each.top for each in (many, stand_in) if each)])
    if of_buffer:
        levels = traffic.buffer_levels(np.sqrt(variance), top)
        norros = norros_tail(levels, hurst, max(own.queue.rate - analysis.mean, 0), variance)
    else:
        lowest = min(analysis.mean, 0.95 * own.queue.rate, 0.95 * shuffled.queue.rate)
        levels = traffic.capacity_levels(lowest, np.sqrt(variance), max(top, analysis.mean))
        norros = None
    tails = share_above(own.needs, levels), share_above(shuffled.needs, levels)
    rarest = max(1 / analysis.values.size, asked.probability / 1000)
    return traffic.tail_chart(
        levels, *tails, norros, many, asked.probability, rarest, asked.units, stand_in, name
    )


def _backlog_chart(own: Queue, shuffled: Queue, window: Any) -> Chart:
    """Draw the backlog over time, for this trace and its shuffled copy."""
    drawn = [
        (traces.ShownTrace(own.backlog), STYLES["sample"], "this trace"),
        (traces.ShownTrace(shuffled.backlog), STYLES["other"], "shuffled"),
    ]
    chart = traces.chart(drawn, clipped(window, own.backlog.size), spikes=True)
    return replace(
        chart,
        title="This trace's queue",
        caption="Long bursts build long queues, and shuffling breaks them up.",
        hint="Scroll to zoom.",
        y=replace(chart.y, label="bytes waiting" if own.units.in_bytes else "waiting"),
        legend=None,
    )


def _negative_remark(analysis: TraceAnalysis) -> str:
    negative = np.mean(analysis.values < 0)
    return f" {negative:.0%} of the samples are negative, and count as service." if negative >= 0.005 else ""


def _model_words(
    analysis: TraceAnalysis,
    own: ServedTrace,
    shuffled: ServedTrace,
    asked: QueueQuestion,
    answer: Sizing | str | None,
) -> list[Block]:
    """Write the advice for a generator, which many traces can size."""
    spread = ""
    if isinstance(answer, Sizing) and answer.reliable:
        value = asked.shown(answer.capacity if asked.start == "buffer" else answer.buffer)
        ends = (asked.shown(end, fewer=1) for end in answer.tails.singles)
        spread = "90% of traces say {} to {}".format(*ends)
        sentence = Paragraph(answer.summary + _negative_remark(analysis))
        least = min(answer.tails.singles[0], own.queue.rate, shuffled.queue.rate)
        if asked.start == "buffer" and least <= analysis.mean:
            remark = (
                f" One trace needs less than the mean, {asked.shown(analysis.mean)}, only because it ends."
            )
            sentence = replace(sentence, text=sentence.text + remark)
    elif answer is None or (isinstance(answer, Sizing) and not answer.final):
        value = "…"
        sentence = Paragraph(
            "One trace cannot size a queue under long memory, so many are being run.", "quiet"
        )
    else:
        value = "?"
        sentence = Paragraph(answer if isinstance(answer, str) else answer.summary, "warning")
    beside = own.figure("This trace alone", asked, spread), shuffled.figure("Shuffled", asked)
    return [Readout([Figure(f"{asked.sought} needed", value), *beside]), sentence]


def _trace_words(
    analysis: TraceAnalysis, own: ServedTrace, shuffled: ServedTrace, asked: QueueQuestion, source: str
) -> list[Block]:
    """Write the advice for one measured trace."""
    queue, advice = own.queue, own.advice
    figures = [own.figure(f"{asked.sought}, this trace", asked), shuffled.figure("Shuffled", asked)]
    bins = f", in bins of {duration(asked.units.seconds)}" if asked.units.seconds else ""
    traffic = f"The traffic is {source}{bins}, with a mean of {asked.units.served(analysis.mean)}."
    served = f"{traffic} It is served at {asked.units.served(queue.rate)}"
    too_slow = overload(analysis.mean, asked.units) if queue.rate <= analysis.mean else ""
    loss = f", and a finite buffer of that size loses {percent(queue.loss(advice.buffer))} of it"
    return [
        Readout(figures),
        Paragraph(f"{advice} To size one, load the trace's twin as the generator."),
        Paragraph(f"{served}{loss}.{_negative_remark(analysis)}", "quiet"),
        Paragraph(too_slow, "warning"),
    ]


def _code(analysis: TraceAnalysis, own: ServedTrace, asked: QueueQuestion, sized: Sizing | None) -> Script:
    """Return the Python that reproduces the tab's answer."""
    units, probability = asked.units, asked.probability
    width = f", bin_width={units.seconds!r}" if units.in_bytes else ""
    script = Script()
    if sized:
        name = "size_capacity" if asked.start == "buffer" else "size_buffer"
        arguments = f"{asked.start}={asked.typed!r}, probability={probability}{width}"
        arguments += f", traces={sized.traces}, rng={SIZING_SEED}"
        script.add(
            f"sized = lrdviz.{name}(model, {sized.size}, {arguments})",
            "print(sized.capacity, sized.buffer, *sized.interval, sized.loss)",
        )
    script.add(
        f"for traffic in (x, np.random.default_rng({zooms.SHUFFLE_SEED}).permutation(x)):",
        imports=["import numpy as np"],
    )
    if isinstance(asked.given, GivenCapacity):
        return script.add(
            f"    queue = lrdviz.queue(traffic, capacity={own.queue.rate!r})",
            f"    print(queue.rate, queue.buffer_for({probability}).buffer)",
        )
    width = f", bin_width={units.seconds!r}" if units.seconds else ""
    return script.add(
        f"    capacity = lrdviz.queue(traffic{width}).capacity_for({asked.typed!r}, {probability})",
        "    print(float(capacity))",
    )
