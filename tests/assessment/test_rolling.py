import numpy as np
import pandas as pd
import pytest
import scipy
from processes import TUNING, counts, fgn, price

import lrdviz

STEADY = {name: TUNING[name] for name in ("fGn 0.8", "lognormal", "AR(0.9)", "fGn + cycle")} | {
    "two Gaussians squared": (0.8, lambda rng, n: lrdviz.Circulant(marginal="exponential").sample(n, rng))
}


@pytest.mark.slow
@pytest.mark.parametrize("name", STEADY)
def test_a_steady_h_is_covered_and_seldom_called_a_change(name):
    (hurst, make), rng = STEADY[name], np.random.default_rng(5)
    tables = [lrdviz.rolling(make(rng, 8192), 1024, step=1024) for _ in range(30)]
    assert sum(table.attrs["changes"] for table in tables) <= scipy.stats.binom.ppf(0.999, 30, 0.05)
    covered = [((table.low <= hurst) & (hurst <= table.high)).mean() for table in tables]
    assert np.mean(covered) > 0.95 - 3.5 * max(scipy.stats.sem(covered), 0.01)


def test_a_step_is_found_and_each_side_reads_as_whittle_does():
    x = np.append(fgn(1, 8192, 0.6), fgn(2, 8192, 0.85))
    table = lrdviz.rolling(np.exp(x), 2048, step=2048)
    assert table.attrs["changes"] and table.index.tolist() == list(range(1024, 16384, 2048))
    assert table.hurst.tolist() == pytest.approx(
        [lrdviz.estimate(part, "whittle").hurst for part in x.reshape(8, -1)], abs=0.04
    )


LOADS = {
    "steady counts": lambda rng: counts(rng, 8192, 5),
    "counts that triple": lambda rng: counts(rng, 8192, 5, growth=3),
    "sparse counts that fall within a window": lambda rng: counts(rng, 8192, 3, growth=1 / 3, at=0.43),
    "a price that grows a hundredfold": lambda rng: price(rng, 3270),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", LOADS)
def test_a_change_of_load_is_no_change_of_h(name):
    rng = np.random.default_rng(6)
    changes = sum(lrdviz.rolling(LOADS[name](rng), step=1024).attrs["changes"] for _ in range(30))
    assert changes <= scipy.stats.binom.ppf(0.999, 30, 0.05)


@pytest.mark.parametrize("form", ["counts", "price"])
def test_a_real_step_is_still_found_in_those(form):
    rng, found = np.random.default_rng(7), 0
    for _ in range(10):
        x = np.append(fgn(rng, 4096, 0.6), fgn(rng, 4096, 0.9))
        data = rng.poisson(20 * np.exp(x / 2)) if form == "counts" else np.exp(x.cumsum() / 1000)
        found += lrdviz.rolling(data, step=1024).attrs["changes"]
    assert found >= 9


def test_dates_and_gaps():
    series = pd.Series(fgn(1, 4096), pd.date_range("2020-03-01", periods=4096, freq="h", tz="Europe/Oslo"))
    table = lrdviz.rolling(series.drop(series.index[1024:2048]), "21 d", step=512)
    assert table.index.tolist() == series.index[252::512].delete([2, 3]).tolist()
    assert np.isfinite(table.to_numpy()).all() and "21 d" in table.attrs["summary"]


@pytest.mark.parametrize(
    ("options", "message"),
    [({"window": 10}, "from 128"), ({"window": 5000}, "whole series"), ({"step": 0}, "step")],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        lrdviz.rolling(fgn(1, 1000), **options)
