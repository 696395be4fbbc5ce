"""A trace to take away."""

import io
from collections.abc import Callable

import param

from lrdviz.dashboard.runtime.jobs import Job
from lrdviz.dashboard.runtime.loop import PageLoop
from lrdviz.dashboard.widgets.controls import control
from lrdviz.dashboard.widgets.parts import CopyBox, Report, group, side_by_side
from lrdviz.dashboard.widgets.transfers import Download
from lrdviz.io.writing import FORMATS, chunks_of, write_chunks
from lrdviz.settings import Settings


class TraceDownload(param.Parameterized):
    """A setting's trace as a file, beside the Python that makes the same one."""

    form: param.Selector = param.Selector(objects=list(FORMATS), label="Format")

    def __init__(self, stem: str, settings: Callable[[], Settings], loop: PageLoop, report: Report) -> None:
        super().__init__()
        self._stem, self._settings = stem, settings
        self.code = CopyBox("Python")
        self.view = group(
            side_by_side(control(self, "form", report), Download("Download", self.file, loop, report)),
            self.code,
        )

    def file(self) -> tuple[str, Job]:
        form, settings = self.form, self._settings()

        def make() -> bytes:
            file = io.BytesIO()
            write_chunks(file, chunks_of(settings.trace()), form, settings.size)
            return file.getvalue()

        return f"{self._stem}.{form}", Job(make, settings.model.cost(settings.size) + 5 * settings.size)
