"""What the Measure page says about the estimators."""

from lrdviz.analysis.measurement import ESTIMATE_HEADER, estimate_rows
from lrdviz.estimators import Estimate
from lrdviz.estimators.checks.tails import Normality
from lrdviz.messages import number
from lrdviz.plots.words import Block, Heading, Paragraph, TextTable, paragraphs
from lrdviz.traces.timeline import Timeline

INTRODUCTION: list[Block] = [
    Heading("The seven estimators"),
    Paragraph(
        "Each assumes Gaussian fGn over its scales, so its interval is narrower than the answer's, and holds "
        "only if there is no warning.",
        "quiet",
    ),
]


def warnings(sentences: list[str]) -> list[Block]:
    return paragraphs(sentences, "warning") or [Paragraph("No warnings: fGn fits, and the estimators agree.")]


def details(fits: dict[str, Estimate], timeline: Timeline, marginal: Normality) -> list[Block]:
    sentences = []
    if "wavelet" in fits:
        joint = fits["wavelet"].details
        (low, high), chance = joint["variance_interval"], joint["goodness_of_fit"]
        quality = "" if chance is None else f"; goodness of fit p = {chance:.2f}"
        sentences.append(
            f"The wavelet fit gives the variance {number(joint['variance'])} ({number(low)} to "
            f"{number(high)}){quality}."
        )
    if "arfima" in fits:
        found = fits["arfima"].details
        terms = [
            f"{kind.upper()} {', '.join(f'{each:.3f}' for each in found[kind])}"
            for kind in ("ar", "ma")
            if found[kind]
        ]
        sentences.append("; ".join([f"The ARFIMA fit has d = {found['d']:.3f}", *terms]) + ".")
    return [
        TextTable(ESTIMATE_HEADER, estimate_rows(fits.values(), timeline)),
        *paragraphs([*sentences, marginal.verdict]),
    ]
