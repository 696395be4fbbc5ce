import json

import numpy as np
import pandas as pd
import pytest
import scipy
from helpers import at_least, plain_fgn_matrix
from hypothesis import given, settings
from hypothesis import strategies as st
from processes import HELD_OUT, TUNING, ar, fgn, garch, many_shifts, with_gaps

import lrdviz
from lrdviz.assessment.averaging import families
from lrdviz.assessment.averaging.spectrum import cosine_bands
from lrdviz.plots.measuring.estimates import fit_chart

COUNT = 30


@pytest.mark.slow
@pytest.mark.parametrize("name", TUNING)
def test_coverage_and_false_alarms(name):
    (hurst, make), rng = TUNING[name], np.random.default_rng(77)
    for size, coverage, alarms in ((512, 0.85, 0.13), (4096, 0.83, 0.08)):
        answers = [lrdviz.assess(make(rng, size)) for _ in range(COUNT)]
        assert sum(each.interval[0] <= hurst <= each.interval[1] for each in answers) >= at_least(
            coverage, COUNT
        )
        if hurst <= 0.5:
            assert sum(each.verdict != "yes" for each in answers) >= at_least(1 - alarms, COUNT)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("size", "width", "power"), [(512, 0.5, 0.65), (4096, 0.12, 0.95), (32768, 0.03, 0.99)]
)
def test_width_and_power(size, width, power):
    rng = np.random.default_rng(78)
    assert sum(np.ptp(lrdviz.assess(fgn(rng, size)).interval) <= width for _ in range(COUNT)) >= at_least(
        0.5, COUNT
    )
    assert sum(lrdviz.assess(fgn(rng, size, 0.7)).verdict == "yes" for _ in range(COUNT)) >= at_least(
        power, COUNT
    )


def test_the_closed_forms_against_a_plain_sum_over_each_grid():
    size, bands = 256, cosine_bands(256)
    logs, weights = bands.logs(ar(np.random.default_rng(1), size, 0.5)), 1 / (bands.variances + 1e-4)
    corners = families._log_grid(4 * np.pi / size, 20, 2 / np.sqrt(size))[:, None]
    poles = -np.log(corners**2 * np.cos(bands.angles / 2) ** 2 + np.sin(bands.angles / 2) ** 2)
    low, high = np.triu_indices(len(poles), 1)
    found = families.families(size, tuple(bands.variances)).evidence(logs, 1.3)
    slow, zero, fast = families._triples(corners[:, 0])
    variants = {"pole": poles, "zero": -poles, "pole then zero": poles[low] - poles[high]}
    for name, shapes in (variants | {"two poles": poles[slow] - poles[zero] + poles[fast]}).items():
        plain = []
        for hurst in families.HURSTS[60:200:20]:
            errors = logs - shapes - (1 - 2 * hurst) * np.log(2 * np.sin(bands.angles / 2))
            errors -= np.average(errors, axis=1, weights=weights)[:, None]
            plain.append(np.log(np.mean(np.exp(-(errors**2 @ weights) / 2.6))))
        assert found[name][60:200:20] == pytest.approx(plain, abs=0.25)  # each best H is rounded to a cell


@pytest.mark.parametrize("hurst", [0.02, 0.1, 0.3])
def test_the_leakage_against_the_exact_power_of_each_cosine(hurst):
    size, orders = 1024, np.arange(4, 40)
    cosines = scipy.fft.dct(np.eye(size), norm="ortho", axis=0)[orders]
    exact = np.einsum("ka,ka->k", cosines @ plain_fgn_matrix(hurst, size), cosines)
    hursts, angles = np.array([hurst]), np.pi * orders / size
    shape = np.exp(families._fgn_logs(hursts, angles)) + families.leakage(hursts, angles, size)
    unit = 4 * np.sin(np.pi * hurst) * scipy.special.gamma(2 * hurst + 1) / (2 * np.pi) ** (2 * hurst + 1)
    assert unit * shape[0] == pytest.approx(exact, rel=0.03)


def distances(answers, hurst):
    """How far each interval lies from the truth."""
    return np.array([max(each.interval[0] - hurst, hurst - each.interval[1], 0) for each in answers])


def test_a_dip_at_the_lowest_frequencies_does_not_make_it_sure_of_a_low_h():
    """The first and the last dip in one band. The second is low in three, which still leaves it short."""
    answers = [lrdviz.assess(fgn(seed, 1024, 0.9)) for seed in (303, 710, 806)]
    assert all(
        each.verdict == "cannot tell" and "trong memory from 1 to" in each.headline for each in answers
    )
    apart = distances(answers, 0.9)
    assert apart[0] == apart[2] == 0 and apart[1] < 0.3


@pytest.mark.slow
@pytest.mark.parametrize("size", [640, 4096])
def test_a_sum_of_two_short_memories_is_seldom_sure_and_far_off(size):
    rng, make = np.random.default_rng(80), HELD_OUT["AR(0.5) + AR(0.95)"][1]
    apart = distances([lrdviz.assess(make(rng, size)) for _ in range(100)], 0.5)
    assert np.sum(apart <= 0.3) >= at_least(0.98, 100)
    assert np.sum(apart == 0) >= at_least(0.55 if size == 640 else 0.88, 100)


def test_a_very_low_h_is_read_as_one():
    hursts = [lrdviz.assess(x).hurst for x in lrdviz.Circulant(hurst=0.02).sample(1024, rng=81, count=COUNT)]
    assert np.sum(np.array(hursts) < 0.1) >= at_least(0.97, COUNT)


@pytest.mark.slow
def test_rare_events_are_covered_in_a_long_record():
    rng, make = np.random.default_rng(82), HELD_OUT["rare events"][1]
    apart = distances([lrdviz.assess(make(rng, 32768)) for _ in range(COUNT)], 0.8)
    assert np.sum(apart == 0) >= at_least(0.9, COUNT)


@pytest.mark.slow
def test_under_many_shifts_h_is_that_of_the_memory_between_them():
    rng = np.random.default_rng(83)
    hursts = np.array([lrdviz.assess(many_shifts(rng, 4096)).hurst for _ in range(100)])
    assert np.sum(np.abs(hursts - 0.7) < 0.1) >= at_least(0.98, 100)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["fGn 0.8", "fBm(0.7)"])
@pytest.mark.parametrize("blocks", [False, True])
def test_gaps_leave_h_where_it_was_and_widen_the_interval(name, blocks):
    rng, moves, widths = np.random.default_rng(79), [], []
    for _ in range(10):
        x = TUNING[name][1](rng, 4096)
        whole, gapped = lrdviz.assess(x), lrdviz.assess(with_gaps(rng, x, blocks))
        moves.append(gapped.hurst - whole.hurst)
        widths.append(np.ptp(gapped.interval) / np.ptp(whole.interval))
    assert abs(np.mean(moves)) < 0.01 + 3 * scipy.stats.sem(moves)
    if name == "fGn 0.8":  # a path's neighbours nearly fix what is missing
        assert np.median(widths) > 1


def test_a_gap_is_the_same_in_an_array_a_series_and_a_file():
    x = with_gaps(np.random.default_rng(1), fgn(1, 1000))
    series = pd.Series(x, pd.date_range("2020-01-01", periods=1000, freq="5min"))
    forms = (
        series,
        series.dropna(),
        series.dropna()[::-1],
        series.dropna().sample(frac=1, random_state=1),
        series.astype("Float64"),
        pd.Series(x).dropna(),
        np.ma.masked_invalid(x),
        lrdviz.read_trace(series.dropna().to_csv().encode()),
    )
    assert [lrdviz.assess(form).hurst for form in forms] == pytest.approx(
        [lrdviz.assess(x).hurst] * len(forms)
    )
    assert "gaps" in lrdviz.estimate(series.dropna(), "whittle").findings


def test_the_answer_says_what_else_it_found():
    rng, time = np.random.default_rng(2), np.arange(4096)
    noise = rng.standard_normal(4096)
    cases = {
        "path": (noise.cumsum(), "random walk"),
        "cycle": (noise + np.sin(2 * np.pi * time / 24), "24 samples"),
        "shift": (noise + (time >= 3000), "near sample"),
        "outliers": (np.where(time == 77, 60, noise), "60 at sample 77"),
        "skew": (np.exp(noise / 2), "skewed"),
        "volatility": (garch(rng, 4096), "clusters"),
    }
    for name, (x, words) in cases.items():
        answer = lrdviz.assess(x)
        assert list(answer.findings) == [name] and words in str(answer).replace("\n", " ")
    assert lrdviz.assess(noise).verdict == "no"
    assert "sum of short memories" in lrdviz.assess(fgn(rng, 4096)).summary


def test_a_level_that_may_wander_is_never_called_no():
    rng = np.random.default_rng(3)
    answers = [lrdviz.assess(TUNING["five shifts"][1](rng, 2048)) for _ in range(10)]
    assert not [each for each in answers if each.verdict == "no" and each.interval[1] > 1.01]


def test_a_given_period_removes_a_cycle_that_repeats_too_seldom_to_be_found():
    rng, wave = np.random.default_rng(4), np.sin(2 * np.pi * np.arange(3000) / 1000)
    traces = [fgn(rng, 3000, 0.7) for _ in range(8)]
    moves = [lrdviz.assess(x + 2 * wave, period=1000).hurst - lrdviz.assess(x).hurst for x in traces]
    assert abs(np.median(moves)) < 0.01
    dated = pd.Series(traces[0] + 2 * wave, pd.date_range("2020-01-01", periods=3000, freq="3600ms"))
    assert (
        lrdviz.assess(dated, period="1 h").periods
        == lrdviz.assess(dated, period=pd.Timedelta("1h")).periods
        == [1000]
    )


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        ([1.0] * 100, {}, "constant"),
        ([np.nan] * 100, {}, "too short"),
        ([1.0, np.inf] * 50, {}, "infinite"),
        ([1.0, 5.0, 2.0] * 100, {}, "only repeats itself"),
        (np.r_[fgn(1, 50), [np.nan] * 900, fgn(2, 50)], {}, "close_gaps"),
        (fgn(1, 100), {"period": 80}, "half of the series"),
        (fgn(1, 100), {"period": "1 d"}, "no known unit"),
        (fgn(1, 100), {"remedies": "smooth"}, "Choose from"),
    ],
)
def test_refusals(x, options, message):
    with pytest.raises(ValueError, match=message):
        lrdviz.assess(x, **options)


@pytest.mark.slow
@settings(max_examples=40)
@given(
    pattern=st.lists(st.sampled_from([0, 0, 1, -1, 1e6, np.nan]), min_size=2, max_size=90),
    hold=st.sampled_from([1, 2, 32]),
    size=st.sampled_from([64, 131, 1280]),
    path=st.booleans(),
)
def test_odd_series_get_an_answer_or_a_reason(pattern, hold, size, path):
    x = np.resize(np.repeat(pattern, hold), size).astype(float)
    x = np.nancumsum(x) + 0 * x if path else x
    for call in (lrdviz.assess, lrdviz.rolling):
        try:
            result = call(x)
        except ValueError as error:
            assert type(error) is ValueError and str(error).endswith(".")
        else:
            json.dumps(
                result.to_dict("list") if call is lrdviz.rolling else result.as_dict(), allow_nan=False
            )


@settings(max_examples=10)
@given(seed=st.integers(0, 99), scale=st.sampled_from([1e-60, -3, 1e60]), offset=st.sampled_from([0, 1e6]))
def test_the_unit_and_the_offset_do_not_matter(seed, scale, offset):
    x = fgn(seed, 512)
    assert lrdviz.assess(scale * (x + offset)).hurst == pytest.approx(lrdviz.assess(x).hurst, abs=1e-4)


def test_an_estimate_with_no_method_is_the_assessments():
    """Whittle's estimator reads 0.93 on this short memory."""
    x = scipy.signal.lfilter([1], [1, -0.6], np.random.default_rng(1).standard_normal(8192))
    x[100:110] = np.nan
    fit, answer = lrdviz.estimate(x), lrdviz.assess(x)
    assert (fit.hurst, fit.interval, fit.findings) == (answer.hurst, answer.interval, answer.findings)
    assert fit.interval[0] <= 0.5 <= fit.interval[1] and fit.hurst == pytest.approx(0.5, abs=0.1)
    assert json.loads(json.dumps(fit.as_dict()))["method"] == "assessment"
    assert np.array_equal(fit.points.y, answer.points.y) and fit_chart(fit).title == "Assessment fit"
    assert lrdviz.estimate(np.exp(x), remedies="log").hurst == pytest.approx(fit.hurst)
