"""Each sentence of a construction is true of the plots under it, at any setting and at every step."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lrdviz import RMD, SRA, Circulant, Micropulses, Perlin
from lrdviz.exploration.construction import SIZES, construction
from lrdviz.plots.construction import charts

SIZE, SEED = st.sampled_from(SIZES[:3]), st.integers(0, 1000)
HURST = st.sampled_from([0.1, 0.3, 0.5, 0.7, 0.9])


def steps_of(model, size, seed):
    """The steps, once it is checked that none of their plots is empty or too large to send."""
    steps = construction(model, size, seed)
    for index in range(len(steps)):
        for chart in charts(steps, index, model.mean, model.variance).values():
            sizes = [each.size for layer in chart.layers.values() for each in layer.columns.values()]
            assert 0 < max(sizes) <= 256**2
    return steps


def drawn(step, label):
    """The columns of the mark whose label starts so."""
    return next(np.array(mark.columns) for mark in step.sketch.marks if mark.label.startswith(label))


@given(
    st.builds(
        Micropulses,
        hurst=HURST,
        epsilon=st.sampled_from([0.5, 1, 3, 10]),
        past=st.sampled_from([-np.inf, -1000, -10, -1]),
        fill_cutoff=st.booleans(),
    ),
    SIZE,
    SEED,
)
def test_micropulses(model, size, seed):
    *classes, last = steps_of(model, size, seed)
    before = np.zeros((size, size))
    for step in classes:
        starts, _, stops, _ = drawn(step, "pulses")
        assert ("has none of these" in step.text) == (not starts.size)
        assert starts.size or drawn(step, "of other").size or np.ptp(classes[-1].trace) == 0
        assert ("born before T" in step.text) == bool(drawn(step, "born before").size)
        assert ("narrower than b" in step.text) == bool(drawn(step, "narrower").size)
        assert ("samples are drawn" in step.text) == (step.sketch.xlim[1] < size)
        assert "long memory" not in step.text or model.hurst > 0.5
        spanning = np.sum((np.split(starts, 2)[0] == 0) & (np.split(stops, 2)[1] == size))
        said = re.search(r"lies within (\d+)", step.text)
        assert spanning == (int(said[1]) if said else 0) or " of " in step.sketch.marks[-1].label
        if lag := re.search(r"up to a lag of ([\d.]+\d|\d)", step.text):
            assert np.abs(np.triu(step.covariance - before, int(float(lag[1])) + 1)).max() < 1e-9
        before = step.covariance
    assert f"{model.covariance_matrix(size)[0, 0]:.1%}" in last.text


@given(
    st.one_of(
        st.builds(Circulant, hurst=HURST),
        st.builds(
            Circulant,
            hurst=st.sampled_from([0.5, 0.7, 0.9]),
            marginal=st.sampled_from(["uniform", "expon()"]),
            clip=st.booleans(),
        ),
        st.builds(Circulant, hurst=HURST, ar=st.sampled_from([[0.99], [-0.8], [0, -0.8]])),
        st.builds(Circulant, covariance=st.just([1, 0.9, 0.1]), clip=st.booleans()),
    ),
    SIZE,
)
def test_circulant_embedding(model, size):
    first, wrapped, eigenvalues, *rest = steps = steps_of(model, size, 1)
    ring = np.append(drawn(wrapped, "the correlations")[1], drawn(wrapped, "their mirror")[1])
    target, spectrum = model.target_acf(size), np.fft.fft(ring).real
    assert ("starts stronger" in first.text) == (np.abs(ring[:size]) > np.abs(target) + 1e-4).any()
    assert f"ring of {ring.size} samples" in wrapped.text
    is_exact = spectrum.min() > -1e-9
    assert ("will be exact" in eigenvalues.text) == is_exact and bool(rest) == (is_exact or model.clip)
    if not rest:
        grey = charts(steps, 0, model.mean, model.variance)["so far"].layers["final"].columns["y"][::2]
        assert grey == pytest.approx(model.replace(clip=True).sample(size, rng=1), abs=1e-5)
        return
    assert "to its target" not in rest[-1].text or rest[-1].covariance[0] == pytest.approx(target, abs=1e-3)
    frequency = np.argmax(spectrum[: ring.size // 2 + 1]) / ring.size
    said = (
        "slow ones"
        if frequency < 0.06
        else "fast ones"
        if frequency > 0.44
        else f"{frequency * ring.size:.0f} and"
    )
    assert ("same weight" if np.ptp(spectrum) < 1e-6 else said) in rest[0].text


@given(st.builds(RMD, hurst=HURST, m=st.integers(0, 6), n=st.integers(1, 4)), SIZE, SEED)
def test_rmd(model, size, seed):
    steps = steps_of(model, size, seed)
    for level, step in enumerate(steps):
        width = size >> level
        assert step.trace.sum() == pytest.approx(steps[0].trace.sum())
        assert bool(step.sketch.hint) == (level > 1)
        left, right = (np.diff(drawn(step, side), axis=0).sum() / width for side in ("halves", "parents"))
        if "its neighbours" in step.text:
            assert f"sees {left:.0f} finished" in step.text and f"and {right / 2:.0f} parent" in step.text
        elif level:
            assert (left, right) == (0, 2)


@given(st.builds(SRA, hurst=HURST), SIZE, SEED)
def test_sra(model, size, seed):
    steps = steps_of(model, size, seed)
    for step in steps:
        times, path = drawn(step, "the path")
        assert np.repeat(np.diff(path) / np.diff(times), int(times[1])) == pytest.approx(step.trace)
    for halved, shaken in zip(steps[1::2], steps[2::2], strict=True):
        before, after = (drawn(step, "the path")[1] for step in (halved, shaken))
        assert np.all(before != after) and f"all {after.size} points" in shaken.title
        middle = size // 2 - 1
        assert shaken.covariance[middle, middle + 1] < halved.covariance[middle, middle + 1]


@given(
    st.builds(
        Perlin,
        octaves=st.integers(1, 9),
        factor=st.integers(2, 4),
        persistence=st.sampled_from([0.5, 1.2, 3]),
        random_start=st.booleans(),
    ),
    SIZE,
    SEED,
)
def test_perlin(model, size, seed):
    for step in steps_of(model, size, seed):
        knots = drawn(step, "its knots")[0]
        apart = re.search(r"([\d,]+) samples apart", step.text)
        spacing = int(apart[1].replace(",", "")) if apart else 1
        assert np.all(np.diff(knots) == spacing) and ("None of them" in step.text) == (not knots.size)
        assert bool(drawn(step, "the octaves before").size) == (step.title != "Add octave 0")
        if "is the reach" in step.text:
            assert np.abs(np.triu(step.covariance, 2 * spacing)).max(initial=0) < 1e-12
