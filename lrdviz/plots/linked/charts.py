"""The charts that show one subject, for the dashboard and for notebooks."""

from collections.abc import Mapping

from lrdviz.analysis.chance.bands import Band, Chance
from lrdviz.analysis.subject import Subject
from lrdviz.estimators import Estimate, FitRange
from lrdviz.plots.chart import STYLES, Chart
from lrdviz.plots.linked import acf, periodogram, variance_time
from lrdviz.plots.linked.curves import NOT_YET, Drawn


def curve_charts(
    subject: Subject,
    fit_range: FitRange,
    fits: Mapping[str, Estimate | None],
    log_acf: bool = True,
    twin: Subject | None = None,
    chance: Chance | None = None,
) -> dict[str, Chart]:
    drawn = [Drawn(subject.curves, STYLES["sample"], "sample", measured=True)]
    if subject.theory:
        drawn.append(Drawn(subject.theory.curves, STYLES["theory"], "its theory"))
    if twin:
        drawn.append(Drawn(twin.curves, STYLES["other"], "twin", measured=True))
    drawn.append(Drawn(subject.fgn_curves, STYLES["fgn"], "fGn"))

    def band(name: str) -> Band | None:
        return getattr(chance, name, NOT_YET) if subject.theory else None

    return {
        "variance_time": variance_time.chart(drawn, fit_range, fits["variance_time"], band("variance_time")),
        "periodogram": periodogram.chart(drawn, fit_range, fits["periodogram"], band("periodogram")),
        "acf": acf.chart(drawn, fit_range, log_acf, band("acf")),
    }
