"""The intervals for the mean, the trend and the forecast, their cost, and the table of many series."""

from concurrent.futures import ProcessPoolExecutor
from time import perf_counter

import numpy as np
from processes import HELD_OUT, MEANS, NOT_STATIONARY, TUNING, fgn, with_gaps
from timing import side_by_side, table

import lrdviz

SEED = 2034  # nothing was tuned on it
TRACES = 600
SIZES = (640, 4096)
GAPPED = {"fGn 0.8, a fifth missing": False, "fGn 0.8, in four gaps": True}
PROCESSES = TUNING | HELD_OUT | dict.fromkeys(GAPPED, TUNING["fGn 0.8"])


def covers(interval, truth):
    return interval[0] <= truth <= interval[1]


def cell(name, size):
    """The coverage of the mean, of no trend, and of the next value and eighth; then of the usual three."""
    rng, hits = np.random.default_rng([SEED, size, list(PROCESSES).index(name)]), []
    for _ in range(TRACES):
        past, future = np.split(1.0 * PROCESSES[name][1](rng, size + size // 8), [size])
        if name in GAPPED:  # The last value stays, so that the record still ends where the future starts.
            past[:-1] = with_gaps(rng, past, GAPPED[name])[:-1]
        answer, mean = lrdviz.assess(past), MEANS.get(name, 0)
        found = [answer.mean, answer.trend, answer.ahead(1), answer.ahead(future.size)]
        pairs = list(zip(found, (mean, 0, future[0], future.mean()), strict=True))
        honest = [bool(each) and covers(each.interval, truth) for each, truth in pairs]
        hits.append(honest + [bool(each) and covers(each.usual_interval, truth) for each, truth in pairs])
    shares = [f"{100 * share:.0f}" for share in np.mean(hits, axis=0)]
    if name in NOT_STATIONARY:
        shares[0] = shares[4] = "–"
    return " / ".join(shares[:4]), " / ".join(shares[4:])


def trend_found(size):
    rng = np.random.default_rng([SEED, size])
    traces = (fgn(rng, size) + np.linspace(0, 2, size) for _ in range(TRACES))
    return np.mean([lrdviz.assess(x).trend.interval[0] > 0 for x in traces])


def shared_row(name):
    """The scatter of the shared H over its stated standard error."""
    rng = np.random.default_rng(SEED)
    found = lrdviz.assess_each([PROCESSES[name][1](rng, 4096) for _ in range(TRACES)])
    return name, f"{found.shared_hurst.std():.3f}", f"{found.shared_error.mean():.3f}"


def speed_row(size):
    """The three are timed series by series, since the machine's pace can drift within one long turn."""
    traces, seconds = lrdviz.Circulant().sample(size, rng=SEED, count=200), []
    for x in traces:
        start = perf_counter()
        answer = lrdviz.assess(x)
        assessed = perf_counter()
        assert answer.trend and answer.ahead() and (answer.mean or answer.findings)
        seconds.append([assessed - start, perf_counter() - assessed])
    alone, three = np.median(seconds, axis=0)
    works = {"loop": lambda: [lrdviz.assess(x) for x in traces], "each": lambda: lrdviz.assess_each(traces)}
    totals = side_by_side(works, rounds=5)
    return f"{size:,}", f"{three / alone:.2f}", f"{totals['each'] / totals['loop']:.2f}"


def main():
    with ProcessPoolExecutor() as pool:
        cells = {name: [pool.submit(cell, name, size) for size in SIZES] for name in PROCESSES}
        rows = [[name, *(text for each in row for text in each.result())] for name, row in cells.items()]
        header = [f"{size:,}{kind}" for size in SIZES for kind in ("", ", usual")]
        table(["mean / trend / next value / next eighth (≥ 88)", *header], rows)
        found = (f"{share:.0%}" for share in pool.map(trend_found, SIZES))
        table(
            ["samples", "a rise of 2σ on fGn 0.8 is found (≥ 85% at 4,096)"], zip(SIZES, found, strict=True)
        )
        names = ("fGn 0.5", "fGn 0.8", "lognormal", "AR(0.6)")
        table(["shared H", "scatter", "stated error"], pool.map(shared_row, names))
    table(["200 series of", "all three over assess (≤ 0.2)", "assess_each (≤ 1)"], map(speed_row, SIZES))
