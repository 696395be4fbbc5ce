"""Finding cycles, and taking them out without leaving a hole in the spectrum.

Read `search.py` first, from `Cycles` at its end. It compares peaks with the spectrum of `background.py`, and
fits each cycle's shape with `harmonics.py`.
"""
