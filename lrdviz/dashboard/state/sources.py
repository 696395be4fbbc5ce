"""Where a visitor's data comes from: uploads, examples and practice traces.

A remedy, a stretch or a bin width suits the data that it was chosen for. Applied to the next file or column,
it would give a wrong answer that looks right. So each is forgotten when its source changes.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from lrdviz.assessment.examples import EXAMPLES, PRACTICE
from lrdviz.assessment.remedies import REMEDIES, chain_of, name_of
from lrdviz.cache import StageCache, lazy
from lrdviz.dashboard.runtime.queues import HEAVY, MODERATE
from lrdviz.dashboard.state.base_options import UPLOAD, defaults_of
from lrdviz.dashboard.state.pins import Pin
from lrdviz.io.formats.archives import unpacked_size
from lrdviz.io.options import ReadOptions
from lrdviz.io.reading import read_with_report
from lrdviz.io.report import ReadReport, ShownLine
from lrdviz.messages import quoted
from lrdviz.settings.python import Script
from lrdviz.settings.values import set_leniently
from lrdviz.traces.trace import Trace


@dataclass(frozen=True, eq=False)
class Upload:
    name: str
    contents: bytes

    @lazy
    def cost(self) -> float:
        """The work of reading and measuring it, as far as its size tells.

        A value is some ten bytes of text, and about that many times the work of generating it.
        """
        return max(unpacked_size(self.contents, HEAVY), MODERATE)


@dataclass(frozen=True, eq=False)
class ReadResult:
    """The outcome of reading a source."""

    trace: Trace | ValueError  # or why the file was refused
    lines: list[ShownLine] = field(default_factory=list)  # that show how a file was read
    sheets: list[str] = field(default_factory=list)  # of a workbook
    sheet: str | None = None  # the one that was read
    title: str = ""  # of a file, with its sheet, label and column


@dataclass(frozen=True)
class MeasuredSource:
    """A snapshot of where the Measure page's trace comes from.

    It can be read, named, and written as Python.
    """

    key: str  # of a practice trace or an example, unless there is an upload
    upload: Upload | None
    reading: tuple[tuple[str, Any], ...]  # the arguments of read_trace that the user has set

    @property
    def cost(self) -> float:
        """The work of reading and measuring it."""
        return self.upload.cost if self.upload else MODERATE

    def read(self) -> ReadResult:
        if self.key in EXAMPLES:
            return ReadResult(EXAMPLES[self.key].make())
        if not self.upload:
            return ReadResult(Trace(PRACTICE[self.key].make(), []))
        report = ReadReport()
        trace: Trace | ValueError
        try:
            trace = read_with_report(report, self.upload.contents, **dict(self.reading))
        except ValueError as error:
            trace = error.with_traceback(None)
        title = report.series_title(
            self.upload.name, dict(self.reading), trace if isinstance(trace, Trace) else None
        )
        return ReadResult(trace, report.preview(), report.sheets, report.sheet, title)

    def title(self, reading: ReadResult) -> str:
        """Name the source, with the sheet, series or column wherever there was a choice."""
        if not self.upload:
            return (EXAMPLES[self.key] if self.key in EXAMPLES else PRACTICE[self.key]).title
        return reading.title

    def label(self, reading: ReadResult, remedies: list[str], selection: tuple[int, int] | None) -> str:
        """Name the source, and what has been done to it."""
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
        """Write the Python that leaves the measured trace in `data`, and its bare values in `x`."""
        script = Script()
        if self.upload:
            given = "".join(f", {name}={value!r}" for name, value in self.reading)
            script.add(f"data = lrdviz.read_trace({self.upload.name!r}{given})")
        else:
            table = "EXAMPLES" if self.key in EXAMPLES else "PRACTICE"
            script.add(
                f"data = {table}[{self.key!r}].make()",
                imports=[f"from lrdviz.assessment.examples import {table}"],
            )
        if remedies:
            script.add(f"data = lrdviz.remedy(data, {', '.join(map(repr, remedies))})")
        if selection:
            script.add(f"data = data[{selection[0]}:{selection[1]}]")
        return script.add("x = data.values" if self.key not in PRACTICE or remedies else "x = data")

    def pin(
        self, reading: ReadResult, remedies: list[str], selection: tuple[int, int] | None, trace: Trace
    ) -> Pin:
        """Wrap the measured trace for the other tabs. `trace` has had the remedies and the selection."""
        untreated = None
        if trace.untreated:
            kept = [step for step in remedies if REMEDIES[name_of(step)].changes != "values"]
            untreated = self.pin(reading, kept, selection, trace.untreated)
        label = self.label(reading, remedies, selection)
        script = self.script(remedies, selection)
        return Pin(label, values=trace.values, script=script, trace=trace, untreated=untreated)


class LastReading:
    """Keeps the last file that was read. Several tabs use it, each from its own thread."""

    def __init__(self) -> None:
        self._stages, self._lock = StageCache(), threading.Lock()

    def is_of(self, source: MeasuredSource) -> bool:
        return self._stages.holds("file", source)

    def get(self, source: MeasuredSource, read: Callable[[], ReadResult]) -> ReadResult:
        with self._lock:
            return self._stages.get("file", source, read)


def chain(view: Any, period: str | None = None) -> list[str]:
    """List the remedies that the Measure page's options name, in order."""
    return chain_of((view.remedies or "").split(","), period)


_CHOOSE_A_SERIES = ("column", "sheet", "where")
_READING = "reading"  # Settings name its options as they name a page's.


class Sources:
    """A visitor's uploads, and the options for reading them."""

    def __init__(self, options: dict[str, Any]) -> None:
        self.reading = ReadOptions()
        self.uploads: dict[str, Upload] = {}  # by page
        self.last_reading = LastReading()
        self._tabs = options
        self._menus = {key: tab.source_menu for key, tab in options.items() if tab.source_menu}
        self._owners: dict[str, Any] = options | {_READING: self.reading}
        # Settings may name a file that is not open. Their options for it wait here, by page and file name.
        self._awaited: dict[tuple[str, str | None], dict[str, Any]] = {}
        self.reading.param.watch(lambda *_: self.forget("measure"), list(_CHOOSE_A_SERIES), precedence=0)

    def shows_upload(self, page: str) -> bool:
        return getattr(self._owners[page], self._menus[page]) == UPLOAD

    def measured(self) -> MeasuredSource:
        """Take a snapshot of what the Measure page reads."""
        upload = self.uploads["measure"] if self.shows_upload("measure") else None
        return MeasuredSource(
            self._owners["measure"].trace, upload, tuple(self._reading_in_force().items()) if upload else ()
        )

    def _reading_in_force(self) -> dict[str, Any]:
        """Give the reader's options that the visitor has set."""
        defaults = defaults_of(ReadOptions).items()
        return {name: value for name, usual in defaults if (value := getattr(self.reading, name)) != usual}

    def forget(self, page: str) -> None:
        """Reset the options that were chosen for this page's previous source, on every tab
        that works on it.
        """
        self._tabs[page].forget_source()
        for tab in self._tabs.values():
            if page == "measure" and tab.uses_measured:
                tab.forget_source()

    def _keys_of_one_source(self, page: str, view: dict[str, Any]) -> list[str]:
        """List a stored view's keys that suit only this page's source, on any tab that works on it."""
        keys = []
        for key, tab in self._tabs.items():
            conditions = tab.measured_when.items()
            uses_measured = conditions and all(
                view.get(f"{key}.{name}") == value for name, value in conditions
            )
            if key == page or (page == "measure" and uses_measured):
                keys += [f"{key}.{name}" for name in tab.of_one_source]
        return keys

    def open(self, page: str, upload: Upload) -> None:
        """Make the file the page's source.

        If loaded settings were waiting for this file, apply their options.
        """
        self.uploads[page] = upload
        menu = self._owners[page].param[self._menus[page]]
        if page == "measure":
            others = {title: key for title, key in menu.names.items() if key != UPLOAD}
            menu.objects = {f"File {quoted(upload.name)}": UPLOAD, **others}
            self.reading.param.update(defaults_of(ReadOptions))
        setattr(menu.owner, menu.name, UPLOAD)
        self.forget(page)
        self._set(self._awaited.pop((page, upload.name), {}), [])

    def _set(self, view: dict[str, Any], problems: list[str]) -> None:
        for key, value in view.items():
            owner, _, name = key.partition(".")
            set_leniently(self._owners[owner], {name: value}, problems)

    def view(self) -> dict[str, Any]:
        """Give what settings keep of the files in use: their names, and how the series is read."""
        view: dict[str, Any] = {}
        for page, upload in self.uploads.items():
            if self.shows_upload(page):
                view[f"{page}.file"] = upload.name
        if "measure.file" in view:
            view |= {f"{_READING}.{name}": value for name, value in self._reading_in_force().items()}
        return view

    def load(self, view: dict[str, Any], problems: list[str]) -> None:
        """Restore what a stored view says about files, and remove those entries from it.

        Options for a file that is not open are set aside until the visitor uploads it.
        """
        self._awaited.clear()
        reading = _taken_from(view, [f"{_READING}.{name}" for name in defaults_of(ReadOptions)])
        for page, menu in self._menus.items():
            name = view.pop(f"{page}.file", None)
            if view.get(f"{page}.{menu}") != UPLOAD:
                continue
            own = reading if page == "measure" else {}
            if page not in self.uploads or name not in (None, self.uploads[page].name):
                del view[f"{page}.{menu}"]
                keys = self._keys_of_one_source(page, view)
                # The reading comes first, since a change of column forgets the rest.
                self._awaited[page, name and str(name)] = own | _taken_from(view, keys)
                problems.append(missing_file(page, name))
            elif page == "measure" and name:
                self.reading.param.update(defaults_of(ReadOptions))
                self._set(own, problems)

    def share_files_of(self, other: "Sources") -> None:
        """Open the same uploads as another state, of which this one is to be a copy."""
        self.last_reading = other.last_reading
        for page, upload in other.uploads.items():
            self.open(page, upload)


def _taken_from(view: dict[str, Any], keys: list[str]) -> dict[str, Any]:
    return {key: view.pop(key) for key in keys if key in view}


def missing_file(page: str, name: str | None) -> str:
    """Tell the visitor that a file must be uploaded again."""
    return (
        f"The uploaded file{f' {quoted(name)}' if name else ''} is not kept in a link, in settings or over a "
        f"restart. Choose it again on the {page.title()} page."
    )
