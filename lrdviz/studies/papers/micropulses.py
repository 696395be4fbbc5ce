"""Çağlar: simulation of fractional Brownian motion with micropulses."""

import numpy as np

from lrdviz.generators import Micropulses
from lrdviz.studies.papers.result import Result, replicates, textbook_fits, with_margin


def figures_3_and_4(share: float) -> Result:
    """Estimate H and the variance coefficient α by wavelets, for H from 0.1 to 0.9."""
    rows, count = [], replicates(100, share)
    for hurst in np.arange(1, 10) / 10:
        model = Micropulses(hurst=hurst, past=-1e10, fill_cutoff=False)
        gamma = 1
        if hurst <= 0.5:  # two samples a time unit: by self-similarity, b and T double and ε grows
            gamma = 2
            model = model.replace(
                cutoff=0.6, past=-2e5, epsilon=0.1 * 2 ** (hurst - 1), variance=2 ** (-2 * hurst)
            )
        fits = textbook_fits(model, 2**13, count, "wavelet", (8, 2**13))
        alphas = [fit.details["variance"] * gamma ** (2 * fit.hurst) for fit in fits]
        kept = model.covariance_matrix(1)[0, 0] / model.variance
        rows.append([hurst, with_margin([fit.hurst for fit in fits]), with_margin(alphas, 2), f"{kept:.3f}"])
    return Result(
        "Micropulses: Figures 3 and 4",
        f"Wavelet estimates over {count} traces of 2^13 samples, with ε = 0.1 and α = 1. Above H = 0.5, "
        "δb^δ = 1 and T = −10^10; otherwise b = 0.3, T = −10^5 and two samples a time unit. The paper "
        "gives no octaves; ours are scales from 8 up.",
        ["H", "estimate of H", "estimate of α", "variance kept, exactly"],
        rows,
        "The paper's text says that H is accurate, and that α is within 20% but scatters widely for small "
        "H. We agree. But these octaves hide what the cutoff does to single samples: for small H it "
        "removes most of their variance, which the paper calls a small effect.",
    )


RESULTS = [figures_3_and_4]
