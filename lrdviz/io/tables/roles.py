"""Which column is the data, and which is the time."""

import re

import numpy as np

from lrdviz.arrays import Array
from lrdviz.io.tables.columns import Column, Table
from lrdviz.messages import quoted
from lrdviz.traces.spacing import is_regular

_TIME = re.compile(
    r"^t$|^t[ _(\[]|^ts$|time|date|epoch|year|^yr$|^sec|zeit|datum|jahr|fecha|tiempo|temps|ann[ée]e|año",
    re.IGNORECASE,
)
_COUNTER = re.compile(
    r"^(no\.?|nr\.?|#|n|i|k|id|idx|index|row|seq.*|sample|step|frame.*|unnamed.*|.*[ _]id)$", re.IGNORECASE
)
_CALENDAR = {
    "month": 12,
    "mon": 12,
    "day": 366,
    "hour": 24,
    "minute": 60,
    "week": 53,
    "quarter": 4,
    "weekday": 7,
}
_PACKET_SIZE = re.compile(r"(frame|packet|pkt|ip)?[ ._]?(len|length|size)( ?[(\[].*)?", re.IGNORECASE)
_MONTHS = [
    "jan|ene|jän",
    "fe|fé",
    "mar|mär|mrz",
    "apr|avr|abr",
    "may|mai",
    "jun|juin",
    "jul|juil",
    "au|ao|ago",
    "sep",
    "oct|okt",
    "nov",
    "de|dé|dic",
]


class ColumnChoice(ValueError):
    """Several columns could be the data, or the one named is not there. `columns` lists the choices."""

    def __init__(self, problem: str, columns: list[str]) -> None:
        shown = ", ".join(map(quoted, columns[:30])) + (" …" if len(columns) > 30 else "")
        super().__init__(f"{problem} Choose a column: {shown}.")
        self.problem, self.columns = problem, columns

    def __reduce__(self) -> tuple[type, tuple[str, list[str]]]:
        return ColumnChoice, (self.problem, self.columns)


def _present(column: Column) -> Array:
    head = column.values[:50_000]
    return head[np.isfinite(head)]


def _named(column: Column, pattern: re.Pattern[str]) -> bool:
    return any(pattern.search(label) for label in column.labels)


def _runs_one_way(values: Array) -> bool:
    """Allows for neighbours that are slightly out of order, and for a counter that restarts."""
    steps = values[5:] - values[:-5] if values.size > 20 else np.diff(values)
    against, along = sorted((int(np.count_nonzero(steps > 0)), int(np.count_nonzero(steps < 0))))
    return against <= 0.02 * steps.size and against < 0.1 * along


def _role(column: Column, first: bool, alone: bool) -> str:
    values = _present(column)
    if column.is_date:
        return "time" if values.size else "empty"
    if not values.size or np.ptp(values) == 0:
        everything = column.values[np.isfinite(column.values)]
        return "empty" if not everything.size else "constant" if np.ptp(everything) == 0 else "data"
    if column.name.lower() in _CALENDAR and np.all(
        (values == np.rint(values)) & (values <= _CALENDAR[column.name.lower()])
    ):
        return "calendar"
    if not _runs_one_way(values):
        return "data"
    if _named(column, _TIME):
        return "time"
    steps = np.diff(values)
    even = np.mean(np.isclose(steps, np.median(steps), rtol=1e-3, atol=0)) >= 0.9 and np.median(steps) != 0
    if _named(column, _COUNTER) or (even and values.size > 3):
        return "counter"
    return "time" if first and not alone and not column.labels else "data"


class Roles:
    def __init__(self, table: Table) -> None:
        self.table = table
        varying = [column for column in table.columns if _present(column).size]
        self.roles: dict[Column, str] = {}
        for column in table.columns:
            first = (
                all(role in ("counter", "empty") for role in self.roles.values())
                and column is not varying[-1:][0]
                if varying
                else False
            )
            self.roles[column] = _role(column, first, len(varying) == 1)
        if not self._with("data") and not any(column.labels for column in table.columns):
            for column in self._with("time"):  # a row number, then a cumulative path
                self.roles[column] = "time" if column.is_date or column is varying[0] else "data"

    def _with(self, role: str) -> list[Column]:
        return [column for column, found in self.roles.items() if found == role]

    @property
    def choices(self) -> list[str]:
        return [column.name for column in self._with("data")]

    def time(self, data: Column) -> Column | None:
        """Dates first; failing any time, a row number, whose gaps are gaps in time too."""
        times = sorted(self._with("time"), key=lambda column: not column.is_date)
        return next((column for column in times + self._with("counter") if column is not data), None)

    def data(self, wanted: str | int | None) -> Column:
        if wanted is not None:
            return self._find(wanted)
        candidates = self._with("data")
        sizes = [
            column for column in candidates + self._with("constant") if _PACKET_SIZE.fullmatch(column.name)
        ]
        if len(sizes) == 1 and any(
            not is_regular(time.values) or self.table.text_columns for time in self._with("time")
        ):
            return sizes[0]
        if len(candidates) > 1:
            raise ColumnChoice("Several columns could be the data.", self.choices)
        if candidates:
            return candidates[0]
        words = {"time": "a time", "counter": "a row number", "calendar": "part of a date"}
        found = [f"{quoted(column.name)} is {words.get(role, role)}" for column, role in self.roles.items()]
        found += [f"{quoted(name)} is text" for name in self.table.text_columns]
        raise ValueError(
            f"No column holds data: {'; '.join(found[:8])}. To use one of them anyway, name it as the column."
        )

    def _find(self, wanted: str | int) -> Column:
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
        raise ColumnChoice(
            f"There is no column of numbers called {quoted(wanted)}.",
            self.choices or [each.name for each in columns],
        )

    def is_packet_list(self, data: Column, time: Column | None) -> bool:
        if time is None or self.roles[time] != "time":
            return False
        sizes, times = _present(data), _present(time)
        if not sizes.size or np.any(sizes != np.rint(sizes)) or sizes.min() <= 0 or sizes.max() > 2**18:
            return False
        if is_regular(times):  # a steady flow, as Wireshark exports it
            return bool(_PACKET_SIZE.fullmatch(data.name)) and np.median(np.abs(np.diff(times))) < 0.5
        if _PACKET_SIZE.fullmatch(data.name) or "byte" in data.name.lower():
            return True
        # Beat times beside the intervals between them look alike, but one column follows the other.
        steps = np.diff(times)
        follows = (
            sizes.size == times.size > 10
            and np.ptp(steps) > 0
            and any(
                np.ptp(part) > 0 and np.corrcoef(steps, part)[0, 1] > 0.99 for part in (sizes[1:], sizes[:-1])
            )
        )
        return not data.labels and not follows and bool(np.any(times != np.rint(times)))


def _month_columns(columns: list[Column]) -> list[Column] | None:
    named = [
        [column for column in columns if re.match(month, column.name, re.IGNORECASE)] for month in _MONTHS
    ]
    if all(named):
        return [min(matches, key=lambda column: len(column.name)) for matches in named]
    by_number = {column.name.lstrip("Mm0"): column for column in columns}
    if len(columns) > 12 and by_number.keys() >= set(map(str, range(1, 13))) and "13" not in by_number:
        return [by_number[str(month)] for month in range(1, 13)] if any(map(holds_years, columns)) else None
    return columns[1:] if len(columns) == 13 and not columns[0].labels and holds_years(columns[0]) else None


def holds_years(column: Column) -> bool:
    years = _present(column)
    plausible = years.size and years.max() < 3000 and (years.min() > 1000 or _named(column, _TIME))
    return bool(plausible and np.all(years == np.rint(years)) and _runs_one_way(years))


def months_in_a_row(table: Table) -> Table | None:
    """If each row is a year and twelve columns are its months: the table with one month a row."""
    twelve = _month_columns(table.columns)
    if twelve is None:
        return None
    years = (column.values for column in table.columns if column not in twelve and holds_years(column))
    times = 12.0 * next(years, np.arange(table.lines.size))[:, None] + np.arange(12)
    values = np.column_stack([column.values for column in twelve]).ravel()
    months = Column(f"{twelve[0].name} to {twelve[-1].name}", values, labels=("months",))
    months.notes = ["Each row is a year; its twelve months were read in order.", *twelve[0].notes]
    months.unreadable = {line: text for column in twelve for line, text in column.unreadable.items()}
    if times[0, 0] > times[-1, 0]:
        months.notes.append("The years run from newest to oldest, so they were reversed.")
    order = np.argsort(times.ravel(), kind="stable") if times[0, 0] > times[-1, 0] else slice(None)
    dated = 12 * 1000 < times.min() <= times.max() < 12 * 3000
    if dated:
        times = (times - 12 * 1970).astype("datetime64[M]").astype("datetime64[s]").astype(np.float64)
    time = Column("month", times.ravel(), is_date=dated, labels=("time",))
    monthly = Table([time, months], np.repeat(table.lines, 12))
    monthly.keep_rows(order)
    return monthly
