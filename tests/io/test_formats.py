import bz2
import gzip
import io
import json
import lzma
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy
import xlwt

import lrdviz
from lrdviz.io import limits

X = np.random.default_rng(3).normal(50, 5, 100).round(1)
SERIES = pd.Series(X, pd.date_range("2020-01-01", periods=100, name="day"), name="load")
FRAME = SERIES.reset_index()
CSV = SERIES.to_csv().encode()


def written(write, **options):
    file = io.BytesIO()
    write(file, **options)
    return file.getvalue()


def zipped(members):
    def write(file):
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, contents in members.items():
                archive.writestr(name, contents)

    return written(write)


def xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for row, (day, value) in enumerate(SERIES.items()):
        sheet.write(row, 0, day.to_pydatetime(), xlwt.easyxf(num_format_str="YYYY-MM-DD"))
        sheet.write(row, 1, value)
    return written(book.save)


def mat(variables, **options):
    return written(scipy.io.savemat, mdict=variables, **options)


def as_json(value):
    return json.dumps(value).encode()


DATED = {
    "Series": lambda: SERIES,
    "DataFrame": lambda: FRAME,
    "DataFrame of text": lambda: FRAME.astype(str),
    "periods": lambda: SERIES.to_period(),
    **{
        f"JSON by {form}": lambda form=form: FRAME.to_json(orient=form, date_format="iso").encode()
        for form in ("records", "columns", "split", "values", "table", "index")
    },
    "JSON Lines": lambda: FRAME.to_json(orient="records", lines=True, date_format="iso").encode(),
    "JSON by date": lambda: SERIES.to_json(date_format="iso").encode(),
    "nested JSON": lambda: as_json(
        {
            "ok": [1, 2],
            "data": {
                "result": [{"values": [[day.timestamp(), str(value)] for day, value in SERIES.items()]}]
            },
        }
    ),
    "JSON columns": lambda: as_json(
        {"units": ["d", "kW"], "daily": {"time": SERIES.index.astype(str).tolist(), "load": X.tolist()}}
    ),
    "xls": xls,
    "ods": lambda: written(SERIES.to_excel, engine="odf"),
    "Parquet": lambda: written(SERIES.to_frame().to_parquet),
    "zip": lambda: zipped({"README.txt": "1\n2\n3", "__MACOSX/._a": "x", "d/load.csv": CSV}),
    "a workbook in a zip": lambda: zipped({"a.xls": xls()}),
    "bzip2": lambda: bz2.compress(CSV),
    "xz": lambda: lzma.compress(CSV),
}
PLAIN = {
    "array": lambda: X,
    "list": X.tolist,
    "JSON list": lambda: as_json(X.tolist()),
    "JSON pasted with remarks": lambda: b"```json\n// load\n" + as_json(X.tolist()) + b"\n```\n",
    "JSON rows": lambda: as_json([list(range(100)), X.tolist()]),
    "mat": lambda: mat({"x": X, "rate": 8.0, "about": "made up"}),
    "mat with times": lambda: mat({"t": np.arange(100.0), "x": X[:, None]}, do_compression=True),
    "mat struct": lambda: mat({"run": {"x": X, "name": "a"}}),
    "npz": lambda: written(np.savez_compressed, x=X),
    "row vector": lambda: " ".join(map(str, X)).encode(),
}


@pytest.mark.parametrize("form", DATED | PLAIN)
def test_each_format_gives_the_series(form):
    trace = lrdviz.read_trace((DATED | PLAIN)[form]())
    assert trace.values.tolist() == X.tolist()
    assert form in PLAIN or trace.timeline.where(99) == "2020-04-09"


def test_one_of_several_tables_must_be_named():
    for source, name in (
        (zipped({"a.csv": CSV, "b.csv": b"1\n5\n2"}), "a.csv"),
        (mat({"a": X, "b": X[:70]}), "a"),
        (as_json({"a": {"v": X.tolist()}, "b": {"v": X[:70].tolist()}}), "a"),
    ):
        with pytest.raises(ValueError, match=f"Set sheet to one of: .*'{name}'"):
            lrdviz.read_trace(source)
        assert lrdviz.read_trace(source, sheet=name).values.tolist() == X.tolist()


@pytest.mark.parametrize("count", [3, 51, 500])
@pytest.mark.parametrize("form", ["Prometheus", "Graphite", "by name"])
def test_json_series_are_listed_by_their_labels(count, form):
    pairs = {f"h{at}": [[1700000000 + 60 * step, at + x] for step, x in enumerate(X)] for at in range(count)}
    if form == "Prometheus":
        result = [
            {"metric": {"cpu": "0", "instance": name}, "values": [[time, str(x)] for time, x in rows]}
            for name, rows in pairs.items()
        ]
        pairs = {"status": "success", "data": {"resultType": "matrix", "result": result}}
    elif form == "Graphite":
        pairs = [{"target": name, "datapoints": [row[::-1] for row in rows]} for name, rows in pairs.items()]
    with pytest.raises(ValueError, match=f"holds {count} lists. Set sheet to one of: .*h2") as raised:
        lrdviz.read_trace(as_json(pairs))
    title, sheet = list(raised.value.choices.items())[-1]
    assert f"h{count - 1}" in title
    assert lrdviz.read_trace(as_json(pairs), sheet=sheet).values == pytest.approx(count - 1 + X)


def test_records_with_a_list_of_their_own_are_rows():
    records = [{"streams": [{"rate": x / 32}] * 32, "sum": {"rate": x}} for x in X]
    assert lrdviz.read_trace(as_json({"intervals": records})).values.tolist() == X.tolist()


def test_a_table_without_numbers_offers_no_empty_choice():
    with pytest.raises(ValueError, match="no column of numbers"):
        lrdviz.read_trace(as_json([{"name": "a"}] * 60), column="v")


def test_a_frame_takes_options_like_a_file():
    frame = pd.DataFrame({"site": ["a", "b"] * 100, "v": np.repeat(X, 2) * ([1, 2] * 100)})
    assert lrdviz.read_trace(frame, where="site=a", rows="3-").values.tolist() == X[1:].tolist()


@pytest.mark.parametrize("start", [b"CDF\x01", b"\x89HDF\r\n\x1a\n", b"RDX3\nX\n", b"MATLAB 7.3 MAT-file"])
def test_a_format_that_is_not_read_is_refused_with_those_that_are(start):
    contents = start + bytes(300) + X.tobytes()
    for data in (contents, gzip.compress(contents)):
        with pytest.raises(ValueError, match=r"not text, nor a workbook.*up to version 7.*as CSV"):
            lrdviz.read_trace(data)


@pytest.mark.parametrize("form", ["JSON by records", "xls", "ods", "Parquet", "zip", "xz", "mat with times"])
def test_a_cut_file_is_called_damaged(form):
    data = (DATED | PLAIN)[form]()
    with pytest.raises(ValueError, match="damaged"):
        lrdviz.read_trace(data[: len(data) // 2])


def test_no_other_sheet_wins_over_the_data():
    book = openpyxl.Workbook()
    about, hidden, data = book.active, book.create_sheet("old"), book.create_sheet("data")
    hidden.sheet_state = "hidden"
    for at, value in enumerate(X):
        about.append([at + 1, f"Read this, part {at}"])
        hidden.append([2 * value])
        data.append([value])
    data["XFD300000"].font = data["ZZ5"].font = openpyxl.styles.Font(bold=True)
    source = written(book.save)
    assert lrdviz.read_trace(source).values.tolist() == X.tolist()
    assert lrdviz.read_trace(source, sheet="old").values.tolist() == (2 * X).tolist()


def test_formulas_without_saved_values_are_named():
    book = openpyxl.Workbook()
    for at in range(1, 101):
        book.active.append([at, f"=SIN(A{at})"])
    with pytest.raises(ValueError, match="100 formulas without a saved value"):
        lrdviz.read_trace(written(book.save))


def test_an_error_in_a_lone_column_of_a_sheet_is_a_gap():
    book = openpyxl.Workbook()
    for at, value in enumerate(X):
        book.active.append(["#N/A" if at == 40 else value])
    trace = lrdviz.read_trace(written(book.save))
    assert np.array_equal(trace.with_gaps(), np.where(np.arange(100) == 40, np.nan, X), equal_nan=True)


def test_hours_in_a_sheet_keep_their_midnights():
    hourly = SERIES.set_axis(pd.date_range("2020-01-01", periods=100, freq="h"))
    trace = lrdviz.read_trace(written(hourly.to_excel))
    assert trace.values.tolist() == X.tolist() and np.all(np.diff(trace.timeline.times) == 3600)


def far_corner_xlsx():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1000000"] = 1
    return written(book.save)


def repeated_ods():
    with zipfile.ZipFile(io.BytesIO(DATED["ods"]())) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    many = (
        b'<table:table-row table:number-rows-repeated="1000000"><table:table-cell '
        b'table:number-columns-repeated="999" '
    )
    return zipped(
        members
        | {"content.xml": members["content.xml"].replace(b"<table:table-row><table:table-cell ", many, 1)}
    )


TOO_LARGE = {
    "zip": lambda: zipped({"a.csv": bytes(limits.MAX_UNPACKED_BYTES + 1)}),
    "bzip2": lambda: bz2.compress(bytes(10**6)) * 2000,
    "ods": repeated_ods,
    "xlsx": far_corner_xlsx,
    "xls": lambda: b"\xd0\xcf\x11\xe0" + bytes(limits.MAX_UNPACKED_BYTES),
    "mat": lambda: mat({"x": np.zeros(limits.MAX_UNPACKED_BYTES // 8 + 1)}, do_compression=True),
    "Parquet": lambda: written(pd.DataFrame({"x": np.zeros(limits.MAX_VALUES + 1, bool)}).to_parquet),
    "JSON": lambda: b"[" + b"[]," * limits.MAX_JSON_VALUES + b"1]",
    "wide JSON": lambda: as_json([{f"k{at}": 1} for at in range(50_000)]),
    "log": lambda: b"from a time=1 ms\n" * 3_000_001,
    "row vector": lambda: b"1 2 " * (limits.MAX_VALUES // 2 + 1),
}
UNDER_A_CAP = """
import pathlib, resource, sys
import lrdviz, pandas, pyarrow.parquet
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**29,) * 2)
for path in pathlib.Path(sys.argv[1]).iterdir():
    try:
        lrdviz.read_trace(path)
    except ValueError as error:
        print(path.name, error)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_each_format_past_its_limit_is_refused_within_half_a_gigabyte(tmp_path):
    for name, make in TOO_LARGE.items():
        (tmp_path / name).write_bytes(make())
    said = subprocess.check_output([sys.executable, "-c", UNDER_A_CAP, tmp_path], text=True).splitlines()
    assert len(said) == len(TOO_LARGE) and all("the limit is" in line for line in said), said
