"""The explorer's plots, following a model or some data that lives elsewhere."""

from dataclasses import replace
from typing import Any

import panel as pn
import param

from lrdviz.assessment.measurement import Measurement
from lrdviz.dashboard.board.board import Board
from lrdviz.dashboard.embedding import NOTEBOOK_STRIPS, beside
from lrdviz.dashboard.linked.frames import LinkedFrame
from lrdviz.dashboard.linked.view import LinkedOptions, LinkedView
from lrdviz.dashboard.pages import new_state
from lrdviz.dashboard.pages.explore.page import ExplorePage
from lrdviz.dashboard.pages.measure.frames import in_own_units, own_trace, value_name
from lrdviz.dashboard.runtime import patches
from lrdviz.dashboard.runtime.connection import Connection
from lrdviz.dashboard.runtime.jobs import Job
from lrdviz.dashboard.runtime.kernel import KernelNotice
from lrdviz.dashboard.runtime.loop import PageLoop
from lrdviz.dashboard.sidebar.generator import GeneratorPanel
from lrdviz.dashboard.state.base_options import SourceOptions
from lrdviz.dashboard.widgets.form import Form, column, replay_inputs
from lrdviz.estimators.series import SHORTEST
from lrdviz.exploration.trace_analysis import TraceAnalysis
from lrdviz.generators import Generator
from lrdviz.generators.own.function import as_model
from lrdviz.generators.own.trial import opening_size
from lrdviz.plots.words import Block, Bullets, Paragraph
from lrdviz.traces.trace import Trace, as_trace

_LAYOUT = [name for name in pn.viewable.Layoutable.param if name != "name"]
_WITHIN_ITS_BOX = {
    "width": "100%",
    "min-width": "240px",
    "max-height": "100%",
    "overflow-y": "auto",
    "container-type": "inline-size",
}


class _ModelOrData(param.Parameter):
    """A generator, a function that makes a noise, or whatever makes a trace."""

    def _validate_value(self, value: Any, allow_None: bool) -> None:
        if as_model(value):
            return
        try:
            as_trace(value, SHORTEST)
        except ValueError as error:
            raise ValueError(f"The plots need a generator, a function or a series. {error}") from None


class LivePlots(pn.viewable.Viewer, pn.viewable.Layoutable):
    """The linked plots of this very model, or of data. They follow whatever changes it.

    It can be shown in several cells or sessions at once, and takes Panel's layout options, such as
    `width` and `sizing_mode`. Those, `model`, `size` and `seed` are live, and take references.

    >>> import lrdviz, panel as pn
    >>> model = lrdviz.RMD(m=0, n=1)
    >>> app = pn.Row(pn.Param(model), LivePlots(model, size=4096))
    >>> measured = LivePlots(model.sample(1000), width=600)
    """

    model: Any = _ModelOrData(
        allow_refs=True, doc="A generator or a function; or an array, a pandas Series or a Trace."
    )
    controls = param.Boolean(
        default=None,
        constant=True,
        doc="Whether a generator's controls stand beside the plots. By default only a function's do.",
    )
    size = param.Integer(
        default=None,
        bounds=SourceOptions.param.size.bounds,
        allow_refs=True,
        doc="Of a generator's trace. None is the explorer's opening length, or less for a slow function.",
    )
    seed = param.Integer(1, bounds=SourceOptions.param.seed.bounds, allow_refs=True, doc="Of that trace.")
    reconnect = param.Boolean(constant=True, doc="As for `Explorer`.")
    workers = param.Boolean(constant=True, doc="As for `Explorer`.")

    def __init__(self, model: Any, **params: Any) -> None:
        if "width" not in params and "width_policy" not in params:
            params.setdefault("sizing_mode", "stretch_width")
        super().__init__(model=model, **params)

    def __panel__(self) -> Any:
        layout = {name: self.param[name] for name in _LAYOUT}
        view = patches.build_per_display(self._display, **layout)
        return pn.Column(self._display()[0], **layout) if view is None else view

    def _display(self) -> patches.Display:
        """Build the plots for one cell or session. Return them, with the call that closes them."""
        loop = PageLoop(workers=self.workers)
        strips = {"--lrdviz-strips": f"{NOTEBOOK_STRIPS}px"} if loop.in_notebook else {}
        holder = pn.Column(styles=_WITHIN_ITS_BOX | strips)
        notice = [KernelNotice(loop.release)] if loop.in_notebook else []
        board: Any = None
        source: Any = None
        model: Any = None

        def follow() -> None:
            nonlocal board, source, model
            if source is not self.model:  # A function keeps its model, and so its controls' values.
                source, model = self.model, as_model(self.model)
            has_controls = model is not source if self.controls is None else self.controls
            kind = _DataPlots if not model else _ControlledPlots if has_controls else _ModelPlots
            if type(board) is kind:
                return board.follow(self, model)
            if board:
                board.close()
            board = kind(loop)
            board.follow(self, model)
            holder[:1] = [column(*notice, board.laid_out())]

        def close() -> None:
            if not loop.closed:
                loop.close()
                self.param.unwatch(watcher)
                board.close()

        follow()
        loop.is_drawn = True
        watcher = self.param.watch(lambda *_: loop.run(follow), ["model", "size", "seed"])
        if self.reconnect:
            holder.append(
                Connection(loop, lambda kept: replay_inputs(lambda: holder.select(Form), kept.inputs))
            )
        return holder, close


def _under_its_status(board: Board, *below: Any) -> Any:
    return column(Form(board.status, board.corner, styles={"position": "relative"}), board.body, *below)


class _ModelPlots(ExplorePage):
    """The Explore page's plots, following a model that the caller owns."""

    def __init__(self, loop: PageLoop) -> None:
        state = new_state()
        state.dark = pn.config.theme == "dark"
        super().__init__(state, loop)
        self.state.listeners.append(lambda: loop.run(lambda: self.follow_change(at_once=not self.frame)))

    def laid_out(self) -> Any:
        return _under_its_status(self, Form(self.sidebar))

    def follow(self, plots: LivePlots, model: Generator) -> None:
        size = plots.size or opening_size(model)
        with self.state.batch():
            self.state.follow(model)
            self.state.source.param.update(size=size, seed=plots.seed)

    def close(self) -> None:
        self.state.release()
        super().close()


class _ControlledPlots(_ModelPlots):
    """The same plots, beside controls that change the caller's model."""

    def __init__(self, loop: PageLoop) -> None:
        super().__init__(loop)
        self._generator = GeneratorPanel(self.state, menu=False)
        self.state.listeners.insert(0, lambda: loop.run(self._refresh_controls))
        self.on_shown = self._generator.show_target

    def _refresh_controls(self) -> None:
        self._generator.refresh(self.uses_generator, self.uses_length)

    def laid_out(self) -> Any:
        controls = Form(self._generator.view, self.sidebar, self._generator.sections, margin=(2, 10, 2, 4))
        return beside(column(controls, self.aside), _under_its_status(self), self.loop.in_notebook)

    def follow(self, plots: LivePlots, model: Generator) -> None:
        self._generator.release()
        super().follow(plots, model)

    def close(self) -> None:
        self._generator.release()
        super().close()


class _DataPlots(Board[LinkedFrame]):
    """The linked plots of a series, under its assessment."""

    def __init__(self, loop: PageLoop) -> None:
        super().__init__(LinkedOptions(), loop)
        self.set_theme(pn.config.theme == "dark", large=False)
        answer = self.text("answer")
        self.linked = LinkedView(self, lambda scales: setattr(self.options, "fit_range", scales))
        self.body.extend(self.linked.on_one_screen(above=[answer]))
        self.options.param.watch(lambda *_: self.follow_change(), list(self.options.param))

    def laid_out(self) -> Any:
        return _under_its_status(self)

    def follow(self, plots: LivePlots, _model: None) -> None:
        trace = as_trace(plots.model)
        self._trace = replace(trace, values=trace.values.copy())  # its owner may change them meanwhile
        self.follow_change(at_once=not self.frame)

    def prepare(self) -> Job:
        trace = self._trace
        view = self.snapshot()

        def compute() -> LinkedFrame:
            analysis = self.stages.get("analysis", trace, lambda: TraceAnalysis(trace.values))
            frame = self.linked.frames.frame(analysis, view)
            part = trace[slice(*frame.selection)] if frame.selection else trace
            answer = self.stages.get("answer", (trace, frame.selection), lambda: _answer(part))
            charts = dict(frame.charts)
            if "trace" in charts:
                charts["trace"] = own_trace(charts["trace"], trace, value_name(trace, []))
            return replace(
                frame, charts=in_own_units(charts, trace.timeline), words=frame.words | {"answer": answer}
            )

        return Job(compute, 4 * trace.values.size)

    def add_missing_views(self, frame: LinkedFrame) -> None:
        self.linked.add_missing_views(frame)

    def after_paint(self, frame: LinkedFrame) -> None:
        self.linked.after_paint(frame, self._trace.values.size)


def _answer(trace: Trace) -> list[Block]:
    """Write the assessment.

    The three readings assume fGn and have no margins, so on real data they must not stand alone.
    """
    try:
        found = Measurement(trace).answer
    except ValueError as error:
        return [Paragraph(str(error), "warning")]
    gaps = " The readings below close the gaps up." if trace.timeline.missing else ""
    return [Paragraph(found.explanation + gaps, lead=found.headline), Bullets(list(found.findings.values()))]
