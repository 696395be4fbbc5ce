"""Every workaround for Panel. tests/browser/test_workarounds.py holds the behaviour that each is for."""

import base64
import gzip
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import panel as pn
from bokeh.core.serialization import Serializer
from bokeh.document import Document
from panel.io.resources import LOCAL_DIST
from panel.io.state import set_curdoc

_SMALL = 2048  # bytes


def keep_resources_local(document: Document) -> None:
    """Panel notes where its stylesheets are as it serves the HTML. With several processes, the session
    may be made by one that never did, and they would come from a CDN."""
    local = f"{pn.state.rel_path}/{LOCAL_DIST}" if pn.state.rel_path else LOCAL_DIST
    document.template_variables.setdefault("dist_url", local)


def load_no_extensions() -> None:
    """Unless it is told which extras a page needs, Panel links all that HoloViews merely imports."""
    pn.extension()


def when_loaded(call: Callable[[], None]) -> None:
    """A change that is held while the browser still loads the page never reaches it. Bokeh's own event
    comes only once, and so would be missed by whatever is made later."""
    pn.state.onload(call)


def on_next_tick(document: Document, call: Callable[[], object]) -> None:
    """Bokeh 3.10 runs a plain callback in a thread, where Panel sends each held change as a message of its
    own. A coroutine stays on the loop, so a frame goes as one."""

    async def on_the_loop() -> None:
        with set_curdoc(document):
            call()

    document.add_next_tick_callback(on_the_loop)


class _Inline(np.ndarray):
    def record(self, _serializer: Serializer) -> Any:
        packed = base64.b64encode(gzip.compress(self.tobytes(), 1, mtime=1)).decode()
        form = {"shape": list(self.shape), "dtype": self.dtype.name, "order": sys.byteorder}
        return {"type": "ndarray", "array": {"type": "bytes", "data": packed}, **form}


Serializer.register(_Inline, _Inline.record)


def within_its_message(column: np.ndarray) -> np.ndarray:
    """Bokeh sends each array as two messages of its own, which takes longer than unpacking a small one."""
    return column.view(_Inline) if column.dtype.kind == "f" and column.nbytes <= _SMALL else column


def push_to_notebook(viewable: Any) -> None:
    """In a notebook Panel sends changes to its own objects, but not those made to Bokeh's models."""
    pn.io.push_notebook(viewable)
