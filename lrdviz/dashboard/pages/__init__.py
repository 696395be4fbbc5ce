"""One module for each page. A page is built when it is first visited."""

import importlib
from typing import Any


def page_kind(key: str) -> Any:
    return getattr(importlib.import_module(f"{__name__}.{key}"), f"{key.title()}Page")
