"""The figures above the linked plots, their key, and the Python that prints them."""

from collections.abc import Mapping

from lrdviz.analysis.readings import criterion_scales
from lrdviz.analysis.subject import Subject
from lrdviz.estimators.result import HIGHEST_HURST, LOWEST_HURST, Expectation
from lrdviz.plots.chart import STYLES
from lrdviz.plots.words import Figure, Key, Readout

_TITLES = {"variance_time": "Variance-time", "periodogram": "Periodogram", "whittle": "Whittle"}


def figures(
    subject: Subject,
    fit_range: tuple[int, int],
    readings: Mapping[str, float],
    expected: Mapping[str, Expectation],
    margins: Mapping[str, float],
) -> Readout:
    """A ± is shown only where there is a margin that holds for this generator."""
    theory, result = subject.theory, []
    if theory:
        result.append(
            Figure("Target H" if theory.model.takes_hurst() else "Nearest fGn's H", f"{theory.hurst:.3f}")
        )
    criterion = criterion_scales(theory, fit_range)
    for method, title in _TITLES.items():
        ends = (1, criterion[-1]) if criterion and method == "variance_time" else fit_range
        label = f"{title}, all scales" if method == "whittle" else f"{title}, {ends[0]:,} to {ends[1]:,}"
        if method not in readings:
            result.append(Figure(label, "–", below="widen the fit range"))
            continue
        remark = f"± {max(margins[method], 0.001):.3f}" if method in margins else ""
        result.append(
            Figure(
                label,
                f"{readings[method]:.3f}",
                "at the bound" if readings[method] in (LOWEST_HURST, HIGHEST_HURST) else remark,
                f"theory expects {expected[method].hurst:.3f}" if method in expected else "",
            )
        )
    return Readout(result)


def key(subject: Subject, has_band: bool, remarks: list[str]) -> Key:
    if subject.theory:
        styles = {"one sample": STYLES["sample"]} | ({"90% of samples": STYLES["chance"]} if has_band else {})
        aim = "target fGn" if subject.theory.model.takes_hurst() else "nearest fGn"
        styles |= {"its theory": STYLES["theory"], aim: STYLES["fgn"]}
    else:
        styles = {"data": STYLES["sample"], "fitted fGn": STYLES["fgn"]}
    styles |= {"fit": STYLES["fit"]}
    return Key(styles, " ".join(remarks))


def code(subject: Subject, fit_range: tuple[int, int], readings: Mapping[str, float]) -> list[str]:
    calls = {method: f'lrdviz.estimate(x, "{method}", fit_range={fit_range}).hurst' for method in _TITLES}
    calls["whittle"] = 'lrdviz.estimate(x, "whittle").hurst'
    if criterion_scales(subject.theory, fit_range):
        calls["variance_time"] = "model.hurst_in(x)"
    return [f"print({call})" for method, call in calls.items() if method in readings]
