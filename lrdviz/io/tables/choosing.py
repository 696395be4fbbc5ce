"""What a file leaves to the user to choose, and the rows that `where` chooses."""

import re
from collections.abc import Callable, Iterable, Mapping

import numpy as np
import pandas as pd

from lrdviz.arrays import Indices
from lrdviz.io.ledger import Ledger
from lrdviz.io.steering import Where
from lrdviz.messages import counted, quoted

ANY = "*"


def some_of(names: Iterable[str]) -> str:
    names = list(names)
    return ", ".join(quoted(name, 120) for name in names[:30]) + (" …" if len(names) > 30 else "")


class OpenChoice(ValueError):
    """Several things could be the series. `choices` has a title for each value that `option` can take."""

    def __init__(
        self, problem: str, way_out: str = "", option: str = "", choices: Mapping[str, str] | None = None
    ) -> None:
        super().__init__(f"{problem} {way_out}".strip())
        self.problem, self.option, self.choices = problem, option, dict(choices or {})


def column_choice(problem: str, names: list[str]) -> OpenChoice:
    way_out = f"Choose a column: {some_of(names)}." if names else "The table has no column of numbers."
    return OpenChoice(problem, way_out, "column", {name: name for name in names})


def position_of(wanted: str, names: list[str], option: str) -> int:
    """From 1, of the column with this name or this number."""
    for spelt in (str, str.lower):
        if spelt(wanted) in (known := list(map(spelt, names))):
            return known.index(spelt(wanted)) + 1
    if wanted.isdecimal() and 1 <= int(wanted[:9]) <= len(names):
        return int(wanted)
    raise ValueError(f"{option} names {quoted(wanted)}, and the columns are {some_of(names)}.")


def conditions(where: Where, names: list[str]) -> list[tuple[str, str]]:
    """Each name and its value. A comma starts another only before a column's name, as labels hold commas."""
    if isinstance(where, Mapping):
        return [(str(name), str(value)) for name, value in where.items()]
    known = "|".join([*map(re.escape, names), r"\d+"])
    parts = re.split(rf",\s*(?=(?:{known})\s*=)", where, flags=re.IGNORECASE) if where else []
    return [(name.strip(), value.strip()) for name, _, value in (part.partition("=") for part in parts)]


def matching(
    numbers: Indices, where: Where, names: list[str], cells_of: Callable[[str], Iterable], ledger: Ledger
) -> Indices:
    """The lines that `where` keeps. `cells_of` gives their cells under a name."""
    kept = np.ones(numbers.size, dtype=bool)
    for name, value in conditions(where, names):
        cells = pd.Series(cells_of(name)).astype("string").fillna("").str.strip()
        hits = cells.isin([value, f"{name}={value}"]).to_numpy()
        if not hits.any() and re.fullmatch(r"-?[\d.]+", value):  # such as 1 for 1.0 or 01
            hits = np.isin(
                pd.to_numeric(cells, errors="coerce").astype(float), pd.to_numeric([value], "coerce")
            )
        if not (kept & hits).any() and value != ANY:
            raise ValueError(
                f"No row has {quoted(value)} in the column {quoted(name)}, which holds such as "
                f"{some_of(cells[kept].unique()[:8])}. Change where."
            )
        kept &= hits if hits.any() else True
    if where:
        ledger.leave_out(numbers[~kept], "where passes over it", quiet=True)
        ledger.notes.append(f"Kept the {counted(int(kept.sum()), 'row')} that match where.")
    return numbers[kept]
