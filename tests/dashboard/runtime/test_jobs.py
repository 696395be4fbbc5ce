import asyncio
import contextvars
import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import run_on_own_loop

import lrdviz
from lrdviz.dashboard import Explorer
from lrdviz.dashboard.pages.explore import frames as shared_frames
from lrdviz.dashboard.pages.explore.frames import _warm_up
from lrdviz.dashboard.runtime.bridge import steady_limits
from lrdviz.dashboard.runtime.jobs import SHARED_RESULTS, Job, JobRunner
from lrdviz.dashboard.runtime.loop import BUSY_PAGE_COUNT, PageLoop
from lrdviz.dashboard.runtime.queues import HEAVY
from lrdviz.dashboard.widgets.form import Form, batched_changes
from lrdviz.dashboard.widgets.parts import Text
from lrdviz.plots.words import Paragraph
from lrdviz.studies import background
from lrdviz.studies.background import Workers


def test_requests_merge_and_light_work_passes_heavy_work():
    async def scene():
        release, shown, wanted, working = threading.Event(), [], [0], []

        def slow_job():
            value = wanted[0]
            return Job(lambda: release.wait(30) and value, HEAVY)

        slow = JobRunner(
            PageLoop(), slow_job, lambda done: shown.append(done.result()), lambda: working.append(True)
        )
        quick = JobRunner(
            PageLoop(),
            lambda: Job(lambda: "quick", 1),
            lambda done: (shown.append(done.result()), release.set()),
            None,
        )
        for wanted[0] in range(1, 6):
            slow.request()
        quick.request()
        while slow.running:
            await asyncio.sleep(0.01)
        return shown, working

    assert run_on_own_loop(scene()) == (["quick", 1, 5], [True, True])


def test_one_visitors_heavy_jobs_leave_room_for_anothers():
    async def scene():
        greedy, release, shown = PageLoop(), threading.Event(), []

        def runner(loop, name, work):
            return JobRunner(loop, lambda: Job(work, HEAVY), lambda done: shown.append(name), lambda: None)

        runners = [runner(greedy, name, lambda: release.wait(30)) for name in ("first", "older", "newest")]
        other = runner(PageLoop(), "other", lambda: None)
        for each in (*runners, other):
            each.request()
        while any(each.running for each in runners):
            await asyncio.sleep(0.01)
            if not other.running:
                release.set()
        return shown

    assert run_on_own_loop(scene()) == ["other", "first", "newest", "older"]


def test_visitors_share_a_frame_but_only_of_the_very_same_setting(monkeypatch, visitor, another_visitor):
    query, made, sample = {"generator": "sra", "hurst": "0.61803"}, [], lrdviz.Generator.sample
    monkeypatch.setattr(lrdviz.Generator, "sample", lambda *given: made.append(1) or sample(*given))
    visitor.explorer.state.load_query(query)
    another_visitor.explorer.state.load_query(query)
    assert len(made) == 1 and another_visitor.frame.words["readout"] == visitor.frame.words["readout"]
    for other in ({"seed": "2"}, {"explore.fit_range": "2,64"}, {"size": "4096"}, {"variance": "2"}):
        another_visitor.explorer.state.load_query({"generator": "rmd"})
        another_visitor.explorer.state.load_query(query | other)
        assert another_visitor.frame.charts["variance_time"] is not visitor.frame.charts["variance_time"]


def test_axes_stay_still_while_the_data_fits():
    assert steady_limits((0, 10), (1, 8), log=False) == (0, 10)
    assert steady_limits((0, 10), (1, 11), log=False)[1] > 11
    assert steady_limits((1, 1e6), (10, 100), log=True)[1] < 200


@pytest.mark.slow
def test_a_frame_from_a_spare_core_is_the_same_frame(monkeypatch, visitor, another_visitor):
    monkeypatch.setattr(shared_frames, "open_pages", lambda: BUSY_PAGE_COUNT)
    monkeypatch.setattr(shared_frames, "_CORES", 2)
    monkeypatch.setattr(shared_frames, "FRAME_WORKERS", workers := Workers(1, 0, _warm_up))
    visitor.explorer, another_visitor.explorer = Explorer(workers=True), Explorer(workers=True)
    while not workers.warm:
        time.sleep(0.1)
    other = workers.run(os.getpid)
    query = {"marginal": "lognormal", "hurst": "0.7", "explore.row": "3"}
    with monkeypatch.context() as here:
        here.setattr(lrdviz.Generator, "sample", lambda *_, **__: pytest.fail("made in this process"))
        visitor.explorer.state.load_query(query)
    os.kill(other, signal.SIGTERM)
    assert workers.run(os.getpid) != other  # A lost process costs nothing but time.
    assert workers.stop_if_idle() and not workers.warm
    SHARED_RESULTS.clear()
    another_visitor.explorer.state.load_query(query)
    far, near = visitor.explorer._current.exported(), another_visitor.explorer._current.exported()
    assert (
        far.blocks == near.blocks
        and far.code == near.code
        and visitor.frame.linked.wanted.theory.size == 2**16
    )
    for name, chart in near.charts.items():
        for key, layer in chart.layers.items():
            assert all(
                np.allclose(far.charts[name].layers[key].columns[each], values)
                for each, values in layer.columns.items()
            )


def test_a_callback_scheduled_while_changes_are_gathered_still_sends_its_own():
    form = Form(text := Text())
    with batched_changes():
        inherited = contextvars.copy_context()  # as an event loop keeps with each callback
    inherited.run(text.show, Paragraph("later"))
    assert "later" in form.tree


@pytest.mark.parametrize("workers", [False, True])
def test_an_embedded_explorer_starts_no_process_unless_it_is_asked_to(workers, visitor, monkeypatch):
    started = []
    monkeypatch.setattr(Workers, "start", lambda _: started.append(1) or ThreadPoolExecutor(1))
    # A real worker is given this list as it starts, and the thread that stands in for it is not.
    monkeypatch.setattr(background, "_cancelled", [0] * background._NOTICES)
    monkeypatch.setattr(shared_frames, "open_pages", lambda: BUSY_PAGE_COUNT)
    visitor.explorer = Explorer(workers=workers)
    visitor.explorer.state.load_query({"page": "study", "study.replicates": "5"})
    visitor.press("Run the study")
    assert len(visitor.frame.estimates) == 120 and bool(started) == workers
