"""Buttons that hand over a file."""

import asyncio
import io
from collections.abc import Callable
from typing import Any

import panel_material_ui as pmui
import param

from lrdviz.arrays import Array
from lrdviz.dashboard.components import CopyBox
from lrdviz.dashboard.controls import Report, control, row
from lrdviz.dashboard.worker import explanation, heavy_pool
from lrdviz.io.writing import FORMATS, chunks_of, write_chunks

Maker = Callable[[], bytes]


def download_button(label: str, prepare: Callable[[], tuple[str, Maker]], report: Report) -> Any:
    """`prepare` takes a snapshot and names the file. The maker that it returns runs in a thread."""

    async def transfer() -> io.BytesIO:
        try:
            name, make = prepare()
            contents = await asyncio.wrap_future(heavy_pool.submit(make))
        except Exception as error:
            report(explanation(error))
            raise param.Skip from None
        widget.filename = name
        return io.BytesIO(contents)

    widget = pmui.FileDownload(
        callback=transfer, filename="lrdviz", label=label, variant="outlined", size="small", sizing_mode="stretch_width", margin=(7, 8)
    )
    return widget


class TraceDownload(param.Parameterized):
    """A trace as a file, beside the Python that makes the same one."""

    form = param.Selector(objects=list(FORMATS), label="Format")

    def __init__(self, label: str, stem: str, prepare: Callable[[], Callable[[], Array]], report: Report) -> None:
        super().__init__()
        self._stem, self._prepare = stem, prepare
        self.code = CopyBox(what="Python")
        self.button = download_button(label, self.file, report)
        self.button.styles = {"flex": "2 0 0px"}
        self.parts = [row(control(self, "form", report), self.button), self.code]

    def file(self) -> tuple[str, Maker]:
        form, make_trace = self.form, self._prepare()

        def make() -> bytes:
            values, file = make_trace(), io.BytesIO()
            write_chunks(file, chunks_of(values), form, values.size)
            return file.getvalue()

        return f"{self._stem}.{form}", make
