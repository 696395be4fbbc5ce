"""Many series at once, in Python and from the command."""

import io
import json

import numpy as np
import pandas as pd
import pytest
import textbook
from processes import ar, dated, fgn
from tqdm import tqdm

import lrdviz
from lrdviz.cli import main

TRACES = lrdviz.Circulant(hurst=0.75).sample(512, rng=1, count=3)
DATES = pd.date_range("2024-01-01", periods=512, freq="h", name="when")
WIDE = pd.DataFrame(dict(zip("abc", TRACES, strict=True)), DATES)


@pytest.mark.parametrize(
    "table",
    [TRACES, TRACES.T, list(TRACES), WIDE, WIDE.reset_index(), dict(WIDE), WIDE.set_axis(["a"] * 3, axis=1)],
)
def test_each_row_is_what_assess_gives(table):
    found = lrdviz.assess_each(table)
    wanted = [(each.hurst, *each.interval, each.verdict) for each in map(lrdviz.assess, TRACES)]
    assert list(found[["hurst", "low", "high", "verdict"]].itertuples(False, None)) == wanted
    assert type(found) is pd.DataFrame and not found.problem.any() and found.shared_span.nunique() == 1


def test_a_series_that_fails_has_its_reason_and_stops_no_other():
    table = {"flat": np.ones(99), "good": TRACES[0], "short": [1, 2], "text": ["a"] * 99, ("a", 1): None}
    found = lrdviz.assess_each(table)
    assert list(found.index) == list(table) and list(found.hurst.notna()) == [
        False,
        True,
        False,
        False,
        False,
    ]
    assert "constant" in found.problem["flat"] and "too short" in found.problem["short"]
    assert list(found.problem == "") == list(found.hurst.notna())


def test_the_shared_h_is_the_slope_over_one_range_whatever_the_length():
    long, short = fgn(2, 2**14), fgn(3, 64)
    found = lrdviz.assess_each([long, short])
    plain = 1 + np.log2(textbook.haar_fluctuation(long, 4) / textbook.haar_fluctuation(long, 1)) / 4
    assert set(found.shared_span) == {"1 to 4 samples"} and found.shared_hurst[0] == pytest.approx(plain)
    assert found.shared_error[1] > 10 * found.shared_error[0]


def test_series_with_other_steps_share_lengths_of_time():
    x = ar(np.random.default_rng(4), 3 * 2**14, 0.8)
    found = lrdviz.assess_each(
        {"fine": dated(x, "1min"), "coarse": dated(x.reshape(-1, 3).mean(axis=1), "3min")}
    )
    assert set(found.shared_span) == {"3 min to 1.4 d"}
    assert found.shared_hurst["fine"] == pytest.approx(found.shared_hurst["coarse"], abs=0.01)


def test_a_series_without_times_makes_the_range_one_of_samples():
    assert set(lrdviz.assess_each([WIDE.a, TRACES[1]]).shared_span) == {"1 to 32 samples"}


def test_the_findings_are_those_of_assess(real_data):
    path = real_data / "AirQualityUCI.csv"
    traces = {name: lrdviz.read_trace(path, column=name) for name in ("CO(GT)", "RH", "PT08.S4(NO2)")}
    wanted = [", ".join(lrdviz.assess(trace).findings) for trace in traces.values()]
    assert list(lrdviz.assess_each(traces).findings) == wanted


def test_a_series_that_lacks_the_range_says_so_and_keeps_its_verdict():
    found = lrdviz.assess_each([fgn(5, 4096), fgn(6, 256)], fit_range=(4, 64))
    assert list(found.shared_span) == ["4 to 64 samples", ""] and "1 to 16 samples" in found.problem[1]
    assert found.hurst.notna().all()


@pytest.mark.slow
def test_the_shared_error_is_the_scatter():
    found = lrdviz.assess_each(lrdviz.Circulant(hurst=0.8).sample(1024, rng=7, count=200))
    assert found.shared_hurst.std() / found.shared_error.mean() == pytest.approx(1, abs=0.2)  # 4 s.e.


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (TRACES[0], {}, "call assess"),
        (WIDE.a, {}, "call assess"),
        (np.ones((200, 100)), {}, "either could be"),
        ({}, {}, "no series"),
        (WIDE, {"remedies": "smooth"}, "Choose from"),
        (WIDE, {"fit_range": 4}, "finest and a coarsest"),
        (WIDE, {"fit_range": (16, 4)}, "finer scale to a coarser"),
    ],
)
def test_refusals(table, options, message):
    with pytest.raises(ValueError, match=message):
        lrdviz.assess_each(table, **options)


def table_from(capsys, *arguments):
    assert main(["estimate", *map(str, arguments), "-o", "-"]) == 0
    return pd.read_csv(io.StringIO(capsys.readouterr().out), index_col="series")


LONG = WIDE.melt(ignore_index=False, var_name="host", value_name="load")
FILES = {
    "columns": WIDE.to_csv(),
    "labels one after another": LONG.to_csv(),
    "labels in turns": LONG.sort_index(kind="stable").to_csv(),
    "labels without times": LONG.to_csv(index=False),
}


@pytest.mark.parametrize("form", FILES)
def test_the_command_takes_every_column_or_label(form, tmp_path, capsys):
    (path := tmp_path / "x.csv").write_text(FILES[form])
    found = table_from(capsys, path, "--each")
    assert list(found.index) == list("abc")
    assert list(found.hurst) == pytest.approx([lrdviz.assess(x).hurst for x in TRACES])


def test_the_command_takes_the_columns_of_each_label_and_says_how(tmp_path, capsys):
    LONG.assign(host=LONG.host.map({"a": 1, "b": 2, "c": 3}), cpu=np.exp(LONG.load)).to_csv(
        path := tmp_path / "x.csv"
    )
    assert main(["estimate", str(path)]) == 2 and "add --each" in capsys.readouterr().err
    found = table_from(capsys, path, "--each")
    assert list(found.index) == [f"{host}, {column}" for host in "123" for column in ("load", "cpu")]
    alone = lrdviz.assess(lrdviz.read_trace(path, where="host=2", column="cpu"))
    assert found.hurst["2, cpu"] == pytest.approx(alone.hurst)
    assert list(table_from(capsys, path, "--each", "--column", "cpu").index) == [1, 2, 3]


def test_an_idle_column_has_a_row_and_blanks_around_a_label_make_no_new_series(tmp_path, capsys):
    WIDE.assign(dead=0.0, unused=np.nan).to_csv(path := tmp_path / "x.csv")
    problems = table_from(capsys, path, "--each").problem
    assert "constant" in problems["dead"] and "empty" in problems["unused"] and len(problems) == 5
    path.write_text(LONG.to_csv().replace(",a,", ", a ,", 1))
    assert table_from(capsys, path, "--each")["size"].to_dict() == dict.fromkeys("abc", 512)


def test_the_command_takes_several_files_and_a_bad_one_stops_no_other(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    WIDE.a.to_csv("a.csv")
    WIDE.assign(**{"\x1b[2J": TRACES[0]}).to_csv("wide.csv")
    files = ["a.csv", "absent.csv", "wide.csv"]
    assert main(["estimate", *files, "-o", "table.csv"]) == 0
    said, found = capsys.readouterr().out, pd.read_csv("table.csv", index_col="series")
    assert list(found.index) == files and f"{found.shared_hurst['a.csv']:.3f}" in said
    assert "absent.csv: Cannot open" in said and "Choose a column" in found.problem["wide.csv"]
    assert main(["estimate", *files, "--each"]) == 0
    assert "wide.csv, b" in (said := capsys.readouterr().out) and "\x1b" not in said
    assert main(["estimate", *files, "--json"]) == 0
    assert [row["hurst"] is None for row in json.loads(capsys.readouterr().out)["series"]] == [
        False,
        True,
        True,
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("a.csv a.csv --rolling 100", "--rolling is for one series"),
        ("a.csv -o ./a.csv", "would overwrite"),
        ("a.csv -o absent/table.csv", "Cannot write"),
        ("absent.csv other.csv -o a.csv", "No series could be assessed"),
    ],
)
def test_the_command_refuses_and_loses_nothing(arguments, message, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text(text := WIDE.a.to_csv())
    assert main(["estimate", *arguments.split()]) == 2 and message in capsys.readouterr().err
    assert (tmp_path / "a.csv").read_text() == text


def test_the_progress_bar_counts_every_series(tmp_path, monkeypatch):
    shown = io.StringIO()
    monkeypatch.setattr("lrdviz.cli.many.progress_bar", lambda total, unit: tqdm(total=total, file=shown))
    WIDE.to_csv(path := tmp_path / "x.csv")
    assert main(["estimate", str(path), str(path), "--each"]) == 0 and "6/6" in shown.getvalue()
