"""Work on many traces: Monte Carlo studies and the papers' tables."""
