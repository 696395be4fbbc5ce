"""The explorer's plots, following a model that lives elsewhere."""

from collections.abc import Callable
from typing import Any

import panel as pn
import param

from lrdviz.dashboard.pages.explore import ExplorePage
from lrdviz.dashboard.runtime import patches
from lrdviz.dashboard.runtime.connection import Connection
from lrdviz.dashboard.runtime.loop import PageLoop
from lrdviz.dashboard.state.options import SourceOptions
from lrdviz.dashboard.state.visitor import State
from lrdviz.dashboard.widgets.form import Form, enter_again
from lrdviz.dashboard.widgets.layout import column
from lrdviz.dashboard.widgets.parts import section
from lrdviz.generators import Generator


class LivePlots(pn.viewable.Viewer):
    """The linked plots of this very model. They follow whatever changes it: a widget, a cell or a callback.

    It can be shown in several cells or sessions at once. `model`, `size` and `seed` are live too.

    >>> import lrdviz, panel as pn
    >>> model = lrdviz.RMD(m=0, n=1)
    >>> app = pn.Row(pn.Param(model), LivePlots(model, size=4096))
    """

    model: Any = param.ClassSelector(class_=Generator, allow_None=False, doc="The generator to follow.")
    size = param.Integer(
        default=None, bounds=SourceOptions.param.size.bounds, doc="None is the explorer's opening length."
    )
    seed = param.Integer(default=1, bounds=SourceOptions.param.seed.bounds, doc=SourceOptions.param.seed.doc)
    reconnect = param.Boolean(constant=True, doc="As for `Explorer`.")
    workers = param.Boolean(constant=True, doc="As for `Explorer`.")

    def __init__(self, model: Generator, **params: Any) -> None:
        super().__init__(model=model, **params)

    def __panel__(self) -> Any:
        view = patches.build_per_display(self._display, sizing_mode="stretch_width")
        if view is None:
            return self._display()[0]
        return view

    def _display(self) -> tuple[Any, Callable[[], None]]:
        state, loop = State(), PageLoop(workers=self.workers)
        state.dark = pn.config.theme == "dark"

        def follow() -> None:
            with state.batch():
                state.follow(self.model)
                size = self.size or min(self.model.opening_size, self.model.max_size)
                state.source.param.update(size=size, seed=self.seed)

        def close() -> None:
            if not loop.closed:
                loop.close()
                self.param.unwatch(watcher)
                state.release()
                page.close()

        follow()
        page = ExplorePage(state, loop)
        state.listeners.append(lambda: loop.run(page.refresh))
        watcher = self.param.watch(lambda *_: loop.run(follow), ["model", "size", "seed"])
        page.refresh(at_once=True)
        view: Any = column(
            Form(page.status, page.badge, styles={"position": "relative"}),
            page.body,
            Form(section("Fit range, zoom and download", page.sidebar)),
        )
        if self.reconnect:
            view.append(Connection(loop, lambda kept: enter_again(lambda: view.select(Form), kept.inputs)))
        return view, close
