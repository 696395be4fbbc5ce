"""The tabs. Each has one folder, which holds all that it owns.

In a tab's folder, `page.py` has its options and its layout, and `frames.py` computes what it shows. A tab is
built when it is first visited. `shape/` is the smallest, so read it first.
"""

from lrdviz.dashboard.board.page import Page
from lrdviz.dashboard.pages.compare.page import ComparePage
from lrdviz.dashboard.pages.explore.page import ExplorePage
from lrdviz.dashboard.pages.measure.page import MeasurePage
from lrdviz.dashboard.pages.queue.page import QueuePage
from lrdviz.dashboard.pages.shape.page import ShapePage
from lrdviz.dashboard.pages.study.page import StudyPage
from lrdviz.dashboard.pages.surfaces.page import SurfacesPage
from lrdviz.dashboard.pages.tune.page import TunePage
from lrdviz.dashboard.runtime.loop import PageLoop
from lrdviz.dashboard.state.visitor import State

# A new tab is listed here, and nowhere else. The tab bar keeps this order.
_TABS: list[type[Page]] = [
    ExplorePage,
    TunePage,
    MeasurePage,
    ComparePage,
    ShapePage,
    QueuePage,
    StudyPage,
    SurfacesPage,
]
PAGE_KINDS = {kind.options_class.key: kind for kind in _TABS}


def new_state() -> State:
    """Make the state of a visitor who has just arrived, with the options of every tab."""
    return State([kind.options_class for kind in PAGE_KINDS.values()])


def offscreen_page(state: State) -> Page:
    """Build the state's tab without showing it, to compute its frames."""
    return PAGE_KINDS[state.page](state, PageLoop(detached=True))
