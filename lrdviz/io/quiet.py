"""Hiding warnings that our users cannot act on: about date formats, and about a map that has no place."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

# pandas gives its warnings in the name of its caller.
_IGNORED = ("ignore", None, Warning, re.compile(r"(dateutil|rasterio|lrdviz\.io)\b"), 0)


@contextmanager
def quietly() -> Iterator[None]:
    """Ignore those warnings while a file is parsed.

    `warnings.catch_warnings` saves and restores all filters, so two threads that overlap would leave each
    other's behind. This adds one filter, and removes that one again.
    """
    filters: Any = warnings.filters
    filters.insert(0, _IGNORED)
    try:
        yield
    finally:
        with suppress(ValueError):  # someone has reset the filters
            filters.remove(_IGNORED)
