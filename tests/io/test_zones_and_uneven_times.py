"""A time is shown with its zone, and uneven rows get no length of time that their stamps cannot bear out."""

import numpy as np
import pandas as pd
import pytest
from processes import fgn

import lrdviz
from lrdviz.plots.chart import Axis, Chart
from lrdviz.plots.measuring.units import along_time

VALUES = fgn(1, 200)
TIMES = pd.date_range("2024-06-01 12:00", periods=200, freq="h", tz="Europe/Berlin", name="when")


def file_with(stamps):
    return pd.DataFrame({"time": stamps, "load": VALUES}).to_csv(index=False).encode()


@pytest.mark.parametrize(
    ("source", "options"),
    [
        (file_with(TIMES), {}),
        (file_with(TIMES.strftime("%Y-%m-%dT%H:%M:%S.000%z")), {}),
        (file_with(TIMES.tz_convert("UTC").strftime("%Y-%m-%dT%H:%M:%SZ")), {}),
        (file_with(TIMES.strftime("%d~%m~%Y~%H%M%z")), {"time_format": "%d~%m~%Y~%H%M%z"}),
        (file_with(TIMES.as_unit("s").asi8), {}),
        (file_with(TIMES), {"bin_width": "1 h"}),
        (pd.Series(VALUES, TIMES), {}),
    ],
    ids=["offset", "ISO", "Z", "format", "since 1970", "binned", "pandas"],
)
def test_times_that_were_brought_to_utc_say_so(source, options):
    trace = lrdviz.read_trace(source, **options)
    chart = along_time(Chart("", "", Axis("", (0, 200)), Axis("", (0, 1)), {}), trace.timeline)
    assert trace.timeline.where(0) == "2024-06-01 10:00 UTC" and chart.x.label == "date (UTC)"
    assert "Dates and times are shown in UTC." in trace.notes


def test_times_without_a_zone_get_none_and_a_series_keeps_its_own():
    assert lrdviz.read_trace(file_with(TIMES.tz_localize(None))).timeline.where(0) == "2024-06-01 12:00"
    assert lrdviz.remedy(pd.Series(VALUES, TIMES)).timeline.where(0) == "2024-06-01 12:00 UTC+02:00"


def test_rows_that_share_stamps_in_whole_seconds_get_no_cycle_in_milliseconds():
    rng = np.random.default_rng(2)
    seconds = np.floor(np.cumsum(rng.exponential(0.0475, 8000)))
    values = fgn(2, 8000) + 3 * (np.arange(8000) % 2)
    values[4001] = 300
    answer = lrdviz.assess(pd.Series(values, pd.to_datetime(1.7e9 + seconds, unit="s")))
    assert "a cycle of 2 samples" in answer.findings["cycle"] and "from 1 sample to about" in answer.headline
    assert " ms" not in str(answer) and ".000" not in answer.findings["outliers"]


def test_times_that_only_jitter_keep_their_lengths():
    seconds = 60 * np.arange(200) + np.random.default_rng(3).uniform(0, 25, 200)
    trace = lrdviz.remedy(pd.Series(VALUES, pd.to_datetime(seconds, unit="s")))
    assert trace.timeline.scales(1, 16) == "1 min to 16 min"
