"""From a text file, a workbook or an array to columns, and from those to one series."""
