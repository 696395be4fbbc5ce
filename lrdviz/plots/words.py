"""The words around the plots, as data. Each block escapes its own text, so users' text stays text."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from html import escape
from pathlib import Path
from typing import Literal, Protocol

import latex2mathml.converter

from lrdviz.cache import cached_table
from lrdviz.io.report import ShownLine
from lrdviz.messages import html_table
from lrdviz.plots.chart import Chart, Layer, Style

STYLESHEET = Path(__file__).with_suffix(".css").read_text(encoding="utf-8")
Tone = Literal["", "quiet", "unusual", "equation", "working", "warning", "error"]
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


class Block(Protocol):
    """Anything that can be shown as HTML."""

    def html(self) -> str: ...


def as_html(blocks: Iterable[Block]) -> str:
    return "".join(block.html() for block in blocks)


@dataclass(frozen=True)
class Paragraph:
    """A paragraph of plain text. An empty one shows nothing."""

    text: str
    tone: Tone = ""
    lead: str = ""  # in bold, before the text

    def html(self) -> str:
        lead = f"<b>{escape(self.lead)}</b> " if self.lead else ""
        return f'<p class="{self.tone}">{lead}{escape(self.text)}</p>' if self.text else ""


def paragraphs(sentences: Iterable[str], tone: Tone = "") -> list[Block]:
    return [Paragraph(sentence, tone) for sentence in sentences]


@dataclass(frozen=True)
class Equation:
    """LaTeX, typeset as MathML, which browsers draw without any script or downloaded font.

    Radicals and tall brackets need a mathematics font, which many machines lack. So write a root as a power
    of ½.
    """

    latex: str

    def html(self) -> str:
        return f'<p class="equation">{_mathml(self.latex)}</p>' if self.latex else ""


@cached_table
def _mathml(latex: str) -> str:
    return latex2mathml.converter.convert(latex).replace(' xmlns="http://www.w3.org/1998/Math/MathML"', "")


@dataclass(frozen=True)
class Heading:
    text: str

    def html(self) -> str:
        return f"<h2>{escape(self.text)}</h2>"


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]

    def html(self) -> str:
        items = "".join(f"<li>{escape(item)}</li>" for item in self.items)
        return f"<ul>{items}</ul>" if items else ""


@dataclass(frozen=True)
class TextTable:
    header: Sequence[str]
    rows: Sequence[Sequence[object]]

    def html(self) -> str:
        return f'<div class="scroll" tabindex="0">{html_table(self.header, self.rows)}</div>'


@dataclass(frozen=True)
class Figure:
    """One labelled number in a Readout."""

    label: str
    value: str
    remark: str = ""
    below: str = ""  # on a second line, with the remark

    def html(self) -> str:
        small = escape(" · ".join(filter(None, [self.remark, self.below])))
        look = ' class="below"' if self.below else ""
        return f"<span>{escape(self.label)} <b>{escape(self.value)}</b> <small{look}>{small}</small></span>"


@dataclass(frozen=True)
class Readout:
    """A row of large figures."""

    figures: Sequence[Figure]

    def html(self) -> str:
        return f'<div class="readout">{as_html(self.figures)}</div>'


def _key_item(symbol: str, label: str) -> str:
    return f'<span style="white-space: nowrap">{symbol}{escape(label)}</span>'


def _swatch(label: str, style: Style) -> str:
    """Return a legend entry that shows a short piece of line."""
    stroke = f'stroke="{style.colour}" stroke-width="{max(style.width, 2)}" opacity="{max(style.alpha, 0.3)}"'
    path = f'<path d="M0 5H24" {stroke} stroke-dasharray="{_DASHES[style.dash]}"/>'
    return _key_item(f'<svg width="28" height="9">{path}</svg>', label)


def _marker(label: str, style: Style) -> str:
    """Return a legend entry that shows a marker."""
    return _key_item(f'<span style="color: {style.colour}">{_MARKERS[style.marker]}</span> ', label)


def _layer_key(layer: Layer) -> str:
    if layer.kind == "points":
        return _marker(layer.label, layer.style)
    filled = layer.kind in ("area", "boxes")
    return _swatch(layer.label, replace(layer.style, dash="solid", width=9) if filled else layer.style)


@dataclass(frozen=True)
class Key:
    """One legend for all the plots of a page."""

    styles: Mapping[str, Style]
    remark: str = ""

    def html(self) -> str:
        items = (_swatch(label, style) for label, style in self.styles.items())
        return f'<div class="key">{"".join(items)}<span class="quiet">{escape(self.remark)}</span></div>'


@dataclass(frozen=True)
class Caption:
    """A chart's title and caption, and its legend if it needs its own.

    The legend goes here because inside a small plot it would hide the data.
    """

    chart: Chart
    served: bool = True  # False in a saved file, where the hint about clicking would not work

    def html(self) -> str:
        chart = self.chart
        # An empty legend keeps its line, so that the plot does not move when an entry comes or goes.
        items = ("&emsp;".join(map(_layer_key, chart.key)) or "&nbsp;") if chart.legend else ""
        sentence = f"{chart.caption} {chart.hint}" if self.served and chart.hint else chart.caption
        return (
            f'<b>{escape(chart.title)}.</b> <span style="opacity: 0.78; display: '
            f'var(--lrdviz-captions, inline)">{escape(sentence)}</span>'
            f"<div>{items}</div>"
        )


@dataclass(frozen=True)
class Prediction:
    """A question to answer before the plots do."""

    question: str
    choices: tuple[str, ...]
    answer: str

    def reply(self, choice: str) -> str:
        return f"You said “{choice}”. " + (
            "Right." if choice == self.answer else f"The answer is “{self.answer}”."
        )


@dataclass(frozen=True)
class Progress:
    """A progress bar with its count."""

    done: int
    total: int
    unit: str

    def html(self) -> str:
        bar = f'<progress value="{self.done}" max="{self.total}" aria-label="Progress"></progress>'
        return f"{bar} {self.done:,} of {self.total:,} {escape(self.unit)}"


@dataclass(frozen=True)
class Listing:
    """Some lines of a file, with the cells that were read highlighted."""

    lines: Sequence[ShownLine]

    def html(self) -> str:
        rows, previous = [], 0
        for line in self.lines:
            if line.number > previous + 1:
                rows.append('<tr class="skip"><td>⋮</td><td></td><td></td></tr>')
            pieces = (
                f'<mark class="{role}">{escape(text)}</mark>' if role else escape(text)
                for text, role in line.pieces
            )
            look = line.status if line.status in ("header", "taken", "") else "out"
            status = f"left out: {line.status}" if look == "out" else line.status
            rows.append(
                "<tr "
                f'class="{look}"><td>{line.number:,}</td><td>{escape(status)}</td><td>{"".join(pieces)}</td></tr>'
            )
            previous = line.number
        key = '<p class="quiet"><mark class="data">the column</mark> <mark class="time">its time</mark></p>'
        if rows:
            return (
                f'{key}<div class="scroll" tabindex="0"><table class="listing">{"".join(rows)}</table></div>'
            )
        return ""
