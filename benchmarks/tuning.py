"""The tuner's settings on fresh noise, read by the tests' own estimators and made by the real libraries."""

from itertools import product

import numpy as np
import textbook
from timing import table

import lrdviz

HURSTS = (0.55, 0.6, 0.7, 0.8, 0.9, 0.95)
NEEDS = {1000: (1000, 4000), 30_000: (100, 1500), 10**6: (20, 250)}  # traces for H, and for the buffer
ESTIMATORS = ("local_whittle", "dfa", "whittle")
SEEDS = range(11, 16)
SIMPLEX_SHAPES = ({"cell": 250}, {"cell": 256}, {"cell": 96}, {"cell": 100, "octaves": 5})


def typical_buffer(model, size, count, rng):
    return np.exp(np.mean([np.log(textbook.buffer(model.sample(size, rng))) for _ in range(count)]))


def rate_rows(longest, traces, queues):
    rng, found = np.random.default_rng(longest), {}
    for hurst in HURSTS:
        tuning = lrdviz.tune(hurst, longest=longest)
        size = tuning.predictor.size
        exact = typical_buffer(lrdviz.Circulant(hurst=hurst), size, queues, rng)
        for setting in tuning.settings:
            drawn = (setting.model.sample(size, rng) for _ in range(traces))
            readings = np.array([[getattr(textbook, name)(x) for name in ESTIMATORS] for x in drawn])
            predicted, margins = np.array([(each.hurst, each.margin) for each in setting.readings.values()]).T
            within = np.mean(np.abs(readings - predicted) < margins)
            buffer = typical_buffer(setting.model, size, queues, rng) / exact
            errors = np.abs(readings.mean(axis=0) - hurst)
            found.setdefault(setting.title, []).append([*errors, within, buffer, buffer / setting.buffer])
    for title, results in found.items():
        *errors, within, buffer, over_predicted = np.array(results).T
        spans = (f"{each.min():.2f} to {each.max():.2f}" for each in (buffer, over_predicted))
        yield [
            f"{longest:,}",
            title,
            *(f"{each.max():.3f}" for each in errors),
            f"{within.mean():.0%}",
            *spans,
        ]


def made(tuning, name, seeds=SEEDS):
    """The noise package has no seed, so it makes one."""
    for seed in seeds if "seed=1" in tuning.python() else [1]:
        names = {}
        exec(tuning.python().replace("seed=1", f"seed={100 * seed}"), names)
        yield names[name].astype(np.float64)


def library_row(library, noise):
    heights, rates, details, excesses = [], [], [], []
    for hurst, cell in product((0.2, 0.35, 0.5, 0.7, 0.9), (250, 256, 97.3)):
        tuning = lrdviz.tune(hurst, height=True, library=library, noise=noise, cell=cell)
        maps = list(made(tuning, "z"))
        heights.append(np.mean([textbook.roughness(z, *tuning.roughness.holding) for z in maps]) - hurst)
        details += map(textbook.repeating_detail, maps)
    for hurst, longest in product(HURSTS, (None, 10**6)):
        traces = list(made(lrdviz.tune(hurst, longest=longest, library=library, noise=noise), "x"))
        rates += [np.mean([getattr(textbook, name)(x) for x in traces]) - hurst for name in ESTIMATORS[:2]]
        excesses += [textbook.excess_correlation(x, hurst) for x in traces]
    gaps = (np.abs(heights), np.abs(rates), details, excesses)
    return [library, noise, *(f"{np.max(each):.3f}" for each in gaps)]


def simplex_row(noise, shape):
    """The largest gaps, on 16 real maps for each H."""
    gaps, deviations, shares = [], [], []
    for hurst in (0.2, 0.35, 0.5, 0.7, 0.9):
        tuning = lrdviz.tune(hurst, height=True, noise=noise, **shape)
        maps, spread = np.array(list(made(tuning, "z", range(11, 27)))), tuning.spread
        gaps.append(np.mean([textbook.roughness(z, *tuning.roughness.holding) for z in maps]) - hurst)
        deviations.append(spread.deviation / maps.std() - 1)
        shares.append(np.mean((spread.low < maps) & (maps < spread.high)))
    worst = f"{np.abs(gaps).max():.3f}", f"{np.abs(deviations).max():.1%}"
    return [noise, str(shape), *worst, f"{min(shares):.1%} to {max(shares):.1%}"]


def main():
    header = [
        "need",
        "setting",
        "local Whittle",
        "DFA",
        "Whittle",
        "within the ±",
        "buffer / fGn's",
        "/ predicted",
    ]
    table(header, [row for longest, counts in NEEDS.items() for row in rate_rows(longest, *counts)])
    kinds = (("fastnoiselite", "gradient"), ("fastnoiselite", "value"), ("noise", "gradient"))
    header = ["height (≤ 0.02)", "rate (≤ 0.03)", "detail repeats (≤ 0.08)", "excess correlation (≤ 0.08)"]
    table(["library", "noise", *header], [library_row(*kind) for kind in kinds])
    rows = [
        simplex_row(noise, shape) for noise in ("opensimplex2", "opensimplex2s") for shape in SIMPLEX_SHAPES
    ]
    table(["noise", "setting", "H (≤ 0.01)", "deviation (≤ 5%)", "within the 99% range"], rows)
