"""HTML from plain text. Every argument is escaped here, so users' text stays text."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape

from lrdviz.plots.chart import Chart, Style

_MARKERS = {
    "circle": "●",
    "square": "■",
    "triangle": "▲",
    "diamond": "◆",
    "inverted_triangle": "▼",
    "hex": "⬢",
    "plus": "✚",
    "star": "★",
}
_DASHES = {"solid": "none", "dashed": "6 4", "dotted": "2 3", "dashdot": "6 3 2 3", "dotdash": "2 3 6 3"}


def paragraphs(*sentences: str, kind: str = "") -> str:
    return "".join(f'<p class="{kind}">{escape(sentence)}</p>' for sentence in sentences if sentence)


def heading(text: str) -> str:
    return f"<h2>{escape(text)}</h2>"


def _key_item(symbol: str, label: str) -> str:
    return f'<span style="white-space: nowrap">{symbol}{escape(label)}</span>'


def _swatch(label: str, style: Style) -> str:
    stroke = f'stroke="{style.colour}" stroke-width="{max(style.width, 2)}"'
    path = f'<path d="M0 5H24" {stroke} stroke-dasharray="{_DASHES[style.dash]}"/>'
    return _key_item(f'<svg width="28" height="9">{path}</svg>', label)


def _marker(label: str, style: Style) -> str:
    return _key_item(f'<span style="color: {style.colour}">{_MARKERS[style.marker]}</span> ', label)


def caption(chart: Chart) -> str:
    """With the chart's key, if the page has none: inside a small plot a legend would hide the data."""
    labelled = [layer for layer in chart.layers.values() if layer.label and chart.legend]
    items = "&emsp;".join(
        (_marker if each.kind == "points" else _swatch)(each.label, each.style) for each in labelled
    )
    sentence = f'<span style="opacity: 0.78">{escape(chart.caption)}</span>'
    return f"<b>{escape(chart.title)}.</b> {sentence}<div>{items}</div>"


def bullets(sentences: Iterable[str]) -> str:
    return "<ul>" + "".join(f"<li>{escape(sentence)}</li>" for sentence in sentences) + "</ul>"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    def row(cells: Sequence[object], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(row(cells, "td") for cells in rows)
    return f'<div class="scroll"><table>{row(header, "th") if header else ""}{body}</table></div>'


def readout(figures: Mapping[str, tuple[str, str]]) -> str:
    """Each label with its large figure and a small remark."""
    items = (
        f"<span>{escape(label)} <b>{escape(figure)}</b> <small>{escape(remark)}</small></span>"
        for label, (figure, remark) in figures.items()
    )
    return f'<div class="readout">{"".join(items)}</div>'


def key(styles: Mapping[str, Style], remark: str = "") -> str:
    items = (_swatch(label, style) for label, style in styles.items())
    return f'<div class="key">{"".join(items)}<span class="quiet">{escape(remark)}</span></div>'


def progress(done: int, total: int, unit: str) -> str:
    bar = f'<progress value="{done}" max="{total}" aria-label="Progress"></progress>'
    return f"{bar} {done:,} of {total:,} {escape(unit)}"


def task(sentence: str) -> str:
    return f"<p><b>Try:</b> {escape(sentence)}</p>"
