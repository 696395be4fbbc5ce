"""Reading leaves the process's warnings as they were."""

import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

import lrdviz


def test_two_files_read_at_once_suppress_no_one_elses_warnings(monkeypatch):
    """The first to come in is the first to leave, which is the order that `catch_warnings` gets wrong."""
    data, load = "\n".join(str(value * 37 % 11) for value in range(100)).encode(), pd.read_csv
    entered, released = [threading.Event(), threading.Event()], [threading.Event(), threading.Event()]
    turns = iter(range(2))

    def held(*arguments, **options):
        entered[turn := next(turns)].set()
        assert released[turn].wait(60)
        return load(*arguments, **options)

    lrdviz.read_trace(data)  # so that no import adds a filter of its own later
    monkeypatch.setattr(pd, "read_csv", held)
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
