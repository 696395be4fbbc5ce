"""Jeong, McNickle and Pawlikowski: a generator based on successive random additions."""

import numpy as np

from lrdviz.assessment.checks.tails import normality
from lrdviz.generators import SRA
from lrdviz.studies.papers.result import Result, replicates, textbook_fits

_SIZE = 2**15
_HURSTS = (0.5, 0.55, 0.7, 0.9, 0.95)
_HEADER = ["", *(f"H = {hurst}" for hurst in _HURSTS)]


def table_1(share: float) -> Result:
    """Count the traces that pass the Anderson-Darling test of normality."""
    count = replicates(100, share)
    passed = [
        np.mean([normality(trace).passes for trace in SRA(hurst=hurst).sample(_SIZE, rng=1, count=count)])
        for hurst in _HURSTS
    ]
    return Result(
        "SRA: Table 1",
        f"The percentage of {count} traces of 2^15 samples that pass the Anderson-Darling test at 5%.",
        _HEADER,
        [["paper", 97, 97, 95, 58, 32], ["ours", *(f"{100 * each:.0f}" for each in passed)]],
        "The pattern agrees; a share of 100 traces is uncertain by up to 10 points. The paper takes the "
        "failures for weaker normality. But every SRA sample is exactly Gaussian: it is the test's "
        "assumption of independence that fails.",
    )


def tables_2_to_4(share: float) -> Result:
    """Measure the error of the periodogram, R/S and variance-time estimates."""
    published = {
        ("2: periodogram", "periodogram"): (-0.09, -1.41, -3.78, -5.13, -5.31),
        ("3: R/S", "rs"): (8.71, 6.23, 1.26, -4.44, -6.31),
        ("4: variance-time", "variance_time"): (-2.76, -2.97, -3.38, -6.00, -7.47),
    }
    rows = []
    for (title, method), values in published.items():
        fits = [textbook_fits(SRA(hurst=hurst), _SIZE, replicates(100, share), method) for hurst in _HURSTS]
        errors = [
            100 * (np.mean([fit.hurst for fit in each]) / hurst - 1)
            for each, hurst in zip(fits, _HURSTS, strict=True)
        ]
        scales = "{:,.0f} to {:,.0f}".format(*fits[0][0].fit_range)
        rows.append([f"{title}, paper", *(f"{value:+.2f}" for value in values)])
        rows.append([f"ours, scales {scales}", *(f"{error:+.2f}" for error in errors)])
    return Result(
        "SRA: Tables 2 to 4",
        "The relative error of the mean estimate, in per cent. Textbook estimators, each on its default "
        "range.",
        _HEADER,
        rows,
        "These do not match figure for figure. The paper gives no fit ranges, and SRA is not self-similar, "
        "so the slopes depend on them. We kept our defaults and did not search for ranges that fit.",
    )


def table_5(share: float) -> Result:
    """Measure the mean Whittle estimate."""
    fits = [textbook_fits(SRA(hurst=hurst), _SIZE, replicates(100, share), "whittle") for hurst in _HURSTS]
    return Result(
        "SRA: Table 5",
        "The mean Whittle estimate.",
        _HEADER,
        [
            ["paper", "0.500", "0.538", "0.656", "0.825", "0.869"],
            ["ours", *(f"{np.mean([fit.hurst for fit in each]):.3f}" for each in fits)],
        ],
        "They agree. We follow the paper's four steps; the program in its appendix scales the trace "
        "differently, which does not change H.",
    )


RESULTS = [table_1, tables_2_to_4, table_5]
