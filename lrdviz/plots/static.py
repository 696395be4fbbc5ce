"""Static HoloViews objects, for notebooks and scripts."""

import copy
import warnings
from dataclasses import replace
from typing import Any

import holoviews as hv
import pandas as pd

from lrdviz.arrays import Seed, as_count, as_number, as_series
from lrdviz.assessment.checks.tails import normality
from lrdviz.assessment.estimation import estimate_all
from lrdviz.cache import lazy
from lrdviz.estimators import Estimate, range_in_samples
from lrdviz.estimators.series import SHORTEST
from lrdviz.exploration.chance import bands_of, gaussian
from lrdviz.exploration.conclusion import on_declared_theory
from lrdviz.exploration.curves import Chance
from lrdviz.exploration.measured.stages import checked_theory
from lrdviz.exploration.readings import USUAL_FIT_RANGE, own_fit_range
from lrdviz.exploration.trace_analysis import MATRIX_VIEWS, TraceAnalysis
from lrdviz.exploration.zooms import zooms
from lrdviz.generators.own.function import as_model
from lrdviz.messages import quoted
from lrdviz.plots import studies
from lrdviz.plots.chart import STYLES, Chart, Layer, Style, series_style
from lrdviz.plots.drawing.overlays import to_layout, to_overlay
from lrdviz.plots.linked import covariance, curves, marginal, self_similarity, traces
from lrdviz.plots.measuring import estimates
from lrdviz.studies.monte_carlo import summarise
from lrdviz.traces.timeline import Timeline
from lrdviz.traces.trace import as_trace

_USUAL_SIZE = 2**16
_WITH_LEGEND = 500  # pixels
_CURVES = ("variance_time", "periodogram", "acf")
_DATA = Style("#9a6fd8", marker="square")  # so that data over a model's plot differs from its sample


def _sized(chart: Chart, width: int | None = None) -> hv.Overlay:
    return to_overlay(chart, width or (760 if chart.extent else 380), 300)


def _checked_colour(colour: Any) -> str:
    from matplotlib.colors import is_color_like, to_hex

    if not is_color_like(colour):
        raise ValueError(f'colour is a name such as "purple", or such as "#aa3377"; not {quoted(colour)}.')
    return to_hex(colour)


class Plots:
    """The plots of a generator, with its theory, or of a series of your own.

    Parameters
    ----------
    source : Generator, function or data
        A function is as for `lrdviz.from_function`.
    size, rng : int
        The length and the seed of a generator's trace. By default it has 65,536 samples, or 4,096 if it
        declares no theory.
    fit_range : pair, optional
        The finest and the coarsest scale of the fitted lines.
    bands : bool, optional
        Chance bands are drawn where theory gives them at once. True waits for simulated ones too.
    label, colour : str, optional
        To tell it from another in an overlay: its name in the legend, and the colour of all its lines.

    Examples
    --------
    >>> import lrdviz
    >>> classic = Plots(lrdviz.RMD(m=0, n=1), size=4096, label="classic", colour="purple")
    >>> exact = Plots(lrdviz.Circulant(), size=4096, label="exact")
    >>> type(classic.variance_time() * exact.variance_time()).__name__
    'Overlay'
    >>> type(classic * exact).__name__  # all three curves
    'Layout'
    """

    def __init__(
        self,
        source: Any,
        size: int | None = None,
        rng: Seed = 1,
        fit_range: Any = None,
        *,
        bands: bool | None = None,
        label: str | None = None,
        colour: str | None = None,
    ) -> None:
        self._label, self._colour = label and str(label), colour and _checked_colour(colour)
        self._bands = bands
        if model := as_model(source):
            usual = _USUAL_SIZE if model._declares_theory() else model.opening_size
            size = as_count(usual if size is None else size, "size", SHORTEST)
            theory, evidence = checked_theory(model.replace(), size)
            if evidence and (doubts := f"{on_declared_theory(evidence)} {evidence.problem}".strip()):
                warnings.warn(doubts, stacklevel=2)
            self._analysis = TraceAnalysis.generated(theory, rng)
            self._name = type(model).__name__
            own, line = own_fit_range(model, size), Timeline()
        else:
            self._analysis = TraceAnalysis(as_series(source, SHORTEST))
            self._name = "data"
            own, line = USUAL_FIT_RANGE, as_trace(source).timeline
        self.fit_range = range_in_samples(fit_range, line) or own

    def __mul__(self, other: "Plots") -> hv.Layout:
        """The three curves of both, overlaid. One that has no label or no colour is given its own."""
        if not isinstance(other, Plots):
            return NotImplemented
        first, second = copy.copy(self), copy.copy(other)
        first._label, second._label = first._label or first._name, second._label or second._name
        if first._label == second._label:
            first._label, second._label = f"{first._label} 1", f"{second._label} 2"
        usual = (series_style(index).colour for index in range(3))
        free = [each for each in usual if each not in (first._colour, second._colour)]
        first._colour, second._colour = first._colour or free.pop(0), second._colour or free.pop(0)
        return to_layout([first._curve(name) * second._curve(name) for name in _CURVES])

    @lazy
    def _chance(self) -> Chance | None:
        theory = self._analysis.theory
        wanted = theory and (gaussian.applies(theory) if self._bands is None else self._bands)
        return bands_of(theory) if theory and wanted else None

    def _drawn(self, chart: Chart, width: int | None = None) -> hv.Overlay:
        """Convert a chart, in this source's own label and colour."""
        layers = {name: self._marked(layer) for name, layer in chart.layers.items()}
        chart = replace(chart, layers=layers)
        if self._label and not chart.yticks:  # In an overlay, the legend would cover the curves.
            return _sized(replace(chart, legend="right"), width or (760 if chart.extent else _WITH_LEGEND))
        return _sized(chart, width)

    def _marked(self, layer: Layer) -> Layer:
        if layer.backdrop or layer.kind == "image":
            return layer
        style, label = layer.style, layer.label
        if style.colour == STYLES["sample"].colour:
            if not self._analysis.theory:
                style = replace(style, colour=_DATA.colour, marker=_DATA.marker)
            if self._label and (label or layer.kind != "area"):
                label = self._label
            elif label and not self._analysis.theory:
                label = "data"
        elif label and self._label:
            label = f"{self._label}: {label}"
        return replace(layer, label=label, style=replace(style, colour=self._colour or style.colour))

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
        return self._drawn(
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
        return self._drawn(self._trace_chart(aggregation, path, window, axis))

    def tail(self) -> hv.Overlay:
        """The share of the samples above each value, against the marginal's theory."""
        return self._drawn(marginal.tail(self._analysis))

    def self_similarity(self, centre: float = 0.5) -> hv.Layout:
        """Five time scales, closing in on this share of the way along, beside the same values shuffled."""
        rows = zooms(self._analysis.values, as_number(centre, "centre"))
        charts = (self_similarity.chart(rows, which) for which in ("means", "shuffled"))
        return to_layout([to_overlay(chart, 480, 480) for chart in charts])

    def histogram(self, aggregation: int = 1, axis: str = "automatic") -> hv.Overlay:
        """The marginal, on its side."""
        drawn = self._traces(aggregation, False)
        return self._drawn(marginal.histogram(drawn, drawn[0][0].wants_log(axis)))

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
        theory = self._analysis.theory
        chart = covariance.chart(self._analysis.matrix(size, view), view)
        return _sized(covariance.as_measured(chart) if theory and theory.is_measured else chart)

    def estimates(self) -> hv.Overlay:
        """Every estimator's H, with its interval."""
        return self._drawn(estimates.interval_chart(estimate_all(self._analysis.values)))

    def qq(self) -> hv.Overlay:
        """The values' quantiles against a Gaussian's."""
        return self._drawn(estimates.qq_chart(normality(self._analysis.values)))

    def layout(self) -> hv.Layout:
        """The explorer's plots together."""
        plots = [
            self._drawn(self._trace_chart(), 380),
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
