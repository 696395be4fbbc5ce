"""The assessment on processes whose H is known, and its speed."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from processes import HELD_OUT, TUNING, fgn, many_shifts, with_gaps
from timing import side_by_side, table

import lrdviz

SEED = 2035  # nothing was tuned on it
REPLICATES = {640: 1000, 4096: 1000, 32768: 200}
MORE_FGN = {f"fGn {h}": (h, partial(fgn, hurst=h)) for h in (0.02, 0.05, 0.1, 0.2, 0.4, 0.95, 0.98)}
SHIFTS = {f"fGn {h} + ten shifts": (h, partial(many_shifts, hurst=h)) for h in (0.5, 0.7)}
PROCESSES = TUNING | HELD_OUT | MORE_FGN | SHIFTS
FAR = 0.3


def cell(name, size):
    """Coverage, the share of intervals far from the truth, RMSE, median width and the share of "yes"."""
    (hurst, make), rng = PROCESSES[name], np.random.default_rng([SEED, size, list(PROCESSES).index(name)])
    answers = [lrdviz.assess(make(rng, size)) for _ in range(REPLICATES[size])]
    low, high = np.array([each.interval for each in answers]).T
    error = np.sqrt(np.mean([(each.hurst - hurst) ** 2 for each in answers]))
    covered, far = (
        np.mean((low <= hurst) & (hurst <= high)),
        np.mean((low > hurst + FAR) | (high < hurst - FAR)),
    )
    yes = np.mean([each.verdict == "yes" for each in answers])
    return (
        f"{100 * covered:.1f} / {100 * far:.1f} / {error:.3f} / {np.median(high - low):.3f} / {100 * yes:.1f}"
    )


def gap_row(name):
    rng, moves = np.random.default_rng(SEED), {"at random": [], "in blocks": []}
    for _ in range(60):
        x = TUNING[name][1](rng, 4096)
        for kind, found in moves.items():
            found.append(lrdviz.assess(with_gaps(rng, x, kind == "in blocks")).hurst - lrdviz.assess(x).hurst)
    return [
        name,
        *(f"{np.mean(each):+.3f} ± {np.std(each) / np.sqrt(len(each)):.3f}" for each in moves.values()),
    ]


def speed_row(size):
    x = fgn(SEED, size)
    seconds = side_by_side({"assess": lambda: lrdviz.assess(x), "all": lambda: lrdviz.estimate_all(x)})
    return [f"{size:,}", f"{seconds['assess'] / seconds['all']:.2f}"]


def main():
    with ProcessPoolExecutor() as pool:
        for group in (TUNING, HELD_OUT, MORE_FGN, SHIFTS):
            cells = {name: [pool.submit(cell, name, size) for size in REPLICATES] for name in group}
            rows = [[name, group[name][0], *(each.result() for each in row)] for name, row in cells.items()]
            table(["process", "H", *(f"{size:,}" for size in REPLICATES)], rows)
        gapped = ("fGn 0.8", "lognormal", "fGn + cycle", "fBm(0.7)")
        table(["H moves, with 20% missing", "at random", "in blocks"], pool.map(gap_row, gapped))
    table(["samples", "assess over estimate_all (≤ 3)"], map(speed_row, REPLICATES))
    x = fgn(SEED, 8192)
    seconds = side_by_side(
        {"rolling": lambda: lrdviz.rolling(x, 1024), "one": lambda: lrdviz.estimate(x[:1024], "whittle")}
    )
    share = seconds["rolling"] / len(lrdviz.rolling(x, 1024)) / seconds["one"]
    print(f"A rolling window of 1,024, in 8,192 samples, costs {share:.2f} of one estimate (≤ 0.2).\n")
