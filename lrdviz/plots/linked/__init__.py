"""The charts of one trace, which the Explore tab links together.

- `traces` draws the trace itself, and `marginal` the distribution of its values.
- `curves` draws the variance-time plot, the periodogram and the ACF.
- `covariance` draws the covariance matrix.
- `self_similarity` draws the trace at several time scales.
"""
