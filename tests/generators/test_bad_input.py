import numpy as np
import pytest
import scipy.stats

from lrdviz import RMD, SRA, Circulant, Hosking, Micropulses, OnOff, Perlin


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Circulant(hurst=0.4, marginal="pareto"), "H of 0.5 or more"),
        (lambda: Circulant(marginal="lognormal", mean=-1), "Raise the mean"),
        (lambda: Circulant(marginal="exponential", mean=1, variance=2), "weibull"),
        (lambda: Circulant(marginal="cauchy"), "cauchy"),
        (lambda: Circulant(marginal=scipy.stats.cauchy()), "variance"),
        (lambda: Circulant(marginal=scipy.stats.gamma), "parameters set"),
        (lambda: Circulant(marginal="gamma()"), "gamma takes a"),
        (lambda: Circulant(marginal="__import__('os')"), "not a known distribution"),
        (lambda: Circulant(covariance=[1, 2]), "starts with the variance"),
        (lambda: Circulant(covariance=[1, np.nan]), "NaN"),
        (lambda: Circulant(hurst=1), "at most 0.99"),
        (lambda: Circulant(hurst=np.nan), "hurst"),
        (lambda: Circulant(mean=np.inf), "mean"),
        (lambda: Perlin(mean=1e20), "lost in the rounding"),
        (lambda: Circulant(variance=0), "variance"),
        (lambda: Circulant(H=0.8), "no parameter 'H'"),
        (lambda: SRA().sample(0), "whole number"),
        (lambda: SRA().sample(2.5), "whole number"),
        (lambda: SRA().sample(10**12), "at most"),
        (lambda: SRA().sample(10, rng=-1), "rng"),
        (lambda: SRA().sample(2**20, count=10**6), "fewer traces"),
        (lambda: SRA().covariance_matrix(10**5), "autocovariance"),
        (lambda: SRA(peakedness=2), "Set the mean"),
        (lambda: SRA(mean=1, variance=1, peakedness=2), "one or the other"),
        (lambda: RMD(m=51), "at most 50"),
        (lambda: Micropulses(epsilon=0.01).sample(10**6), r"1e\+10 pulses.*Raise ε"),
        (lambda: Micropulses(epsilon=1e-5), "Raise ε"),
        (lambda: Micropulses(past=0), "past"),
        (lambda: Perlin(octaves=40, factor=8), "fewer octaves"),
        (lambda: Perlin.for_hurst(0.3), "out of reach.*Circulant"),
        (lambda: Perlin.for_hurst(0.98, octaves=6), "out of reach.*add octaves"),
        (lambda: Perlin(hurst=0.8), "Use Perlin.for_hurst"),
        (lambda: Perlin.for_hurst(0.7, longest=0), "longest must be a whole number"),
        (lambda: Perlin.for_hurst(0.7, factor=2, longest=2**48), "No octaves of factor 2 reach"),
        (lambda: Perlin.for_hurst(0.7, octaves=1), "two octaves"),
        (lambda: Perlin.for_hurst(0.7, criterion="rs"), "criterion"),
        (lambda: Perlin().stream().take(-1), "whole number"),
        (lambda: Hosking().sample(2**16 + 1), "at most 65,536"),
        (lambda: OnOff(sources=10_000).sample(2**22), "fewer sources"),
    ],
)
def test_refusals_name_the_cause(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()


def test_a_setting_changed_after_construction_is_checked():
    model = Circulant(marginal="pareto")
    model.hurst = 0.3
    with pytest.raises(ValueError, match="pareto"):
        model.sample(100)


def test_peakedness_sets_the_variance():
    assert RMD(mean=4, peakedness=2.5).variance == 10
