"""The frames of a setting that is new to a page. A hall mostly looks at the same few."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from lrdviz.analysis.subject import Subject, Theory
from lrdviz.cache import ByteCache
from lrdviz.dashboard.pages.views.linked.frames import LinkedFrame, LinkedFrames
from lrdviz.dashboard.runtime.work.spare_cores import SpareCores
from lrdviz.dashboard.state import options
from lrdviz.generators import GENERATORS
from lrdviz.generators.registry import BUILT_IN
from lrdviz.settings import Settings

FRAMES = ByteCache(16 * 2**20)  # some six hundred; apart, so that long traces do not push them out


def _with_theory(frame: LinkedFrame, theory: Callable[[], Any]) -> LinkedFrame:
    return replace(frame, wanted=replace(frame.wanted, theory=theory())) if frame.wanted else frame


def _whole_frame(settings: Settings, view: Any) -> LinkedFrame:
    subject = Subject.generated(Theory(settings.model, settings.size), settings.seed)
    return _with_theory(LinkedFrames().frame(subject, view), lambda: None)  # its arrays are too large to keep


def _warm_up() -> None:
    for kind in GENERATORS.values():
        _whole_frame(Settings(kind(), 1024), options.ExploreOptions())


spare_cores = SpareCores(_warm_up)


def shared_frame(
    settings: Settings, view: Any, heavy: bool, here: Callable[[], LinkedFrame], theory: Callable[[], Theory]
) -> LinkedFrame:
    """From another visitor, from a spare core, or else from `here`, which keeps its stages for later."""
    plain = all(isinstance(each, str | int | float | bytes | tuple | None) for each in settings.fingerprint())
    if view.selection or not plain or type(settings.model) not in BUILT_IN:
        return here()

    def make() -> LinkedFrame:
        return spare_cores.run(_whole_frame, settings, view, heavy=heavy) or _with_theory(
            here(), lambda: None
        )

    key = settings.identity(), tuple(each for each in vars(view).items() if each[0] != "name")
    return _with_theory(FRAMES.get(key, make), theory)
