"""Drawing one of a tab's plots without showing the tab, for `lrdviz plot`."""

from collections.abc import Mapping
from typing import Any

from lrdviz.dashboard.board.page import Page
from lrdviz.dashboard.linked.frames import LinkedFrames
from lrdviz.dashboard.pages import PAGE_KINDS, new_state, offscreen_page
from lrdviz.dashboard.pages.measure.frames import MeasureFrames
from lrdviz.dashboard.pages.measure.page import MeasureOptions, MeasurePage
from lrdviz.dashboard.state.base_options import UPLOAD
from lrdviz.dashboard.state.sources import MeasuredSource, ReadResult, Upload
from lrdviz.messages import listed, quoted
from lrdviz.plots.chart import Chart
from lrdviz.settings import Settings
from lrdviz.traces.trace import Trace


def _spelled(name: str) -> str:
    """Give a plot's name in one spelling, so that blanks, hyphens and underscores all work."""
    return name.replace("-", "_").replace(" ", "_")


def _options_that_show(name: str | None, kind: type[Page]) -> dict[str, Any]:
    """Give the options that bring this plot into view, if it belongs to another view of its tab."""
    for plots, options in kind.options_for_plots.items():
        if _spelled(name or "") in map(_spelled, plots):
            return options
    return {}


def _chosen(charts: Mapping[str, Chart], order: tuple[str, ...], name: str | None) -> Chart:
    """Pick the named chart, or else the first in the tab's order."""
    named = {_spelled(each): charts[each] for each in order if each in charts}
    if not named:
        raise ValueError("This view has no plots.")
    if name is None:
        return next(iter(named.values()))
    if _spelled(name) not in named:
        raise ValueError(f"This view has no plot {quoted(name)}. It has {listed(list(named))}.")
    return named[_spelled(name)]


def of_setting(setting: Settings | Mapping[str, str], name: str | None) -> Chart:
    """Draw a plot from settings or a link.

    A page can go on with a warning about a bad value, but a figure would be silently wrong. So that is
    refused.
    """
    state = new_state()
    problems = state.load(setting) if isinstance(setting, Settings) else state.load_query(setting)
    if problems:
        raise ValueError(f"The setting does not open as it stands. {problems[0]}")
    state.options[state.page].param.update(_options_that_show(name, PAGE_KINDS[state.page]))
    page = offscreen_page(state)
    return _chosen(page.final_charts(_spelled(name or "")), page.plot_names, name)


def of_data(trace: Trace, name: str | None, period: str | None) -> Chart:
    """Draw one of the Measure page's plots for a trace."""
    source = MeasuredSource(UPLOAD, Upload("data", b""), ())
    options = MeasureOptions(period=period, **_options_that_show(name, MeasurePage))
    frame = MeasureFrames(LinkedFrames()).frame(source, ReadResult(trace), options)
    return _chosen(frame.charts, MeasurePage.plot_names, name)
