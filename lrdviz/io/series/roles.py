"""Deciding which column of a table is the data, and which is the time."""

import re

import numpy as np

from lrdviz.arrays import Array
from lrdviz.io.series.times import EARLIEST_DATE, TIME_NAME, unit_in
from lrdviz.io.tables.table import Column, Table, column_choice, runs_one_way
from lrdviz.messages import option_name, quoted
from lrdviz.traces.spacing import is_regular

COUNTER = re.compile(
    r"^(no\.?|nr\.?|#|n|i|k|id|idx|index|row|seq.*|sample|step|frame.*|unnamed.*|.*[ _]id)$", re.IGNORECASE
)
_CALENDAR = {"mon": 12, "month": 12, "quarter": 4, "week": 53, "weekday": 7}
_CALENDAR |= {"day": 366, "hour": 24, "minute": 60}
_SMALLEST_PACKET = 20  # bytes
_PACKET_SIZE = re.compile(r"(frame|packet|pkt|ip)?[ ._]?(len|length|size)( ?[(\[].*)?", re.IGNORECASE)


def _named(column: Column, pattern: re.Pattern[str]) -> bool:
    return any(pattern.search(label) for label in column.labels)


def is_row_number(column: Column) -> bool:
    """Tell whether a column only numbers the rows, and so says nothing of time."""
    values = column.present()
    is_timed = column.is_date or _named(column, TIME_NAME)
    return not is_timed and values.size > 0 and values[0] in (0, 1) and bool(np.all(np.diff(values) == 1))


def _role(column: Column, first: bool, alone: bool) -> str:
    """Guess whether a column is data, a time, a counter, a part of the calendar, a constant, or empty.

    `first` says that only counters and constants stand before it. `alone` says that no other column has
    values.
    """
    values = column.present()
    if column.role:
        return column.role
    if column.is_date:
        return "time" if values.size else "empty"
    if not values.size or np.ptp(values) == 0:
        everything = column.values[np.isfinite(column.values)]
        if not everything.size:
            return "empty"
        return "constant" if np.ptp(everything) == 0 else "data"
    if (most := _CALENDAR.get(column.name.lower())) and np.isin(values, range(most + 1)).all():
        return "calendar"
    if not runs_one_way(values):
        return "data"
    steps = np.diff(values)
    keeps_moving = np.mean(steps != 0) > 0.5  # An idle disk's "r/s" names a unit of time too.
    if _named(column, TIME_NAME) or (first and not alone and unit_in(column) and keeps_moving):
        return "time"
    even = np.mean(np.isclose(steps, np.median(steps), rtol=1e-3, atol=0)) >= 0.9 and np.median(steps) != 0
    if _named(column, COUNTER) or (even and values.size > 3):
        return "counter"
    return "time" if first and not alone and not column.labels else "data"


def _fill_a_link(sizes: Array, times: Array) -> bool:
    """Tell packets that mostly follow back to back from samples: they share a size, and keep to no grid."""
    steps = np.abs(np.diff(times))
    in_steps = steps / (np.median(steps) or 1)
    is_off_grid = np.mean(np.abs(in_steps - np.rint(in_steps)) > 0.15) > 0.02
    return bool(is_off_grid and sizes.min() >= _SMALLEST_PACKET and np.mean(sizes == np.median(sizes)) > 0.5)


def _ends_the_lead(column: Column, role: str) -> bool:
    """Tell whether no unnamed time can follow this column. One can follow a row number, but not a clock."""
    if role == "counter":
        return bool(np.median(np.abs(np.diff(column.present()))) != 1 or column.present()[0] > EARLIEST_DATE)
    return role not in ("empty", "constant", "label")


class ColumnRoles:
    """The role of each column of numbers or dates in a table."""

    def __init__(self, table: Table) -> None:
        self.table = table
        varying = [column for column in table.columns if column.present().size]
        self.roles: dict[Column, str] = {}
        leads = True
        for column in table.columns:
            first = leads and bool(varying) and column is not varying[-1]
            self.roles[column] = _role(column, first, len(varying) == 1)
            leads = leads and not _ends_the_lead(column, self.roles[column])
        if varying and not self._with("data") and not any(column.labels for column in table.columns):
            for column in self._with("time"):  # a row number, then a cumulative path
                self.roles[column] = "time" if column.is_date or column is varying[0] else "data"

    def _with(self, *roles: str) -> list[Column]:
        return [column for column, role in self.roles.items() if role in roles]

    @property
    def choices(self) -> list[str]:
        """The names of the columns that the user could choose as the data."""
        return [column.name for column in self._with("data", "spare")]

    @property
    def sizes(self) -> list[Column]:
        """The columns that are named like the length of a packet."""
        return [each for each in self._with("data", "constant") if _PACKET_SIZE.fullmatch(each.name)]

    def time(self, data: Column | None) -> Column | None:
        """Choose the column of times, and prefer dates.

        A row number will do, since its gaps are gaps in time.
        """
        times = sorted(self._with("time"), key=lambda column: (not column.role, not column.is_date))
        return next((column for column in times + self._with("counter") if column is not data), None)

    def data(self, wanted: str | int | None) -> Column:
        """Choose the column that is wanted, or else the only one that could be the data."""
        if wanted is not None:
            return self._find(wanted)
        candidates = [column for column in self._with("data") if column.role] or self._with("data")
        uneven = (self.table.texts or not is_regular(time.values) for time in self._with("time"))
        if len(self.sizes) == 1 and any(uneven):
            return self.sizes[0]
        if len(candidates) > 1:
            raise column_choice("Several columns could be the data.", self.choices)
        if candidates:
            return candidates[0]
        words = {"time": "a time", "counter": "a row number", "calendar": "a date, or part of one"}
        found = [f"{quoted(column.name)} is {words.get(role, role)}" for column, role in self.roles.items()]
        found += [f"{quoted(self.table.names[position - 1])} is text" for position in self.table.texts]
        raise ValueError(
            f"No column holds data: {'; '.join(found[:8])}. To use one anyway, set {option_name('column')}; "
            f"to count times in bins, set {option_name('bin_width')}."
        )

    def _find(self, wanted: str | int) -> Column:
        """Find a column by its exact name, by any of its labels, or by its position."""
        columns = [column for column in self.table.columns if not column.is_date]
        text = " ".join(str(wanted).split())
        for matches in (
            lambda column: column.name == text,
            lambda column: text.lower() in (label.lower() for label in (column.name, *column.labels)),
            lambda column: text == str(column.position),
        ):
            found = [column for column in columns if matches(column)]
            if len(found) == 1:
                return found[0]
        names = self.choices or [each.name for each in columns]
        raise column_choice(f"There is no column of numbers called {quoted(wanted)}.", names)

    def is_packet_list(self, data: Column, time: Column | None) -> bool:
        """Tell whether each row is a packet or a request, so that the data must be summed in bins."""
        if time is None or self.roles[time] != "time":
            return False
        if self.table.events:
            return True
        sizes, times = data.present(), time.present()
        if not sizes.size or np.any(sizes != np.rint(sizes)) or sizes.min() <= 0 or sizes.max() > 2**18:
            return False
        if is_regular(times):  # a steady flow, or a busy link
            is_size = _PACKET_SIZE.fullmatch(data.name) or (not data.labels and _fill_a_link(sizes, times))
            return bool(is_size) and np.median(np.abs(np.diff(times))) < 0.5
        if _PACKET_SIZE.fullmatch(data.name) or "byte" in data.name.lower():
            return True
        # Beat times beside the intervals between them look alike, but one column follows the other.
        steps = np.diff(times)
        pairs = (sizes[1:], sizes[:-1]) if sizes.size == times.size > 10 and np.ptp(steps) else ()
        follows = any(np.ptp(each) > 0 and np.corrcoef(steps, each)[0, 1] > 0.99 for each in pairs)
        return not data.labels and not follows and bool(np.any(times != np.rint(times)))
