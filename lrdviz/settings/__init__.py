"""A setting as JSON, as a link and as Python. docs/settings.md has the formats."""

from lrdviz.settings.record import Settings

__all__ = ["Settings"]
