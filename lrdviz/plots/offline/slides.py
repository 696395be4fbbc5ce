"""Offline slides, each with one working slider.

A frame is computed ahead for every position of the slider and packed into the file. In the browser, slides.js
swaps the frames' data into the figures.
"""

import base64
import gzip
import json
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
from bokeh.embed import json_item
from bokeh.models import CustomJS

from lrdviz.plots.chart import Chart, Limits
from lrdviz.plots.drawing.rendering import blank_figure
from lrdviz.plots.focus import Focus, wrapping
from lrdviz.plots.held_axes import HeldAxes
from lrdviz.plots.offline.page import Contents, document
from lrdviz.plots.words import Caption, Prediction, as_html

_TELL_OF_CLICK = 'dispatchEvent(new CustomEvent("lrdviz-heatmap-click", { detail: cb_obj.y }))'


@dataclass(frozen=True)
class Narration:
    """What a lesson says on a slide."""

    name: str  # in the page's address, such as terrace.2
    part: str
    chapter: str
    place: str
    text: str
    task: str = ""
    prediction: Prediction | None = None


@dataclass(frozen=True, eq=False)
class Slide:
    """One view, with a frame for each value of its slider. It opens on the frame numbered `opening`."""

    frames: list[Contents]
    slider: str = ""
    values: Sequence[str] = ("",)  # as shown, one for each frame
    opening: int = 0
    rows: Sequence[int] = ()  # If the slider picks a row of the heatmap, a click on that does so too.
    focus: Focus | None = None
    narration: Narration | None = None


class _Store:
    """Holds each distinct array or figure once, to keep the file small. Frames refer to items by index."""

    def __init__(self) -> None:
        self.items: list[Any] = []
        self._places: dict[Hashable, int] = {}

    def column(self, values: np.ndarray) -> int:
        """Store an array, and return its index."""
        if values.dtype.kind == "U":
            self.items.append(["text", values.shape, values.tolist()])
            return len(self.items) - 1
        values = values.astype({"uint8": "u1", "float32": "<f4"}.get(values.dtype.name, "<f8"))
        key = values.tobytes(), values.shape
        if key not in self._places:
            self._add(key, [values.dtype.name, values.shape, base64.b64encode(key[0]).decode()])
        return self._places[key]

    def figure(self, chart: Chart) -> int:
        """Store an empty Bokeh figure with this chart's structure, and return its index."""
        if chart.structure not in self._places:
            figure = blank_figure(chart)
            for renderer, layer in zip(figure.renderers, chart.layers.values(), strict=True):
                renderer.data_source.data = {key: [] for key in layer.columns}
            figure.toolbar_location = None
            figure.toolbar.tools = [tool for tool in figure.tools if not tool.visible]
            figure.toolbar.active_scroll, figure.x_range.bounds = None, None
            if chart.is_matrix:
                figure.js_on_event("tap", CustomJS(code=_TELL_OF_CLICK))
            self._add(chart.structure, json_item(figure))
        return self._places[chart.structure]

    def _add(self, key: Hashable, item: Any) -> None:
        self._places[key] = len(self.items)
        self.items.append(item)


def _ylim(frame: Contents, name: str) -> Limits:
    """Return the y limits of a chart. A histogram beside its trace shares the trace's."""
    is_tied = name == "histogram" and frame.charts[name].y.shared_label and "trace" in frame.charts
    return frame.charts["trace" if is_tied else name].y.shown


def _frame(frame: Contents, store: _Store) -> dict[str, Any]:
    """Describe one frame as JSON data for slides.js."""
    charts = [
        {
            "name": name,
            "figure": store.figure(chart),
            "caption": Caption(chart, served=False).html(),
            "breadth": chart.breadth,
            "shape": "square" if chart.is_picture else "heatmap" if chart.is_matrix else "",
            "labels": [chart.x.label, chart.y.label],
            "ticks": chart.xticks,
            "limits": np.array([chart.x.limits, _ylim(frame, name)], dtype=float).tolist(),
            "colours": chart.colours and chart.colours.limits,
            "layers": [
                {key: store.column(each) for key, each in layer.columns.items()}
                for layer in chart.layers.values()
            ],
        }
        for name, chart in frame.charts.items()
    ]
    words = as_html(frame.blocks)
    return {"words": words, "code": frame.code, "charts": charts, "wrapping": wrapping(frame.charts)}


def _views(slide: Slide) -> dict[str, list[Contents]]:
    """Give the frames of the whole page, and those of a lesson's step, all on axes that stay still."""
    axes = HeldAxes.fitted_to(frame.charts for frame in slide.frames)
    whole = [
        replace(frame, charts={name: axes.applied(name, chart) for name, chart in frame.charts.items()})
        for frame in slide.frames
    ]
    if not slide.focus:
        return {"whole": whole}
    focused, axes = [], slide.focus.axes_for(frame.charts for frame in slide.frames)
    for place, frame in enumerate(slide.frames):
        focus = replace(slide.focus, axes=axes, marked=place == slide.opening)
        charts, words = focus.of(frame.charts), {"step": focus.blocks(frame.words, frame.numbers)}
        focused.append(Contents(charts, words, frame.code) if charts else whole[place])
    return {"whole": whole, "focused": focused}


def _record(slide: Slide, store: _Store) -> dict[str, Any]:
    """Describe one slide as JSON data for slides.js."""
    views = _views(slide).items()
    record: dict[str, Any] = {name: [_frame(each, store) for each in frames] for name, frames in views}
    record |= {"slider": slide.slider, "values": slide.values, "opening": slide.opening, "rows": slide.rows}
    if slide.narration:
        asked = slide.narration.prediction
        replies = asked and {
            "question": asked.question,
            "choices": [(each, asked.reply(each)) for each in asked.choices],
        }
        record |= vars(slide.narration) | {"prediction": replies}
    return record


def slides_html(title: str, slides: Sequence[Slide]) -> str:
    """Return the slides as one HTML document."""
    store = _Store()
    records = [_record(slide, store) for slide in slides]
    packed = gzip.compress(
        json.dumps({"slides": records, "store": store.items}, allow_nan=False).encode(), 6, mtime=0
    )
    player = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
    return document(
        title,
        f'<nav><h1>{escape(title)}</h1><select id="chapter" aria-label="Lesson"></select>'
        '<button id="back">Back</button><button id="next">Next</button><button id="whole"></button></nav>'
        '<section aria-label="Step"><div id="told"><p id="text" role="status"><b></b> <span></span></p>'
        '<div id="choices"></div></div><div id="asked">'
        '<label id="slider"><span></span><b></b><input type="range" min="0"></label><p id="task"></p></div>'
        '</section><div id="words"></div>'
        "<main></main><details><summary>Python</summary><pre></pre></details>"
        f'<script id="packed" type="text/plain">{base64.b64encode(packed).decode()}</script>'
        f'<script type="module">{player}</script>',
    )
