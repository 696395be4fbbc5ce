"""The theory of a user's own generator: measured from many draws, or declared and then checked against them.

Read `stages.py` first. `differences.py` finds where the draws differ from a theory by more than chance.
"""
