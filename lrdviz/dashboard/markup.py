"""HTML from plain text. Every argument is escaped here, so users' text stays text."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape

from lrdviz.plots.chart import Style

_DASHES = {"solid": "none", "dashed": "6 4", "dotted": "2 3", "dashdot": "6 3 2 3", "dotdash": "2 3 6 3"}


def paragraphs(*sentences: str, kind: str = "") -> str:
    return "".join(f'<p class="{kind}">{escape(sentence)}</p>' for sentence in sentences if sentence)


def heading(text: str) -> str:
    return f"<h2>{escape(text)}</h2>"


def caption(title: str, sentence: str) -> str:
    return f'<b>{escape(title)}.</b> <span class="quiet">{escape(sentence)}</span>'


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
    items = (
        f'<span><svg width="24" height="8"><path d="M0 4H24" stroke="{style.colour}" stroke-width="{max(style.width, 2)}" '
        f'stroke-dasharray="{_DASHES[style.dash]}"/></svg>{escape(label)}</span>'
        for label, style in styles.items()
    )
    return f'<div class="key">{"".join(items)}<span class="quiet">{escape(remark)}</span></div>'


def progress(done: int, total: int, unit: str) -> str:
    return f'<progress value="{done}" max="{total}" aria-label="Progress"></progress> {done:,} of {total:,} {escape(unit)}'


def task(sentence: str) -> str:
    return f'<p class="lesson"><b>Try:</b> {escape(sentence)}</p>'
