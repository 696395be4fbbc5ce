"""What the Measure page says in words, and the Python that repeats its work."""

from typing import Any

from lrdviz.analysis.measurement import ESTIMATE_HEADER, Twin, estimate_rows
from lrdviz.dashboard.state.options import Reading
from lrdviz.estimators import Estimate
from lrdviz.estimators.checks.normality import Normality
from lrdviz.plots.words import (
    Block,
    Bullets,
    Heading,
    Paragraph,
    Table,
    paragraphs,
)


def findings(warnings: list[str], notes: list[str], twin: Twin | None) -> list[Block]:
    blocks = [Paragraph(twin.summary), *paragraphs(twin.cautions, "warning")] if twin else []
    blocks += paragraphs(warnings, "warning") or [
        Paragraph("No warnings: fGn fits, and the estimators agree.")
    ]
    return [*blocks, Heading("How the file was read"), Bullets(notes)] if notes else blocks


def details(fits: dict[str, Estimate], marginal: Normality) -> list[Block]:
    sentences = [marginal.verdict]
    if "wavelet" in fits:
        joint = fits["wavelet"].details
        (low, high), chance = joint["variance_interval"], joint["goodness_of_fit"]
        quality = "" if chance is None else f"; goodness of fit p = {chance:.2f}"
        sentences.insert(
            0,
            f"The wavelet fit gives the variance {joint['variance']:.4g} ({low:.4g} to {high:.4g}){quality}.",
        )
    return [Table(ESTIMATE_HEADER, estimate_rows(fits.values())), *paragraphs(sentences)]


def python(
    file_name: str | None, reading: dict[str, Any], view: Any, selection: tuple[int, int] | None
) -> str:
    if file_name:
        given = "".join(
            f", {key}={value!r}" for key, value in reading.items() if value != Reading.param[key].default
        )
        lines = ["import lrdviz", "", f"x = lrdviz.read_trace({file_name!r}{given}).values"]
    else:
        lines = [
            "import lrdviz",
            "from lrdviz.analysis.practice import PRACTICE",
            "",
            f"x = PRACTICE[{view.trace!r}].make()",
        ]
    if view.transform != "none":
        lines.insert(0, "import numpy as np")
        lines.append("x = np.diff(x)" if view.transform == "differences" else "x = np.diff(np.log(x))")
    if selection:
        lines.append(f"x = x[{selection[0]}:{selection[1]}]")
    lines.append(
        f"twin = lrdviz.fit(x).sample({view.twin_size}, rng={Twin.SEED})"
        if view.twin
        else "fits = lrdviz.estimate_all(x)"
    )
    return "\n".join(lines) + "\n"
