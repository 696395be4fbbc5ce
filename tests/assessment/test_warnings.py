import json
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from processes import TUNING, fgn

import lrdviz
from lrdviz.assessment.checks.level import qu_statistic
from lrdviz.estimators import METHODS, local_whittle
from lrdviz.estimators.series import Series

SIZE = 4096
TIME = np.arange(SIZE)
TRAPS = {
    "random walk": ("path", lambda x: x.cumsum()),
    "trend": ("shift", lambda x: x + 2 * TIME / SIZE),
    "level shift": ("shift", lambda x: x + (TIME >= SIZE // 2)),
    "early level shift": ("shift", lambda x: x - (TIME >= SIZE // 4)),
    "cycle": ("cycle", lambda x: x + 0.6 * np.sin(2 * np.pi * TIME / 23.7)),
    "smoothing": ("misfit", lambda x: x + 0.5 * np.roll(x, 1)),
    "sparse": ("empty", lambda x: (x > 1) * 1500),
}


@pytest.mark.slow
@pytest.mark.parametrize("trap", TRAPS)
@pytest.mark.parametrize("hurst", [0.5, 0.7])
def test_traps_are_flagged(trap, hurst):
    name, spoil = TRAPS[trap]
    traces = lrdviz.Circulant(hurst=hurst).sample(SIZE, rng=1, count=60)
    assert np.mean([name in lrdviz.estimate(spoil(trace), "whittle").findings for trace in traces]) >= 0.9


def test_warnings_name_the_cause_and_the_next_step():
    noise = np.random.default_rng(1).standard_normal(SIZE)
    price = lrdviz.estimate(np.exp(noise.cumsum() / 100), "whittle").findings
    assert "log returns" in price["path"] and "at the bound" in price["bound"]
    assert "near sample 2,0" in lrdviz.estimate(noise + (TIME >= 2050), "whittle").findings["shift"]
    assert (
        "of 64 samples" in lrdviz.estimate(noise + np.sin(2 * np.pi * TIME / 64), "whittle").findings["cycle"]
    )
    assert "cumulative sum" in lrdviz.estimate(np.diff(noise, 2), "whittle").findings["differenced"]
    assert "past the bound" in lrdviz.estimate(noise.cumsum(), "dfa", corrected=False).findings["bound"]
    assert "disagree" in lrdviz.estimate_all(noise + np.roll(noise, 1))["dfa"].findings["disagreement"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "cause"),
    [("AR(0.9)", "misfit"), ("fGn + cycle", "cycle"), ("outliers", "outliers"), ("lognormal", "skew")],
)
def test_a_shift_is_not_blamed_for_other_causes(name, cause):
    rng = np.random.default_rng(2)
    found = [lrdviz.estimate(TUNING[name][1](rng, SIZE), "whittle").findings for _ in range(40)]
    assert all(cause in each for each in found)
    assert sum(bool(each.keys() & {"shift", "path"}) for each in found) <= 4  # 3 s.e. above 2%


def test_one_outlier_is_named_with_its_value_and_place():
    x = fgn(1, 1000)
    x[612] = 50
    assert "50 at sample 612" in lrdviz.estimate(x, "whittle").findings["outliers"]
    dated = pd.Series(x, pd.date_range("2000-01-01", periods=1000))
    assert "50 at 2001-09-04" in lrdviz.estimate(dated[::-1], "whittle").findings["outliers"]


def test_a_spike_within_the_range_of_a_path_is_an_outlier():
    path = fgn(1, 4096, 0.5).cumsum()
    spoilt = np.where(TIME == 2000, path[2000] + 40, path)
    assert "at sample 2,000" in lrdviz.assess(spoilt).findings["outliers"]
    assert lrdviz.assess(spoilt).hurst == pytest.approx(lrdviz.assess(path).hurst, abs=0.005)


def test_a_short_rough_path_does_not_pass_as_noise():
    rng = np.random.default_rng(3)
    assert (
        sum("path" in lrdviz.estimate(fgn(rng, 512, 0.2).cumsum(), "whittle").findings for _ in range(40))
        >= 28
    )


@pytest.mark.parametrize("corrected", [True, False])
@pytest.mark.parametrize("name", ["fBm(0.3)", "AR(0.6)", "one step"])
def test_a_warning_quotes_what_the_estimator_returns(name, corrected):
    x = TUNING[name][1](np.random.default_rng(4), SIZE)
    fits = lrdviz.estimate_all(x, corrected=corrected)
    returned = {(METHODS[method], f"{fit.hurst:.2f}") for method, fit in fits.items()}
    for method in METHODS:
        warning = lrdviz.estimate(x, method, corrected=corrected).findings.get("disagreement", "")
        assert set(re.findall(r"(?:: |, and )([\w/ -]+) reads (\d\.\d+)", warning)) <= returned


@pytest.mark.slow
@pytest.mark.parametrize("hurst", [0.05, 0.15, 0.95])
def test_clean_fgn_is_quiet_at_the_extremes_too(hurst):
    traces = lrdviz.Circulant(hurst=hurst).sample(2**14, rng=1, count=100)
    assert np.mean([bool(lrdviz.estimate(trace, "whittle").warnings) for trace in traces]) <= 0.1


def test_qus_test_has_its_level_and_power():
    def rejected(traces):
        series = [Series(trace) for trace in traces]
        results = [qu_statistic(each, local_whittle.fit(each, corrected=False).hurst) for each in series]
        return np.mean([statistic > critical for statistic, critical in results])

    assert rejected(lrdviz.Circulant(hurst=0.8).sample(SIZE, rng=1, count=500)) < 0.01 + 3 * np.sqrt(
        0.01 / 500
    )
    assert rejected(lrdviz.Circulant(hurst=0.5).sample(SIZE, rng=1, count=50) + (TIME >= SIZE // 2)) > 0.9


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([1.0, np.nan] * 50, "50 NaN or infinite values, the first at position 1"),
        ([1.0, np.inf] * 50, "infinite"),
        ([None, 1] * 50, "NaN"),
        ([3] * 100, "constant"),
        ([1, 2, 3], "too short"),
        ([], "too short"),
        (np.ones((100, 2)), "one column"),
        (["a"] * 100, "real numbers"),
        (np.ones(100) * 1j, "real numbers"),
        (np.ma.masked_less(np.arange(100), 5), "masked"),
        ("trace.csv", "read_trace"),
    ],
)
def test_unusable_series(values, message):
    with pytest.raises(ValueError, match=message):
        lrdviz.estimate(values, "whittle")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "hurst"}, "Choose from"),
        ({"method": "whittle", "fit_range": (9, 3)}, "rising"),
        ({"method": "dfa", "fit_range": (5, 7)}, "Widen"),
        ({"method": "whittle", "fit_range": (400, 500)}, "Widen"),
        ({"fit_range": (4, 64)}, "fit_range is an option of one estimator.*method='whittle'"),
        ({"corrected": False}, "corrected=False is an option"),
        ({"order": (1, 1)}, "method='arfima'"),
    ],
)
def test_unusable_options(options, message):
    with pytest.raises(ValueError, match=message):
        lrdviz.estimate(np.random.default_rng(1).random(1000), **options)


@pytest.mark.slow
@given(
    pattern=st.lists(st.sampled_from([0, 0, 1, -1, 1e6]), min_size=2, max_size=40).filter(
        lambda each: len(set(each)) > 1
    ),
    hold=st.sampled_from([1, 2, 32]),
    size=st.sampled_from([1280, 2048, 5001]),
    corrected=st.booleans(),
)
def test_degenerate_series_never_give_nan_or_pass_quietly(pattern, hold, size, corrected):
    fits = lrdviz.estimate_all(np.resize(np.repeat(pattern, hold), size), corrected=corrected)
    for fit in fits.values():
        json.dumps(fit.as_dict(), allow_nan=False)
        assert fit.warnings and fit.interval[0] <= fit.hurst <= fit.interval[1]
