import io

import numpy as np
import pytest

import lrdviz
from lrdviz.dashboard.runtime import capacity


@pytest.fixture(autouse=True)
def little_room(monkeypatch):
    monkeypatch.setattr(capacity, "_held", type(capacity._held)())
    monkeypatch.setenv("LRDVIZ_UPLOAD_MEGABYTES", "2")


def upload(visitor, size):
    np.save(file := io.BytesIO(), lrdviz.Circulant().sample(size, rng=1))
    visitor.explorer.state.page = "measure"
    visitor.upload("Drop or choose", "trace.npy", file.getvalue())
    return visitor.explorer._current.problem


@pytest.mark.slow
def test_uploads_share_their_room_until_a_visitor_leaves(visitor, another_visitor):
    assert upload(visitor, 5000) is None
    assert upload(visitor, 5001) is None  # in place of the first
    assert "1 MB is free" in upload(another_visitor, 5000)
    assert visitor.frame.size == 5001
    visitor.explorer.close()
    assert upload(another_visitor, 5000) is None


def test_a_file_that_cannot_fit_is_refused_before_it_is_sent_and_the_last_one_stays(visitor):
    assert upload(visitor, 1000) is None
    answer = visitor.send(
        visitor.part("Drop or choose"), {"upload": 2, "name": "large.csv", "size": 3_000_000}
    )
    assert answer["upload"] == 2 and "from" not in answer and "memory for uploads" in answer["refusal"]
    assert visitor.frame.source == "'trace.npy'"


@pytest.mark.parametrize("text", ["0", "-3", "many", "", "2.5"])
def test_a_bad_limit_is_named(monkeypatch, text):
    monkeypatch.setenv("LRDVIZ_MAX_VISITORS", text)
    with pytest.raises(ValueError, match="LRDVIZ_MAX_VISITORS must be a whole number"):
        capacity.max_visitors()


def test_processes_share_out_the_limits(monkeypatch):
    monkeypatch.setenv("LRDVIZ_MAX_VISITORS", "9")
    capacity.share_out(4, None, 1000)
    assert (capacity.max_visitors(), capacity.upload_megabytes()) == (3, 250)
