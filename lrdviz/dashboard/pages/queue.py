"""Feed a trace to a server, and size its buffer."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from lrdviz.analysis import zooms
from lrdviz.analysis.subject import Subject
from lrdviz.dashboard.pages.base import Page
from lrdviz.dashboard.pages.views.board import Frame, clipped
from lrdviz.dashboard.runtime.jobs import Job
from lrdviz.dashboard.widgets.form import Form, screen_share
from lrdviz.dashboard.widgets.parts import Part, section
from lrdviz.messages import number
from lrdviz.plots import traffic
from lrdviz.plots.chart import STYLES
from lrdviz.plots.linked import traces
from lrdviz.plots.words import (
    Figure,
    Paragraph,
    Readout,
)
from lrdviz.settings.python import Script
from lrdviz.traffic.queueing import BufferAdvice, Queue, norros_tail, queue


@dataclass(eq=False, kw_only=True)
class QueueFrame(Frame):
    buffers: dict[str, BufferAdvice]


class QueuePage(Page[QueueFrame]):
    key = "queue"
    uses_generator = True

    def build(self) -> tuple[list[Part], list[Any]]:
        sidebar = [
            *map(self.control, ("traffic", "utilisation", "probability")),
            section("Zoom by number", self.control("window")),
        ]
        backlog = self.chart("backlog", "none", height=screen_share(0.42), caption_lines=1, on_zoom=self.zoom)
        tail = self.chart("tail", "none", height=screen_share(0.53), caption_lines=1)
        return sidebar, [Form(self.text("advice", "two-lines")), backlog, tail]

    def live_options(self) -> list[str]:
        return ["utilisation", "probability"]

    def prepare(self) -> Job:
        view, measured = self.snapshot(), self.state.measured
        if view.traffic == "generator":
            if self.state.model.mean <= 0:
                raise ValueError("A queue needs traffic. Set the mean above 0.")
            settings = self.state.setting()
            (make_subject, cost), script = self.generated(settings), settings.script()
        elif measured is None or measured.values is None:
            raise ValueError(
                "No trace has been measured yet. Open the Measure page first, or use the generator."
            )
        else:
            script = Script().extend(measured.script)
            make_subject = partial(self.stages.get, "measured", measured, partial(Subject, measured.values))
            cost = measured.values.size
        script.add(
            f"for traffic in (x, np.random.default_rng({zooms.SHUFFLE_SEED}).permutation(x)):",
            f"    queue = lrdviz.queue(traffic, utilisation={view.utilisation})",
            f"    print(queue.rate, queue.buffer_for({view.probability}))",
            imports=["import numpy as np"],
        )
        return Job(lambda: self._frame(make_subject(), view, str(script)), 2 * cost)

    def _frame(self, subject: Subject, view: Any, code: str) -> QueueFrame:
        stage, size = self.stages.get, subject.values.size
        shuffled_values = stage("shuffled", subject, lambda: zooms.shuffled(subject.values))
        load = (subject, view.utilisation)
        real, shuffled = stage(
            "queues",
            load,
            lambda: [queue(each, view.utilisation) for each in (subject.values, shuffled_values)],
        )
        drawn = [
            (traces.Shown(real.backlog), STYLES["sample"], "this trace"),
            (traces.Shown(shuffled.backlog), STYLES["other"], "shuffled"),
        ]
        caption = "Long bursts build long queues, and shuffling breaks them up."
        backlog = traces.chart(drawn, clipped(view.window, size, 8), spikes=True)
        backlog = replace(backlog, title="Queue over time", caption=caption, hint="Scroll to zoom.")
        backlog = replace(backlog, y=replace(backlog.y, label="waiting"), legend="top_left")
        frame = stage("tail", (load, view.probability), lambda: _tail(subject, real, shuffled, view))
        return replace(frame, charts={"backlog": backlog, **frame.charts}, code=code)


def _tail(subject: Subject, real: Queue, shuffled: Queue, view: Any) -> QueueFrame:
    hurst, variance = subject.reference
    levels = traffic.tail_levels(real.backlog, real.rate)
    tails = [
        (real.tail(levels), replace(STYLES["sample"], width=2), "this trace"),
        (shuffled.tail(levels), STYLES["other"], "shuffled"),
        (
            norros_tail(levels, hurst, real.rate * (1 - view.utilisation), variance),
            STYLES["fgn"],
            "Norros's approximation",
        ),
    ]
    advice = {
        "this trace": real.buffer_for(view.probability),
        "shuffled": shuffled.buffer_for(view.probability),
    }
    figures = [
        Figure(f"Buffer, {label}", number(each.buffer) if each.reliable else "?")
        for label, each in advice.items()
    ]
    figures.append(Figure("Server rate", number(real.rate), "a sample"))
    negative = np.mean(subject.values < 0)
    if negative >= 0.005:
        remark = f" {negative:.0%} of the samples are negative, and count as extra service."
    else:
        remark = ""
    own = advice["this trace"]
    frame = QueueFrame(buffers=advice)
    frame.charts["tail"] = traffic.tail_chart(levels, tails, view.probability, 1 / subject.values.size)
    frame.words["advice"] = [Readout(figures), Paragraph(f"{own}{remark}", "" if own.reliable else "warning")]
    return frame
