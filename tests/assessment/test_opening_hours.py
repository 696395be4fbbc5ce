import numpy as np
import pandas as pd
import pytest
from pandas.tseries.holiday import USFederalHolidayCalendar
from processes import fgn

import lrdviz

QUARTERS = pd.date_range("2023-01-02", "2023-03-01", freq="15min")
TRADING = QUARTERS[QUARTERS.indexer_between_time("9:30", "15:45")]
BARS = pd.date_range("2023-01-02 00:30", "2023-12-01", freq="h")
SHARES = pd.bdate_range(
    "2015-01-01", periods=1500, freq="C", holidays=USFederalHolidayCalendar().holidays().tolist()
)
CALENDARS = {
    "weekdays": pd.bdate_range("2020-01-01", periods=1000),
    "Sunday to Thursday": pd.bdate_range(
        "2020-01-01", periods=1000, freq="C", weekmask="Sun Mon Tue Wed Thu"
    ),
    "a market": TRADING[TRADING.day_of_week < 5],
    "a shop that opens every day": TRADING,
    "three days a week": pd.bdate_range("2020-01-01", periods=1000, freq="C", weekmask="Mon Wed Fri"),
    "two bars a day": BARS[BARS.hour.isin([9, 13]) & (BARS.day_of_week < 5)],
    "a market in UTC, over summer time": BARS[BARS.hour.isin(range(9, 16)) & (BARS.day_of_week < 5)]
    .tz_localize("America/New_York")
    .tz_convert("UTC"),
    "London's midnights": pd.bdate_range("2020-01-01", periods=1000, tz="Europe/London").tz_convert("UTC"),
    "Sunday evening to Friday evening": BARS[(BARS + pd.Timedelta("2h")).day_of_week < 5],
    "an hour's break each day": BARS[BARS.hour != 16],
    "nights only": QUARTERS[QUARTERS.indexer_between_time("22:00", "5:45")],
}


def timeline(times):
    return lrdviz.remedy(pd.Series(fgn(1, times.size), times)).timeline


@pytest.mark.parametrize("name", CALENDARS)
def test_closed_times_are_no_gaps(name):
    times = CALENDARS[name]
    x = fgn(1, times.size)
    assert lrdviz.assess(pd.Series(x, times)).hurst == lrdviz.assess(x).hurst
    assert timeline(times.delete([100, 101, 400])).missing == 3


@pytest.mark.parametrize("name", CALENDARS)
@pytest.mark.parametrize("missing", ["interpolate", "zero", "error"])
def test_closed_times_are_never_filled(name, missing):
    series = pd.Series(fgn(1, CALENDARS[name].size).round(3), CALENDARS[name])
    assert lrdviz.read_trace(series.to_csv().encode(), missing=missing).values.tolist() == series.tolist()


def test_holidays_are_no_gaps_and_an_outage_is_one():
    assert timeline(SHARES).missing == 0
    assert timeline(SHARES.delete(range(40, 52))).missing == 12  # in March, which has no holiday
    weekdays = CALENDARS["weekdays"]
    assert timeline(weekdays.delete(range(3, 998, 7))).missing == len(range(3, 998, 7))
    every_day = pd.date_range("2020-01-01", periods=1000)
    assert timeline(every_day.delete(range(30, 990, 40))).missing == 24


def test_a_weekday_keeps_its_place_in_a_cycle_across_holidays():
    noise = fgn(1, SHARES.size)
    series = pd.Series(noise + 3 * (SHARES.day_of_week == 4), SHARES)
    assert np.corrcoef(lrdviz.remedy(series, "remove_cycle").values, noise)[0, 1] > 0.99
    twin = lrdviz.twin(series).sample(5000, rng=1)
    means = np.sort(twin.reshape(-1, 5).mean(axis=0))
    assert means[-1] - means[0] == pytest.approx(3, abs=0.35)  # each mean of 300 values is within 0.15


@pytest.mark.parametrize(
    "seconds",
    [
        np.cumsum(np.random.default_rng(1).exponential(5, 300)),
        np.cumsum(np.random.default_rng(1).poisson(2, 300)),
        np.cumsum([60] * 220 + [10] * 80),
    ],
)
def test_uneven_times_are_said_to_be_so(seconds):
    frame = pd.DataFrame({"time (s)": seconds, "level": fgn(1, 300)})
    notes = " ".join(lrdviz.read_trace(frame).notes)
    assert "not evenly spaced" in notes and "bin_width" in notes


def test_lengths_of_time_count_the_nights_and_weekends():
    line = timeline(CALENDARS["a market"])
    lengths = {1: "15 min", 8: "2 h", 26: "1 d", 52: "2 d", 130: "7 d", 260: "14 d"}
    assert {samples: line.length(samples) for samples in lengths} == lengths
    assert {line.samples_in(text, "It"): text for text in lengths.values()} == lengths


@pytest.mark.parametrize("share", [0.1, 0.3])
def test_gaps_by_chance_stay_gaps(share):
    rng, times = np.random.default_rng(1), pd.date_range("2023-01-02", periods=3 * 288, freq="5min")
    for _ in range(20):
        kept = np.flatnonzero(rng.random(times.size) > share)
        assert timeline(times[kept]).missing == np.ptp(kept) + 1 - kept.size


def test_one_outage_is_no_night():
    times = pd.date_range("2023-01-02 20:00", "2023-01-04 01:00", freq="5min")
    assert timeline(times.delete(np.arange(72, 144))).missing == 72


@pytest.mark.parametrize("hour", ["1 h", pd.Timedelta("1h"), np.timedelta64(3600 * 10**9, "ns"), "4", 4])
def test_a_length_of_time_in_any_form(hour):
    assert timeline(QUARTERS).samples_in(hour, "It") == 4
