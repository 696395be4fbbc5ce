"""Static HoloViews objects, for notebooks and scripts."""

from typing import Any

import holoviews as hv
import pandas as pd

from lrdviz.arrays import Seed, as_count, as_number, as_series
from lrdviz.assessment.checks.tails import normality
from lrdviz.assessment.estimation import estimate_all
from lrdviz.cache import lazy
from lrdviz.estimators import Estimate, range_in_samples
from lrdviz.estimators.series import SHORTEST
from lrdviz.exploration.chance import chance, gaussian
from lrdviz.exploration.curves import Chance
from lrdviz.exploration.readings import USUAL_FIT_RANGE, own_fit_range
from lrdviz.exploration.trace_analysis import MATRIX_VIEWS, Theory, TraceAnalysis
from lrdviz.exploration.zooms import zooms
from lrdviz.generators import Generator
from lrdviz.plots import studies
from lrdviz.plots.chart import STYLES, Chart
from lrdviz.plots.drawing.overlays import to_layout, to_overlay
from lrdviz.plots.linked import covariance, curves, marginal, self_similarity, traces
from lrdviz.plots.measuring import estimates
from lrdviz.studies.monte_carlo import summarise
from lrdviz.traces.timeline import Timeline
from lrdviz.traces.trace import as_trace


def _sized(chart: Chart) -> hv.Overlay:
    return to_overlay(chart, 760 if chart.extent else 380, 300)


class Plots:
    """The plots of a generator, with its theory, or of a series of your own.

    Chance bands are drawn where theory gives them at once. `bands=True` waits for simulated ones too.

    >>> import lrdviz
    >>> type(Plots(lrdviz.RMD(m=0, n=1), size=4096).variance_time()).__name__
    'Overlay'
    """

    def __init__(
        self,
        source: Any,
        size: int = 2**16,
        rng: Seed = 1,
        fit_range: Any = None,
        *,
        bands: bool | None = None,
    ) -> None:
        if isinstance(source, Generator):
            self._analysis = TraceAnalysis.generated(
                Theory(source.replace(), as_count(size, "size", SHORTEST)), rng
            )
        else:
            self._analysis = TraceAnalysis(as_series(source, SHORTEST))
        own = own_fit_range(source, int(size)) if isinstance(source, Generator) else USUAL_FIT_RANGE
        line = Timeline() if isinstance(source, Generator) else as_trace(source).timeline
        self.fit_range, self._bands = range_in_samples(fit_range, line) or own, bands

    @lazy
    def _chance(self) -> Chance | None:
        theory = self._analysis.theory
        wanted = theory and (gaussian.applies(theory) if self._bands is None else self._bands)
        return chance(theory.model, theory.size) if theory and wanted else None

    def _traces(self, aggregation: int, path: bool) -> list[traces.DrawnTrace]:
        shown = traces.ShownTrace.of(
            self._analysis.values, self._analysis.mean, as_count(aggregation, "aggregation"), path
        )
        return [(shown, STYLES["sample"], "")]

    def _trace_chart(
        self, aggregation: int = 1, path: bool = False, window: Any = None, axis: str = "automatic"
    ) -> Chart:
        drawn = self._traces(aggregation, path)
        return traces.chart(drawn, window, log=drawn[0][0].wants_log(axis))

    def _curve(self, name: str, log: bool = True) -> hv.Overlay:
        fits = self._analysis.ranged_fits(self.fit_range)
        return _sized(
            curves.curve_charts(self._analysis, self.fit_range, fits, log, chance=self._chance)[name]
        )

    def trace(
        self,
        aggregation: int = 1,
        path: bool = False,
        window: tuple[int, int] | None = None,
        axis: str = "automatic",
    ) -> hv.Overlay:
        """The local mean in its envelope, or each value in a short window. `axis` is "linear" or "log"."""
        return _sized(self._trace_chart(aggregation, path, window, axis))

    def tail(self) -> hv.Overlay:
        """The share of the samples above each value, against the marginal's theory."""
        return _sized(marginal.tail(self._analysis))

    def self_similarity(self, centre: float = 0.5) -> hv.Layout:
        """Five time scales, closing in on this share of the way along, beside the same values shuffled."""
        rows = zooms(self._analysis.values, as_number(centre, "centre"))
        charts = (self_similarity.chart(rows, which) for which in ("means", "shuffled"))
        return to_layout([to_overlay(chart, 480, 480) for chart in charts])

    def histogram(self, aggregation: int = 1, axis: str = "automatic") -> hv.Overlay:
        """The marginal, on its side."""
        drawn = self._traces(aggregation, False)
        return _sized(marginal.histogram(drawn, drawn[0][0].wants_log(axis)))

    def variance_time(self) -> hv.Overlay:
        """The variance of block means against block size."""
        return self._curve("variance_time")

    def periodogram(self) -> hv.Overlay:
        """Power against frequency."""
        return self._curve("periodogram")

    def acf(self, log: bool = True) -> hv.Overlay:
        """Correlation against lag, on log-log or linear axes."""
        return self._curve("acf", log)

    def covariance(self, size: int = 32, view: str = "own") -> hv.Overlay:
        """`view` is "own", "fgn" or "difference"."""
        if view not in MATRIX_VIEWS.values() or not 2 <= size <= 1024:
            raise ValueError(
                f"The view is one of {', '.join(MATRIX_VIEWS.values())}, and the size from 2 to 1024."
            )
        return _sized(covariance.chart(self._analysis.matrix(size, view), view))

    def estimates(self) -> hv.Overlay:
        """Every estimator's H, with its interval."""
        return _sized(estimates.interval_chart(estimate_all(self._analysis.values)))

    def qq(self) -> hv.Overlay:
        """The values' quantiles against a Gaussian's."""
        return _sized(estimates.qq_chart(normality(self._analysis.values)))

    def layout(self) -> hv.Layout:
        """The explorer's plots together."""
        plots = [
            to_overlay(self._trace_chart(), 380, 300),
            self.histogram(),
            self.variance_time(),
            self.periodogram(),
            self.acf(),
            self.covariance(),
        ]
        return to_layout(plots)


def plot_estimate(fit: Estimate) -> hv.Overlay:
    """The points that an estimator fitted, its range and its line.

    Parameters
    ----------
    fit : Estimate
        As `lrdviz.estimate` returns it.

    Returns
    -------
    holoviews.Overlay
        On log-log axes.
    """
    if fit.points is None:
        raise ValueError(f"{fit.method} gives H alone, so there are no fitted points to plot.")
    return _sized(estimates.fit_chart(fit))


def plot_study(table: pd.DataFrame) -> hv.Layout:
    """Bias against H, with 95% intervals.

    Parameters
    ----------
    table : DataFrame
        As `lrdviz.study` returns it.

    Returns
    -------
    holoviews.Layout
        A plot for each generator.
    """
    return to_layout([to_overlay(chart, 480, 380) for chart in studies.bias_charts(summarise(table))])
