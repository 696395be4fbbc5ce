"""One of a page's plots, with no page in view. `lrdviz plot` writes it."""

from collections.abc import Mapping

from lrdviz.dashboard.pages import unseen_page
from lrdviz.dashboard.pages.measure.frames import MeasureFrames
from lrdviz.dashboard.pages.measure.page import MeasurePage
from lrdviz.dashboard.pages.views.linked_frames import LinkedFrames
from lrdviz.dashboard.state.measured import ReadResult, Source, Upload
from lrdviz.dashboard.state.options import UPLOAD, MeasureOptions
from lrdviz.dashboard.state.visitor import State
from lrdviz.messages import listed, quoted
from lrdviz.plots.chart import Chart
from lrdviz.settings import Settings
from lrdviz.traces.trace import Trace


def _spelled(name: str) -> str:
    return name.replace("-", "_").replace(" ", "_")


def _chosen(charts: Mapping[str, Chart], order: tuple[str, ...], name: str | None) -> Chart:
    named = {_spelled(each): charts[each] for each in order if each in charts}
    if not named:
        raise ValueError("This view has no plots.")
    if name is None:
        return next(iter(named.values()))
    if _spelled(name) not in named:
        raise ValueError(f"This view has no plot {quoted(name)}. It has {listed(list(named))}.")
    return named[_spelled(name)]


def of_setting(setting: Settings | Mapping[str, str], name: str | None) -> Chart:
    """A page would go on with what it could not restore, but a figure of it would be silently wrong."""
    state = State()
    if problems := state.load(setting) if isinstance(setting, Settings) else state.load_query(setting):
        raise ValueError(f"The setting does not open as it stands. {problems[0]}")
    page = unseen_page(state)
    return _chosen(page.final_charts(_spelled(name or "")), page.plot_names, name)


def of_data(trace: Trace, name: str | None, period: str | None) -> Chart:
    source = Source(UPLOAD, Upload("data", b""), ())
    frame = MeasureFrames(LinkedFrames()).frame(source, ReadResult(trace), MeasureOptions(period=period))
    return _chosen(frame.charts, MeasurePage.plot_names, name)
