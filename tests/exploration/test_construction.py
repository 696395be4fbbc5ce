import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lrdviz import RMD, SRA, Circulant, Micropulses, Perlin
from lrdviz.exploration.construction import SIZES, construction
from lrdviz.exploration.zooms import zooms
from lrdviz.plots.construction import charts
from lrdviz.theory.marginals import NAMED

MODELS = [
    *(kind(**kind.opening) for kind in (RMD, SRA, Micropulses, Perlin)),
    *(Circulant(marginal=name, mean=2, variance=3) for name in NAMED),
    Circulant(marginal="poisson(3)", covariance="kinked", kink=4),
    Circulant(covariance="asymptotic", hurst=0.75, short_memory=0.95, clip=True),
    RMD(hurst=0.2, m=50, n=25, mean=5, variance=2),
    SRA(hurst=0.3, mean=-1, variance=9),
    Micropulses(hurst=0.3, epsilon=0.7, past=-10, cutoff=0.4, mean=1, variance=4),
    Micropulses(hurst=0.9, epsilon=0.7, past=-50, pulse="parabola"),
    Micropulses(hurst=0.95, epsilon=3, past=-1),
    Perlin(octaves=12, factor=5, variance=2),
    Perlin.matched(0.8, 5, mean=3),
    Perlin(fade="cubic", random_start=True),
]


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.title)
@pytest.mark.parametrize("size", SIZES)
def test_it_ends_on_the_sample_and_on_its_covariance(model, size):
    steps = construction(model, size, seed=3)
    assert np.array_equal(steps[-1].trace, model.sample(size, rng=3))
    assert steps[-1].covariance == pytest.approx(model.covariance_matrix(size), abs=1e-6)
    for index in range(len(steps)):
        for chart in charts(steps, index, model.mean, model.variance).values():
            assert all(
                np.isfinite(each).all() for layer in chart.layers.values() for each in layer.columns.values()
            )


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    [
        RMD(m=1, n=2),
        SRA(),
        Perlin(octaves=3),
        Micropulses(hurst=0.6, epsilon=0.5, past=-20),
        Micropulses(hurst=0.6, epsilon=0.5, past=-20, pulse="parabola"),
        Circulant(marginal="uniform"),
    ],
    ids=lambda model: model.title,
)
def test_every_step_has_the_covariance_that_it_shows(model):
    runs = [construction(model, 16, seed) for seed in range(400)]
    for index, step in enumerate(runs[0]):
        if step.trace is not None:
            traces = np.array([run[index].trace for run in runs])
            # A sample covariance has a standard error of at most √(2/400) of the largest variance.
            assert np.abs(np.cov(traces.T) - step.covariance).max() < 4 * 0.071 * step.covariance.max()


def test_the_parabolas_drawn_add_up_to_the_trace():
    model = Micropulses(epsilon=3, past=-40, fill_cutoff=False, variance=2, pulse="parabola")
    before, times = np.zeros(32), np.arange(33)
    for step in construction(model, 32, seed=2)[:-2]:
        x, y = (each.reshape(12, -1).T for each in step.sketch.marks[-1].columns[2:])
        rises = np.zeros(33)
        for along, heights in zip(x, y, strict=True):
            start = 2 * along[0] - along[1]
            rises += np.polynomial.Polynomial.fit(along, heights, 2)(np.clip(times, start, along[-1]))
        assert np.diff(rises) == pytest.approx(step.trace - before, abs=1e-9)
        before = step.trace
    assert before.any()


def test_the_pulses_drawn_add_up_to_the_trace():
    model = Micropulses(epsilon=3, past=-40, fill_cutoff=False, variance=2)
    *classes, last = construction(model, 32, seed=2)
    assert classes[-1].trace == pytest.approx(last.trace)
    before, times = np.zeros(32), np.arange(33)
    for step in classes[:-1]:
        x0, y0, x1, y1 = step.sketch.marks[-1].columns
        rises = sum(
            np.interp(times, (a, b), (0, d - c)) for a, c, b, d in zip(x0, y0, x1, y1, strict=True) if b > a
        )
        assert np.diff(rises + 0.0 * times) == pytest.approx(step.trace - before, abs=1e-9)
        before = step.trace


def test_rmd_marks_the_neighbours_of_a_split():
    left, right, *_ = construction(RMD(m=3, n=2), 32, seed=1, focus=0.5)[4].sketch.marks
    assert (left.columns, right.columns) == (([10], [16]), ([16], [24]))


def test_it_stops_at_negative_eigenvalues_and_marks_them():
    model = Circulant(covariance=[1, 0.9, 0.1])
    last = construction(model, 32, seed=1)[-1]
    places, values = last.sketch.marks[-1].columns
    angles = 2 * np.pi * places / 64
    assert last.trace is None and places.size == model.embedding(32).negative_eigenvalues
    assert values == pytest.approx(1 + 1.8 * np.cos(angles) + 0.2 * np.cos(2 * angles))


def test_a_kinks_jump_shows_in_the_eigenvalues():
    model = Circulant(hurst=0.9, covariance="kinked", kink=8, transition=False)
    ring = np.concatenate([model.target_acf(33), model.target_acf(32)[:0:-1]])
    plain = np.linalg.eigvalsh([np.roll(ring, shift) for shift in range(64)])
    _, negative = construction(model, 32, seed=1)[-1].sketch.marks[-1].columns
    assert negative.size and np.sort(negative) == pytest.approx(plain[plain < 0])
    assert "ends before the kink" in construction(model.replace(kink=64), 32, seed=1)[2].text


@given(st.integers(64, 300_000), st.floats(0, 1))
def test_each_zoom_lies_within_the_one_above(size, centre):
    rows = zooms(np.arange(size, dtype=float), centre)
    assert len(rows) == (5 if size >= 256 else 3) and rows[-1].scale == 1
    first, last = 0, size
    for zoom in rows:
        assert first <= zoom.start and zoom.start + zoom.length <= last
        assert zoom.means == pytest.approx(
            zoom.start + zoom.scale * np.arange(zoom.means.size) + (zoom.scale - 1) / 2
        )
        first, last = zoom.start, zoom.start + zoom.length


def test_the_octaves_that_span_a_short_trace_share_a_step():
    steps = construction(Perlin(), 32, seed=1)
    assert len(steps) == 6 and "It comes with 16 coarser octaves" in steps[0].text
