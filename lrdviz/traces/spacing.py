"""Finding the order, the step and the gaps of rows from their times. Each finding gets a note."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from lrdviz.arrays import Array, Indices, powers_of_two
from lrdviz.messages import counted, quoted
from lrdviz.traces.opening import while_open
from lrdviz.traces.running_sums import beyond_own_lengths
from lrdviz.traces.timeline import DATE, DAY, MONTH, Timeline, duration

Row = Callable[[int], str]  # names a row by its index, such as "line 12"
_LONG_GAP = 10  # samples
_LONGEST_OPEN_STEP = 5 * DAY  # a weekly series has no closed weekdays
_MOST_CROWDED = 0.02  # If a larger share of the steps are under half the usual one, the times are uneven.
_NEARLY_AS_LONG = 0.25  # as a share of the length
_ONE_A_ROW = "Each row was taken as one sample; to sum them over time, set bin_width."


def is_regular(times: Array) -> bool:
    """Tell whether most of the steps between these times have about one length."""
    steps = np.diff(np.sort(times[np.isfinite(times)][:50_000]))
    usual = np.median(steps) if steps.size else 0
    return bool(usual > 0 and np.mean(np.abs(steps - usual) <= 0.15 * usual) >= 0.6)


def time_order(times: Array, row: Row, notes: list[str]) -> Indices | None:
    """Give the order that sorts the rows by time. It is None if they should keep theirs."""
    untimed = np.flatnonzero(np.isnan(times))
    if untimed.size:
        notes.append(
            f"Found {counted(untimed.size, 'row')} without a readable time, the first on {row(untimed[0])}. "
            "The rows keep their order, and gaps were not looked for."
        )
        return None
    steps = np.diff(times)
    order = None
    if np.count_nonzero(steps < 0) > np.count_nonzero(steps > 0):
        notes.append("The data runs from newest to oldest, so it was reversed.")
        order = np.arange(times.size)[::-1]
        times = times[::-1]
        steps = np.diff(times)
    backwards = np.flatnonzero(steps < 0) + 1
    if not backwards.size:
        return order
    order = np.arange(times.size) if order is None else order
    rising = np.argsort(times, kind="stable")
    first = row(order[backwards[0]])
    # Few jumps, and long ones, are a clock that starts again. Many are rows in no order.
    restarts = -steps.min() > np.ptp(times) / 2 and backwards.size < times.size / 5
    if restarts or np.any(np.diff(times[rising]) == 0):
        notes.append(
            f"The time jumps back on {first}, as when a clock or a series starts again. The rows keep "
            "their order."
        )
        return order
    notes.append(
        f"Found {counted(backwards.size, 'row')} out of time order, the first on {first}, and sorted them."
    )
    return order[rising]


def _usual_step(steps: Array, dated: bool) -> float:
    """Give the usual step. For dates, one near a whole number of months is exactly that."""
    usual = float(np.median(steps[:50_000]))
    # Rounded times, such as 2001.08 and 2001.17, have no step of the true length.
    mean = float(np.mean(steps[:50_000][np.abs(steps[:50_000] - usual) <= 0.25 * usual]))
    usual = mean if abs(mean / usual - 1) > 0.005 and not dated else usual
    months = round(usual / MONTH)
    return months * MONTH if dated and months and abs(usual - months * MONTH) < 2.5 * DAY else usual


def _gap_note(line: Timeline, row: Row) -> str:
    """Describe the gaps in the times, for the reader's notes."""
    assert line.places is not None and line.times is not None
    lengths = np.diff(line.places) - 1
    gaps, longest = np.flatnonzero(lengths), int(np.argmax(lengths))
    note = (
        f"The times have {counted(gaps.size, 'gap')}, {counted(line.missing, 'sample')} in all, the first "
        f"before {row(gaps[0] + 1)}."
    )
    if lengths[longest] >= _LONG_GAP:
        skipped = (line.times[longest + 1] - line.times[longest]) / line.step - 1
        note += (
            f" {'The longest' if gaps.size > 1 else 'It'} lies between {line.where(longest)} and "
            f"{line.where(longest + 1)}: {counted(int(lengths[longest]), 'sample')}"
            f"{f', or {duration(skipped * line.seconds)}' if line.seconds else ''}."
        )
    return note


def _on_calendar(line: Timeline, steps: Array, regular: bool, notes: list[str]) -> Timeline | None:
    """Try a grid without the closed times.

    Two values a day, or three a week, are evenly spaced only on that.
    """
    if not line.seconds or line.seconds > _LONGEST_OPEN_STEP or not steps.all():
        return None
    day = DAY * line.step / line.seconds
    step = line.step if regular else float(steps.min())
    return while_open(replace(line, step=min(step, day)), notes)


def _fewest_timed(times: Array, step: float) -> float:
    """Find how many uneven rows it takes before most runs of that many last about as long as they should."""
    for count in powers_of_two(times.size // 2).tolist():
        spans = times[count::count] - times[:-count:count]
        if np.median(np.abs(spans / (count * step) - 1)) < _NEARLY_AS_LONG:
            return count
    return np.inf


def timeline_of(
    times: Array, unit: str, name: str, row: Row, notes: list[str], columns: Sequence[Array] = ()
) -> Timeline:
    """Build the timeline of rows that are already in their final order.

    The times may be the running sum of one of the `columns`. A long step is then a long value, and not a gap.
    """
    steps = np.diff(times)
    if times.size < 3 or not np.all(steps >= 0) or not steps.any():
        return Timeline()
    regular = is_regular(times)
    line = Timeline(
        None, times, _usual_step(steps, unit == DATE) if regular else float(steps.mean()), unit, name
    )
    gappy = steps.max() >= 1.5 * line.step
    left_over = beyond_own_lengths(steps, columns) if gappy and regular else None
    if left_over is not None:
        notes.append("The times are the running sum of the rows' lengths, so a long row is not a gap.")
        steps = line.step + left_over
    if opened := left_over is None and (gappy or not regular) and _on_calendar(line, steps, regular, notes):
        line = opened
    elif gappy and regular:
        places = np.cumsum(np.clip(np.rint(steps / line.step), 1, 2**40).astype(np.int64))
        line = replace(line, places=np.concatenate([[0], places]))
    repeats = np.flatnonzero(steps == 0)
    if not opened and (not regular or np.mean((steps > 0) & (steps < line.step / 2)) > _MOST_CROWDED):
        notes.append(f"The times are not evenly spaced. {_ONE_A_ROW}")
        line = replace(line, fewest_timed=_fewest_timed(times, line.step))
    elif repeats.size:
        notes.append(
            f"{quoted(name)} repeats in {counted(repeats.size, 'row')}, first on {row(repeats[0] + 1)}. "
            f"{_ONE_A_ROW}"
        )
    if line.missing:
        notes.append(_gap_note(line, row))
    return line


def in_utc(line: Timeline, notes: list[str]) -> Timeline:
    """Mark a timeline's dates as being in UTC, and note that. Whole days need no zone."""
    if line.unit != DATE or line.times is None or not np.any(line.times % DAY):
        return line
    notes.append("Dates and times are shown in UTC.")
    return replace(line, zone="UTC")
