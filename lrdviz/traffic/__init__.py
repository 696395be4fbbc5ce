"""What a link does to traffic, and traffic as packets.

`shaping.py` keeps a trace within a capacity. `queueing.py` runs one trace through a queue, and `sizing/`
finds a buffer or a capacity from many. Both rest on `needs.py`, and `units.py` reads and writes rates and
bytes. `packets.py` turns bins into packets, at the size that `packing.py` chooses, in the formats of
`packet_files.py`.
"""
