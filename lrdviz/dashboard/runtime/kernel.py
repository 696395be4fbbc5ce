"""A notebook's kernel: whether there is one, and the server's half of kernel.js."""

import asyncio
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from panel.custom import JSComponent


def notebook_shell() -> Any:
    """Give IPython's shell if this process is a notebook's kernel, or else None."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return shell if hasattr(shell, "kernel") else None


class KernelNotice(JSComponent):
    """A notice that appears while no kernel answers the output that it is in."""

    _esm = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")

    def __init__(self, on_heard: Callable[[], None]) -> None:
        """`on_heard` is called whenever the browser has asked, which shows that it can be reached."""
        super().__init__(margin=0, sizing_mode="stretch_width")
        self._on_heard = on_heard

    def _handle_msg(self, message: Any) -> None:
        # An answer from within this call would make Panel drop the changes that came in the same message.
        asyncio.get_running_loop().call_soon(self._answer)

    def _answer(self) -> None:
        self._send_msg({})
        self._on_heard()
