"""Covariance families, spectra and marginals: mathematics with no random numbers."""
