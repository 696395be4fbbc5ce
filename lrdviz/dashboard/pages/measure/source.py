"""Where the Measure page's trace comes from, and the Python that fetches it again."""

from dataclasses import dataclass
from typing import Any

from lrdviz.analysis.examples import EXAMPLES
from lrdviz.analysis.practice import PRACTICE
from lrdviz.dashboard.state.options import ReadingOptions
from lrdviz.io.ledger import Ledger, ShownLine
from lrdviz.io.reading import read_into
from lrdviz.messages import quoted
from lrdviz.settings.python import Script
from lrdviz.traces.trace import Trace


@dataclass(frozen=True, eq=False)
class Upload:
    name: str
    contents: bytes


@dataclass(frozen=True)
class Source:
    key: str  # of a practice trace or an example, unless there is an upload
    upload: Upload | None
    reading: tuple[tuple[str, Any], ...]  # the arguments of read_trace that the user has set

    @classmethod
    def chosen(cls, key: str, upload: Upload | None, reading: ReadingOptions) -> "Source":
        values = reading.param.values().items()
        given = (
            (name, each)
            for name, each in values
            if name != "name" and each != ReadingOptions.param[name].default
        )
        return cls(key, upload, tuple(given) if upload else ())

    def read(self) -> tuple[Trace | ValueError, list[ShownLine]]:
        """The trace or its refusal, and the lines that show how a file was read."""
        if self.key in EXAMPLES:
            return EXAMPLES[self.key].make(), []
        if not self.upload:
            return Trace(PRACTICE[self.key].make(), []), []
        ledger = Ledger()
        try:
            return read_into(ledger, self.upload.contents, **dict(self.reading)), ledger.preview()
        except ValueError as error:
            return error.with_traceback(None), ledger.preview()

    @property
    def name(self) -> str:
        return quoted(self.upload.name, 80) if self.upload else {**PRACTICE, **EXAMPLES}[self.key].title  # type: ignore[attr-defined]

    @property
    def origin(self) -> str:
        if self.upload:
            return self.name
        if self.key in EXAMPLES:
            return f"{self.name}, from {EXAMPLES[self.key].credit}"
        return f"Synthetic practice trace: {PRACTICE[self.key].truth}"

    def script(self, remedies: list[str], selection: tuple[int, int] | None) -> Script:
        """Leaves what is measured in `data`, and its bare values in `x`."""
        script = Script()
        if self.upload:
            given = "".join(f", {name}={value!r}" for name, value in self.reading)
            script.add(f"data = lrdviz.read_trace({self.upload.name!r}{given})")
        else:
            table, module = ("EXAMPLES", "examples") if self.key in EXAMPLES else ("PRACTICE", "practice")
            script.add(
                f"data = {table}[{self.key!r}].make()",
                imports=[f"from lrdviz.analysis.{module} import {table}"],
            )
        if remedies:
            script.add(f"data = lrdviz.remedy(data, {', '.join(map(repr, remedies))})")
        if selection:
            script.add(f"data = data[{selection[0]}:{selection[1]}]")
        return script.add("x = data.values" if self.key not in PRACTICE or remedies else "x = data")
