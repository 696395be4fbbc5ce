"""What the Measure page says in words, and the Python that repeats its work."""

from typing import Any

from lrdviz.analysis.measurement import ESTIMATE_HEADER, Twin, estimate_rows
from lrdviz.dashboard.state.options import Reading
from lrdviz.estimators import METHODS, Estimate
from lrdviz.estimators.checks.normality import Normality
from lrdviz.plots.words import (
    Block,
    Bullets,
    Heading,
    Paragraph,
    Table,
    paragraphs,
)
from lrdviz.settings.python import Script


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


def reading_script(file_name: str | None, reading: dict[str, Any], view: Any) -> Script:
    """Leaves the whole series in x."""
    script = Script()
    if file_name:
        given = "".join(
            f", {key}={value!r}" for key, value in reading.items() if value != Reading.param[key].default
        )
        script.add(f"x = lrdviz.read_trace({file_name!r}{given}).values")
    else:
        script.add(
            f"x = PRACTICE[{view.trace!r}].make()", imports=["from lrdviz.analysis.practice import PRACTICE"]
        )
    if view.transform != "none":
        step = "x = np.diff(x)" if view.transform == "differences" else "x = np.diff(np.log(x))"
        script.add(step, imports=["import numpy as np"])
    return script


def estimates_code(fits: dict[str, Estimate], view: Any) -> list[str]:
    how = (f", fit_range={view.fit_range}" if view.own_range else "") + (
        ", corrected=False" if view.textbook else ""
    )
    every = f"lrdviz.estimate_all(x{how})"
    some = f"{{method: lrdviz.estimate(x, method{how}) for method in {list(fits)}}}"
    lines = [
        f"fits = {every if len(fits) == len(METHODS) else some}",
        "for method, fit in fits.items():",
        "    print(method, fit.hurst, *fit.interval)",
    ]
    return lines + ([f"twin = lrdviz.fit(x).sample({view.twin_size}, rng={Twin.SEED})"] if view.twin else [])
