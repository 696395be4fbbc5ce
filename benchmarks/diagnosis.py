"""H by scale, a day and a week, false cycles, and changes of H."""

from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
import textbook
from processes import HELD_OUT, TUNING, counts, dated, fgn, moving_average, price, traffic
from timing import table

import lrdviz

SEED = 2028  # nothing was tuned on it
TRACES = 400
HURSTS = (0.5, 0.7, 0.9)
RECORDS = ((2, 24), (2, 288), (4, 48), (10, 24), (10, 288))  # weeks, and samples a day


def rng_for(*names):
    return np.random.default_rng([SEED, *repr(names).encode()])


def scales_of(name):
    """The share of traces with one range, of ranges that cover, and their median width."""
    rng = rng_for(name)
    steady = TUNING["fGn 0.7" if name == "fGn + cycle" else name][1]
    own = textbook.own_slopes([steady(rng, 4096) for _ in range(3000)])
    found = [lrdviz.assess(TUNING[name][1](rng, 4096)).scales for _ in range(TRACES)]
    parts = [part for each in found for part in each]
    covered = np.mean([part.interval[0] <= own(part.first, part.last) <= part.interval[1] for part in parts])
    return (
        np.mean([len(each) == 1 for each in found]),
        covered,
        np.median([np.ptp(part.interval) for part in parts]),
    )


def traffic_cell(setting):
    """Coverage, the median's error, and the share with a day, a week and no other finding."""
    shaped, (weeks, a_day), hurst = setting
    rng = rng_for(setting)
    answers = [lrdviz.assess(traffic(rng, hurst, weeks, a_day, shaped)) for _ in range(TRACES)]
    covered = np.mean([each.interval[0] <= hurst <= each.interval[1] for each in answers])
    named = np.mean(
        [sorted(each.periods) == [a_day, 7 * a_day] and len(each.findings) == 1 for each in answers]
    )
    error = np.median([each.hurst for each in answers]) - hurst
    return f"{100 * covered:.0f} / {error:+.3f} / {100 * named:.0f}"


ACYCLIC = {name: make for name, (_, make) in (TUNING | HELD_OUT).items() if "cycle" not in name} | {
    f"moving average of {length}": lambda rng, n, length=length: moving_average(rng, n, length)
    for length in (5, 24, 60)
}
FORMS = {"4,096, no times": (4096, None), "4,096 hours": (4096, "h"), "two weeks of hours": (336, "h")}


def false_cycles(setting):
    (size, step), make, rng = FORMS[setting[0]], ACYCLIC[setting[1]], rng_for(setting)
    traces = (make(rng, size) for _ in range(TRACES // 2))
    return np.mean([bool(lrdviz.assess(dated(x, step) if step else x).periods) for x in traces])


def stepped(rng, n, first=0.6, second=0.9):
    return np.append(fgn(rng, n // 2, first), fgn(rng, n // 2, second))


CHANGES = {
    "fGn 0.8": fgn,
    "its exponential": TUNING["lognormal"][1],
    "Circulant's Pareto marginal": lambda rng, n: lrdviz.Circulant(marginal="pareto").sample(n, rng),
    "AR(0.9)": TUNING["AR(0.9)"][1],
    "counts at a rate of 5": lambda rng, n: counts(rng, n, 5),
    "their rate triples halfway": lambda rng, n: counts(rng, n, 5, growth=3),
    "a rate of 1 triples within a window": lambda rng, n: counts(rng, n, 1, growth=3, at=0.43),
    "a price that grows a hundredfold": price,
    "H steps from 0.6 to 0.9": stepped,
    "H steps from 0.7 to 0.8": lambda rng, n: stepped(rng, n, 0.7, 0.8),
    "0.6 to 0.9, in counts at a rate of 20": lambda rng, n: rng.poisson(20 * np.exp(stepped(rng, n) / 2)),
    "the same, and the rate triples with it": lambda rng, n: rng.poisson(
        np.repeat([20, 60], n // 2) * np.exp(stepped(rng, n) / 2)
    ),
}
LENGTHS = (2048, 8192, 32768)


def change_row(name):
    rng = rng_for(name)
    shares = (
        np.mean([lrdviz.rolling(CHANGES[name](rng, n), step=n).attrs["changes"] for _ in range(TRACES)])
        for n in LENGTHS
    )
    return [name, *(f"{share:.0%}" for share in shares)]


def main():
    with ProcessPoolExecutor() as pool:
        found = dict(zip(TUNING, pool.map(scales_of, TUNING), strict=True))
        rows = [
            [name, f"{one:.0%}", f"{covered:.0%}", f"{width:.2f}"]
            for name, (one, covered, width) in found.items()
        ]
        table(["process", "one range", "covers (≥ 88%)", "median width"], rows)
        for shaped in (False, True):
            cells = iter(pool.map(traffic_cell, product([shaped], RECORDS, HURSTS)))
            rows = [[f"{weeks} × {a_day}", *(next(cells) for _ in HURSTS)] for weeks, a_day in RECORDS]
            title = "weekends of another shape" if shaped else "weeks × samples a day"
            table([title, *(f"H = {hurst}" for hurst in HURSTS)], rows)
        rows = []
        for form in FORMS:
            shares = dict(zip(ACYCLIC, pool.map(false_cycles, product([form], ACYCLIC)), strict=True))
            worst = max(shares, key=shares.get)
            rows.append([form, f"{np.mean([*shares.values()]):.1%}", f"{shares[worst]:.1%}: {worst}"])
        table(["a false cycle (≤ 5%)", "over all", "at worst"], rows)
        table(["called a change", *(f"{n:,}" for n in LENGTHS)], pool.map(change_row, CHANGES))
