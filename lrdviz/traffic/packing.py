"""The bin width, the packet size and the rate for a file of packets, where they are left open.

Whole packets round each bin's volume. That adds noise at the finest scales, which lowers an estimate of H
unless the traffic varies by several packets from bin to bin.
"""

from dataclasses import dataclass
from typing import Any

from lrdviz.arrays import as_count
from lrdviz.generators import Generator
from lrdviz.traces.timeline import duration
from lrdviz.traffic.sizing import units_of_model
from lrdviz.traffic.units import Units, bits_a_second

USUAL_BIN_WIDTH = 0.01  # seconds
SMALLEST_PACKET, LARGEST_PACKET = 64, 1000  # bytes: Ethernet's least, and one that no simulator splits
MAHIMAHI_BYTES = 1500  # that its link delivers at each chance, whatever the packet size
_STEADY = 1e-3  # of the mean; traffic that varies by less has no H that packets could keep
_PACKETS_A_DEVIATION = 6  # with so many, the rounding lowers Whittle's H by under 0.01, up to H = 0.93


@dataclass(frozen=True)
class Packing:
    """The arguments of `lrdviz.packets`, with none left open."""

    bin_width: float
    packet_size: int
    rate: float | None  # in bit/s; None takes the values as bytes

    def __str__(self) -> str:
        rate = "" if self.rate is None else f", at {Units(1, True).rate(self.rate / 8, 3)}"
        return f"packets of {self.packet_size:,} bytes, in bins of {duration(self.bin_width)}{rate}"


def packing_for(
    mean: float, deviation: float, units: Units, packet_size: int | None, rate: float | str | None
) -> Packing:
    """What is given stays, and the rest is chosen to keep H.

    The values are taken as bytes, unless the units leave that open and the values are too small for it.
    """
    width = units.seconds or USUAL_BIN_WIDTH
    size = None if packet_size is None else as_count(packet_size, "packet_size")
    bits = None if rate is None else bits_a_second(rate)
    if mean <= 0 or deviation <= _STEADY * mean:
        return Packing(width, size or LARGEST_PACKET, bits)
    least_deviation = _PACKETS_A_DEVIATION * (size or SMALLEST_PACKET)
    if bits is None and not units.in_bytes and mean < LARGEST_PACKET and deviation < least_deviation:
        bytes_a_bin = mean * least_deviation / deviation
        return Packing(width, size or SMALLEST_PACKET, float(f"{8 * bytes_a_bin / width:.2g}"))
    if bits is not None:
        deviation *= bits * width / 8 / mean
    fitting = min(max(int(deviation / _PACKETS_A_DEVIATION), SMALLEST_PACKET), LARGEST_PACKET)
    return Packing(width, size or fitting, bits)


def packing_of_model(
    model: Generator, form: str, bin_width: Any, packet_size: int | None, rate: float | str | None
) -> Packing:
    """Choose the packing of a model's trace for a file of this format.

    A twin brings its data's bin width, and a capture's twin brings its rate too. If the user gives both the
    bin width and the packet size, the values are taken as bytes.
    """
    own = units_of_model(model)
    if own.in_bytes and own.seconds and bin_width is None and rate is None and model.mean > 0:
        rate = float(f"{8 * model.mean / own.seconds:.6g}")  # one trace's own mean may be far from it
    in_bytes = own.in_bytes or (bin_width is not None and packet_size is not None)
    units = Units(own.seconds if bin_width is None else Units.of(bin_width).seconds, in_bytes)
    size = MAHIMAHI_BYTES if form == "mahimahi" else packet_size
    return packing_for(model.mean, model.variance**0.5, units, size, rate)


# Each format's name in the command and on the page, where "csv" is taken, and its name for lrdviz.packets.
PACKET_FORMATS = {"pcap": "pcap", "ns2": "ns2", "ns3": "ns3", "mahimahi": "mahimahi", "packets-csv": "csv"}
