"""Norros, Mannersalo and Wang: conditionalised random midpoint displacement."""

import numpy as np

from lrdviz.generators import RMD, Generator, OnOff, Paxson
from lrdviz.studies.papers.result import Result, replicates, textbook_fits, with_margin
from lrdviz.theory import fgn

_TABLE_3_1 = {
    (0, 1): (0.2138, 0.2203, 0.2256, 0.2286),
    (2, 2): (0.0126, 0.0128, 0.0131, 0.0132),
    (4, 3): (0.0055, 0.0055, 0.0056, 0.0056),
    (6, 4): (0.0028, 0.0028, 0.0028, 0.0028),
    (8, 5): (0.0020, 0.0019, 0.0019, 0.0018),
    (10, 6): (0.0014, 0.0015, 0.0014, 0.0013),
}
_HURSTS = (0.5, 0.6, 0.7, 0.8, 0.9)
_WAVELET = (
    "The paper gives neither its length nor its octaves; ours are 2^14 samples and scales from 8 up, with "
    "the textbook wavelet estimator."
)


def table_3_1(share: float) -> Result:
    """Measure how far RMD(m, n) lies from the nearly exact RMD(50, 25), on the same random numbers."""
    powers = (12, 14, 16, 18)
    count = replicates(20, share)
    rows = {pair: [f"{pair[0]}, {pair[1]}"] for pair in _TABLE_3_1}
    for column, power in enumerate(powers):
        reference = RMD(hurst=0.8, m=50, n=25).sample(2**power, rng=1, count=count)
        for (m, n), published in _TABLE_3_1.items():
            traces = RMD(hurst=0.8, m=m, n=n).sample(2**power, rng=1, count=count)
            error = np.mean(np.abs(traces - reference).sum(axis=1) / np.abs(reference).sum(axis=1))
            rows[m, n].append(f"{error:.4f} ({published[column]:.4f})")
    return Result(
        "RMD: Table 3.1",
        f"Relative ℓ₁ distance from RMD(50, 25) on the same normals, H = 0.8. Ours is the mean of {count} "
        "traces; the paper's is in brackets.",
        ["m, n", *(f"2^{power}" for power in powers)],
        list(rows.values()),
        "They agree on long traces. On short ones ours are higher, by up to a fifth for large m and n. The "
        "paper appears to report single traces, and the divisor varies from trace to trace.",
    )


def figures_2_4_to_2_6(_share: float) -> Result:
    """Compare the covariance matrices of RMD(0, 1) and RMD(1, 1) with that of fGn."""
    exact = fgn.covariance_matrix(0.9, 32)
    columns = [1, 2, 4, 8, 16]
    matrices = {
        "2.4: RMD(0, 1)": RMD(hurst=0.9, m=0, n=1).covariance_matrix(32),
        "2.5: fGn": exact,
        "2.6: RMD(1, 1)": RMD(hurst=0.9, m=1, n=1).covariance_matrix(32),
    }
    rows = [
        [
            name,
            *(
                f"{value:.4f}"
                for value in (*matrix[0, columns], matrix[15, 16], np.abs(matrix - exact).max())
            ),
        ]
        for name, matrix in matrices.items()
    ]
    terrace = [f"{2 ** (-0.2 * k) * (2**0.8 - 1):.4f}" for k in (0, 1, 2, 3, 4, 4)]
    return Result(
        "RMD: Figures 2.4 to 2.6",
        "Entries of the 32 × 32 covariance matrices at H = 0.9. The explorer's heatmap draws them whole.",
        ["figure", *(f"[0, {column}]" for column in columns), "[15, 16]", "largest error"],
        [["paper's formula for RMD(0, 1)", *terrace, ""], *rows],
        "The terrace is exactly the first form of the correlation in the paper's section 2.4. Its second "
        "form is off by one level.",
    )


def figure_2_7(_share: float) -> Result:
    """Show how far the variances of RMD(1, 1) stray from that of fGn."""
    diagonals = {size: np.diag(RMD(hurst=0.75, m=1, n=1).covariance_matrix(size)) for size in (32, 1024)}
    return Result(
        "RMD: Figure 2.7",
        "The variance of each sample of RMD(1, 1) over that of fGn, at H = 0.75.",
        ["size", "lowest", "highest"],
        [[size, f"{diagonal.min():.6f}", f"{diagonal.max():.6f}"] for size, diagonal in diagonals.items()],
        "As the paper says, RMD(1, 1) does not get the variances exactly right. Its text gives no numbers "
        "to compare.",
    )


def _wavelet_row(label: str, kind: type[Generator], share: float, **params: int) -> list[str]:
    """Return a table row of one generator's mean wavelet estimate at each H."""
    fits = (
        textbook_fits(kind._aiming_at(hurst, **params), 2**14, replicates(100, share), "wavelet", (8, 2**14))
        for hurst in _HURSTS
    )
    return [label, *(with_margin([fit.hurst for fit in each]) for each in fits)]


def figure_3_3(share: float) -> Result:
    """Estimate H for RMD with several pairs of m and n."""
    pairs = ((0, 1), (1, 1), (1, 2), (2, 1), (2, 2), (4, 3), (10, 6), (20, 10))
    return Result(
        "RMD: Figure 3.3",
        f"The mean estimate of H over {replicates(100, share)} traces. {_WAVELET} Its text names only some "
        "of its 16 pairs.",
        ["m, n", *(f"H = {hurst}" for hurst in _HURSTS)],
        [_wavelet_row(f"{m}, {n}", RMD, share, m=m, n=n) for m, n in pairs],
        "As the paper says, classic RMD reads low, small m and n less so, and (1, 2) is about as good as "
        "far larger pairs.",
    )


def figure_3_4(share: float) -> Result:
    """Compare Paxson's FFT method with RMD(1, 2)."""
    return Result(
        "RMD: Figure 3.4",
        "The FFT method beside RMD(1, 2), measured as for Figure 3.3.",
        ["generator", *(f"H = {hurst}" for hurst in _HURSTS)],
        [_wavelet_row("Paxson", Paxson, share), _wavelet_row("RMD(1, 2)", RMD, share, m=1, n=2)],
        "They are comparable, as the paper says. Both read a little high, since the textbook estimator "
        "does on these octaves.",
    )


def figure_3_5(_share: float) -> Result:
    """Show how slowly a sum of ON/OFF sources approaches its target H."""
    model = OnOff(hurst=0.5, sources=30)
    octaves = [0, 2, 4, 6, 8, 10, 12]
    theory = 1 + np.diff(np.log2(model.variance_time(2**20)[1])) / 2
    (fit,) = textbook_fits(model, 2**20, 1, "variance_time")
    sample = 1 + np.diff(np.log2(fit.points.y)) / 2
    return Result(
        "RMD: Figure 3.5",
        "H from the local slope of the variance-time plot, for 30 ON/OFF sources with target H = 0.5. The "
        "paper gives no period lengths; ours are at least 4 samples. One trace of 2^20 samples.",
        ["", *(f"{2**octave} to {2 ** (octave + 1)}" for octave in octaves)],
        [
            [label, *(f"{value:.3f}" for value in slopes[octaves])]
            for label, slopes in (("theory", theory), ("sample", sample))
        ],
        "The slope nears the target only at coarse scales, as the paper says. At H = 0.5 the periods' "
        "variance just diverges, so the approach is logarithmic.",
    )


RESULTS = [table_3_1, figures_2_4_to_2_6, figure_2_7, figure_3_3, figure_3_4, figure_3_5]
