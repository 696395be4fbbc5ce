"""One H for real data."""

import textwrap
from dataclasses import dataclass, field
from html import escape
from typing import Any

import numpy as np

from lrdviz.analysis.assessment import wording
from lrdviz.analysis.assessment.versions import Version, most_cyclic, versions
from lrdviz.estimators.averaging.cosines import cosine_bands
from lrdviz.estimators.averaging.posterior import Posterior
from lrdviz.estimators.checks import findings, shifts, tails
from lrdviz.estimators.checks.findings import Finding
from lrdviz.estimators.remedies import Remedies, treated
from lrdviz.estimators.result import Z_95, Points
from lrdviz.estimators.series import Series

ALLOWANCE = 0.004  # added to each end of the interval, for spectra that no family holds
_CONVINCING_ODDS = 3


@dataclass(frozen=True, eq=False)
class Assessment:
    """One H, how sure it is, and what else is in the series."""

    hurst: float  # from 0 to 2: no memory is ½, 1/f noise 1, and the path of fBm(h) 1 + h
    interval: tuple[float, float]  # 95%
    verdict: str  # is there long memory: "yes", "no" or "cannot tell"
    headline: str  # the verdict in a few words
    explanation: str  # the rest of the summary
    findings: dict[str, str]  # what else was found, each under a fixed name
    remedies: list[str]  # those that might sharpen the answer
    periods: list[float]  # of the cycles that were taken out, in samples
    points: Points = field(repr=False)  # the spectrum, less the cycles; `fitted` has the slope of H
    posterior: Posterior = field(repr=False)

    @property
    def summary(self) -> str:
        """A short paragraph."""
        return f"{self.headline} {self.explanation}"

    def as_dict(self) -> dict[str, Any]:
        """Everything but the curves, ready for JSON."""
        names = ("hurst", "interval", "verdict", "summary", "findings", "remedies", "periods")
        return {name: getattr(self, name) for name in names} | {"interval": list(self.interval)}

    def __str__(self) -> str:
        return textwrap.fill(self.summary, 100)

    def _repr_html_(self) -> str:
        return f"<p><b>{escape(self.headline)}</b> {escape(self.explanation)}</p>"


def _verdict(posterior: Posterior) -> tuple[str, tuple[float, float]]:
    low, high = posterior.quantile(0.025), posterior.quantile(0.975)
    odds, top = posterior.odds_of_memory, min(high + ALLOWANCE, 2.0)
    if odds > _CONVINCING_ODDS and low > 0.5:
        return "yes", (max(low - ALLOWANCE, (low + 0.5) / 2), top)
    # Exactly ½ is a real possibility, which a smooth prior gives no weight of its own.
    interval = float(np.clip(low - ALLOWANCE, 0, 0.5)), top
    # A second peak, where the level wanders, keeps the question open however tall the first is.
    if (odds < 1 / _CONVINCING_ODDS and high < 1) or high < 0.5:
        return "no", interval
    return "cannot tell", interval


def _findings(series: Series, read: list[Version], posterior: Posterior) -> dict[str, Finding]:
    trace, found = series.trace, {}
    jumps, wanders = posterior.share("shifts"), posterior.above(1)
    if wanders > 0.8 and jumps < 0.1:
        found["path"] = findings.of_path(trace)
    elif jumps > 0.1 and jumps + wanders > 0.7:
        found["shift"] = findings.of_shift(trace, shifts.Shift.largest_in(series.raw))
    elif posterior.quantile(0.5) < 0.03:
        found["differenced"] = findings.DIFFERENCED
    if cycles := most_cyclic(read).cycles:
        found["cycle"] = findings.of_cycles(trace, cycles)
    if (zeros := np.count_nonzero(series.raw == 0) / series.size) > 0.5:
        found["empty"] = findings.of_zeros(zeros)
    else:
        standard = series.values
        if (far := tails.harmful_outliers(standard)).size:
            found["outliers"] = findings.of_outliers(trace, far)
            standard = Series(tails.capped(series.raw, far)).values
        if len(read) > 1 and (skew := tails.harmful_skew(standard)):
            found["skew"] = findings.of_skew(trace, skew)
    if trace.timeline.missing:
        found["gaps"] = findings.of_gaps(trace)
    return found


def _points(plain: Version, hurst: float) -> Points:
    spectrum, bands = plain.spectrum, cosine_bands(plain.spectrum.size)
    logs, slope = spectrum.logs + np.log(plain.variance), (hurst - 0.5) * bands.steepness
    coarse = np.arange(logs.size) < max(logs.size // 3, 4)
    fitted = slope + np.average(logs - slope, weights=coarse / spectrum.variances)
    margin = Z_95 * np.sqrt(spectrum.variances * spectrum.excess)
    middle, line, low, high = np.exp(np.clip([logs, fitted, logs - margin, logs + margin], -700, 700))
    return Points(bands.frequencies, middle, line, np.ones(logs.size, bool), low, high, spectral=True)


def assessed(series: Series, read: list[Version]) -> Assessment:
    parts = [Posterior.of(version.spectrum) for version in read]
    posterior = Posterior.pooled(parts)
    hurst, (verdict, interval) = posterior.quantile(0.5), _verdict(posterior)
    found = _findings(series, read, posterior)
    clustered = read[-1].spectrum.excess > 1.1 + 3 / np.sqrt(series.size)
    if clustered and "skew" not in found and "path" not in found:
        found["volatility"] = wording.VOLATILITY
    return Assessment(
        hurst,
        interval,
        verdict,
        wording.headline(verdict, hurst, interval, "path" in found),
        wording.explanation(verdict, hurst, interval, found, parts, series.trace),
        {name: finding.fact for name, finding in found.items()},
        list(dict.fromkeys(name for finding in found.values() for name in finding.remedies)),
        [cycle.period for cycle in most_cyclic(read).cycles],
        _points(read[0], hurst),
        posterior,
    )


def assess(x: Any, *, period: Any = None, remedies: Remedies = ()) -> Assessment:
    """Whether there is long memory, how much, and how sure that is.

    The interval allows for short memory, added noise, skew, clustered volatility, cycles and shifts.

    Parameters
    ----------
    x : array, pandas Series or Trace
        The series. NaN is a gap.
    period : float, str or list, optional
        Of a known cycle, in samples or such as "1 d". Needed only if it repeats just a few times.
    remedies : str or list of str
        Applied first: see `remedy`.

    Returns
    -------
    Assessment
        H, its 95% interval, the verdict, and what else was found.

    Examples
    --------
    >>> import lrdviz
    >>> answer = assess(np.exp(lrdviz.Circulant(hurst=0.8).sample(32_768, rng=1)))
    >>> answer.verdict, round(answer.hurst, 1), list(answer.findings)
    ('yes', 0.8, ['skew'])
    """
    series = Series(treated(x, remedies))
    return assessed(series, versions(series, period))
