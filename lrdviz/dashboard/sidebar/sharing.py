""" "Share and keep": any tab as a link, a settings file, or one HTML file with a working slider."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import param

from lrdviz.dashboard.board.page import Page
from lrdviz.dashboard.runtime.jobs import Job
from lrdviz.dashboard.runtime.loop import Call, PageLoop
from lrdviz.dashboard.runtime.queues import HEAVY
from lrdviz.dashboard.state.base_options import TabOptions
from lrdviz.dashboard.state.sources import Sources
from lrdviz.dashboard.state.visitor import SavedState, State
from lrdviz.dashboard.widgets.controls import slider_values, value_label
from lrdviz.dashboard.widgets.file_kinds import SETTINGS
from lrdviz.dashboard.widgets.parts import Address, Choice, CopyBox, Text, section, side_by_side
from lrdviz.dashboard.widgets.transfers import Download, DropZone, export_job
from lrdviz.generators import Generator
from lrdviz.generators.registry import sharing_key
from lrdviz.generators.twin import Twin
from lrdviz.plots.offline.page import html_file
from lrdviz.plots.offline.slides import Slide, slides_html
from lrdviz.plots.words import Paragraph
from lrdviz.settings import Settings
from lrdviz.settings.record import MAX_SETTINGS_BYTES
from lrdviz.settings.twin_file import is_twin_file, twin_from_json

_SEEDS, _ROWS = 12, 32
# The limit on the cost of all the frames of a saved slider, in samples of circulant embedding.
_MOST_AHEAD = 2**25
_LIVE = "Its frames are computed ahead, so it moves with no Python and no network."
_IMAGES = "To save one plot as a figure, press the ⋯ at its corner."
_CANNOT_BE_SAVED = (
    "Links and settings cannot hold this model. Give a SciPy distribution as text, such as gamma(2), and "
    "pass a generator of your own to lrdviz.register."
)


def why_not_saved(model: Generator) -> str:
    """Say why links and settings cannot hold this model."""
    return (
        "Links and settings cannot hold a twin. Keep its own file."
        if isinstance(model, Twin)
        else _CANNOT_BE_SAVED
    )


def live_values(page: Page, name: str) -> list[Any]:
    """List the values for which a saved slider gets a frame. `name` is the parameter's name in a link."""
    parameter = page.state.parameter(name)
    if parameter.owner is page.options and (own := page.option_values(parameter.name)) is not None:
        return own
    if isinstance(parameter, param.Selector):
        return list(parameter.objects)
    if isinstance(parameter, param.Boolean):
        return [False, True]
    if name == "seed":
        return [page.state.source.seed + each for each in range(_SEEDS)]
    if parameter.name == "row":
        size = parameter.owner.matrix_size
        return list(range(0, size, max(size // _ROWS, 1)))
    return slider_values(parameter)


def live_choices(page: Page) -> dict[str, str]:
    """List the sliders that a saved page can keep. It maps each one's label to its name in a link."""
    names = page.state.model._active_parameters() if page.uses_generator else []
    names += [f"{page.key}.{name}" for name in page.live_options()]
    return {page.state.parameter(name).label: name for name in names if len(live_values(page, name)) > 1}


def slide(page: Page, name: str, values: Sequence[Any], opens_as_served: bool = False) -> Slide:
    """Compute a frame for each value of a parameter. A value that is refused is left out.

    With `opens_as_served`, the opening frame simulates as many traces as the page did, and so says the same.
    """
    parameter = page.state.parameter(name)
    frames = {}
    present = getattr(parameter.owner, parameter.name)
    opening = values[-1] if name == "explore.step" and present > values[-1] else present
    if opening not in values:
        values = [*values, opening]
    if all(type(value) in (int, float) for value in values):
        values = sorted(values)
    for value in values:
        try:
            setattr(parameter.owner, parameter.name, value)
            is_final = opens_as_served and value == opening
            frames[value] = page.contents(page.final_frame() if is_final else page.frame_ahead())
        except ValueError:
            if value == opening:
                raise
    labels = [value_label(parameter, value) for value in frames]
    rows = list(frames) if name.endswith(".row") and None not in frames else []
    return Slide(list(frames.values()), parameter.label, labels, list(frames).index(opening), rows)


def _slide_file(
    kind: type[Page],
    tabs: Sequence[type[TabOptions]],
    saved: SavedState,
    files: Sources | None,
    title: str,
    name: str,
    values: Sequence[Any],
) -> bytes:
    """Make the HTML of a tab with one live slider, on a copy of the visitor's state."""
    state = State(tabs)
    if files:
        state.sources.share_files_of(files)
    state.recall(saved)
    made = slide(kind(state, PageLoop(detached=True)), name, values, opens_as_served=True)
    return slides_html(title, [made]).encode()


def slide_job(page: Page, name: str, title: str) -> Job:
    """Give the job that makes the HTML of a tab with this slider live."""
    values = live_values(page, name)
    size = page.state.source.size
    if (cost := len(values) * (page.state.model._cost(size) if page.uses_generator else HEAVY)) > _MOST_AHEAD:
        raise ValueError(
            f"{len(values)} frames of this setting would take too long. Shorten the trace, "
            "or keep no slider live."
        )
    state, key, cost = page.state, page.current_frame().key, max(cost, HEAVY)
    saved = state.remember()
    if not (key and all(map(sharing_key, saved.models.values()))):
        # Uploads and users' generators stay in this process.
        files = Sources(State(state.tabs).options)
        files.share_files_of(state.sources)
        return Job(partial(_slide_file, type(page), state.tabs, saved, files, title, name, values), cost)
    make = partial(_slide_file, type(page), state.tabs, saved, None, title, name, values)
    return export_job(page.loop, make, cost, (key, "html", name))


class Sharing:
    """The section "Share and keep", and the link in the browser's address bar."""

    def __init__(
        self,
        state: State,
        loop: PageLoop,
        page: Callable[[], Page],
        notify: Callable[[list[str]], None],
        owns_address: bool,
    ) -> None:
        self._state, self._page, self._notify = state, page, notify
        self._owns_address = owns_address and loop.document is not None

        self._link, self._caveat = CopyBox("link", is_query=True, wait=self._when_current), Text()
        self.address = Address(self._themed(state.to_address()))
        self._code = CopyBox("this page's code", wait=self._when_current)
        self._live: str | None = None
        self._live_choice = Choice("Slider to keep in the HTML", self._keep_live, _LIVE)
        self.view = section(
            "Share and keep",
            self._link,
            self._caveat,
            self._live_choice,
            side_by_side(
                Download("Save settings", self.settings_file, loop),
                Download("Save as HTML", self.html_file, loop, self._when_current),
            ),
            DropZone(
                "Load settings or a twin: drop or choose a file",
                SETTINGS,
                MAX_SETTINGS_BYTES,
                self.open_settings,
                loop,
            ),
            self._code,
            Text().show(Paragraph(_IMAGES, "quiet")),
        )
        self.view.on_open = self.refresh

    def _when_current(self, call: Call) -> None:
        self._page().when_current(call)

    def _themed(self, query: str) -> str:
        return f"{query}&theme=dark" if query and self._state.dark else query

    def refresh(self) -> None:
        state = self._state
        if self._owns_address:  # otherwise it belongs to Jupyter, or to the app around the explorer
            self.address.query = self._themed(state.to_address())
        if not self.view.open:  # the rest would travel with every frame, unseen
            return
        choices: dict[str, str | None] = {"none": None, **live_choices(self._page())}
        self._live = self._live if self._live in choices.values() else None
        self._live_choice.show(choices, self._live)
        self._live_choice.visible = len(choices) > 1
        self._code.show(self._page().code())
        query = self._themed(state.to_query())
        self._link.show(query if self._owns_address else "")
        caveat = "" if query else "This setting is too long for a link. Save the settings instead."
        if not state.can_be_saved:
            caveat = why_not_saved(state.model)
        if state.sources.view() or any(pin.values is not None for pin in state.pins):
            caveat += " Links and settings never hold a measured trace or map."
        self._caveat.show(Paragraph(caveat, "warning"))

    def settings_file(self) -> tuple[str, Job]:
        self._state.model.check()
        if not self._state.can_be_saved:
            raise ValueError(why_not_saved(self._state.model))
        contents = self._state.to_settings().to_json().encode()
        return "lrdviz-settings.json", Job(lambda: contents, 0)

    def open_settings(self, _name: str, contents: bytes) -> None:
        try:
            if is_twin_file(contents):
                self._state.open_model(twin_from_json(contents))
            else:
                self._notify(self._state.load(Settings.from_json(contents)))
        except ValueError as error:
            raise ValueError(f"{error} Nothing was changed.") from None

    def html_file(self) -> tuple[str, Job]:
        board = self._page()
        title = f"lrdviz: {self._state.page_title}"
        name = f"lrdviz-{self._state.page}.html"
        contents = board.exported()
        if self._live is None:
            return name, board.export_job(partial(html_file, title, contents), "html")
        return name, slide_job(board, self._live, title)

    def _keep_live(self, name: str | None) -> None:
        self._live = name
