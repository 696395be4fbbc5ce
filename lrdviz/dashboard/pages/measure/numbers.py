"""The numbers that a lesson's step can show from the Measure tab."""

from collections.abc import Callable
from functools import partial

import numpy as np

from lrdviz.dashboard.pages.measure.frames import MeasureFrame
from lrdviz.estimators import METHODS, TITLES
from lrdviz.messages import number
from lrdviz.plots.words import Figure


def _estimate(method: str, frame: MeasureFrame) -> list[Figure]:
    fit = frame.estimates.get(method)
    return [Figure(f"H by {TITLES[method]}", fit._figure)] if fit else []


def _hurst(frame: MeasureFrame) -> list[Figure]:
    scales = frame.assessment.scales if frame.assessment else []
    return [Figure("Measured H", f"{each.hurst:.2f}", f"from {each.span}") for each in scales[-1:]]


def _least_squares(frame: MeasureFrame) -> list[Figure]:
    if not frame.assessment:
        return []
    trend = frame.assessment.trend
    margin = f"± {number(np.ptp(trend.usual_interval) / 2, 1)} by the textbook formula"
    return [Figure("Rise by least squares", number(trend.usual_value, 3), margin)]


NUMBERS: dict[str, Callable[[MeasureFrame], list[Figure]]] = {
    **{method: partial(_estimate, method) for method in METHODS},
    "hurst": _hurst,
    "least squares": _least_squares,
}
