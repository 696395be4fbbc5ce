"""The answer in at most 60 words: the verdict, H by scale, and the next step."""

from collections.abc import Sequence

from lrdviz.analysis.assessment.scales import ScaleRange
from lrdviz.analysis.assessment.verdict import Judgement
from lrdviz.estimators.checks.advice import NextStep
from lrdviz.estimators.checks.diagnostics import Diagnosis
from lrdviz.messages import listed

MOST_WORDS = 60
_HIGHEST_READING = 1.97  # the posterior ends at 2
_UNDER_NOISE = 0.9  # a path whose finest scales read lower than this has noise on top
_OPENINGS = {
    "yes": "Yes, there is long memory",
    "no": "No long memory",
    "cannot tell": "Cannot tell whether there is long memory",
}
_OF_STEPS = {"yes": "have long memory", "no": "have no long memory", "cannot tell": "may have long memory"}
_ALLOWED_FOR = ("cycle", "skew")  # by the answer, so that only the estimators gain from their remedies


def _figures(verdict: Judgement) -> str:
    low, high = verdict.interval
    if verdict.hurst > _HIGHEST_READING:
        return "H is 2 or more"
    if verdict.is_vague:
        return f"H lies between {low:.2f} and {high:.2f}"
    digits = 3 if high - low < 0.04 else 2
    return f"H = {verdict.hurst:.{digits}f} (95% interval {low:.{digits}f} to {high:.{digits}f})"


def headline(verdict: Judgement, diagnosis: Diagnosis, step: NextStep | None, finest: ScaleRange) -> str:
    if diagnosis.level != "path":
        return f"{_OPENINGS[verdict.word]}: {_figures(verdict)}."
    if not step or step.finding != "path":
        why = "under noise that hides its steps" if finest.hurst < _UNDER_NOISE else "with no steady mean"
        return f"A path, {why}: {_figures(verdict)}."
    steps = "log returns" if step.remedy == "log_returns" else "steps"
    theirs = Judgement.of(step.after.posterior)
    shown = "are a path too" if theirs.interval[0] > 1 else _OF_STEPS[theirs.word]
    return f"A path, whose {steps} {shown}: their {_figures(theirs)}."


def _reading(part: ScaleRange) -> str:
    return "{:.2f} ({:.2f}–{:.2f})".format(part.hurst, *part.interval).replace("-", "−")


def _by_scale(scales: Sequence[ScaleRange], subject: str) -> str:
    spans = [f"from {scales[0].span}", *(f"to {part.span.partition(' to ')[2]}" for part in scales[1:])]
    parts = [f"{_reading(part)} {span}" for part, span in zip(scales, spans, strict=True)]
    return f"{subject} {listed(parts)}."


def _meaning(verdict: Judgement, diagnosis: Diagnosis, scales: Sequence[ScaleRange]) -> str:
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


def explanation(
    lead: str, verdict: Judgement, diagnosis: Diagnosis, step: NextStep | None, scales: Sequence[ScaleRange]
) -> str:
    """What follows the headline. What the figures mean is left out where there is no room for it."""
    by_scale = _by_scale(
        scales, "The path itself reads" if diagnosis.level == "path" else "By scale, it reads"
    )
    sentences = [by_scale, _meaning(verdict, diagnosis, scales), _advice(step)]
    if len(" ".join([lead, *sentences]).split()) > MOST_WORDS:
        del sentences[1]
    return " ".join(filter(None, sentences))
