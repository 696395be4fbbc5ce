"""A subclass keeps what it has not overridden, and a generator can declare what it can do."""

import numpy as np
import pytest
import scipy.stats

import lrdviz
from lrdviz.exploration.construction import construction, has_construction
from lrdviz.generators import GENERATORS, PAPERS

SHARES = np.array([0.01, 0.2])


def subclass(kind, **body):
    return type(kind)("Mine", (kind,), body)


@pytest.mark.parametrize("kind", GENERATORS.values())
def test_an_empty_subclass_can_do_all_that_its_parent_can(kind):
    mine, parent = subclass(kind)(), kind()
    assert np.array_equal(mine.sample(500, rng=1), parent.sample(500, rng=1))
    assert mine.acts_gaussian(4096) == parent.acts_gaussian(4096)
    assert np.array_equal(mine.upper_quantiles(SHARES), parent.upper_quantiles(SHARES))
    assert mine.latex == parent.latex
    assert has_construction(mine) == (kind in PAPERS)


def test_its_band_and_its_construction_are_the_parents():
    mine = subclass(lrdviz.Circulant, _remarks=lambda self, size: ["Mine."])(hurst=0.7)
    bands = [lrdviz.chance(model, 4096) for model in (mine, lrdviz.Circulant(hurst=0.7))]
    assert bands[0].traces == 0 and np.array_equal(bands[0].acf.high, bands[1].acf.high)
    assert np.array_equal(construction(mine, 32, seed=1)[-1].trace, mine.sample(32, rng=1))


@pytest.mark.parametrize("kind", GENERATORS.values())
def test_one_that_bends_the_noise_is_heard_and_loses_the_claims(kind):
    def signs(self, size, rng):
        return np.sign(kind.unit_noise(self, size, rng))

    model = subclass(kind, unit_noise=signs)(mean=1)
    assert np.array_equal(model.sample(200, rng=1), 1 + np.sign(kind().sample(200, rng=1)))
    assert set(model.sample(50, rng=1, count=3).flat) <= {0, 1, 2}
    assert not model.acts_gaussian(4096) and not has_construction(model)
    assert model.upper_quantiles(SHARES) is None


def test_so_does_one_that_overrides_a_helper_or_takes_a_mixin():
    class Flat:
        def unit_noise(self, size, rng):
            return np.ones(size)

    class Mixed(Flat, lrdviz.SRA):
        pass

    helped = subclass(lrdviz.SRA, _level_variances=lambda self, size: (1.0, []))
    assert Mixed().sample(3).tolist() == [1, 1, 1]
    assert not Mixed().acts_gaussian(4096) and not helped().acts_gaussian(4096)


def test_a_generator_that_declares_itself_gaussian_gets_its_band_from_theory():
    class White(lrdviz.Generator):
        is_gaussian = True

        def unit_noise(self, size, rng):
            return rng.standard_normal(size)

        def unit_autocovariance(self, size):
            return np.eye(1, size)[0]

    chance = lrdviz.chance(White(), 4096)
    ends = chance.variance_time.low[0], chance.variance_time.high[0]
    assert chance.traces == 0
    assert ends == pytest.approx(scipy.stats.chi2(4096).ppf([0.05, 0.95]) / 4096, abs=0.003)
    assert White(mean=2, variance=9).upper_quantiles(SHARES) == pytest.approx(
        scipy.stats.norm(2, 3).isf(SHARES)
    )
