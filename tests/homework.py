"""Generators as a student writes them, and random settings of our own twelve."""

import numpy as np
import param

import lrdviz
from lrdviz.generators import GENERATORS


def midpoint(size, rng, hurst=0.9):
    """Classic random midpoint displacement, one point at a time, on the unit interval."""
    levels = (size - 1).bit_length()
    path = np.zeros(2**levels + 1)
    path[-1] = rng.standard_normal()
    for level in range(1, levels + 1):
        half = 2 ** (levels - level)
        spread = np.sqrt(1 - 4 ** (hurst - 1)) / 2 ** (level * hurst)
        for middle in range(half, 2**levels, 2 * half):
            path[middle] = (path[middle - half] + path[middle + half]) / 2 + spread * rng.standard_normal()
    return np.diff(path)[:size]


def fgn_covariance(hurst, size):
    lags = np.arange(size, dtype=float)
    return (np.abs(lags - 1) ** (2 * hurst) - 2 * lags ** (2 * hurst) + (lags + 1) ** (2 * hurst)) / 2


def claiming_fgn(noise):
    """A subclass with this noise, a function of the size, the rng and H, and with fGn's theory pasted in."""

    class Pasted(lrdviz.Generator):
        hurst = param.Number(default=0.9, bounds=(0.01, 0.99))
        opening_size = 4096

        def unit_noise(self, size, rng):
            return noise(size, rng, self.hurst)

        def unit_autocovariance(self, size):
            return fgn_covariance(self.hurst, size)

    return Pasted


def random_setting(kind, rng):
    """One of our generators, with each of its sliders and menus at random. It retries what is refused."""
    while True:
        values = {"mean": rng.choice([0, 5]), "variance": rng.choice([1, 0.3, 20])}
        for name in kind._parameter_names()[:-2]:
            declared = kind.param[name]
            if hasattr(declared, "stops"):
                values[name] = declared.stops[rng.integers(len(declared.stops))]
            elif isinstance(declared, param.Selector):
                values[name] = list(declared.objects)[rng.integers(len(declared.objects))]
            elif isinstance(declared, param.Boolean):
                values[name] = bool(rng.integers(2))
            elif isinstance(declared, param.Number) and None not in (ends := declared.get_soft_bounds()):
                whole = isinstance(declared, param.Integer)
                values[name] = rng.integers(*ends, endpoint=True) if whole else round(rng.uniform(*ends), 2)
            if declared.default is None and rng.random() < 0.5:
                values.pop(name, None)
        try:
            model = kind(**values)
            model.sample(64, 0)
        except ValueError:
            continue
        return model


def our_settings(count, size, seed, most_cost=8):
    """So many settings of each of the twelve. A trace costs at most so many times an FFT's."""
    rng = np.random.default_rng(seed)
    for kind in list(GENERATORS.values())[:12]:
        limit = most_cost * max(size, kind()._cost(size))
        settings = iter(lambda kind=kind: random_setting(kind, rng), None)
        affordable = (model for model in settings if model._cost(size) <= limit)
        yield from (next(affordable) for _ in range(count))
