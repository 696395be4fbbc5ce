import pickle

import numpy as np
import pandas as pd
import pytest
import scipy
import textbook
from helpers import assert_mean_agrees, block_mean_squares, lag_products
from processes import arfima, fgn

import lrdviz
from lrdviz.assessment.measurement import Measurement
from lrdviz.assessment.remedies import REMEDIES
from lrdviz.assessment.twin.comparison import BufferComparison
from lrdviz.assessment.twin.fitting import twin_of
from lrdviz.generators.twin import Twin
from lrdviz.traces.trace import as_trace

TIME = np.arange(3000)


@pytest.fixture(scope="module", params=[0, 1.5], ids=["steady", "with a cycle"])
def data(request):
    return np.exp(arfima(np.random.default_rng(1), 3000, 0.2, ar=[0.6]) / 3) * (
        2 + request.param * np.sin(TIME * np.pi / 12)
    )


@pytest.mark.slow
def test_it_keeps_the_values_the_short_memory_and_the_cycle(data):
    traces = lrdviz.twin(data).sample(data.size, rng=1, count=40)
    assert set(traces.ravel()) <= set(data)
    assert scipy.stats.ks_2samp(traces.ravel(), data, method="asymp").statistic < 0.03
    centred = [each - each.mean(axis=-1, keepdims=True) for each in (traces, data)]
    for lag in (1, 2, 5, 24):
        ours, theirs = (np.mean(lag_products(each, lag) / lag_products(each, 0)) for each in centred)
        assert ours == pytest.approx(theirs, abs=0.04)
    assert traces.reshape(-1, 24).mean(axis=0) == pytest.approx(data.reshape(-1, 24).mean(axis=0), rel=0.1)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The data leaves H")
def test_its_theory_agrees_with_its_samples(data):
    model = lrdviz.twin(data[:600]).replace(mean=1, variance=4)
    traces = model.sample(96, rng=2, count=1500)
    assert_mean_agrees(traces, model.expected_trace(96))
    theory, matrix = model.autocovariance(96), model.covariance_matrix(96)
    for lag in (0, 1, 12, 50):
        assert_mean_agrees(lag_products(traces - 1, lag), theory[lag])
        assert_mean_agrees(
            lag_products(traces - model.expected_trace(96), lag), np.diagonal(matrix, lag).mean()
        )
    assert_mean_agrees(block_mean_squares(traces - 1, 8), model.variance_time(96)[1][3])


def test_beyond_the_data_it_has_the_assessed_h():
    data = fgn(1, 2048, 0.75)
    assert np.ptp(lrdviz.assess(data).interval) < 0.3  # With a wider one, it would take the H by scale.
    model = lrdviz.twin(data)
    variances = model.variance_time(2**18)[1]
    assert 1 + np.log2(variances[-1] / variances[-5]) / 8 == pytest.approx(
        lrdviz.assess(data).hurst, abs=0.01
    )
    assert np.array_equal(pickle.loads(pickle.dumps(model)).sample(9, rng=1), model.sample(9, rng=1))


def test_a_path_is_refused_with_the_way_out():
    walk = np.random.default_rng(1).standard_normal(2000).cumsum()
    with pytest.raises(ValueError, match=r"a path.*differences"):
        lrdviz.twin(walk)
    assert set(lrdviz.twin(np.diff(walk)).sample(100, rng=1)) <= set(np.diff(walk))


def needs(rows, load):
    return np.quantile(textbook.backlogs(rows, rows.mean(axis=-1, keepdims=True) / load), 0.99, axis=-1)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The data")
def test_on_skewed_data_with_a_high_h_it_needs_about_the_datas_buffer_at_low_load():
    """Without its wider values it needs 0.4 of it. The mean of these logs has an error of about 0.1."""
    ratios = []
    for seed in range(200, 216):
        data = np.exp(0.7 * fgn(seed, 8192, 0.9))
        model = lrdviz.twin(data)
        assert model.mean == pytest.approx(data.mean(), rel=0.002)
        ratios.append(
            (np.median(needs(model.sample(8192, rng=1, count=30), 0.3)) + 0.1) / (needs(data, 0.3) + 0.1)
        )
    assert 0.6 < np.exp(np.mean(np.log(ratios))) < 1.3


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The data")
@pytest.mark.parametrize("hurst", [0.65, 0.8])
def test_a_short_record_passes_on_the_h_that_it_shows(hurst):
    """Most of these intervals reach down to 0.5. One reading has a deviation of 0.05, and the mean 0.012."""
    records = [fgn(seed, 512, hurst) for seed in range(16)]
    assert np.median([np.ptp(lrdviz.assess(x).interval) for x in records]) > 0.3
    assert np.mean([lrdviz.twin(x).hurst for x in records]) == pytest.approx(hurst, abs=0.04)
    assert lrdviz.twin(records[0], hurst=0.7).hurst == 0.7


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The data")
@pytest.mark.parametrize("ar", [[], [0.6], [0.9]])
def test_a_short_memory_is_not_carried_on_as_a_long_one(ar):
    hursts = [lrdviz.twin(arfima(np.random.default_rng(seed), 4096, 0, ar=ar)).hurst for seed in range(5)]
    assert np.median(hursts) == pytest.approx(0.5, abs=0.03)


def test_it_says_where_an_open_h_came_from():
    _, cautions = twin_of(Measurement(as_trace(fgn(1, 512, 0.8))))
    assert "anywhere from" in cautions[0] and "shows over 1 to 32 samples" in cautions[0]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The data")
@pytest.mark.parametrize("name", REMEDIES)
def test_after_any_remedy_it_is_of_the_datas_own_quantity_or_is_refused(name):
    counts = 2 + np.rint(20 * np.exp(fgn(1, 4000, 0.7)))
    if name in ("abs", "differences", "log_returns", "cumulative_sum"):
        with pytest.raises(ValueError, match=f"own quantity, and the remedy {name}"):
            lrdviz.twin(counts, remedies=name)
        return
    own = counts.reshape(-1, 10).sum(axis=1) if name == "wider_bins" else counts
    for model in (lrdviz.twin(counts, remedies=name), lrdviz.twin(lrdviz.remedy(counts, "log", name))):
        assert set(model.sample(4000, rng=1)) <= set(own)
        assert model.mean == pytest.approx(own.mean(), rel=0.01)


@pytest.mark.filterwarnings("ignore:The data")
def test_a_tables_twin_keeps_its_time_step(tmp_path):
    table = pd.Series(np.exp(fgn(1, 2000, 0.7)), pd.date_range("2024-01-01", periods=2000, freq="5min"))
    model = lrdviz.load_twin(lrdviz.save_twin(lrdviz.twin(table), tmp_path / "twin.json"))
    assert (model.bin_width, model.in_bytes) == (300, False)
    assert lrdviz.size_buffer(model, "1 d", 0.9, 0.1, traces=200, rng=1).size == 288


def test_the_comparison_says_where_the_twin_and_the_halves_part():
    rng = np.random.default_rng(1)
    calm, twins = rng.exponential(size=2000), rng.exponential(size=(40, 4000))
    assert "within 1.5 times the data's throughout" in BufferComparison.of(twins[0], twins[1:]).twin_sentence
    buffers = BufferComparison.of(np.append(calm, np.repeat(calm[:100], 20)), twins)
    assert buffers.data[3] == pytest.approx(needs(np.append(calm, np.repeat(calm[:100], 20)), 0.5))
    assert (
        "times too small at load 0.2 to 0.95" in buffers.summary and "outside the twin's" in buffers.summary
    )
    assert "two halves differ" in buffers.summary
    assert "at a spare rate of 0.1 to" in BufferComparison.of(fgn(1, 4000, 0.9), twins - 1).summary


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:The data")
def test_a_saved_twin_opens_whole_and_holds_no_order(data, tmp_path):
    model = lrdviz.twin(data).replace(bin_width=0.01)
    opened = lrdviz.load_twin(lrdviz.save_twin(model, tmp_path / "twin.json"))
    assert np.array_equal(opened.sample(5000, rng=1), model.sample(5000, rng=1))
    assert all(np.array_equal(value, getattr(opened, name)) for name, value in model.parameters().items())
    assert np.sum(np.diff(opened.observed) < 0) < len(np.unique(opened.groups))
    assert lrdviz.size_buffer(opened, 256, 0.9, 0.1, traces=200, rng=1).delay > 0
    with pytest.raises(ValueError, match="a saved twin, not a trace"):
        lrdviz.read_trace(tmp_path / "twin.json")
    with pytest.raises(ValueError, match="a saved twin, not settings"):
        lrdviz.Settings.from_json((tmp_path / "twin.json").read_bytes())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 2', '"version": 3', "Upgrade lrdviz"),
        ("lrdviz-twin", "lrdviz-settings", "not a twin file"),
        ('"gains"', '"gain"', "unknown entry 'gain'"),
        ('  "period": 1.0,\n', "", "lacks 'period'"),
        ("[0.0,1.0,5.0]", '[0,"1",5]', "'observed' must be a list of numbers"),
        ("[0.0,1.0,5.0]", "[0,NaN,5]", "damaged.*NaN"),
        ("[0.0,1.0,5.0]", "[1,1,1]", "two different values"),
        ("[0.5]", "[0]", "above 0, and rise"),
        ('"hurst": 0.8', '"hurst": "high"', "hurst must be a number"),
        ('"hurst": 0.8', '"hurst": null', "damaged"),
        ("\n}", "", "damaged"),
    ],
)
def test_a_damaged_twin_file_names_its_fault(old, new, message, tmp_path):
    path = lrdviz.save_twin(Twin(observed=[0, 1, 5]), tmp_path / "twin.json")
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(ValueError, match=message):
        lrdviz.load_twin(path)


@pytest.mark.parametrize("hurst", [0.3, 0.5, 0.9])
def test_the_share_of_variance_in_a_traces_mean_is_that_of_its_covariance(hurst):
    values = scipy.special.ndtri((np.arange(9999) + 0.5) / 9999)
    model = Twin(hurst=hurst, observed=values, frequencies=[0.001, 0.01, 0.3], gains=[1, 2, 0])
    assert model.level_share(512) == pytest.approx(model.variance_time(512)[1][-1] / model.variance, rel=0.03)
