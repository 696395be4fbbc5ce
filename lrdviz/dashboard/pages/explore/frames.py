"""What the Explore tab computes: the linked plots' frames, and those of a construction.

On a busy server, worker processes compute the linked frames.
"""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from lrdviz.cache import StageCache
from lrdviz.dashboard.board.board import Frame
from lrdviz.dashboard.linked.frames import LinkedFrame, LinkedFrames
from lrdviz.dashboard.linked.view import LinkedOptions
from lrdviz.dashboard.runtime.loop import BUSY_PAGE_COUNT, PageLoop, open_pages
from lrdviz.dashboard.runtime.queues import HEAVY
from lrdviz.exploration.chance.simulated import Simulated
from lrdviz.exploration.construction import construction, has_construction
from lrdviz.exploration.trace_analysis import Theory, TraceAnalysis
from lrdviz.generators import GENERATORS
from lrdviz.generators.registry import sharing_key
from lrdviz.plots.construction import charts
from lrdviz.plots.words import Equation, Heading, Paragraph
from lrdviz.settings import Settings
from lrdviz.studies.background import SLOW_WORKERS, UnguardedScript, WorkerLost, Workers, usable_cores


def _whole_frame(settings: Settings, view: Any, simulated: Simulated | None = None) -> LinkedFrame:
    """Compute a frame from nothing, as a worker process does."""
    analysis = TraceAnalysis.generated(Theory(settings.model, settings.size), settings.seed)
    return LinkedFrames().frame(analysis, view, simulated=simulated)


def _warm_up() -> None:
    for kind in GENERATORS.values():
        _whole_frame(Settings(kind(), 1024), LinkedOptions())


# A frame is mostly short calls from Python, so threads would only take turns with the server's loop.
_CORES = min(usable_cores(), 4)
FRAME_WORKERS = Workers(_CORES, niceness=3, warm_up=_warm_up)  # the server's loop comes first


def _is_busy(loop: PageLoop) -> bool:
    return loop.workers and _CORES > 1 and open_pages() >= BUSY_PAGE_COUNT


def start_workers_if_busy(loop: PageLoop) -> None:
    """Start the worker processes once enough pages are open to need them."""
    if _is_busy(loop):
        with suppress(UnguardedScript):
            FRAME_WORKERS.start()


def frame_from_a_worker(
    settings: Settings, view: Any, simulated: Simulated | None, loop: PageLoop
) -> LinkedFrame | None:
    """Have a worker process compute a frame, if the server is busy and one is ready. Otherwise give None."""
    if _is_busy(loop) and FRAME_WORKERS.warm and sharing_key(settings.model):
        heavy = settings.model._cost(settings.size) >= HEAVY
        with suppress(WorkerLost):
            return (SLOW_WORKERS if heavy else FRAME_WORKERS).run(_whole_frame, settings, view, simulated)
    return None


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
