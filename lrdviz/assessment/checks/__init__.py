"""The diagnosis: tests of whether a series is what the estimators assume.

Read `diagnosis.py` first. It asks `tails.py` about outliers and skew, and `level.py` whether the level is
steady, shifts or wanders. `findings.py` puts each result in words.
"""
