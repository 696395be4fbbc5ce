import asyncio
import threading

import numpy as np

from lrdviz.cache import ByteCache
from lrdviz.dashboard.runtime.bridge import steady
from lrdviz.dashboard.runtime.jobs import HEAVY, Job, JobRunner
from lrdviz.dashboard.runtime.loop import PageLoop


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

    results = []
    thread = threading.Thread(target=lambda: results.append(asyncio.run(scene())))  # a loop of its own
    thread.start()
    thread.join()
    assert results == [(["quick", 1, 5], [True, True])]


def test_axes_stay_still_while_the_data_fits():
    assert steady((0, 10), (1, 8), log=False) == (0, 10)
    assert steady((0, 10), (1, 11), log=False)[1] > 11
    assert steady((1, 1e6), (10, 100), log=True)[1] < 200


def test_the_cache_is_bounded_in_bytes():
    cache = ByteCache(max_bytes=100_000)
    for key in range(50):
        cache.get(key, lambda: {"held": [np.zeros(1000)]})
        assert cache.held <= 100_000
    assert cache.get(49, lambda: None) is not None and cache.get(0, lambda: None) is None
