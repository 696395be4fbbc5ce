"""Python exported by release 0.1.0 imports the practice traces from here."""

from lrdviz.analysis.practice import PRACTICE

__all__ = ["PRACTICE"]
