import numpy as np
import pytest
from helpers import assert_mean_agrees
from processes import arfima, fgn

import lrdviz


@pytest.mark.parametrize(("hurst", "path"), [(0.8, False), (0.4, True)])
def test_exact_local_whittle_against_a_plain_search(hurst, path):
    x = fgn(1, 300, hurst).cumsum() if path else fgn(1, 300, hurst)
    count, grid = int(300**0.65), np.arange(0, 1.2, 0.002)

    def deviance(d):
        share = 1 if d <= 0.5 else 0 if d >= 0.75 else (1 + np.cos(4 * np.pi * d)) / 2
        weights = np.cumprod([1] + [(k - 1 - d) / k for k in range(1, 300)])
        differenced = np.convolve(x - share * x.mean() - (1 - share) * x[0], weights)[:300]
        power = np.abs(np.fft.fft(differenced)[1 : count + 1]) ** 2
        return np.log(power.mean()) - 2 * d * np.log(2 * np.pi * np.arange(1, count + 1) / 300).mean()

    fit = lrdviz.estimate(x, "exact_local_whittle")
    assert fit.hurst == pytest.approx(0.5 + min(grid, key=deviance), abs=0.002) and not fit.at_bound


@pytest.mark.slow
def test_arfima_finds_its_parameters_with_statsmodels_signs():
    rng = np.random.default_rng(1)
    fits = [
        lrdviz.estimate(arfima(rng, 8192, 0.25, [-0.5], [0.2]), "arfima", order=(1, 1)) for _ in range(20)
    ]
    assert_mean_agrees(
        [[fit.details["d"], *fit.details["ar"], *fit.details["ma"]] for fit in fits], [0.25, -0.5, 0.2]
    )
    assert sum(fit.interval[0] < 0.75 < fit.interval[1] for fit in fits) >= 16
    assert not any("misfit" in fit.findings for fit in fits)


def test_the_seven_stay_seven_and_an_order_is_checked():
    x = fgn(1, 500)
    assert len(lrdviz.estimate_all(x)) == 7
    with pytest.raises(ValueError, match=r"\(p, q\)"):
        lrdviz.estimate(x, "arfima", order=(1, 0.3, 1))
    with pytest.raises(ValueError, match="Only the method 'arfima'"):
        lrdviz.estimate(x, "whittle", order=(1, 0))
