"""Summing packets or other events in bins of time. `binned` takes arrays, and `in_bins` a table."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from lrdviz.arrays import Array, Indices
from lrdviz.estimators.series import SHORTEST
from lrdviz.io import limits
from lrdviz.io.options import ReadOptions
from lrdviz.io.report import ReadReport
from lrdviz.io.series import cleaning
from lrdviz.io.series.counters import could_count, counter_steps
from lrdviz.io.series.times import EARLIEST_DATE, seconds_of, undo_summer_time
from lrdviz.io.tables.table import Column, Table
from lrdviz.messages import counted, option_name
from lrdviz.traces.spacing import in_utc
from lrdviz.traces.timeline import DATE, Timeline
from lrdviz.traces.trace import Trace

_FEW_PACKETS = 4 * SHORTEST
_PACING_PACKETS = 50_000  # enough for many bins, and quick to search


def nanoseconds(seconds: Array) -> Indices:
    """Convert seconds to whole nanoseconds.

    Dividing floats would put a packet on an edge in the bin before.
    """
    largest = float(np.abs(seconds).max())
    if largest > 9e9:
        raise ValueError(
            f"The times reach {largest:.3g}, which is too large for seconds. Set {option_name('time_unit')}."
        )
    tick = 1000 if largest > 1e6 else 1  # floats hold no more than microseconds of a date
    return np.rint(seconds * (1e9 / tick)).astype(np.int64) * tick


def _pacing_width(times: Indices, finest: float, tick: float) -> float | None:
    """Find the width of the bins that a generator spread its packets over. It is None for real traffic.

    Each such bin starts with a packet on its edge. Within it the packets are evenly spaced, so finer bins
    would show a memory that is not there. `tick` is the clock's, in nanoseconds.
    """
    first_times, decade = times[:_PACING_PACKETS], 10 ** np.floor(np.log10(finest))
    # On a coarse clock, a packet falls on an edge by chance as often as on any other tick.
    by_chance = (1 + np.count_nonzero(np.diff(first_times))) / (1 + np.ptp(first_times) / max(tick, 1))
    for width in (float(f"{step * scale * decade:.0e}") for scale in (1, 10, 100) for step in range(1, 10)):
        step = round(width * 1e9)
        if width >= finest and tick < step < 2**62:
            starts = first_times[1:][np.diff(first_times // step) > 0]
            if starts.size >= SHORTEST and by_chance**starts.size < 1e-9 and not np.any(starts % step):
                return width
    return None


def sensible_width(times: Indices) -> float:
    """Choose a round bin width that holds a few packets, and is no finer than the clock or any pacing."""
    steps = np.diff(times)
    tick = float(np.gcd.reduce(steps[:10_000])) if steps.size else 0
    wanted = max(float(times[-1] - times[0]) * max(3 / times.size, 2.0**-18), tick, 1) / 1e9
    decade = 10 ** np.floor(np.log10(wanted))
    width = next(
        float(f"{step * decade:.0e}") for step in (1, 2, 5, 10) if step * decade >= wanted * (1 - 1e-9)
    )
    return _pacing_width(times, width, tick) or width


def binned(
    times: Indices, sizes: Array | None, bin_width: float | None, notes: list[str], noun: str = ""
) -> Trace:
    """Sum the sizes in each whole bin. With no sizes, count the arrivals. Times are in nanoseconds."""
    if times.min() == times.max():
        raise ValueError(
            "The packets have no times, or all the same one, so they cannot be binned. Set "
            f"{option_name('bin_width')} to 0 to take their lengths in order."
        )
    what = "arrivals" if sizes is None else "bytes"
    noun = noun or ("arrival" if sizes is None else "packet")
    listed = f"A list of {counted(times.size, noun)}"
    notes.append(f"{listed}." if sizes is None else f"{listed}, {sizes.sum():,.0f} bytes in all.")
    sizes = np.ones(times.size) if sizes is None else sizes
    if times.size < _FEW_PACKETS:
        notes.append(f"{times.size} {noun}s are too few to estimate H from. Capture thousands.")
    if late := int(np.count_nonzero(np.diff(times) < 0)):
        notes.append(
            f"Found {counted(late, 'time')} out of order; each {noun} counts in the bin of its own time."
        )
        order = np.argsort(times, kind="stable")
        times, sizes = times[order], sizes[order]
    width = bin_width or sensible_width(times)
    step = round(width * 1e9)
    if not 1 <= step < 2**62:
        raise ValueError(f"The bin width must lie between a nanosecond and a century, not {width:g} s.")
    start = 0 if 0 <= times[0] < 10**9 else int(times[0])  # a clock that starts near zero keeps its zero
    times = times - start
    whole = int(times[-1]) // step
    limits.refuse_past(limits.MAX_VALUES, whole, f"bins of {width:g} s", "Choose a wider bin")
    if not whole:
        raise ValueError(
            f"The {noun}s span {times[-1] / 1e9:g} s, less than one bin of {width:g} s. Choose a narrower "
            "bin."
        )
    sums = np.bincount(times // step, sizes).astype(np.float64)
    chosen = "" if bin_width else f", chosen to hold a few {noun}s each"
    notes.append(
        f"Summed into {counted(whole, 'bin')} of {width:g} s{chosen}. The last, partial bin "
        f"({sums[-1]:,.0f} {what}) was left out."
    )
    steps = np.diff(times)
    if steps.size and steps.max() > max(times[-1] / 20, 200 * np.median(steps), 10 * step):
        at = int(steps.argmax())
        notes.append(
            f"No {noun} came for {steps[at] / 1e9:,.4g} s after {times[at] / 1e9:,.4g} s. Those bins are "
            "zero; if the capture was paused, cut it there."
        )
    dated = start > EARLIEST_DATE * 1e9
    line = Timeline(None, start / 1e9 * dated + width * np.arange(whole), width, DATE if dated else "s")
    return Trace(sums[:whole], notes, bin_width=width, timeline=line, in_bytes=what == "bytes")


def _as_steps(
    table: Table, data: Column, time: Column, labels: Sequence[int], options: ReadOptions, report: ReadReport
) -> bool:
    """Replace each label's counter with its steps, to be summed in bins. Tell whether there was one."""
    if table.events or not (labels or could_count(data.values, options.counter)):
        return False
    order = np.argsort(time.values, kind="stable")
    keys = [pd.factorize(table.cells(position))[0][order] for position in labels]
    values, notes = data.values.copy(), list[str]()
    for rows in [each.to_numpy() for _, each in pd.Series(order).groupby(keys)] if keys else [order]:
        steps = counter_steps(data.values[rows], data.name, options.counter, True, notes)
        if steps is not None:
            values[rows] = np.append(0, steps[1:])
    data.values = values
    report.notes += notes[:1]
    return bool(notes)


def in_bins(
    table: Table,
    data: Column | None,
    time: Column | None,
    options: ReadOptions,
    report: ReadReport,
    labels: Sequence[int] = (),
) -> Trace:
    """Sum the data in bins of time. With no data, count the rows in each bin.

    `labels` has the positions of the columns that tell several series apart, if they are to be added up.
    """
    if time is None:
        raise ValueError(
            f"A bin width needs a column of times. Set {option_name('time_column')}, or leave "
            f"{option_name('bin_width')} out."
        )
    if data:
        cleaning.mark_missing(data, options.sentinels or [], report)
    undo_summer_time(table, time, report)
    of_counter = data is not None and _as_steps(table, data, time, labels, options, report)
    usable = np.isfinite(time.values) & (np.isfinite(data.values) if data else True)
    if not usable.any() or (options.missing == "error" and not usable.all()):
        place = report.at(table.lines[~usable][0])
        raise ValueError(
            f"There is a missing time or size on {place}. Mend it, or set {option_name('missing')} to drop."
        )
    if not usable.all():
        report.leave_out(table.lines[~usable], "it has a missing time or size")
        table.keep_rows(usable)
    seconds = seconds_of(time, options, report.notes)
    sizes = data.values if data and np.any(data.values != 1) else None
    trace = binned(nanoseconds(seconds), sizes, options.bin_width, report.notes, table.events)
    line = in_utc(trace.timeline, report.notes) if time.in_utc else trace.timeline
    return replace(
        trace,
        column=data.name if data else "arrivals",
        timeline=line,
        of_counter=of_counter and not options.counter,
    )
