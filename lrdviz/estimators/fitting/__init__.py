"""The machinery that the estimators share.

Read it in this order:
- `inversion` turns a fitted slope into an unbiased H with an interval.
- `scaling` fits a statistic against block size, for variance-time, R/S, DFA and wavelets.
- `calibration` supplies the simulated means and covariances that `scaling` needs.
- `bands` groups Fourier frequencies into bins, for the spectral estimators.
"""
