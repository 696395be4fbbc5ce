"""The dashboard as a served page, and a server for it."""

import errno
import functools
import gc
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui
from bokeh.document.events import RootAddedEvent
from bokeh.settings import settings as bokeh_settings
from panel.io.resources import LOCAL_DIST
from panel.util import edit_readonly

from lrdviz.dashboard.app import SIDEBAR_WIDTH, Explorer
from lrdviz.settings import Settings


def _keep_plot_styles(event: Any) -> None:
    """The page restyles every plot once it is drawn, which costs a second layout. This opts out."""
    if isinstance(event, RootAddedEvent) and hasattr(getattr(event.model, "data", None), "_custom_theme"):
        event.model.data._custom_theme = ["Axis", "Grid", "BaseColorBar"]  # type: ignore[attr-defined]


@functools.cache
def _tune_process() -> None:
    # Freeing one large block teaches glibc to keep freed memory of that size. Otherwise each frame's
    # arrays are mapped and zeroed afresh, which takes longer than the FFTs on them.
    np.empty(24 * 2**20, dtype=np.uint8)
    gc.freeze()  # Bokeh collects garbage whenever a session ends; this spares it the imported libraries
    bokeh_settings.perform_document_validation = False


def page(start: Settings | None = None) -> pmui.Page:
    """One visitor's dashboard."""
    _tune_process()
    pn.extension()  # names no extras, so the browser is spared those that HoloViews merely imports
    if pn.state.curdoc:
        pn.state.curdoc.on_change(_keep_plot_styles)
        # Panel sets this as it serves the HTML. With several processes, the session may be made by one
        # that never did, and its stylesheets would come from a CDN.
        local = f"{pn.state.rel_path}/{LOCAL_DIST}" if pn.state.rel_path else LOCAL_DIST
        pn.state.curdoc.template_variables.setdefault("dist_url", local)
    explorer = Explorer(start)
    explorer.header.styles = {"color": "#fff", "min-width": "0"}
    result = pmui.Page(
        title="lrdviz",
        site_url="",
        header=[explorer.header],
        sidebar=[explorer.sidebar],
        main=[explorer.main],
        sidebar_width=SIDEBAR_WIDTH,
        sidebar_resizable=False,
        busy_indicator=None,
        theme_config={"palette": {"primary": {"main": "#0b649e"}}},
    )
    # The page follows Panel's server-wide busy flag, so each visitor's every move would update every
    # visitor's page, twice. A plain value ends that link.
    with edit_readonly(result):
        result.busy = False
    result.param.watch(lambda event: explorer.set_dark(event.new), "dark_theme")
    explorer.set_dark(result.dark_theme)
    return result


def serve(
    address: str, port: int, origins: list[str], processes: int, show: bool, settings: Settings | None
) -> None:
    if processes == 1:  # threads do not survive the fork of several processes
        Explorer()  # renders the plots now, so that the first visitor does not wait for it
    own = [f"{host}:{port}" for host in dict.fromkeys(["localhost", "127.0.0.1", address])]
    try:
        pn.serve(
            {"/": lambda: page(settings)},
            address=address,
            port=port,
            websocket_origin=[*own, *origins],
            num_procs=processes,
            show=show and processes == 1,
            title="lrdviz",
        )
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise ValueError(
                f"Port {port} is in use. Stop the other server, or choose another with --port."
            ) from None
        raise
