"""Adding several series up at each time, such as the load of all hosts together."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from lrdviz.arrays import Array
from lrdviz.io import limits
from lrdviz.io.options import ReadOptions
from lrdviz.io.report import ReadReport
from lrdviz.io.series.labels import rows_by_label
from lrdviz.io.series.roles import is_row_number
from lrdviz.io.series.samples import by_row
from lrdviz.io.tables.table import Column, Table
from lrdviz.messages import counted, option_name, quoted
from lrdviz.traces.spacing import timeline_of
from lrdviz.traces.trace import Trace

_MOST_NOTES = 8  # of those that the parts have


class _Part(NamedTuple):
    """One of the series. Without times of its own, it is timed by its turns."""

    times: Array
    trace: Trace


def _parts(
    table: Table,
    labels: list[int],
    data: Column,
    time: Column | None,
    options: ReadOptions,
    report: ReadReport,
) -> dict[str, _Part]:
    """Read each label's series alone, since each may be a counter, or run in its own order."""
    parts = {}
    for names, rows in rows_by_label(table, labels):
        own, name = dict(zip(table.columns, rows.columns, strict=True)), ", ".join(names)
        trace = by_row(rows, own[data], time and own[time], options, replace(report, notes=[]))
        times = own[time].values if time else np.arange(float(trace.values.size))
        if not np.all(np.diff(times) > 0) or np.isnan(times).any():
            raise ValueError(
                f"The times of {quoted(name)} repeat, start again or cannot be read, so the series cannot be "
                f"added up. Set {option_name('bin_width')} to sum them in bins."
            )
        parts[name] = _Part(times, trace)
    return parts


def _on_shared_times(parts: list[_Part], longest: _Part) -> list[Array]:
    """Give each series' times. If each has its own moment in a round, move them to the round's start."""
    distinct = np.unique(np.concatenate([part.times for part in parts]))
    shared, own = (np.quantile(np.diff(times), 0.25) for times in (distinct, longest.times))
    if shared > 0.75 * own:
        return [part.times for part in parts]
    step = longest.trace.timeline.step
    lines = [part.trace.timeline for part in parts if part.trace.timeline.times is not None]
    if any(line.fewest_timed or abs(line.step / step - 1) > 0.15 for line in lines):
        raise ValueError(
            f"These series were read at different times, so they have no total at any one. Set "
            f"{option_name('bin_width')} to sum them in bins."
        )
    # A series that starts just before a round does is a little early for it, and not late for the one before.
    firsts = [np.floor((part.times[0] - distinct[0]) / step + 0.05) for part in parts]
    rounds = (first + part.trace._grid_places for first, part in zip(firsts, parts, strict=True))
    return [distinct[0] + step * each for each in rounds]


def _without_sum(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Drop a series that is itself the total of the others, so that nothing counts twice."""
    whole = table.dropna()
    half = whole.sum(axis=1) / 2
    for name, values in whole.items():
        is_sum = table.shape[1] > 2 and len(whole) and np.allclose(values, half, rtol=0.01, atol=0)
        if is_sum or str(name).lower() in ("all", "total", "sum"):
            notes.append(f"Left out {quoted(name)}, which already stands for the others together.")
            return table.drop(columns=name)
    return table


def total_of(
    table: Table,
    labels: list[int],
    data: Column,
    time: Column | None,
    options: ReadOptions,
    report: ReadReport,
) -> Trace:
    """Add up the series that these label columns tell apart.

    A series counts as zero before its first row and after its last. Where it lacks a value between them, the
    total is NaN, unless missing values count as zero.
    """
    notes, time = report.notes, None if time and is_row_number(time) else time
    parts = _parts(table, labels, data, time, options, report)
    notes += list(dict.fromkeys(note for part in parts.values() for note in part.trace.notes))[:_MOST_NOTES]
    longest = max(parts.values(), key=lambda part: part.times.size)
    times = dict(zip(parts, _on_shared_times(list(parts.values()), longest), strict=True))
    distinct = np.unique(np.concatenate(list(times.values())))
    limits.refuse_past(limits.MAX_CELLS, distinct.size * len(parts), "cells", "Add up fewer series")
    series = {name: pd.Series(part.trace.values, times[name]) for name, part in parts.items()}
    values = _without_sum(pd.DataFrame(series, distinct), notes)
    is_running = np.transpose(
        [(times[name][0] <= distinct) & (distinct <= times[name][-1]) for name in values]
    )
    notes.append(f"Added up {values.shape[1]:,} series at each time.")
    if partial := int((~is_running).any(axis=1).sum()):
        notes.append(f"At {counted(partial, 'time')}, some had not begun or had ended, and count as zero.")
    totals = values.where(is_running, 0).sum(axis=1, skipna=options.missing == "zero").to_numpy()
    line = longest.trace.timeline
    if time:
        whole = timeline_of(distinct, line.unit, line.name, lambda row: f"total {row + 1:,}", notes)
        line = replace(whole, zone=line.zone)
    return replace(longest.trace, values=totals, notes=notes, timeline=line)
