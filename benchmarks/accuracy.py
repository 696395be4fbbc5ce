"""Bias, error and coverage of the estimators on exact fGn, and how often the warnings fire."""

import numpy as np
from timing import table

import lrdviz
from lrdviz.estimators import METHODS

SIZE, TRACES, HURSTS = 4096, 1000, (0.3, 0.5, 0.7, 0.9)
RMSE_TARGETS = {
    "variance_time": 0.025,
    "rs": 0.05,
    "periodogram": 0.05,
    "whittle": 0.011,
    "local_whittle": 0.037,
    "dfa": 0.029,
    "wavelet": 0.025,
}


def flagged(traces, *names):
    found = [lrdviz.estimate(trace, "whittle").findings for trace in traces]
    return f"{np.mean([any(name in each for name in names) for each in found]):.1%}"


def main():
    traces = {h: lrdviz.Circulant(hurst=h).sample(SIZE, rng=round(100 * h), count=TRACES) for h in HURSTS}
    fits = {h: [lrdviz.estimate_all(trace) for trace in traces[h]] for h in HURSTS}
    rows = []
    for method, title in METHODS.items():
        errors = np.array([[fit[method].hurst - h for fit in fits[h]] for h in HURSTS])
        covered = [
            np.mean([fit[method].interval[0] <= h <= fit[method].interval[1] for fit in fits[h]])
            for h in HURSTS
        ]
        bias, rmse = np.abs(errors.mean(axis=1)).max(), np.sqrt(np.mean(errors**2))
        rows.append(
            [
                title,
                f"{bias:.4f}",
                f"{min(covered):.1%} to {max(covered):.1%}",
                f"{rmse:.4f}",
                RMSE_TARGETS[method],
            ]
        )
    table(
        ["estimator", "largest bias (≤ 0.015)", "coverage (92% to 98%)", "pooled RMSE", "RMSE target"], rows
    )

    step, ramp = np.arange(SIZE) >= SIZE // 2, np.linspace(0, 2, SIZE)
    with_warnings = [
        f"{np.mean([any(each.warnings for each in fit.values()) for fit in fits[h]]):.1%}" for h in HURSTS
    ]
    rows = [["clean fGn: any warning from any estimator", *with_warnings]]
    rows.append(["its cumulative sum", *(flagged(traces[h].cumsum(axis=1), "path") for h in HURSTS)])
    rows.append(["plus a trend of 2σ", *(flagged(traces[h] + ramp, "shift") for h in HURSTS)])
    rows.append(["plus a 1σ level shift", *(flagged(traces[h] + step, "shift") for h in HURSTS)])
    table(["share flagged", *(f"H = {h}" for h in HURSTS)], rows)
