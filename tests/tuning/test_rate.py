"""The tuner's advice for a rate, followed on fresh traces and measured with the textbooks' estimators."""

import json

import numpy as np
import pytest
import textbook
from hypothesis import given, settings
from hypothesis import strategies as st

import lrdviz
from lrdviz import tune
from lrdviz.tuning.curves import errors_within
from lrdviz.tuning.options import TimeScales

ESTIMATORS = {"local_whittle": textbook.local_whittle, "dfa": textbook.dfa, "whittle": textbook.whittle}
slow = pytest.mark.slow


def mean_and_error(values):
    return np.mean(values), np.std(values, ddof=1) / np.sqrt(len(values))


def log_buffers(model, size, count, rng):
    return mean_and_error([np.log(textbook.buffer(model.sample(size, rng))) for _ in range(count)])


def holds_its_predictions(setting, traces):
    """Returns each estimator's mean reading and the standard error of that."""
    found = {}
    for name, estimator in ESTIMATORS.items():
        readings = np.array([estimator(x) for x in traces[: 12 if name == "whittle" else None]])
        found[name], predicted = mean_and_error(readings), setting.readings[name]
        if predicted.bound == "or more":
            assert found[name][0] > predicted.hurst - 0.01
            continue
        assert abs(found[name][0] - predicted.hurst) < predicted.margin
        within = np.mean(np.abs(readings - predicted.hurst) < predicted.margin)
        assert within >= 0.95 - 3.5 * np.sqrt(0.05 * 0.95 / readings.size)
    return found


@pytest.mark.parametrize("hurst", [0.55, pytest.param(0.7, marks=slow), pytest.param(0.8, marks=slow), 0.95])
@pytest.mark.parametrize(
    ("longest", "count"),
    [(1000, 300), pytest.param(30_000, 40, marks=slow), pytest.param(10**6, 6, marks=slow)],
)
def test_others_measure_the_target(hurst, longest, count):
    tuning = tune(hurst, longest=longest)
    assert not tuning.warnings
    single, matched = (
        holds_its_predictions(each, each.model.sample(tuning.predictor.size, rng=3, count=count))
        for each in tuning.settings
    )
    assert abs(single["local_whittle"][0] - hurst) < 0.03 and abs(single["dfa"][0] - hurst) < 0.03
    assert all(abs(mean - hurst) < 0.01 + 2 * error for mean, error in matched.values())


@pytest.mark.parametrize("hurst", [0.55, 0.7, 0.8, 0.95])
def test_a_far_longer_trace_reads_right_within_the_needs_scales(hurst):
    for setting, tolerance in zip(tune(hurst, longest=1000).settings, (0.03, 0.01), strict=True):
        x = setting.model.sample(2**20, rng=4)
        assert textbook.dfa(x, fewest_blocks=1024) == pytest.approx(hurst, abs=tolerance)


@slow
@pytest.mark.parametrize("hurst", [0.55, 0.7, 0.8, 0.9, 0.95])
@pytest.mark.parametrize(("longest", "count"), [(1000, 1000), (20_000, 500)])
def test_the_buffers_are_as_predicted_and_the_matched_one_is_fgns(hurst, longest, count):
    tuning, rng = tune(hurst, longest=longest), np.random.default_rng(5)
    exact, _ = log_buffers(lrdviz.Circulant(hurst=hurst), tuning.predictor.size, count, rng)
    for setting, record in zip(tuning.settings, tuning.as_dict(check=False)["answers"].values(), strict=True):
        ratio = np.exp(log_buffers(setting.model, tuning.predictor.size, count, rng)[0] - exact)
        assert abs(ratio - record["buffer_over_fgn"]["ratio"]) < record["buffer_over_fgn"]["margin"]
    assert abs(ratio - 1) < 0.15


@pytest.mark.slow
@pytest.mark.parametrize("fade", ["cubic", "quintic"])
def test_smooth_knots_are_tuned_too(fade):
    for setting in tune(0.8, longest=4096, fade=fade).settings:
        assert setting.model.fade == fade
        found = holds_its_predictions(setting, setting.model.sample(4096, rng=6, count=100))
        assert found["local_whittle"][0] == pytest.approx(0.8, abs=0.03)


def test_assess_reads_the_target():
    for setting in tune(0.9, interval="10ms", longest="10min").settings:
        readings = [lrdviz.assess(x).hurst for x in setting.model.sample(60_000, rng=7, count=4)]
        assert np.mean(readings) == pytest.approx(0.9, abs=0.03)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("hurst", "octaves", "criterion", "persistence"),
    [(0.7, 6, "variance_time", 1.2925), (0.7, 6, "whittle", 1.4395), (0.95, 17, "variance_time", 0.9261)],
)
def test_named_octaves_keep_their_persistence_and_get_a_true_warning(hurst, octaves, criterion, persistence):
    tuning = tune(hurst, octaves=octaves, criterion=criterion)
    assert tuning.model.persistence == pytest.approx(persistence, abs=1e-4)
    found = holds_its_predictions(tuning.single, tuning.model.sample(tuning.predictor.size, rng=8, count=20))
    assert abs(found["local_whittle"][0] - hurst) > 0.03
    assert "Others will read another H: local Whittle" in tuning.warnings[0]


def test_the_advice_is_of_the_setting_in_the_headline_and_names_its_fault():
    rough, smooth = tune(0.55, longest=10**6), tune(0.9, longest=60_000)
    assert rough.advice.startswith("Use this persistence, unless") and rough.recommended is rough.matched
    assert f"Whittle reads {textbook.whittle(rough.model.sample(10**6, rng=9)):.2f}" in rough.advice
    assert rough.advice.endswith("ask for matched octaves.")
    assert smooth.advice == "Use this persistence: the noise then measures as fGn does."
    assert textbook.whittle(smooth.model.sample(10**6, rng=9)) == pytest.approx(0.9, abs=0.01)


@pytest.mark.parametrize("library", ["lrdviz", "fastnoiselite"])
@pytest.mark.parametrize("matched", [False, True])
@pytest.mark.parametrize("hurst", [0.6, 0.9])
def test_the_headline_the_advice_and_the_code_agree_and_the_code_makes_traffic(hurst, matched, library):
    tuning, made = tune(hurst, longest=20_000, matched=matched, library=library), {}
    shown = next(iter(tuning.headline().values()))
    assert (shown == "matched") == tuning.advice.startswith("Use these matched octaves") == matched
    assert matched or f"{float(shown):g}" in tuning.code()
    assert ("matched(" in tuning.code() or "enumerate([" in tuning.code()) == matched
    exec(tuning.code(), made)
    traffic = made["traffic"]
    assert traffic.size == 20_000 and traffic.min() > 0 and traffic.mean() == pytest.approx(100, abs=15)
    assert textbook.local_whittle(traffic) == pytest.approx(hurst, abs=0.07)  # three standard errors


def test_a_gain_is_read_backwards():
    tuning = tune(gain=1.2, octaves=15, lacunarity=2)
    found = holds_its_predictions(tuning.single, tuning.model.sample(tuning.predictor.size, rng=10, count=40))
    assert tuning.hurst == pytest.approx(found["local_whittle"][0], abs=0.015)
    assert "read it as a height" in tune(gain=0.5, octaves=8).warnings[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"criterion": "whittle"},
        {"criterion": "asymptotic", "octaves": 20},
        {"matched": True},
        {"longest": 5000, "fade": "cubic"},
        {"longest": 5000, "matched": True},
    ],
)
def test_the_tuners_check_and_its_python(options):
    tuning, made = tune(0.75, **options), {}
    for check in tuning.checks.values():
        assert abs(check.mean - check.expected) < 4 * check.deviation / np.sqrt(check.traces) + 0.002
    exec(tuning.python(), made)
    assert made["model"].sample(100, rng=1) == pytest.approx(tuning.model.sample(100, rng=1), abs=1e-4)


@pytest.mark.parametrize("matched", [False, True])
def test_the_variance_time_error_is_one_that_its_traces_have(matched):
    tuning = tune(0.75, matched=matched, longest="2.56 s", interval="10 ms")
    scales, errors = errors_within(tuning.model, 0.75, 256)
    matrix = tuning.model.covariance_matrix(256)
    variances = np.array([matrix[:scale, :scale].mean() for scale in scales.astype(int)])
    assert scales[-1] == 256 and variances / scales**-0.5 - 1 == pytest.approx(errors, abs=1e-3)


def test_each_check_is_named_by_its_own_measure():
    single, matched = tune(0.75, criterion="whittle").check_sentence().split(" and ")
    assert "Whittle reads" in single and matched.startswith("variance-time over blocks")


def test_a_need_from_a_trace_and_bad_ones():
    x = lrdviz.Circulant(hurst=0.7).sample(20_000, rng=1)
    tuning = tune(like=x)
    assert (tuning.hurst, tuning.predictor.size) == (pytest.approx(0.7, abs=0.02), 20_000)
    assert TimeScales.of(600, 1e-5).longest == TimeScales.of("10 min", "10 µs").longest == 6 * 10**7
    with pytest.raises(ValueError, match="outside that"):
        tune(like=x.cumsum())
    for longest, interval in (("1 ms", "1 s"), ("1 h", None), ("1 h", "soon"), (np.nan, None), (5, -1)):
        with pytest.raises(ValueError, match=r"longest time scale|sample interval"):
            TimeScales.of(longest, interval)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "Give a target H"),
        ({"hurst": 0.3}, "tune it as a height"),
        ({"hurst": 1.2, "longest": 5000}, "a rate spans 0.5 to 0.99"),
        ({"hurst": "0.7"}, "must be a number"),
        ({"hurst": 0.01, "height": True}, "from 0.05 to 1"),
        ({"hurst": 0.7, "longest": 5000, "octaves": 8}, "the octaves, not both"),
        ({"hurst": 0.7, "interval": "1 ms"}, "Give the longest time scale"),
        ({"hurst": 0.7, "noise": "simplex"}, "Simplex noise is tuned only as a height"),
        ({"hurst": 0.7, "library": "godot"}, "Godot is tuned only as a height"),
        (
            {"hurst": 0.7, "height": True, "library": "blender", "noise": "opensimplex2"},
            "no opensimplex2 noise",
        ),
        ({"hurst": 0.7, "height": True, "library": "blender", "octaves": 17}, "Detail stops at 15"),
        ({"hurst": 0.7, "height": True, "library": "godot", "fade": "cubic"}, "A fade goes with"),
        ({"hurst": 0.7, "library": "noise", "noise": "value"}, "no value noise"),
        ({"hurst": 0.7, "library": "libnoise"}, "must be one of"),
        ({"hurst": 0.7, "lacunarity": 2.5}, "choose a library"),
        ({"hurst": 0.7, "height": True, "longest": 5000}, "go with a rate"),
        ({"hurst": 0.5, "height": True, "octaves": 1}, "Add octaves"),
        ({"gain": 0.5}, "number of octaves"),
        ({"gain": 0.5, "octaves": 5, "library": "noise"}, "depends on the cell"),
    ],
)
def test_a_refusal_names_its_cause(options, message):
    with pytest.raises(ValueError, match=message):
        tune(**options)


def maybe(strategy):
    return st.none() | strategy


@settings(max_examples=150)
@given(
    target=st.one_of(
        st.tuples(st.just("hurst"), st.floats(0.05, 1)), st.tuples(st.just("gain"), st.floats(0.01, 100))
    ),
    height=st.booleans(),
    longest=maybe(st.sampled_from([2, 3000, 10**7, 2**48])),
    library=maybe(st.sampled_from(["lrdviz", "fastnoiselite", "noise", "godot", "blender"])),
    octaves=maybe(st.integers(1, 40)),
    lacunarity=maybe(st.sampled_from([1.25, 2, 2.17, 3, 32])),
    cell=maybe(st.sampled_from([2, 3.3, 100, 256, 2**20, 2**40])),
)
def test_any_request_is_answered_in_finite_numbers_or_refused(target, **options):
    try:
        tuning = tune(**dict([target]), **options)
    except ValueError as error:
        assert str(error).endswith("."), "NumPy or SciPy refused it, and named no cause"
    else:
        assert json.loads(json.dumps(tuning.as_dict(check=False), allow_nan=False))["octaves"] <= 40
