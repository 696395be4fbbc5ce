"""All that one visitor has chosen.

Read `visitor.py` first, for the `State`. It holds each tab's options, whose base is in `base_options.py`.
`sources.py` has the visitor's files, and `pins.py` the traces that are kept for comparison.
"""
