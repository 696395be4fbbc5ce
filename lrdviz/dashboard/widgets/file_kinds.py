"""What kind of file a visitor has dropped, and where on the page that kind belongs."""

from dataclasses import dataclass

from lrdviz.io.formats.captures import is_capture
from lrdviz.io.reading import is_picture, own_format
from lrdviz.messages import quoted
from lrdviz.settings.record import MAX_SETTINGS_BYTES


@dataclass(frozen=True)
class FileKind:
    """A kind of file, and the place on the page that takes it."""

    name: str
    place: str
    mark: str = ""  # The entry that every such file holds, if the format is one of ours.


SERIES = FileKind("a series or a capture", "on the Measure page")
HEIGHT_MAP = FileKind("a picture or a height map", "on the Surfaces page")
SETTINGS = FileKind(
    "a settings or twin file",
    "under “Share and keep”",
    '"format": "lrdviz-settings" or "lrdviz-twin"',
)
LESSONS = FileKind("a lesson file", "under “Your own lessons”", 'format = "lrdviz-lessons"')


def _kind_of(contents: bytes) -> FileKind | None:
    """Tell a file's kind by its contents. It is None for a table, which may be a series or a map."""
    if is_picture(contents) or contents[:6].lower() == b"ncols ":  # That opens an ESRI grid.
        return HEIGHT_MAP
    if is_capture(contents):
        return SERIES
    if own := own_format(contents[:MAX_SETTINGS_BYTES]):
        return LESSONS if own == "lessons" else SETTINGS
    return None


def places_for_data() -> str:
    return f"A series goes {SERIES.place}, and a height map {HEIGHT_MAP.place}."


def refuse_if_misplaced(name: str, contents: bytes, wanted: FileKind) -> None:
    """Refuse a file that belongs in another drop zone, and say which."""
    found = _kind_of(contents)
    if found and found != wanted:
        raise ValueError(f"{quoted(name)} is {found.name}. Drop it {found.place}. Nothing was changed.")
    if found is None and wanted.mark:
        raise ValueError(
            f"{quoted(name)} is not {wanted.name}: it lacks {wanted.mark}. {places_for_data()} "
            "Nothing was changed."
        )
