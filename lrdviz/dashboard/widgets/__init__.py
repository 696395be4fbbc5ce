"""The form that draws the controls, and a control for any Param parameter. Nothing here knows of long memory.

Read `parts.py` first, for the kinds of control. `form.py` sends a tree of them to `browser/form.js`, and
`controls.py` picks the right one for a parameter. `transfers.py` and `file_kinds.py` handle uploads and
downloads.
"""
