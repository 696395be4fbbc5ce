"""The libraries that read files remark on styles and formats, which is of no use to our users."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

# pandas gives its warnings in the name of its caller.
_IGNORED = ("ignore", None, Warning, re.compile(r"(dateutil|lrdviz\.io)\b"), 0)


@contextmanager
def quietly() -> Iterator[None]:
    """Adds one filter, and takes it away. `catch_warnings` would save and restore them all, and two threads
    that overlap would then leave each other's behind."""
    filters: Any = warnings.filters
    filters.insert(0, _IGNORED)
    try:
        yield
    finally:
        with suppress(ValueError):  # someone has reset the filters
            filters.remove(_IGNORED)
