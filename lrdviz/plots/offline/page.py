"""One view of the dashboard as a static HTML page."""

from dataclasses import dataclass, field
from html import escape
from pathlib import Path

from bokeh.embed import components
from bokeh.resources import Resources

from lrdviz.plots.chart import Chart
from lrdviz.plots.drawing.rendering import to_bokeh
from lrdviz.plots.words import STYLESHEET, Block, Caption, Figure, as_html


@dataclass(frozen=True, eq=False)
class Contents:
    """What a view shows: its charts, its texts, and the Python that reproduces it."""

    charts: dict[str, Chart]
    words: dict[str, list[Block]] = field(default_factory=dict)
    code: str = ""
    numbers: list[Figure] = field(default_factory=list)  # for a lesson's step

    @property
    def blocks(self) -> list[Block]:
        return [block for each in self.words.values() for block in each]


def document(title: str, body: str) -> str:
    """Wrap a body in a whole HTML document, with Bokeh's script and our styles inside it."""
    # Not render_js, which would also link the scripts of every Panel model that is imported.
    library = "".join(
        f"<script>{source}</script>" for source in Resources("inline", components=["bokeh"]).js_raw
    )
    style = Path(__file__).with_suffix(".css").read_text(encoding="utf-8")
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>{escape(title)}</title>'
        '<meta name="viewport" content="width=device-width"><link rel="icon" href="data:,">'
        f"<style>{STYLESHEET}{style}</style>{library}</head><body>{body}</body></html>\n"
    )


def html_file(title: str, contents: Contents) -> bytes:
    """Return the bytes of the file for `offline_html`."""
    return offline_html(title, contents).encode()


def offline_html(title: str, contents: Contents) -> str:
    """Return a page of the view's texts, plots and code."""
    charts = list(contents.charts.values())
    script, plots = components([to_bokeh(chart, height=300) for chart in charts])
    figures = "".join(
        f'<figure class="{"square" * chart.is_picture}" style="--breadth: {chart.breadth}">'
        f"<figcaption>{Caption(chart, served=False).html()}</figcaption>{plot}</figure>"
        for chart, plot in zip(charts, plots, strict=True)
    )
    code = f"<pre>{escape(contents.code)}</pre>" if contents.code else ""
    return document(
        title, f"<h1>{escape(title)}</h1>{as_html(contents.blocks)}<main>{figures}</main>{code}{script}"
    )
