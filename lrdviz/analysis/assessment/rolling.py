"""H over time.

One window cannot tell long memory from short. So the windows' mean spectrum is assessed, which gives their
mean H, and each window adds how far its own slope departs from that spectrum.
"""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy

from lrdviz.analysis.assessment.answer import ALLOWANCE
from lrdviz.analysis.assessment.versions import Version, versions
from lrdviz.arrays import Array, Indices, as_count
from lrdviz.estimators.averaging.cosines import cosine_bands
from lrdviz.estimators.averaging.families import HURSTS, STEP, fgn_logs
from lrdviz.estimators.averaging.posterior import BandSpectrum, Posterior
from lrdviz.estimators.remedies import Remedies, treated
from lrdviz.estimators.result import Z_95
from lrdviz.estimators.series import FLOOR, Series
from lrdviz.traces.timeline import DATE

if TYPE_CHECKING:
    import pandas as pd

SHORTEST_WINDOW = 128
MOST_WORK = 2**29  # samples in all the windows together
_PIECE = 2**19
_LEVEL = 0.05


@dataclass(frozen=True, eq=False)
class Rolling:
    window: int
    centres: Indices  # places on the trace's even grid, from its first
    hurst: Array = field(repr=False)
    low: Array = field(repr=False)
    high: Array = field(repr=False)
    p_value: float | None  # of so much change, if H is steady
    verdict: str  # the test in a short sentence

    @property
    def changes(self) -> bool | None:
        return None if self.p_value is None else self.p_value < _LEVEL

    @property
    def summary(self) -> str:
        if not self.changes:
            return self.verdict
        return (
            f"{self.verdict} It runs between {self.hurst.min():.2f} and {self.hurst.max():.2f}. A change of "
            "short memory would show the same way."
        )


class _Windows:
    """The slopes of windows of one length, in a version of the series."""

    def __init__(self, version: Version, window: int) -> None:
        self._values, self._window, self.bands = version.completed, window, cosine_bands(window)
        self._known = np.concatenate([[0], np.cumsum(~np.isnan(version.rest))])
        self._flat = np.concatenate([[0, 0], np.cumsum(np.diff(version.rest) == 0)])
        self._sums = np.concatenate([[0], np.cumsum(self._values - self._values.mean())])
        self._excess = version.spectrum.excess
        self.apart = self.usable(window * np.arange(self._values.size // window))

    def seen(self, starts: Indices) -> Array:
        return (self._known[starts + self._window] - self._known[starts]) / self._window

    def usable(self, starts: Indices) -> Indices:
        """Those that are not mostly a gap, or one value held."""
        held = (self._flat[starts + self._window] - self._flat[starts]) / self._window
        return starts[(self.seen(starts) >= 0.5) & (held < self.seen(starts) - 0.03)]

    def levels(self, starts: Indices) -> Array:
        return (self._sums[starts + self._window] - self._sums[starts]) / self._window

    def logs(self, starts: Indices) -> Array:
        rows = np.lib.stride_tricks.sliding_window_view(self._values, self._window)
        pieces = np.array_split(starts, 1 + starts.size * self._window // _PIECE)
        return np.concatenate([self.bands.logs(rows[piece]) for piece in pieces if piece.size])

    def mean_spectrum(self) -> BandSpectrum:
        count = np.round(np.sum(self.seen(self.apart) ** 2), 1)
        return BandSpectrum(
            self._window, self.logs(self.apart).mean(axis=0), self.bands.variances / count, self._excess
        )

    def departures(self, starts: Indices, mean: BandSpectrum, hurst: float) -> tuple[Array, Array]:
        """Of each window's H from the mean spectrum's, and their standard errors."""
        weights = 1 / self.bands.variances
        shapes = fgn_logs(self._window)
        shapes = shapes - np.average(shapes, axis=1, weights=weights)[:, None]
        cell = min(int(hurst / STEP), HURSTS.size - 2)
        tangent = (shapes[cell + 1] - shapes[cell]) / STEP
        precision = weights @ tangent**2
        seen = self.seen(starts)
        # The draws in a gap follow the whole series, so they dilute a departure.
        found = np.einsum("wb,b->w", self.logs(starts) - mean.logs, weights * tangent) / precision
        return found / seen**2, np.sqrt(self._excess / precision) / seen**2


def _habits(version: Version, window: int, hurst: float) -> tuple[float, float]:
    """How a window's slope follows its level, as in many skewed series, and how many times more than
    Gaussian theory says it then scatters. Both come from neighbouring quarters, which share their H."""
    quarters = _Windows(version, max(window // 4, 64))
    if quarters.apart.size < 6:
        return 0.0, 1.0
    found, errors = quarters.departures(quarters.apart, quarters.mean_spectrum(), hurst)
    errors = np.hypot(errors[1:], errors[:-1])
    moves = np.diff(found) / errors
    rises = np.diff(quarters.levels(quarters.apart)) / errors
    pull = float(moves @ rises / (rises @ rises + FLOOR))
    if abs(pull) * np.linalg.norm(rises) <= 2:  # within two standard errors of none
        pull = 0.0
    return pull, max(float(np.sqrt(np.mean((moves - pull * rises) ** 2))), 1.0)


def _verdict(p_value: float | None, count: int, length: str) -> str:
    if p_value is None:
        return f"A change cannot be tested, since there are not two separate windows of {length}."
    test = f"p {'< 0.001' if p_value < 0.001 else f'= {p_value:.2g}'}, {count:,} separate windows of {length}"
    return f"H changes ({test})." if p_value < _LEVEL else f"No sign that H changes ({test})."


def usual_window(size: int) -> int:
    return max(2 ** int(np.log2(size / 8)), SHORTEST_WINDOW)


def rolled(series: Series, read: list[Version], window: Any = None, step: Any = None) -> Rolling:
    line, size = series.trace.timeline, read[0].rest.size
    window = usual_window(size) if window is None else round(line.samples_in(window, "window"))
    if not SHORTEST_WINDOW <= window <= size:
        raise ValueError(
            f"A window holds from {SHORTEST_WINDOW} samples up to the whole series, here {size:,}, "
            f"not {window:,}."
        )
    step = window // 8 if step is None else as_count(round(line.samples_in(step, "step")), "step")
    if (size - window) // step * window > MOST_WORK:
        raise ValueError(f"The windows would hold over {MOST_WORK:,} samples in all. Take a longer step.")
    each = [_Windows(version, window) for version in read]
    windows = each[-1]
    starts = windows.usable(np.arange(0, size - window + 1, step))
    if not starts.size or not all(part.apart.size for part in each):
        raise ValueError("Every window is mostly a gap, or holds one value. Change the window's length.")
    means = [part.mean_spectrum() for part in each]
    posterior = Posterior.pooled([Posterior.of(mean) for mean in means])
    middle = posterior.quantile(0.5)
    pull, scatter = _habits(read[-1], window, middle)

    def departures(starts: Indices) -> tuple[Array, Array]:
        found, errors = windows.departures(starts, means[-1], middle)
        return found - pull * windows.levels(starts), scatter * errors

    found, errors = departures(starts)
    own = Z_95 * errors
    below, above = (
        np.hypot(own, abs(posterior.quantile(end) - middle) + ALLOWANCE) for end in (0.025, 0.975)
    )
    hurst, low, high = np.clip([middle + found, middle + found - below, middle + found + above], 0, 2)

    p_value, count = None, windows.apart.size
    if count > 1:
        found, errors = departures(windows.apart)
        spread = np.sum(((found - np.average(found, weights=errors**-2)) / errors) ** 2)
        p_value = float(scipy.special.chdtrc(count - 1, spread))
    verdict = _verdict(p_value, count, line.length(window))
    return Rolling(window, starts + window // 2, hurst, low, high, p_value, verdict)


def rolling(
    x: Any, window: Any = None, *, step: Any = None, period: Any = None, remedies: Remedies = ()
) -> "pd.DataFrame":
    """H in a moving window.

    Parameters
    ----------
    x : array, pandas Series or Trace
        The series. NaN is a gap.
    window, step : float or str, optional
        In samples, or such as "30 d". By default there are 8 to 16 separate windows, moved by
        eighths.
    period : float, str or list, optional
        Of a known cycle, in samples or such as "1 d". Needed only if it repeats just a few times.
    remedies : str or list of str
        Applied first: see `remedy`.

    Returns
    -------
    DataFrame
        `hurst`, `low` and `high` (95%) at the centre of each window that is not mostly a gap.
        `attrs` holds the test of whether H really changes: `changes`, `p_value` and `summary`.

    Examples
    --------
    >>> import lrdviz
    >>> x = np.concatenate([lrdviz.Circulant(hurst=h).sample(8192, rng=1) for h in (0.6, 0.9)])
    >>> table = rolling(x, window=2048)
    >>> table.hurst.iloc[[0, -1]].round(1).tolist(), table.attrs["changes"]
    ([0.6, 0.9], True)
    """
    import pandas as pd

    series = Series(treated(x, remedies))
    result = rolled(series, versions(series, period), window, step)
    line = series.trace.timeline
    places = line.places_of(series.size)
    centres = places[0] + result.centres
    if line.times is None:
        index = pd.Index(centres, name="sample")
    else:
        times = np.interp(centres, places, line.times)
        index = pd.Index(
            pd.to_datetime(np.rint(times * 1e6), unit="us") if line.unit == DATE else times, name=line.name
        )
        if (zone := getattr(getattr(x, "index", None), "tz", None)) is not None:
            index = (index - x.index.min().utcoffset()).tz_localize("UTC").tz_convert(zone)
    table = pd.DataFrame({"hurst": result.hurst, "low": result.low, "high": result.high}, index=index)
    table.attrs = {name: getattr(result, name) for name in ("changes", "p_value", "summary", "window")}
    return table
