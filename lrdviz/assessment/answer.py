"""`assess`: one H for real data, with its verdict, H by scale, and what else is in the series.

From the top: the verdict, its wording, the `Assessment` and how it is put together, and the H that a model of
the data should have past the record's end.
"""

import textwrap
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from html import escape
from typing import Any

import numpy as np

from lrdviz.assessment.averaging.posterior import Posterior
from lrdviz.assessment.averaging.spectrum import cosine_bands
from lrdviz.assessment.checks.diagnosis import Diagnosis
from lrdviz.assessment.checks.findings import VOLATILITY
from lrdviz.assessment.remedies import NextStep, Remedies, next_step, with_remedies
from lrdviz.assessment.scales import Doublings, ScaleRange
from lrdviz.estimators.result import Z_95, Points
from lrdviz.estimators.series import Series
from lrdviz.messages import bulleted, listed

# This is added to each end of the interval, since a real spectrum belongs to none of the families.
ALLOWANCE = 0.004
VAGUE = 0.3  # In an interval wider than this, a single H would mislead, so the headline gives none.
_CONVINCING_ODDS = 3  # "Yes" needs these odds against H being exactly ½, and "no" needs them in its favour.


@dataclass(frozen=True)
class Verdict:
    """The answer "yes", "no" or "cannot tell", with the median H and its 95% interval."""

    word: str
    hurst: float
    interval: tuple[float, float]

    @classmethod
    def of(cls, posterior: Posterior) -> "Verdict":
        """Read the verdict from the probability of each H."""
        low, hurst, high = map(posterior.quantile, (0.025, 0.5, 0.975))
        odds = posterior.odds_of_memory
        top = min(high + ALLOWANCE, 2.0)
        if odds > _CONVINCING_ODDS and low > 0.5:
            return cls("yes", hurst, (max(low - ALLOWANCE, (low + 0.5) / 2), top))
        # Exactly ½ is a real possibility, which a smooth prior gives no weight of its own.
        interval = float(np.clip(low - ALLOWANCE, 0, 0.5)), top
        # A second peak, where the level wanders, keeps the question open however tall the first is.
        if (odds < 1 / _CONVINCING_ODDS and high < 1) or high < 0.5:
            return cls("no", hurst, interval)
        return cls("cannot tell", hurst, interval)

    @property
    def is_vague(self) -> bool:
        return self.interval[1] - self.interval[0] > VAGUE


MOST_WORDS = 60
_HIGHEST_READING = 1.97  # The grid of H ends at 2, so a higher median means "2 or more".
_UNDER_NOISE = 0.9  # If a path's finest scales read lower than this, it has noise on top.
_OPENINGS = {
    "yes": "Yes, there is long memory",
    "no": "No long memory",
    "cannot tell": "Cannot tell whether there is long memory",
}
_OF_STEPS = {"yes": "have long memory", "no": "have no long memory", "cannot tell": "may have long memory"}
# The answer already allows for these findings, so their remedies help only the standard estimators.
_ALLOWED_FOR = ("cycle", "skew")


def _figures(verdict: Verdict) -> str:
    """Write H and its interval, or only the interval if that is wide."""
    low, high = verdict.interval
    if verdict.hurst > _HIGHEST_READING:
        return "H is 2 or more"
    if verdict.is_vague:
        return f"H lies between {low:.2f} and {high:.2f}"
    digits = 3 if high - low < 0.04 else 2
    return f"H = {verdict.hurst:.{digits}f} (95% interval {low:.{digits}f} to {high:.{digits}f})"


def _headline(verdict: Verdict, diagnosis: Diagnosis, step: NextStep | None, finest: ScaleRange) -> str:
    """Write the first sentence. For a path, it speaks of the steps if those could be assessed."""
    if diagnosis.level != "path":
        return f"{_OPENINGS[verdict.word]}: {_figures(verdict)}."
    if not step or step.finding != "path":
        why = "under noise that hides its steps" if finest.hurst < _UNDER_NOISE else "with no steady mean"
        return f"A path, {why}: {_figures(verdict)}."
    steps = "log returns" if step.remedy == "log_returns" else "steps"
    theirs = Verdict.of(step.after.posterior)
    shown = "are a path too" if theirs.interval[0] > 1 else _OF_STEPS[theirs.word]
    return f"A path, whose {steps} {shown}: their {_figures(theirs)}."


def _reading(part: ScaleRange) -> str:
    return "{:.2f} ({:.2f}–{:.2f})".format(part.hurst, *part.interval).replace("-", "−")


def _by_scale(scales: Sequence[ScaleRange], analysis: str) -> str:
    """Write the sentence that gives H over each range of scales."""
    spans = [f"from {scales[0].span}", *(f"to {part.span.partition(' to ')[2]}" for part in scales[1:])]
    parts = [f"{_reading(part)} {span}" for part, span in zip(scales, spans, strict=True)]
    return f"{analysis} {listed(parts)}."


def _meaning(verdict: Verdict, diagnosis: Diagnosis, scales: Sequence[ScaleRange]) -> str:
    """Write one sentence on how to take the verdict."""
    if diagnosis.level == "path":
        return "A random walk has 1.5, and its steps 0.5."
    if verdict.word == "yes":
        return "Past that the data says little, and a sum of short memories can pass for a long one."
    if verdict.word == "cannot tell":
        if diagnosis.level == "shift":
            return "A level that jumps or drifts looks just like one that wanders."
        return "Whether any memory lasts beyond that is more than this record can say."
    if any(part.interval[0] > 0.5 for part in scales):
        return "That memory is short: it fades towards 0.5."
    return (
        "Below 0.5, rises tend to be undone." if verdict.interval[1] < 0.5 else "Independent noise has 0.5."
    )


def _advice(step: NextStep | None) -> str:
    if step is None:
        return ""
    title = step.title.lower()
    return f"For the standard estimators, {title}." if step.finding in _ALLOWED_FOR else f"Next, {title}."


def _explanation(
    lead: str, verdict: Verdict, diagnosis: Diagnosis, step: NextStep | None, scales: Sequence[ScaleRange]
) -> str:
    """Write what follows the headline. The sentence on its meaning is dropped if there are too many words."""
    by_scale = _by_scale(
        scales, "The path itself reads" if diagnosis.level == "path" else "By scale, it reads"
    )
    sentences = [by_scale, _meaning(verdict, diagnosis, scales), _advice(step)]
    if len(" ".join([lead, *sentences]).split()) > MOST_WORDS:
        del sentences[1]
    return " ".join(filter(None, sentences))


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


def _doublings(diagnosis: Diagnosis) -> Doublings:
    """Measure H at each doubling of scale.

    Cycles stay out, but outliers are put back, since a queue feels them.
    """
    plain, rest = diagnosis.versions[0], diagnosis.rest
    gaps = np.isnan(plain.rest)
    values = plain.completed
    if rest.outliers.size:
        capped = diagnosis.trace.with_gaps(rest.whole.raw - rest.series.raw)
        values = values + np.nan_to_num(capped) / np.sqrt(rest.series.variance)
    return Doublings.of(values, 1 - gaps.mean())


def assessment_of(diagnosis: Diagnosis, step: NextStep | None) -> Assessment:
    """Put the answer together from a diagnosis and its next step."""
    diagnosis.refuse_if_unreadable()
    verdict, doublings = Verdict.of(diagnosis.posterior), _doublings(diagnosis)
    scales = doublings.ranges(diagnosis.trace.timeline, diagnosis.level == "shift")
    headline = _headline(verdict, diagnosis, step, scales[0])
    return Assessment(
        verdict.hurst,
        verdict.interval,
        verdict.word,
        headline,
        _explanation(headline, verdict, diagnosis, step, scales),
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
