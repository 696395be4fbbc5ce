"""The dashboard as a served page, and a server for it."""

import errno
import gc
import ipaddress
import signal
import threading
import webbrowser
from pathlib import Path
from typing import Any

import panel as pn
from bokeh.server.tornado import BokehTornado
from bokeh.server.util import create_hosts_allowlist
from bokeh.settings import settings as bokeh_settings
from panel.io.resources import LOCAL_DIST

from lrdviz.dashboard.app import Explorer
from lrdviz.dashboard.embedding import SIDEBAR_WIDTH
from lrdviz.dashboard.lessons.lesson import Lesson
from lrdviz.dashboard.runtime import capacity, memory, patches, shortcuts
from lrdviz.dashboard.runtime.loop import enough_have_left, open_pages, served_document
from lrdviz.dashboard.widgets.parts import ThemeSwitch
from lrdviz.messages import quoted
from lrdviz.settings import Settings
from lrdviz.studies.background import tune_for_small_jobs

_SESSION_LIFETIME = 60_000  # milliseconds that a session, and its upload, wait for a lost connection
_first_visit = threading.Lock()  # taken once, and never given back
_PAGE = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
# It loads no script and opens no connection.
_FULL = """<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="refresh" content="30"><link rel="icon" href="data:,"><title>lrdviz is full</title>
<body style="font: 18px/1.5 system-ui, sans-serif; max-width: 32em; margin: 15vh auto; padding: 0 1em">
<h1>This lrdviz server is full</h1>
<p>It has as many visitors as it takes. This page tries again every 30 seconds, and keeps your link.</p>
<p>Whoever runs it can raise the limit with <code>lrdviz explore --max-visitors</code>, or with
<code>LRDVIZ_MAX_VISITORS</code> in its environment.</p></body></html>"""


def _is_only_app_in_process() -> bool:
    """Tell whether the process serves no other app.

    Neither Panel nor Bokeh tells a session about its server, so this searches the process for servers.
    """
    found = gc.get_referrers(BokehTornado, *BokehTornado.__subclasses__())
    return sum(len(each.app_paths) for each in found if isinstance(each, BokehTornado)) == 1


def _tune_process() -> None:
    """Make the process quicker for many small sessions.

    That affects every app in it, so it is done only if ours is alone.
    """
    if _is_only_app_in_process():
        tune_for_small_jobs()
        gc.freeze()  # so that collecting garbage passes over the imported libraries
        gc.set_threshold(50_000, 10, 10)  # at the usual 700, it goes through every session again and again
        patches.collect_garbage_seldom(enough_have_left)
        for shortcut in shortcuts.SHORTCUTS:
            shortcut()


def _see_off(explorer: Explorer) -> None:
    """Count a visitor's leaving. Their page is closed first, since Bokeh's callbacks come in any order."""
    explorer.close()
    memory.note_departure()


def page(start: Settings | None = None, lessons: list[Lesson] | None = None) -> pn.Template:
    """Make one visitor's dashboard, or a notice if the server is full."""
    if served_document() and _first_visit.acquire(blocking=False):  # a --warm run has no server yet
        _tune_process()
    pn.extension()  # unless it is told which extras a page needs, Panel links all that HoloViews imports
    if open_pages() >= capacity.max_visitors():
        return pn.Template(_FULL)
    if pn.state.curdoc:
        # Panel notes where its stylesheets are as it serves the HTML. With several processes, the session
        # may be made by one that never did, and they would come from a CDN.
        local = f"{pn.state.rel_path}/{LOCAL_DIST}" if pn.state.rel_path else LOCAL_DIST
        pn.state.curdoc.template_variables.setdefault("dist_url", local)
    explorer = Explorer(start, lessons=lessons, owns_address=True, reconnect=True, workers=True)
    if served_document():
        pn.state.on_session_destroyed(lambda _: _see_off(explorer))
    theme = ThemeSwitch("Dark theme", explorer.state.dark, explorer._set_dark)
    explorer.header.root.look = "bar coloured"
    explorer.header.root.append(theme)
    parts = {"header": explorer.header, "sidebar": explorer.sidebar, "main": explorer.main}
    result = pn.Template(_PAGE, items=parts)
    result.add_variable("sidebar_width", SIDEBAR_WIDTH)
    result.add_variable("theme", "dark" if theme.value else "light")
    result.add_variable("patches", patches.lighter_painting() or "")
    return result


def _in_a_url(address: str) -> str:
    """Write an address as a browser does, which for IPv6 is in brackets and in its shortest form."""
    return f"[{ipaddress.ip_address(address)}]" if ":" in address else address


def _allow(origins: list[str]) -> list[str]:
    """Let pages from these origins connect, and return those that Bokeh's server takes as an argument.

    It refuses an IPv6 address there, but accepts one in its settings, which then replace the argument.
    """
    usual = [each for each in origins if not each.startswith("[")]
    ipv6 = [each if "]:" in each else f"{each}:80" for each in origins if each.startswith("[")]
    if ipv6:
        bokeh_settings.allowed_ws_origin.set_value([*create_hosts_allowlist(usual, None), *ipv6])
    return usual


def serve(
    address: str,
    port: int,
    origins: list[str],
    processes: int,
    show: bool,
    settings: Settings | None,
    max_visitors: int | None = None,
    upload_megabytes: int | None = None,
    lessons: list[Lesson] | None = None,
) -> None:
    """Serve the dashboard until the process is stopped. This is `lrdviz explore`."""
    address = address.strip("[]")
    capacity.share_out(processes, max_visitors, upload_megabytes)
    if processes == 1:  # threads do not survive the fork of several processes
        Explorer()  # renders the plots now, so that the first visitor does not wait for it
    hosts = [_in_a_url(each) for each in ("localhost", "127.0.0.1", "::1" if address == "::" else address)]
    try:
        server: Any = pn.serve(
            {"/": lambda: page(settings, lessons)},
            address=address,
            port=port,
            websocket_origin=_allow([*(f"{host}:{port}" for host in dict.fromkeys(hosts)), *origins]),
            num_procs=processes,
            title="lrdviz",
            unused_session_lifetime_milliseconds=_SESSION_LIFETIME,
            # Panel would write an IPv6 address with no brackets, both on the terminal and for the browser.
            start=False,
            show=False,
            verbose=False,
        )
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise ValueError(
                f"Port {port} is in use. Stop the other server, or choose another with --port."
            ) from None
        raise ValueError(f"Cannot listen on {quoted(address)}, port {port}: {error.strerror}.") from None
    url = f"http://{hosts[-1]}:{port}"
    print(f"The dashboard is at {url}. Press Ctrl-C to stop it.", flush=True)
    if show and processes == 1:
        server.io_loop.add_callback(webbrowser.open, url)
    # Left to Python, Ctrl-C would raise an error in whatever callback is running, and that would be logged.
    events = server.io_loop.asyncio_loop
    signal.signal(signal.SIGINT, lambda *_: events.call_soon_threadsafe(events.stop))
    server.start()
    server.io_loop.start()
