"""The mean, the trend and the forecast."""

import json

import numpy as np
import pytest
import scipy
from helpers import at_least, plain_fgn_matrix
from hypothesis import given, settings
from hypothesis import strategies as st
from processes import HELD_OUT, MEANS, NOT_STATIONARY, TUNING, dated, fgn, price, traffic, with_gaps

import lrdviz
from lrdviz.assessment.outlook import kriging

PROCESSES = TUNING | HELD_OUT
COUNT = 40


def covers(found, truth):
    return found is not None and found.interval[0] <= truth <= found.interval[1]


def plain_quantiles(means, target, with_trend):
    """Universal kriging from fGn's matrix for each H below 1, mixed by solving for each quantile.

    `target` is "level", "slope", or how many blocks lie ahead.
    """
    count = means.size
    ahead = target if isinstance(target, int) else 1
    design = np.vander(np.arange(count + ahead), 1 + with_trend, increasing=True)
    past, freedom, parts = design[:count], count - 1 - with_trend, []
    for hurst in kriging._HURSTS[kriging._STEADY]:
        matrix = plain_fgn_matrix(hurst, count + ahead)
        precision = np.linalg.inv(matrix[:count, :count])
        information = past.T @ precision @ past
        fitted = np.linalg.solve(information, past.T @ precision @ means)
        residuals = means - past @ fitted
        variance = residuals @ precision @ residuals / freedom
        if isinstance(target, int):
            cross, own, row = (
                matrix[count:, :count].mean(0),
                matrix[count:, count:].mean(),
                design[count:].mean(0),
            )
        else:
            cross, own, row = np.zeros(count), 0, np.eye(1 + with_trend)[-1]
        left = row - cross @ precision @ past
        share = own - cross @ precision @ cross + left @ np.linalg.solve(information, left)
        weight = np.sqrt(np.linalg.det(precision) / np.linalg.det(information)) * variance ** (-freedom / 2)
        parts.append((weight, row @ fitted + cross @ precision @ residuals, np.sqrt(variance * share)))
    weights, centres, scales = np.transpose(parts)

    def excess(value, share):
        return np.average(scipy.stats.t.cdf(value, freedom, centres, scales), weights=weights) - share

    low, high = (scipy.optimize.brentq(excess, -50, 50, (share,)) for share in (0.025, 0.975))
    return np.array([low, np.average(centres, weights=weights), high])


def test_the_calculation_against_plain_kriging():
    means = fgn(1, 60, 0.3)  # so rough that no H above 1 has any weight
    blocks = kriging.BlockMeans.of(np.repeat(means, 5), 5)
    pairs = [
        (blocks.level(), plain_quantiles(means, "level", False)),
        (5 * blocks.slope(), plain_quantiles(means, "slope", True)),
        (blocks.mean_between(0, 15, False), plain_quantiles(means, 3, False)),
        (blocks.mean_between(0, 15, True), plain_quantiles(means, 3, True)),
    ]
    for found, plain in pairs:
        assert found == pytest.approx(plain, abs=0.01 * np.ptp(plain))  # Each t is a few dozen points.


def test_the_usual_figures_are_the_textbook_ones():
    x = with_gaps(np.random.default_rng(2), fgn(2, 1000))
    places = np.flatnonzero(~np.isnan(x))
    answer, fit, known = (
        lrdviz.assess(x),
        scipy.stats.linregress(places / np.ptp(places), x[places]),
        x[places],
    )
    error = scipy.stats.sem(known)
    assert answer.mean.usual_interval == pytest.approx(
        scipy.stats.norm.interval(0.95, known.mean(), error), 1e-3
    )
    assert answer.trend.usual_interval == pytest.approx(
        scipy.stats.norm.interval(0.95, fit.slope, fit.stderr), 1e-3
    )
    assert np.ptp(answer.ahead(known.size).usual_interval) == pytest.approx(2 * 1.96 * error * 2**0.5, 1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("name", [each for each in PROCESSES if each not in NOT_STATIONARY])
def test_all_three_cover(name):
    rng, hits = np.random.default_rng(100), []
    for _ in range(COUNT):
        past, future = np.split(1.0 * PROCESSES[name][1](rng, 720), [640])
        answer = lrdviz.assess(past)
        forecasts = (covers(answer.ahead(length), future[:length].mean()) for length in (1, 80))
        hits.append([covers(answer.mean, MEANS.get(name, 0)), covers(answer.trend, 0), *forecasts])
    assert np.sum(hits, axis=0).min() >= at_least(0.88, COUNT)


def test_a_real_trend_is_found_and_a_false_one_is_not():
    traces = lrdviz.Circulant(hurst=0.8).sample(4096, rng=101, count=COUNT)
    flat, rising = ([lrdviz.assess(x + np.linspace(0, rise, 4096)).trend for x in traces] for rise in (0, 2))
    assert sum(each.interval[0] > 0 for each in rising) >= at_least(0.85, COUNT)
    assert sum(covers(each, 2) for each in rising) >= at_least(0.93, COUNT)
    assert sum(covers(each, 0) for each in flat) >= at_least(0.93, COUNT)
    assert sum(np.prod(each.usual_interval) > 0 for each in flat) >= at_least(0.7, COUNT)


def test_a_clear_trend_is_carried_on():
    x = np.random.default_rng(102).standard_normal(4096) + np.linspace(0, 8, 4096)
    ahead = lrdviz.assess(x).ahead(2048)
    assert covers(ahead, 10) and np.ptp(ahead.interval) < 0.5


@pytest.mark.slow
@pytest.mark.parametrize("blocks", [False, True])
def test_they_cover_across_gaps(blocks):
    rng, hits = np.random.default_rng(103), []
    for _ in range(COUNT):
        past, future = np.split(fgn(rng, 1152) + np.linspace(0, 1.125, 1152), [1024])
        past[1:-1] = with_gaps(rng, past, blocks)[1:-1]
        answer = lrdviz.assess(past)
        hits.append([covers(answer.trend, 1), covers(answer.ahead(128), future.mean())])
    assert np.sum(hits, axis=0).min() >= at_least(0.88, COUNT)


def test_a_part_of_a_cycle_moves_neither_the_mean_nor_the_trend():
    wave = 5 * np.sin(2 * np.pi * np.arange(2500) / 1000)
    answer = lrdviz.assess(10 + wave + np.random.default_rng(104).standard_normal(2500), period=1000)
    assert answer.mean.usual_value > 10.5 and answer.mean.value == pytest.approx(10, abs=0.08)  # 4 s.e.
    assert covers(answer.mean, 10) and covers(answer.trend, 0)
    assert answer.ahead(500).value == pytest.approx(10 - 10 / np.pi, abs=0.3)  # the trough comes next


@pytest.mark.slow
def test_the_forecast_follows_the_day_and_the_week():
    rng, hits, errors = np.random.default_rng(105), 0, []
    for _ in range(COUNT):
        series = traffic(rng, 0.7, 6, 24)
        ahead, truth = lrdviz.assess(series[:-6]).ahead("6 h"), series[-6:].mean()
        hits += covers(ahead, truth)
        errors.append([ahead.value - truth, ahead.usual_value - truth])
    ours, usual = np.abs(errors).mean(axis=0)
    assert hits >= at_least(0.88, COUNT) and ours < usual / 2


def test_a_path_has_no_mean_and_a_price_is_forecast_in_proportion():
    x = price(np.random.default_rng(106), 4096)
    answer = lrdviz.assess(x)
    assert answer.mean is None and answer.as_dict()["mean"] is None and "no steady mean" in str(answer)
    low, high = answer.ahead(1).interval
    assert 0.02 < np.log(high / low) < 0.3 and low < x[-1] < high  # A day's returns have σ near 0.02.


def test_counts_get_no_interval_below_zero_nor_an_empty_one_after_a_lull():
    x = np.append(np.random.default_rng(107).poisson(0.2, 1000), np.zeros(100))
    low, high = lrdviz.assess(x).ahead(1).interval
    assert low == 0 and high > 0.3


def test_the_nile_shows_no_trend_and_the_warming_does(real_data):
    nile, warming = (
        lrdviz.assess(lrdviz.read_trace(real_data / f"{each}.csv")) for each in ("nile_minima", "gistemp")
    )
    assert nile.mean.value == pytest.approx(761207 / 663) and np.ptp(nile.mean.interval) > 300
    assert covers(nile.trend, 0) and nile.trend.usual_interval[0] > 0 and warming.trend.interval[0] > 0


def test_nothing_is_computed_until_it_is_asked_for(monkeypatch):
    monkeypatch.setattr(kriging.BlockMeans, "of", None)
    answer = lrdviz.assess(fgn(1, 1000))
    with pytest.raises(TypeError):
        answer.ahead(5)


@pytest.mark.parametrize(
    ("length", "message"),
    [
        (0, "above 0"),
        (0.2, "between 1 sample"),
        (10**12, "10 times the record"),
        ("1 d", "no known unit"),
        ("x", "'x'"),
    ],
)
def test_a_bad_length_is_refused(length, message):
    with pytest.raises(ValueError, match=message):
        lrdviz.assess(fgn(1, 200)).ahead(length)


@settings(max_examples=15)
@given(
    seed=st.integers(0, 99),
    size=st.integers(64, 700),
    scale=st.sampled_from([1e-60, 3, 1e60]),
    offset=st.sampled_from([0, -1e6]),
)
def test_they_are_in_the_datas_own_units(seed, size, scale, offset):
    x = fgn(seed, size)
    plain, moved = lrdviz.assess(x), lrdviz.assess(dated(scale * (x + offset)))
    assert np.divide(moved.trend.interval, scale) == pytest.approx(plain.trend.interval, abs=1e-6)
    assert np.divide(moved.ahead("1 d").interval, scale) - offset == pytest.approx(
        plain.ahead(24).interval, abs=1e-6
    )
    assert moved.trend.cells()[1].count(" to ") == 1 and json.dumps(moved.as_dict(), allow_nan=False)
