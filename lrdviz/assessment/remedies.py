"""Remedies: what can be done to a series before it is measured.

The first half has each remedy and `remedy`, which chains them. The second half chooses the one next step to
advise. A remedy is advised only after it has been tried on the data, and has helped.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from lrdviz.arrays import Array, as_count
from lrdviz.assessment.checks import tails
from lrdviz.assessment.checks.diagnosis import Diagnosis, cycles_in, without_cycles
from lrdviz.assessment.checks.findings import cycle_lengths
from lrdviz.assessment.checks.level import FgnFit, Shift
from lrdviz.assessment.verdict import Verdict
from lrdviz.estimators.series import SHORTEST, Series
from lrdviz.messages import counted, number, option_name, quoted
from lrdviz.traces.trace import Trace, as_trace

Remedies = str | Iterable[str]
USUAL_WIDTH = "10"  # So many samples make one wider bin, unless the user gives a width.
_MOST = 20  # The limit on the remedies in one chain.
_NOTHING_LEFT = "Nothing is left but rounding, so there is no H."


def _changed(trace: Trace, values: Array, note: str) -> Trace:
    """Give the trace new values in the same unit, and note what was done."""
    return replace(trace, values=values, notes=[*trace.notes, note])


def _transformed(trace: Trace, values: Array, note: str) -> Trace:
    """Give the trace new values that are no longer in its own unit, and note what was done."""
    return replace(_changed(trace, values, note), in_bytes=False)


def _logs(trace: Trace, suggestion: str) -> Array:
    if trace.values.min() <= 0:
        first = int(np.argmax(trace.values <= 0))
        raise ValueError(
            f"Logs need values above zero, and there is {number(trace.values[first])} at "
            f"{trace.timeline.where(first)}. Use {option_name('remedy', suggestion)}."
        )
    return np.log(trace.values)


def _steps(trace: Trace, levels: Array, note: str) -> Trace:
    """Take the differences of these levels, and mark each that reaches across a gap."""
    across = np.diff(trace.timeline.places_of(levels.size)) > 1
    if trace.across_gaps is not None:
        across |= trace.across_gaps[1:] | trace.across_gaps[:-1]
    return replace(
        _transformed(trace[1:], np.diff(levels), note), across_gaps=across if across.any() else None
    )


def _is_counter_as_read(trace: Trace) -> bool:
    """Tell whether the values are steps that the reader took unasked. The user may think of the totals."""
    return trace.of_counter and not trace.remedies


def _differences(trace: Trace) -> Trace:
    if _is_counter_as_read(trace):
        return _changed(
            trace, trace.values, "The counter's steps are its differences, so no more were taken."
        )
    return _steps(trace, trace.values, "Took differences.")


def _log_returns(trace: Trace) -> Trace:
    if _is_counter_as_read(trace):
        raise ValueError(
            f"The column only rises, and was read as a counter. Set {option_name('counter')} to values for "
            "its own log returns, or to steps for those of its steps."
        )
    return _steps(trace, _logs(trace, "differences"), "Took log returns.")


def _cumulative_sum(trace: Trace) -> Trace:
    return _transformed(
        trace, np.cumsum(trace.values - trace.values.mean()), "Summed the values, less their mean."
    )


def _log(trace: Trace) -> Trace:
    return _transformed(trace, _logs(trace, "normal_scores"), "Took logs.")


def _abs(trace: Trace) -> Trace:
    return _changed(trace, np.abs(trace.values), "Took absolute values.")


def _normal_scores(trace: Trace) -> Trace:
    return _transformed(trace, tails.normal_scores(trace.values), "Took normal scores.")


def _cap_outliers(trace: Trace) -> Trace:
    found = tails.outliers(trace.values)
    note = f"Capped {counted(found.size, 'outlier')} to the range of the other values."
    return _changed(
        trace, tails.capped(trace.values, found), note if found.size else "Found no outlier to cap."
    )


def _detrend(trace: Trace, degree: str = "1") -> Trace:
    if degree not in ("1", "2", "3"):
        raise ValueError(f"detrend takes a degree of 1, 2 or 3, not {quoted(degree)}.")
    places = trace.timeline.places_of(trace.values.size)
    trend = np.polynomial.Legendre.fit(places, trace.values, int(degree))(places)
    shape = "straight trend" if degree == "1" else f"trend of degree {degree}"
    note = f"Removed a {shape}, which moved the level by {number(trend[-1] - trend[0], 3)}."
    return _changed(trace, trace.values - trend + trend.mean(), note)


def _remove_shift(trace: Trace) -> Trace:
    shift = Shift.largest_in(trace.values)
    if shift.start is None:
        return _detrend(trace)
    note = f"Removed a step: {shift.in_words(trace.timeline)}."
    return _changed(trace, trace.values - shift.shape + shift.shape.mean(), note)


def _remove_cycle(trace: Trace, period: str | None = None) -> Trace:
    """Subtract the cycle of the given period, or else whichever cycles the search finds."""
    line = trace.timeline
    given = [] if period is None else [line.samples_in(period, "The period")]
    cycles = cycles_in(trace, given, search=not given)
    if not cycles.named and not given:
        return _changed(trace, trace.values, "Found no cycle to remove. If you know its period, give it.")
    lengths = cycle_lengths(cycles, line) if cycles.named else f"a cycle of {line.length(given[0])}"
    note = f"{'Removed' if cycles.lift is None else 'Divided out'} {lengths}."
    rest = without_cycles(trace, cycles)
    if rest is None:
        raise ValueError(f"{note} {_NOTHING_LEFT}")
    return _changed(trace, rest, note)


def _wider_bins(trace: Trace, width: str = USUAL_WIDTH) -> Trace:
    """Merge neighbouring samples into bins of the given width."""
    line, grid = trace.timeline, trace.with_gaps()
    count = as_count(line.samples_in(width, "The width of a bin"), "The width of a bin, in samples,")
    if count > grid.size:
        raise ValueError(
            f"That bin is wider than the whole series of {grid.size:,} samples. Choose a narrower one."
        )
    sums = grid[: grid.size // count * count].reshape(-1, count).sum(axis=1)
    whole = np.flatnonzero(~np.isnan(sums))
    times = None if line.times is None else np.interp(whole * count, trace._grid_places, line.times)
    wider = replace(line.widened(count), places=whole, times=times)
    note = f"Summed each {counted(count, 'sample')} into one."
    seconds = trace.bin_width and trace.bin_width * count
    return replace(_changed(trace, sums[whole], note), bin_width=seconds, timeline=wider, across_gaps=None)


def _close_gaps(trace: Trace) -> Trace:
    return _changed(trace._closed_up(), trace.values, "Closed the gaps up.")


@dataclass(frozen=True)
class Remedy:
    """One remedy, with its button's title and the function that applies it."""

    title: str
    treat: Callable[..., Trace]
    argument: str = ""  # what may follow its name and an equals sign
    # It changes the "values" of the same quantity, or the "times" that it is sampled at, or the "quantity".
    changes: Literal["values", "times", "quantity"] = "values"


REMEDIES = {
    "detrend": Remedy("Detrend", _detrend, "degree"),
    "remove_shift": Remedy("Remove the shift", _remove_shift),
    "remove_cycle": Remedy("Remove the cycle", _remove_cycle, "period"),
    "cap_outliers": Remedy("Cap outliers", _cap_outliers),
    "log": Remedy("Take logs", _log),
    "abs": Remedy("Take absolute values", _abs, changes="quantity"),
    "normal_scores": Remedy("Take normal scores", _normal_scores),
    "differences": Remedy("Take differences", _differences, changes="quantity"),
    "log_returns": Remedy("Take log returns", _log_returns, changes="quantity"),
    "cumulative_sum": Remedy("Take the cumulative sum", _cumulative_sum, changes="quantity"),
    "wider_bins": Remedy("Widen the bins", _wider_bins, "width", changes="times"),
    "close_gaps": Remedy("Close the gaps", _close_gaps, changes="times"),
}


def name_of(step: str) -> str:
    """Give a step's remedy without its value, such as "detrend" for "detrend=2"."""
    return step.partition("=")[0].strip()


def parsed(remedies: Remedies) -> list[tuple[str, list[str]]]:
    """Split a chain of remedies into each one's name and its argument, if it has one."""
    texts = [remedies] if isinstance(remedies, str) or not np.iterable(remedies) else list(remedies)  # type: ignore[arg-type]
    steps = []
    for text in (part.strip() for each in texts for part in str(each).split(",") if part.strip()):
        name, _, argument = (part.strip() for part in text.partition("="))
        if name not in REMEDIES:
            raise ValueError(f"There is no remedy {quoted(name)}. Choose from: {', '.join(REMEDIES)}.")
        if argument and not REMEDIES[name].argument:
            raise ValueError(f"The remedy {name} takes no value, and was given {quoted(argument)}.")
        steps.append((name, [argument] if argument else []))
    if len(steps) > _MOST:
        raise ValueError(f"At most {_MOST} remedies can be chained, not {len(steps)}.")
    return steps


def chain_of(remedies: Iterable[str], period: str | None) -> list[str]:
    """Tidy the remedies that the command or the page gives, and pass the known period to remove_cycle."""
    steps = [step.strip() for step in remedies]
    given = {"remove_cycle": f"remove_cycle={period}"} if period else {}
    return [given.get(step, step) for step in steps if step]


def _untreated_after(trace: Trace, step: Remedy, arguments: list[str]) -> Trace | None:
    """Give the data as it was before any change of its values, on the times that it has after this step."""
    if step.changes == "values":
        return trace.untreated or trace
    if step.changes == "times" and trace.untreated:
        return step.treat(trace.untreated, *arguments)
    return None


def with_remedies(x: Any, remedies: Remedies, *, gaps: bool = True) -> Trace:
    """Check a user's series, and apply the remedies in order."""
    steps, trace = parsed(remedies), as_trace(x, SHORTEST, gaps=gaps)
    for name, arguments in steps:
        spread, untreated = np.ptp(trace.values), _untreated_after(trace, REMEDIES[name], arguments)
        trace = as_trace(REMEDIES[name].treat(trace, *arguments), SHORTEST)
        trace = replace(trace, remedies=(*trace.remedies, name), untreated=untreated)
        if name in ("detrend", "remove_shift") and np.ptp(trace.values) < 1e-9 * spread:
            raise ValueError(f"{trace.notes[-1]} {_NOTHING_LEFT}")
    return trace


def remedy(x: Any, *remedies: Remedies) -> Trace:
    """The series after these remedies, in order.

    Parameters
    ----------
    x : array, pandas Series or Trace
        The series. NaN is a gap.
    *remedies : str
        Any of detrend, remove_shift, remove_cycle, cap_outliers, log, abs, normal_scores,
        differences, log_returns, cumulative_sum, wider_bins and close_gaps. Three take a value:
        detrend=2, remove_cycle=288 or remove_cycle=1 d, and wider_bins=60.

    Returns
    -------
    Trace
        It keeps its times and gaps, and notes each step.

    Examples
    --------
    >>> remedy(np.exp(np.arange(100.0) % 2), "log_returns", "abs").values[:3].tolist()
    [1.0, 1.0, 1.0]
    """
    return with_remedies(
        x, [each for some in remedies for each in ([some] if isinstance(some, str) else some)]
    )


MOST_STEPS = 3  # After so many remedies, the H would say more about them than about the data.
# Only these may be advised twice. If any other is needed again, the advice is going in a circle.
_REPEATABLE = ("differences", "cumulative_sum")
_WIDER = ("wider_bins", "wider_bins=100", "wider_bins=1000")
_LOWEST_OF_STEPS = 0.1  # Steps with a lower H show only that they undo each other.
_SAME_FIT = 0.01  # in H
_FEWEST_BINS = 256
_CLEARLY_LIKELIER = 3  # in log likelihood
# The zero of these scales is a convention, so the logs of their values mean nothing.
_ARBITRARY_ZERO = re.compile(
    r"[°º℃℉]|celsius|fahrenheit|temperat|(?<![a-z])(deg(ree)?s?.?[cf]?|temp|t(min|max|avg|mean)|sst|db[am]?)(?![a-z])",
    re.IGNORECASE,
)
# An earlier remedy often mends the later findings too, as logs do the outliers of a skewed series.
_ORDER = ("path", "shift", "differenced", "empty", "skew", "outliers", "cycle")

Test = Callable[[Diagnosis], bool]


@dataclass(frozen=True, eq=False)
class NextStep:
    """A remedy that has been tried and has helped."""

    finding: str  # The name of the finding that it mends.
    remedy: str
    after: Diagnosis

    @property
    def title(self) -> str:
        """The remedy in words, such as "Take log returns"."""
        return REMEDIES[name_of(self.remedy)].title


def _has_true_zero(trace: Trace) -> bool:
    """Tell whether ratios of the values can mean anything, as far as the column's name shows."""
    return not _ARBITRARY_ZERO.search(trace.column or "")


def _steps_grow_with_the_level(diagnosis: Diagnosis) -> bool:
    """Tell whether Gaussian steps are likelier for the logs than for the values, as for a price.

    A temperature also moves more in summer. So a series with a cycle must really grow or shrink, too.
    """
    trace = diagnosis.trace
    if trace.values.min() <= 0 or not _has_true_zero(trace):
        return False
    logs, end = np.log(trace.values), trace.values.size // 10
    if diagnosis.cycles.named and abs(logs[-end:].mean() - logs[:end].mean()) < np.log(2):
        return False
    plain, relative = np.diff(trace.values).std(), np.diff(logs).std() * np.exp(logs.mean())
    return bool(plain > relative * np.exp(_CLEARLY_LIKELIER / logs.size))


def _shows_steps(after: Diagnosis) -> bool:
    """Tell whether the differences of a path can be measured, and are not merely noise that undoes itself."""
    return after.level != "differenced" and after.posterior.quantile(0.5) > _LOWEST_OF_STEPS


def _ranks_lose_memory(diagnosis: Diagnosis) -> bool:
    """Tell whether the memory lies in the large values, so that removing the skew would lose it.

    A transformed Gaussian reads too low, and its ranks read higher. Here the ranks read lower still.
    """
    if diagnosis.rest.fit.whittle.hurst < FgnFit(diagnosis.rest.series).whittle.hurst - _SAME_FIT:
        return True
    readings = diagnosis.readings_apart
    return readings is not None and readings[1] < readings[0]


def _trials(name: str, before: Diagnosis) -> Iterator[tuple[str, Test]]:
    """Yield each remedy to try for a finding, with a test that the result must pass."""
    # The steps of a path under noise only undo each other, and summing those would lead back here.
    has_steps = name == "path" and not _is_counter_as_read(before.series.trace)
    if has_steps and Verdict.on_series(before).hurst > 1 + _LOWEST_OF_STEPS / 2:
        steps = "log_returns" if _steps_grow_with_the_level(before) else "differences"
        yield steps, _shows_steps
    if name == "differenced":
        yield "cumulative_sum", lambda after: not after.is_path
    if name == "shift":
        yield before.shift.remedy, lambda after: after.level == "steady"
    if name == "cycle" and not before.only_repeats:
        given = f"={max(before.periods):.12g}" if before.periods else ""
        yield f"remove_cycle{given}", lambda after: not after.cycles.named
    if name == "empty":
        for wider in _WIDER:
            yield wider, lambda after: not after.is_empty and after.series.size >= _FEWEST_BINS
    if name == "outliers":
        yield "cap_outliers", lambda after: not after.rest.outliers.size
    if name == "skew" and not _ranks_lose_memory(before):
        for straighten in ("log", "normal_scores") if _has_true_zero(before.trace) else ("normal_scores",):
            yield straighten, lambda after: not after.rest.skew
    if name == "gaps":
        yield "close_gaps", lambda after: True


def _after(name: str, remedy: str, before: Diagnosis) -> Diagnosis:
    """Diagnose the series after this remedy."""
    if remedy == "remove_cycle":  # the diagnosis has already done that
        return Diagnosis(Series(replace(before.trace, values=before.rest.whole.raw)))
    periods = [] if name == "empty" else before.periods  # wider bins would need other periods
    return Diagnosis(Series(with_remedies(before.series.trace, remedy)), periods)


def _tried(name: str, diagnosis: Diagnosis) -> NextStep | None:
    """Try the remedies for one finding, and return the first that helps."""
    for remedy, helps in _trials(name, diagnosis):
        if name_of(remedy) in diagnosis.trace.remedies and remedy not in _REPEATABLE:
            continue
        try:
            after = _after(name, remedy, diagnosis)
        except ValueError:  # such as logs of zero
            continue
        if helps(after):
            return NextStep(name, remedy, after)
    return None


def next_step(diagnosis: Diagnosis) -> NextStep | None:
    """Find a remedy for the first finding that has one. It is None if no remedy helps."""
    trace = diagnosis.series.trace
    if len(trace.remedies) >= MOST_STEPS:
        return None
    names = ["gaps"] if trace._too_many_gaps else [name for name in _ORDER if name in diagnosis.findings]
    return next(filter(None, (_tried(name, diagnosis) for name in names)), None)
