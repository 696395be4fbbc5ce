"""`twin`: a generator with a series' own values, spectrum and cycle.

Fractional noise is filtered, and then mapped through the data's values. That mapping bends the spectrum, so
the filter is corrected until trial traces have the data's spectrum.
"""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
import scipy

from lrdviz.arrays import Array, phases_of
from lrdviz.assessment.answer import HIGHEST_STEADY_HURST, Assessment, extrapolated_hurst
from lrdviz.assessment.averaging.posterior import BandSpectrum, SeriesVersion
from lrdviz.assessment.averaging.spectrum import cosine_bands
from lrdviz.assessment.checks.diagnosis import Diagnosis
from lrdviz.assessment.measurement import Measurement
from lrdviz.assessment.remedies import REMEDIES, Remedies, with_remedies
from lrdviz.assessment.verdict import VAGUE
from lrdviz.cancelling import checkpoint
from lrdviz.estimators.series import FLOOR, Series
from lrdviz.generators.twin import Twin
from lrdviz.messages import option_name
from lrdviz.traces.trace import Trace, by_weekday

_ROUNDS = 6
_BANDS = (3, 0.12)  # These are finer than the assessment's bands, so that the twin follows the ACF.
_LEAKY, _DEEPEST = 12, 1.5  # so many of the lowest bands, and how far their logs may part
_MOST_BEYOND = 0.12  # At most this share of the variance may lie at scales beyond the data's length.
_MOST_GROUPS, _LEAST_IN_GROUP = 64, 24
_LONGEST_CYCLE = 2**17  # samples
_LARGEST_SLIP = 0.02  # Over the whole data, the common period may drift from each cycle by this share of it.


def _common_period(periods: list[float], size: int) -> float:
    """Find the shortest period that holds each of these nearly a whole number of times, as a week holds a
    day.
    """
    base = max(periods, key=lambda period: (period == int(period), period))
    lengths = base * np.arange(1, max(_LONGEST_CYCLE // base, 1) + 1)
    repeats = lengths[:, None] / periods
    slips = np.abs(repeats - np.rint(repeats)).max(axis=1) * size / lengths
    return float(lengths[np.argmin(np.maximum(slips, _LARGEST_SLIP))])


def _cycle(diagnosis: Diagnosis) -> dict[str, Any]:
    """Give the twin's arguments for the data's cycles.

    Phases at about the same height form a group, which shares its values.
    """
    cycles, places = diagnosis.cycles.named, by_weekday(diagnosis.trace)._grid_places
    if not cycles:
        return {}
    period = _common_period([cycle.period for cycle in cycles], places[-1])
    count = (
        int(period) if period == int(period) else int(np.clip(16 * period, 4096, max(period, _LONGEST_CYCLE)))
    )
    parts = np.arange(count) * period / count
    heights = sum(
        replace(each, period=period / max(round(period / each.period), 1)).at(parts) for each in cycles
    )
    phases = phases_of(places, period, count)
    counts = np.bincount(phases, minlength=count)
    order, cycle = np.argsort(heights, kind="stable"), np.empty(count)
    most = int(np.clip(places.size // _LEAST_IN_GROUP, 2, _MOST_GROUPS))
    # Counted in values, so that a phase which the data never shows joins its neighbour in height.
    below = np.cumsum(counts[order])
    cycle[order] = np.maximum(below, below[below > 0][0]) * most // (places.size + 1)
    return {"period": period, "cycle": cycle, "groups": cycle[phases]}


def _shares(rows: Array) -> Array:
    """Give the share of the variance in each band, for a typical row.

    The roots are averaged, since a plain mean would follow the rare large rows.
    """
    bands = cosine_bands(rows.shape[-1], *_BANDS)
    powers = bands.means(bands.powers(rows))
    return np.mean(np.sqrt(powers / (powers @ bands.counts + FLOOR)[:, None]), axis=0) ** 2 + FLOOR


def _with_gains(model: Twin, gains: Array, size: int) -> Twin:
    """Give the twin this filter, and continue it as a power law past the lowest band.

    That band is mostly chance, so the law starts from the mean of the lowest three. The data cannot show the
    variance beyond its length, so that is kept to a small share.
    """
    bands = cosine_bands(size, *_BANDS)
    start = gains[:3].mean()
    within = bands.counts @ np.exp(gains + (model.hurst - 0.5) * bands.steepness) / size
    beyond = np.exp(start) * (np.pi / size) ** (2 - 2 * model.hurst) / (np.pi * (2 - 2 * model.hurst))
    start += min(np.log(_MOST_BEYOND * within / beyond), 0)
    spectrum = {"frequencies": np.append(bands.frequencies[0] / 2, bands.frequencies)}
    spectrum["gains"] = np.append(start, gains)
    values = _spread(model, 1 / np.sqrt(1 - Twin(hurst=model.hurst, **spectrum).level_share(size)))
    return model.replace(observed=values, mean=values.mean(), variance=values.var(), **spectrum)


def _picked(offset: float, tables: list[Array], scores: list[Array]) -> Array:
    checkpoint()
    ranks = ((scipy.special.ndtr(each + offset) * each.size).astype(np.int64) for each in scores)
    return np.concatenate([table.take(each, mode="clip") for table, each in zip(tables, ranks, strict=True)])


def _spread(model: Twin, widening: float) -> Array:
    """Pick the twin's values again from the data's, a little wider but about the same mean.

    One trace lacks the variance of its own mean, and so does the data. Without this, a typical trace would be
    narrower than the data, and short of the high values that fill a queue at low load.
    """
    tables = np.split(model.observed, np.flatnonzero(np.diff(model.groups)) + 1)
    scores = [widening * scipy.special.ndtri((np.arange(each.size) + 0.5) / each.size) for each in tables]
    # Passed as arguments, since SciPy keeps a closure alive until the next garbage collection.
    offset = scipy.optimize.brentq(
        lambda each, mean, *arrays: _picked(each, *arrays).mean() - mean,
        -8,
        8,
        (model.mean, tables, scores),
        1e-4,
    )
    return _picked(offset, tables, scores)


def _calibrated(model: Twin, series: Series, read: list[SeriesVersion]) -> Twin:
    """Correct the twin's filter until trial traces have the data's spectrum."""
    size = read[0].rest.size
    bands = cosine_bands(size, *_BANDS)
    drift = model.expected_trace(size)
    places = by_weekday(series.trace)._grid_places
    rest = series.trace.with_gaps(series.raw - model.expected_trace(places[-1] + 1)[places]) / np.sqrt(
        series.variance
    )
    wanted = _shares(BandSpectrum.of(rest)[1][None])
    start = np.log(_shares(read[-1].completed[None])) - (model.hurst - 0.5) * bands.steepness
    correction = np.zeros(start.size)
    count = int(np.clip(2**17 // size, 2, 32))
    for _ in range(_ROUNDS):
        trials = _with_gains(model, start + correction, size).sample(size, rng=0, count=count)
        checkpoint()
        correction += np.clip(np.log(wanted / _shares((trials - drift) / np.sqrt(series.variance))), -1, 1)
        # The lowest bands leak into each other, and chasing that would dig notches.
        low = correction[:_LEAKY]
        np.clip(low, np.median(low) - _DEEPEST, np.median(low) + _DEEPEST, out=low)
    return _with_gains(model, start + correction, size)


def _supported_hurst(answer: Assessment, reach: str) -> tuple[float, list[str]]:
    """Choose the twin's H past the data's length, with any cautions for its user."""
    (low, high), (supported, span) = answer.interval, extrapolated_hurst(answer)
    hurst = float(np.clip(supported, 1 - HIGHEST_STEADY_HURST, HIGHEST_STEADY_HURST))
    if hurst != supported:
        return hurst, [
            f"The data reads H = {supported:.2f}. Past {reach} the twin has {hurst:g}, to stay steady."
        ]
    if high - low > VAGUE and answer.verdict != "no":
        source = f"which the data shows over {span}" if span else "the likeliest"
        return hurst, [
            f"The data leaves H anywhere from {low:.2f} to {high:.2f}. Past {reach} the twin has "
            f"{hurst:.2f}, {source}."
        ]
    return hurst, []


def _refuse_another_quantity(trace: Trace) -> None:
    """Refuse data that a remedy has turned into another quantity, such as its log returns.

    The differences of a counter are allowed, since they are the traffic that it counts.
    """
    others = [name for name in trace.remedies if REMEDIES[name].changes == "quantity"]
    if trace.remedies[:1] == ("differences",) and (trace.untreated or trace).values.min() >= 0:
        others.remove("differences")
    if others:
        raise ValueError(
            f"A twin copies the data's own quantity, and {option_name('remedy', others[0])} has made "
            "another of it. Leave that remedy out. If you want a twin of the treated values, give those as "
            "the data."
        )


def twin_of(measurement: Measurement, hurst: float | None = None) -> tuple[Twin, list[str]]:
    """Fit the twin, and list the cautions for its user. Remedies affect only its H."""
    _refuse_another_quantity(measurement.series.trace)
    own = measurement.untreated
    series, answer, diagnosis = own.series, own.answer, own.diagnosis
    read, trace = diagnosis.versions, series.trace
    if diagnosis.level == "path" or (answer.hurst > 1 and len(read) == 1):
        raise ValueError(
            f"The data is a path (H = {answer.hurst:.2f}), so it has no steady distribution to copy. Give "
            "its differences as the data, and take the cumulative sum of their twin."
        )
    cautions: list[str] = []
    if hurst is None:
        hurst, cautions = _supported_hurst(measurement.answer, trace.timeline.length(read[0].rest.size))
    if "shift" in answer.findings:
        cautions.append(
            "The data may hold a trend or a shift. The twin has slow swells of that size in its place."
        )
    cycle = _cycle(diagnosis)
    # Sorted, so that a saved twin does not give the series away.
    order = np.lexsort((series.raw, cycle["groups"])) if cycle else np.argsort(series.raw)
    if cycle:
        cycle["groups"] = cycle["groups"][order]
    units = {"bin_width": trace.timeline.seconds, "in_bytes": trace.in_bytes}
    model = Twin(hurst=hurst, observed=series.raw[order], **units, **cycle)
    return _calibrated(model, series, read), cautions


def twin(x: Any, *, period: Any = None, remedies: Remedies = (), hurst: float | None = None) -> Twin:
    """A generator with the data's values, spectrum and cycle, and the H that the data supports past them.

    Parameters
    ----------
    x : array, pandas Series or Trace
        The series. NaN is a gap.
    period : float, str or list, optional
        Of a known cycle, in samples or such as "1 d". Needed only if it repeats just a few times.
    remedies : str or list of str
        They help to read H: see `remedy`. The twin still copies the data as it was, in any wider bins.
        One that makes another quantity of it, such as log_returns, is refused.
    hurst : float, optional
        The H past the data's length. By default it is the assessed one; or, if the interval is wide, the
        one that the data shows at its coarsest well-measured scales.

    Returns
    -------
    Generator
        Its traces start at the phase at which the data does. `save_twin` keeps it.

    Examples
    --------
    >>> import lrdviz
    >>> data = lrdviz.Circulant(hurst=0.7, marginal="exponential").sample(4096, rng=1)
    >>> set(twin(data).sample(10_000, rng=2)) <= set(data)
    True
    """
    model, cautions = twin_of(Measurement(with_remedies(x, remedies), period), hurst)
    for caution in cautions:
        warnings.warn(caution, stacklevel=2)
    return model
