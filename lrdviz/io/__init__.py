"""Reading a file as a `Trace`, and writing a trace as a file.

Start with `reading.py`. It tells the kind of a file by its contents, and sends it through these stages:

1. `formats/` unpacks archives, and opens workbooks, JSON, logs, arrays and packet captures.
2. `text/` decodes a text, and finds the separator, the header and the rows of its table.
3. `tables/` turns the cells into columns of numbers and dates.
4. `series/` picks the data and its times from those columns, and deals with what is missing.

Every stage takes the user's `ReadOptions`, from `options.py`, and writes what it guessed or left out to a
`ReadReport`, from `report.py`. `limits.py` bounds the work that one file can cause. `writing.py` stands
alone.
"""
