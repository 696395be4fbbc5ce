"""Giving memory back to the system once most visitors have left."""

import ctypes
import gc
import sys
import threading
import time

from lrdviz.cache import CACHE
from lrdviz.dashboard.runtime.jobs import SHARED_RESULTS
from lrdviz.dashboard.runtime.loop import BUSY_PAGE_COUNT, open_pages
from lrdviz.studies.background import stop_idle_workers

_PAUSE = 5  # seconds, for the rest of a class to leave and for their jobs to end
_lock = threading.Lock()
_departures = 0  # since memory was last given back
_is_tidying = False


def note_departure() -> None:
    """Count a visitor who has left. Once they outnumber the few who remain, give memory back."""
    global _departures, _is_tidying
    with _lock:
        _departures += 1
        if _is_tidying or not _most_have_left():
            return
        _is_tidying = True
    threading.Thread(target=_tidy, name="lrdviz-memory", daemon=True).start()


def _most_have_left() -> bool:
    return open_pages() < min(_departures, BUSY_PAGE_COUNT)


def _tidy() -> None:
    """Stop the workers and empty the caches. A worker that is in use is stopped when it has finished."""
    global _departures, _is_tidying
    while True:
        counted = _departures
        time.sleep(_PAUSE)
        is_done = not _most_have_left() or give_memory_back()
        with _lock:
            if is_done and _departures == counted:
                _departures, _is_tidying = 0, False
                return


def give_memory_back() -> bool:
    """Free what can be computed again. Return False if a worker was in use, and so still runs."""
    if not stop_idle_workers():
        return False
    CACHE.clear()
    SHARED_RESULTS.clear()
    gc.collect()
    if sys.platform == "linux":  # glibc keeps freed memory for the process, unless it is asked not to.
        c_library = ctypes.CDLL(None)
        if hasattr(c_library, "malloc_trim"):
            c_library.malloc_trim(0)
    return True
