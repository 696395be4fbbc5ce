"""A user's own generator: taking a plain function, saying why its code fails, and measuring its theory.

`function.py` makes a generator of a function. `calls.py` checks what one call returns, and `trial.py` what
only several calls can show. `draws.py` has the many seeded traces from which a theory is measured.
"""
