"""H over time.

One window cannot tell long memory from short. So the windows' mean spectrum is assessed, which gives their
mean H, and each window adds how far its own slope departs from that spectrum.
"""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy

from lrdviz.arrays import Array, Indices, as_count
from lrdviz.assessment.averaging.families import HURSTS, STEP, fgn_logs
from lrdviz.assessment.averaging.posterior import (
    BandSpectrum,
    Posterior,
    SeriesVersion,
    neighbour_correlation,
)
from lrdviz.assessment.averaging.spectrum import cosine_bands
from lrdviz.assessment.checks.tails import SMOOTH
from lrdviz.assessment.measurement import Measurement
from lrdviz.assessment.remedies import Remedies, with_remedies
from lrdviz.assessment.verdict import ALLOWANCE
from lrdviz.cancelling import checkpoint
from lrdviz.estimators.result import Z_95
from lrdviz.estimators.series import FLOOR
from lrdviz.traces.timeline import DATE, Timeline
from lrdviz.traces.trace import Trace

if TYPE_CHECKING:
    import pandas as pd


_PIECE = 2**19  # Windows are transformed in batches of about so many samples.
_LEAST_SEEN = 0.5  # A window must have data in this share of its places.
_LEAST_MOVING = 0.03  # And its value must change in this share of them.


def _less_a_step(rows: Array) -> Array:
    """Remove the largest step in the level from each row. It would otherwise pass for a steeper slope."""
    size = rows.shape[1]
    before = np.arange(1, size)
    sums = np.cumsum(rows - rows.mean(axis=1, keepdims=True), axis=1)[:, :-1]
    best = np.argmax(sums**2 / (before * (size - before)), axis=1)[:, None]
    heights = np.take_along_axis(sums, best, axis=1) * size / ((best + 1) * (size - best - 1))
    return rows + heights * (np.arange(size) > best)


class Windows:
    """The windows of one length in a series. `apart` has the starts of those that do not overlap."""

    def __init__(self, version: SeriesVersion, window: int) -> None:
        self._values, self._window, self._bands = version.completed, window, cosine_bands(window)
        self._known = np.concatenate([[0], np.cumsum(~np.isnan(version.rest))])
        self._flat = np.concatenate([[0, 0], np.cumsum(np.diff(version.rest) == 0)])
        self._excess = version.spectrum.excess
        self._smooth = neighbour_correlation(self._values) > SMOOTH
        self.apart = self.usable(window * np.arange(self._values.size // window))

    def seen(self, starts: Indices) -> Array:
        """Give the share of each window that is not a gap."""
        return (self._known[starts + self._window] - self._known[starts]) / self._window

    def usable(self, starts: Indices) -> Indices:
        """Keep the starts of the windows that are neither mostly a gap nor one value held."""
        held = (self._flat[starts + self._window] - self._flat[starts]) / self._window
        return starts[(self.seen(starts) >= _LEAST_SEEN) & (held < self.seen(starts) - _LEAST_MOVING)]

    def means(self, starts: Indices, values: Array | None = None) -> Array:
        """Give each window's mean, of the series or of other values on the same grid. NaN is a gap."""
        values = self._values if values is None else values
        sums, counts = (np.append(0, np.cumsum(each)) for each in (np.nan_to_num(values), ~np.isnan(values)))
        ends = starts + self._window
        return (sums[ends] - sums[starts]) / (counts[ends] - counts[starts])

    def _logs(self, starts: Indices, steady: bool = False) -> Array:
        """Give each window's log spectrum. With `steady`, its largest step is removed first."""
        rows = np.lib.stride_tricks.sliding_window_view(self._values, self._window)
        logs = []
        for some in np.array_split(starts, 1 + starts.size * self._window // _PIECE):
            checkpoint()
            if some.size:
                logs.append(self._bands.logs(_less_a_step(rows[some]) if steady else rows[some]))
        return np.concatenate(logs)

    def mean_spectrum(self) -> BandSpectrum:
        """Average the log spectra of the separate windows."""
        count = np.round(np.sum(self.seen(self.apart) ** 2), 1)
        logs = self._logs(self.apart).mean(axis=0)
        return BandSpectrum(self._window, logs, self._bands.variances / count, self._excess)

    def departures(self, starts: Indices, hurst: float) -> tuple[Array, Array]:
        """Give how far each window's H lies from the mean of the separate windows, and the
        standard errors.
        """
        weights = 1 / self._bands.variances
        shapes = fgn_logs(self._window)
        shapes = shapes - np.average(shapes, axis=1, weights=weights)[:, None]
        cell = min(int(hurst / STEP), HURSTS.size - 2)
        tangent = (shapes[cell + 1] - shapes[cell]) / STEP
        precision = weights @ tangent**2
        every, places = np.unique(np.append(starts, self.apart), return_inverse=True)
        logs = self._logs(every, steady=not self._smooth)
        slopes = np.einsum("wb,b->w", logs, weights * tangent)[places] / precision
        found = slopes[: starts.size] - slopes[starts.size :].mean()
        # The draws in a gap follow the whole series, so they dilute a departure.
        seen = self.seen(starts)
        return found / seen**2, np.sqrt(self._excess / precision) / seen**2


SHORTEST_WINDOW = 128
MOST_WORK = 2**29  # The limit on the samples in all the windows together.
_LEVEL = 0.05
_MOST_FROM_LOAD = 0.15  # The most H that e times the load may explain. Poisson counts gain up to 0.1.


@dataclass(frozen=True, eq=False)
class Rolling:
    """H in each moving window, and the test of whether it changes."""

    window: int
    centres: Indices  # Places on the trace's even grid, counted from its first.
    hurst: Array = field(repr=False)
    low: Array = field(repr=False)
    high: Array = field(repr=False)
    p_value: float | None  # The chance of so much change if H is steady.
    verdict: str  # The test's result, in a short sentence.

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


def _level_effect_and_scatter(version: SeriesVersion, window: int, hurst: float) -> tuple[float, float]:
    """Measure how a window's slope follows its level, and how much more it scatters than a Gaussian's.

    In a skewed series, windows with a high level tend to read another H. Both figures come from neighbouring
    quarter windows, which have the same H even if it changes slowly.
    """
    quarters = Windows(version, max(window // 4, 64))
    if quarters.apart.size < 6:
        return 0.0, 1.0
    found, errors = quarters.departures(quarters.apart, hurst)
    errors = np.hypot(errors[1:], errors[:-1])
    moves = np.diff(found) / errors
    rises = np.diff(quarters.means(quarters.apart)) / errors
    pull = float(moves @ rises / (rises @ rises + FLOOR))
    if abs(pull) * np.linalg.norm(rises) <= 2:  # within two standard errors of none
        pull = 0.0
    return pull, max(float(np.sqrt(np.mean((moves - pull * rises) ** 2))), 1.0)


def _due_to_load(found: Array, errors: Array, loads: Array, apart: slice) -> tuple[Array, int]:
    """Give the part of each window's departure that its load explains, and the degrees of freedom used.

    Counting noise flattens the fine scales of a quiet window, which is not a change of H.
    """
    weights = errors[apart] ** -2
    loads = np.log(loads) - np.average(np.log(loads[apart]), weights=weights)
    gain = (weights * loads[apart]) @ found[apart] / (weights @ loads[apart] ** 2 + FLOOR)
    return np.clip(gain, -_MOST_FROM_LOAD, _MOST_FROM_LOAD) * loads, int(abs(gain) < _MOST_FROM_LOAD)


def _chance_of_change(found: Array, errors: Array, fitted: int) -> float | None:
    """Test by χ² whether separate windows share one H. It is None if there are not two."""
    if found.size < 2:
        return None
    spread = np.sum(((found - np.average(found, weights=errors**-2)) / errors) ** 2)
    return float(scipy.special.chdtrc(max(found.size - 1 - fitted, 1), spread))


def _verdict(p_value: float | None, count: int, length: str) -> str:
    if p_value is None:
        return f"A change cannot be tested, since there are not two separate windows of {length}."
    test = f"p {'< 0.001' if p_value < 0.001 else f'= {p_value:.2g}'}, {count:,} separate windows of {length}"
    return f"H changes ({test})." if p_value < _LEVEL else f"No sign that H changes ({test})."


def usual_window(size: int) -> int:
    """Choose a power of two that gives 8 to 16 separate windows."""
    return max(2 ** int(np.log2(size / 8)), SHORTEST_WINDOW)


def _window_and_step(line: Timeline, size: int, window: Any, step: Any) -> tuple[int, int]:
    """Return the window and the step in samples, with their defaults filled in and their limits checked."""
    window = usual_window(size) if window is None else round(line.samples_in(window, "window"))
    if not SHORTEST_WINDOW <= window <= size:
        raise ValueError(
            f"A window holds from {SHORTEST_WINDOW} samples up to the whole series, here {size:,}, "
            f"not {window:,}."
        )
    step = window // 8 if step is None else as_count(round(line.samples_in(step, "step")), "step")
    if (size - window) // step * window > MOST_WORK:
        raise ValueError(f"The windows would hold over {MOST_WORK:,} samples in all. Take a longer step.")
    return window, step


def _versions(measurement: Measurement) -> tuple[list[SeriesVersion], int]:
    """Give the series to read in windows, and what to add to its H.

    A path is read by its steps, whose ranks do not depend on how it grows. Its H is 1 more than theirs.
    """
    diagnosis = measurement.diagnosis
    step = measurement.step if diagnosis.level == "path" else None
    if step is None or step.finding != "path":
        return diagnosis.versions, 0
    # The first value has no step, and nor has a gap that follows it.
    lacking = (diagnosis.versions[0].rest.size - step.after.versions[0].rest.size, 0)
    return [
        SeriesVersion(
            np.pad(each.rest, lacking, "edge"), each.spectrum, np.pad(each.completed, lacking, "edge")
        )
        for each in step.after.versions
    ], 1


def rolling_estimates(measurement: Measurement, window: Any = None, step: Any = None) -> Rolling:
    """Estimate H in each moving window, and test whether it changes."""
    diagnosis = measurement.diagnosis
    diagnosis.refuse_if_unreadable()
    line = diagnosis.trace.timeline
    read, offset = _versions(measurement)
    size = read[0].rest.size
    window, step = _window_and_step(line, size, window, step)
    each = [Windows(version, window) for version in read]
    windows = each[-1]
    starts = windows.usable(np.arange(0, size - window + 1, step))
    if not starts.size or not all(part.apart.size for part in each):
        raise ValueError("Every window is mostly a gap, or holds one value. Change the window's length.")
    posterior = Posterior.pooled([Posterior.of(part.mean_spectrum()) for part in each])
    middle = posterior.quantile(0.5)
    pull, scatter = _level_effect_and_scatter(read[-1], window, middle)

    # The moving windows come first, and then the separate ones, which are tested.
    both, moving, apart = np.append(starts, windows.apart), slice(starts.size), slice(starts.size, None)
    found, errors = windows.departures(both, middle)
    levels = windows.means(both)
    found, errors = found - pull * (levels - levels[apart].mean()), scatter * errors
    explained: Array = np.zeros(both.size)
    fitted = 0
    if not offset and diagnosis.series.raw.min() >= 0:
        loads = np.maximum(windows.means(both, diagnosis.trace.with_gaps()), FLOOR)
        explained, fitted = _due_to_load(found, errors, loads, apart)
    p_value = _chance_of_change((found - explained)[apart], errors[apart], fitted)
    if p_value is not None and p_value >= _LEVEL:  # otherwise the load may only happen to follow H
        found -= explained
    below, above = (
        np.hypot(Z_95 * errors[moving], abs(posterior.quantile(end) - middle) + ALLOWANCE)
        for end in (0.025, 0.975)
    )
    centre = offset + middle + found[moving]
    hurst, low, high = np.clip([centre, centre - below, centre + above], 0, 2)
    verdict = _verdict(p_value, windows.apart.size, line.length(window))
    return Rolling(window, starts + window // 2, hurst, low, high, p_value, verdict)


def as_table(result: Rolling, trace: Trace) -> "pd.DataFrame":
    """Make the DataFrame that `rolling` returns, indexed by the windows' centres."""
    import pandas as pd

    line = trace.timeline
    places = line.places_of(trace.values.size)
    centres = places[0] + result.centres
    if line.times is None:
        index = pd.Index(centres, name="sample")
    else:
        times = np.interp(centres, places, line.times)
        index = pd.Index(
            pd.to_datetime(np.rint(times * 1e6), unit="us") if line.unit == DATE else times, name=line.name
        )
    table = pd.DataFrame({"hurst": result.hurst, "low": result.low, "high": result.high}, index=index)
    table.attrs = {name: getattr(result, name) for name in ("changes", "p_value", "summary", "window")}
    return table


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
    trace = with_remedies(x, remedies)
    table = as_table(rolling_estimates(Measurement(trace, period), window, step), trace)
    if (zone := getattr(getattr(x, "index", None), "tz", None)) is not None and trace.timeline.unit == DATE:
        table.index = (table.index - x.index.min().utcoffset()).tz_localize("UTC").tz_convert(zone)
    return table
