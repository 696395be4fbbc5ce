import pickle

import numpy as np
import pytest
from helpers import assert_mean_agrees, block_mean_squares
from hypothesis import given
from hypothesis import strategies as st

from lrdviz import RMD, ARSum, MGInfinity, Micropulses, Perlin, shape

MODELS = {
    "perlin": Perlin(octaves=12, mean=2, variance=3, random_start=False),
    "perlin quintic": Perlin(octaves=8, factor=3, fade="quintic", random_start=False),
    "perlin by threes": Perlin(octaves=7, factor=3),
    "rmd classic": RMD(hurst=0.85, m=0, n=1),
    "rmd": RMD(hurst=0.85, mean=2, variance=3),
    "micropulses": Micropulses(epsilon=1),
    "micropulses short past": Micropulses(epsilon=1, past=-50, fill_cutoff=False),
    "perlin from a random start": Perlin(octaves=12, random_start=True),
    "ar sum": ARSum(terms=3, reach=1024),
    "m/g/infinity": MGInfinity(hurst=0.6, rate=1, shortest=1),
}
each_model = pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)


@pytest.mark.slow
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


@pytest.mark.slow
@each_model
def test_variance_time_matches_theory(model):
    size, rng = 2**18 if isinstance(model, RMD | Perlin) else 2**13, np.random.default_rng(3)
    scales, variances = (curve[:-3] for curve in model.variance_time(size))
    traces = (model.stream(rng).take(size) - model.mean for _ in range(120))
    assert_mean_agrees([[block_mean_squares(trace, m) for m in scales] for trace in traces], variances)


@pytest.mark.slow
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


@pytest.mark.slow
@each_model
def test_many_sources_are_uncorrelated_and_do_not_depend_on_chunking(model):
    count = 200 if isinstance(model, Micropulses) else 1000
    stream = model.stream(rng=1, sources=count)
    whole, again = stream.take(1100), model.stream(rng=1, sources=count)
    pieces = [
        again.take(1),
        again.take(300),
        next(again)[:, None],
        pickle.loads(pickle.dumps(again)).take(798),
    ]
    assert whole.shape == (count, 1100) and np.array_equal(np.hstack(pieces), whole)
    assert isinstance(model, Micropulses) or stream.nbytes < 20_000 * count

    centred = whole[:, :1024] - model.expected_trace(1024)
    scales, variances = model.variance_time(2**14 if isinstance(model, RMD) else 1024)
    if model.unit_drift(1) is None:
        assert_mean_agrees(
            np.transpose([block_mean_squares(centred, m) for m in scales[:11]]), variances[:11]
        )
    for apart in (1, count // 2):
        pairs = centred.reshape(-1, 2, apart, 1024).swapaxes(0, 1).reshape(2, -1, 1024)
        assert_mean_agrees(
            np.transpose([(pairs[0] * pairs[1]).mean(axis=1), pairs[0].mean(axis=1) * pairs[1].mean(axis=1)]),
            0,
        )


def test_many_sources_with_a_long_look_back():
    model = RMD(hurst=0.9, m=20, n=9)
    traces = model.stream(rng=1, sources=1100).take(1024)
    assert_mean_agrees(
        np.transpose([block_mean_squares(traces, m) for m in (1, 16, 1024)]), np.array([1, 16, 1024]) ** -0.2
    )


@pytest.mark.parametrize("sources", [1, 3])
def test_each_source_is_shaped_alone(sources):
    model = Perlin(mean=0.4, variance=0.2)
    shaped = shape(model.stream(rng=1, sources=sources))
    rows = np.hstack([shaped.take(1), shaped.take(499)])
    assert np.array_equal(rows, [shape(row) for row in model.stream(rng=1, sources=sources).take(500)])


@pytest.mark.parametrize("sources", [0, 2.5, "a", 10**6])
def test_an_unusable_number_of_sources(sources):
    with pytest.raises(ValueError, match="sources"):
        RMD().stream(sources=sources)
