"""What the sentence under the reading says holds on fresh samples."""

import re

import numpy as np
import pytest
import scipy.stats

import lrdviz
from lrdviz.dashboard.pages import new_state, offscreen_page
from lrdviz.exploration import conclusion
from lrdviz.exploration.trace_analysis import Theory, TraceAnalysis

SIZE, COUNT = 1024, 400


def said_of(model, size=SIZE, seed=1):
    state = new_state()
    state.load(lrdviz.Settings(model, size, seed))
    return [each.text for each in offscreen_page(state).frame_ahead().words["verdict"]]


def mean_power(model, seed):
    rng = np.random.default_rng(seed)
    return np.mean(np.abs(np.fft.rfft([model.sample(SIZE, rng) for _ in range(COUNT)])[:, 1:]) ** 2, axis=0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "opening"),
    [
        (lrdviz.Circulant(hurst=0.3), "This generator is exact, so the gap from the target is chance"),
        (lrdviz.Hosking(), "This generator is exact, so"),
        (lrdviz.RMD(hurst=0.5, m=0, n=1), "This generator is exact, so"),
        (lrdviz.RMD(hurst=0.9, m=4, n=3), "This generator's power is within"),
        (lrdviz.SRA(hurst=0.5), "This generator has a fault that the reading misses"),
        (lrdviz.Circulant(covariance="arfima"), "This covariance is not fGn's"),
        (
            lrdviz.Circulant(covariance="asymptotic", hurst=0.75, short_memory=0.95, clip=True),
            "This generator has a fault:",
        ),
    ],
)
def test_the_kind_of_conclusion(model, opening):
    assert said_of(model)[0].startswith(opening)


@pytest.mark.parametrize("model", [lrdviz.RMD(hurst=0.9, m=0, n=1), lrdviz.SRA(hurst=0.9)])
def test_a_fault_is_at_the_scales_that_it_names(model):
    found = re.search(
        r"up to (\S+) times fGn's at scales 1 to (\d+) and down to \S+ at scales (\d+)", said_of(model)[0]
    )
    most, last, first = map(float, found.groups())
    ratios = mean_power(model, 1) / mean_power(lrdviz.Circulant(hurst=0.9), 2)
    scales = SIZE / 2 / np.arange(1, ratios.size + 1)
    assert ratios[scales < last].mean() > 1.05 and ratios[scales > first].mean() < 0.95
    assert np.convolve(ratios, np.ones(30) / 30, "valid").max() == pytest.approx(
        most, abs=0.05 + 3 * most * np.sqrt(2 / COUNT / 30)
    )


@pytest.mark.slow
@pytest.mark.parametrize("model", [lrdviz.SRA(hurst=0.8), lrdviz.Circulant(hurst=0.85, marginal="pareto")])
def test_fresh_samples_read_what_it_says_to_expect(model):
    expected = float(re.search(r"expect (\S+);", said_of(model)[0])[1])
    readings = [lrdviz.estimate(x, "whittle").hurst for x in model.sample(SIZE, rng=5, count=200)]
    assert abs(np.median(readings) - expected) < 0.5 * np.std(readings) < abs(model.hurst - expected)


@pytest.mark.slow
def test_the_opening_paretos_rare_value_is_named_with_odds_that_hold():
    model = lrdviz.Circulant(hurst=0.85, marginal="pareto", mean=1)
    remark = said_of(model, 2**16)[1]
    odds, value = map(
        float, re.search(r"fewer than 1 in (\d+) hold a value as large as its (\d+)", remark).groups()
    )
    assert value == round(model.sample(2**16, rng=1).max())
    shape = 1 + 2**0.5
    assert 2**16 * scipy.stats.pareto(shape, scale=1 - 1 / shape).sf(value) < 1 / odds
    assert said_of(model.replace(marginal="gaussian"), 2**16)[1] == ""


def test_few_samples_are_called_unusual():
    model = lrdviz.Circulant(hurst=0.85)
    theory, chance = Theory(model, SIZE), lrdviz.chance(model, SIZE)
    remarks = [
        conclusion.on_sample(TraceAnalysis.generated(theory, seed), chance, False) for seed in range(COUNT)
    ]
    assert 0 < np.mean([bool(each) for each in remarks]) < 0.1
