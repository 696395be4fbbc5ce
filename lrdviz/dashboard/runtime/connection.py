"""The server's half of connection.js, which tells of a lost connection and brings the page back."""

import secrets
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import param
from panel.custom import JSComponent

from lrdviz.dashboard.runtime import patches
from lrdviz.dashboard.runtime.loop import PageLoop

# For whatever should turn grey while the server is out of reach
GREY_WHEN_LOST = {"filter": "var(--lrdviz-lost, none)"}


@dataclass(frozen=True)
class ResumedPage:
    """What the browser has kept, when a page comes back after a lost connection."""

    snapshot: str | None  # None if its session is still here
    inputs: list[dict[str, Any]]  # each a label and a value, which the server may not have got
    draft: str = ""  # work that was not saved


class Connection(JSComponent):
    """An invisible component that watches the connection, and keeps a snapshot in the browser."""

    served = param.Boolean()
    session = param.String(doc="Bokeh's id for it. Empty if it cannot be rejoined.")
    life = param.String(doc="Tells this session from a later one with the same id.")
    snapshot = param.String(doc="Whatever the page needs to carry on in a new session.")
    draft = param.String(doc="Work that is not saved. The browser keeps it over a reload too.")

    _esm = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")

    def __init__(self, loop: PageLoop, on_return: Callable[[ResumedPage], None]) -> None:
        document = loop.document
        session = document.session_context.id if document and patches.keep_token_fresh(document) else ""
        super().__init__(served=bool(document), session=session, life=secrets.token_hex(8), margin=0)
        self._loop, self._on_return = loop, on_return

    def _handle_msg(self, message: Any) -> None:
        if "life" in message and (route := self._loop.route()):
            snapshot = None if message["life"] == self.life else str(message["snapshot"])
            route(lambda: self._on_return(ResumedPage(snapshot, message["inputs"], str(message["draft"]))))
        else:
            self._send_msg({})
