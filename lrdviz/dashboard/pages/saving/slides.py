"""A page's frames for each value of one slider, computed ahead for a saved page."""

from collections.abc import Sequence
from typing import Any

import param

from lrdviz.dashboard.pages.base import Page
from lrdviz.dashboard.runtime.jobs import HEAVY, Job
from lrdviz.dashboard.runtime.loop import PageLoop
from lrdviz.dashboard.state.visitor import State
from lrdviz.dashboard.widgets.controls import shown_number, slider_values
from lrdviz.plots.offline.slides import Slide
from lrdviz.settings.values import from_text

_FRAMES = 21
_MOST_AHEAD = 2**25  # in samples of circulant embedding


def _parameter(page: Page, name: str) -> Any:
    """By its name in a link."""
    if "." in name:
        return page.options.param[name.rpartition(".")[2]]
    return (page.state.source if name in page.state.source.param else page.state.model).param[name]


def live_values(page: Page, name: str) -> list[Any]:
    parameter = _parameter(page, name)
    if parameter.owner is page.options and (own := page.option_values(parameter.name)) is not None:
        return own
    if isinstance(parameter, param.Selector):
        return list(parameter.objects)
    return slider_values(parameter, _FRAMES)


def values_from(page: Page, name: str, texts: Sequence[str]) -> list[Any]:
    return [from_text(_parameter(page, name), text) for text in texts]


def live_choices(page: Page) -> dict[str, str]:
    """The sliders that a saved page can keep, by label, under their names in a link."""
    names = page.state.model.active_parameters() if page.uses_generator else []
    names += [f"{page.key}.{name}" for name in page.live_options()]
    return {_parameter(page, name).label: name for name in names if len(live_values(page, name)) > 1}


def slide(page: Page, name: str, values: Sequence[Any]) -> Slide:
    """Sets the parameter to each value in turn. One that is refused, with a reason, is left out."""
    parameter, frames = _parameter(page, name), {}
    present = getattr(parameter.owner, parameter.name)
    opening = present if present in values else values[-1]  # a step may be set past the last one
    for value in values:
        try:
            setattr(parameter.owner, parameter.name, value)
            frames[value] = page.contents(page.frame_ahead())
        except ValueError:
            if value == opening:
                raise
    names = (
        {value: label for label, value in parameter.get_range().items()}
        if isinstance(parameter, param.Selector)
        else {}
    )
    labels = [names.get(value) or shown_number(value) for value in frames]
    return Slide(parameter.label, labels, list(frames).index(opening), list(frames.values()))


def slide_job(page: Page, name: str) -> Job:
    remembered, measured, values = page.state.remember(), page.state.measured, live_values(page, name)
    size = page.state.source.size
    if (cost := len(values) * (page.state.model.cost(size) if page.uses_generator else HEAVY)) > _MOST_AHEAD:
        raise ValueError(
            f"{len(values)} frames of this setting would take too long. Shorten the trace, "
            "or keep no slider live."
        )

    def compute() -> Slide:
        state = State()
        state.recall(remembered)
        state.measured = measured
        return slide(type(page)(state, PageLoop(detached=True)), name, values)

    return Job(compute, max(cost, HEAVY))
