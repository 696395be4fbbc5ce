"""Estimators as the textbooks give them, and a queue. They share no code with lrdviz."""

import numpy as np
import scipy


def _periodogram(x):
    count = (x.size - 1) // 2
    return np.arange(1, count + 1) / x.size, np.abs(np.fft.rfft(x)[1 : count + 1]) ** 2


def _most_likely(power, spectrum, highest):
    def deviance(hurst):
        shape = spectrum(hurst)
        return np.log(np.mean(power / shape)) + np.mean(np.log(shape))

    return scipy.optimize.minimize_scalar(deviance, bounds=(0.01, highest), method="bounded").x


def local_whittle(x, bandwidth=0.65):
    frequencies, power = (each[: int(x.size**bandwidth)] for each in _periodogram(x))
    return _most_likely(power, lambda hurst: frequencies ** (1 - 2 * hurst), 1.5)


def whittle(x):
    """On means of neighbouring frequencies, past the first 2,000, so that a long trace is quick."""
    frequencies, power = _periodogram(x)
    starts = np.unique(np.r_[: min(2000, power.size), 2000 : power.size : max(power.size // 4000, 1)])
    counts = np.diff(starts, append=power.size)
    frequencies, power = (np.add.reduceat(each, starts) / counts for each in (frequencies, power))

    def deviance(hurst):
        aliases = sum(scipy.special.zeta(2 * hurst + 1, each) for each in (frequencies, 1 - frequencies))
        shape = np.sin(np.pi * frequencies) ** 2 * aliases
        return np.log(np.average(power / shape, weights=counts)) + np.average(np.log(shape), weights=counts)

    return scipy.optimize.minimize_scalar(deviance, bounds=(0.01, 0.99), method="bounded").x


def dfa(x, finest=16, fewest_blocks=8):
    path, squares = np.cumsum(x - x.mean()), []
    sizes = finest * 2 ** np.arange(int(np.log2(x.size / fewest_blocks / finest)) + 1)
    for size in sizes:
        blocks = path[: x.size // size * size].reshape(-1, size)
        blocks = blocks - blocks.mean(axis=1, keepdims=True)
        times = np.arange(size) - (size - 1) / 2
        squares.append(np.mean((blocks - np.outer(blocks @ times / (times @ times), times)) ** 2))
    return np.polyfit(np.log(sizes), np.log(squares), 1)[0] / 2


def buffer(x):
    """The 99% backlog in σ, at a rate of the trace's mean + 0.5σ."""
    walk = np.cumsum((x - x.mean()) / x.std() - 0.5)
    return np.quantile(walk - np.minimum.accumulate(np.minimum(walk, 0)), 0.99)


def roughness(z, first=1, last=8):
    """Of a line or a map, from second differences along each axis at lags that double."""
    lags = first * 2 ** np.arange(round(np.log2(last / first)) + 1)
    squares = [
        sum(np.mean((each[2 * h :] - 2 * each[h:-h] + each[: -2 * h]) ** 2) for each in (z, z.T))
        for h in lags
    ]
    return np.polyfit(np.log(lags), np.log(squares), 1)[0] / 2


def backlogs(rows, capacity):
    """Of an unlimited queue that starts empty, along the last axis."""
    walk = np.cumsum(rows - capacity, axis=-1)
    return walk - np.minimum.accumulate(np.minimum(walk, 0), axis=-1)


def lost(rows, capacity, buffer):
    """The share of all the traffic that a finite buffer drops."""
    waiting, dropped = np.zeros(len(rows)), 0.0
    for arrivals in rows.T:
        waiting = np.maximum(waiting + arrivals - capacity, 0)
        dropped += np.maximum(waiting - buffer, 0).sum()
        waiting = np.minimum(waiting, buffer)
    return dropped / rows.sum()


def haar_fluctuation(x, scale):
    """The mean square difference between the means of neighbouring blocks, at every position."""
    sums = np.append(0, np.cumsum(x - x.mean()))
    means = (sums[scale:] - sums[:-scale]) / scale
    return np.mean((means[scale:] - means[:-scale]) ** 2)


def own_slopes(traces):
    """A function from two scales to the H between them, from the mean fluctuation of all these traces."""
    scales = 2 ** np.arange(int(np.log2(traces[0].size / 16)) + 1)
    means = {scale: np.mean([haar_fluctuation(1.0 * x, scale) for x in traces]) for scale in scales}
    return lambda first, last: 1 + np.log(means[last] / means[first]) / np.log(last / first) / 2


def excess_correlation(x, hurst):
    """The most by which a rate's correlation exceeds fGn's, at any lag up to half of its length."""
    lags = np.arange(x.size // 2)
    sums = scipy.signal.correlate(x - x.mean(), x - x.mean())[x.size - 1 :][lags]
    of_fgn = np.diff(np.abs(np.arange(-1.0, lags.size + 1)) ** (2 * hurst), 2) / 2
    return np.max(sums / sums[0] * x.size / (x.size - lags) - of_fgn)


def repeating_detail(z, nearest=8):
    """The largest correlation of a line's or a map's finest detail between places that lie apart.

    Second differences of a fractal are all but independent from a few samples on. Shifts that leave under an
    eighth of the samples in common are left out.
    """
    detail = scipy.ndimage.laplace(z)[(slice(1, -1),) * z.ndim]
    detail, ones = detail - detail.mean(), np.ones(detail.shape)
    pairs = scipy.signal.correlate(ones, ones, method="fft")
    correlations = scipy.signal.correlate(detail, detail, method="fft") / pairs / detail.var()
    correlations[tuple(slice(size - nearest, size + nearest - 1) for size in detail.shape)] = 0
    return np.abs(correlations[pairs > detail.size / 8]).max()
