"""Processes whose H is known, written apart from the product where that is short."""

import numpy as np
import pandas as pd
import scipy

import lrdviz


def fgn(rng, n, hurst=0.8):
    return lrdviz.Circulant(hurst=hurst).sample(n, rng)


def filtered(x, ar=(), ma=(), start=1000):
    return scipy.signal.lfilter([1, *ma], [1, *(-each for each in ar)], x)[start:]


def ar(rng, n, *weights):
    return filtered(rng.standard_normal(n + 1000), weights)


def arfima(rng, n, d, ar=(), ma=()):
    return filtered(lrdviz.Circulant(hurst=d + 0.5, covariance="arfima").sample(n + 1000, rng), ar, ma)


def garch(rng, n):
    shocks = rng.standard_normal(n + 500)
    variances, variance = [], 1.0
    for factor in (0.10 * shocks**2 + 0.85).tolist():
        variances.append(variance)
        variance = 0.05 + factor * variance
    return (shocks * np.sqrt(variances))[500:]


def one_step(rng, n):
    return rng.standard_normal(n) + (np.arange(n) >= rng.uniform(0.2, 0.8) * n)


def five_shifts(rng, n):
    stretch = np.searchsorted(np.sort(rng.uniform(0, n, 5)), np.arange(n))
    return rng.standard_normal(n) + rng.normal(0, 0.5, 6)[stretch]


def harmonics(rng, n):
    angles = 2 * np.pi * np.arange(n) / 96
    waves = (np.sin(k * angles + rng.uniform(0, 2 * np.pi)) / 2 ** (k - 1) for k in (1, 2, 3))
    return fgn(rng, n, 0.7) + sum(waves)


def pink(rng, n):
    frequencies = np.fft.rfftfreq(4 * n)[1:]
    shocks = rng.standard_normal(frequencies.size) + 1j * rng.standard_normal(frequencies.size)
    return np.fft.irfft(np.append(0, shocks / np.sqrt(frequencies)))[:n]


def exponential(rng, n):
    return -scipy.special.log_ndtr(-fgn(rng, n))


def skewed_shocks(rng, n, d=0.3):
    lags = np.arange(1, 8 * n)
    weights = np.cumprod(np.append(1, (lags - 1 + d) / lags))
    return scipy.signal.fftconvolve(rng.exponential(size=9 * n - 1) - 1, weights, "valid")


def many_shifts(rng, n, hurst=0.7):
    """fGn on a level that takes about ten steps, each of one σ."""
    return fgn(rng, n, hurst) + np.cumsum((rng.random(n) < 10 / n) * rng.standard_normal(n))


def switching(rng, n):
    return rng.standard_normal(n) + np.cumsum(rng.random(n) < 0.05) % 2


def with_gaps(rng, x, blocks=False):
    """A fifth of the values become NaN: one by one, or in four of twenty equal stretches."""
    missing = (
        rng.permutation(20)[np.arange(x.size) * 20 // x.size] < 4 if blocks else rng.random(x.size) < 0.2
    )
    return np.where(missing, np.nan, x)


def dated(x, step="h"):
    return pd.Series(x, pd.date_range("2024-01-01", periods=len(x), freq=step))


def traffic(rng, hurst, weeks, a_day, weekend_shape=False):
    """A daily shape × a factor for each weekday × exp(0.25 fGn), from any hour of the week."""
    start = pd.Timestamp("2024-01-01") + pd.Timedelta(hours=rng.integers(168))
    dates = pd.date_range(start, periods=round(7 * weeks * a_day), freq=pd.Timedelta(days=1) / a_day)
    angles = 2 * np.pi * np.asarray(dates.hour + dates.minute / 60) / 24
    days = np.asarray(dates.day_of_week)

    def shape(delay):
        turned = angles - delay
        return (
            0.7 * np.sin(turned + phases[0])
            + 0.25 * np.sin(2 * turned + phases[1])
            + 0.1 * np.sin(3 * turned)
        )

    phases = rng.uniform(0, 2 * np.pi, 2)
    daily = np.where(weekend_shape & (days >= 5), 0.6 * shape(np.pi / 4), shape(0))
    factors = np.append(rng.uniform(0.92, 1.08, 5), rng.uniform(0.5, 0.75, 2))
    return pd.Series(100 * np.exp(daily + 0.25 * fgn(rng, dates.size, hurst)) * factors[days], dates)


def counts(rng, n, rate, growth=1, at=0.5, hurst=0.8):
    """Poisson counts whose rate has long memory, and grows by a factor at one moment."""
    return rng.poisson(rate * np.exp(fgn(rng, n, hurst) / 2) * np.where(np.arange(n) < at * n, 1, growth))


def price(rng, n, growth=100):
    """Its log returns are independent, fat-tailed and clustered."""
    returns = 0.02 * garch(rng, n)
    return np.exp(np.cumsum(returns - returns.mean() + np.log(growth) / n))


def moving_average(rng, n, length):
    return np.convolve(rng.standard_normal(n + length - 1), np.ones(length), "valid")


# name: (the true H, a function of a random generator and a size). The weights were chosen on these.
TUNING = {
    **{f"fGn {h}": (h, lambda rng, n, h=h: fgn(rng, n, h)) for h in (0.3, 0.5, 0.6, 0.7, 0.8, 0.9)},
    **{f"AR({p})": (0.5, lambda rng, n, p=p: ar(rng, n, p)) for p in (0.3, 0.6, 0.9)},
    "t(3)": (0.5, lambda rng, n: rng.standard_t(3, n)),
    "GARCH": (0.5, garch),
    "absolute GARCH": (0.5, lambda rng, n: np.abs(garch(rng, n))),
    "one step": (0.5, one_step),
    "five shifts": (0.5, five_shifts),
    "ARFIMA(0, 0.3, 0)": (0.8, lambda rng, n: arfima(rng, n, 0.3)),
    "ARFIMA(0, 0.3, 1)": (0.8, lambda rng, n: arfima(rng, n, 0.3, ma=[-0.5])),
    "fGn + noise": (0.8, lambda rng, n: fgn(rng, n) + rng.standard_normal(n)),
    "lognormal": (0.8, lambda rng, n: np.exp(fgn(rng, n))),
    "exponential": (0.8, exponential),
    "Pareto(2.5)": (0.8, lambda rng, n: np.exp(exponential(rng, n) / 2.5)),
    "Poisson": (0.8, lambda rng, n: rng.poisson(5 * np.exp(fgn(rng, n) / 2 - 1 / 8))),
    "outliers": (0.8, lambda rng, n: fgn(rng, n) + rng.choice([-10, 0, 10], n, p=[0.0025, 0.995, 0.0025])),
    "ARFIMA(1, 0.2, 0)": (0.7, lambda rng, n: arfima(rng, n, 0.2, ar=[0.5])),
    "fGn + cycle": (0.7, harmonics),
    "1/f noise": (1.0, pink),
    "fBm(0.3)": (1.3, lambda rng, n: fgn(rng, n, 0.3).cumsum()),
    "fBm(0.7)": (1.7, lambda rng, n: fgn(rng, n, 0.7).cumsum()),
}
# These are harder. The weights were adjusted so as not to be sure and far off on them.
HELD_OUT = {
    "AR(2) with a resonance": (0.5, lambda rng, n: ar(rng, n, 1.0, -0.5)),
    "AR(0.5) + AR(0.95)": (0.5, lambda rng, n: ar(rng, n, 0.5) + 0.3 * ar(rng, n, 0.95)),
    "switching level": (0.5, switching),
    "noise on a slope": (0.5, lambda rng, n: rng.standard_normal(n) + np.linspace(0, 2, n)),
    "ARFIMA(1, 0.35, 1)": (0.85, lambda rng, n: arfima(rng, n, 0.35, ar=[-0.4], ma=[0.7])),
    "fGn + AR(0.7)": (0.8, lambda rng, n: fgn(rng, n) + 0.7 * ar(rng, n, 0.7)),
    "skewed shocks": (0.8, skewed_shocks),
    "rare events": (0.8, lambda rng, n: scipy.stats.rankdata(fgn(rng, n)) > 0.93 * n),
    "fGn × a cycle": (0.75, lambda rng, n: np.exp(fgn(rng, n, 0.75) / 2) * (2 + np.sin(np.arange(n) / 5))),
    "noisy random walk": (1.5, lambda rng, n: rng.standard_normal(n).cumsum() + rng.normal(0, 2, n)),
}
# The mean of each stationary process that has one other than 0. That of the GARCH's size is simulated.
MEANS = {
    "absolute GARCH": 0.7786,
    "lognormal": np.exp(0.5),
    "exponential": 1,
    "Pareto(2.5)": 2.5 / 1.5,
    "Poisson": 5,
    "switching level": 0.5,
    "rare events": 0.07,
    "fGn × a cycle": 2 * np.exp(1 / 8),
}
NOT_STATIONARY = (
    "one step",
    "five shifts",
    "noise on a slope",
    "1/f noise",
    "fBm(0.3)",
    "fBm(0.7)",
    "noisy random walk",
)
