import calendar
import datetime
import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lrdviz
from lrdviz.io import limits
from lrdviz.io.tables.table import ChoiceNeeded

VALUES = np.random.default_rng(1).uniform(-500, 30_000, 80).round(2)
DAYS = pd.date_range("2024-01-01", periods=VALUES.size)


def table(separator=",", number=str, date="%Y-%m-%d", header=("date", "débit")):
    rows = [
        separator.join((day.strftime(date), number(value)))
        for day, value in zip(DAYS, VALUES.tolist(), strict=True)
    ]
    return "\n".join(([separator.join(header)] if header else []) + rows) + "\n"


def european(value, thousands=""):
    return f"{value:,.2f}".replace(",", "_").replace(".", ",").replace("_", thousands)


def lines(rows):
    return "\n".join(map(str, rows)) + "\n"


def read(text, **options):
    return lrdviz.read_trace(text if isinstance(text, bytes) else text.encode(), **options)


def notes(trace):
    return " ".join(trace.notes)


SAME = {
    **{
        encoding: table().encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "cyrillic": table(header=("дата", "значение трафика")).encode("cp1251"),
    "crlf": table().replace("\n", "\r\n"),
    "cr": table().replace("\n", "\r"),
    "gzip": gzip.compress(table().encode()),
    **{f"separator {separator!r}": table(separator) for separator in (";", "\t", "|", "   ", ", ")},
    "padded with no-break spaces": table("\xa0\xa0"),
    "no-break thousands": lines(european(value, "\xa0") for value in VALUES),
    "decimal comma": table(";", european),
    "thousands points": table(";", lambda value: european(value, ".")),
    "thousands spaces": table(";", lambda value: european(value, "\u202f")),
    "thousands commas": table(number=lambda value: f'"{value:,.2f}"'),
    "quoted decimal comma": table(number=lambda value: f'"{european(value)}"'),
    "currency": table(number=lambda value: f"${value}" if value > 0 else f"(${-value})"),
    "unit suffix": table(number=lambda value: f"{value} kB"),
    "typographic minus": table(number=lambda value: str(value).replace("-", "−")),
    **{
        f"dates {form}": table(date=form)
        for form in ("%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%d %b %Y", "%Y%m%d", "%Y-%m-%dT%H:%M:%SZ")
    },
    "no header": table(header=None),
    "title": "Link load, 2024\n\nExported by,router 7\n\n" + table(),
    "comments": "# a, b, c\n" + table().replace("2024-02-01", "# February, 29 days\n2024-02-01") + "# end\n",
    "units row": table().replace("débit\n", "débit\n(day),(kB/s)\n"),
    "footer": table() + f"Total,{VALUES.sum()}\n\nSource: made up, 2024\n",
    "bare total": lines([*VALUES, round(VALUES.sum(), 2)]),
    "empty rows": table().replace("2024-02-01", "\n,\n2024-02-01") + ",\n,\n",
    "header again": table().replace("2024-02-01", "date,débit\n2024-02-01"),
    "sep line": "sep=;\n" + table(";"),
    "newest first": lines(["date,v", *table(header=None).splitlines()[::-1]]),
    "slightly out of order": lines(np.array(table().splitlines())[[0, 1, 3, 2, *range(4, 81)]]),
    "one column": lines(VALUES),
    "one column with commas": lines(map(european, VALUES)),
    "one named column with commas": lines(["load", *map(european, VALUES)]),
    "one row": ",".join(map(str, VALUES)),
    "row numbers": lines(f"{row} {value}" for row, value in enumerate(VALUES)),
    "constant and text columns": lines(["site,port,load", *(f"north,80,{value}" for value in VALUES)]),
    "pandas": pd.DataFrame(VALUES).to_csv(),
    "R": lines(['"x"', *(f'"{row}" {value}' for row, value in enumerate(VALUES, 1))]),
    "year and month columns": lines(
        [
            "year,month,load",
            *(f"{2000 + row // 12},{row % 12 + 1},{value}" for row, value in enumerate(VALUES)),
        ]
    ),
    "a year a row, newest first and backwards": pd.DataFrame(
        np.append(VALUES, [np.nan] * 4).reshape(7, 12),
        pd.Index(range(2000, 2007), name="Year"),
        calendar.month_abbr[1:],
    )
    .iloc[::-1, ::-1]
    .to_csv(),
    "a stray NUL": table().replace("débit", "dé\0bit"),
    "a year a row": lines(
        ["Year;Jan;Feb;Mär;Apr;Mai;Jun;Jul;Aug;Sep;Okt;Nov;Dez"]
        + [
            ";".join([str(2000 + year), *map(european, VALUES[12 * year : 12 * year + 12])])
            for year in range(7)
        ]
    ),
}


@pytest.mark.parametrize("form", SAME)
def test_a_file_as_people_save_it(form):
    assert read(SAME[form]).values == pytest.approx(VALUES, abs=1e-9)


@given(
    values=st.lists(
        st.floats(-1e9, 1e9).filter(lambda value: value != int(value)), min_size=3, max_size=30, unique=True
    ),
    separator=st.sampled_from(",;\t "),
    end=st.sampled_from(["\n", "\r\n"]),
)
def test_every_digit_is_read(values, separator, end):
    text = end.join([f"n{separator}v", *(f"{row}{separator}{value!r}" for row, value in enumerate(values))])
    assert read(text, column="v", sentinels=[]).values.tolist() == values


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("débit", "cp1252"), ("значение трафика", "cp1251"), ("通信量の測定値", "cp932")],
)
def test_a_name_keeps_its_letters(name, encoding):
    trace = read(table(header=("date", name)).encode(encoding), column=name)
    assert trace.values.tolist() == VALUES.tolist() and "not UTF-8" in notes(trace)


@pytest.mark.parametrize(
    ("name", "encoding", "end"),
    [("débit réel", "utf-8-sig", b"# \xff\n"), ("网络流量", "gb18030", b""), ("트래픽", "cp949", b"")],
)
def test_a_name_that_is_garbled_spoils_no_number(name, encoding, end):
    trace = read(table(header=("date", name)).encode(encoding) + end)
    assert trace.values.tolist() == VALUES.tolist() and "not UTF-8" in notes(trace)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8", "utf-16"])
@pytest.mark.parametrize("form", ["{} €", "£{}", "{}°C", "{} µs"])
def test_a_sign_beside_each_number_is_not_taken_for_another_script(form, encoding):
    text = lines(["n;v", *(f"{row};{form.format(value)}" for row, value in enumerate(VALUES))])
    assert read(text.encode(encoding)).values.tolist() == VALUES.tolist()


def test_whole_numbers_with_thousands_marks():
    counts = np.random.default_rng(1).integers(100, 9000, 100)
    for separator, mark in ((";", "."), (";", ","), ("\t", ",")):
        text = lines(
            [
                f"n{separator}v",
                *(f"{row}{separator}{count:,}".replace(",", mark) for row, count in enumerate(counts)),
            ]
        )
        assert read(text).values.tolist() == counts.tolist()


@pytest.mark.parametrize(("mark", "other"), [",.", ".,"])
def test_an_ambiguous_mark_is_reported_and_can_be_set(mark, other):
    text = lines(["n;v", *(f"{row};{row % 7 + 1}{mark}{100 + row * 37 % 800}" for row in range(30))])
    assert notes(read(text)).count("set decimal") == 1
    assert "set decimal" not in notes(read(text, decimal=mark))
    assert read(text, decimal=other).values == pytest.approx(1000 * read(text, decimal=mark).values)


def test_several_columns_must_be_chosen_from():
    text = lines(["time,in,out", *(f"{row},{value},{-value}" for row, value in enumerate(VALUES))])
    with pytest.raises(ChoiceNeeded, match="'in', 'out'") as raised:
        read(text)
    assert list(raised.value.choices) == ["in", "out"]
    assert (
        read(text, column="OUT").values.tolist() == read(text, column=3).values.tolist() == (-VALUES).tolist()
    )
    with pytest.raises(ChoiceNeeded, match="no column of numbers called 'up'"):
        read(text, column="up")


def test_a_column_that_starts_late_is_not_lost():
    text = lines(
        [
            "n,early,late",
            *(f"{row},{row % 7}.5,{f'{row % 5}.25' if row >= 400 else ''}" for row in range(500)),
        ]
    )
    with pytest.raises(ChoiceNeeded, match="'early', 'late'"):
        read(text)
    assert read(text, column="late").values.tolist() == [row % 5 + 0.25 for row in range(400, 500)]


def test_a_cumulative_column_is_data():
    path = np.abs(VALUES).cumsum()
    for text in (lines(path), lines(f"{row},{value}" for row, value in enumerate(path))):
        assert read(text).values == pytest.approx(path)


GAPPY = "t,v\n0,1.5\n1,\n2,3.5\n3,n/a\n4,1.5\n6,5.5\n7,about 3\n8,1.5\n9,inf\n10,2.5\n"


@pytest.mark.parametrize(
    ("missing", "expected"),
    [
        ("drop", [1.5, 3.5, 1.5, 5.5, 1.5, 2.5]),
        ("zero", [1.5, 0, 3.5, 0, 1.5, 0, 5.5, 0, 1.5, 0, 2.5]),
        ("interpolate", [1.5, 2.5, 3.5, 2.5, 1.5, 3.5, 5.5, 3.5, 1.5, 2, 2.5]),
    ],
)
def test_missing_values_and_gaps(missing, expected):
    trace = read(GAPPY, missing=missing, unreadable="missing")
    assert trace.values.tolist() == expected
    for said in ("4 missing values, the first on line 3", "1 gap", "'about 3' on line 8"):
        assert said in notes(trace)


@pytest.mark.parametrize("infinity", ["inf", "-inf", "1e999"])
def test_an_infinite_time_is_a_missing_one(infinity):
    def timed(odd):
        return lines(["time,v", *(f"{odd if at == 40 else at},{each}" for at, each in enumerate(VALUES))])

    assert read(timed(infinity)).values.tolist() == read(timed("")).values.tolist()
    assert read(timed(infinity)).values[:40].tolist() == VALUES[:40].tolist()


@pytest.mark.parametrize("code", [-999, -9999, 99999, -200])
def test_sentinels_are_reported_and_can_be_kept(code):
    values = np.random.default_rng(1).uniform(-5, 30, 60).round(1)
    text = lines([*values[:30], code, *values[30:], code])
    assert read(text).values.tolist() == values.tolist() and f"{code} occurs 2 times" in notes(read(text))
    assert read(text, sentinels=[]).values.size == 62


def test_a_lone_column_marks_a_missing_value_with_quotes():
    text = pd.DataFrame({"v": [np.nan, 1.5, np.nan, 2.5, 0.5]}).to_csv(index=False)
    assert read(text, missing="zero").values.tolist() == [0, 1.5, 0, 2.5, 0.5]


@pytest.mark.parametrize("spoilt", [[0], [31], [79], [31, 32], [31, 40], [3, 31, 70]])
@pytest.mark.parametrize("before", ["", '"two\nlines"'])
def test_an_open_quote_costs_one_line(spoilt, before):
    remarks = ['"open' if at in spoilt else before if at == 20 else "fine" for at in range(80)]
    trace = read(lines(["date,remark,v", *map("{},{},{}".format, DAYS.date, remarks, VALUES)]))
    assert trace.values.tolist() == np.delete(VALUES, spoilt).tolist()
    assert "quotation mark" in notes(trace)


def test_an_ordinary_extreme_is_no_sentinel():
    values = [*np.random.default_rng(1).integers(-990, 990, 60), -999, 999]
    assert read(lines(values)).values.tolist() == values


def workbook(sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def test_workbooks():
    rows = [
        [None, datetime.datetime(2024, 1, 1) + datetime.timedelta(hours=row), value]
        for row, value in enumerate(VALUES)
    ]
    data = workbook(
        {
            "About": [["made up", 2024]],
            "Load": [["Title"], [], [None, "when", "load"], *rows],
            "Other": [[1.5], [0.5], [7]],
        }
    )
    assert read(data).values == pytest.approx(VALUES) and "Read the sheet 'Load'" in notes(read(data))
    assert read(data, sheet="Other").values.tolist() == [1.5, 0.5, 7]


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def test_arrays():
    timed = np.column_stack([np.arange(VALUES.size), VALUES])
    for array in (VALUES, VALUES[:, None], timed, timed.T, np.rec.fromarrays(timed.T, names="time,load")):
        assert read(npy(array)).values.tolist() == VALUES.tolist()


def bomb():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(limits.MAX_UNPACKED_BYTES + 1))
    return file.getvalue()


REFUSED = {
    "empty": (lambda: b"", {}, "empty"),
    "header only": (lambda: "a,b\n", {}, "no rows of numbers"),
    "binary": (lambda: np.random.default_rng(1).bytes(3000), {}, "not text"),
    "dates only": (lambda: lines(DAYS), {}, "is a time"),
    "row numbers only": (lambda: lines(range(100)), {}, "row number"),
    "constant only": (lambda: lines([5] * 100), {}, "constant"),
    "stray separator": (
        lambda: table().replace("2024-02-01,", "2024-02-01,1,"),
        {},
        "Line 33 has more cells",
    ),
    "only an open quote": (lambda: '"8', {}, "no rows of numbers"),
    "nothing but a named time": (lambda: npy(np.full((5, 2), np.nan)), {"time_column": 1}, "is empty"),
    "packets at one moment": (
        lambda: lines(f"5.5,{40 + at * 7 % 11}" for at in range(30)),
        {"time_column": 1},
        "all the same one",
    ),
    "thousands without quotes": (lambda: table(number="{:,.0f}".format), {}, "Line 2 has more cells"),
    "missing refused": (lambda: GAPPY, {"missing": "error", "unreadable": "missing"}, "4 missing values"),
    "digits that cannot be read": (lambda: GAPPY, {}, "'about 3' on line 8.*set unreadable to missing"),
    "bin width without times": (lambda: lines(VALUES), {"bin_width": 1}, "needs a column of times"),
    "too many columns": (lambda: lines([",".join(["1"] * 1001)] * 20), {}, "limit is 1,000"),
    "unknown policy": (table, {"missing": "purge"}, "missing must be"),
    "old workbook": (lambda: b"\xd0\xcf\x11\xe0" + bytes(100), {}, r"\.xls"),
    "cut workbook": (lambda: workbook({"a": [[1]]})[:200], {}, "damaged"),
    "zip bomb": (bomb, {}, "once unpacked"),
    "gzip bomb": (lambda: gzip.compress(bytes(limits.MAX_UNPACKED_BYTES + 1), 1), {}, "once unpacked"),
    "pickled array": (lambda: npy(np.array([{}])), {}, "Python objects"),
    "cut array": (lambda: npy(VALUES)[:200], {}, "damaged"),
    "cube": (lambda: npy(np.ones((3, 3, 3))), {}, "shape"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refusals(case):
    make, options, message = REFUSED[case]
    with pytest.raises(ValueError, match=message):
        read(make(), **options)


@given(
    st.lists(
        st.sampled_from(
            [
                *"0123456789",
                "12",
                "1.5",
                ",",
                ";",
                " ",
                "\t",
                "\n",
                "\n",
                '"',
                "-",
                "e",
                "#",
                "a",
                "é",
                "2024-01-01",
                "nan",
            ]
        ),
        max_size=60,
    )
)
def test_any_text_gives_finite_values_or_a_clear_error(pieces):
    try:
        values = read("".join(pieces)).values
    except ValueError as error:
        assert str(error).endswith(".")
    else:
        assert values.size and np.isfinite(values).all()
