"""Thirty visitors on one server on loopback, and the server's memory as sessions come and go."""

import asyncio
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil
from chromium import free_port, panel_serve, serving
from timing import table
from visitors import Visitor

STUDENTS, SECONDS, SESSIONS = 30, 120, 200
GENERATORS = ("circulant", "rmd", "sra", "micropulses")


@contextmanager
def server(*options):
    port = free_port()
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log")
        with serving(panel_serve(port, "apps/explore.py", "--warm", *options), port, log) as process:
            yield port, psutil.Process(process.pid), log


async def keep_moving(visitor, seed, seconds, pause=(2, 4)):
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


async def lesson():
    with server() as (port, _, log):
        alone = []
        for seed, name in enumerate(GENERATORS):
            visitor = await Visitor.join(port, f"generator={name}")
            alone += (await keep_moving(visitor, 100 + seed, 10, pause=(0.5, 1)))[1:]
            visitor.leave()

        began = time.monotonic()
        queries = [f"generator={GENERATORS[number % len(GENERATORS)]}" for number in range(STUDENTS - 2)]
        queries += ["size=4194304", "page=study&study.replicates=200&study.size=16384"]
        *students, heavy, studying = await asyncio.gather(*(Visitor.join(port, query) for query in queries))
        joining = time.monotonic() - began
        slow, studies, *times = await asyncio.gather(
            keep_moving(heavy, 99, SECONDS),
            keep_studying(studying, SECONDS),
            *(keep_moving(each, seed, SECONDS) for seed, each in enumerate(students)),
        )
        times = np.concatenate(times)
        rows = [
            ["median response, class over lone user (≤ 1.5)", f"{np.median(times) / np.median(alone):.2f}"],
            [
                "median response: alone, in class, 95th percentile in class",
                ", ".join(
                    f"{1000 * each:.0f} ms"
                    for each in (np.median(alone), np.median(times), np.quantile(times, 0.95))
                ),
            ],
            ["moves, each ending on its own value", f"{times.size:,}, and {len(slow)} at 2^22 samples"],
            ["studies of 1,600 traces, one after another", studies],
            ["sessions lost", sum(each.lost for each in (*students, heavy, studying))],
            ["errors in the server's log", log.read_text().count("Traceback")],
            ["all thirty joining at once", f"{joining:.0f} s"],
        ]
    table([f"{STUDENTS} sessions for {SECONDS} s", ""], rows)


async def turnover():
    """The moves repeat a few values, so that the bounded cache is full early and only a leak could grow."""
    with server("--unused-session-lifetime", "4000", "--check-unused-sessions", "1000") as (port, process, _):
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
    asyncio.run(lesson())
    asyncio.run(turnover())
