"""`assess`: how far memory is seen in real data, whether it lasts, and what follows from it.

From the top: the `Assessment`, how it is put together, and the H that a model of the data should have past
the record's end.
"""

import textwrap
from dataclasses import asdict, dataclass, field
from html import escape
from typing import Any

import numpy as np

from lrdviz.assessment.averaging.posterior import Posterior
from lrdviz.assessment.averaging.spectrum import cosine_bands
from lrdviz.assessment.checks.diagnosis import Diagnosis
from lrdviz.assessment.checks.findings import VOLATILITY
from lrdviz.assessment.outlook.series import HEADER, Inference, Outlook
from lrdviz.assessment.remedies import NextStep, Remedies, next_step, with_remedies
from lrdviz.assessment.scales import Doublings, ScaleRange
from lrdviz.assessment.summary import in_words
from lrdviz.assessment.verdict import VAGUE, Verdict
from lrdviz.estimators.result import Z_95, Points
from lrdviz.estimators.series import Series
from lrdviz.messages import aligned, bulleted, html_list, html_table

_EFFECTS = {
    "cycle": " The answer leaves out what repeats.",
    "outliers": " Outliers count in H by scale, but not in the verdict.",
    "empty": " Rare events make H read too low.",
}


@dataclass(frozen=True, eq=False)
class Assessment:
    """One H, how sure it is, H by scale, what else is in the series, and what follows for its mean."""

    hurst: float  # from 0 to 2: no memory is ½, 1/f noise 1, and the path of fBm(h) 1 + h
    interval: tuple[float, float]  # 95%
    verdict: str  # is there long memory: "yes", "no" or "cannot tell"
    headline: str  # over which lengths of time memory is seen, and how strong it is
    explanation: str  # the rest of the summary
    findings: dict[str, str]  # what else was found, each under a fixed name, the most important first
    remedies: list[str]  # the one next step, if any helps
    periods: list[float]  # of the cycles that were taken out, in samples
    points: Points = field(repr=False)  # the spectrum, less the cycles; `fitted` has the slope of H
    posterior: Posterior = field(repr=False)
    scales: list[ScaleRange]  # one to three ranges, the finest first
    doublings: Doublings = field(repr=False)  # what those ranges were fitted to
    outlook: Outlook = field(repr=False)

    @property
    def summary(self) -> str:
        """What was measured, the verdict and the next step, in at most 60 words."""
        return f"{self.headline} {self.explanation}"

    @property
    def mean(self) -> Inference | None:
        """The level of the process, with an interval that allows for its memory. It is None for a path."""
        return self.outlook.mean

    @property
    def trend(self) -> Inference:
        """The rise of a straight trend, from start to end. If its interval holds 0, no trend is shown."""
        return self.outlook.trend

    def ahead(self, length: Any = None) -> Inference:
        """Predict the mean of the values that come next, with any cycles.

        Parameters
        ----------
        length : int or str, optional
            How far to look, in samples or such as "1 d". It is an eighth of the record unless given, and at
            most ten times the record.

        Returns
        -------
        Inference
            The `value` and its 95% `interval`, beside the `usual_value` and the `usual_interval`.
        """
        return self.outlook.ahead(length)

    def as_dict(self, ahead: Any = None) -> dict[str, Any]:
        """Everything but the curves, ready for JSON. `ahead` is the length of its forecast."""
        names = ("hurst", "interval", "verdict", "headline", "summary", "findings", "remedies", "periods")
        scales = [asdict(part) | {"interval": list(part.interval)} for part in self.scales]
        return {name: getattr(self, name) for name in names} | {
            "interval": list(self.interval),
            "scales": scales,
            **self.outlook.as_dict(ahead),
        }

    def __repr__(self) -> str:
        words = [textwrap.fill(self.summary, 100), *bulleted(self.findings.values())]
        return "\n".join([*words, "", *aligned([HEADER, *self.outlook.rows()])])

    def _repr_html_(self) -> str:
        lead = f"<p><b>{escape(self.headline)}</b> {escape(self.explanation)}</p>"
        return f"{lead}{html_list(self.findings.values())}{html_table(HEADER, self.outlook.rows())}"


def _findings(diagnosis: Diagnosis) -> dict[str, str]:
    """Put the diagnosis in words, with what each finding does to this answer."""
    found = {name: finding.fact + _EFFECTS.get(name, "") for name, finding in diagnosis.findings.items()}
    if "skew" in found and (readings := diagnosis.readings_apart):
        found["skew"] += " They read {:.2f} and their ranks {:.2f}, so the interval holds both.".format(
            *readings
        )
    if diagnosis.clusters:
        found["volatility"] = VOLATILITY.fact
    return found


def _points(diagnosis: Diagnosis, hurst: float) -> Points:
    """Give the measured spectrum for its plot, with a line that has the slope of this H."""
    spectrum = diagnosis.versions[0].spectrum
    bands = cosine_bands(spectrum.size)
    logs = spectrum.logs + np.log(diagnosis.rest.series.variance)
    slope = (hurst - 0.5) * bands.steepness
    coarse = np.arange(logs.size) < max(logs.size // 3, 4)
    fitted = slope + np.average(logs - slope, weights=coarse / spectrum.variances)
    margin = Z_95 * np.sqrt(spectrum.variances * spectrum.excess)
    middle, line, low, high = np.exp(np.clip([logs, fitted, logs - margin, logs + margin], -700, 700))
    return Points(bands.frequencies, middle, line, np.ones(logs.size, bool), low, high, spectral=True)


def assessment_of(diagnosis: Diagnosis, step: NextStep | None) -> Assessment:
    """Put the answer together from a diagnosis and its next step."""
    diagnosis.refuse_if_unreadable()
    verdict, doublings = Verdict.with_doublings(diagnosis)
    return Assessment(
        verdict.hurst,
        verdict.interval,
        verdict.word,
        *in_words(diagnosis, doublings, verdict, step),
        _findings(diagnosis),
        [step.remedy] if step else [],
        [cycle.period for cycle in diagnosis.cycles.named],
        _points(diagnosis, verdict.hurst),
        diagnosis.posterior,
        doublings.ranges,
        doublings,
        Outlook(diagnosis, step),
    )


def assess(x: Any, *, period: Any = None, remedies: Remedies = ()) -> Assessment:
    """How far memory is seen, whether it is long, and how sure that is.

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
        H, its 95% interval, the verdict, H by scale, what else was found, and the next step. Its `mean`,
        `trend` and `ahead(length)` have intervals that allow for the memory.

    Examples
    --------
    >>> import lrdviz
    >>> answer = assess(np.exp(lrdviz.Circulant(hurst=0.8).sample(32_768, rng=1)))
    >>> answer.verdict, round(answer.hurst, 1), list(answer.findings)
    ('yes', 0.8, ['skew'])
    >>> [part.span for part in answer.scales]
    ['1 to 2,048 samples']
    """
    diagnosis = Diagnosis(Series(with_remedies(x, remedies)), period)
    return assessment_of(diagnosis, next_step(diagnosis))


# With a higher H, most of the variance would lie at scales longer than any trace.
HIGHEST_STEADY_HURST = 0.95


def _width(interval: tuple[float, float]) -> float:
    return interval[1] - interval[0]


def _coarsest_well_measured(scales: list[ScaleRange]) -> ScaleRange:
    """Pick the coarsest range whose interval is narrow, or else the range with the narrowest."""
    sure = [each for each in scales if _width(each.interval) <= VAGUE]
    return sure[-1] if sure else min(scales, key=lambda each: _width(each.interval))


def extrapolated_hurst(answer: Assessment) -> tuple[float, str]:
    """Choose the H that a model of the data should have past the record's end.

    A wide interval says only that the record cannot tell whether its memory lasts for ever. The H that it
    shows at its coarse scales is then taken, since to assume less would undersize a buffer. The second result
    names those scales, and is empty if the assessed H is taken.
    """
    low, high = answer.interval
    if answer.verdict == "no" and high >= 0.5:
        return 0.5, ""
    shown = _coarsest_well_measured(answer.scales)
    is_short_memory = shown.hurst > min(high, HIGHEST_STEADY_HURST)  # or a shift: no long one reads so high
    if _width(answer.interval) <= VAGUE or is_short_memory:
        return answer.hurst, ""
    return max(shown.hurst, low), shown.span
