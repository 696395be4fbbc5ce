"""Adding several series up at each time, such as the load of all hosts together."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lrdviz.arrays import Array
from lrdviz.io import limits
from lrdviz.messages import counted, option_name, quoted
from lrdviz.traces.spacing import timeline_of
from lrdviz.traces.timeline import Timeline
from lrdviz.traces.trace import Trace

_MOST_NOTES = 8  # of those that the parts have


def _times_of(part: Trace) -> Array:
    """Give a series' times. One that has none is timed by its turns."""
    times = part.timeline.times
    return part.timeline.places_of(part.values.size).astype(np.float64) if times is None else times


def _on_shared_times(parts: list[Trace]) -> list[Array]:
    """Give each series' times. If each has its own moment in a round, move them to the round's start."""
    times = [_times_of(part) for part in parts]
    step = float(np.median(np.concatenate([np.diff(each) for each in times])))
    distinct = np.unique(np.concatenate(times))
    if np.quantile(np.diff(distinct), 0.25) > 0.75 * np.quantile(np.diff(max(times, key=len)), 0.25):
        return times
    if any(part.timeline.fewest_timed or abs(part.timeline.step / step - 1) > 0.15 for part in parts):
        raise ValueError(
            f"These series were read at different times, so they have no total at any one. Set "
            f"{option_name('bin_width')} to sum them in bins."
        )
    # A series that starts just before a round does is a little early for it, and not late for the one before.
    firsts = [np.floor((each[0] - distinct[0]) / step + 0.05) for each in times]
    rounds = (first + part._grid_places for first, part in zip(firsts, parts, strict=True))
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


def total_of(parts: dict[str, Trace], notes: list[str]) -> tuple[Array, Timeline]:
    """Add up series by their names, and give the total with its timeline.

    A series counts as zero before its first value and after its last. Where it has a gap, so has the total.
    """
    traces = list(parts.values())
    notes += list(dict.fromkeys(note for part in traces for note in part.notes))[:_MOST_NOTES]
    times = _on_shared_times(traces)
    distinct = np.unique(np.concatenate(times))
    limits.refuse_past(limits.MAX_CELLS, distinct.size * len(parts), "cells", "Add up fewer series")
    table = pd.DataFrame(
        {
            name: pd.Series(part.values).groupby(at).mean()
            for (name, part), at in zip(parts.items(), times, strict=True)
        },
        distinct,
    )
    table = _without_sum(table, notes)
    is_running = table.notna().cummax() & table[::-1].notna().cummax()[::-1]
    notes.append(f"Added up {table.shape[1]:,} series at each time.")
    if partial := int((~is_running).any(axis=1).sum()):
        notes.append(f"At {counted(partial, 'time')}, some had not begun or had ended, and count as zero.")
    totals = table.where(is_running, 0).sum(axis=1, skipna=False).to_numpy()
    first = traces[0].timeline
    if first.times is None:
        return totals, Timeline()
    line = timeline_of(distinct, first.unit, first.name, lambda row: f"total {row + 1:,}", notes)
    return totals, replace(line, zone=first.zone)
