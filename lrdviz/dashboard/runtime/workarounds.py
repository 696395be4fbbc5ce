"""Every workaround for Panel. tests/browser/test_workarounds.py holds the behaviour that each is for."""

import asyncio
import base64
import gc
import gzip
import sys
import time
import weakref
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import panel as pn
from bokeh.core.serialization import Serializer
from bokeh.document import Document
from bokeh.settings import settings as bokeh_settings
from bokeh.util.token import check_token_signature, generate_jwt_token
from panel.io.resources import LOCAL_DIST
from panel.io.state import set_curdoc

from lrdviz.generators import Generator

SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
_SMALL = 2048  # bytes
_SHORTEST_TOKEN = 60  # seconds: enough for a slow page to load


class NeverBusy:
    """For a component whose events are quick. Panel would raise and lower the server's busy flag for each."""

    def _process_bokeh_event(self, document: Document, event: Any) -> None:
        with set_curdoc(document):
            self._process_event(event)  # type: ignore[attr-defined]


def collect_garbage_when(due: Callable[[], bool]) -> None:
    """Panel collects it after any session ends. That goes through all the others, and stalls a hall."""
    pn.io.document._garbage_collect = lambda: due() and gc.collect()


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


def send_without_delay(document: Document) -> None:
    """Bokeh writes a frame in some sixty small pieces, and leaves Nagle's algorithm on. Most then wait
    for an acknowledgement, which the other end delays by some 40 ms. This sends them at once, as one."""
    session = document.session_context and document.session_context.session
    for connection in list(getattr(session, "_subscribed_connections", ())):
        if socket := getattr(connection._socket, "ws_connection", None):  # Tornado's, and still open
            connection._socket.set_nodelay(True)
            if "write" not in vars(socket.stream):
                socket.stream.write = _gathering_writer(socket.stream)


def _gathering_writer(stream: Any) -> Callable[[bytes], "asyncio.Future[None]"]:
    write, loop, pieces = stream.write, stream.io_loop.asyncio_loop, list[bytes]()
    done = loop.create_future()
    done.set_result(None)

    def flush() -> None:
        whole, pieces[:] = b"".join(pieces), []
        if not stream.closed():
            write(whole)

    def gather(piece: bytes) -> "asyncio.Future[None]":
        if stream.closed():
            return write(piece)  # to raise what Tornado expects
        pieces.append(piece)
        if len(pieces) == 1:
            loop.call_soon_threadsafe(flush)
        return done

    return gather


class _Inline(np.ndarray):
    def record(self, _serializer: Serializer) -> Any:
        packed = base64.b64encode(gzip.compress(self.tobytes(), 1, mtime=1)).decode()
        form = {"shape": list(self.shape), "dtype": self.dtype.name, "order": sys.byteorder}
        return {"type": "ndarray", "array": {"type": "bytes", "data": packed}, **form}


Serializer.register(_Inline, _Inline.record)


def within_its_message(column: np.ndarray) -> np.ndarray:
    """Bokeh sends each array as two messages of its own, which takes longer than unpacking a small one."""
    return column.view(_Inline) if column.dtype.kind == "f" and column.nbytes <= _SMALL else column


def keep_token_fresh(document: Document) -> bool:
    """A page that is loaded again into its session is given that session's first token, which expires after
    five minutes. This renews it in the server. False if it is signed with a key that is not known here."""
    context = document.session_context
    signing = {"secret_key": bokeh_settings.secret_key_bytes(), "signed": "." in context._token}
    if signing["signed"] and not (signing["secret_key"] and check_token_signature(context._token, **signing)):
        return False
    payload = dict(context.token_payload)
    lifetime = max(int(payload.pop("session_expiry") - time.time()), _SHORTEST_TOKEN)
    loop, alive = context.server_context.application_context.io_loop, weakref.ref(context)

    def renew() -> None:
        if (current := alive()) and not current.destroyed:
            token = generate_jwt_token(current.id, **signing, extra_payload=payload, expiration=lifetime)
            current.session._token = token
            loop.call_later(lifetime / 3, renew)

    when_loaded(lambda: loop.add_callback(renew))
    return True


def push_to_notebook(viewable: Any) -> None:
    """In a notebook Panel sends changes to its own objects, but not those made to Bokeh's models."""
    pn.io.push_notebook(viewable)


class PerDisplay(pn.Column):
    """Builds its content afresh wherever it is shown, since a Bokeh model can be in only one document.

    `build` returns the content, and what to call when that display ends.
    """

    def __init__(self, build: Callable[[], tuple[Any, Callable[[], None]]], **params: Any) -> None:
        super().__init__(**params)
        self._build = build
        self._shown: dict[str, list[tuple[Any, Callable[[], None]]]] = {}

    def _get_objects(self, model: Any, old: Any, doc: Any, root: Any, comm: Any = None) -> Any:
        with set_curdoc(doc):
            content, close = self._build()
        self._shown.setdefault(root.ref["id"], []).append((content, close))
        return [content._get_model(doc, root, model, comm)], []

    def _cleanup(self, root: Any = None) -> None:
        for content, close in self._shown.pop(root.ref["id"], []) if root else []:
            close()
            content._cleanup(root)
        super()._cleanup(root)


def keep_generators_working(document: Any) -> None:
    """A script's globals are emptied when its visitor leaves, though others may still use its generator."""
    scripts = document.modules._modules
    for at, script in enumerate(scripts):
        kinds = [each for each in vars(script).values() if isinstance(each, type)]
        if any(issubclass(kind, Generator) and kind.__module__ == script.__name__ for kind in kinds):
            scripts[at] = ModuleType(script.__name__)  # to be emptied in its place
