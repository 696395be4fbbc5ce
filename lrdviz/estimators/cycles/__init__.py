"""Finds cycles, and takes them out without leaving a hole in the spectrum."""
