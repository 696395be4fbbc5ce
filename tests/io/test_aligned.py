"""A name stands over its own column, and a cell under its own name."""

import numpy as np
import pandas as pd
import pytest

import lrdviz

RNG = np.random.default_rng(5)
A, B, C = RNG.integers(100, 999, (3, 60))
TIMES = pd.date_range("2024-02-05 12:59:30", periods=60, freq="s")
MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()  # noqa: SIM905


def read(*parts, **options):
    lines = [line for part in parts for line in ([part] if isinstance(part, str) else part)]
    return lrdviz.read_trace("\n".join([*lines, ""]).encode(), **options)


def rows(form):
    return [
        form.format(a=a, b=b, c=c, t=t, n=n)
        for n, (a, b, c, t) in enumerate(zip(A, B, C, TIMES, strict=True), 1)
    ]


# the lines above the rows, a row, and the name of b
HEADERS = {
    "a last name for date and time": ("   a    b    c                 UTC", "{a:4} {b:4} {c:4} {t}", "b"),
    "the same, with rows that drift": (" a b c       UTC", "{a} {b} {c} {t}", "b"),
    "a middle name for date and time": ("a when b c", "{a} {t} {b} {c}", "b"),
    "the same in a CSV": ("a,when,b,c", "{a},{t:%Y-%m-%d,%H:%M:%S},{b},{c}", "b"),
    "as many words as columns by chance": (
        "    a  kB in     c                 UTC",
        "{a:5}{b:7}{c:6} {t}",
        "kB in",
    ),
    "the same over row numbers": ("        a  kB in     c", "{n:3}{a:6}{b:7}{c:6}", "kB in"),
    "names that are one blank apart": ("       in all sent out lost", "{n:3}{a:10}{b:9}{c:5}", "sent out"),
    "names on the left": ("n   the a   the b   c", "{n:<4}{a:<8}{b:<8}{c}", "the b"),
    "names left of their numbers": ("n     a       b       c", "{n:4}{a:8}{b:8}{c:8}", "b"),
    "a column without a name": ("   n           b     c", "{n:4}{a:6}{b:6}{c:6}", "b"),
    "a name without a column": ("   n     a  none     b     c", "{n:4}{a:6}{b:12}{c:6}", "b"),
    "a title for the names": ("avg-cpu:    a     b     c", "{a:13}{b:6}{c:6}", "b"),
    "a time for the first name": ("12:59:29    a     b     c", "{t:%H:%M:%S}{a:5}{b:6}{c:6}", "b"),
    "the same with PM": ("12:59:29 PM    a     b     c", "{t:%I:%M:%S %p}{a:5}{b:6}{c:6}", "b"),
    "a comment that lines up": ("#  one   two three", "{a:6}{b:6}{c:6}", "two"),
    "a comment of the asked names": ("# one two three", "{a:6}{b:6}{c:6}", "two"),
    "a W3C log's names": ("#Fields: date time sc-a sc-b", "{t:%Y-%m-%d %H:%M:%S} {a} {b}", "sc-b"),
    "R's row numbers": ('"a","b","c"', '"{n}",{a},{b},{c}', "b"),
    "a counter's name": ("id,a,b", "{n},{a},{b},{c}0", "b"),
    "names that are words": ("t bx by bz", "{n} {a} {b} {c}", "by"),
    "R's row names": ('"a","b","c"', '"site {n}",{a},{b},{c}', "b"),
    "a last column without a name": ("time,a,b", "{t:%Y%m%d%H%M%S},{a},{b},{c}0", "b"),
}


@pytest.mark.parametrize("case", HEADERS)
def test_a_name_gives_its_own_column(case):
    header, form, name = HEADERS[case]
    trace = read(header, rows(form), column=name, missing="error")
    assert trace.values.tolist() == B.tolist()
    assert not any("starts again" in note or "Left out" in note for note in trace.notes)


def test_a_header_that_is_printed_again_with_another_time_is_no_row():
    body = rows("{t:%H:%M:%S}{a:5}{b:6}{c:6}")
    trace = read(
        "12:59:29    a     b     c", body[:30], "", "12:59:59    a     b     c", body[30:], column="b"
    )
    assert (trace.values.tolist(), trace.timeline.missing) == (B.tolist(), 0)


@pytest.mark.parametrize(
    ("above", "form"),
    [
        ("# measured at home", "{n} {a} {b}"),
        ("# Raw sensor output", "{n} {a} {b}"),
        ("# raw sensor output", "{n:6}{a:6}{b:6}"),
        ("# raw sensor output", "{n} {a} {b}"),
        ("# load over time", "{n} {a} {b}"),
        ("# data from Oslo", "{n} {a} {b}"),
        ("% it ran overnight.", "{n} {a} {b}"),
        ("Flow of water", "{n:6}{a:6}{b:6}"),
        ("# Oslo, June, measured by us", "{n},{a},{b}"),
    ],
)
def test_a_sentence_is_no_header(above, form):
    trace = read(above, rows(form), column=3)
    assert (trace.column, trace.values.tolist()) == ("column 3", B.tolist())


@pytest.mark.parametrize("time", ["{t:%Y-%m-%dT%H:%M:%S}", "{t:%d %b %Y %H:%M:%S}"])
def test_a_damaged_first_row_is_no_header_though_its_time_has_letters(time):
    body = rows(f"eth0;{time};{{b}}")
    trace = read("link;time;load", body[0].replace(f";{B[0]}", ";about"), body[1:])
    assert (trace.column, trace.values.tolist()) == ("load", B[1:].tolist())


@pytest.mark.parametrize("above", ["# Sample output data", "# Units given none"])
def test_a_sentence_is_no_header_when_no_column_is_asked_for(above):
    assert read(above, rows("{n} a {b}")).column == "column 3"


def test_a_sentence_does_not_hide_the_names_above_it():
    trace = read("# time a b", "# measured every hour", rows("{n} {a} {b}"), column="b")
    assert trace.values.tolist() == B.tolist()


@pytest.mark.parametrize("form", ["a {n} {b}", "a {t:%H:%M:%S} {b}"])
def test_words_with_a_time_over_the_times_are_a_header(form):
    trace = read("# host time load", rows(form))
    assert (trace.column, trace.values.tolist()) == ("load", B.tolist())


@pytest.mark.parametrize("option", [{"column": "Load"}, {"time_column": "tick"}, {"where": "host=a"}])
def test_words_that_an_option_names_are_a_header(option):
    trace = read("# host tick load", rows("a {n} {b}"), **option)
    assert (trace.column, trace.values.tolist()) == ("load", B.tolist())


def test_a_lined_up_column_with_blanks_between_thousands_is_one_column():
    assert read([f"{2 * value:8,}".replace(",", " ") for value in A]).values.tolist() == (2 * A).tolist()


def test_a_header_that_fits_nothing_is_said_to_be_matched_from_the_left():
    trace = read("a b", rows("{a} {b} {c}"), header=1, column="b")
    assert trace.values.tolist() == B.tolist() and "2 names for 3 columns" in " ".join(trace.notes)


@pytest.mark.parametrize("padded", [True, False])
@pytest.mark.parametrize("known", [1, 5, 9, 11])
def test_asterisks_that_run_together_shift_no_season_into_the_months(known, padded):
    rng = np.random.default_rng(1)
    values = rng.integers(-99, 130, (30, 12))
    lines = []
    for year, row in enumerate(values, 1990):
        cells = [f"{value:5}" if year < 2019 or at < known else "*****" for at, value in enumerate(row)]
        rest = f"{row.mean():7.0f}{row[:3].mean():6.0f}" if year < 2019 else f"  *****{row[:3].mean():6.0f}"
        lines.append(f"{year} {''.join(cells)}{rest}  {year}")
    header = "Year " + "".join(f"{name:>5}" for name in MONTHS) + "    J-D   JFM  Year"
    trace = read([line if padded else " ".join(line.split()) for line in [header, *lines]])
    assert trace.values.tolist() == values.ravel()[: 348 + known].tolist()


@pytest.mark.parametrize("share", [0.01, 0.1, 0.3])
@pytest.mark.parametrize("wide", [-999.9, 1013.2])
def test_numbers_that_run_together_are_parted(share, wide):
    rng = np.random.default_rng(1)
    values = np.where(rng.random((40, 12)) < share, wide, rng.normal(50, 5, (40, 12)).round(1))
    lines = [f"{year}" + "".join(f"{value:6.1f}" for value in row) for year, row in enumerate(values, 1980)]
    assert read(lines, sentinels=[]).values.tolist() == values.ravel().tolist()


@pytest.mark.parametrize("index", [True, False])
@pytest.mark.parametrize("share", [0.05, 0.5, 0.9])
def test_empty_cells_and_names_with_blanks_shift_nothing(share, index):
    rng = np.random.default_rng(1)
    frame = pd.DataFrame(
        {
            "make": rng.choice(["Fiat", "Alfa Romeo", "Saab", "Audi 100"], 60, p=[0.4, 0.3, 0.2, 0.1]),
            "price": A,
            "repairs": B,
            "weight": C,
        }
    )
    frame.loc[rng.random(60) < share, "repairs"] = np.nan
    text = frame.to_string(na_rep="", index=index)
    for name in ("price", "repairs", "weight"):
        assert read(text, column=name).values.tolist() == frame[name].dropna().tolist()
