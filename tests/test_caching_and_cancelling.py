"""Threads share one computation, and unwanted work ends at its next checkpoint."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest

import lrdviz
from lrdviz.cache import ByteCache, StageCache, bytes_held
from lrdviz.cancelling import Cancelled, cancelled_if, checkpoint, sleep
from lrdviz.generators import GENERATORS


def test_the_cache_is_bounded_in_bytes():
    cache = ByteCache(max_bytes=100_000)
    for key in range(50):
        cache.get(key, lambda: {"held": [np.zeros(1000)]})
        assert cache.held <= 100_000
    assert cache.get(49, lambda: None) is not None and cache.get(0, lambda: None) is None


def test_an_array_counts_once_however_it_is_reached():
    array = np.zeros(1000)
    holder = SimpleNamespace(views=[array, array[:3]], file=b"12345")
    holder.itself = holder
    assert bytes_held(holder) == 8005


def test_a_result_too_large_to_keep_is_found_while_someone_holds_it():
    cache = ByteCache(1000, while_in_use=True)
    held = cache.get("map", lambda: np.zeros(10_000))
    assert cache.held == 0 and cache.peek("map") is held
    del held
    assert cache.peek("map") is None


class Crowd:
    """One thread computes a result, and others ask for it while it does."""

    def __init__(self, first_ends_with=None, others=8):
        self.cache, self.computed = ByteCache(10**6), []
        started, waiting = threading.Event(), threading.Semaphore(0)

        def first():
            started.set()
            for _ in range(others):
                assert waiting.acquire(timeout=30)
            if first_ends_with:
                raise first_ends_with
            return self._compute()

        def ask():
            # Each passes one checkpoint as it begins, and a second once it has waited for a while.
            checks = itertools.count()
            with cancelled_if(lambda: next(checks) == 1 and waiting.release()):
                return self.cache.get("key", self._compute)

        with ThreadPoolExecutor(others + 1) as threads:
            self.first = threads.submit(self.cache.get, "key", first)
            started.wait(30)
            self.others = [threads.submit(ask) for _ in range(others)]

    def _compute(self):
        self.computed.append(np.zeros(1))
        return self.computed[-1]


def test_threads_that_ask_at_once_compute_once():
    crowd = Crowd()
    (only,) = crowd.computed
    assert all(each.result() is only for each in (crowd.first, *crowd.others))


@pytest.mark.parametrize("ending", [MemoryError, Cancelled])
def test_one_threads_failing_or_leaving_does_not_take_the_result_from_the_others(ending):
    crowd = Crowd(ending)
    (only,) = crowd.computed
    assert isinstance(crowd.first.exception(), ending) and all(each.result() is only for each in crowd.others)


def test_a_thread_that_waits_for_another_can_be_cancelled():
    cache, started, finish, checks = ByteCache(10**6), threading.Event(), threading.Event(), itertools.count()
    with ThreadPoolExecutor(1) as thread:
        first = thread.submit(cache.get, "key", lambda: started.set() or finish.wait(30))
        started.wait(30)
        with pytest.raises(Cancelled), cancelled_if(lambda: next(checks) > 0):
            cache.get("key", pytest.fail)
        finish.set()
    assert first.result() is True


def test_cancelled_work_keeps_the_stages_that_it_finished():
    stages, done = StageCache(), []
    with pytest.raises(Cancelled), cancelled_if(lambda: bool(done)):
        stages.get("trace", 1, lambda: done.append("trace"))
        stages.get("plots", 1, pytest.fail)
    assert stages.holds("trace", 1) and not stages.holds("plots", 1)


def test_an_outer_condition_holds_inside_an_inner_one_and_neither_outlives_its_block():
    outer = threading.Event()
    with pytest.raises(Cancelled), cancelled_if(outer.is_set), cancelled_if(lambda: False):
        outer.set()
        sleep(30)
    checkpoint()


@pytest.mark.parametrize(
    ("model", "size"),
    [
        (lrdviz.Micropulses(), 2**18),
        (lrdviz.Perlin(fade="quintic"), 2**19),
        (GENERATORS["hosking"](), 2**13),
        (GENERATORS["onoff"](), 2**12),
        (lrdviz.Circulant(marginal="scipy", distribution="t(5)"), 2**19),
    ],
    ids=lambda each: type(each).__name__,
)
def test_a_long_trace_can_be_cancelled_on_its_way(model, size):
    whole, checks = model.sample(size, rng=1), itertools.count()  # Now its caches pass no checkpoints.
    with pytest.raises(Cancelled), cancelled_if(lambda: next(checks) > 3):
        model.sample(size, rng=1)
    assert np.array_equal(model.sample(size, rng=1), whole)
