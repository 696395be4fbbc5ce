"""Checks and plain implementations that several test files use."""

import asyncio
import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy


def assert_mean_agrees(samples, expected, errors=4.5):
    """The mean over the first axis lies within sampling error of the expected values."""
    samples = np.asarray(samples)
    error = samples.std(axis=0, ddof=1) / np.sqrt(len(samples))
    scores = np.abs(samples.mean(axis=0) - expected) / (error + 1e-12)
    assert scores.max() < errors, f"off by {scores.max():.1f} standard errors at {scores.argmax()}"


def plain_fgn(hurst, lags):
    lags = np.abs(np.asarray(lags, dtype=float))
    return (np.abs(lags + 1) ** (2 * hurst) - 2 * lags ** (2 * hurst) + np.abs(lags - 1) ** (2 * hurst)) / 2


def plain_fgn_matrix(hurst, size):
    return plain_fgn(hurst, np.subtract.outer(np.arange(size), np.arange(size)))


def block_mean_squares(traces, scale):
    """For each trace, the mean square of its block means."""
    whole = traces.shape[-1] // scale * scale
    return (traces[..., :whole].reshape(*traces.shape[:-1], -1, scale).mean(axis=-1) ** 2).mean(axis=-1)


def lag_products(traces, lag):
    size = traces.shape[-1]
    return (traces[..., : size - lag] * traces[..., lag:]).mean(axis=-1)


class UnitVector:
    """Stands in for a random generator: every normal is 0 but one. It lays a linear algorithm bare."""

    def __init__(self, index):
        self.index, self.drawn = index, 0

    def standard_normal(self, shape):
        count = np.prod(shape)
        self.drawn += count
        return (np.arange(self.drawn - count, self.drawn) == self.index).astype(float).reshape(shape)


def at_least(share, count):
    """The fewest successes that this share gives 999 times in 1,000."""
    return scipy.stats.binom.ppf(0.001, count, share)


def run_on_own_loop(coroutine):
    """In another thread, since a browser test may have left a loop running in this one."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, coroutine).result()


def missing_tool(reason):
    """A test that lacks its browser or tool is skipped, but not in CI, which installs them all."""
    if os.environ.get("LRDVIZ_REQUIRE_BROWSER"):
        pytest.fail(reason)
    pytest.skip(reason)
