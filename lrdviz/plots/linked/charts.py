"""The charts that show one subject, for the dashboard and for notebooks."""

from collections.abc import Mapping

from lrdviz.analysis.curves import Band, Chance
from lrdviz.analysis.subject import Subject
from lrdviz.estimators import Estimate, FitRange
from lrdviz.plots.chart import STYLES, Chart
from lrdviz.plots.linked import acf, periodogram, variance_time
from lrdviz.plots.linked.curves import NOT_YET, Drawn


def curve_charts(
    subject: Subject,
    fit_range: FitRange | None,
    fits: Mapping[str, Estimate | None],
    log_acf: bool = True,
    chance: Chance | None = None,
) -> dict[str, Chart]:
    """With no fit range, each plot marks that of its own estimate."""
    drawn = [Drawn(subject.curves, STYLES["sample"], "sample", measured=True)]
    if subject.theory:
        drawn.append(Drawn(subject.theory.curves, STYLES["theory"], "its theory"))
    drawn.append(Drawn(subject.fgn_curves, STYLES["fgn"], "fGn"))

    def band(name: str) -> Band | None:
        return getattr(chance, name, NOT_YET) if subject.theory else None

    def fitted(name: str) -> tuple[FitRange | None, Estimate | None]:
        fit = fits.get(name)
        return fit_range or (fit.fit_range if fit else None), fit

    return {
        "variance_time": variance_time.chart(drawn, *fitted("variance_time"), band("variance_time")),
        "periodogram": periodogram.chart(drawn, *fitted("periodogram"), band("periodogram")),
        "acf": acf.chart(drawn, fit_range, log_acf, band("acf")),
    }
