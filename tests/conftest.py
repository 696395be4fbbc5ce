import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def real_data():
    """A folder of public series that the project may not redistribute: see docs/development.md."""
    folder = Path(os.environ.get("LRDVIZ_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the real data folder is absent; set LRDVIZ_DATA to use one")
    return folder


def pytest_collection_modifyitems(items):
    """The longest first, so that no worker is left with one of them at the end."""
    longest = ("every_lesson_plays", "every_control_changes")
    items.sort(key=lambda item: not any(name in item.name for name in longest))


def pytest_collection_finish():
    """As in the server: collect garbage less often, and pass over the imported libraries."""
    gc.freeze()
    gc.set_threshold(50_000, 10, 10)
