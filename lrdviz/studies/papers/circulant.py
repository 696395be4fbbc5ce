"""Crouse and Baraniuk: fast, exact synthesis by circulant embedding."""

import numpy as np

from lrdviz.estimators.series import halvings, mean_square
from lrdviz.generators import Circulant
from lrdviz.studies.papers.result import Result, replicates, with_margin
from lrdviz.theory import covariances, fgn, stationary

_MARGINALS = ("gaussian", "uniform", "exponential", "lognormal", "pareto")
_LAGS = [1, 10, 100, 1000]


def _figure_5_model(marginal: str) -> Circulant:
    return Circulant(hurst=0.85, marginal=marginal, mean=1, variance=1)


def figure_1(share: float) -> Result:
    """Check that a kinked covariance has one H on fine scales and another on coarse ones."""
    models = {
        "fGn, H = 0.9": Circulant(hurst=0.9),
        "kinked, 0.9 then 0.6": Circulant(hurst=0.9, covariance="kinked", coarse_hurst=0.6, kink=64),
        "fGn, H = 0.6": Circulant(hurst=0.6, variance=38.63),
    }
    rows, count = [], replicates(20, share)
    for name, model in models.items():
        traces = model.sample(2**17 + 1, rng=1, count=count)
        curves = np.log2([[mean_square(means) for means in halvings(trace, 14)] for trace in traces])
        slopes = (
            np.polyfit(octaves, curves[:, octaves].T, 1)[0] for octaves in (np.arange(7), np.arange(9, 14))
        )
        rows.append([name, *(with_margin(1 + slope / 2) for slope in slopes)])
    return Result(
        "Circulant embedding: Figure 1",
        f"H from the variance-time plot about the known mean, over {count} traces of 2^17 + 1 samples.",
        ["trace", "blocks of 1 to 64", "blocks of 512 to 8,192"],
        rows,
        "The kinked trace follows the first H on fine scales and the second on coarse ones, as the paper "
        "shows. Coarse slopes read low, most at H = 0.9, since they rest on the logarithm of a few "
        "strongly correlated blocks.",
    )


def figure_3(_share: float) -> Result:
    """Compare the shortest convex transition between two values of H with the paper's."""
    rows = []
    for fine, coarse, start, published in ((0.75, 0.9, 32, 248), (0.75, 0.6, 32, 82), (0.9, 0.6, 64, 340)):
        gain = covariances.kink_ending_at(fine, coarse, start, published).gain
        rows.append(
            [
                f"{fine}, {coarse}, {start}",
                published,
                covariances.shortest_kink(fine, coarse, start).end,
                f"{gain:.2f}",
            ]
        )
    return Result(
        "Circulant embedding: Figure 3",
        "The shortest transition that keeps the covariance convex. The last row is Figure 1's, for which "
        "the paper gives γ = 38.63.",
        ["H₁, H₂, n₁", "n₂, paper", "n₂, ours", "γ at the paper's n₂"],
        rows,
        "γ agrees. In two cases a slightly shorter transition than the paper's already meets its condition "
        "(53).",
    )


def figure_5(share: float) -> Result:
    """Check that traces with each marginal keep the target autocovariance."""
    size = 65_537
    count = replicates(500, share)
    lags = np.array([0, *_LAGS])
    rows = [["target", *(f"{value:.3f}" for value in fgn.covariance_at(0.85, lags))]]
    for marginal in _MARGINALS:
        model, rng = _figure_5_model(marginal), np.random.default_rng(1)
        sums = np.array(
            [stationary.lag_sums(model.sample(size, rng) - 1, lags[-1] + 1)[lags] for _ in range(count)]
        )
        rows.append([marginal, *map(with_margin, (sums / (size - lags)).T)])
    return Result(
        "Circulant embedding: Figure 5",
        f"The autocovariance about the known mean, averaged over {count} traces of 65,537 samples. H = "
        "0.85, mean 1, variance 1.",
        ["marginal", *(f"lag {lag}" for lag in lags)],
        rows,
        "As in the paper, all follow the target, and the Pareto least closely. It has no fourth moment, so "
        "its margins are not to be trusted.",
    )


def figure_6(_share: float) -> Result:
    """List the prewarped Gaussian correlation that each marginal needs."""
    return Result(
        "Circulant embedding: Figure 6",
        "The Gaussian correlation that each marginal needs for Figure 5's target.",
        ["marginal", *(f"lag {lag}" for lag in _LAGS)],
        [
            [name, *(f"{value:.3f}" for value in _figure_5_model(name).prewarped_acf(1001)[_LAGS])]
            for name in _MARGINALS
        ],
        "Each is more correlated than its target, as the paper says.",
    )


RESULTS = [figure_1, figure_3, figure_5, figure_6]
