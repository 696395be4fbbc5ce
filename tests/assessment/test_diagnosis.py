"""The answer and the warnings give one account, and its advice comes to an end."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from processes import HELD_OUT, TUNING, ar, counts, dated, fgn, pink, price, with_gaps

import lrdviz
from lrdviz.assessment.examples import EXAMPLES

PROCESSES = TUNING | HELD_OUT
TIME = np.arange(2000)
SPOILERS = {
    "cycle": lambda rng, x: x + 2 * np.sin(TIME / rng.uniform(1, 9)),
    "multiplying cycle": lambda rng, x: x * (1.2 + np.sin(TIME * np.pi / 12)),
    "shift": lambda rng, x: x + 2 * (rng.uniform(400, 1600) < TIME),
    "trend": lambda rng, x: x + TIME / 700,
    "skew": lambda rng, x: np.exp(x),
    "outliers": lambda rng, x: x + 30 * (rng.random(x.size) < 0.002),
    "sum": lambda rng, x: x.cumsum(),
    "differences": lambda rng, x: np.diff(x, prepend=x[0]),
    "zeros": lambda rng, x: np.maximum(x - np.quantile(x, 0.7), 0),
}


def followed(x):
    """The steps that are advised, one after another. Each must mend what it is for."""
    trace, steps = lrdviz.remedy(x), []
    while True:
        answer, fit = lrdviz.assess(trace), lrdviz.estimate(trace, "whittle")
        told = [name for name in answer.findings if name != "volatility"]
        assert told == [
            name for name in fit.findings if name not in ("bound", "misfit", "edge", "disagreement")
        ]
        assert len(answer.summary.split()) <= 60 and "lrdviz." not in " ".join([str(answer), *fit.warnings])
        assert answer.remedies == fit.remedies and len(answer.remedies) <= 1
        if not answer.remedies:
            return steps
        steps += answer.remedies
        (aim,) = (name for name, warning in fit.findings.items() if f"remedy {steps[-1]})" in warning)
        trace = lrdviz.remedy(trace, answer.remedies)
        assert len(steps) <= 3 and not trace.notes[-1].startswith("Found no")
        assert aim in ("path", "differenced") or aim not in lrdviz.estimate(trace, "whittle").findings


@pytest.mark.slow
@settings(max_examples=80)
@given(
    name=st.sampled_from(list(PROCESSES)),
    faults=st.lists(st.sampled_from(list(SPOILERS)), max_size=3, unique=True),
    form=st.sampled_from(["array", "dated", "gaps"]),
    seed=st.integers(0, 999),
)
def test_the_advice_ends_and_never_turns_back(name, faults, form, seed):
    rng = np.random.default_rng(seed)
    x = 1.0 * PROCESSES[name][1](rng, TIME.size)
    for fault in faults:
        x = SPOILERS[fault](rng, (x - x.mean()) / x.std())
    steps = set(followed({"array": x, "dated": dated(x), "gaps": with_gaps(rng, x)}[form]))
    assert not ("cumulative_sum" in steps and steps & {"differences", "log_returns"})


@pytest.mark.slow
def test_it_ends_on_every_public_and_reference_file(real_data):
    options = {"AirQualityUCI.csv": {"column": "T"}}
    paths = [*real_data.iterdir(), *(real_data.parent / "cases" / "answers").glob("*.csv")]
    for path in (each for each in paths if each.suffix not in (".md", ".pcap")):
        assert len(followed(lrdviz.read_trace(path, **options.get(path.name, {})))) <= 3, path.name


def test_a_path_under_noise_is_not_sent_round_in_a_circle():
    rng = np.random.default_rng(1)
    for _ in range(5):
        slow = pink(rng, 12_000)
        x = rng.standard_normal(12_000) + 0.3 * slow / slow.std()
        assert "differences" not in followed(x)


def test_a_path_leads_with_what_its_steps_show():
    rng = np.random.default_rng(2)
    cases = {
        "log returns show no sign of memory": price(rng, 4096),
        "steps show strong memory": 1e6 + fgn(rng, 4096).cumsum(),
    }
    for words, x in cases.items():
        answer = lrdviz.assess(x)
        steps = lrdviz.assess(x, remedies=answer.remedies)
        assert answer.headline.startswith(f"A path, whose {words}") and "price" not in str(answer)
        assert answer.headline.endswith(steps.headline.partition(": ")[2])


def test_a_load_that_triples_is_a_shift_and_no_path():
    rng = np.random.default_rng(3)
    found = [lrdviz.assess(counts(rng, 2**15, 5, growth=3)).findings for _ in range(8)]
    assert all("shift" in each and "path" not in each for each in found)


def test_a_wide_interval_gets_no_point_value():
    wide, narrow = lrdviz.assess(fgn(1, 200)), lrdviz.assess(fgn(1, 8192))
    assert "H lies between {:.2f} and {:.2f}".format(*wide.interval) in wide.explanation
    assert "H =" not in wide.explanation and f"H = {narrow.hurst:.2f}" in narrow.explanation


def test_a_spike_is_set_beside_its_neighbours():
    x = 300 * np.sin(TIME / 2000) + fgn(1, 2000, 0.5).cumsum() / 10
    x[1500] = x.mean()
    neighbours = np.median(x[[1498, 1499, 1501, 1502]])
    assert (
        f"sample 1,500, where its neighbours are near {neighbours:.0f}"
        in lrdviz.assess(x).findings["outliers"]
    )


def test_the_furthest_outlier_is_the_furthest_in_the_file_though_it_lies_on_a_cycles_peak():
    x = np.exp(fgn(1, 2000, 0.6) / 4) * np.where(TIME % 12 == 0, 10, 1)
    x[[601, 1200]] = 3000, 5000
    findings = lrdviz.assess(x).findings
    assert "cycle" in findings and "The furthest is 5,000 at sample 1,200" in findings["outliers"]


@pytest.mark.parametrize("rest", [0, -40])
def test_a_series_that_mostly_rests_at_one_value_is_no_path(rest):
    rng = np.random.default_rng(5)
    for x in (ar(rng, 2000, 0.995) for _ in range(8)):
        answer = lrdviz.assess(rest + np.maximum(x - np.quantile(x, 0.82), 0))
        assert "path" not in answer.findings and answer.mean.value > rest


def test_a_counter_that_starts_late_is_still_a_path():
    counter = np.cumsum(np.random.default_rng(5).poisson(5, 2000) * (TIME > 1200))
    assert "path" in lrdviz.assess(counter).findings


@pytest.mark.parametrize("name", ["air (°C)", "Temp_F", "tmax", "water temperature", "level dBm"])
def test_a_scale_with_an_arbitrary_zero_is_never_told_to_take_logs(name):
    path, skewed = price(np.random.default_rng(6), 4096), np.exp(fgn(6, 4096))
    advice = [
        lrdviz.assess(pd.Series(x, name=each)).remedies for each in (name, "attempts") for x in (path, skewed)
    ]
    assert advice == [["differences"], ["normal_scores"], ["log_returns"], ["log"]]


def test_the_sea_takes_differences_even_without_its_name():
    assert lrdviz.assess(EXAMPLES["sea"].make().with_gaps()).remedies == ["differences"]


@pytest.mark.parametrize("hurst", [1.4, 1.7])
def test_the_way_to_read_above_1_does(hurst):
    path = fgn(1, 4096, hurst - 1).cumsum()
    method = lrdviz.estimate(path, "whittle").findings["bound"].split()[-1].rstrip(".")
    assert lrdviz.estimate(path, method).hurst == pytest.approx(hurst, abs=0.1)  # 3 s.e.
