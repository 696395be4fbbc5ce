"""Charts as one HTML file that needs no network."""

from collections.abc import Iterable, Sequence
from html import escape

from bokeh.embed import components
from bokeh.resources import Resources

from lrdviz.plots.chart import Chart
from lrdviz.plots.rendering import to_bokeh
from lrdviz.plots.words import STYLESHEET, Block, Caption, as_html

_STYLE = """
body { font: 15px/1.4 system-ui, sans-serif; margin: 1.5em; color: #222; }
main { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(440px, 100%), 1fr)); gap: 1.5em; }
figure { margin: 0; min-width: 0; } .wide { grid-column: 1 / -1; }
pre { background: #f3f3f3; padding: 1em; overflow: auto; }
"""


def offline_html(title: str, charts: Sequence[Chart], blocks: Iterable[Block] = (), code: str = "") -> str:
    script, plots = components(
        [to_bokeh(chart, title="", responsive=True, height=320, show_legend=False) for chart in charts]
    )
    figures = "".join(
        f'<figure class="{"wide" if chart.extent else ""}"><figcaption>'
        f"{Caption(chart, served=False).html()}</figcaption>{plot}</figure>"
        for chart, plot in zip(charts, plots, strict=True)
    )
    # Not render_js, which would also link the scripts of every Panel model that is imported.
    library = "".join(
        f"<script>{source}</script>" for source in Resources("inline", components=["bokeh"]).js_raw
    )
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>{escape(title)}</title>'
        '<meta name="viewport" content="width=device-width"><link rel="icon" href="data:,">'
        f"<style>{_STYLE}{STYLESHEET}</style>{library}</head>"
        f"<body><h1>{escape(title)}</h1>{as_html(blocks)}<main>{figures}</main>"
        f"{f'<pre>{escape(code)}</pre>' if code else ''}{script}</body></html>\n"
    )
