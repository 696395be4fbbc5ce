"""Where the Measure page's trace comes from, what it is called, and the Python that fetches it again."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from lrdviz.analysis.examples import EXAMPLES
from lrdviz.analysis.practice import PRACTICE
from lrdviz.cache import Stages
from lrdviz.dashboard.state.pins import Pin
from lrdviz.estimators.remedies import REMEDIES, chain_of, name_of
from lrdviz.io.ledger import Ledger, ShownLine
from lrdviz.io.reading import read_into
from lrdviz.messages import quoted
from lrdviz.settings.python import Script
from lrdviz.traces.trace import Trace


@dataclass(frozen=True, eq=False)
class Upload:
    name: str
    contents: bytes


@dataclass(frozen=True, eq=False)
class ReadResult:
    """What came of reading a source."""

    trace: Trace | ValueError  # or why the file was refused
    lines: list[ShownLine] = field(default_factory=list)  # that show how a file was read
    sheets: list[str] = field(default_factory=list)  # of a workbook
    sheet: str | None = None  # the one that was read


@dataclass(frozen=True)
class Source:
    key: str  # of a practice trace or an example, unless there is an upload
    upload: Upload | None
    reading: tuple[tuple[str, Any], ...]  # the arguments of read_trace that the user has set

    def read(self) -> ReadResult:
        if self.key in EXAMPLES:
            return ReadResult(EXAMPLES[self.key].make())
        if not self.upload:
            return ReadResult(Trace(PRACTICE[self.key].make(), []))
        ledger = Ledger()
        trace: Trace | ValueError
        try:
            trace = read_into(ledger, self.upload.contents, **dict(self.reading))
        except ValueError as error:
            trace = error.with_traceback(None)
        return ReadResult(trace, ledger.preview(), ledger.sheets, ledger.sheet)

    def title(self, reading: ReadResult) -> str:
        """Its name, with the part of the file that was read wherever there was a choice."""
        if not self.upload:
            return (EXAMPLES[self.key] if self.key in EXAMPLES else PRACTICE[self.key]).title
        parts, given = [quoted(self.upload.name, 80)], dict(self.reading)
        if len(reading.sheets) > 1:
            parts.append(f"sheet {quoted(reading.sheet)} of {len(reading.sheets)}")
        elif "sheet" in given:
            parts.append(quoted(given["sheet"]))
        if "where" in given:
            parts.append(f"where {quoted(given['where'])}")
        if isinstance(reading.trace, Trace) and len(reading.trace.columns) > 1:
            parts.append(f"column {quoted(reading.trace.column)}")
        return ", ".join(parts)

    def label(self, reading: ReadResult, remedies: list[str], selection: tuple[int, int] | None) -> str:
        """Its title, with what has been done to it."""
        label = self.title(reading)
        if remedies:
            label += f", after {' and '.join(remedies).replace('_', ' ')}"
        if selection:
            label += f", samples {selection[0]:,} to {selection[1]:,}"
        return label

    def origin(self, reading: ReadResult) -> str:
        if self.upload:
            return self.title(reading)
        if self.key in EXAMPLES:
            return f"{self.title(reading)}, from {EXAMPLES[self.key].credit}"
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

    def pin(
        self, reading: ReadResult, remedies: list[str], selection: tuple[int, int] | None, trace: Trace
    ) -> Pin:
        """What is measured, for the other pages. `trace` has had the remedies and the selection."""
        untreated = None
        if trace.untreated:
            kept = [step for step in remedies if REMEDIES[name_of(step)].changes != "values"]
            untreated = self.pin(reading, kept, selection, trace.untreated)
        label = self.label(reading, remedies, selection)
        script = self.script(remedies, selection)
        return Pin(label, values=trace.values, script=script, trace=trace, untreated=untreated)


class LastReading:
    """Several pages use the same file, each from its own thread, and it is read only once."""

    def __init__(self) -> None:
        self._stages, self._lock = Stages(), threading.Lock()

    def is_of(self, source: Source) -> bool:
        return self._stages.holds("file", source)

    def get(self, source: Source, read: Callable[[], ReadResult]) -> ReadResult:
        with self._lock:
            return self._stages.get("file", source, read)


def chain(view: Any, period: str | None = None) -> list[str]:
    """The remedies that the Measure page's options name, in order."""
    return chain_of((view.remedies or "").split(","), period)
