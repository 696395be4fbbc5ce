"""One kind of quantity is read one way, wherever it is given."""

import numpy as np
import param
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lrdviz
from lrdviz.cli import main
from lrdviz.messages import number
from lrdviz.quantities import number_in, whole_number_in
from lrdviz.settings.values import from_text
from lrdviz.traces.timeline import Timeline, as_seconds, duration
from lrdviz.traffic.units import Units, bits_a_second

NUMBERS = {
    "1,250,000": 1_250_000,
    "1 250 000": 1_250_000,
    "1\u202f250\u202f000": 1_250_000,
    "1,250.5": 1250.5,
    "64k": 64_000,
    "1.1 K": 1100,
    "1,5M": 1_500_000,
    "1%": 0.01,
    "0,1 %": 0.001,
    "0,250": 0.25,
    "2^16": 65_536,
    "1e-3": 0.001,
    "1.235×10⁸": 123_500_000,
}
TIMES = {"10 ms": 0.01, "10ms": 0.01, "0.01": 0.01, "0,01 s": 0.01, "1e4 µs": 0.01, "10,000 us": 0.01}
BYTES = Units.of("10 ms")


@pytest.mark.parametrize(("text", "value"), NUMBERS.items())
def test_a_number_is_the_same_as_a_parameter_a_rate_a_buffer_and_a_length(text, value):
    assert from_text(param.Number(label="N"), text) == value
    assert bits_a_second(text) == bits_a_second(f"{text}bit/s") == value
    assert Units().buffer_from(text) == BYTES.buffer_from(f"{text}B") == (value, 0)
    assert Timeline().samples_in(text, "It") == value
    assert whole_number_in(text) == (value if value == int(value) else None)


@pytest.mark.parametrize("text", ["", "k", "1,2,3", "1.2.3", "1 2", "10m", "5 apples", "1,25,000", "--1"])
def test_what_is_no_number_is_refused_by_name(text):
    assert number_in(text) is None
    with pytest.raises(ValueError, match=r"not a valid value for Mean\. Write a number"):
        from_text(param.Number(label="Mean"), text)


def test_a_long_seed_keeps_every_digit():
    assert whole_number_in(f"{2**127 + 1:,}") == whole_number_in(str(2**127 + 1)) == 2**127 + 1


@given(st.floats(1e-9, 1e15))
def test_every_figure_that_is_shown_can_be_typed_back(value):
    assert number_in(number(value)) == pytest.approx(value, rel=1e-3)
    assert BYTES.rate_from(BYTES.rate(value), "rate") == pytest.approx(value, rel=1e-3)
    assert BYTES.buffer_from(BYTES.amount(value))[0] == pytest.approx(value, rel=6e-3)
    assert as_seconds(duration(value), "It") == pytest.approx(value, rel=0.06)


@pytest.mark.parametrize(("text", "seconds"), TIMES.items())
def test_a_bin_width_is_the_same_for_reading_writing_and_queueing(text, seconds, tmp_path):
    path = tmp_path / "load.pcap"
    command = ["generate", "circulant", "--marginal", "lognormal", "--size", "200", "--seed", "1"]
    assert main([*command, "--bin-width", text, "--rate", "1M", "-o", str(path)]) == 0
    trace = lrdviz.read_trace(path, bin_width=text)
    assert trace.bin_width == pytest.approx(seconds) and trace.values.size == pytest.approx(200, abs=2)
    assert lrdviz.queue(trace.values, bin_width=text).units.seconds == pytest.approx(seconds)


def test_a_prefix_in_a_capacity_is_a_plain_factor_unless_it_is_surely_a_bit_rate():
    assert lrdviz.queue(np.full(9, 50_000), capacity="64k").rate == 64_000
    with pytest.raises(ValueError, match="Give a bin width"):
        lrdviz.queue(np.ones(9), capacity="20M")
