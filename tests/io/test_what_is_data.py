"""Each kind of line that could join a series unremarked, and each way to write a time or a value."""

import csv
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lrdviz
from lrdviz.io.reading import read_with_report
from lrdviz.io.report import ReadReport

X = np.random.default_rng(3).normal(50, 5, 120).round(1)
YEARS, MONTHS = np.arange(1901, 2021), pd.date_range("2001-01-01", periods=120, freq="MS")
NAMES = [month.strftime("%b").upper() for month in MONTHS[:12]]


def text(*parts):
    return (
        "\n".join(str(line) for part in parts for line in ([part] if isinstance(part, str) else part)) + "\n"
    )


def read(source, **options):
    return lrdviz.read_trace(source.encode(), **options)


def yearly(between=","):
    return [f"{year}{between}{value}" for year, value in zip(YEARS, X, strict=True)]


def by_months(extra=lambda row: []):
    return [
        "".join(f"{cell:>7}" for cell in [2001 + at, *row, *extra(row)])
        for at, row in enumerate(X.reshape(10, 12))
    ]


def annual(row):
    return [round(row.mean(), 2)]


# the text, and a part of the line that must be named
LEFT_OUT = {
    "a span over months": (text("2001 2010", by_months(), "-99.9", "an index"), "2001 2010"),
    "a span over two columns": (text("1901 2020", yearly(" ")), "1901 2020"),
    "a span above the header": (text("1901,2020", "year,level", yearly()), "1901,2020"),
    "a padded span": (
        text("2001,2010" + "," * 11, [",".join(row.split()) for row in by_months()]),
        "2001,2010",
    ),
    "a count": (text("120", X), "'120'"),
    "a count at the end": (text(X, "120"), "'120'"),
    "a count over two columns": (text("120", yearly()), "'120'"),
    "a shape": (text("120 2", [f"{at} {value}" for at, value in enumerate(X)]), "120 2"),
    "a mean": (text(X, "", f"{X.mean():.3f}"), f"{X.mean():.3f}"),
    "a bare mean": (text(X, f"{X.mean():.6f}"), f"{X.mean():.6f}"),
    "a summary by any name": (text("year,level", yearly(), "Overall,50.1", "Spread,5.2"), "Overall"),
    "a subtotal": (text("year,level", yearly()[:60], "Subtotal,3000", yearly()[60:]), "Subtotal"),
    "a labelled total": (
        text("site,level", [f"s{at},{value}" for at, value in enumerate(X)], "Total,60"),
        "Total",
    ),
    "a title with a year": (text("2001 onward", "level", X), "2001 onward"),
    "a title with a year, over two columns": (text("1901 onward", "year level", yearly(" ")), "1901 onward"),
    "a title that starts like a summary": (text("Mean level, 1901", "year,level", yearly()), "Mean level"),
    "a title that starts like a format": (text("CDF of PK levels", "PAR1 site", "", X), "CDF of"),
    "a short first section": (text("[Zones]", [170, 150, 130], "", "[Beats]", X), "another section"),
    "a short last section": (text("Series A", X, "Series B", X[:9] + 1), "another section"),
    "a second table": (text("year,level", yearly(), "", "year,flow", yearly()[:12]), "another section"),
    "a second table of another shape": (
        text("year level", yearly(" "), "", "a b c", ["1 2 3"] * 20),
        "1 2 3",
    ),
    "a long preamble of numbers": (text(["7 8 9"] * 30, "year level", yearly(" ")), "7 8 9"),
    "a stray row": (text(yearly(" ")[:50], "3 4 5 6", yearly(" ")[50:]), "3 4 5 6"),
    "a message": (text("year,level", yearly()[:50], "log rotated", yearly()[50:]), "log rotated"),
}


@pytest.mark.parametrize("case", LEFT_OUT)
def test_what_is_no_row_is_left_out_and_named(case):
    source, named = LEFT_OUT[case]
    trace = read(source)
    assert trace.values.tolist() == X.tolist()
    assert any(named in note for note in trace.notes if note.startswith("Left out"))


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (text("[A]", X, "", "[B]", X), r"2 sections, on lines 2-121 under '\[A\]'; 124-243.*rows"),
        (text(yearly(" "), "", "", yearly(" ")), "2 sections"),
        (text(X, "# the second run", X + 500), "2 sections"),
        (text("ANOMALY", by_months(), "STANDARDIZED", by_months()), "2 sections"),
        (
            text([f"{at} {'9 ' * (at % 4 == 0)}{value}" for at, value in enumerate(X)]),
            "differ from the rows in shape.*rows",
        ),
        (
            text("year,count", [f"{year},{30 * value:,.0f}" for year, value in zip(YEARS, X, strict=True)]),
            "more cells",
        ),
    ],
)
def test_what_cannot_be_told_is_refused_with_its_line(source, message):
    with pytest.raises(ValueError, match=message):
        read(source)


@pytest.mark.parametrize(
    "source",
    [
        text(
            [f"{label},{value}" for label, value in zip(["Max", "Count", "Min", "Max"] * 30, X, strict=True)]
        ),
        text(
            "year,level,note",
            [f'{row},"two\nlines"' if at == 7 else f"{row}," for at, row in enumerate(yearly())],
        ),
        text(
            "year level",
            [
                f"{row} E" if at % 9 == 0 else f"{row} not final" if at > 115 else row
                for at, row in enumerate(yearly(" "))
            ],
        ),
        text([f"{value}\n" for value in X]),
        text(X[:1], "", X[1:]),
        text(X[:-1], "", X[-1:]),
        text("values", " ".join(map(str, X))),
        text(",".join(["year", *map(str, YEARS)]), ",".join(["level", *map(str, X)])),
        text(by_months(annual)),
        text("year " + " ".join("JFMAMJJASOND") + " sum", by_months(lambda row: [round(row.sum())])),
        text("TITLE", "2001 ONWARD", "", "       " + " ".join([*NAMES, "YEAR"]), by_months(annual)),
    ],
)
def test_rows_that_look_odd_are_still_rows(source):
    assert read(source).values.tolist() == X.tolist()


@pytest.mark.parametrize("burst", [88123456, 600, 125, 118, -40])
@pytest.mark.parametrize("end", [0, -1])
@pytest.mark.parametrize("times", [None, YEARS, MONTHS.date, np.r_[1850, YEARS[1:-1], 2080]])
def test_a_burst_at_an_end_is_kept_and_remarked_on(burst, end, times):
    values = X.copy()
    values[end] = burst
    trace = read(text(values if times is None else map("{},{}".format, times, values)))
    assert trace.values.tolist() == values.tolist()
    assert f"on line {end % 120 + 1} is far unlike" in " ".join(trace.notes)


def test_a_few_values_that_fit_are_no_section_though_a_comment_follows():
    assert read(text(X[:9], "", "# paused", X[9:])).values.tolist() == X.tolist()


def test_a_burst_is_no_section_and_a_leap_in_a_running_total_is_no_title():
    assert read(text(X, "", [600, 700])).values.tolist() == [*X, 600, 700]
    totals = np.append(np.cumsum(RATES % 97), 10**6)
    source = text("total,rate", map("{},{}".format, totals, [*X, 50]))
    assert read(source, column="total", counter="values").values.tolist() == totals.tolist()


@pytest.mark.slow
@pytest.mark.parametrize("across", ["month", "day"])
@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize("years", [1, 3, 40])
@pytest.mark.parametrize("blank", ["-999", "0", ""])
def test_days_in_a_grid_are_read_in_the_calendars_order(across, named, years, blank):
    days = pd.date_range("2000-01-01", f"{1999 + years}-12-31")
    frame = pd.DataFrame({"year": days.year, "month": days.month, "day": days.day})
    frame["v"] = np.random.default_rng(1).normal(50, 5, days.size).round(1)
    grid = frame.pivot(index=["year", *({"month", "day"} - {across})], columns=across, values="v")
    grid.columns = NAMES if across == "month" else grid.columns
    trace = read(grid.reset_index().to_csv(header=named, index=False, na_rep=blank))
    assert (trace.values.tolist(), trace.timeline.where(59)) == (frame["v"].tolist(), "2000-02-29")


@pytest.mark.parametrize("year", [2000, 2001])
def test_one_years_days_by_months_need_no_year(year):
    days = pd.date_range(f"{year}-01-01", f"{year}-12-31")
    values = np.random.default_rng(1).normal(50, 5, days.size).round(1)
    grid = pd.Series(values, [days.day.rename("day"), days.month]).unstack().set_axis(NAMES, axis=1)
    trace = read(grid.to_csv(), missing="error")
    assert (trace.values.tolist(), trace.timeline.length(3)) == (values.tolist(), "3 d")


def test_a_blank_cell_in_lined_up_columns_shifts_nothing():
    rows = by_months(annual)
    rows[3], rows[9] = rows[3][:21] + " " * 7 + rows[3][28:], rows[9][:42] + " " * 49 + rows[9][91:]
    assert read(text(rows)).values.tolist() == np.delete(X, [38, *range(113, 120)]).tolist()


@pytest.mark.parametrize(
    ("above", "name"),
    [
        (["# made by", "# us all", "#", "#", "# with care and love"], "column 2"),
        (["# a remark", "# year level"], "level"),
        (["year level", "4n 14n"], "level"),
        (["year level", "---- -----"], "level"),
        (["year level", "(a) (mm)"], "level"),
        (["year level", "19x0 48.2"], "level"),
        (["Two words", "year level (mm)"], "level (mm)"),
    ],
)
def test_the_header_is_the_nearest_line_that_fits(above, name):
    trace = read(text(above, yearly(" ")))
    assert (trace.column, trace.values.tolist()) == (name, X.tolist())


DATES = [
    *((form, "MS") for form in ("%Y%m", "%Y.%m", "%YM%m", "%Y,%m", "%Y,%b", "%b-%y", "%Y-%m")),
    *((form, "D") for form in ("%Y%m%d", "%Y%j", "%Y,%m,%d", "%Y,%j", "%d%b%Y", "%d/%m/%Y")),
    *(
        (form, "h")
        for form in ("%Y%m%d%H", "%Y%m%d%H%M", "%Y%m%d%H%M%S", "%Y,%m,%d,%H", "%Y%m%d,%H", "%Y-%m-%d,%H:%M")
    ),
    ("%Y,%m,%d,%H,%M", "10min"),
]
PART_NAMES = {"%Y": "YY", "%m": "MM", "%b": "month", "%d": "DD", "%j": "doy", "%H": "hh", "%M": "mm"}


@pytest.mark.parametrize(("form", "step"), DATES)
@pytest.mark.parametrize("named", [True, False])
def test_dates_give_true_gaps_and_no_others(form, step, named):
    dates, kept = pd.date_range("2001-12-01", periods=120, freq=step), np.r_[:40, 70:120]
    header = [",".join([*(PART_NAMES.get(part, "when") for part in form.split(",")), "v"])] * named
    trace = read(text(header, [f"{dates[at].strftime(form)},{X[at]}" for at in kept]), missing="zero")
    assert trace.values.tolist() == np.where(np.isin(np.arange(120), kept), X, 0).tolist()
    assert any(str(dates[70])[:7] in note and "30 samples" in note for note in trace.notes)


def test_decimal_years_quarters_and_a_column_in_mm_are_what_they_are():
    for times in (
        [f"{2001 + at / 12:.2f}" for at in range(120)],
        [f"{1990 + at // 4}Q{at % 4 + 1}" for at in range(120)],
    ):
        trace = read(text("date,v", map("{},{}".format, times, X)), missing="error")
        assert trace.timeline.length(12) in ("1 year", "3 years")
    assert read(text("year,mm", [f"{year},{at % 11 + 1}" for at, year in enumerate(YEARS)])).column == "mm"


TICKS = np.cumsum(np.random.default_rng(1).integers(1, 20, 400))


@pytest.mark.parametrize(
    ("header", "seconds"),
    [
        *((name, 1e-6) for name in ("Time (usec)", "t_us", "timeUs", "time [µs]", "Time in micro seconds")),
        *((name, 1e-3) for name in ("msec", "elapsed_millis", "timestamp (ms)", "timems")),
        ("time/ns", 1e-9),
        ("Time (mins)", 60),
        ("time_hr", 3600),
    ],
)
def test_time_units_however_they_are_spelt(header, seconds):
    trace = read(
        text(f"{header},size", [f"{10 * tick},{100 + tick % 7}" for tick in TICKS]), bin_width=500 * seconds
    )
    assert (
        trace.values.tolist()
        == np.bincount((TICKS - (0 if seconds < 0.01 else TICKS[0])) // 50, 100 + TICKS % 7)[:-1].tolist()
    )


def test_arrival_times_alone_are_counted():
    counts = np.bincount(TICKS // 50)[:-1].tolist()
    assert read(text(TICKS / 1000), bin_width=0.05).values.tolist() == counts
    assert "arrival times" in " ".join(read(text(TICKS / 1000)).notes)
    clock = pd.Timestamp("2020-01-01 23:59") + pd.to_timedelta(TICKS - TICKS[0], "s")
    for stamps in (clock, clock.strftime("%H:%M:%S")):
        assert (
            read(text([f"{each},GET" for each in stamps]), bin_width=50).values.tolist()
            == np.bincount((TICKS - TICKS[0]) // 50)[:-1].tolist()
        )


def prefixed(value, small, large, step=1000):
    return f"{value:.0f}{small}" if value < step else f"{value / step:.3f}{large}"


RATES = (18 * X).round()
WRITTEN = {
    "kb/s and Mb/s": (lambda value: prefixed(value, " kb/s", " Mb/s"), 1),
    "a column of units": (lambda value: prefixed(value, ",Kbps", ",Mbps"), 1),
    "ms and s": (lambda value: prefixed(value, "ms", "s"), 1),
    "K": (lambda value: prefixed(value, "", "K"), 1),
    "K and M": (lambda value: prefixed(value, "K", "M"), 1e3),
    "M and B": (lambda value: prefixed(value, "M", "B"), 1e6),
    "M alone": (lambda value: f"{value * 1000:.0f}" if value < 1000 else f"{value / 1000}M", 1e3),
    "a flag that could be a multiplier": (lambda value: f"{value}{'B' * (value > 1000)}", 1),
    "flags": (lambda value: f"{value}{['', '*', 'E', ' (p)', '#'][int(value) % 5]}", 1),
    "a bound": (lambda value: f"{'>' * (value > 1000)}{value}", 1),
    "a trailing minus": (lambda value: f"{value}-", -1),
    "name=value": (lambda value: f"rate={value}", 1),
}


@pytest.mark.parametrize("form", WRITTEN)
def test_a_value_is_read_however_it_is_written(form):
    write, scale = WRITTEN[form]
    assert read(
        text([f"{year},{write(value)}" for year, value in zip(YEARS, RATES.tolist(), strict=True)])
    ).values == pytest.approx(scale * RATES)


def test_named_fields_name_their_columns():
    source = text([f"host=a seq={at} rtt={value}ms ttl=64" for at, value in enumerate(X)])
    assert (read(source).column, read(source).values.tolist()) == ("rtt", X.tolist())


@pytest.mark.parametrize("code", [-1, -9, -0.5])
def test_a_lone_negative_code_is_remarked_on(code):
    trace = read(text(X[:50] / 10, [code, code], X[50:] / 10))
    assert trace.values.size == 122 and f"{code} is the only negative value" in " ".join(trace.notes)


def test_options_read_what_the_guess_does_not():
    sections = text("[A]", X + 1, "", "[B]", X)
    assert (
        read(sections, rows="124-").values.tolist()
        == X.tolist()
        == read(sections, rows=(124, 243)).values.tolist()
    )
    assert read(text("88123456", X), rows="1-").values[0] == 88123456
    assert read(text("year,level", "a,b", yearly()), header=1).column == "level"
    assert read(text("year,level", yearly()), header=0).column == "column 2"
    for between, separator in (("::", "::"), ("~", "~"), ("   ", "wide")):
        source = text(
            [between.join(["New York" if at % 2 else "Oslo", str(value)]) for at, value in enumerate(X)]
        )
        assert read(source, separator=separator, time_column=0).values.tolist() == X.tolist()
    dated = text("v,d,c", [f"{X[at]},{MONTHS[at]:%d%m%y},{MONTHS[at]:%H%M}" for at in np.r_[:9, 12:120]])
    assert read(dated, time_column="d+c", time_format="%d%m%y %H%M").timeline.missing == 3
    assert read(text(yearly()[:9], yearly()[12:]), time_column="none").timeline.missing == 0
    assert (
        read(text("n,v", [f"{at},{value}" for at, value in enumerate(X)]), time_unit="hours").timeline.length(
            48
        )
        == "2 d"
    )


def test_one_kind_of_event_in_an_ns2_trace():
    source = text(
        [
            f"{event} {tick / 1000} 0 1 cbr {100 + tick % 7} ------- 0 0.0 1.0 {at} {at}"
            for at, tick in enumerate(TICKS)
            for event in "+-r"
        ]
    )
    for where in ("1=r", {1: "-"}):
        trace = read(source, where=where, time_column=2, column=6, bin_width=0.05)
        assert trace.values.tolist() == np.bincount(TICKS // 50, 100 + TICKS % 7)[:-1].tolist()
    with pytest.raises(ValueError, match=r"No row has 'd'.*'r'"):
        read(source, where="1=d")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rows": "b"}, "rows must"),
        ({"rows": (9, 3)}, "rows must"),
        ({"rows": "999-"}, "past the end"),
        ({"header": 999}, "no line below"),
        ({"separator": ""}, "separator must"),
        ({"where": "level"}, "where must"),
        ({"where": "nothing=1"}, "the columns are 'year', 'level'"),
        ({"time_column": "when"}, "time_column names"),
        ({"time_unit": "fortnights"}, "time_unit must"),
        ({"time_format": "%H:%M"}, "does not match"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        read(text("year,level", yearly()), **options)


def test_the_preview_marks_what_was_taken():
    report = ReadReport()
    read_with_report(
        report,
        text("A title", " year  site  level", [f" {row}" for row in yearly("  x  ")], "Total 9").encode(),
    )
    lines = {line.number: line for line in report.preview()}
    assert [lines[number].status for number in (1, 2, 3, 122, 123)] == [
        "it is text",
        "header",
        "taken",
        "taken",
        "it sums up other rows",
    ]
    assert [piece for piece in lines[3].pieces if piece[1]] == [("1901", "time"), (str(X[0]), "data")]


TITLES = [
    "",
    "Mean flow",
    "2001 onward",
    "2001 2010",
    "120",
    "Station 4711, north bank",
    "# made in 1999",
    "[Data]",
    "Total: 12 sites",
]
FOOTERS = [
    "",
    "Total{0}6000.5",
    "Source: us, 2020",
    "120",
    "-99.9",
    "# end",
    "Mean{0}50.2",
    "n = 120",
    "2001{0}2010{0}7{0}8",
]


@pytest.mark.slow
@settings(max_examples=150)
@given(
    titles=st.lists(st.sampled_from(TITLES), max_size=3),
    footers=st.lists(st.sampled_from(FOOTERS), max_size=3),
    date=st.sampled_from([None, *DATES]),
    between=st.sampled_from([",", ";", "\t", "  "]),
    unit=st.sampled_from([("", "", 1e9), ("kB", "MB", 1000), ("", "K", 1000), ("ms", "s", 1000)]),
    named=st.booleans(),
    backwards=st.booleans(),
)
def test_a_wrapped_series_comes_back_or_is_refused(titles, footers, date, between, unit, named, backwards):
    form, step = date or ("", "D")
    dates = [
        f"{each:{form}}".split(",") if form else []
        for each in pd.date_range("2001-12-01", periods=120, freq=step)
    ]
    rows = [between.join([*parts, prefixed(value, *unit)]) for parts, value in zip(dates, RATES, strict=True)]
    header = between.join([*(PART_NAMES.get(part, "when") for part in form.split(",") if form), "v"])
    source = text(
        titles,
        [header] * named,
        rows[::-1] if backwards and form else rows,
        [each.format(between) for each in footers],
    )
    try:
        values = read(source, missing="interpolate").values
    except ValueError as error:
        assert any(option in str(error) for option in ("rows", "column", "separator"))
    else:
        assert values == pytest.approx(RATES)


# These hold several series, and the reference reading is of this one.
WHERE = {
    "iperf_both_ways.txt": "direction=TX-C",
    "ns2_event_kinds.tr": "1=r",
    "series_stacked.csv": "Series=eth0",
}


@pytest.fixture
def reference_cases(real_data):
    folder = real_data.parent / "cases"
    if not folder.is_dir():
        pytest.skip(f"no folder {folder}")
    with (folder / "expected.tsv").open() as file:
        cases = csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
        return {case["file"]: case | {"path": folder / case["file"]} for case in cases}


def check_case(case):
    options = json.loads(case["options"])
    if where := WHERE.get(case["file"]):
        with pytest.raises(ValueError, match=f"Set where to one of: .*'{where}'"):
            lrdviz.read_trace(case["path"], **options)
    values = lrdviz.read_trace(case["path"], where=where, **options).values
    wanted = [float(case[name]) for name in ("count", "sum", "first", "last")]
    assert [values.size, values.sum(), values[0], values[-1]] == pytest.approx(wanted, abs=0.051), case[
        "file"
    ]


def test_the_reference_cases(reference_cases):
    for case in reference_cases.values():
        check_case(case)


@pytest.mark.parametrize("spoilt", [False, True])
def test_a_long_file_reads_like_a_short_one(spoilt):
    series = pd.Series(np.tile(X, 600), pd.date_range("2020", periods=72_000, freq="min"), name="v").drop(
        pd.Timestamp("2020-01-09")
    )
    rows = series.to_csv().splitlines()
    trace = read(text(rows[:60_000], ["restarted", ""] * spoilt, rows[60_000:]))
    assert (trace.values.tolist(), trace.timeline.missing) == (series.tolist(), 1)
    assert trace.timeline.where(-1) == "2020-02-19 23:59"


def test_a_spreadsheets_day_numbers_are_dates():
    days = pd.bdate_range("2024-01-01 09:30", periods=120, normalize=False)
    serials = (days - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
    trace = read(text("date,v", map("{:.6f},{}".format, serials, X)), missing="error")
    assert trace.timeline.where(0).startswith("2024-01-01") and trace.values.tolist() == X.tolist()
