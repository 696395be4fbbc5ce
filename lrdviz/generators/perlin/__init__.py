"""Perlin noise, and how it is given an H.

Read `model.py` first, and `source.py` for the algorithm. Perlin noise has no H of its own, so the rest finds
the octaves on which a chosen H is measured. `criteria.py` has the paper's criteria. `predictor.py` predicts
what the usual estimators will read on the spectrum of a stack of octaves, from `stack.py`, and `tuner.py`
solves for that.
"""
