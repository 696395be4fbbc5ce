"""What the Explore tab computes: the linked plots' frames, and those of a construction.

The linked frames are cached across visitors, since a class mostly opens the same settings. On a busy server,
worker processes compute them.
"""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from lrdviz.cache import ByteCache, StageCache
from lrdviz.dashboard.board.board import Frame
from lrdviz.dashboard.linked.frames import LinkedFrame, LinkedFrames
from lrdviz.dashboard.linked.view import LinkedOptions
from lrdviz.dashboard.runtime.jobs import HEAVY
from lrdviz.dashboard.runtime.loop import BUSY_PAGE_COUNT, PageLoop, open_pages
from lrdviz.exploration.construction import construction, has_construction
from lrdviz.exploration.trace_analysis import Theory, TraceAnalysis
from lrdviz.generators import GENERATORS
from lrdviz.generators.registry import sharing_key
from lrdviz.plots.construction import charts
from lrdviz.plots.words import Equation, Heading, Paragraph
from lrdviz.settings import Settings
from lrdviz.studies.background import SLOW_WORKERS, UnguardedScript, WorkerLost, Workers

# It holds about six hundred frames. It is apart from the arrays, so that long traces do not push them out.
FRAME_CACHE = ByteCache(16 * 2**20)


def _with_theory(frame: LinkedFrame, theory: Callable[[], Any]) -> LinkedFrame:
    """Replace the theory in a frame's pending simulation.

    A cached frame holds none, since its arrays are large.
    """
    return replace(frame, wanted=replace(frame.wanted, theory=theory())) if frame.wanted else frame


def _whole_frame(settings: Settings, view: Any) -> LinkedFrame:
    """Compute a frame from nothing, as a worker process does."""
    analysis = TraceAnalysis.generated(Theory(settings.model, settings.size), settings.seed)
    # The frame does not keep the theory, whose arrays are too large.
    return _with_theory(LinkedFrames().frame(analysis, view), lambda: None)


def _warm_up() -> None:
    for kind in GENERATORS.values():
        _whole_frame(Settings(kind(), 1024), LinkedOptions())


# A frame is mostly short calls from Python, so threads would only take turns with the server's loop.
_CORES = min(os.cpu_count() or 1, 4)
FRAME_WORKERS = Workers(_CORES, niceness=3, warm_up=_warm_up)  # the server's loop comes first


def _is_busy(loop: PageLoop) -> bool:
    return loop.workers and _CORES > 1 and open_pages() >= BUSY_PAGE_COUNT


def start_workers_if_busy(loop: PageLoop) -> None:
    """Start the worker processes once enough pages are open to need them."""
    if _is_busy(loop):
        with suppress(UnguardedScript):
            FRAME_WORKERS.start()


def shared_frame(
    settings: Settings,
    view: Any,
    loop: PageLoop,
    here: Callable[[], LinkedFrame],
    theory: Callable[[], Theory],
) -> LinkedFrame:
    """Take a setting's frame from the cache, or have a worker compute it, or else call `here`.

    `here` computes it in this thread, and keeps its stages for the visitor's next change.
    """
    setting = sharing_key(settings.model)
    if view.selection or setting is None:
        return here()

    def make() -> LinkedFrame:
        if _is_busy(loop) and FRAME_WORKERS.warm:
            heavy = settings.model._cost(settings.size) >= HEAVY
            with suppress(WorkerLost):
                return (SLOW_WORKERS if heavy else FRAME_WORKERS).run(_whole_frame, settings, view)
        return _with_theory(here(), lambda: None)

    chosen = tuple(each for each in vars(view).items() if each[0] != "name")
    return _with_theory(FRAME_CACHE.get((setting, settings.size, settings.seed, chosen), make), theory)


_NO_CONSTRUCTION = "has no construction to watch. Only the five papers' generators have one."


def construction_frame(stages: StageCache, settings: Settings, view: Any) -> tuple[Frame, int]:
    """Draw the chosen step of the algorithm.

    Also return the number of steps, which is 0 if there are none.
    """
    model = settings.model
    if not has_construction(model):
        return Frame(words={"readout": [Paragraph(f"{model.title} {_NO_CONSTRUCTION}", "warning")]}), 0
    steps = stages.get(
        "steps",
        (settings._identity(), view.focus),
        lambda: construction(model, settings.size, settings.seed, view.focus),
    )
    index = min(view.step, len(steps)) - 1
    step = steps[index]
    heading = f"{model.title}, {index + 1} of {len(steps)}: {step.title[0].lower()}{step.title[1:]}"
    frame = Frame(charts=charts(steps, index, model.mean, model.variance))
    frame.words = {"readout": [Heading(heading)], "key": [Paragraph(step.text), Equation(step.latex)]}
    return frame, len(steps)


@dataclass(eq=False, kw_only=True)
class ExploreFrame(Frame):
    settings: Settings
    linked: LinkedFrame
    steps: int = 0  # of the construction in view
