"""The bands and the margins against fresh samples. benchmarks/chance.py does this at the opening lengths."""

import numpy as np
import pytest
import scipy.stats

import lrdviz
from lrdviz import RMD, SRA, Circulant, Perlin
from lrdviz.exploration import readings
from lrdviz.exploration.chance import gaussian, simulated
from lrdviz.exploration.trace_analysis import Theory, TraceAnalysis
from lrdviz.generators import GENERATORS
from lrdviz.generators.perlin.model import PAPERS_SETTING
from lrdviz.theory.marginals import NAMED

# A share of 0.9 then has a standard error of 0.008, or 0.012 with a simulated band's own.
TRACES = 1500
QUICK_SIZES = {"perlin": 2048, "micropulses": 256, "onoff": 256}


def plain_curves(x, mean, bands):
    """One row for each trace, straight from the definitions."""
    size, centred = x.shape[1], x - mean
    variances = [
        (centred[:, : size // m * m].reshape(len(x), -1, m).mean(axis=2) ** 2).mean(axis=1)
        for m in bands.variance_time.x
    ]
    pairs = [(centred[:, :-lag], centred[:, lag:]) for lag in bands.acf.x]
    acf = [(a * b).sum(axis=1) / np.sqrt((a * a).sum(axis=1) * (b * b).sum(axis=1)) for a, b in pairs]
    power, bins, first = np.abs(np.fft.rfft(centred)) ** 2 / size, [], 1
    for centre in bands.periodogram.x:
        last = round(2 * size * centre) - first
        bins.append(power[:, first : last + 1].mean(axis=1))
        first = last + 1
    return {
        "variance_time": np.transpose(variances),
        "periodogram": np.transpose(bins),
        "acf": np.transpose(acf),
    }


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "size", "stretch"),
    [
        *((kind(**kind.opening), QUICK_SIZES.get(name, 512), None) for name, kind in GENERATORS.items()),
        *((Circulant(hurst=0.85, marginal=name), 256, None) for name in list(NAMED)[1:]),
        (Circulant(hurst=0.2), 1000, None),
        (Circulant(hurst=0.97), 100, None),
        (Circulant(), 1024, (100, 400)),
        (lrdviz.Paxson(), 1024, (100, 400)),
        (Perlin(**PAPERS_SETTING | {"octaves": 9}), 512, (50, 300)),
    ],
    ids=lambda value: getattr(value, "marginal", None) or getattr(value, "title", str(value)),
)
def test_the_bands_hold_nine_in_ten_at_every_scale(model, size, stretch):
    bands = lrdviz.chance(model, size, stretch=stretch)
    x = model.sample(size, rng=7, count=TRACES)[:, slice(*stretch or (None,))]
    for name, rows in plain_curves(x, model.mean, bands).items():
        band = getattr(bands, name)
        assert bands.measure(x[0])[name] == pytest.approx(rows[0])
        held = ((band.low <= rows) & (rows <= band.high)).mean(axis=0)
        assert held.min() >= 0.83 and held.max() <= 0.96, name


def test_white_noise_has_chi_square_bands():
    band = lrdviz.chance(Circulant(hurst=0.5, variance=3), 4096).variance_time
    blocks = 4096 // band.x
    for edge, share in ((band.low, 0.05), (band.high, 0.95)):
        reached = scipy.stats.chi2.cdf(edge * band.x / 3 * blocks, blocks)
        assert reached == pytest.approx(share, abs=3 * np.sqrt(0.05 * 0.95 / 2000))


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    [
        Circulant(hurst=0.85),
        RMD(hurst=0.9, m=0, n=1),
        SRA(hurst=0.9),
        Perlin(**PAPERS_SETTING),
        Perlin(),
        Circulant(hurst=0.85, marginal="pareto"),
    ],
    ids=lambda model: model.title,
)
def test_each_margin_covers_what_the_theory_expects(model):
    theory, fit_range = Theory(model, 2048), readings.own_fit_range(model, 2048)
    analyses = [TraceAnalysis.generated(theory, seed) for seed in range(400)]  # 0.95 is then known to 0.011
    expected = readings.expect(theory, fit_range, analyses[0].ranged_fits(fit_range))
    if gaussian.applies(theory):
        margins = {method: each.margin for method, each in expected.items()}
    else:
        margins = list(simulated.in_stages(theory, fit_range, expected))[-1].margins
    read = [readings.read(each, fit_range, each.ranged_fits(fit_range)) for each in analyses]
    for method, margin in margins.items():
        assert np.mean([abs(each[method] - expected[method].hurst) <= margin for each in read]) >= 0.9, method


@pytest.mark.parametrize(
    ("model", "whittle"),
    [
        (Circulant(hurst=0.8), 0.8),
        (RMD(m=0, n=1), 0.741),
        (RMD(m=1, n=1), 0.777),
        (SRA(hurst=0.9), 0.825),
        (Perlin(**PAPERS_SETTING), 0.714),
    ],
)
def test_the_theory_expects_the_published_and_checked_readings(model, whittle):
    theory = Theory(model, 2**15)
    expected = readings.expect(theory, (4, 256), {"variance_time": None, "periodogram": None})
    assert expected["whittle"].hurst == pytest.approx(whittle, abs=0.002)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: lrdviz.chance(np.ones(100), 100), "takes a generator"),
        (lambda: lrdviz.chance(SRA(), 10), "from 64"),
        (lambda: lrdviz.chance(SRA(), 100, stretch=(50, 200)), "within the trace"),
        (lambda: lrdviz.chance(Circulant(marginal="pareto"), 2**26), "too long"),
        (lambda: lrdviz.chance(SRA(), 100).measure(np.arange(200)), "for 100 samples"),
    ],
)
def test_refusals(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()
