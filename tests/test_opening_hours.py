import numpy as np
import pandas as pd
import pytest
from processes import fgn

import lrdviz

QUARTERS = pd.date_range("2023-01-02", "2023-03-01", freq="15min")
TRADING = QUARTERS[QUARTERS.indexer_between_time("9:30", "15:45")]
CALENDARS = {
    "weekdays": pd.bdate_range("2020-01-01", periods=1000),
    "Sunday to Thursday": pd.bdate_range(
        "2020-01-01", periods=1000, freq="C", weekmask="Sun Mon Tue Wed Thu"
    ),
    "a market": TRADING[TRADING.day_of_week < 5],
    "a shop that opens every day": TRADING,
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
