"""All that leans on the insides of Panel or Bokeh, but for shortcuts.py. The page works without any of it.

docs/development.md says what each is for, and benchmarks/patches.py what it is worth.
"""

import functools
import gc
import logging
import os
import time
import weakref
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any, ParamSpec, TypeVar

import panel as pn
import param
from bokeh.document import Document
from bokeh.settings import settings as bokeh_settings
from bokeh.util.token import check_token_signature, generate_jwt_token
from panel.io.state import set_curdoc

from lrdviz.generators import Generator

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Display = tuple[Any, Callable[[], None]]  # some content, and what to call when it is no longer shown

_SHORTEST_TOKEN = 60  # seconds: enough for a slow page to load
_log = logging.getLogger(__name__)
_stepped_aside: set[str] = set()


def patch(apply: Callable[Arguments, Result]) -> Callable[Arguments, Result | None]:
    """Decorate a function that relies on the insides of Panel or Bokeh.

    A patch reads all that it needs before it changes anything. If that fails, or if LRDVIZ_PATCHES_OFF names
    it or is "all", it logs one line and returns None from then on.
    """
    name = apply.__name__

    @functools.wraps(apply)
    def guarded(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result | None:
        if name in _stepped_aside:
            return None
        reason = "LRDVIZ_PATCHES_OFF asks for that"
        if not {name, "all"} & set(os.environ.get("LRDVIZ_PATCHES_OFF", "").split(",")):
            try:
                return apply(*args, **kwargs)
            except Exception as error:  # another release may differ in any way
                reason = f"it does not fit this Panel and Bokeh ({type(error).__name__}: {error})"
        _stepped_aside.add(name)
        _log.warning("lrdviz runs without its patch %s: %s.", name, reason)
        return None

    return guarded


def require(owner: object, *names: str) -> None:
    for name in names:
        getattr(owner, name)


@patch
def lighter_painting() -> str:
    """The script that spares BokehJS some work in each paint."""
    return Path(__file__).with_suffix(".js").read_text(encoding="utf-8")


@patch
def collect_garbage_seldom(due: Callable[[], bool]) -> None:
    """Collect garbage only when it is `due`.

    Panel does so after every session, which stalls a large class.
    """
    require(pn.io.document, "_garbage_collect")
    pn.io.document._garbage_collect = lambda: due() and gc.collect()


@patch
def keep_token_fresh(document: Document) -> bool:
    """Renew a session's token on the server, since a page that reconnects is given the first, which lasts
    five minutes.

    It returns False if the token is signed with a key that is not known here.
    """
    context = document.session_context
    key = bokeh_settings.secret_key_bytes()
    signed = "." in context._token
    if signed and not (key and check_token_signature(context._token, key, signed)):
        return False
    payload = dict(context.token_payload)
    lifetime = max(int(payload.pop("session_expiry") - time.time()), _SHORTEST_TOKEN)
    loop = context.server_context.application_context.io_loop
    alive = weakref.ref(context)

    def renew() -> None:
        if (current := alive()) and not current.destroyed:
            token = generate_jwt_token(current.id, key, signed, extra_payload=payload, expiration=lifetime)
            current.session._token = token
            loop.call_later(lifetime / 3, renew)

    pn.state.onload(lambda: loop.add_callback(renew))
    return True


@patch
def keep_generators_working(document: Any) -> None:
    """Keep the globals of a script that defines a generator.

    Bokeh empties them when the script's visitor leaves.
    """
    scripts = document.modules._modules
    with_generators = {kind.__module__ for kind in param.descendents(Generator)}
    for at, script in enumerate(scripts):
        if script.__name__ in with_generators:
            scripts[at] = ModuleType(script.__name__)  # to be emptied in its place


@patch
def build_per_display(build: Callable[[], Display], **layout: Any) -> pn.Column:
    """Make a column whose content is built afresh wherever it is shown, since a Bokeh model has only one
    document.
    """
    require(pn.Column, "_get_objects", "_get_model", "_cleanup")
    return _PerDisplay(build, **layout)


class _PerDisplay(pn.Column):
    def __init__(self, build: Callable[[], Display], **layout: Any) -> None:
        super().__init__(**layout)
        self._build = build
        self._shown: dict[str, list[Display]] = {}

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
