"""A class and a lecture hall on one server on loopback, and its memory as sessions come and go."""

import asyncio
import os
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import psutil
from chromium import ROOT, free_port, panel_serve, serving
from timing import table
from visitors import Visitor

SECONDS, SESSIONS = 120, 200
TARGETS = {30: 1.5, 100: 5}  # visitors, and their median response over a lone user's
FIRST_RELEASE = "2e593fe"
GENERATORS = ("circulant", "rmd", "sra", "micropulses")


@contextmanager
def server(*options, root=ROOT):
    port, environment = free_port(), {**os.environ, "PYTHONPATH": str(root)}
    with tempfile.TemporaryDirectory() as folder:
        log, command = Path(folder, "log"), panel_serve(port, "apps/explore.py", "--warm", *options)
        with serving(command, port, log, cwd=root, env=environment) as process:
            yield port, psutil.Process(process.pid), log


async def all_join(port, count):
    """The visitors, and the seconds that they took. The last two come for a long trace and a study."""
    queries = [f"generator={GENERATORS[number % len(GENERATORS)]}" for number in range(count - 2)]
    queries += ["size=4194304", "page=study&study.replicates=200&study.size=16384"]
    began = time.monotonic()
    return await asyncio.gather(*(Visitor.join(port, query) for query in queries)), time.monotonic() - began


async def joining_the_first_release(count):
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", FIRST_RELEASE], cwd=ROOT)
        subprocess.run(["tar", "x"], input=archive, cwd=folder, check=True)
        with server(root=folder) as (port, _, _):
            for name in GENERATORS:
                (await Visitor.join(port, f"generator={name}")).leave()
            visitors, seconds = await all_join(port, count)
            for visitor in visitors:
                visitor.leave()
    return seconds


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


async def lesson(count):
    with server() as (port, process, log):
        alone = []
        for seed, name in enumerate(GENERATORS):
            visitor = await Visitor.join(port, f"generator={name}")
            alone += (await keep_moving(visitor, 1000 + seed, 10, pause=(0.5, 1)))[1:]
            visitor.leave()

        (*students, heavy, studying), joining = await all_join(port, count)
        slow, studies, *times = await asyncio.gather(
            keep_moving(heavy, 999, SECONDS),
            keep_studying(studying, SECONDS),
            *(keep_moving(each, seed, SECONDS) for seed, each in enumerate(students)),
        )
        times = np.concatenate(times)
        responses = np.median(alone), np.median(times), np.quantile(times, 0.95)
        memory = sum(each.memory_info().rss for each in (process, *process.children()))
        lost, errors = (
            sum(each.lost for each in (*students, heavy, studying)),
            log.read_text().count("Traceback"),
        )
    before = await joining_the_first_release(count)
    rows = [
        [f"median response over a lone user's (≤ {TARGETS[count]})", f"{responses[1] / responses[0]:.2f}"],
        [
            "alone, in class, 95th percentile in class, ms",
            ", ".join(f"{1000 * each:.0f}" for each in responses),
        ],
        ["moves, and those at 2^22 samples", f"{times.size:,}, {len(slow)}"],
        ["studies of 1,600 traces", studies],
        ["sessions lost, and errors in the log", f"{lost}, {errors}"],
        [f"all joining at once, over {FIRST_RELEASE} (≤ 0.5)", f"{joining / before:.2f}: {joining:.0f} s"],
        ["memory of all its processes, MB", f"{memory / 10**6:,.0f}"],
    ]
    table([f"{count} visitors for {SECONDS} s", ""], rows)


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
    for count in TARGETS:
        asyncio.run(lesson(count))
    asyncio.run(turnover())
