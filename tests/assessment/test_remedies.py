import numpy as np
import pandas as pd
import pytest
import scipy
from processes import fgn

import lrdviz

X, TIME = fgn(1, 4096, 0.75), np.arange(4096)
SPOILT = {
    "detrend": X + TIME / 1000,
    "remove_shift": X + 3 * (TIME > 1500),
    "remove_cycle": X + np.sin(TIME / 7.7) + (TIME % 50 == 0) * 6,
    "cap_outliers": np.where(TIME == 9, 80, X),
    "log": np.exp(X),
    "normal_scores": -np.exp(X),
    "differences": X.cumsum(),
    "log_returns": np.exp(X.cumsum() / 300),
    "cumulative_sum": np.diff(np.diff(X.cumsum())),
}


@pytest.mark.parametrize("name", SPOILT)
def test_a_warning_names_the_remedy_and_the_remedy_restores_h(name):
    fit = lrdviz.estimate(SPOILT[name], "whittle")
    assert name in fit.remedies and any(name in warning for warning in fit.warnings)
    mended = lrdviz.estimate(SPOILT[name], "whittle", remedies=name)
    assert (
        mended.hurst == pytest.approx(lrdviz.estimate(X, "whittle").hurst, abs=0.012) and not mended.warnings
    )


def test_they_chain_in_order_and_match_plain_versions():
    price = np.exp(X.cumsum() / 300)
    done = lrdviz.remedy(price, "log_returns", "abs", "wider_bins=5", "detrend", "normal_scores")
    plain = scipy.signal.detrend(np.abs(np.diff(np.log(price))).reshape(-1, 5).sum(axis=1))
    assert done.values == pytest.approx(
        scipy.stats.norm.ppf((scipy.stats.rankdata(plain) - 0.5) / plain.size)
    )
    assert len(done.notes) == 5


def test_they_respect_gaps():
    dated = pd.Series(
        X + 3 * np.sin(2 * np.pi * TIME / 24), pd.date_range("2020-01-01", periods=4096, freq="h")
    )
    kept = np.random.default_rng(1).random(4096) < 0.8
    assert np.std(lrdviz.remedy(dated[kept], "remove_cycle=1 d").values - X[kept]) < 0.1
    holed = np.where(kept, X, np.nan)
    steps = lrdviz.remedy(holed, "differences").with_gaps()
    assert steps[~np.isnan(steps)] == pytest.approx(np.diff(holed)[~np.isnan(np.diff(holed))])


@pytest.mark.parametrize("period", [2, 7, 23.7, 288])
@pytest.mark.parametrize("level", [X, X.cumsum()], ids=["noise", "path"])
def test_a_spiky_cycle_is_found_at_its_own_period(period, level):
    spikes = 40 * np.exp(min(period / 4, 30) * (np.cos(2 * np.pi * TIME / period) - 1))
    assert lrdviz.assess(level + spikes).periods[0] == pytest.approx(period, rel=1e-3)


@pytest.mark.parametrize(
    ("x", "name", "message"),
    [
        (X, "log", "above zero.*normal_scores"),
        (X, "abs=2", "takes no value"),
        (X, "detrend=9", "degree"),
        (X, "wider_bins=1000", "too short"),
        (X, "wider_bins=1e300", "wider than the whole series"),
        (X, "wider_bins=2.5", "whole number"),
        (TIME, "detrend", "Nothing is left"),
    ],
)
def test_refusals(x, name, message):
    with pytest.raises(ValueError, match=message):
        lrdviz.remedy(x, name)
