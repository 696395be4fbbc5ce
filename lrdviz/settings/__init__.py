"""A setting as JSON, as a link and as Python, with the migrations from earlier versions.

Read `record.py` first, for `Settings`. `values.py` writes one value as text and reads it back, and
`migration.py` brings an old file or link up to date. `python.py` writes the script, and `twin_file.py` saves
a twin.
"""

from lrdviz.settings.record import Settings

__all__ = ["Settings"]
