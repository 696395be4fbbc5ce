"""Stopping work that no one wants any more.

A thread cannot be stopped from outside. So whoever starts some work says when it is unwanted, with
`cancelled_if`, and the work calls `checkpoint` between its steps. Every cache in `cache.py` does that before
it computes, so only a long loop needs a call of its own. Outside `cancelled_if`, a checkpoint does nothing.
"""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Result = TypeVar("Result")
Condition = Callable[[], bool]

GLANCE = 0.1  # seconds between the checkpoints of a thread that waits
_condition = ContextVar[Condition]("cancelled if", default=lambda: False)


class Cancelled(BaseException):
    """The work is no longer wanted. It is no Exception, so that no handler takes it for a failure."""


def present_condition() -> Condition:
    """Give the condition that cancels this thread's work, to pass on to a thread that helps with it."""
    return _condition.get()


@contextmanager
def cancelled_if(unwanted: Condition) -> Iterator[None]:
    """Let the checkpoints in this block raise Cancelled if `unwanted()`, or if an outer block's holds."""
    outer = _condition.get()
    token = _condition.set(lambda: unwanted() or outer())
    try:
        checkpoint()
        yield
    finally:
        _condition.reset(token)


def checkpoint() -> None:
    """Raise Cancelled if this thread's work is no longer wanted."""
    if _condition.get()():
        raise Cancelled


def sleep(seconds: float) -> None:
    """Do nothing for so long, unless the work is cancelled meanwhile."""
    end = time.monotonic() + seconds
    while (left := end - time.monotonic()) > 0:
        time.sleep(min(left, GLANCE))
        checkpoint()


def wait_for(future: Future[Result]) -> Result:
    """Wait for the result of another thread or process, for as long as it is wanted."""
    while wait([future], GLANCE).not_done:
        checkpoint()
    return future.result()
