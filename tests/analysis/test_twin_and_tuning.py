import numpy as np
import pytest
import scipy

import lrdviz
from lrdviz.analysis.tuning.need import Need
from lrdviz.analysis.tuning.search import tune
from lrdviz.traffic import shaping


def test_a_twin_has_the_datas_marginal_and_hurst():
    data = lrdviz.Circulant(hurst=0.72, marginal="nbinom(1, 0.3)").sample(20_000, rng=1)
    twin = lrdviz.fit(data).sample(2**16, rng=2)
    assert set(twin) <= set(data)
    assert scipy.stats.ks_2samp(twin, data, method="asymp").statistic < 0.03
    assert lrdviz.estimate(twin).hurst == pytest.approx(lrdviz.estimate(data).hurst, abs=0.02)


def test_a_twin_of_many_distinct_values_keeps_its_covariance():
    data = lrdviz.Circulant(hurst=0.7, marginal="lognormal", variance=0.3).sample(50_000, rng=1)
    model = lrdviz.fit(data)
    assert model.prewarped_acf(10) == pytest.approx(
        lrdviz.Circulant(hurst=model.hurst, marginal="lognormal", variance=0.3).prewarped_acf(10), abs=0.003
    )


def test_a_twin_that_cannot_have_the_datas_hurst_says_so():
    pulses = np.zeros(5000)
    pulses[np.arange(0, 4990, 10) + np.random.default_rng(1).integers(0, 3, 499)] = 1
    with pytest.warns(UserWarning, match="so the twin has H"):
        assert set(lrdviz.fit(pulses).sample(1000, rng=1)) == {0, 1}


@pytest.mark.parametrize(
    "options", [{}, {"criterion": "whittle"}, {"criterion": "asymptotic", "octaves": 20}, {"matched": True}]
)
def test_the_tuners_check_and_its_python(options):
    tuning, made = tune(0.75, **options), {}
    assert abs(tuning.check.mean - tuning.check.expected) < 4 * tuning.check.deviation / np.sqrt(8) + 0.002
    exec(tuning.python(), made)
    assert made["model"].sample(100, rng=1) == pytest.approx(tuning.model.sample(100, rng=1), abs=1e-4)


def test_the_shaping_map_against_shaping_that_setting():
    errors = shaping.variance_errors(lrdviz.Perlin().sample(2**14, rng=1))
    mean, sigma = shaping.MEANS[7], shaping.DEVIATIONS[7]
    shaped = lrdviz.shape(lrdviz.Perlin(mean=mean, variance=sigma**2).sample(2**18, rng=2))
    assert errors[7, 7] == pytest.approx(1 - shaped.var() / sigma**2, abs=0.02)
    assert errors[0, 10] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("matched", [False, True])
def test_a_need_gives_octaves_and_an_error_that_its_traces_have(matched):
    tuning = tune(0.75, matched=matched, random_start=True, need=Need.of("2.56 s", "10 ms"))
    model = tuning.model
    assert (
        model.reach >= 256 == tuning.scales[-1] and "10 ms to 2.6 s" in tuning.summary()["Error against fGn"]
    )
    assert model.hurst_by("variance_time") == pytest.approx(0.75, abs=0.002)
    matrix, scales = model.covariance_matrix(256), tuning.scales.astype(int)
    variances = np.array([matrix[:scale, :scale].mean() for scale in scales])
    assert variances / scales**-0.5 - 1 == pytest.approx(tuning.errors, abs=1e-4)


def test_a_need_from_a_trace_and_bad_ones():
    x = lrdviz.Circulant(hurst=0.7).sample(20_000, rng=1)
    hurst, need = Need.like(lrdviz.Trace(x, []))
    assert (hurst, need.longest) == (pytest.approx(0.7, abs=0.02), 2000)
    with pytest.raises(ValueError, match="outside that"):
        Need.like(lrdviz.Trace(x.cumsum(), []))
    for longest, interval in (("1 ms", "1 s"), ("1 h", None), ("1 h", "soon")):
        with pytest.raises(ValueError, match=r"longest time scale|sample interval"):
            Need.of(longest, interval)
