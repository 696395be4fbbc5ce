"""Height maps as files.

`reading.py` tells a file's kind, and calls `rasters.py` or `grids.py`. Both take their cells' size from
`cell_sizes.py`. `writing.py` saves a map.
"""
