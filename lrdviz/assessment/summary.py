"""The answer in words.

The headline says what was measured: over which lengths of time memory is seen and how strong it is, or where
it fades. Whether it goes on for ever comes second, since a record seldom settles that.
"""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from lrdviz.assessment.checks.diagnosis import Diagnosis
from lrdviz.assessment.remedies import NextStep
from lrdviz.assessment.scales import Doublings, ScaleRange
from lrdviz.assessment.verdict import Verdict
from lrdviz.estimators.result import Z_95
from lrdviz.messages import listed

MOST_WORDS = 60
_STRENGTHS = ((0.95, "very strong"), (0.72, "strong"), (0.62, "moderate"), (0.5, "weak"))  # each from this H
_SLIGHT = 0.65  # An interval that stops below this H leaves room for only a little memory.
_WINDOW = 3  # One doubling alone is too unsure to show a weak memory, so it is judged with those below it.
_KEPT_UP = 2 / 3  # Memory reaches a scale only if that scale's own doubling keeps this share of it.
_STRAY = 0.25  # A doubling is not believed if its range has less than this share of its memory.
_FEWEST_DOUBLINGS = 2  # The headline's H rests on at least so many, where it can.
# Memory fades if the long-run H lies this far below it, or if it is gone from so many doublings. The last two
# rest on few blocks, and often read low by chance.
_DROP, _DOUBLINGS_WITHOUT = 0.2, 3
_HIGHEST_READING = 1.97  # The grid of H ends at 2, so a higher median means "2 or more".
_UNDER_NOISE = 0.9  # If a path's finest scales read lower than this, it has noise on top.
_LIKE_A_WALK = 1.3  # The steps of a rougher path show only that they undo each other.
# The answer already allows for these findings, so their remedies help only the standard estimators.
_ALLOWED_FOR = ("cycle", "skew")


def _reading(part: ScaleRange) -> str:
    return "{:.2f} ({:.2f}–{:.2f})".format(part.hurst, *part.interval).replace("-", "−")


def _over(part: ScaleRange) -> str:
    return f"from {part.span}: H = {_reading(part)}"


@dataclass(frozen=True)
class SeenMemory:
    """Where a series shows memory. The places are indices into the scales of its doublings."""

    start: int
    stop: int
    coarsest: ScaleRange  # the part at its coarse end that has one H


def _without_shift(doublings: Doublings) -> list[ScaleRange]:
    """Give the ranges of scales, but for a coarsest one that shows only a shift of level."""
    ranges = doublings.ranges
    shows_shift = doublings.shifts and len(ranges) > 1 and ranges[-1].hurst > ranges[-2].hurst
    return ranges[:-1] if shows_shift else ranges


def _all_together(doublings: Doublings) -> SeenMemory:
    """Fit one H to every scale, but for those that show a shift."""
    ranges = _without_shift(doublings)
    stop = int(np.searchsorted(doublings.scales, ranges[-1].last))
    whole = ranges[0] if len(ranges) == 1 else doublings.range_of(0, stop, *doublings.level(0, stop))
    return SeenMemory(0, stop, whole)


def _lies_above_a_half(part: ScaleRange) -> bool:
    return round(part.interval[0], 2) > 0.5  # as the reader will see it


def _reaches(doublings: Doublings, stop: int) -> bool:
    """Tell whether memory is seen in the doubling that ends at this scale."""
    own = doublings.hursts[stop - 1] - 0.5
    if own > doublings.margins[stop - 1]:
        return True
    hurst, variance = doublings.level(max(stop - _WINDOW, 0), stop)
    return bool(hurst - 0.5 > Z_95 * np.sqrt(variance) and own > _KEPT_UP * (hurst - 0.5))


def _memory_in(doublings: Doublings) -> SeenMemory | None:
    """Find the coarsest scale at which memory is seen, and follow the memory down from there."""
    ranges = _without_shift(doublings)
    edges = [0, *np.searchsorted(doublings.scales, [part.last for part in ranges]).tolist()]
    for stop in range(edges[-1], 0, -1):
        index = bisect_left(edges, stop) - 1
        # In a range that has no memory, one doubling can still read high by chance.
        is_stray = ranges[index].hurst - 0.5 < _STRAY * (doublings.hursts[stop - 1] - 0.5)
        if is_stray or not _reaches(doublings, stop):
            continue
        if index and stop - edges[index] < _FEWEST_DOUBLINGS:
            index -= 1
        coarsest = doublings.range_of(edges[index], stop, *doublings.level(edges[index], stop))
        if _lies_above_a_half(coarsest):
            while index and _lies_above_a_half(ranges[index - 1]):
                index -= 1
            return SeenMemory(edges[index], stop, coarsest)
    faint = _all_together(doublings)  # A memory can be too weak to show in any few doublings.
    return faint if _lies_above_a_half(faint.coarsest) else None


def _fades(memory: SeenMemory, doublings: Doublings, verdict: Verdict) -> bool:
    """Tell whether the memory that is seen comes to an end, or is on its way to one."""
    finest = doublings.ranges[0]
    if memory.coarsest.first > finest.first and memory.coarsest.hurst > finest.hurst:
        return False  # It grows with the scale.
    if verdict.word != "cannot tell":
        return verdict.word == "no"
    if doublings.holds_a_strong_memory:
        return False
    if verdict.hurst < memory.coarsest.hurst - _DROP:
        return True
    count = doublings.hursts.size
    if count - memory.stop < _DOUBLINGS_WITHOUT:
        return False
    beyond, variance = doublings.level(memory.stop, count)
    return bool(beyond + Z_95 * np.sqrt(variance) < memory.coarsest.hurst)


def _about(doublings: Doublings, place: int) -> str:
    """Write a scale as a round length, since other bins would move it by up to a doubling."""
    return f"about {doublings.line.length(doublings.scales[place], digits=1)}"


def _of_fading(memory: SeenMemory, doublings: Doublings, verdict: Verdict) -> str:
    """Say where memory fades. Its H is left out, so that it cannot pass for a long memory's."""
    kind = "short memory, which" if verdict.word == "no" else "memory that"
    if memory.stop == doublings.hursts.size or _lies_above_a_half(_without_shift(doublings)[-1]):
        return f"{kind} is fading but still seen at {_about(doublings, memory.stop)}"
    return f"{kind} fades past {_about(doublings, memory.stop)}"


def _of_lasting(memory: SeenMemory, doublings: Doublings) -> str:
    """Say how strong the memory is, and over which lengths of time."""
    line, part, first = doublings.line, memory.coarsest, doublings.scales[memory.start]
    strength = next(word for least, word in _STRENGTHS if round(part.hurst, 2) >= least)
    span = line.scales(first, part.last)
    if line.is_timed(part.last):
        span = f"{line.length(first)} to {_about(doublings, memory.stop)}"
    above = f" above {line.length(part.first)}" if part.first > first else ""
    return f"{strength} memory from {span}: H = {_reading(part)}{above}"


def _of_no_memory(doublings: Doublings, verdict: Verdict) -> str:
    """Say that no memory is seen, or that it is negative."""
    ranges = _without_shift(doublings)
    whole = _all_together(doublings).coarsest
    if negative := [part for part in (whole, *ranges) if round(part.interval[1], 2) < 0.5]:
        return f"negative memory, in which rises tend to be undone, {_over(negative[-1])}"
    is_ruled_out = verdict.word == "no" or (whole.interval[1] < _SLIGHT and verdict.word != "yes")
    beyond = ", but past that the level moves" if len(ranges) < len(doublings.ranges) else ""
    return f"no {'' if is_ruled_out else 'clear '}sign of memory {_over(whole)}{beyond}"


def _measured(doublings: Doublings, verdict: Verdict) -> str:
    """Say what the scales show, as a phrase such as "strong memory from 1 h to about 3 d: H = …"."""
    memory = _memory_in(doublings)
    if memory is None:
        return _of_no_memory(doublings, verdict)
    if _fades(memory, doublings, verdict):
        return _of_fading(memory, doublings, verdict)
    return _of_lasting(memory, doublings)


def _long_run(verdict: Verdict, record: str = "The record") -> str:
    """Say whether the memory goes on for ever, in words that the interval bears out."""
    low, high = verdict.interval
    digits = 3 if high - low < 0.04 or 0 < low - 0.5 < 0.005 or 0 < 0.5 - high < 0.005 else 2
    ends = f"{low:.{digits}f} and {high:.{digits}f}"
    if verdict.word == "cannot tell":
        return f"{record} cannot tell whether there is long memory: in the long run, H lies between {ends}."
    if verdict.word == "no" and high >= 0.5:
        limit = "and rules out H above" if high < _SLIGHT else "though it cannot rule out H up to"
        return f"{record} favours no long memory, {limit} {high:.2f}."
    figures = f"H = {verdict.hurst:.{digits}f} (95% interval {ends.replace('and', 'to')})"
    if verdict.is_vague:
        figures = f"H lies between {ends}"
    if verdict.hurst > _HIGHEST_READING:
        figures = "H is 2 or more"
    return (
        f"{record} points to {'' if verdict.word == 'yes' else 'no '}long memory: in the long run, {figures}."
    )


def _by_scale(ranges: list[ScaleRange], opening: str) -> str:
    """Write the sentence that gives H over each range of scales."""
    spans = [f"from {ranges[0].span}", *(f"to {part.span.partition(' to ')[2]}" for part in ranges[1:])]
    parts = [f"{_reading(part)} {span}" for part, span in zip(ranges, spans, strict=True)]
    return f"{opening} {listed(parts)}."


def _advice(step: NextStep | None) -> str:
    if step is None:
        return ""
    title = step.title.lower()
    return f"For the standard estimators, {title}." if step.finding in _ALLOWED_FOR else f"Next, {title}."


def _on_a_noise(diagnosis: Diagnosis, doublings: Doublings, verdict: Verdict) -> list[str]:
    """Write the headline and the sentences after it, the most important first."""
    measured, ranges = _measured(doublings, verdict), doublings.ranges
    shows_each_range = len(ranges) == 1 and "H =" in measured
    if verdict.word == "yes" and diagnosis.rest.outliers.size and _memory_in(doublings) is None:
        capped = Doublings.in_series(diagnosis, outliers=False)
        if _memory_in(capped):
            measured, shows_each_range = f"apart from its outliers, {_measured(capped, verdict)}", False
    sentences = [f"{measured[0].upper()}{measured[1:]}.", _long_run(verdict)]
    if not shows_each_range:
        sentences.append(_by_scale(ranges, "By scale, it reads"))
    if doublings.shifts:
        sentences.append("A level that jumps or drifts looks just like one that wanders.")
    elif verdict.word == "yes":
        sentences.append("A sum of short memories can pass for a long one.")
    return sentences


def _on_a_path(doublings: Doublings, step: NextStep | None) -> list[str]:
    """Write the same for a path. One that is like a random walk is described by its steps."""
    ranges, walk = doublings.ranges, "A random walk has 1.5, and its steps 0.5."
    itself = _by_scale(ranges, "The path itself reads")
    if not step or step.finding != "path" or ranges[-1].hurst < _LIKE_A_WALK:
        noise = " under noise" if ranges[0].hurst < min(_UNDER_NOISE, ranges[-1].hurst) else ""
        memory = _memory_in(doublings)
        shown = f"with {_of_lasting(memory, doublings)}" if memory else _over(ranges[-1])
        return [f"A path{noise}, {shown}.", *([itself] if len(ranges) > 1 else []), walk]
    steps = "log returns" if step.remedy == "log_returns" else "steps"
    verdict, theirs = Verdict.with_doublings(step.after)
    if step.after.level == "path":
        return [f"A path, whose {steps} are a path too, {_over(theirs.ranges[-1])}.", itself, walk]
    long_run = _long_run(verdict, f"For the {steps}, the record")
    return [f"A path, whose {steps} show {_measured(theirs, verdict)}.", itself, long_run, walk]


def in_words(
    diagnosis: Diagnosis, doublings: Doublings, verdict: Verdict, step: NextStep | None
) -> tuple[str, str]:
    """Write the headline, and the rest of the summary. Its last sentences go if there are too many words."""
    is_path = diagnosis.level == "path"
    sentences = _on_a_path(doublings, step) if is_path else _on_a_noise(diagnosis, doublings, verdict)
    advice = _advice(step)
    while len(" ".join([*sentences, advice]).split()) > MOST_WORDS:
        sentences.pop()
    return sentences[0], " ".join([*sentences[1:], advice]).strip()
