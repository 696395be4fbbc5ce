"""The headline says what was measured, and no sentence contradicts its own figures."""

import re

import numpy as np
import pytest
from helpers import at_least
from hypothesis import given, settings
from hypothesis import strategies as st
from processes import HELD_OUT, TUNING, ar, fgn

import lrdviz

PROCESSES = TUNING | HELD_OUT
COUNT = 20
READING = r"H = ([−\d.]+) \(([−\d.]+)–([−\d.]+)\)"


def reading(headline):
    return [float(each.replace("−", "-")) for each in re.search(READING, headline).groups()]


def test_bellcore_says_the_same_in_any_bins(real_data):
    for width in (0.005, 0.01, 0.02, 0.05, 0.1, 0.2):
        headline = lrdviz.assess(
            lrdviz.read_trace(real_data / "BC-pAug89-small.TL", bin_width=width)
        ).headline
        assert headline.startswith(f"Strong memory from {1000 * width:g} ms to about 3 s: ")
        assert reading(headline)[0] == pytest.approx(0.81, abs=0.025)


@pytest.mark.parametrize(
    ("name", "words", "share"),
    [
        ("fGn 0.3", "Negative memory", 0.99),
        ("fGn 0.5", "No sign of memory from 1 to 256 samples", 0.95),
        ("fGn 0.8", "Strong memory from 1 to (64|128|256) samples", 0.95),
        ("1/f noise", "(A path, with v|V)ery strong memory", 0.95),
        ("AR(0.6)", r"(Short memory, which|Memory that) fades past about (8|16|32|64) samples\.$", 0.85),
        ("AR(0.9)", "(Short memory, which|Memory that) (fades|is fading)", 0.98),
        ("one step", "No (clear )?sign of memory", 0.98),
    ],
)
def test_each_kind_of_memory_gets_its_own_words(name, words, share):
    rng = np.random.default_rng(90)
    headlines = [lrdviz.assess(PROCESSES[name][1](rng, 4096)).headline for _ in range(COUNT)]
    assert sum(bool(re.match(words, each)) for each in headlines) >= at_least(share, COUNT)


def test_a_slower_short_memory_fades_later():
    rng = np.random.default_rng(91)
    for weight in (0.5, 0.9):
        headlines = [lrdviz.assess(ar(rng, 2**15, weight)).headline for _ in range(7)]
        reach = np.median([int(re.search(r"about ([\d,]+)", each)[1].replace(",", "")) for each in headlines])
        assert 2 < reach * (1 - weight) < 14  # Its correlation time is 1 / (1 − weight).


def test_the_headlines_h_covers_the_truth():
    readings = [reading(lrdviz.assess(x).headline) for x in lrdviz.Circulant().sample(2048, rng=92, count=40)]
    assert sum(low <= 0.8 <= high for _, low, high in readings) >= at_least(0.92, 40)


def test_memory_that_a_few_outliers_drown_is_still_named():
    x = fgn(93, 4096)
    x[[500, 2000, 3100]] = 400
    answer = lrdviz.assess(x)
    assert (
        answer.headline.startswith("Apart from its outliers, strong memory")
        and "By scale" in answer.explanation
    )


@settings(max_examples=60)
@given(
    name=st.sampled_from(list(PROCESSES)),
    size=st.sampled_from([64, 200, 640, 2048]),
    seed=st.integers(0, 999),
)
def test_no_sentence_contradicts_its_figures(name, size, seed):
    answer = lrdviz.assess(PROCESSES[name][1](np.random.default_rng(seed), size))
    headline, (low, high) = answer.headline.lower(), answer.interval
    if re.search("(weak|moderate|strong) memory from", headline):
        assert reading(answer.headline)[1] > 0.5
    if "negative memory" in headline:
        assert reading(answer.headline)[2] < 0.5
    if "sign of memory" in headline:
        assert reading(answer.headline)[1] <= 0.5 <= reading(answer.headline)[2]
    if not headline.startswith("a path"):
        assert ("points to long memory" in answer.explanation) == (low > 0.5) == (answer.verdict == "yes")
        assert ("points to no long memory" in answer.explanation) == (high < 0.5)
        assert ("short memory, which" in headline) <= (answer.verdict == "no")
        assert ("fad" in headline) <= (answer.verdict != "yes")
    assert low <= answer.hurst <= high and len(answer.summary.split()) <= 60
