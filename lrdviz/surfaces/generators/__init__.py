"""The algorithms that make a height map. Read `base.py` first, for what they share.

`exact.py` is exact fractional Brownian motion. `torus.py` has diamond-square, successive random additions and
Fourier synthesis. `perlin.py` sums the octaves of `octaves.py`, with the gain that `tuning.py` finds.
"""
