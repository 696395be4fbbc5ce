"""A gap is time in which a value was due."""

import io

import numpy as np
import pandas as pd
import pytest

import lrdviz
from lrdviz.traces.trace import as_trace, by_weekday

RNG = np.random.default_rng(6)
WEEKDAYS = pd.bdate_range("2021-01-04", periods=260)
HALF_HOURS = pd.date_range("2024-01-08", periods=48 * 84, freq="30min")
MARKET = HALF_HOURS[(HALF_HOURS.day_of_week < 5) & (HALF_HOURS.hour >= 9) & (HALF_HOURS.hour < 16)]


def on(times, values=None):
    values = np.random.default_rng(1).normal(50, 5, len(times)).round(2) if values is None else values
    return pd.Series(values, pd.DatetimeIndex(times, name="time"), name="v")


def read(series, **options):
    return lrdviz.read_trace(series.to_csv().encode(), **options)


STRAYS = {
    "one Saturday": (WEEKDAYS, ["2021-03-06"]),
    "a weekend, and a Sunday": (WEEKDAYS, ["2021-03-06", "2021-03-07", "2021-08-08"]),
    "a Saturday first and last": (WEEKDAYS, ["2021-01-02", "2022-01-01"]),
    "one in five weeks": (WEEKDAYS[:25], ["2021-01-16"]),
    "one night": (MARKET, ["2024-01-17 03:00"]),
    "one night in eight days": (MARKET[: 14 * 8], ["2024-01-10 03:00"]),
    "a Saturday's whole session": (MARKET, pd.date_range("2024-02-03 09:00", periods=14, freq="30min")),
}


@pytest.mark.parametrize(("usual", "strays"), STRAYS.values(), ids=STRAYS)
def test_stray_values_are_kept_and_open_no_other_day(usual, strays):
    series = on(usual.union(pd.DatetimeIndex(strays)))
    trace = read(series, missing="interpolate")
    assert trace.values.tolist() == series.tolist()
    assert f"Kept {len(strays)} value" in " ".join(trace.notes)
    assert read(series.drop(usual[16])).timeline.missing in (0, 1)  # One day may be a holiday.


def test_weekdays_stay_in_step_after_a_stray():
    trace = by_weekday(as_trace(on(WEEKDAYS.union(pd.DatetimeIndex(STRAYS["a weekend, and a Sunday"][1])))))
    weekdays = pd.to_datetime(trace.timeline.times, unit="s").day_of_week
    assert np.array_equal((trace.timeline.places % 5)[weekdays < 5], weekdays[weekdays < 5])


def test_every_other_saturday_is_due_and_so_is_a_late_thursday():
    saturdays = pd.date_range("2021-01-09", periods=25, freq="14D")
    assert "Saturdays" not in " ".join(read(on(WEEKDAYS.union(saturdays))).notes)
    late = HALF_HOURS[(HALF_HOURS.day_of_week == 3) & HALF_HOURS.hour.isin([16, 17, 18])]
    trace = read(on(MARKET.union(late)))
    assert trace.timeline.missing == 0 and "Kept" not in " ".join(trace.notes)


STRIDES = RNG.normal(1.07, 0.03, 300).round(4)
STRIDES[[40, 41, 200]] = 2.9, 1.9, 2.3


@pytest.mark.parametrize("scale", [1, 1000])
@pytest.mark.parametrize("times", [STRIDES.cumsum(), STRIDES.cumsum() - STRIDES], ids=["ends", "starts"])
def test_a_long_stride_is_not_a_gap_and_a_lost_one_is(times, scale):
    rng = np.random.default_rng(1)
    table = pd.DataFrame({"time": times.round(3), "left": scale * STRIDES, "right": rng.normal(1, 0.03, 300)})
    for column in ("left", "right"):
        assert (
            lrdviz.read_trace(table, column=column, missing="zero").values.tolist() == table[column].tolist()
        )
        assert (
            lrdviz.read_trace(table.drop([90, 91]).reset_index(drop=True), column=column).timeline.missing
            == 2
        )
    assert as_trace(table.set_index("time")["left"]).timeline.missing == 0


@pytest.mark.parametrize("digits", [0, 1, 3])
@pytest.mark.parametrize("as_rate", [False, True])
def test_a_long_heartbeat_is_not_a_gap_however_its_time_is_rounded(digits, as_rate):
    table = pd.DataFrame(
        {"time": STRIDES.cumsum().round(digits), "beat": 60 / STRIDES if as_rate else STRIDES}
    )
    assert lrdviz.read_trace(table, missing="zero").values.tolist() == table["beat"].tolist()


def local(start, step, zone, size=400):
    return pd.date_range(start, periods=size, freq=step, tz=zone).tz_localize(None)


CHANGES = {
    "London in autumn": local("2024-10-25", "15min", "Europe/London"),
    "Berlin in spring": local("2024-03-29", "15min", "Europe/Berlin"),
    "New York, hourly": local("2023-10-30", "h", "America/New_York"),
    "a whole year": local("2023-01-01", "h", "Europe/Helsinki", 9000),
    "Sydney": local("2024-04-06 22:00", "min", "Australia/Sydney"),
    "a step that does not divide the hour": local("2024-11-02", "7min", "America/Chicago"),
}


@pytest.mark.parametrize("times", CHANGES.values(), ids=CHANGES)
@pytest.mark.parametrize("order", [1, -1])
def test_a_change_of_the_clock_is_neither_a_gap_nor_a_new_start(times, order):
    series, step = on(times), (times[1] - times[0]).total_seconds()
    for trace in (read(series.iloc[::order], missing="error"), as_trace(series.iloc[::order])):
        assert trace.values.tolist() == series.tolist()
        assert np.all(np.diff(trace.timeline.times) == step) and trace.timeline.seconds == step


def test_a_repeated_hour_that_was_sorted_by_its_stamps():
    series = on(CHANGES["London in autumn"])
    assert read(series.sort_index(kind="stable")).values.tolist() == series.tolist()


def test_events_in_a_repeated_hour_are_not_counted_together():
    rng = np.random.default_rng(1)
    seconds = np.cumsum(np.append(0, rng.poisson(8, 2000)))
    times = pd.Timestamp("2024-10-27", tz="Europe/Berlin") + pd.to_timedelta(seconds, "s")
    trace = read(on(times.tz_localize(None), 1), bin_width=60)
    assert trace.values.tolist() == np.bincount(seconds // 60)[:-1].tolist()


def test_an_hour_that_is_lost_on_another_day_is_a_gap():
    times = pd.date_range("2024-03-29", periods=400, freq="15min")
    assert read(on(times.delete(range(104, 108)))).timeline.missing == 4
    in_utc = on(times.delete(range(200, 204)).tz_localize("UTC"))  # just when Berlin's clocks go forward
    assert read(in_utc).timeline.missing == 4


ELAPSED = pd.to_timedelta(np.arange(700) * 600, "s")


@pytest.mark.parametrize(
    "spell",
    [
        lambda time: f"{time // pd.Timedelta('1h')}:{time.components.minutes:02}:00",
        str,
        lambda time: str(time.to_pytimedelta()),
    ],
    ids=["hours", "pandas", "Python"],
)
def test_elapsed_times_run_past_a_day(spell):
    rng = np.random.default_rng(1)
    table = pd.DataFrame({"elapsed": list(map(spell, ELAPSED)), "v": rng.normal(size=700)})
    for source in (table, table.drop(range(300, 600)).reset_index(drop=True)):
        line = lrdviz.read_trace(source.to_csv(index=False).encode()).timeline
        assert (line.seconds, line.missing) == (600, 700 - len(source))


def test_elapsed_times_in_a_workbook():
    rng = np.random.default_rng(1)
    import openpyxl

    book = openpyxl.Workbook()
    for row in [("elapsed", "v"), *zip(ELAPSED.to_pytimedelta(), rng.normal(size=700), strict=True)]:
        book.active.append(row)
    book.save(file := io.BytesIO())
    line = lrdviz.read_trace(file.getvalue()).timeline
    assert (line.seconds, line.missing, line.times[-1]) == (600, 0, 699 * 600)
