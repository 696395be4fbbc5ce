"""A visitor's files, and the options that are said of one source of data alone.

A remedy, a stretch or a bin width suits the data that it was chosen for. Applied to the next file or column,
it would give a wrong answer that looks right. So each is forgotten when its source changes.
"""

from typing import Any

from lrdviz.dashboard.state.measured import LastReading, Source, Upload
from lrdviz.dashboard.state.options import UPLOAD, ReadingOptions, defaults_of
from lrdviz.messages import quoted
from lrdviz.settings.values import set_leniently

# For each page that takes a file, the option that chooses between that file and its other sources.
SOURCE_MENUS = {"measure": "trace", "surfaces": "kind"}
_OF_ONE_SOURCE = {
    "measure": (
        "remedies",
        "period",
        "rolling_window",
        "window",
        "selection",
        "fit_range",
        "own_range",
        "twin",
        "twin_size",
    ),
    "surfaces": ("lags", "no_data"),
    "queue": ("bin_width", "rate", "window"),
}
_CHOOSE_A_SERIES = ("column", "sheet", "where")
_READING = "reading"  # Settings name its options as they name a page's.


class Sources:
    def __init__(self, options: dict[str, Any]) -> None:
        self.reading = ReadingOptions()
        self.uploads: dict[str, Upload] = {}  # by page
        self.last_reading = LastReading()
        self._owners: dict[str, Any] = options | {_READING: self.reading}
        # Settings may name a file that is not open. Their options for it wait here, by page and file name.
        self._awaited: dict[tuple[str, str | None], dict[str, Any]] = {}
        self.reading.param.watch(lambda *_: self.forget("measure"), list(_CHOOSE_A_SERIES), precedence=0)

    def shows_upload(self, page: str) -> bool:
        return getattr(self._owners[page], SOURCE_MENUS[page]) == UPLOAD

    def measured(self) -> Source:
        """A snapshot of what the Measure page reads."""
        upload = self.uploads["measure"] if self.shows_upload("measure") else None
        return Source(
            self._owners["measure"].trace, upload, tuple(self._steering().items()) if upload else ()
        )

    def _steering(self) -> dict[str, Any]:
        defaults = defaults_of(ReadingOptions).items()
        return {name: value for name, usual in defaults if (value := getattr(self.reading, name)) != usual}

    def forget(self, page: str) -> None:
        """The page has another source, so whatever was said of the last one no longer holds."""
        for each in self._pages_fed_by(page, self._owners["queue"].traffic):
            owner = self._owners[each]
            owner.param.update({name: defaults_of(type(owner))[name] for name in _OF_ONE_SOURCE[each]})

    @staticmethod
    def _pages_fed_by(page: str, queues_traffic: str | None) -> list[str]:
        return [page, "queue"] if page == "measure" and queues_traffic == "measured" else [page]

    def open(self, page: str, upload: Upload) -> None:
        """Make the file the page's source, with the options that settings have left for it, if any."""
        self.uploads[page] = upload
        menu = self._owners[page].param[SOURCE_MENUS[page]]
        if page == "measure":
            others = {title: key for title, key in menu.names.items() if key != UPLOAD}
            menu.objects = {f"File {quoted(upload.name)}": UPLOAD, **others}
            self.reading.param.update(defaults_of(ReadingOptions))
        setattr(menu.owner, menu.name, UPLOAD)
        self.forget(page)
        self._set(self._awaited.pop((page, upload.name), {}), [])

    def _set(self, view: dict[str, Any], problems: list[str]) -> None:
        for key, value in view.items():
            owner, _, name = key.partition(".")
            set_leniently(self._owners[owner], {name: value}, problems)

    def view(self) -> dict[str, Any]:
        """What settings keep of the files in use: their names, and how the series is read."""
        view: dict[str, Any] = {}
        for page, upload in self.uploads.items():
            if self.shows_upload(page):
                view[f"{page}.file"] = upload.name
        if "measure.file" in view:
            view |= {f"{_READING}.{name}": value for name, value in self._steering().items()}
        return view

    def load(self, view: dict[str, Any], problems: list[str]) -> None:
        """Takes out of a stored view all that it says of files, and all that is for one that is not open."""
        self._awaited.clear()
        reading = _taken_from(view, [f"{_READING}.{name}" for name in defaults_of(ReadingOptions)])
        for page, menu in SOURCE_MENUS.items():
            name = view.pop(f"{page}.file", None)
            if view.get(f"{page}.{menu}") != UPLOAD:
                continue
            own = reading if page == "measure" else {}
            if page not in self.uploads or name not in (None, self.uploads[page].name):
                del view[f"{page}.{menu}"]
                pages = self._pages_fed_by(page, view.get("queue.traffic"))
                keys = [f"{each}.{option}" for each in pages for option in _OF_ONE_SOURCE[each]]
                # The reading comes first, since a change of column forgets the rest.
                self._awaited[page, name and str(name)] = own | _taken_from(view, keys)
                problems.append(missing_file(page, name))
            elif page == "measure" and name:
                self.reading.param.update(defaults_of(ReadingOptions))
                self._set(own, problems)

    def share_files_of(self, other: "Sources") -> None:
        """For a copy of a visitor's state, which is then given the same settings."""
        self.last_reading = other.last_reading
        for page, upload in other.uploads.items():
            self.open(page, upload)


def _taken_from(view: dict[str, Any], keys: list[str]) -> dict[str, Any]:
    return {key: view.pop(key) for key in keys if key in view}


def missing_file(page: str, name: str | None) -> str:
    return (
        f"The uploaded file{f' {quoted(name)}' if name else ''} is not kept in a link, in settings or over a "
        f"restart. Choose it again on the {page.title()} page."
    )
