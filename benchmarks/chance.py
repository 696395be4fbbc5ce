"""How many fresh samples the chance bands and the readout's margins hold."""

import numpy as np
from timing import table

import lrdviz
from lrdviz.exploration import readings
from lrdviz.exploration.chance import gaussian, simulated
from lrdviz.exploration.trace_analysis import Theory, TraceAnalysis
from lrdviz.generators import GENERATORS
from lrdviz.theory.marginals import NAMED

TRACES = 1000
CURVES = ("variance_time", "periodogram", "acf")


def coverage(model, size, stretch=None, traces=TRACES):
    """The lowest and highest share held on each curve, and the share that each margin covers."""
    whole, fit_range = Theory(model, size), readings.own_fit_range(model, size)
    theory = whole.stretch(*stretch) if stretch else whole
    first = TraceAnalysis.generated(whole, 0).stretch(stretch)
    expected = readings.expect(theory, fit_range, first.ranged_fits(fit_range))
    if gaussian.applies(theory):
        bands, margins = gaussian.bands(theory), {name: each.margin for name, each in expected.items()}
    else:
        results = [simulated.run(batch) for batch in simulated.plan(theory, fit_range)]
        bands = simulated.bands(theory, results)
        margins = simulated.margins(results, expected)
    held, covered = {name: [] for name in CURVES}, {name: [] for name in margins}
    for seed in range(traces):
        analysis = TraceAnalysis.generated(whole, 10_000 + seed).stretch(stretch)
        for name, heights in bands.measure(analysis.values).items():
            band = getattr(bands, name)
            held[name].append((band.low <= heights) & (heights <= band.high))
        for name, hurst in readings.read(analysis, fit_range, analysis.ranged_fits(fit_range)).items():
            covered[name].append(abs(hurst - expected[name].hurst) <= margins[name])
    shares = {name: np.mean(rows, axis=0) for name, rows in held.items()}
    return bands, shares, {name: np.mean(rows) for name, rows in covered.items()}


def row(name, model, size, stretch=None):
    bands, shares, covered = coverage(model, size, stretch)
    spans = [f"{shares[curve].min():.0%} to {shares[curve].max():.0%}" for curve in CURVES]
    return [name, "simulation" if bands.traces else "theory", *spans, f"{min(covered.values()):.0%}"]


def main():
    rows = [row(name, kind(**kind.opening), kind.opening_size) for name, kind in GENERATORS.items()]
    rows += [
        row(name, lrdviz.Circulant(hurst=0.85, mean=1, marginal=name), 2**16) for name in list(NAMED)[1:]
    ]
    table(["setting", "band from", "variance-time", "periodogram", "ACF", "worst ±"], rows)
