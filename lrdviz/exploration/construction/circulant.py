"""Circulant embedding, from the covariance to the marginal."""

from dataclasses import replace

import numpy as np
import scipy

from lrdviz.arrays import Array, as_rng
from lrdviz.exploration.construction.steps import Mark, Sketch, Step, stems
from lrdviz.generators import Circulant
from lrdviz.generators.base import rescale
from lrdviz.messages import counted
from lrdviz.theory.embedding import eigenvalues

_LARGEST_RING = 256  # of the heatmap. A filter with a long memory can need a ring of many thousands.


def _wrapped(half: Array) -> Array:
    """Mirror half of a ring, to give the whole ring."""
    return np.concatenate([half, half[-2:0:-1]])


def _set_up(model: Circulant, size: int) -> list[Step]:
    """Make the three steps that need no random numbers."""
    lags = np.arange(model._gaussian_embedding(size).size)
    target, gaussian = model.target_acf(lags.size), model.prewarped_acf(lags.size)
    circle, spectrum = _wrapped(gaussian), _wrapped(eigenvalues(gaussian))
    count = circle.size
    bent = slice(0) if model.marginal == "gaussian" else slice(None)
    negative = spectrum < 0 if model._gaussian_embedding(size).negative_eigenvalues else np.zeros(count, bool)
    matrix = model.variance * scipy.linalg.toeplitz(target[:size])
    ring = model.variance * scipy.linalg.toeplitz(circle[:_LARGEST_RING])
    ring_title = "The ring's covariance" if count <= _LARGEST_RING else "A corner of the ring's covariance"

    asked = [
        Mark("points", "new", (lags, target), "the target"),
        Mark("points", "right", (lags[bent], gaussian[bent]), "prewarped, for the Gaussian"),
    ]
    wrap = [
        Mark("points", "new", (lags, gaussian), "the correlations"),
        Mark("points", "focus", (np.arange(lags.size, count), circle[lags.size :]), "their mirror image"),
    ]
    values = [
        stems(spectrum, "later", keep=~negative),
        Mark("points", "new", (np.flatnonzero(~negative), spectrum[~negative]), "eigenvalues"),
        Mark("points", "fault", (np.flatnonzero(negative), spectrum[negative]), "negative"),
    ]
    verdict = "None is negative, so the trace will be exact."
    if negative.any():
        verdict = f"It has {counted(int(negative.sum()), 'negative one')}, which no variance can be. "
        if model.clip:
            verdict += "They are set to zero, so the trace is not exact."
        else:
            verdict += "Tick “Clip if not exact” to go on."
    elif model.covariance == "kinked" and model.kink >= lags[-1]:
        verdict += " So short a trace ends before the kink. Lower the kink to see what it does."
    prewarping = ""
    if not np.allclose(gaussian, target):
        prewarping = " The marginal will weaken it, so the Gaussian trace starts stronger."
    return [
        Step(
            "The covariance",
            f"This is the correlation that the trace must have at each lag.{prewarping}",
            r"C_{ij} = r(|i - j|)",
            Sketch("Correlation", "lag (samples)", "correlation", asked, (-0.5, lags.size - 0.5)),
            None,
            matrix,
            "Covariance asked for",
        ),
        Step(
            "Wrap it into a circle",
            f"Mirrored, the row fits a ring of {count} samples. Each row of the ring's matrix is the one "
            "above, shifted; the matrix that we want is its top left corner.",
            r"c = (r_0, \ldots, r_n, r_{n-1}, \ldots, r_1)",
            Sketch("The ring's first row", "place on the ring", "correlation", wrap, (-0.5, count - 0.5)),
            None,
            ring,
            ring_title,
        ),
        Step(
            "Find the eigenvalues",
            f"One FFT of that row gives the ring's variance at each frequency. {verdict}",
            r"\lambda = \mathrm{FFT}(c)",
            Sketch(
                "Eigenvalues", "frequency (cycles round the ring)", "eigenvalue", values, (-0.5, count - 0.5)
            ),
            None,
            ring,
            ring_title,
        ),
    ]


def _on_the_strongest(amplitudes: Array) -> str:
    """Say which frequency has the largest weight. `amplitudes` runs from the slowest to the fastest."""
    strongest = int(np.argmax(amplitudes))
    if np.allclose(amplitudes, amplitudes[0]):
        return "With no memory, all have the same weight."
    if strongest < amplitudes.size / 8:
        return "The slow ones, at both ends, have the most weight."
    if strongest >= amplitudes.size * 7 / 8:
        return "The fast ones, in the middle, have the most weight."
    return f"Frequency {strongest:,} and its mirror image have the most weight."


def steps(model: Circulant, size: int, seed: int, focus: float) -> list[Step]:
    """Make all the steps. They end at the eigenvalues if those show that no such trace exists."""
    result = _set_up(model, size)
    is_exact = not model._gaussian_embedding(size).negative_eigenvalues
    if not (is_exact or model.clip):
        return [*result[:-1], replace(result[-1], if_clipped=model.replace(clip=True).sample(size, rng=seed))]
    embedding, marginal, rng = model._unit_embedding(size), model._marginal_transform(), as_rng(seed)
    weights = _wrapped(embedding.amplitudes)
    gaussians = [embedding.draw(rng)[:size] for _ in range(marginal.gaussians)]
    places = np.arange(weights.size)
    weighted = weights * as_rng(seed).standard_normal(weights.size)
    transform = scipy.fft.fft(weighted)
    trace = marginal.transform([each.copy() for each in gaussians])
    gaussian = rescale(gaussians[0].copy(), model.mean, model.variance)
    covariance = model.variance * scipy.linalg.toeplitz(embedding.autocovariance()[:size])

    noise = [
        Mark("line", "old", (places, weights), "root of the eigenvalue"),
        stems(weighted, "new", "weighted noise"),
    ]
    ring = [
        Mark("line", "old", (places[size - 1 :], (transform.real - transform.imag)[size - 1 :]), "dropped"),
        Mark("line", "new", (places[:size], gaussians[0]), "kept"),
    ]
    paired = marginal.gaussians == 2
    source = (gaussians[0] ** 2 + gaussians[-1] ** 2) / 2 if paired else gaussians[0]
    grid = np.linspace(source.min(), source.max(), 200)
    curve = marginal.transform([np.sqrt(grid)] * 2 if paired else [grid.copy()])
    warp = [
        Mark("line", "focus", (grid, curve), "the transform T"),
        Mark("points", "new", (source, trace), "the samples"),
    ]
    warping = "Each value goes through the same curve, which gives the marginal"
    warping += " and brings the correlation to its target." if is_exact else "."
    if paired:
        warping = f"A second such trace is drawn, and the mean of their squares is exponential. {warping}"
    return [
        *result,
        Step(
            "Weight the noise",
            "Each frequency gets an independent normal number, times the root of its eigenvalue. "
            + _on_the_strongest(embedding.amplitudes),
            r"Z_k = (\lambda_k / 2n)^{1/2}\; W_k",
            Sketch(
                "Weighted noise",
                "frequency (cycles round the ring)",
                "amplitude",
                noise,
                (-0.5, weights.size - 0.5),
            ),
            None,
            result[-1].covariance,
            result[-1].covariance_title,
        ),
        Step(
            "Transform it",
            "A second FFT gives a Gaussian trace round the ring. Its end leads back into its start, "
            f"so only the first {size} samples are kept.",
            r"X = \mathrm{Re}\,F - \mathrm{Im}\,F, \quad F = \mathrm{FFT}(Z)",
            Sketch("Round the ring", "place on the ring", "value", ring, (0, weights.size - 1)),
            gaussian,
            covariance,
        ),
        Step(
            "Warp to the marginal",
            "A Gaussian marginal needs only its mean and variance, so the curve is straight."
            if model.marginal == "gaussian"
            else warping,
            r"Y = T(X_1^2/2 + X_2^2/2)" if paired else "Y = T(X)",
            Sketch(
                "The warp",
                "mean of the two squares" if paired else "Gaussian value",
                "value in the trace",
                warp,
                (grid[0] - 0.1, grid[-1] + 0.1),
            ),
            trace,
            model.variance * scipy.linalg.toeplitz(marginal.warp(covariance[0] / covariance[0, 0])),
        ),
    ]
