"""A series of values with its times and its gaps, wherever it came from."""
