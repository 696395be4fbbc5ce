"""`show`: one call that loads what a notebook needs, and draws a model, a function or data in it."""

import warnings
from typing import Any

import holoviews as hv
import panel as pn

from lrdviz.dashboard.live_plots import LivePlots
from lrdviz.dashboard.runtime.kernel import notebook_shell
from lrdviz.dashboard.runtime.loop import served_document
from lrdviz.plots import Plots

# The cell whose output holds Panel's scripts. They take 7 MB, so they are not put in every output.
_loaded_in: list[str | None] = []


class Shown(pn.viewable.Viewer):
    """What `show` has drawn. It can go in a Panel layout, or be served."""

    def __init__(self, content: Any) -> None:
        super().__init__()
        self._content = content
        self._drawn_by: int | None = None  # the number of the cell's run

    def __panel__(self) -> Any:
        return pn.panel(self._content)

    def _ipython_display_(self) -> None:
        """Draw it, unless this cell has just done so, as it has if the call is the cell's last line."""
        from IPython.display import display

        shell = notebook_shell()
        if shell and self._drawn_by != shell.execution_count:
            self._drawn_by = shell.execution_count
            _load_scripts(shell)
            display(self.__panel__())


def _load_scripts(shell: Any) -> None:
    """Put Panel's scripts in this cell's output, unless another's still holds them."""
    request = shell.parent_header.get("metadata", {})
    cell = request.get("cellId")
    gone = filter(None, [cell, *request.get("deletedCells", [])])  # Running a cell again clears its output.
    if not _loaded_in or _loaded_in[0] in gone:
        pn.extension(inline=True)
        _loaded_in[:] = [cell]


def show(thing: Any, *, size: int | None = None, seed: int = 1) -> Shown:
    """Draw controls and five linked plots in a notebook. It needs no other set-up, and no network.

    Parameters
    ----------
    thing : Generator, function or data
        A model, which the controls then change; a function, as for `from_function`; or an array, a pandas
        Series or a Trace. An `Explorer`, a `Plots`, and any HoloViews or Panel object are drawn as they are.
    size : int, optional
        The length of a generator's trace at first. By default it is the explorer's. For a function it is
        4,096, or less if that is slow.
    seed : int
        The seed of that trace.

    Returns
    -------
    panel.viewable.Viewer
        It is drawn already. In a served script, call its `servable()`.

    Examples
    --------
    >>> import lrdviz
    >>> lrdviz.show(lrdviz.RMD(hurst=0.9, m=0, n=1))  # doctest: +SKIP
    """
    if isinstance(thing, Plots):
        thing = thing.layout()
    is_drawn = isinstance(thing, hv.core.Dimensioned | pn.viewable.Viewable | pn.viewable.Viewer)
    shown = Shown(thing if is_drawn else LivePlots(thing, size=size, seed=seed, controls=True))
    if served_document():
        return shown
    if notebook_shell():
        shown._ipython_display_()
    else:
        warnings.warn(
            "lrdviz.show draws only in a notebook. In a script, lrdviz.show(...).show() opens a browser.",
            stacklevel=2,
        )
    return shown
