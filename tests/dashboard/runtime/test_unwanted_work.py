"""Which jobs wait for which, and when a job is given up."""

import asyncio
import gzip
import io
import os
import subprocess
import sys
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from helpers import run_on_own_loop

from lrdviz.cache import CACHE
from lrdviz.cancelling import Cancelled, cancelled_if, sleep
from lrdviz.dashboard.runtime import jobs, memory
from lrdviz.dashboard.runtime.jobs import BackgroundTask, Job, JobRunner, revise_cost
from lrdviz.dashboard.runtime.loop import PageLoop
from lrdviz.dashboard.runtime.queues import HEAVY, MODERATE, export_queue, frame_queue
from lrdviz.dashboard.state.sources import Upload
from lrdviz.studies.background import WorkerLost, Workers


async def until(condition):
    async with asyncio.timeout(60):
        while not condition():
            await asyncio.sleep(0.01)


class Page:
    """Its job for the setting "endless" runs until it is cancelled or released."""

    def __init__(self, cost=HEAVY, queue_for=frame_queue):
        self.loop, self.setting, self.release = PageLoop(), "endless", threading.Event()
        self.started, self.cancelled, self.shown = [], [], []
        self.runner = JobRunner(
            self.loop,
            lambda: Job(lambda setting=self.setting: self._compute(setting), cost),
            lambda done: self.shown.append(done.result()),
            lambda: None,
            queue_for,
        )
        self.runner.request()

    def _compute(self, setting):
        self.started.append(setting)
        try:
            while setting == "endless" and not self.release.is_set():
                sleep(0.01)
        except Cancelled:
            self.cancelled.append(setting)
            raise
        return setting

    def change_to(self, setting):
        self.setting = setting
        self.runner.drop()
        self.runner.request()


def test_a_job_is_cancelled_once_its_visitor_rests_on_another_setting():
    async def scene():
        page = Page()
        await until(lambda: page.started)
        page.change_to("other")
        await until(lambda: not page.runner.running)
        return page

    page = run_on_own_loop(scene())
    assert (page.cancelled, page.shown) == (["endless"], ["other"])


@pytest.mark.parametrize("reason", ["a button waits for it", "only a result arrived", "the slider moves"])
def test_a_job_goes_on_while_it_may_be_wanted(reason, monkeypatch):
    monkeypatch.setattr(jobs, "_REST", 600 if reason == "the slider moves" else 0)

    async def scene():
        page = Page()
        await until(lambda: page.started)
        if reason == "a button waits for it":
            page.runner.when_shown(lambda: None)
        if reason != "only a result arrived":
            page.runner.drop()
        page.setting = "other"
        page.runner.request()
        await asyncio.sleep(0.2)
        page.release.set()
        await until(lambda: not page.runner.running)
        return page.shown

    assert run_on_own_loop(scene()) == ["endless", "other"]


def test_a_job_ends_with_its_page_and_with_its_server():
    async def scene():
        closed, stopped = Page(), Page()
        await until(lambda: closed.started and stopped.started)
        closed.loop.close()
        await until(lambda: closed.cancelled)
        assert not stopped.cancelled
        return stopped

    stopped = run_on_own_loop(scene())
    run_on_own_loop(until(lambda: stopped.cancelled))
    assert not stopped.shown


def test_work_stops_while_its_visitor_is_away_and_resumes_on_their_return(monkeypatch):
    away = threading.Event()
    monkeypatch.setattr(PageLoop, "is_away", lambda _: away.is_set())
    monkeypatch.setattr(
        PageLoop, "later", lambda _, __, call: asyncio.get_running_loop().call_later(0.01, call)
    )

    async def scene():
        page, posted = Page(), []

        def simulate(task):
            task.while_present(lambda: task.post(posted.append, page._compute("endless")))

        BackgroundTask(page.loop, simulate, pytest.fail)
        await until(lambda: len(page.started) == 2)
        away.set()
        await until(lambda: len(page.cancelled) == 2)
        page.release.set()
        await asyncio.sleep(0.2)
        assert not page.shown and not posted
        away.clear()
        await until(lambda: page.shown and posted)
        return page.shown + posted

    assert run_on_own_loop(scene()) == ["endless", "endless"]


@pytest.mark.parametrize(
    ("crowd", "passing"),
    [
        ((MODERATE, export_queue), [1, MODERATE, HEAVY]),
        ((MODERATE, frame_queue), [1, HEAVY]),
        ((HEAVY, frame_queue), [1, MODERATE]),
    ],
)
def test_a_crowds_jobs_hold_up_no_other_kind(crowd, passing):
    async def scene():
        pages = [Page(*crowd) for _ in range(24)]
        for cost in passing:
            other = Page(cost)
            other.release.set()
            await until(lambda other=other: other.shown)
        return [page.shown for page in pages]

    assert not any(run_on_own_loop(scene()))


def test_a_job_that_proves_heavy_moves_to_the_heavy_queue():
    async def scene():
        threads, shown = [], []

        def compute():
            threads.append(threading.current_thread().name.partition("_")[0])
            revise_cost(HEAVY)

        JobRunner(PageLoop(), lambda: Job(compute, MODERATE), shown.append, lambda: None).request()
        await until(lambda: shown)
        return threads

    assert run_on_own_loop(scene()) == ["lrdviz-moderate", "lrdviz-heavy"]


def zipped(contents):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("x.csv", contents)
    return file.getvalue()


@pytest.mark.parametrize("pack", [bytes, gzip.compress, zipped])
def test_an_upload_costs_what_it_holds_once_unpacked(pack):
    small, large = (Upload("x", pack(b"1.2345678\n" * rows)).cost for rows in (1500, 200_000))
    assert small < HEAVY <= large


def test_a_damaged_archive_is_left_for_the_reader_to_refuse():
    assert Upload("x", gzip.compress(b"1\n" * 5000)[:30]).cost == Upload("x", b"PK no zip").cost == MODERATE


@pytest.mark.slow
def test_a_worker_drops_a_cancelled_job_and_ends_when_it_is_idle():
    workers, unwanted = Workers(1, 0), threading.Event()
    process = psutil.Process(workers.run(os.getpid))

    def ask():
        with cancelled_if(unwanted.is_set):
            workers.run(sleep, 600)

    with ThreadPoolExecutor(1) as thread:
        asked = thread.submit(ask)
        sleep(0.5)
        assert not workers.stop_if_idle()
        unwanted.set()
    assert isinstance(asked.exception(), Cancelled) and workers.run(os.getpid) == process.pid
    assert workers.stop_if_idle()
    run_on_own_loop(until(lambda: not process.is_running()))
    with pytest.raises(WorkerLost):
        workers.run(os._exit, 1)


@pytest.mark.skipif(not hasattr(os, "sched_setaffinity"), reason="only Linux has affinity")
def test_pools_count_only_the_cores_that_they_may_use():
    script = "import os; os.sched_setaffinity(0, [min(os.sched_getaffinity(0))]); os.cpu_count = lambda: 64\n"
    script += "from lrdviz.studies.background import SLOW_WORKERS, usable_cores\n"
    script += "print(usable_cores(), SLOW_WORKERS._count)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["1", "1"]


@pytest.mark.parametrize(
    ("left", "remain", "is_freed"), [(24, 1, True), (1, 0, True), (1, 1, False), (24, 9, False)]
)
def test_memory_is_given_back_once_most_visitors_have_left(left, remain, is_freed, monkeypatch):
    monkeypatch.setattr(memory, "_PAUSE", 0.01)
    monkeypatch.setattr(memory, "_departures", 0)
    monkeypatch.setattr(memory, "open_pages", lambda: remain)
    CACHE.get("something", lambda: 1)
    for _ in range(left):
        memory.note_departure()
    run_on_own_loop(until(lambda: not memory._is_tidying))
    assert (CACHE.peek("something") is None) == is_freed
