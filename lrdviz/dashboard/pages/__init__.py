"""One module for each page. A page is built when it is first visited."""

from lrdviz.dashboard.pages.base import Page
from lrdviz.dashboard.pages.compare import ComparePage
from lrdviz.dashboard.pages.explore import ExplorePage
from lrdviz.dashboard.pages.measure.page import MeasurePage
from lrdviz.dashboard.pages.queue import QueuePage
from lrdviz.dashboard.pages.shape import ShapePage
from lrdviz.dashboard.pages.study import StudyPage
from lrdviz.dashboard.pages.tune import TunePage

_LISTED: list[type[Page]] = [ExplorePage, TunePage, MeasurePage, ComparePage, ShapePage, QueuePage, StudyPage]
PAGE_KINDS = {kind.key: kind for kind in _LISTED}
