"""Single HTML files that need no Python and no network.

`page` saves one view as it stands. `slides` saves views whose slider still works.
"""
