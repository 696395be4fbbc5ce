"""Several series in one file are listed, and each choice on the list gives just its own values."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest

import lrdviz
from lrdviz.io.tables.table import ChoiceNeeded

RNG = np.random.default_rng(5)
VALUES = RNG.normal(50, 5, (4, 90)).round(2)
MINUTES = pd.date_range("2024-06-03", periods=90, freq="min")
NAMES = ["eth0", "eth1", "lo", "wlan0"]


def long_form(labels=NAMES, times=MINUTES, offsets=(0, 0, 0, 0)):
    """Stacked. `labels` has a value, or a tuple of them, for each series."""
    parts = []
    for label, values, offset in zip(labels, VALUES, offsets, strict=True):
        cells = label if isinstance(label, tuple) else (label,)
        named = dict(zip(("host", "port"), cells, strict=False))
        parts.append(
            pd.DataFrame(
                named | {"time": times + pd.Timedelta(offset, "s") if offset else times, "v": values}
            )
        )
    return pd.concat(parts, ignore_index=True)


def by_time(frame):
    return frame.sort_values("time", kind="stable")


def csv(frame, **options):
    return frame.to_csv(index=False, **options).encode()


def asked(source, **options):
    with pytest.raises(ChoiceNeeded, match="Set where to one of") as raised:
        lrdviz.read_trace(source, **options)
    return list(raised.value.choices.values())


PAIRS = [("a", 80), ("a", 443), ("b", 80), ("b", 443)]
FORMS = {
    "stacked": csv(long_form()),
    "interleaved": csv(by_time(long_form())),
    "newest first": csv(long_form(NAMES).iloc[np.arange(360).reshape(4, 90)[:, ::-1].ravel()]),
    "a frame": long_form(),
    "JSON records": by_time(long_form()).to_json(orient="records", date_format="iso").encode(),
    "no header": csv(by_time(long_form()), header=False),
    "row numbers": long_form().to_csv().encode(),
    "seconds, stacked": csv(long_form(times=np.arange(90) / 2)),
    "uneven times, stacked": csv(long_form(times=np.cumsum(RNG.exponential(1, 90)))),
    "uneven times, interleaved": csv(by_time(long_form(times=np.cumsum(RNG.exponential(1, 90))))),
    "each at its own moment, stacked": csv(long_form(offsets=(0, 15, 30, 45))),
    "each at its own moment, interleaved": csv(by_time(long_form(offsets=(0, 1, 2, 4)))),
    "numbers as labels, stacked": csv(long_form([7, 3, 12, 5])),
    "numbers as labels, interleaved": csv(by_time(long_form([1, 2, 3, 4]))),
    "fractions as labels, stacked": csv(long_form([0.5, 2.5, 10, 7.25])),
    "fractions as labels, interleaved": csv(by_time(long_form([0.5, 2.5, 10, 7.25]))),
    "numbers and a word": csv(by_time(long_form(["all", 0, 1, 2]))),
    "addresses": csv(by_time(long_form(["192.0.2.1", "192.0.2.2", "198.151.100.200", "198.151.100.201"]))),
    "two labels, stacked": csv(long_form(PAIRS)),
    "two labels, interleaved": csv(by_time(long_form(PAIRS))),
    "labels with commas": csv(long_form([f'rx{{job="n", device="{name}"}}' for name in NAMES])),
    "an empty label": csv(by_time(long_form(["a", "b", None, "d"]))),
}


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
def test_each_listed_series_is_read_alone(form):
    *wheres, together = asked(FORMS[form])
    found = [lrdviz.read_trace(FORMS[form], where=where).values.tolist() for where in wheres]
    assert found == VALUES.tolist()
    column = "v" if form != "no header" else 3
    assert sorted(lrdviz.read_trace(FORMS[form], where=together, column=column).values) == sorted(
        VALUES.ravel()
    )


@pytest.mark.parametrize("name", ["sector", "security", "monitor", "mine", "timeseries"])
@pytest.mark.parametrize("order", [by_time, pd.DataFrame.copy])
def test_a_label_whose_name_starts_like_a_unit_of_time(name, order):
    source = csv(order(long_form()).rename(columns={"host": name}))
    assert asked(source)[:-1] == [f"{name}={label}" for label in NAMES]


def test_many_rounded_columns_do_not_hide_a_label_after_them():
    rounded = pd.DataFrame(np.random.default_rng(1).normal(20, 1, (360, 25)).round(1)).add_prefix("c")
    source = csv(rounded.join(long_form([7, 3, 12, 5])))
    assert asked(source, column="v")[:-1] == ["host=7", "host=3", "host=12", "host=5"]


IOSTAT = "".join(
    "Device      tps\n"
    + "".join(f"{name:6}{value:9}\n" for name, value in zip(NAMES, row, strict=True))
    + "\n"
    for row in VALUES.T
)


@pytest.mark.parametrize(
    "source", [IOSTAT.encode(), pd.DataFrame(VALUES.T, columns=NAMES).melt()], ids=["in turns", "in blocks"]
)
def test_labels_with_no_times_get_a_note_that_leads_to_one_series(source):
    joined = lrdviz.read_trace(source)
    [where] = re.findall(r"set where, as in '(.*?)'", " ".join(joined.notes))
    assert joined.values.size == VALUES.size
    assert lrdviz.read_trace(source, where=where).values.tolist() == VALUES[0].tolist()


def test_a_column_or_a_bin_width_does_not_pass_over_the_question():
    assert asked(FORMS["interleaved"], column="v", bin_width=300) == asked(
        FORMS["stacked"], time_column="time"
    )
    summed = lrdviz.read_trace(FORMS["interleaved"], where="host=*", bin_width=60)
    assert summed.values == pytest.approx(VALUES.sum(axis=0)[:-1])


def test_one_label_of_two_leaves_a_question():
    assert asked(FORMS["two labels, interleaved"], where="host=b")[:2] == [
        "host=b,port=80",
        "host=b,port=443",
    ]


def test_years_by_months_under_a_station():
    months = pd.DataFrame(
        VALUES.reshape(30, 12), columns=pd.date_range("2001", periods=12, freq="MS").strftime("%b")
    )
    months.insert(0, "year", np.tile(np.arange(2001, 2016), 2))
    months.insert(0, "station", np.repeat(["north", "south"], 15))
    assert (
        lrdviz.read_trace(csv(months), where=asked(csv(months))[1]).values.tolist()
        == VALUES[2:].ravel().tolist()
    )


def test_the_question_crosses_between_processes():
    error = pickle.loads(pickle.dumps(ChoiceNeeded("Which?", "Say.", "where", {"a": "x=a"})))
    assert (str(error), error.option, error.choices) == ("Which? Say.", "where", {"a": "x=a"})


DAYS = pd.bdate_range("2024-01-01", periods=360)
ONE_SERIES = {
    "a weekday": {"when": DAYS, "name": DAYS.day_name()},
    "a phase": {"when": DAYS, "phase": np.repeat(NAMES, 90)},
    "a flag": {"when": DAYS, "flag": RNG.choice(["A", "P"], 360)},
    "a weekday, with no times": {"name": DAYS.day_name()},
    "a month, with no times": {
        "name": np.tile(pd.date_range("2001", periods=12, freq="MS").month_name(), 30)
    },
    "a flag, with no times": {"flag": RNG.permutation(np.repeat(["A", "P"], 180))},
    "a period of the day": {"date": DAYS[:30].repeat(12), "period": np.tile(np.arange(1, 13), 30)},
    "a week of the year": {
        "year": np.repeat(np.arange(2001, 2010), 40),
        "week": np.tile(np.arange(1, 41), 9),
    },
}


@pytest.mark.parametrize("form", ONE_SERIES)
def test_a_label_beside_one_series_is_no_question(form):
    source = csv(pd.DataFrame(ONE_SERIES[form] | {"v": VALUES.ravel()}))
    trace = lrdviz.read_trace(source, column="v")
    assert trace.values.tolist() == VALUES.ravel().tolist() and "set where" not in " ".join(trace.notes)


@pytest.mark.parametrize("rate", [0.3, 1, 5, 50])
@pytest.mark.parametrize("sources", [2, 10, 300])
def test_events_that_share_a_time_are_one_list(rate, sources):
    rng = np.random.default_rng(sources)
    seconds = np.cumsum(np.append(0, rng.exponential(1 / rate, 1999))).astype(int)
    labels = {"source": rng.integers(0, sources, 2000), "protocol": rng.choice(["TCP", "UDP"], 2000)}
    sizes = rng.choice([60, 576, 1514], 2000)
    source = csv(pd.DataFrame({"time": seconds, **labels, "length": sizes}))
    assert (
        lrdviz.read_trace(source, bin_width=2).values.tolist()
        == np.bincount(seconds // 2, sizes)[:-1].tolist()
    )


def test_an_ns2_trace_lists_its_events_and_links():
    ticks = np.cumsum(RNG.integers(1, 20, 300))
    rows = sorted(
        (
            tick + 3 * hop + delay,
            f"{event} {{}} {hop} {hop + 1} tcp {100 + tick % 7} ------- 1 0.0 2.0 {at} {at}",
        )
        for at, tick in enumerate(ticks)
        for hop in (0, 1)
        for delay, event in enumerate("+-r")
    )
    source = "\n".join(row.format(tick / 1000) for tick, row in rows).encode()
    assert asked(source, column=6)[2::3] == ["1=r,3=0,4=1", "1=r,3=1,4=2"]
    trace = lrdviz.read_trace(source, where="1=r,3=1,4=2", column=6, bin_width=0.05)
    assert trace.values.tolist() == np.bincount((ticks + 5) // 50, 100 + ticks % 7)[:-1].tolist()
    assert "each of its events and links" in " ".join(lrdviz.read_trace(source, where="1=r", column=6).notes)
