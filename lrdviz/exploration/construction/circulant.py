"""Circulant embedding, from the covariance to the marginal."""

import numpy as np
import scipy

from lrdviz.arrays import Array, as_rng
from lrdviz.exploration.construction.steps import Mark, Sketch, Step, stems
from lrdviz.generators import Circulant
from lrdviz.generators.base import rescale
from lrdviz.messages import counted
from lrdviz.theory.embedding import eigenvalues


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
    matrix, ring = (
        model.variance * each
        for each in (scipy.linalg.toeplitz(target[:size]), scipy.linalg.circulant(circle))
    )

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
    if model.marginal != "gaussian":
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
            "The ring's covariance",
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
            "The ring's covariance",
        ),
    ]


def steps(model: Circulant, size: int, seed: int, focus: float) -> list[Step]:
    """Make all the steps. They end at the eigenvalues if those show that no such trace exists."""
    result = _set_up(model, size)
    if model._gaussian_embedding(size).negative_eigenvalues and not model.clip:
        return result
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
    warping = (
        "Each value goes through the same curve, "
        "which gives the marginal and brings the correlation to its target."
    )
    if paired:
        warping = f"A second such trace is drawn, and the mean of their squares is exponential. {warping}"
    return [
        *result,
        Step(
            "Weight the noise",
            "Each frequency gets an independent normal number, times the root of its eigenvalue. With long "
            "memory the slowest, at both ends, are the largest.",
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
            "The ring's covariance",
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
