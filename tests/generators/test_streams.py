import pickle

import numpy as np
import pytest
from helpers import assert_mean_agrees, block_mean_squares
from hypothesis import given
from hypothesis import strategies as st

from lrdviz import RMD, Micropulses, Perlin

MODELS = {
    "perlin": Perlin(octaves=12, mean=2, variance=3),
    "perlin by threes": Perlin(octaves=7, factor=3),
    "rmd classic": RMD(hurst=0.85, m=0, n=1),
    "rmd": RMD(hurst=0.85, mean=2, variance=3),
    "micropulses": Micropulses(epsilon=1),
    "micropulses short past": Micropulses(epsilon=1, past=-50, fill_cutoff=False),
}
each_model = pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)


@each_model
def test_chunking_does_not_matter(model):
    size = 7 * 4096 * 5
    whole = model.stream(rng=1).take(size)
    for chunk in (1, 7, 4096):
        stream = model.stream(rng=1)
        assert np.array_equal(np.concatenate([stream.take(chunk) for _ in range(size // chunk)]), whole)


@given(model=st.sampled_from(list(MODELS.values())), taken=st.integers(0, 200_000))
def test_a_pickled_stream_resumes_exactly(model, taken):
    stream = model.stream(rng=2)
    stream.take(taken)
    copy = pickle.loads(pickle.dumps(stream))
    assert copy.position == taken
    assert np.array_equal(copy.take(70_000), stream.take(70_000))


@each_model
@pytest.mark.one_python
def test_variance_time_matches_theory(model):
    size, rng = 2**18 if isinstance(model, RMD | Perlin) else 2**13, np.random.default_rng(3)
    scales, variances = (curve[:-3] for curve in model.variance_time(size))
    traces = (model.stream(rng).take(size) - model.mean for _ in range(120))
    assert_mean_agrees([[block_mean_squares(trace, m) for m in scales] for trace in traces], variances)


@pytest.mark.one_python
def test_blocks_that_straddle_a_doubling_have_the_variance_of_fgn():
    model, rng = RMD(hurst=0.85), np.random.default_rng(4)
    cases = [(at, m) for at in (16, 512, 2**16) for m in (1, 4, 16)]
    traces = np.array([model.stream(rng).take(2**16 + 16) for _ in range(400)])
    squares = [traces[:, at - m : at + m].sum(axis=1) ** 2 for at, m in cases]
    assert_mean_agrees(np.transpose(squares), [(2 * m) ** 1.7 for _, m in cases])


@each_model
def test_memory_stays_flat(model):
    stream, held = model.stream(rng=5), []
    for _ in range(64):
        stream.take(2**16 if isinstance(model, RMD | Perlin) else 2**11)
        held.append(stream.nbytes)
    assert max(held[32:]) < 1.1 * max(held[:16])


def test_a_stream_keeps_its_opening_parameters_and_iterates():
    model = Perlin()
    stream, expected = model.stream(rng=1), model.stream(rng=1).take(3)
    model.persistence = model.mean = 2
    assert [next(stream) for _ in range(3)] == expected.tolist()
