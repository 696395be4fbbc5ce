"""Exploring one generator's setting: its curves, what chance does to them, and how its algorithm works.

Read `trace_analysis.py` first. It pairs a trace with its generator's exact theory. Then:

- `curves.py` has the variance-time curve, the periodogram and the ACF, measured and expected.
- `readings.py` has the estimates of H, and what the theory expects of each.
- `chance/` has the bands in which 90% of samples lie.
- `measured/` measures the theory of a user's own generator, or checks the one that it declares.
- `conclusion.py` says in words whether a gap from the target is a fault or chance.
- `zooms.py` shows the trace at five time scales, and `construction/` builds it step by step.
"""
