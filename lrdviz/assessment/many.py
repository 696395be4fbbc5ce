"""`assess_each`: a row for each of many series, with one H that can be compared between them."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from lrdviz.assessment.checks.diagnosis import Diagnosis
from lrdviz.assessment.remedies import Remedies, parsed, with_remedies
from lrdviz.assessment.scales import Doublings
from lrdviz.assessment.verdict import Verdict
from lrdviz.estimators.series import SHORTEST, Series
from lrdviz.messages import option_name, quoted
from lrdviz.quantities import number_in
from lrdviz.traces.timeline import Timeline

if TYPE_CHECKING:
    import pandas as pd

_BLANK_ROW = dict.fromkeys(("hurst", "low", "high"), np.nan) | {
    "verdict": "",
    "shared_hurst": np.nan,
    "shared_error": np.nan,
    "shared_span": "",
    "size": 0,
    "findings": "",
    "problem": "",
    "notes": "",
}
# The shared range spans at least two doublings. A series that would make it less is left out.
_LEAST_RATIO = 4
_SLACK = 1e-6  # Converting a scale between samples and seconds may round it by this share.


@dataclass(frozen=True, eq=False)
class SeriesRow:
    """What the table keeps of one series. The values themselves are let go."""

    cells: dict[str, Any]
    doublings: Doublings | None = None  # It is None if the series could not be assessed.

    @classmethod
    def failed(cls, error: ValueError) -> "SeriesRow":
        return cls({"problem": str(error)})

    @classmethod
    def of(cls, x: Any, period: Any, remedies: Remedies) -> "SeriesRow":
        """Assess one series as `assess` does, but without the words and the advice."""
        try:
            diagnosis = Diagnosis(Series(with_remedies(x, remedies)), period)
            diagnosis.refuse_if_unreadable()
            verdict, doublings = Verdict.with_doublings(diagnosis)
        except ValueError as error:
            return cls.failed(error)
        findings = [*diagnosis.findings, "volatility"] if diagnosis.clusters else diagnosis.findings
        cells = {
            "hurst": verdict.hurst,
            "low": verdict.interval[0],
            "high": verdict.interval[1],
            "verdict": verdict.word,
            "size": diagnosis.series.size,
            "findings": ", ".join(findings),
            "notes": " ".join(diagnosis.series.trace.notes),
        }
        return cls(cells, doublings)


def _shared_ends(measured: list[Doublings]) -> tuple[Any, Any]:
    """Choose the widest range of scales that the series share. It is in time if each has a known step."""
    ends = np.array([each.scales[[0, -1]] for each in measured], dtype=np.float64)
    is_timed = all(each.line.seconds for each in measured)
    if is_timed:
        ends = np.array(
            [[*map(each.line.seconds_of, pair)] for each, pair in zip(measured, ends, strict=True)]
        )
    fine = ends[:, 0].max()
    coarse = ends[ends[:, 1] >= _LEAST_RATIO * fine * (1 - _SLACK), 1].min()
    return (f"{fine:.12g} s", f"{coarse:.12g} s") if is_timed else (fine, coarse)


def _shared_cells(doublings: Doublings, ends: Sequence[Any]) -> dict[str, Any]:
    """Give a series' H over the shared range, or the reason why it has none."""
    line, (first, last) = doublings.line, doublings.scales[[0, -1]]
    try:
        fine, coarse = (line.samples_in(end, f"Each end of {option_name('fit_range')}") for end in ends)
    except ValueError as error:
        return {"problem": str(error)}
    if fine >= coarse:
        raise ValueError(f"{option_name('fit_range')} must run from a finer scale to a coarser one.")
    own = line.scales(first, last)
    if fine < first * (1 - _SLACK) or coarse > last * (1 + _SLACK):
        return {"problem": f"It shows only the scales from {own}, not all of the shared range."}
    hurst, deviation = doublings.slope(fine, coarse)
    # A range in samples is the same for every series, but the time that it takes may not be.
    is_in_samples = all(number_in(str(end)) for end in ends)
    span = (Timeline() if is_in_samples else line).scales(fine, coarse)
    return {"shared_hurst": hurst, "shared_error": deviation, "shared_span": span}


def as_table(rows: Sequence[tuple[Hashable, SeriesRow]], fit_range: Any = None) -> "pd.DataFrame":
    """Put named rows in a table, and add each one's H over the shared range."""
    import pandas as pd

    measured = [row.doublings for _, row in rows if row.doublings]
    ends = _shared_ends(measured) if fit_range is None and measured else fit_range
    records = [
        _BLANK_ROW | row.cells | (_shared_cells(row.doublings, ends) if row.doublings else {})
        for _, row in rows
    ]
    names = pd.Index([name for name, _ in rows], name="series", tupleize_cols=False)
    return pd.DataFrame(records, names)


def _rows_of_array(array: np.ndarray) -> np.ndarray:
    """Turn an array so that each row is a series. One that could be read either way is refused."""
    if array.ndim != 2:
        raise ValueError(
            f"The array has shape {array.shape}. Give a row for each series, or call assess on one."
        )
    rows, columns = array.shape
    if rows > columns >= SHORTEST:
        raise ValueError(
            f"The array has {rows:,} rows and {columns:,} columns, so either could be the series. For the "
            "rows, pass list(array). For the columns, pass array.T."
        )
    return array.T if rows > columns else array


def _named_series(table: Any) -> Iterable[tuple[Hashable, Any]]:
    """List the series in a DataFrame, a mapping, an array or a list, each with its name."""
    if hasattr(table, "columns") and hasattr(table, "iloc"):
        dates = [name for name, kind in table.dtypes.items() if kind.kind in "Mm"]
        return (table.set_index(dates[0]) if len(dates) == 1 else table).items()
    if isinstance(table, Mapping):
        return table.items()
    if isinstance(table, np.ndarray):
        return enumerate(_rows_of_array(table))
    if isinstance(table, list | tuple) and not any(map(np.isscalar, table)):
        return enumerate(table)
    raise ValueError(
        f"assess_each takes a DataFrame, a mapping, a 2-D array or a list of series, not {quoted(table)}. "
        "For one series, call assess."
    )


def assess_each(
    table: Any, *, period: Any = None, remedies: Remedies = (), fit_range: Any = None
) -> "pd.DataFrame":
    """Assess many series, and return a table with a row for each.

    A series that cannot be assessed gets its reason under `problem`, and stops no other.

    Parameters
    ----------
    table : DataFrame, mapping, 2-D array or list
        A DataFrame has a column for each series, and its times in the index or in one column of dates. An
        array has a row for each series, as `sample(count=...)` gives.
    period : float, str or list, optional
        Of a known cycle: see `assess`.
    remedies : str or list of str
        Applied first, to each: see `remedy`.
    fit_range : pair, optional
        The finest and the coarsest scale of `shared_hurst`, in samples or such as "3 s". By default it is the
        widest range that the series share.

    Returns
    -------
    DataFrame
        `hurst`, `low`, `high` and `verdict` are those of `assess`. `shared_hurst` is H over `shared_span`,
        and `shared_error` is its standard error: compare series by these. Then come `size`, the names of the
        `findings`, any `problem`, and the `notes` on how the series was read.

    Examples
    --------
    >>> import lrdviz
    >>> table = assess_each({h: lrdviz.Circulant(hurst=h).sample(65_536, rng=1) for h in (0.5, 0.8)})
    >>> table.shared_hurst.round(1).tolist(), table.verdict.tolist()
    ([0.5, 0.8], ['no', 'yes'])
    """
    parsed(remedies)  # A misspelt remedy is the caller's fault, and not each series'.
    if fit_range is not None and (isinstance(fit_range, str) or np.shape(fit_range) != (2,)):
        raise ValueError(
            f"fit_range is a finest and a coarsest scale, such as (4, 64), not {quoted(fit_range)}."
        )
    rows = [(name, SeriesRow.of(x, period, remedies)) for name, x in _named_series(table)]
    if not rows:
        raise ValueError("The table holds no series.")
    return as_table(rows, fit_range)
