"""The file's first and last lines as they were read, with the controls that steer the reading."""

from lrdviz.dashboard.state.options import ReadingOptions
from lrdviz.dashboard.widgets.controls import control
from lrdviz.dashboard.widgets.form import Form
from lrdviz.dashboard.widgets.parts import Button, Choice, Report, Text, group
from lrdviz.io.ledger import ShownLine
from lrdviz.plots.words import Bullets, Listing

_CHOOSE = "(choose one)"
_CONTROLS = ("rows", "header", "separator", "where", "time_column", "time_unit", "time_format", "bin_width")
_MORE = ("missing", "sentinels", "decimal", "sheet")


class FileView:
    """It stays out of the page's body, which is greyed just when a refusal needs this most."""

    def __init__(self, reading: ReadingOptions, report: Report) -> None:
        self.columns = Choice("Column", lambda name: setattr(reading, "column", name))
        self.button = Button(
            "See and steer the reading", lambda: self.open(not self._panel.visible), visible=False
        )
        self._words = Text()
        rows = (
            group(*(control(reading, name, report) for name in names), look="wrap")
            for names in (_CONTROLS, _MORE)
        )
        self._panel = group(*rows, self._words, look="file", visible=False)
        self.form = Form(self._panel)
        self.list_columns([], None)

    def open(self, wanted: bool = True) -> None:
        self._panel.visible = wanted
        self.button.label = "Hide the reading" if wanted else "See and steer the reading"

    def list_columns(self, names: list[str], chosen: str | None) -> None:
        listed: dict[str, str | None] = {name: name for name in names}
        self.columns.show(*((listed, chosen) if chosen in names else ({_CHOOSE: None, **listed}, None)))
        self.columns.visible = len(names) > 1 or (bool(names) and chosen not in names)

    def show(self, is_file: bool, lines: list[ShownLine], notes: list[str]) -> None:
        self._words.show(Listing(lines), Bullets(notes))
        self.button.visible = is_file
        if not is_file:
            self.open(False)
