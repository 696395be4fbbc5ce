"""The dashboard's tabs, for the tests that visit each."""

from lrdviz.dashboard.pages import PAGE_KINDS

PAGES = {kind.options_class.title: key for key, kind in PAGE_KINDS.items()}
