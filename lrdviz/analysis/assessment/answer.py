"""One H for real data, and a plain paragraph on it."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any

import numpy as np

from lrdviz.analysis.assessment.versions import Version, most_cyclic, versions
from lrdviz.estimators.averaging.cosines import cosine_bands
from lrdviz.estimators.averaging.posterior import Posterior
from lrdviz.estimators.checks import findings, shifts, tails
from lrdviz.estimators.checks.findings import Finding
from lrdviz.estimators.remedies import Remedies, treated
from lrdviz.estimators.result import Z_95, Points
from lrdviz.estimators.series import Series
from lrdviz.traces.trace import Trace

VOLATILITY = Finding(
    "Large shocks come in clusters, so their sizes may have a memory of their own.", "", ("abs",)
)
_ALLOWED = {
    "cycle": " What repeats was taken out first.",
    "outliers": " Outliers were capped first.",
    "empty": " Rare events make H read too low, by more than the interval allows.",
    "gaps": " They were kept as gaps.",
}
ALLOWANCE = 0.004  # added to each end of the interval, for spectra that no family holds
_CONVINCING_ODDS = 3


def _headline(verdict: str, hurst: float, interval: tuple[float, float], path: bool) -> str:
    digits = 3 if interval[1] - interval[0] < 0.04 else 2
    figures = f"H = {hurst:.{digits}f} (95% interval {interval[0]:.{digits}f} to {interval[1]:.{digits}f})"
    if verdict == "yes":
        return f"Yes, {'it wanders like a path' if path else 'there is long memory'}: {figures}."
    return (
        f"{'No long memory' if verdict == 'no' else 'Cannot tell whether there is long memory'}: {figures}."
    )


def _meaning(verdict: str, hurst: float, interval: tuple[float, float], found: Mapping[str, Finding]) -> str:
    if hurst > 1.97:
        return "It is smoother than H = 2 allows, so that is only a lower limit. Measure its differences."
    if "path" in found:
        return (
            f"Above H = 1 a series has no steady mean. Its steps have H near {max(hurst - 1, 0):.2f}, where "
            "a random walk's have 0.5: measure its differences to see whether they have memory."
        )
    if verdict == "yes":
        edge = " At 1 and above a series has no steady mean, and this one may have none."
        return "Independent noise has 0.5." + (edge if interval[1] > 1 else "")
    if verdict == "no" and interval[1] < 0.5:
        return "Below 0.5, rises tend to be undone. The series may be the differences of a steady one."
    if verdict == "no":
        return "At its coarse scales it acts like independent noise, which has 0.5."
    if "shift" in found:
        return "A level that jumps or drifts looks just like one that wanders."
    return "Short memory, which has 0.5, could explain it as well. A longer record would tell more."


def _fine_scales(posterior: Posterior) -> str:
    if posterior.share("fgn", "fbm", "fractional", "shifts") > 0.05:
        return ""
    cause = "added noise" if posterior.share("noise") > 0.4 else "short memory or added noise"
    return f"The fine scales follow another law ({cause}), so H rests on the coarse ones."


def _explanation(
    verdict: str,
    hurst: float,
    interval: tuple[float, float],
    found: Mapping[str, Finding],
    parts: Sequence[Posterior],
    trace: Trace,
) -> str:
    sentences = [_meaning(verdict, hurst, interval, found)]
    sentences += [found[name].fact + _ALLOWED.get(name, "") for name in found if name != "path"]
    plain, scores = (part.quantile(0.5) for part in (parts[0], parts[-1]))
    if abs(plain - scores) > 0.05 and not parts[0].quantile(0.1) < scores < parts[0].quantile(0.9):
        sentences.append(f"The values alone read {plain:.2f}, and their ranks {scores:.2f}.")
    elif not found.keys() & {"path", "shift"}:
        sentences.append(_fine_scales(Posterior.pooled(parts)))
    reach = trace.timeline.length(round(float(f"{(trace.values.size + trace.timeline.missing) / 10:.1g}")))
    if verdict == "no":
        sentences.append(f"A faint memory, or one that starts past about {reach}, would not show.")
    elif "path" not in found:
        sentences.append(
            f"A sum of short memories can pass for a long one, and the data says little past {reach}."
        )
    return " ".join(filter(None, sentences))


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
    odds = posterior.odds_of_memory
    top = min(high + ALLOWANCE, 2.0)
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
    logs = spectrum.logs + np.log(plain.variance)
    slope = (hurst - 0.5) * bands.steepness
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
        found["volatility"] = VOLATILITY
    return Assessment(
        hurst,
        interval,
        verdict,
        _headline(verdict, hurst, interval, "path" in found),
        _explanation(verdict, hurst, interval, found, parts, series.trace),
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
