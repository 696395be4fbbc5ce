"""Public series, against their known readings and the Whittle estimates of R's longmemo."""

import numpy as np
import pytest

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
    fit = lrdviz.estimate(trace.values, "whittle")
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
    assert lrdviz.estimate(fine.values, "whittle").hurst == pytest.approx(0.801902, abs=0.002)
    assert lrdviz.estimate(coarse.values, "whittle").hurst == pytest.approx(0.823309, abs=0.002)


def test_a_tiny_capture(real_data):
    notes = " ".join(lrdviz.read_trace(real_data / "http.pcap").notes)
    assert "43 packets, 25,091 bytes" in notes and "too few" in notes


@pytest.mark.filterwarnings("ignore:The data leaves H")
@pytest.mark.parametrize("width", [None, 0.1])
def test_the_bellcore_twin_carries_on_the_memory_that_the_capture_shows(real_data, width):
    """R's longmemo reads 0.80 in bins of 10 ms, and 0.82 in bins of 100 ms."""
    capture = lrdviz.read_trace(real_data / "BC-pAug89-small.TL", bin_width=width)
    twin = lrdviz.twin(capture)
    assert twin.hurst == pytest.approx(0.8, abs=0.04) and twin.bin_width == capture.bin_width
    assert lrdviz.tune(like=capture).hurst == pytest.approx(twin.hurst, abs=0.001)
