"""The limits that all the visitors of one process share: their number, and the memory for their uploads."""

import os
import threading
import weakref

from lrdviz.dashboard.runtime.loop import PageLoop
from lrdviz.io.limits import MEGABYTE

MAX_VISITORS = 250
UPLOAD_MEGABYTES = 3000
_VISITORS, _UPLOADS = "LRDVIZ_MAX_VISITORS", "LRDVIZ_UPLOAD_MEGABYTES"


def _limit_from(variable: str, default: int) -> int:
    """Read a limit from the environment, which is the only way to configure an app under `panel serve`."""
    text = os.environ.get(variable, str(default))
    if not text.strip().isdecimal() or int(text) < 1:
        raise ValueError(f"{variable} must be a whole number above 0, not {text!r}.")
    return int(text)


def max_visitors() -> int:
    return _limit_from(_VISITORS, MAX_VISITORS)


def upload_megabytes() -> int:
    return _limit_from(_UPLOADS, UPLOAD_MEGABYTES)


def share_out(processes: int, visitors: int | None, megabytes: int | None) -> None:
    """Give each process of a server its part of the limits."""
    for variable, limit in (
        (_VISITORS, visitors or max_visitors()),
        (_UPLOADS, megabytes or upload_megabytes()),
    ):
        os.environ[variable] = str(-(-limit // processes))


_held: "weakref.WeakKeyDictionary[PageLoop, dict[object, int]]" = weakref.WeakKeyDictionary()
_lock = threading.Lock()


def hold(visitor: PageLoop, purpose: object, size: int) -> None:
    """Reserve so many bytes of the uploads' memory for this purpose, in place of what it had.

    Refuse if they do not fit.
    """
    with _lock:
        own, room = _held.setdefault(visitor, {}), upload_megabytes() * MEGABYTE
        others = sum(
            sum(each.values()) for loop, each in _held.items() if not loop.closed and each is not own
        )
        needed = sum({**own, purpose: size}.values())
        if size > own.get(purpose, 0) and needed + others > room:
            raise ValueError(
                f"This file needs {needed / MEGABYTE:,.0f} MB of the server's memory for uploads, and "
                f"{max(room - others, 0) / MEGABYTE:,.0f} MB is free. Try later, cut the file down, or use "
                "the lrdviz command."
            )
        own[purpose] = size
