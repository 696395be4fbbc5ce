"""Sentences that say what to do, or what will happen, followed on fresh data."""

import numpy as np
import pytest
from processes import arfima

import lrdviz
from lrdviz.assessment.estimation import all_warnings
from lrdviz.dashboard.pages.study.frames import _bias_sentence


def test_every_sample_leaves_the_periodograms_band_though_it_holds_nine_points_in_ten():
    model = lrdviz.Circulant(hurst=0.9)
    bands = lrdviz.chance(model, 2**16)
    heights = np.array([bands.measure(x)["periodogram"] for x in model.sample(2**16, rng=7, count=30)])
    outside = (heights < bands.periodogram.low) | (heights > bands.periodogram.high)
    assert outside.any(axis=1).all() and outside.mean() == pytest.approx(0.1, abs=0.025)


def test_whittle_tells_eight_short_memories_from_fgn():
    """They lie 0.009 apart, which is 3.5 standard errors."""
    short, exact = (
        np.array([lrdviz.estimate(x, "whittle").hurst for x in model.sample(2**16, rng=7, count=12)])
        for model in (lrdviz.ARSum(terms=8, reach=2**16), lrdviz.Circulant())
    )
    assert short.max() < 0.8 and exact.mean() - short.mean() == pytest.approx(0.009, abs=0.004)


def test_paxsons_path_is_a_bridge():
    ends = [kind().path(256, rng=7, count=400)[1][:, -1] for kind in (lrdviz.Paxson, lrdviz.Circulant)]
    assert np.abs(ends[0]).max() < 1e-12 and ends[1].var() == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize(
    ("setting", "advice", "followed"),
    [
        ({"covariance": "kinked", "hurst": 0.95}, "Bring H and the coarse H closer", {"coarse_hurst": 0.9}),
        ({"covariance": "arfima", "hurst": 0.3}, "Raise H", {"hurst": 0.5}),
        ({"covariance": "fgn", "hurst": 0.3}, "Raise H", {"hurst": 0.5}),
        ({"covariance": "fgn", "hurst": 0.3}, "choose the gaussian marginal", {"marginal": "gaussian"}),
        ({"covariance": "fgn", "hurst": 0.3}, "turn on clip", {"clip": True}),
    ],
)
def test_the_way_out_of_a_refused_embedding_leads_out(setting, advice, followed):
    setting = setting | {"marginal": "lognormal"}
    with pytest.raises(ValueError, match=advice):
        lrdviz.Circulant(**setting).sample(4096)
    assert np.isfinite(lrdviz.Circulant(**setting | followed).sample(4096, rng=7)).all()


def test_the_stream_that_a_refusal_names_has_long_memory_by_default():
    with pytest.raises(ValueError, match="use RMD, which streams"):
        lrdviz.Hosking().sample(2**18)
    assert lrdviz.assess(lrdviz.RMD().stream(rng=7).take(2**18)).hurst == pytest.approx(0.8, abs=0.02)


@pytest.mark.parametrize("hurst", [0.2, 0.8])
def test_closing_gaps_pulls_h_towards_a_half(hurst):
    rng = np.random.default_rng(7)
    rows = lrdviz.Circulant(hurst=hurst).sample(8192, rng, count=10)
    closed = np.mean([lrdviz.estimate(x[rng.random(x.size) > 0.3], "whittle").hurst for x in rows])
    assert 0 < (closed - 0.5) / (hurst - 0.5) < 0.96


def test_a_small_study_blames_no_exact_generator_but_finds_a_real_fault():
    def sentences(seed):
        table = lrdviz.study(["circulant", "sra"], [0.7, 0.9], ["whittle", "dfa"], 8, size=512, seed=seed)
        return [_bias_sentence(*each) for each in lrdviz.summarise(table).groupby("generator", sort=False)]

    exact, sra = zip(*map(sentences, range(12)), strict=True)
    assert not any("reads up to" in each for each in exact) and any("chance" in each for each in exact)
    assert sum("too low" in each for each in sra) >= 6


def test_a_mild_short_memory_passes_the_seven_more_often_than_the_answer():
    rng = np.random.default_rng(7)
    seven = answer = 0
    for x in (arfima(rng, 1024, 0, ar=[0.2]) for _ in range(20)):
        fits = lrdviz.estimate_all(x)
        seven += not all_warnings(fits.values()) and fits["whittle"].interval[0] > 0.5
        answer += lrdviz.assess(x).verdict == "yes"
    assert seven >= 8 and answer <= 5


def test_wider_bins_make_the_interval_for_rare_events_cover():
    rng = np.random.default_rng(7)
    counts = rng.poisson(0.1 * np.exp(lrdviz.Circulant(hurst=0.8).sample(2**15, rng, count=10) / 2))
    intervals = np.array([lrdviz.assess(x, remedies="wider_bins").interval for x in counts])
    assert np.sum((intervals[:, 0] < 0.8) & (intervals[:, 1] > 0.8)) >= 8
