"""One H for real data, H by scale, and what else is in the series."""

import textwrap
from dataclasses import asdict, dataclass, field
from html import escape
from typing import Any

import numpy as np

from lrdviz.analysis.assessment import wording
from lrdviz.analysis.assessment.scales import Doublings, ScaleRange
from lrdviz.analysis.assessment.verdict import Judgement
from lrdviz.estimators.averaging.cosines import cosine_bands
from lrdviz.estimators.averaging.posterior import Posterior
from lrdviz.estimators.checks.advice import NextStep, next_step
from lrdviz.estimators.checks.diagnostics import Diagnosis
from lrdviz.estimators.checks.findings import VOLATILITY
from lrdviz.estimators.remedies import Remedies, treated
from lrdviz.estimators.result import Z_95, Points
from lrdviz.estimators.series import Series
from lrdviz.messages import bulleted

_EFFECTS = {
    "cycle": " The answer leaves out what repeats.",
    "outliers": " Outliers count in H by scale, but not in the verdict.",
    "empty": " Rare events make H read too low.",
}


@dataclass(frozen=True, eq=False)
class Assessment:
    """One H, how sure it is, H by scale, and what else is in the series."""

    hurst: float  # from 0 to 2: no memory is ½, 1/f noise 1, and the path of fBm(h) 1 + h
    interval: tuple[float, float]  # 95%
    verdict: str  # is there long memory: "yes", "no" or "cannot tell"
    headline: str  # the verdict in a few words
    explanation: str  # the rest of the summary
    findings: dict[str, str]  # what else was found, each under a fixed name, the most important first
    remedies: list[str]  # the one next step, if any helps
    periods: list[float]  # of the cycles that were taken out, in samples
    points: Points = field(repr=False)  # the spectrum, less the cycles; `fitted` has the slope of H
    posterior: Posterior = field(repr=False)
    scales: list[ScaleRange] = field(default_factory=list)  # one to three ranges, the finest first
    doublings: Doublings | None = field(default=None, repr=False)  # what those ranges were fitted to

    @property
    def summary(self) -> str:
        """The verdict, H by scale and the next step, in at most 60 words."""
        return f"{self.headline} {self.explanation}"

    def as_dict(self) -> dict[str, Any]:
        """Everything but the curves, ready for JSON."""
        names = ("hurst", "interval", "verdict", "summary", "findings", "remedies", "periods")
        scales = [asdict(part) | {"interval": list(part.interval)} for part in self.scales]
        return {name: getattr(self, name) for name in names} | {
            "interval": list(self.interval),
            "scales": scales,
        }

    def __str__(self) -> str:
        return "\n".join([textwrap.fill(self.summary, 100), *bulleted(self.findings.values())])

    def _repr_html_(self) -> str:
        items = "".join(f"<li>{escape(finding)}</li>" for finding in self.findings.values())
        return f"<p><b>{escape(self.headline)}</b> {escape(self.explanation)}</p><ul>{items}</ul>"


def _findings(diagnosis: Diagnosis) -> dict[str, str]:
    found = {name: finding.fact + _EFFECTS.get(name, "") for name, finding in diagnosis.findings.items()}
    if "skew" in found and (readings := diagnosis.readings_apart):
        found["skew"] += " They read {:.2f} and their ranks {:.2f}, so the interval holds both.".format(
            *readings
        )
    if diagnosis.clusters:
        found["volatility"] = VOLATILITY.fact
    return found


def _points(diagnosis: Diagnosis, hurst: float) -> Points:
    spectrum = diagnosis.versions[0].spectrum
    bands = cosine_bands(spectrum.size)
    logs = spectrum.logs + np.log(diagnosis.rest.series.variance)
    slope = (hurst - 0.5) * bands.steepness
    coarse = np.arange(logs.size) < max(logs.size // 3, 4)
    fitted = slope + np.average(logs - slope, weights=coarse / spectrum.variances)
    margin = Z_95 * np.sqrt(spectrum.variances * spectrum.excess)
    middle, line, low, high = np.exp(np.clip([logs, fitted, logs - margin, logs + margin], -700, 700))
    return Points(bands.frequencies, middle, line, np.ones(logs.size, bool), low, high, spectral=True)


def _doublings(diagnosis: Diagnosis) -> Doublings:
    """Of the values less their cycles. A queue feels the outliers too, so they are put back."""
    plain, rest = diagnosis.versions[0], diagnosis.rest
    gaps = np.isnan(plain.rest)
    values = plain.completed
    if rest.outliers.size:
        capped = diagnosis.trace.with_gaps(rest.whole.raw - rest.series.raw)
        values = values + np.nan_to_num(capped) / np.sqrt(rest.series.variance)
    return Doublings.of(values, 1 - gaps.mean())


def assessed(diagnosis: Diagnosis, step: NextStep | None) -> Assessment:
    diagnosis.refuse_if_unreadable()
    verdict, doublings = Judgement.of(diagnosis.posterior), _doublings(diagnosis)
    scales = doublings.ranges(diagnosis.trace.timeline, diagnosis.level == "shift")
    headline = wording.headline(verdict, diagnosis, step, scales[0])
    return Assessment(
        verdict.hurst,
        verdict.interval,
        verdict.word,
        headline,
        wording.explanation(headline, verdict, diagnosis, step, scales),
        _findings(diagnosis),
        [step.remedy] if step else [],
        [cycle.period for cycle in diagnosis.cycles.named],
        _points(diagnosis, verdict.hurst),
        diagnosis.posterior,
        scales,
        doublings,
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
        H, its 95% interval, the verdict, H by scale, what else was found, and the next step.

    Examples
    --------
    >>> import lrdviz
    >>> answer = assess(np.exp(lrdviz.Circulant(hurst=0.8).sample(32_768, rng=1)))
    >>> answer.verdict, round(answer.hurst, 1), list(answer.findings)
    ('yes', 0.8, ['skew'])
    >>> [part.span for part in answer.scales]
    ['1 to 2,048 samples']
    """
    diagnosis = Diagnosis(Series(treated(x, remedies)), period)
    return assessed(diagnosis, next_step(diagnosis))
