"""What the estimators share: frequency bands, slope fits and their bias correction."""
