"""Sizing a buffer or a capacity for a model's traffic, from many traces.

`plan.py` draws traces in rounds until the answer is sure enough. `tally.py` counts their needs in fixed
memory, and `result.py` puts the answer in words.
"""

import warnings
from typing import Any

from lrdviz.arrays import Seed, as_count, as_rng
from lrdviz.generators import Generator
from lrdviz.generators.own.trial import refuse_mean_of_its_own
from lrdviz.generators.twin import Twin
from lrdviz.messages import quoted
from lrdviz.traffic.needs import Given, GivenBuffer, GivenCapacity
from lrdviz.traffic.queueing import capacity_at, checked_probability, refuse_no_traffic
from lrdviz.traffic.sizing.plan import SizingPlan
from lrdviz.traffic.sizing.result import Sizing
from lrdviz.traffic.units import Units, bits_a_second


def units_of_model(model: Generator) -> Units:
    """A twin keeps those of its data. Other models have none."""
    return Units(model.bin_width, model.in_bytes) if isinstance(model, Twin) else Units()


def in_units(model: Generator, bin_width: Any, rate: Any) -> tuple[Generator, Units]:
    """A copy of the model, in bytes a bin if there is a bin width, and scaled to the rate if there is one."""
    if not isinstance(model, Generator):
        raise ValueError(
            f"Sizing takes a generator, not {quoted(model)}. For data, pass lrdviz.twin(x); or use "
            "lrdviz.queue(x), whose results hold for that trace only."
        )
    refuse_mean_of_its_own(model)
    refuse_no_traffic(model.mean, "model")
    units = units_of_model(model) if bin_width is None else Units.of(bin_width)
    if rate is None:
        return model.replace(), units
    if not units.seconds:
        raise ValueError("A rate in bit/s needs a bin width, such as 10 ms. Give one, or leave the rate out.")
    mean = bits_a_second(rate) * units.seconds / 8
    scaled = model.replace(mean=mean, variance=model.variance * (mean / model.mean) ** 2)
    return scaled, Units(units.seconds, in_bytes=True)


def _finished(
    model: Generator, size: Any, given: Given, probability: float, units: Units, traces: Any, rng: Seed
) -> Sizing:
    """Run a sizing to its end, and warn if its answer is not reliable."""
    if isinstance(size, str) or hasattr(size, "days"):
        size = max(round(units.timeline.samples_in(size, "The length")), 1)
    plan = SizingPlan(
        model, model._checked_size(size), given, checked_probability(probability, 0.5), units, seed_from(rng)
    )
    for result in filter(None, plan.stages(traces=None if traces is None else as_count(traces, "traces"))):
        sized = result
    if not sized.reliable:
        warnings.warn(
            f"{sized.summary} Or simulate more traces: pass traces={4 * sized.traces}.", stacklevel=3
        )
    return sized


def seed_from(rng: Seed) -> int:
    return int(as_rng(rng).integers(2**63))


def size_buffer(
    model: Generator,
    size: int | str,
    utilisation: float | None = None,
    probability: float = 0.01,
    *,
    capacity: float | str | None = None,
    bin_width: float | str | None = None,
    rate: float | str | None = None,
    traces: int | None = None,
    rng: Seed = None,
) -> Sizing:
    """The buffer that a model's traffic passes for this share of the time, from many traces.

    Parameters
    ----------
    model : Generator
        With a mean above 0.
    size : int or str
        How long a run lasts, from an empty queue: in samples, or such as "10 min" with a bin width.
    utilisation : float
        The model's mean over the capacity. By default it is 0.8.
    probability : float
        The share of time that an unlimited queue may stand above the buffer, up to 0.5.
    capacity : float or str, optional
        In place of the utilisation: an amount a sample, or with a bin width bit/s, such as "20M".
    bin_width : float or str, optional
        In seconds, or such as "10 ms". The model's values are then bytes a bin.
    rate : float or str, optional
        In bit/s. The model is first scaled to that mean.
    traces : int, optional
        Draw at least so many. By default, as many as it takes, within about half a minute.
    rng : int, numpy Generator or None
        The same seed gives the same answer.

    Returns
    -------
    Sizing
        The `buffer` with its 95% `interval`, a finite buffer's `loss`, and with a bin width the `delay`
        and the `bit_rate`. If the probability is too small for the work, it warns and is not `reliable`.

    Examples
    --------
    >>> import lrdviz
    >>> model = lrdviz.Circulant(hurst=0.7, mean=1, variance=0.25)
    >>> round(size_buffer(model, 4096, utilisation=0.8, probability=0.01, rng=1).buffer)
    10
    """
    model, units = in_units(model, bin_width, rate)
    given = GivenCapacity(capacity_above(model.mean, utilisation, capacity, units))
    return _finished(model, size, given, probability, units, traces, rng)


def capacity_above(mean: float, utilisation: float | None, capacity: Any, units: Units) -> float:
    """Give the amount that is served in each sample, and refuse one that is not above the mean."""
    served = capacity_at(mean, utilisation, capacity, units)
    if served <= mean:
        raise ValueError(
            f"A capacity of {units.rate(served)} is not above the mean traffic of {units.rate(mean)}, so the "
            "queue would grow without end. Raise the capacity."
        )
    return served


def size_capacity(
    model: Generator,
    size: int | str,
    buffer: float | str,
    probability: float = 0.01,
    *,
    bin_width: float | str | None = None,
    rate: float | str | None = None,
    traces: int | None = None,
    rng: Seed = None,
) -> Sizing:
    """The capacity at which a model's traffic passes this buffer for this share of the time.

    Parameters
    ----------
    model, size : Generator, and int or str
        As for `size_buffer`.
    buffer : float or str
        An amount. With a bin width it may be bytes, such as "64 kB", or a delay, such as "20 ms".
    probability, bin_width, rate, traces, rng : optional
        As for `size_buffer`.

    Returns
    -------
    Sizing
        The `capacity` a sample with its 95% `interval`, and the rest as for `size_buffer`.

    Examples
    --------
    >>> import lrdviz
    >>> model = lrdviz.Circulant(hurst=0.7, mean=1, variance=0.25)
    >>> sized = size_capacity(model, "1 min", "50 ms", bin_width="10 ms", rate="10M", rng=1)
    >>> round(sized.bit_rate / 1e6)
    13
    """
    model, units = in_units(model, bin_width, rate)
    return _finished(model, size, GivenBuffer(*units.buffer_from(buffer)), probability, units, traces, rng)
