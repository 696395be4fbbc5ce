"""Downloading a trace, as values or as packets."""

import io
from collections.abc import Callable
from functools import partial

import param

from lrdviz.dashboard.board.board import Board
from lrdviz.dashboard.runtime.jobs import Job
from lrdviz.dashboard.runtime.queues import HEAVY
from lrdviz.dashboard.widgets.controls import control
from lrdviz.dashboard.widgets.parts import CopyBox, Text, group, side_by_side
from lrdviz.dashboard.widgets.transfers import export_job
from lrdviz.generators.twin import Twin
from lrdviz.io import limits
from lrdviz.io.writing import FORMATS, chunks_of, write_chunks
from lrdviz.parameters import Seconds
from lrdviz.plots.words import Paragraph
from lrdviz.settings import Settings
from lrdviz.traffic.packing import PACKET_FORMATS, Packing, packing_of_model

_BYTES_A_LINE = 20


class TraceDownload(param.Parameterized):
    """The controls that save a setting's trace as a file, with the Python that makes the same file."""

    form: param.Selector = param.Selector(objects=[*FORMATS, *PACKET_FORMATS], label="Format")
    rate = param.String(
        default=None,
        label="Rate (bit/s)",
        doc="The mean, such as 10M. Empty takes a capture's own, the values as bytes, or one that keeps H.",
    )
    bin_width = Seconds(
        default=None,
        bounds=(1e-6, 1e6),
        label="Bin (s)",
        doc="How long one sample lasts, such as 1 ms. Empty takes a twin's own, or 10 ms.",
    )
    packet_size = param.Integer(
        default=None,
        bounds=(1, 65_535),
        label="Packet (B)",
        doc="What does not fill one is carried on. Empty takes the largest that keeps H.",
    )

    def __init__(
        self, stem: str, settings: Callable[[], Settings], board: Board, variable: str = "x"
    ) -> None:
        super().__init__()
        self._stem, self._settings, self._variable, self._script = stem, settings, variable, ""
        self._loop = board.loop
        self._code, self._taken = CopyBox("Python", wait=board.when_current), Text()
        sizes = side_by_side(control(self, "bin_width"), control(self, "packet_size"))
        self._packets = group(control(self, "rate"), sizes, self._taken, visible=False)
        self.view = group(
            side_by_side(control(self, "form"), board.download_button("Download", self.file)),
            self._packets,
            self._code,
        )
        self.param.watch(
            lambda *_: self.show_code(self._script), ["form", "rate", "bin_width", "packet_size"]
        )

    @property
    def _name(self) -> str:
        return f"{self._stem}.{PACKET_FORMATS.get(self.form, self.form)}"

    def _packing(self, settings: Settings) -> Packing:
        return packing_of_model(settings.model, self.form, self.bin_width, self.packet_size, self.rate)

    def show_code(self, script: str) -> None:
        """Offer this script, which makes the trace, with a line that writes any packets.

        An empty one hides the box.
        """
        self._script, self._packets.visible = script, self.form in PACKET_FORMATS
        self._taken.show()
        if script and self._packets.visible:
            try:
                packing = self._packing(self._settings())
            except ValueError as error:
                self._taken.show(Paragraph(str(error), "warning"))
                script = ""  # It would not make the file that is asked for.
            else:
                self._taken.show(Paragraph(f"The file has {packing}.", "quiet"))
                given = ", ".join(f"{name}={value!r}" for name, value in vars(packing).items())
                script += f"lrdviz.packets({self._variable}, {given}).write({self._name!r})\n"
        self._code.show(script)

    def file(self) -> tuple[str, Job]:
        """Give the file's name, and the job that makes its bytes."""
        form, settings = self.form, self._settings()
        packing = self._packing(settings) if form in PACKET_FORMATS else None
        cost = max(settings.model._cost(settings.size) + 5 * settings.size, HEAVY if packing else 0)
        trace = settings._sharing_key()
        key = trace and (trace, form, packing and tuple(vars(packing).values()))
        make = partial(_trace_file, settings, form, packing)
        is_plain_data = trace or type(settings.model) is Twin
        return self._name, export_job(self._loop, make, cost, key) if is_plain_data else Job(make, cost)


def _trace_file(settings: Settings, form: str, packing: Packing | None) -> bytes:
    """Make the file of a setting's trace, as values or as packets."""
    file = io.BytesIO()
    if packing:
        _write_packets(file, settings, PACKET_FORMATS[form], packing)
    else:
        write_chunks(file, chunks_of(settings.trace()), form, settings.size)
    return file.getvalue()


def _write_packets(file: io.BytesIO, settings: Settings, form: str, packing: Packing) -> None:
    """Write the setting's trace as packets. A file that would be too large is refused first."""
    from lrdviz.traffic.packets import packets

    made = packets(settings.trace(), **vars(packing))
    volume = made.gain * made.source.sum()
    expected = volume if form == "pcap" else _BYTES_A_LINE * volume / made.packet_size
    limits.refuse_past(
        limits.MAX_UPLOAD_BYTES,
        expected,
        "bytes or so",
        "Lower the rate or the length, or use lrdviz generate",
    )
    made.write(file, form)
