import numpy as np
import pytest

import lrdviz
from lrdviz.estimators import METHODS

SIZE, TRACES, HURSTS = 4096, 200, (0.3, 0.5, 0.7, 0.9)
RMSE = {
    "whittle": 0.011,
    "variance_time": 0.025,
    "wavelet": 0.025,
    "dfa": 0.029,
    "local_whittle": 0.037,
    "periodogram": 0.05,
    "rs": 0.05,
}


@pytest.fixture(scope="module")
def fits():
    traces = {
        hurst: lrdviz.Circulant(hurst=hurst, variance=4).sample(SIZE, rng=seed, count=TRACES)
        for seed, hurst in enumerate(HURSTS)
    }
    return {hurst: [lrdviz.estimate_all(trace) for trace in traces[hurst]] for hurst in HURSTS}


@pytest.mark.slow
def test_bias_error_and_coverage(fits):
    for method in METHODS:
        errors = np.array([[each[method].hurst - hurst for each in fits[hurst]] for hurst in HURSTS])
        covered = np.array(
            [
                [each[method].interval[0] <= hurst <= each[method].interval[1] for each in fits[hurst]]
                for hurst in HURSTS
            ]
        )
        assert np.abs(errors.mean(axis=1)).max() <= 0.015, method
        assert np.sqrt(np.mean(errors**2)) <= RMSE[method], method
        assert 0.92 <= covered.mean() <= 0.98, method
        assert np.abs(covered.mean(axis=1) - 0.95).max() < 3.3 * np.sqrt(0.95 * 0.05 / TRACES), method

    for hurst in HURSTS:
        assert np.mean([any(fit.warnings for fit in each.values()) for each in fits[hurst]]) <= 0.1

    joint = [each["wavelet"].details for hurst in HURSTS for each in fits[hurst]]
    assert np.median([each["variance"] for each in joint]) == pytest.approx(4, rel=0.02)
    assert (
        0.92
        <= np.mean([low <= 4 <= high for low, high in (each["variance_interval"] for each in joint)])
        <= 0.98
    )
    assert 0.02 <= np.mean([each["goodness_of_fit"] < 0.05 for each in joint]) <= 0.1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("size", "hurst", "fit_range"), [(100, 0.6, None), (663, 0.8, None), (20_000, 0.75, (64, 2048))]
)
def test_intervals_hold_at_other_lengths_and_ranges(size, hurst, fit_range):
    fits = [
        lrdviz.estimate_all(trace, fit_range=fit_range)
        for trace in lrdviz.Circulant(hurst=hurst).sample(size, rng=1, count=200)
    ]
    for method in METHODS:
        covered = np.mean([each[method].interval[0] <= hurst <= each[method].interval[1] for each in fits])
        assert abs(covered - 0.95) < 3.3 * np.sqrt(0.95 * 0.05 / 200), method


def test_the_textbook_forms_keep_their_bias():
    def mean(method, hurst, fit_range=None):
        traces = lrdviz.Circulant(hurst=hurst).sample(SIZE, rng=1, count=40)
        return np.mean(
            [lrdviz.estimate(trace, method, corrected=False, fit_range=fit_range).hurst for trace in traces]
        )

    assert mean("variance_time", 0.9, (1, 256)) == pytest.approx(0.84, abs=0.02)
    assert mean("rs", 0.5) > 0.54
