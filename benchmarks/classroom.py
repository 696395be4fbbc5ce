"""A class and a lecture hall on one server on loopback, and its memory as sessions come and go."""

import asyncio
import time

import in_step
import numpy as np
from servers import server
from timing import table
from visitors import Visitor

from lrdviz.studies.background import usable_cores

SECONDS, SESSIONS = 60, 200
PAUSE = (2, 4)  # seconds between one student's moves
GENERATORS = ("circulant", "rmd", "sra", "micropulses")


async def all_join(port, count):
    """The visitors, and the seconds that they took. The last two come for a long trace and a study."""
    queries = [f"generator={GENERATORS[number % len(GENERATORS)]}" for number in range(count - 2)]
    queries += ["size=4194304", "page=study&study.replicates=200&study.size=16384"]
    began = time.monotonic()
    return await asyncio.gather(*(Visitor.join(port, query) for query in queries)), time.monotonic() - began


async def keep_moving(visitor, seed, seconds, pause=PAUSE):
    """Each move is to a new H, so nothing is cached, and waits until the page ends on that value."""
    rng, times, end = np.random.default_rng(seed), [], time.monotonic() + seconds
    await asyncio.sleep(rng.uniform(0, pause[1]))
    while time.monotonic() < end:
        times.append(await visitor.move(round(rng.uniform(0.1, 0.9), 3) + rng.uniform(0, 1e-4)))
        await asyncio.sleep(rng.uniform(*pause))
    return times


async def keep_studying(visitor, seconds):
    count, end = 0, time.monotonic() + seconds
    while time.monotonic() < end:
        visitor.use("Run the study")
        await visitor.until(lambda: not visitor.shows("Done."))
        await visitor.until(lambda: visitor.shows("Done."))
        count += 1
    return count


async def lone_moves(port):
    """Seconds for each, with no one else there."""
    times = []
    for seed, name in enumerate(GENERATORS):
        visitor = await Visitor.join(port, f"generator={name}")
        times += (await keep_moving(visitor, 1000 + seed, 7, pause=(0.3, 0.6)))[1:]
        visitor.leave()
    return times


def comfortable_class(lone_seconds):
    """So many students keep half of the cores busy. docs/serving.md has the reasoning."""
    return int(min(usable_cores(), 4) * np.mean(PAUSE) / (2 * lone_seconds))


async def lesson(count):
    """With no count, as many come as the manual calls comfortable."""
    with server("--warm") as (port, process, log):
        alone = np.median(await lone_moves(port))
        count = count or comfortable_class(alone)
        (*students, heavy, studying), joining = await all_join(port, count)
        slow, studies, *times = await asyncio.gather(
            keep_moving(heavy, 999, SECONDS),
            keep_studying(studying, SECONDS),
            *(keep_moving(each, seed, SECONDS) for seed, each in enumerate(students)),
        )
        times = np.concatenate(times)
        responses = alone, np.median(times), np.quantile(times, 0.95)
        memory = sum(each.memory_info().rss for each in (process, *process.children()))
        lost = sum(each.lost for each in (*students, heavy, studying))
        errors = log.read_text().count("Traceback")
        for visitor in (*students, heavy, studying):
            visitor.leave()
    return {
        "visitors": count,
        "median response over a lone user's": f"{responses[1] / alone:.2f}",
        "alone, in class, 95th percentile, ms": ", ".join(f"{1000 * each:.0f}" for each in responses),
        "moves, and those at 2^22 samples": f"{times.size:,}, {len(slow)}",
        "studies of 1,600 traces": studies,
        "sessions lost, and errors in the log": f"{lost}, {errors}",
        "all joining at once, s": f"{joining:.1f}",
        "memory of all its processes, MB": f"{memory / 10**6:,.0f}",
    }


async def turnover():
    """The moves repeat a few values, so that the bounded cache is full early and only a leak could grow."""
    with server("--warm", "--unused-session-lifetime", "4000", "--check-unused-sessions", "1000") as (
        port,
        process,
        _,
    ):
        sizes = {}
        for number in range(1, SESSIONS + 1):
            visitor = await Visitor.join(port, f"generator={GENERATORS[number % 3]}")
            await visitor.move(0.3 + number % 5 / 10 + 0.01)
            visitor.leave()
            if number % 50 == 0:
                await asyncio.sleep(8)
                sizes[number] = process.memory_info().rss / 10**6
    table(
        ["sessions opened and closed", *sizes],
        [["server's memory, MB", *(f"{size:.0f}" for size in sizes.values())]],
    )


def main():
    plan = {"a class": 30, "comfortable": None, "a hall": 100}
    results = [asyncio.run(lesson(count)) for count in plan.values()]
    table([f"for {SECONDS} s", *plan], [[name, *(each[name] for each in results)] for name in results[0]])
    asyncio.run(turnover())
    in_step.main()
