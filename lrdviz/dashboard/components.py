"""Small browser parts that Panel lacks."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import param
from panel.custom import JSComponent

from lrdviz.io.limits import MEGABYTE
from lrdviz.io.text import quoted

_FOLDER = Path(__file__).parent / "js"


def _source(name: str) -> str:
    return (_FOLDER / name).read_text(encoding="utf-8")


class _Part(JSComponent):
    _stylesheets = [_source("parts.css")]

    def __init__(self, **params: Any) -> None:
        super().__init__(**{"sizing_mode": "stretch_width", "margin": (3, 8), **params})


class Text(_Part):
    """HTML from `markup`, which escapes users' text. Unlike a pane, a change causes no new layout of the plots."""

    html = param.String()
    role = param.String()
    _esm = _source("text.js")


class CopyBox(_Part):
    text = param.String()
    what = param.String()
    is_query = param.Boolean(doc="Show the text as the query of this page's address.")
    _esm = _source("copy_box.js")


class Address(_Part):
    """Keeps the address bar on the present view, and adds nothing to the history."""

    query = param.String()
    _esm = _source("address.js")


class DropZone(_Part):
    """Takes a file in pieces. The server enforces the limit, and the session outlives a refusal."""

    prompt = param.String()
    _esm = _source("drop_zone.js")

    def __init__(self, limit: int, accept: Callable[[str, bytes], None], refuse: Callable[[str], None], **params: Any) -> None:
        super().__init__(**params)
        self._limit, self._accept, self._refuse = limit, accept, refuse
        self._upload, self._file_name, self._size, self._received = None, "", 0, bytearray()

    def _handle_msg(self, message: Any) -> None:
        if "name" in message:
            self._upload, self._file_name, self._size = message["upload"], str(message["name"]), int(message["size"])
            self._received = bytearray()
        elif message["upload"] != self._upload:
            return
        elif not message["piece"]:
            return self._end(f"The browser could not read {quoted(self._file_name)}. Choose a single file.")
        else:
            self._received += message["piece"]
        size = max(self._size, len(self._received))
        if size > self._limit:
            self._end(
                f"{quoted(self._file_name)} has {size / MEGABYTE:,.1f} MB, and the limit here is "
                f"{self._limit // MEGABYTE} MB. Cut it down, or use the lrdviz command."
            )
        elif len(self._received) < self._size:
            self._send_msg({"upload": self._upload, "from": len(self._received)})
        else:
            self._end(None)

    def _end(self, problem: str | None) -> None:
        self._send_msg({"upload": self._upload})
        contents, self._received, self._upload = bytes(self._received), bytearray(), None
        if problem:
            self._refuse(problem)
        else:
            self._accept(self._file_name, contents)
