"""Several series in one file are listed, and each choice on the list gives just its own values."""

import pickle
import re

import numpy as np
import pandas as pd
import pytest

import lrdviz
from lrdviz.io.each import read_each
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
    parts = VALUES[1:] if form == "numbers and a word" else VALUES  # The word is "all", as sar writes it.
    assert lrdviz.read_trace(FORMS[form], where=together, column=column).values == pytest.approx(
        parts.sum(axis=0)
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


MELTED = pd.DataFrame(VALUES.T, columns=NAMES).melt()
UNTIMED = {
    "in turns": IOSTAT.encode(),
    "in blocks": MELTED,
    "beside row numbers": MELTED.to_csv().encode(),
    "numbered": csv(pd.DataFrame({"cpu": np.tile(range(4), 90), "busy": VALUES.T.ravel()})),
}


@pytest.mark.parametrize("source", UNTIMED.values(), ids=UNTIMED)
def test_labels_with_no_times_are_several_series(source):
    *wheres, together = asked(source)
    assert [lrdviz.read_trace(source, where=where).values.tolist() for where in wheres] == VALUES.tolist()
    assert lrdviz.read_trace(source, where=together).values == pytest.approx(VALUES.sum(axis=0))


def test_untimed_labels_need_not_be_equally_many_and_can_be_joined():
    shorter = MELTED.drop(range(100, 130)).reset_index(drop=True)
    assert len(asked(shorter)) == len(asked(re.sub("lo .*\n", "", IOSTAT, count=7).encode())) == 5
    with pytest.raises(ValueError, match="one series, set time_column to 0"):
        lrdviz.read_trace(shorter)
    assert lrdviz.read_trace(shorter, time_column=0).values.tolist() == shorter["value"].tolist()


def test_a_total_has_a_gap_where_one_host_has_and_counts_nothing_twice():
    hosts = long_form().drop([20, 90, 91])  # The second host starts late.
    total = hosts.groupby("time", as_index=False)["v"].sum().assign(host="site")
    expected = np.delete(total["v"], 20)
    for source in (hosts, pd.concat([hosts, total], ignore_index=True)):
        trace = lrdviz.read_trace(csv(by_time(source)), where="host=*")
        assert trace.values == pytest.approx(expected) and (
            trace.timeline.missing,
            trace.timeline.seconds,
        ) == (1, 60)


def test_a_total_takes_in_a_host_with_one_row_and_skips_a_reading_that_is_missing():
    hosts = long_form()
    hosts.loc[360] = ["new", MINUTES[5], 1000]
    hosts.loc[0, "v"] = np.nan
    expected = VALUES.sum(axis=0) + 1000 * (np.arange(90) == 5)
    assert lrdviz.read_trace(csv(by_time(hosts)), where="host=*").values == pytest.approx(expected[1:])
    zeroed = lrdviz.read_trace(csv(by_time(hosts)), where="host=*", missing="zero")
    assert zeroed.values[0] == pytest.approx(VALUES[1:, 0].sum())


def test_the_total_of_unlike_hosts_has_no_cycle():
    times, rng = pd.date_range("2024-06-03", periods=600, freq="min"), np.random.default_rng(1)
    hosts = pd.DataFrame(rng.normal([10, 50, 200], 1, (600, 3)), times.rename("time"), list("abc"))
    source = csv(by_time(hosts.reset_index().melt("time", var_name="host")))
    assert "cycle" not in lrdviz.assess(lrdviz.read_trace(source, where="host=*")).findings


def test_series_at_their_own_uneven_times_have_a_total_only_in_bins():
    rng = np.random.default_rng(1)
    hosts = long_form().assign(time=np.cumsum(rng.exponential(1, (4, 90)), axis=1).ravel())
    with pytest.raises(ValueError, match=r"different times.*bin_width"):
        lrdviz.read_trace(hosts, where="host=*")
    binned = lrdviz.read_trace(hosts, where="host=*", bin_width=2)
    start = 0 if hosts["time"].min() < 1 else hosts["time"].min()
    assert binned.values == pytest.approx(
        np.bincount(((hosts["time"] - start) // 2).astype(int), hosts["v"])[:-1]
    )


@pytest.mark.parametrize("label", ["NA", "None", "null", "N/A", "nan"])
@pytest.mark.parametrize("between", [",", " "])
def test_a_label_that_looks_like_a_missing_value(label, between):
    source = csv(by_time(long_form([label, "EU", "AS", "SA"], times=np.arange(90))), sep=between)
    assert asked(source)[0] == f"host={label}"
    assert lrdviz.read_trace(source, where=f"host={label}").values.tolist() == VALUES[0].tolist()
    assert lrdviz.read_trace(source, where="host=*").values == pytest.approx(VALUES.sum(axis=0))
    assert read_each(source)[0][0] == [label]


def test_a_missing_label_among_numbers_can_be_chosen():
    source = csv(by_time(long_form([1, "NA", 3, 4])))
    assert lrdviz.read_trace(source, where=asked(source)[1]).values.tolist() == VALUES[1].tolist()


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
    rng = np.random.default_rng(1)
    ticks = np.cumsum(rng.integers(1, 20, 300))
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
    assert asked(source, where="1=r") == ["1=r,3=0,4=1", "1=r,3=1,4=2", "1=r,3=*"]
    both = lrdviz.read_trace(source, where="1=r,3=*", bin_width=0.05)
    assert both.values.sum() == pytest.approx(2 * trace.values.sum(), rel=0.05)
