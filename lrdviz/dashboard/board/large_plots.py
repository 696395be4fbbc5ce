"""One or two of a board's plots at a large size, in place of the rest. Lessons and "Enlarge" use this."""

from collections.abc import Callable, Mapping, Sequence

from lrdviz.dashboard.runtime.bridge import LiveChart
from lrdviz.dashboard.widgets.form import Form, column, row
from lrdviz.dashboard.widgets.parts import Button, Text
from lrdviz.plots.chart import Chart
from lrdviz.plots.focus import wrapping
from lrdviz.plots.words import Block

LARGE_HEIGHT = "clamp(170px, min(100vh - var(--above) - var(--lrdviz-strips, 0px), var(--tallest)), 1400px)"
_SQUARE = f"0 1 calc({LARGE_HEIGHT} + 46px)"  # for a heatmap, with its axis and its colour bar
_BAR, _WORDS, _HEADLINE = 84, 50, 120  # pixels of the screen that each takes


def _flex(chart: Chart) -> str:
    """Give a large plot's CSS flex, which keeps a picture or a matrix square."""
    if chart.is_picture:
        return f"0 1 {LARGE_HEIGHT}"
    return _SQUARE if chart.is_matrix else f"{chart.breadth**0.5:.2f} 1 280px"


def _can_show(live: LiveChart | None, chart: Chart) -> bool:
    return bool(live and live.chart and live.chart.structure == chart.structure)


class LargePlots:
    """The large plots of one board.

    Bokeh goes through a whole page whenever a figure is added to it, which is too slow for thirty at once.
    So the figures of a lesson's next step are added beforehand, as hidden spares.
    """

    def __init__(self, make: Callable[[str], LiveChart], leave: Callable[[], None]) -> None:
        """`make` gives a large copy of the board's plot of that name, and `leave` shows all
        the plots again.
        """
        self._make = make
        self.charts: dict[str, LiveChart] = {}
        self._spares: dict[str, LiveChart] = {}
        self._words, self._back = Text(), Button("Show all the plots", leave, look="snug")
        self._row = row()
        self.view = column(Form(self._words, self._back), self._row, visible=False)

    @property
    def every_chart(self) -> list[LiveChart]:
        return [*self.charts.values(), *self._spares.values()]

    def _new_chart(self, name: str) -> LiveChart:
        live = self._make(name)
        live.set_visible(False)
        self._row.append(live.view)
        return live

    def prepare(self, charts: Mapping[str, Chart]) -> None:
        """Draw out of sight each of these charts that no present figure can show."""
        for name, chart in charts.items():
            if not _can_show(self.charts.get(name), chart):
                if name not in self._spares:
                    self._spares[name] = self._new_chart(name)
                self._spares[name].show(chart)

    def _chart_for(self, name: str, chart: Chart) -> LiveChart:
        """Give the plot in which to show this chart. That is the spare, if it saves a rebuilding."""
        present = self.charts.get(name)
        if _can_show(present, chart) or not _can_show(self._spares.get(name), chart):
            return present or self._new_chart(name)
        spare = self._spares.pop(name)
        spare.ylim = None  # It fits its axis afresh, as a new figure does.
        if present:
            present.set_visible(False)
            self._spares[name] = present
        return spare

    def show(self, charts: Mapping[str, Chart], words: Sequence[Block], enlarged: bool) -> None:
        """Show these charts, or hide if there are none.

        An `enlarged` one keeps the page's headline, and has a way back.
        """
        self.view.visible, self._back.visible = bool(charts), enlarged
        self._words.show(*words)
        above = _BAR + _WORDS * bool(words) + _HEADLINE * enlarged
        self.view.styles = {
            "--above": f"{above}px",
            "--tallest": "72vw" if len(charts) == 1 else "46vw",  # On a phone, two plots are stacked.
        }
        self._row.styles = {**self._row.styles, "justify-content": "center", "flex-wrap": wrapping(charts)}
        for order, (name, chart) in enumerate(charts.items()):
            self.charts[name] = self._chart_for(name, chart)
            tied = name == "histogram" and chart.y.shared_label and "trace" in list(charts)[:order]
            self.charts[name].show(chart, self.charts["trace"].ylim if tied else None)
            self.charts[name].set_flex(_flex(chart), order)
        for name, live in self.charts.items():
            live.set_visible(name in charts)
