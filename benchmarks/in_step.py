"""A class that does the same thing at the same moment, beside one visitor who does it alone."""

import asyncio
import signal
import time
from contextlib import asynccontextmanager, suppress
from functools import partial

import numpy as np
import psutil
from servers import server
from timing import table
from visitors import Visitor

from lrdviz.dashboard.lessons.course import lessons

CLASS, CROWD = 30, 24
# Seconds for reading a step. To save time, they go on before the longest once the server is idle.
SHORTEST_READING, READING = 2, 30
_QUIET, _GLANCE = 0.1, 0.4  # a share of one core, over so many seconds
_A_SIMULATION = 0.5  # seconds of the workers' time, from which a step counts as having one


class Meter:
    """The processor time of a server, and of its workers."""

    def __init__(self, process):
        self.process, self._workers = process, {}

    def workers(self):
        for child in self.process.children():
            with suppress(psutil.Error):
                self._workers[child.pid] = sum(child.cpu_times()[:2])
        return sum(self._workers.values())

    def total(self):
        return sum(self.process.cpu_times()[:2]) + self.workers()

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
        logged = log.read_text().partition("Interrupted")[0]  # Bokeh may log Ctrl-C as a fault.
        assert "Traceback" not in logged, logged
        for visitor in visitors:
            visitor.leave()


async def slowest(visitors, act, answered):
    """All act at once. Returns the seconds until the last has the whole answer."""
    began = time.perf_counter()
    for visitor in visitors:
        act(visitor)
    await asyncio.gather(*(each.until(partial(answered, each)) for each in visitors))
    return time.perf_counter() - began


def pressing(label):
    return partial(Visitor.use, label=label)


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
                    await slowest(visitors, pressing(label), lambda each: each.shows("Predict."))
                    await meter.quiet()
                    label = step.prediction.choices[0]
                name, before = f"{lesson.key}.{number}", meter.workers()
                waited = await slowest(visitors, pressing(label), has_reached(name))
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


async def unprepared(count, query, act, answered):
    """The seconds until the slowest answer, the workers' seconds, and all of the server's."""
    async with room(count, query) as (visitors, _, meter):
        workers, total = meter.workers(), meter.total()
        waited = await slowest(visitors, act, answered)
        return waited, meter.workers() - workers, meter.total() - total


def simulations():
    scenes = {
        "choose the queue lesson": (
            "lesson=chance.1",
            lambda each: each.choose("Lesson", "queue"),
            has_reached("queue.1"),
        ),
        "choose a Pareto marginal": (
            "mean=1",
            lambda each: each.choose("Marginal", "areto"),
            lambda each: each.link.get("marginal") == "pareto" and not each.is_waiting,
        ),
    }
    rows = []
    for name, scene in scenes.items():
        alone, together = (asyncio.run(unprepared(count, *scene)) for count in (1, CLASS))
        pairs = zip(alone, together, strict=True)
        rows.append([name, *(f"{one:.1f}, {many:.1f}: {many / one:.2f}" for one, many in pairs)])
    table([f"alone, and {CLASS} at once", "slowest answer, s", "workers' time, s", "all the time, s"], rows)


async def moves_during(mover, crowd_is_done, rng):
    """Seconds for each move of a slider, until the crowd has its answers."""
    times = []
    while not (times and crowd_is_done()):
        times.append(await mover.move(round(rng.uniform(0.1, 0.9), 3) + rng.uniform(0, 1e-4)))
        await asyncio.sleep(0.1)
    return times


def export(label):
    def act(visitor):
        visitor.files = 0
        visitor.use(label)

    return act, lambda visitor: visitor.files


async def beside_a_crowd(query, act, answered):
    """One visitor moves a slider while a crowd acts. Each has its own seed, so they share no result."""
    rng = np.random.default_rng(1)
    async with room(1) as ((mover,), port, meter):
        crowd = await asyncio.gather(*(Visitor.join(port, f"{query}&seed={seed}") for seed in range(CROWD)))
        for visitor in crowd:
            visitor.open("Share and keep")
        await asyncio.sleep(READING)
        await meter.quiet()
        end = time.monotonic() + 5
        alone = np.median((await moves_during(mover, lambda: time.monotonic() > end, rng))[1:])
        busy = asyncio.create_task(slowest(crowd, act, answered))
        times = await moves_during(mover, busy.done, rng)
    ratios = np.median(times) / alone, np.quantile(times, 0.95) / alone, max(times) / alone
    return f"{busy.result():.1f}", f"{1000 * alone:.0f}", len(times), *(f"{each:.2f}" for each in ratios)


def sliders():
    scenes = {
        "save a PDF": ("", *export("Save PDF")),
        "save the page as HTML": ("", *export("Save as HTML")),
        "ask for an exact surface of 512²": (
            "page=surfaces&surfaces.side=64",
            lambda each: each.type("Side", "512"),
            lambda each: each.link.get("surfaces.side") == "512",
        ),
    }
    table(
        [f"while {CROWD} others", "for, s", "a lone move, ms", "moves", "median over it", "95%", "slowest"],
        [[name, *asyncio.run(beside_a_crowd(*scene))] for name, scene in scenes.items()],
    )


def long_trace(seed):
    """A page whose length, once it is raised, takes a quarter of a minute."""
    return f"generator=micropulses&epsilon=0.092&size=1024&seed={seed}"


def lengthen(visitor):
    visitor.type("Length", str(2**22))


async def small_upload():
    """Seconds for 1,500 rows alone, and behind two long traces."""
    rng, times = np.random.default_rng(1), []
    async with room(1, "page=measure") as ((visitor,), port, _):
        others = [await Visitor.join(port, long_trace(seed)) for seed in (1, 2)]
        for name in ("first.csv", "alone.csv", "behind.csv"):
            if name == "behind.csv":
                for other in others:
                    lengthen(other)
                await asyncio.sleep(1)
            rows = "\n".join(map(str, rng.standard_normal(1500))).encode()
            began = time.perf_counter()
            await visitor.upload("Drop or choose a file", name, rows)
            await visitor.until(partial(visitor.shows, name))
            times.append(time.perf_counter() - began)
    print(
        "A file of 1,500 rows takes {:.2f} s alone, and {:.2f} s behind two long traces.\n".format(*times[1:])
    )


async def moving_on(others):
    """Seconds for the whole job, and until the server is idle once its visitor has moved on in each way."""
    async with room(others) as (_, port, meter):
        await asyncio.sleep(READING)
        visitor = await Visitor.join(port, long_trace(0))
        times = [await slowest([visitor], lengthen, lambda each: each.link.get("size") == str(2**22))]
        visitor.leave()

        async def started(seed):
            visitor = await Visitor.join(port, f"{long_trace(seed)}&page=measure")
            visitor.use("Explore")  # Now both tabs are built, and only the unwanted work is timed.
            await visitor.until(lambda: visitor.shows("Target H"))
            lengthen(visitor)
            await asyncio.sleep(times[0] / 3)
            return visitor

        ways = (lambda each: each.type("Length", "256"), pressing("Measure"), Visitor.leave)
        for seed, move_on in enumerate(ways, 1):
            move_on(visitor := await started(seed))
            times.append(await meter.quiet(glance=0.1))
            visitor.leave()
        await started(len(ways) + 1)
        began = time.monotonic()
        meter.process.send_signal(signal.SIGINT)
        while meter.process.status() != psutil.STATUS_ZOMBIE:
            await asyncio.sleep(0.02)
        times.append(time.monotonic() - began)
    return [f"{each:.2f}" for each in times]


def unwanted_work():
    signal.signal(signal.SIGINT, signal.default_int_handler)  # or a background run's servers ignore it
    table(
        ["seconds", "the job", "after a new setting", "another tab", "a closed tab", "Ctrl-C, to the exit"],
        [[name, *asyncio.run(moving_on(others))] for name, others in (("alone", 0), ("in a class", 10))],
    )


async def memory():
    """Megabytes before a crowd comes for a large surface each, while it is there, and once it has left."""
    options = "--unused-session-lifetime", "20000", "--check-unused-sessions", "1000"
    async with room(1, "page=surfaces", options) as (_, port, meter):

        def held():
            workers = sum(each.memory_info().rss for each in meter.process.children())
            return [f"{size / 10**6:,.0f}" for size in (meter.process.memory_info().rss, workers)]

        rows = [["before", *held()]]
        queries = (f"marginal=lognormal&mean=1&surfaces.side=512&seed={seed}" for seed in range(CROWD))
        crowd = await asyncio.gather(*(Visitor.join(port, query) for query in queries))
        await meter.quiet()
        await slowest(crowd, pressing("Surfaces"), lambda each: each.link.get("page") == "surfaces")
        await meter.quiet()
        rows.append([f"with {CROWD} on Surfaces", *held()])
        for visitor in crowd:
            visitor.leave()
        await asyncio.sleep(60)
        rows.append(["a minute after they left", *held()])
    table(["memory, MB", "the server", "its workers"], rows)


def main():
    the_course()
    simulations()
    sliders()
    asyncio.run(small_upload())
    unwanted_work()
    asyncio.run(memory())
