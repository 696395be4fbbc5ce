"""Public series, against their known readings and the Whittle estimates of R's longmemo."""

import numpy as np
import pytest
import scipy

import lrdviz


@pytest.mark.parametrize(
    ("name", "options", "size", "total", "hurst", "noted"),
    [
        ("nile_minima.csv", {}, 663, 761207, 0.837421, "'level'"),
        ("ethernet_traffic.csv", {}, 4000, 3920057, 0.691157, "'value'"),
        ("ec2_network_in_257a54.csv", {}, 4032, 2301505330.1, 0.638361, "2 gaps"),
        ("video_vbr.csv", {}, 1000, 122746, None, "'value'"),
        ("rr_08012805.txt", {}, 2380, 1270512, None, "'column 1'"),
        ("gistemp.csv", {}, 1653, 33.23, None, "3 missing values"),
        ("AirQualityUCI.csv", {"column": "T"}, 8991, 164733.0, None, "-200 occurs 366 times"),
    ],
)
def test_tables(real_data, name, options, size, total, hurst, noted):
    trace = lrdviz.read_trace(real_data / name, **options)
    assert (trace.values.size, trace.values.sum()) == (size, pytest.approx(total, abs=1e-4))
    assert noted in " ".join(trace.notes)
    fit = lrdviz.estimate(trace.values)
    assert "bound" in fit.findings if hurst is None else fit.hurst == pytest.approx(hurst, abs=0.002)


def test_standard_errors_and_disagreement(real_data):
    fits = lrdviz.estimate_all(lrdviz.read_trace(real_data / "ethernet_traffic.csv").values)
    assert np.diff(fits["whittle"].interval)[0] / 3.92 == pytest.approx(0.010368, rel=0.02)
    assert "disagreement" in fits["whittle"].findings


def test_the_bellcore_packet_list(real_data):
    fine, coarse = (
        lrdviz.read_trace(real_data / "BC-pAug89-small.TL", bin_width=width) for width in (0.01, 0.1)
    )
    assert fine.values.size == 25208 and fine.values[:3].tolist() == [1600, 498, 900]
    assert "100,001 packets, 46,417,808 bytes" in " ".join(fine.notes)
    assert lrdviz.estimate(fine.values).hurst == pytest.approx(0.801902, abs=0.002)
    assert lrdviz.estimate(coarse.values).hurst == pytest.approx(0.823309, abs=0.002)


def test_a_tiny_capture(real_data):
    notes = " ".join(lrdviz.read_trace(real_data / "http.pcap").notes)
    assert "43 packets, 25,091 bytes" in notes and "too few" in notes


def test_the_ethernet_twin(real_data):
    data = lrdviz.read_trace(real_data / "ethernet_traffic.csv").values
    twins = lrdviz.fit(data).sample(2**16, rng=1, count=40)
    assert twins.min() >= 0
    assert [lrdviz.estimate(twin).hurst for twin in twins] == pytest.approx(
        [lrdviz.estimate(data).hurst] * 40, abs=0.02
    )
    # Long memory moves each trace's own mean, which alone takes up to one trace in ten past 0.03.
    distances = [scipy.stats.ks_2samp(twin, data, method="asymp").statistic for twin in twins]
    assert np.mean(np.less(distances, 0.03)) > 0.9 - 3 * np.sqrt(0.09 / 40)
    assert scipy.stats.ks_2samp(twins.ravel(), data, method="asymp").statistic < 0.03 / np.sqrt(10)


@pytest.mark.parametrize(
    ("name", "exact_local", "fracdiff"),
    [
        ("nile_minima.csv", 0.9075, [0.39327, 0.35530, 0.35321]),
        ("ethernet_traffic.csv", 0.8504, [0.22523, 0.19470, 0.18338]),
        ("rr_08012805.txt", 1.2683, []),
    ],
)
def test_against_pyelw_and_fracdiff(real_data, name, exact_local, fracdiff):
    trace = lrdviz.read_trace(real_data / name)
    assert lrdviz.estimate(trace, "exact_local_whittle").hurst == pytest.approx(exact_local, abs=0.005)
    for order, d in zip([(0, 0), (1, 0), (0, 1)], fracdiff, strict=False):
        assert lrdviz.estimate(trace, "arfima", order=order).details["d"] == pytest.approx(d, abs=0.03)


@pytest.mark.filterwarnings("ignore:The data leaves H")
@pytest.mark.parametrize("name", ["ethernet_traffic.csv", "video_vbr.csv"])
def test_a_twin_correlates_and_queues_like_the_data(real_data, name):
    def correlations(x):
        products = np.correlate(x - x.mean(), x - x.mean(), "full")[x.size - 1 :]
        return products[1:101] / products[0]

    def need(x):
        return np.quantile(lrdviz.queue(x, 0.8).backlog, 0.99)

    data = lrdviz.read_trace(real_data / name).values
    traces = lrdviz.twin(data).sample(data.size, rng=2026, count=600)
    errors = np.mean([correlations(trace) for trace in traces], axis=0) - correlations(data)
    ratio = np.median([need(trace) for trace in traces]) / need(data)
    assert np.sqrt(np.mean(errors**2)) < 0.045 and 1 / 1.3 < ratio < 1.3
