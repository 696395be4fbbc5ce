import numpy as np
import pytest
import textbook
from chromium import ROOT
from helpers import plain_fgn_matrix

import lrdviz
from lrdviz.generators import GENERATORS
from lrdviz.studies.contenders import contenders
from lrdviz.studies.scoreboard import HEADER, Report, recommended_stream


@pytest.fixture(scope="module")
def table():
    return lrdviz.scoreboard()


@pytest.mark.slow
def test_the_scoreboard_against_what_is_known_and_against_the_manual(table):
    assert {type(model) for model in table.model} == set(GENERATORS.values())
    assert set(table.index[table.covariance_error < 1e-9]) == {"Circulant", "Micropulses", "Hosking"}
    assert set(table.index[~table.stationary]) == {"RMD(0, 1)", "RMD(4, 3)", "SRA", "Wavelet"}
    classic = table.loc["RMD(0, 1)"]
    assert classic.covariance_error == pytest.approx(
        np.abs(classic.model.covariance_matrix(256) - plain_fgn_matrix(0.8, 256)).max()
    )
    assert classic.whittle_hurst == pytest.approx(0.741, abs=0.005)
    assert table.variance_time_error["Weierstrass"] < 0.0085  # its ripple at a ratio of 1.5
    assert table.variance_time_error[["MGInfinity", "OnOff"]].tolist() == pytest.approx(
        [0.026, 0.22], abs=0.005
    )
    assert abs(table.queue_error["Circulant"]) < 1.7 * table.queue_margin["Circulant"]
    assert classic.queue_error < -classic.queue_margin
    manual = (ROOT / "docs" / "scoreboard.md").read_text(encoding="utf-8")
    assert [row for row in Report.of(table).rows if f"| {' | '.join(row[:5])} |" not in manual] == []


def test_each_rows_call_makes_its_model(table):
    for call, model in zip(table.call, table.model, strict=True):
        assert np.array_equal(eval(f"lrdviz.{call}").sample(300, rng=1), model.sample(300, rng=1))


def test_chance_is_no_fault_and_a_bound_is_no_estimate(table):
    rows = {row[0]: dict(zip(HEADER, row, strict=True)) for row in Report.of(table).rows}
    assert table.queue_error["Micropulses"] < -0.2 and rows["Micropulses"]["queue error"].startswith(
        "none seen"
    )
    assert rows["RMD(0, 1)"]["queue error"].startswith("-")
    assert Report.of(table.assign(whittle_hurst=0.99)).rows[0][3] == "its bound, 0.99"


@pytest.mark.slow
def test_a_stream_whose_memory_ends_early_is_not_recommended(monkeypatch):
    found = {"short": lrdviz.Perlin.matched(0.8, 11, random_start=True), "exact": lrdviz.Circulant()}
    monkeypatch.setattr("lrdviz.studies.scoreboard.contenders", lambda *_: found)
    table = lrdviz.scoreboard()
    assert table.variance_time_error["short"] < 0.01 < 0.9 < table.stream_error["short"]
    assert recommended_stream(table) is None and table.stream_error["exact"] is None


@pytest.mark.slow
@pytest.mark.parametrize("name", ["Perlin, matched", "RMD(4, 3)"])
def test_the_recommended_stream_has_fgns_buffer_far_past_the_table(table, name):
    """Timing decides between these two. The log of each ratio has an error of 0.04."""

    def typical(draw):
        rng = np.random.default_rng(1)
        traces = (draw(rng) for _ in range(300))
        return np.mean([np.log(np.quantile(textbook.backlogs(x, x.mean() + 0.1), 0.99)) for x in traces])

    assert recommended_stream(table) in ("Perlin, matched", "RMD(4, 3)")
    own = typical(lambda rng: table.model[name].stream(rng).take(2**18))
    assert np.exp(own - typical(lambda rng: lrdviz.Circulant().sample(2**18, rng))) == pytest.approx(
        1, abs=0.15
    )


def test_a_generator_that_cannot_take_part_says_why():
    found = contenders(0.3, 2**17)
    assert "H of 0.5 or more" in found["ARSum"] == found["Perlin"] and "at most 65,536" in found["Hosking"]
    with pytest.raises(ValueError, match="256 to"):
        lrdviz.scoreboard(size=10)


def test_a_users_broken_generator_is_named_and_the_rest_are_scored(monkeypatch):
    class Broken(lrdviz.Generator):
        def unit_noise(self, size, rng):
            raise KeyError("no such table")

    monkeypatch.setattr("lrdviz.studies.contenders.GENERATORS", {"broken": Broken, "sra": lrdviz.SRA})
    table = lrdviz.scoreboard(size=256)
    assert list(table.index) == ["SRA"] and "no such table" in table.attrs["absent"]["Broken"]
