"""Estimators of the order d of fractional integration, as economists cite them. H is d + ½."""
