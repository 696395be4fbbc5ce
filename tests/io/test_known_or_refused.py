"""However a series is written down, it comes back as it was or the file is refused. Never other numbers."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import event, given, settings
from hypothesis import strategies as st

import lrdviz
from lrdviz.io.tables.table import ChoiceNeeded

SIZE = 240
MINUTES = pd.date_range("2024-03-04", periods=40 * 48, freq="30min")
CALENDARS = {
    "hours": pd.date_range("2024-01-01", periods=SIZE, freq="h"),
    "months": pd.date_range("2001-01-01", periods=SIZE, freq="MS"),
    **{
        week: pd.bdate_range("2023-01-02", periods=SIZE, freq="C", weekmask=week)
        for week in ("1111100", "1111001", "0111110", "1111110")
    },
    "holidays": pd.bdate_range(
        "2023-01-03",
        periods=SIZE,
        freq="C",
        holidays=["2023-02-20", "2023-04-07", "2023-05-29", "2023-07-04", "2023-09-04"],
    ),
    "a market": MINUTES[(MINUTES.day_of_week < 5) & (MINUTES.hour >= 9) & (MINUTES.hour < 16)][:SIZE],
}
COMMENTS = [
    "# raw output",
    "# measured by us",
    "# Taken in Oslo, Norway",
    "# time of the last reset",
    "% 3 sites, 240 rows",
    '# a 5" disk',
    "#",
    "",
]


def values_of(tail, seed, burst_at):
    """Whole numbers under 100,000, so that the largest fill a column of five."""
    rng = np.random.default_rng(seed)
    values = rng.normal(500, 50, SIZE) if tail is None else 100 * (1 + rng.pareto(tail, SIZE))
    values[burst_at] = 98_765
    return np.minimum(values, 98_765).astype(int)


def written(rows, between):
    """With no separator, the last two columns are five wide, and a large value runs into the one before."""
    if between:
        return [between.join(row) for row in rows]
    widths = [max(map(len, column)) + 2 for column in zip(*rows, strict=True)]
    widths[-1] = 5
    return ["".join(map(str.rjust, row, widths)) for row in rows]


def read(lines, **options):
    return lrdviz.read_trace("\n".join(lines).encode(), sentinels=[], missing="interpolate", **options)


SERIES = {
    "tail": st.sampled_from([None, 0.7, 1.2]),
    "seed": st.integers(0, 1000),
    "burst_at": st.lists(st.sampled_from([0, 1, 100, -2, -1]), max_size=2),
    "comments": st.lists(
        st.tuples(st.sampled_from([0, 0, 1, 50, 10**6]), st.sampled_from(COMMENTS)), max_size=3
    ),
}


@pytest.mark.slow
@settings(max_examples=250)
@given(
    **SERIES,
    calendar=st.sampled_from(list(CALENDARS)),
    labels=st.sampled_from([["eth0"], ["eth0", "eth1"], ["in", "out", "lost"], ["1", "2", "3"]]),
    stacked=st.booleans(),
    between=st.sampled_from([",", ";", "\t", " ", ""]),
    clock_apart=st.booleans(),
    named=st.booleans(),
)
def test_a_series_among_others(
    tail, seed, burst_at, comments, calendar, labels, stacked, between, clock_apart, named
):
    series = {label: values_of(tail, seed + at, burst_at) for at, label in enumerate(labels)}
    stamps = CALENDARS[calendar].strftime("%Y-%m-%d %H:%M" if clock_apart else "%Y-%m-%dT%H:%M")
    others = np.random.default_rng(seed).uniform(10, 99, SIZE).round(1)
    rows = [
        [stamp, label, str(other), str(value)]
        for label in labels
        for stamp, other, value in zip(stamps, others, series[label], strict=True)
    ]
    rows = rows if stacked else sorted(rows, key=lambda row: row[0])
    lines = written([["time", "link", "heat", "load"]] * named + rows, between)
    for place, comment in comments:
        lines.insert(place, comment)
    column = "load" if named else 4 + (clock_apart and between in ("", " "))
    try:
        trace = read(lines, column=column)
        assert len(labels) == 1
    except ChoiceNeeded as choice:
        assert (choice.option, list(choice.choices)[:-1]) == ("where", labels)
        trace = read(lines, column=column, where=choice.choices[labels[-1]])
    except ValueError as error:
        event("refused")
        assert "rows" in str(error)
        return
    assert trace.values.tolist() == series[labels[-1]].tolist()


@pytest.mark.slow
@settings(max_examples=100)
@given(**SERIES, named=st.booleans(), known=st.integers(1, 12), blank=st.sampled_from(["*****", "", "NaN"]))
def test_months_that_run_together(tail, seed, burst_at, comments, named, known, blank):
    values = values_of(tail, seed, burst_at)[: SIZE - 12 + known]
    cells = np.reshape([*map(str, values), *[blank] * (12 - known)], (-1, 12))
    header = ["Year", *pd.date_range("2000", periods=12, freq="MS").strftime("%b")]
    rows = [header] * named + [[str(year), *row] for year, row in enumerate(cells, 2000)]
    lines = ["".join(cell.rjust(5) for cell in row) for row in rows]
    for place, comment in comments:
        lines.insert(place, comment)
    try:
        assert read(lines).values.tolist() == values.tolist()
    except ValueError as error:
        event("refused")
        assert "rows" in str(error) or "column" in str(error)


def with_suffix(value, suffixes):
    """Shorten a value from 1,000 on, as a monitor does."""
    return f"{value}{suffixes[0]}" if value < 1000 else f"{value / 1000:.3f}{suffixes[1]}"


def local_times(start, step, zone):
    return pd.date_range(start, periods=SIZE + 1, freq=step, tz=zone).tz_localize(None)


WEEKDAYS = pd.bdate_range("2023-01-02", periods=SIZE + 1)
MONITORED = st.one_of(
    st.sets(
        st.integers(0, 40).map(
            lambda day: pd.Timestamp("2023-01-07") + pd.Timedelta(days=day // 2 * 14 + day % 2)
        ),
        max_size=4,
    ).map(lambda strays: WEEKDAYS.union(pd.DatetimeIndex(sorted(strays)))[: SIZE + 1]),
    st.builds(
        local_times,
        st.sampled_from(["2024-03-09 20:00", "2024-03-30 20:00", "2024-10-26 20:00", "2024-11-02 20:00"]),
        st.sampled_from(["5min", "15min", "h"]),
        st.sampled_from(["Europe/Lisbon", "Europe/Paris", "America/Denver", "Australia/Melbourne", "UTC"]),
    ),
)
SUFFIXES = [
    ("", "K"),
    ("", " K"),
    (" req/s", "K req/s"),
    (" ms", " s"),
    (" kB", " MB"),
    ("", " grand"),
    (" a", " b c"),
]


@settings(max_examples=150)
@given(
    **SERIES,
    times=MONITORED,
    form=st.sampled_from([*SUFFIXES, 24, 31, 32, 64]),
    between=st.sampled_from([",", ";", "\t"]),
    named=st.booleans(),
    newest_first=st.booleans(),
)
def test_a_monitors_export(tail, seed, burst_at, comments, times, form, between, named, newest_first):
    """The values have suffixes, or they are the steps of a counter that is `form` bits wide."""
    values = values_of(tail, seed, burst_at)
    if form in SUFFIXES:
        cells, times = [with_suffix(value, form) for value in values], times[1:]
    else:
        values = values * 2 ** (min(form, 32) - 18)
        cells = [total % 2**form for total in np.cumsum(np.append(seed, values)).tolist()]
    rows = [f"{time:%Y-%m-%d %H:%M}{between}{cell}" for time, cell in zip(times, cells, strict=True)]
    lines = [f"time{between}load"] * named + rows[:: -1 if newest_first else 1]
    for place, comment in comments:
        lines.insert(place, comment)
    try:
        found = read(lines).values
    except ValueError as error:
        event("refused")
        assert any(option in str(error) for option in ("rows", "unreadable", "counter"))
        return
    # The column is given in its commonest unit.
    assert found * values[5] / found[5] == pytest.approx(values) and values[5] / found[5] in (
        pytest.approx(1),
        pytest.approx(1000),
    )


@settings(max_examples=100)
@given(**SERIES, named=st.booleans())
def test_a_lone_column_with_a_heavy_tail(tail, seed, burst_at, comments, named):
    values = values_of(tail, seed, burst_at)
    lines = ["load"] * named + list(map(str, values))
    for place, comment in comments:
        lines.insert(place, comment)
    try:
        assert read(lines).values.tolist() == pytest.approx(values)
    except ValueError as error:
        event("refused")
        assert "rows" in str(error)
