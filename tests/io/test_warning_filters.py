"""Reading leaves the process's warnings as they were."""

import io
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pytest

import lrdviz


def workbook():
    book = openpyxl.Workbook()
    for value in range(100):
        book.active.append([value * 37 % 11])
    book.save(file := io.BytesIO())
    return file.getvalue()


def test_two_workbooks_read_at_once_suppress_no_one_elses_warnings(monkeypatch):
    """The first to come in is the first to leave, which is the order that `catch_warnings` gets wrong."""
    data, load = workbook(), openpyxl.reader.excel.ExcelReader.read
    entered, released = [threading.Event(), threading.Event()], [threading.Event(), threading.Event()]
    turns = iter(range(2))

    def held(reader):
        entered[turn := next(turns)].set()
        assert released[turn].wait(60)
        load(reader)

    lrdviz.read_trace(data)  # so that no import adds a filter of its own later
    monkeypatch.setattr(openpyxl.reader.excel.ExcelReader, "read", held)
    warnings.simplefilter("error", UserWarning)
    before = list(warnings.filters)
    with ThreadPoolExecutor(2) as pool:
        reads = []
        for turn in range(2):
            reads.append(pool.submit(lrdviz.read_trace, data))
            assert entered[turn].wait(60)
        try:
            with pytest.raises(UserWarning):
                warnings.warn("The host's own, meanwhile.", stacklevel=1)
        finally:
            for turn in range(2):
                released[turn].set()
                assert reads[turn].result().values.size == 100
    assert warnings.filters == before


def test_the_libraries_remarks_do_not_reach_the_user():
    warnings.simplefilter("error")
    rows = [f"{day}/1/2020 {hour}:00,{day * hour % 7}" for day in range(13, 19) for hour in range(24)]
    assert lrdviz.read_trace("\n".join(rows).encode()).values.size == 144
