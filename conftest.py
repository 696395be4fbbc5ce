import os

import pytest

# Tests run side by side, and threaded linear algebra only gets in their way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(autouse=True)
def _forget_registered_generators():
    """Here, and not in tests/, so that it covers the docstrings' examples too."""
    from lrdviz.generators import GENERATORS

    before = dict(GENERATORS)
    yield
    GENERATORS.clear()
    GENERATORS.update(before)
