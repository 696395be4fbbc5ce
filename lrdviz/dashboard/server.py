"""Serving the dashboard without a script."""

import errno

import panel as pn

from lrdviz.dashboard.app import Explorer
from lrdviz.io.settings import Settings


def serve(
    address: str, port: int, origins: list[str], processes: int, show: bool, settings: Settings | None
) -> None:
    Explorer()  # renders the plots once now, so that the first visitor does not wait for it
    own = [f"{host}:{port}" for host in dict.fromkeys(["localhost", "127.0.0.1", address])]
    try:
        pn.serve(
            {"/": lambda: Explorer(settings).page()},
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
