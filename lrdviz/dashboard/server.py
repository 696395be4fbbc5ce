"""The dashboard as a served page, and a server for it."""

import errno
import functools
import gc

import panel as pn
import panel_material_ui as pmui
from bokeh.settings import settings as bokeh_settings

from lrdviz.dashboard.app import SIDEBAR_WIDTH, Explorer
from lrdviz.dashboard.runtime import workarounds
from lrdviz.settings import Settings
from lrdviz.studies.background import tune_for_small_jobs

_SESSION_LIFETIME = 60_000  # milliseconds that a session, and its upload, wait for a lost connection


@functools.cache
def _tune_process() -> None:
    tune_for_small_jobs()
    gc.freeze()  # Bokeh collects garbage whenever a session ends; this spares it the imported libraries
    bokeh_settings.perform_document_validation = False


def page(start: Settings | None = None) -> pmui.Page:
    """One visitor's dashboard."""
    _tune_process()
    workarounds.load_no_extensions()
    if pn.state.curdoc:
        workarounds.keep_plot_styles(pn.state.curdoc)
        workarounds.keep_resources_local(pn.state.curdoc)
    explorer = Explorer(start, owns_address=True)
    explorer.header.styles = {"color": "#fff", "min-width": "0", "max-width": "calc(100vw - 180px)"}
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
    explorer.on_narrow = lambda: setattr(result, "sidebar_open", False)  # it would cover the plots
    workarounds.ignore_busy_flag(result)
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
            unused_session_lifetime_milliseconds=_SESSION_LIFETIME,
        )
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise ValueError(
                f"Port {port} is in use. Stop the other server, or choose another with --port."
            ) from None
        raise
