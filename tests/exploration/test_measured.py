"""A theory that is measured, and a declared one that is checked."""

import numpy as np
import pytest
import scipy.signal
from homework import claiming_fgn, midpoint, our_settings

import lrdviz
from lrdviz.exploration.measured.stages import TheoryStages, checked_theory
from lrdviz.exploration.trace_analysis import Theory
from lrdviz.generators import GENERATORS


def exact(size, rng, hurst=0.8, **more):
    return lrdviz.Circulant(hurst=hurst, **more).sample(size, rng)


@pytest.mark.slow
def test_the_terraces_sharpen_and_the_fault_is_named():
    ours = lrdviz.RMD(hurst=0.9, m=0, n=1)
    stages, errors = TheoryStages(Theory(lrdviz.from_function(midpoint), 1024)), []
    while stages.advance():
        errors.append(np.abs(stages.latest.theory.matrix(32) - ours.covariance_matrix(32)).max())
    assert errors[0] > errors[1] > errors[-1] and errors[-1] < 0.08
    seam, power = stages.latest.against_fgn
    assert "covariance varies along the trace (samples 15 and 16 have 0.4" in seam and "fGn has 0.74" in seam
    assert "times fGn's at scales 1 to" in power
    theory, known = stages.latest.theory, Theory(ours, 1024)
    error = 4 * np.sqrt(2 / stages.latest.traces)
    assert theory.curves.over(theory.variance).power == pytest.approx(known.curves.power, rel=error)
    assert theory.curves.acf == pytest.approx(known.curves.acf, abs=error)


def test_the_result_is_the_same_however_the_work_is_divided():
    model = lrdviz.from_function(exact)
    whole, pieces = (TheoryStages(Theory(model, 4096)) for _ in range(2))
    whole.advance()
    while not pieces.advance(seconds=0.002):
        pass
    assert np.array_equal(whole.latest.theory.autocovariance, pieces.latest.theory.autocovariance)


WRONG = {
    "covariance differs": lambda size, rng, hurst: rng.standard_normal(size),
    "samples 15 and 16": lambda size, rng, hurst: lrdviz.RMD(hurst=hurst, m=0, n=1).sample(size, rng),
    "its variance is 0.5": lambda size, rng, hurst: exact(size, rng, hurst, variance=0.5),
    "its variance is 4": lambda size, rng, hurst: 2 * exact(size, rng, hurst),
    "its mean is 2.": lambda size, rng, hurst: exact(size, rng, hurst) + 2.5,
    "its power is": lambda size, rng, hurst: exact(size, rng, hurst - 0.07),
}


@pytest.mark.parametrize("where", WRONG)
def test_a_wrong_declared_theory_is_caught_and_gives_way_to_the_measured_one(where):
    theory, evidence = checked_theory(claiming_fgn(WRONG[where])(hurst=0.8), 2048, rounds=2)
    assert where in " ".join(evidence.against_declared) and theory.is_measured


def test_so_is_a_start_from_rest():
    class FromRest(lrdviz.Generator):
        def unit_noise(self, size, rng):
            return scipy.signal.lfilter([0.6], [1, -0.8], rng.standard_normal(size))

        def unit_autocovariance(self, size):
            return 0.8 ** np.arange(size)

    (found,) = checked_theory(FromRest(), 1024, rounds=2)[1].against_declared
    assert "variance varies along the trace (sample 0 has 0.3" in found


def test_so_is_a_subclass_of_ours_that_bends_the_noise():
    class Signs(lrdviz.Circulant):
        def unit_noise(self, size, rng):
            return np.sign(super().unit_noise(size, rng))

    assert checked_theory(Signs(), 1024, rounds=2)[1].against_declared
    assert checked_theory(type(Signs)("Same", (lrdviz.Circulant,), {})(), 1024)[1] is None


@pytest.mark.parametrize("hurst", [0.1, 0.5, 0.8, 0.99])
def test_a_right_generator_is_accused_of_nothing(hurst):
    theory, evidence = checked_theory(claiming_fgn(exact)(hurst=hurst), 1024, rounds=2)
    assert not theory.is_measured and evidence.traces and not evidence.against_declared
    scaled = lrdviz.from_function(exact, hurst=hurst, mean=7, variance=1e-6)
    assert checked_theory(scaled, 1024, rounds=2)[1].against_fgn == []


@pytest.mark.parametrize("kind", GENERATORS.values())
def test_our_own_pass_the_check_as_they_open(kind):
    evidence = TheoryStages(Theory(kind(**kind.opening), 1024)).settle(rounds=1)
    assert evidence.traces and not evidence.against_declared


@pytest.mark.slow
def test_our_own_are_accused_in_at_most_one_setting_in_a_hundred():
    """The benchmark has more settings, and every round."""
    settings = our_settings(9, 512, seed=35, most_cost=3)
    accused = [each for each in settings if TheoryStages(Theory(each, 512)).settle(rounds=1).against_declared]
    assert len(accused) <= 1


def test_one_of_our_own_methods_as_a_function_is_measured_too():
    assert checked_theory(lrdviz.from_function(lrdviz.Circulant().sample), 256, rounds=1)[0].is_measured


def test_a_long_trace_has_its_declared_theory_checked_but_none_measured():
    assert checked_theory(claiming_fgn(exact)(), 2**19, rounds=1)[1].traces == 8
    with pytest.raises(ValueError, match="measured for at most 262,144 samples"):
        checked_theory(lrdviz.from_function(exact), 2**19)


@pytest.mark.slow
def test_its_bands_hold_nine_in_ten_of_its_samples():
    model = lrdviz.from_function(lambda size, rng: 100 + 5 * exact(size, rng))
    chance, count = lrdviz.chance(model, 1024), 400
    curves = np.array([chance.measure(model.sample(1024, seed))["variance_time"] for seed in range(count)])
    inside = (curves > chance.variance_time.low) & (curves < chance.variance_time.high)
    assert inside.mean(axis=0) == pytest.approx(0.9, abs=4 * np.sqrt(0.09 * (1 / count + 1 / chance.traces)))


@pytest.mark.slow
def test_the_scoreboard_calls_no_wrong_theory_exact(monkeypatch):
    kinds = {"white": claiming_fgn(WRONG["covariance differs"]), "sra": lrdviz.SRA}
    kinds["function"] = type(lrdviz.from_function(exact))
    monkeypatch.setattr("lrdviz.studies.contenders.GENERATORS", kinds)
    absent = lrdviz.scoreboard(size=256).attrs["absent"]
    assert "declared theory is wrong" in absent["Pasted"] and "declares no theory" in absent["exact"]
