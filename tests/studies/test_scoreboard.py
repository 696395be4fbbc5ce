import numpy as np
import pytest
from chromium import ROOT
from helpers import plain_fgn_matrix

import lrdviz
from lrdviz.generators import GENERATORS
from lrdviz.studies.scoreboard import Report, contenders


def test_the_scoreboard_against_what_is_known_and_against_the_manual():
    table = lrdviz.scoreboard()
    assert {type(model) for model in table.model} == set(GENERATORS.values())
    assert set(table.index[table.covariance_error < 1e-9]) == {"Circulant", "Micropulses", "Hosking"}
    assert set(table.index[~table.stationary]) == {"RMD(0, 1)", "RMD(4, 3)", "SRA", "Wavelet"}
    classic = table.loc["RMD(0, 1)"]
    assert classic.covariance_error == pytest.approx(
        np.abs(classic.model.covariance_matrix(256) - plain_fgn_matrix(0.8, 256)).max()
    )
    assert classic.whittle_hurst == pytest.approx(0.741, abs=0.005)
    assert table.variance_time_error["Weierstrass"] == pytest.approx(0.028, abs=0.001)
    assert abs(table.queue_error["Circulant"]) < 1.7 * table.queue_margin["Circulant"]
    assert classic.queue_error < -classic.queue_margin
    manual = (ROOT / "docs" / "scoreboard.md").read_text(encoding="utf-8")
    assert [row for row in Report.of(table).rows if f"| {' | '.join(row[:5])} |" not in manual] == []


def test_a_generator_that_cannot_take_part_says_why():
    found = contenders(0.3, 2**17)
    assert "H of 0.5 or more" in found["ARSum"] == found["Perlin"] and "at most 65,536" in found["Hosking"]
    with pytest.raises(ValueError, match="256 to"):
        lrdviz.scoreboard(size=10)


def test_a_users_broken_generator_is_named_and_the_rest_are_scored(monkeypatch):
    class Broken(lrdviz.Generator):
        def _noise(self, size, rng):
            raise KeyError("no such table")

    monkeypatch.setattr("lrdviz.studies.scoreboard.GENERATORS", {"broken": Broken, "sra": lrdviz.SRA})
    table = lrdviz.scoreboard(size=256)
    assert list(table.index) == ["SRA"] and "no such table" in table.attrs["absent"]["Broken"]
