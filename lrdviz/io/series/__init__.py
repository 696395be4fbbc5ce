"""From a table to one series in time."""
