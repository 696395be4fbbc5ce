"""One module for each page. A page is built when it is first visited."""

from lrdviz.dashboard.pages.base import Page
from lrdviz.dashboard.pages.compare import ComparePage
from lrdviz.dashboard.pages.explore import ExplorePage
from lrdviz.dashboard.pages.measure.page import MeasurePage
from lrdviz.dashboard.pages.queue import QueuePage
from lrdviz.dashboard.pages.shape import ShapePage
from lrdviz.dashboard.pages.study import StudyPage
from lrdviz.dashboard.pages.surfaces.page import SurfacesPage
from lrdviz.dashboard.pages.tune import TunePage
from lrdviz.dashboard.runtime.loop import PageLoop
from lrdviz.dashboard.state.visitor import State

_LISTED: list[type[Page]] = [
    ExplorePage,
    TunePage,
    MeasurePage,
    ComparePage,
    ShapePage,
    QueuePage,
    StudyPage,
    SurfacesPage,
]
PAGE_KINDS = {kind.key: kind for kind in _LISTED}


def unseen_page(state: State) -> Page:
    """The state's page, for computing frames that no one watches."""
    return PAGE_KINDS[state.page](state, PageLoop(detached=True))
