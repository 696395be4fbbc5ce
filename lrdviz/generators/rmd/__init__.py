"""Conditionalised random midpoint displacement.

Read `model.py` first. `bisection.py` splits one level's increments in two, and `source.py` does that on the
fly for a stream.
"""
