"""One or two of a board's plots, large, in place of the rest."""

from collections.abc import Callable, Mapping, Sequence

from lrdviz.dashboard.runtime.bridge import LiveChart
from lrdviz.dashboard.widgets.form import Form, column, row
from lrdviz.dashboard.widgets.parts import Button, Text
from lrdviz.plots.chart import Chart
from lrdviz.plots.focus import wrapping
from lrdviz.plots.words import Block

HEIGHT = "clamp(170px, min(100vh - var(--above) - var(--lrdviz-strips, 0px), var(--tallest)), 1400px)"
_SQUARE = f"0 1 calc({HEIGHT} + 110px)"  # for a heatmap, with its axis and its colour bar
_BAR, _WORDS, _HEADLINE = 84, 50, 120  # pixels of the screen that each takes


def _flex(chart: Chart, alone: bool) -> str:
    if chart.is_picture:
        return f"0 1 {HEIGHT}"
    return _SQUARE if chart.colours and alone else f"{chart.breadth**0.5:.2f} 1 280px"


class Stage:
    def __init__(self, make: Callable[[str], LiveChart], leave: Callable[[], None]) -> None:
        """`make` gives a large twin of the board's plot of that name."""
        self._make = make
        self.charts: dict[str, LiveChart] = {}
        self._words, self._back = Text(), Button("Show all the plots", leave, look="snug")
        self._row = row()
        self.view = column(Form(self._words, self._back), self._row)

    def show(self, charts: Mapping[str, Chart], words: Sequence[Block], enlarged: bool) -> None:
        """An `enlarged` plot lies under the page's headline, and has a way back."""
        self.view.visible, self._back.visible = bool(charts), enlarged
        self._words.show(*words)
        above = _BAR + _WORDS * bool(words) + _HEADLINE * enlarged
        self.view.styles = {
            "--above": f"{above}px",
            "--tallest": "72vw" if len(charts) == 1 else "46vw",
        }  # on a phone, two are stacked
        self._row.styles = {**self._row.styles, "justify-content": "center", "flex-wrap": wrapping(charts)}
        for order, (name, chart) in enumerate(charts.items()):
            if name not in self.charts:
                self.charts[name] = self._make(name)
                self._row.append(self.charts[name].view)
            tied = name == "histogram" and chart.y.shared_label and "trace" in list(charts)[:order]
            self.charts[name].show(chart, self.charts["trace"].ylim if tied else None)
            self.charts[name].set_flex(_flex(chart, alone=len(charts) == 1), order)
        for name, live in self.charts.items():
            live.set_visible(name in charts)
