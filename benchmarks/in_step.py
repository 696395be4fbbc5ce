"""A class that does the same thing at the same moment, beside one visitor who does it alone."""

import asyncio
import time
from contextlib import asynccontextmanager, suppress

import numpy as np
import psutil
from servers import server
from timing import table
from visitors import Visitor

from lrdviz.dashboard.lessons.course import lessons

CLASS = 30
# Seconds for reading a step. To save time, they go on before the longest once the server is idle.
SHORTEST_READING, READING = 2, 30
_QUIET, _GLANCE = 0.1, 0.4  # a share of one core, over so many seconds
_A_SIMULATION = 0.5  # seconds of the workers' time, from which a step counts as having one


class Meter:
    """The processor time of a server, and of its workers."""

    def __init__(self, process):
        self._process, self._workers = process, {}

    def workers(self):
        for child in self._process.children():
            with suppress(psutil.Error):
                self._workers[child.pid] = sum(child.cpu_times()[:2])
        return sum(self._workers.values())

    def total(self):
        return sum(self._process.cpu_times()[:2]) + self.workers()

    async def quiet(self, patience=READING, glance=_GLANCE):
        """Waits until the server is idle, and returns the seconds until it last was not."""
        began = time.monotonic()
        while time.monotonic() - began < patience:
            before = self.total()
            await asyncio.sleep(glance)
            if self.total() - before < _QUIET * glance:
                break
        return max(time.monotonic() - began - glance, 0)


@asynccontextmanager
async def room(count, query="", options=()):
    """Yields so many visitors on a fresh server, its port and its meter."""
    with server("--warm", *options) as (port, process, log):
        visitors = await asyncio.gather(*(Visitor.join(port, query) for _ in range(count)))
        meter = Meter(process)
        await meter.quiet(60)
        yield visitors, port, meter
        assert "Traceback" not in log.read_text(), log.read_text()
        for visitor in visitors:
            visitor.leave()


async def slowest(visitors, label, answered, value=None):
    """All use one control at once. Returns the seconds until the last has the whole answer."""
    began = time.perf_counter()
    for visitor in visitors:
        visitor.use(label, value)
    await asyncio.gather(*(each.until(lambda each=each: answered(each)) for each in visitors))
    return time.perf_counter() - began


def has_reached(name):
    return lambda visitor: visitor.link.get("lesson") == name and not visitor.is_waiting


async def play_the_course(count):
    """By step: the seconds until the slowest answer, and the workers' seconds until the next press."""
    found, label = {}, "Lessons"
    async with room(count) as (visitors, _, meter):
        await asyncio.sleep(READING)  # The lecturer is still talking.
        for lesson in lessons():
            for number, step in enumerate(lesson.steps, 1):
                if step.prediction:
                    await slowest(visitors, label, lambda each: each.shows("Predict."))
                    await meter.quiet()
                    label = step.prediction.choices[0]
                name, before = f"{lesson.key}.{number}", meter.workers()
                waited = await slowest(visitors, label, has_reached(name))
                await asyncio.sleep(SHORTEST_READING)
                await meter.quiet(READING - SHORTEST_READING)
                found[name] = waited, meter.workers() - before
                label = "Next"
            label = "Next lesson"
    return found


def the_course():
    alone, together = (asyncio.run(play_the_course(count)) for count in (1, CLASS))
    waits = {name: (alone[name][0], together[name][0]) for name in alone}
    shares = {name: many / max(3 * one, 1) for name, (one, many) in waits.items()}
    worst = sorted(shares, key=shares.get)[-5:]
    table(
        ["the five worst steps", "alone, s", f"the slowest of {CLASS}, s", "of three times alone, or 1 s"],
        [[name, *(f"{each:.2f}" for each in waits[name]), f"{shares[name]:.0%}"] for name in worst],
    )
    medians = np.median(list(waits.values()), axis=0)
    print(
        f"{sum(share <= 1 for share in shares.values())} of {len(shares)} steps are within that.",
        f"The median step takes {medians[0]:.2f} s alone, and {medians[1]:.2f} s for the slowest.\n",
    )
    costs = {name: (alone[name][1], together[name][1]) for name in alone if alone[name][1] > _A_SIMULATION}
    table(
        ["simulated during", "the workers' time alone, s", f"for {CLASS}, s", "ratio"],
        [[name, f"{one:.1f}", f"{many:.1f}", f"{many / one:.2f}"] for name, (one, many) in costs.items()],
    )
    return waits
