"""The Measure tab: one answer for a file, and its twin.

`controls.py` has the reading's controls and the remedies' buttons.
"""
