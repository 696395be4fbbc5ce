"""One module for each kind of file that is not a plain text table. Each can be read alone.

`archives.py` unpacks a file, and `captures.py` lists its packets. The others give a table.
"""
