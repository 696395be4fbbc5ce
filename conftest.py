import pytest

from lrdviz.generators import GENERATORS


@pytest.fixture(autouse=True)
def _forget_registered_generators():
    """Here, and not in tests/, so that it covers the docstrings' examples too."""
    before = dict(GENERATORS)
    yield
    GENERATORS.clear()
    GENERATORS.update(before)
