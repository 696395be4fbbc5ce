"""Limits on the time and the memory that reading one file may take."""

MEGABYTE = 10**6
MAX_UPLOAD_BYTES = 100 * MEGABYTE  # in the dashboard
MAX_FILE_BYTES = 1000 * MEGABYTE  # in the library and the command
MAX_UNPACKED_BYTES = 100 * MEGABYTE  # of workbooks and archives
MAX_JSON_BYTES = 100 * MEGABYTE
MAX_JSON_VALUES = 6_000_000
MAX_COLUMNS = 1000
MAX_CELLS = 60_000_000  # rows × columns
MAX_OTHER_LINES = 200_000  # Lines that are not plain rows are judged one by one, which is slow.
MAX_SHEET_CELLS = 3_000_000
MAX_LOG_LINES = 3_000_000  # of a log, or of a monitor's reports
MAX_LINE_BYTES = 2**20  # No more of one line is looked at.
MAX_VALUES = 2**24  # The rows, bins or filled samples of one trace.
SMALLEST_SIDE = 32  # of a height map


class LimitExceeded(ValueError):
    """The file may be sound, but it is too large to read."""


def refuse_past(limit: int, amount: float, what: str, suggestion: str) -> None:
    """Raise `LimitExceeded` if the amount is over the limit. `what` names its unit, such as "rows"."""
    if amount > limit:
        raise LimitExceeded(f"That is {amount:,.0f} {what}, and the limit is {limit:,}. {suggestion}.")
