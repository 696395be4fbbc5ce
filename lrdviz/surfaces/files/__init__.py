"""Height maps as files.

`reading.py` tells a file's kind, and calls `pictures.py` or `grids.py`. `writing.py` saves one.
"""
