"""The Measure page: one answer for a file, and its twin."""
