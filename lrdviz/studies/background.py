"""Worker processes for slow jobs.

All of a server's visitors share them. They run at low priority, so that sliders stay quick.
"""

import ast
import itertools
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from lrdviz.cancelling import Cancelled, cancelled_if, present_condition, wait_for

Result = TypeVar("Result")
_IDLE = 19  # the niceness of a process that takes only what the others leave
_NOTICES = 256  # places in the list of cancelled jobs, which is far more than can be under way
_cancelled: Any = None  # In a worker, that list. It is in memory that the server shares.
_in_turn = ThreadPoolExecutor(1, "lrdviz-background")  # a lock would not serve in order


class UnguardedScript(ValueError, BrokenProcessPool):
    """The main script lacks a `__main__` guard, so worker processes cannot start."""


class WorkerLost(ValueError):
    """A worker process died before it finished its job."""


def usable_cores() -> int:
    """Count the cores that this process may run on. `taskset` or a container may allow fewer than exist."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _refuse_unguarded_script() -> None:
    """Raise UnguardedScript if the main script never tests `__main__`.

    A new worker process imports the main script, and would run all of it again.
    """
    main = sys.modules["__main__"]
    if main.__spec__ and main.__spec__.name.endswith("__main__"):  # a package's is never imported again
        return
    try:
        script = Path(main.__file__ or "")
        tests = [node.test for node in ast.walk(ast.parse(script.read_bytes())) if isinstance(node, ast.If)]
    except (AttributeError, OSError, SyntaxError, ValueError):  # a prompt, a notebook or a frozen program
        return
    if not any("__main__" in ast.unparse(test) for test in tests):
        raise UnguardedScript(
            f"The study's worker processes cannot start, because each would run {script.name} again. "
            'Put that script\'s work under `if __name__ == "__main__":`.'
        )


@contextmanager
def naming_a_missing_guard() -> Iterator[None]:
    """If a process pool breaks for lack of a `__main__` guard, raise an error that says so."""
    try:
        yield
    except BrokenProcessPool:
        _refuse_unguarded_script()
        raise


def tune_for_small_jobs() -> None:
    """Set this process up for many small array jobs in a row."""
    # Freeing one large block teaches glibc to keep freed memory of that size. Otherwise each job's
    # arrays are mapped and zeroed afresh, which takes longer than the FFTs on them.
    np.empty(24 * 2**20, dtype=np.uint8)
    # The matrices are too small to gain from threads, and idle ones spin for longer than a job takes.
    threadpool_limits(1, "blas")


def _become_worker(niceness: int, warm_up: Callable[[], None] | None, cancelled: Any) -> None:
    """Prepare a new worker: lower its priority, ignore Ctrl-C, and end it when its parent ends."""
    global _cancelled
    _cancelled = cancelled

    def end_with_parent() -> None:
        multiprocessing.parent_process().join()  # type: ignore[union-attr]
        os._exit(0)

    threading.Thread(target=end_with_parent, daemon=True).start()
    tune_for_small_jobs()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(niceness)
    if niceness == _IDLE and hasattr(os, "SCHED_IDLE"):
        with suppress(OSError):  # by niceness alone it still takes turns with the others
            os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
    if warm_up:
        warm_up()


def _run_in_worker(number: int, work: Callable[..., Result], *arguments: Any) -> Result:
    """Run the job with this number, until the server lists it as cancelled."""
    with cancelled_if(lambda: _cancelled[number % _NOTICES] == number):
        return work(*arguments)


class Workers:
    """A pool of processes. It starts when it is first needed, and again after it has stopped or lost one."""

    def __init__(self, count: int, niceness: int, warm_up: Callable[[], None] | None = None) -> None:
        self._count, self._niceness, self._warm_up = count, niceness, warm_up
        self._pool: Executor | None = None
        self._lock = threading.RLock()
        self._borrowers = 0
        self._numbers = itertools.count(1)
        self._cancelled: Any = None
        self.warm = False  # whether a job would start at once
        _pools.append(self)

    def start(self) -> Executor:
        """Return the pool, after starting it if need be."""
        with self._lock:
            if self._pool is None:
                _refuse_unguarded_script()
                context = multiprocessing.get_context("spawn")
                self._cancelled = self._cancelled or context.RawArray("q", _NOTICES)
                setup = self._niceness, self._warm_up, self._cancelled
                pool = self._pool = ProcessPoolExecutor(self._count, context, _become_worker, setup)
                for _ in range(self._count if self._warm_up else 0):
                    pool.submit(os.getpid).add_done_callback(lambda _: self._note_warm(pool))
            return self._pool

    def _note_warm(self, pool: Executor) -> None:
        self.warm = self.warm or pool is self._pool

    def stop_if_idle(self) -> bool:
        """End the processes, which gives their memory back. Return False if they are in use."""
        with self._lock:
            if self._pool and not self._borrowers:
                self._discard(self._pool)
            return self._pool is None

    def _discard(self, pool: Executor) -> None:
        with self._lock:
            if pool is self._pool:  # Otherwise another borrower has already started its successor.
                self._pool, self.warm = None, False
        pool.shutdown(wait=False)

    @contextmanager
    def pool(self) -> Iterator[Executor]:
        """Lend the pool. If a worker dies, raise WorkerLost, and start afresh the next time."""
        with self._lock:
            pool = self.start()
            self._borrowers += 1
        try:
            yield pool
        except BrokenExecutor:
            self._discard(pool)
            raise WorkerLost("A worker process ended early, perhaps for lack of memory. Try again.") from None
        finally:
            with self._lock:
                self._borrowers -= 1

    def run(self, work: Callable[..., Result], *arguments: Any) -> Result:
        """Run a function in a worker, and wait for its result. If the caller is cancelled, so is the worker.

        A worker's death fails every job in the pool, whoever caused it. So a job gets a second try.
        """
        with suppress(WorkerLost):
            return self._run_once(work, *arguments)
        return self._run_once(work, *arguments)

    def _run_once(self, work: Callable[..., Result], *arguments: Any) -> Result:
        number = next(self._numbers)
        with self.pool() as pool:
            try:
                return wait_for(pool.submit(_run_in_worker, number, work, *arguments))
            except Cancelled:
                self._cancelled[number % _NOTICES] = number
                raise


_pools: list[Workers] = []
SLOW_WORKERS = Workers(max(usable_cores() // 2, 1), _IDLE)


def stop_idle_workers() -> bool:
    """End the processes of every pool that is not in use. Return False if one was."""
    stopped = [pool.stop_if_idle() for pool in _pools]
    return all(stopped)


def run_in_background(work: Callable[[Any], Result], argument: Any, in_process: bool) -> Result:
    """Run `work(argument)` and wait for it: in a worker process if `in_process`, or else in a thread.

    Jobs run one at a time and in order, so that no visitor's job can crowd out the others.
    """
    unwanted = present_condition()

    def run() -> Result:
        with cancelled_if(unwanted):
            if in_process:
                with suppress(UnguardedScript):
                    return SLOW_WORKERS.run(work, argument)
            return work(argument)

    return wait_for(_in_turn.submit(run))
