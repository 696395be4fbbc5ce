"""`State`: all that one visitor has chosen. It converts to and from settings and links."""

import copy
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import parse_qsl, urlencode

import param

from lrdviz.dashboard.state.base_options import SourceOptions, TabOptions, defaults_of
from lrdviz.dashboard.state.pins import MOST_PINS, Pin, pin_from
from lrdviz.dashboard.state.sources import Sources, missing_file
from lrdviz.generators import GENERATORS, Generator
from lrdviz.generators.registry import BUILT_IN, is_registered, name_of
from lrdviz.generators.twin import Twin
from lrdviz.messages import quoted
from lrdviz.parameters import declared_names
from lrdviz.settings import Settings
from lrdviz.settings.migration import current_link
from lrdviz.settings.record import model_from_query, names_in_a_link
from lrdviz.settings.values import is_plain, set_leniently

LONGEST_LINK = 6000
_LOST = {  # What an address says in place of a setting that no link can hold.
    "twin": "A link cannot hold a twin, so this is another generator. Load the twin's file again, under "
    "“Share and keep”.",
    "setting": "A link could not hold your setting, so this is the opening one.",
}
_MEASURED_OPTIONS = ("trace", "remedies", "period", "selection")  # These fix the Measure page's trace.


def _can_be_saved(model: Generator) -> bool:
    return is_registered(type(model)) and all(map(is_plain, model.parameters().values()))


@dataclass(frozen=True, eq=False)
class SavedState:
    """A state to come back to, as after the lessons."""

    settings: Settings
    query: str
    models: dict[str, Generator]  # each generator's own setting
    pins: list[Pin]


class State(param.Parameterized):
    """One visitor's generator, tabs' options, files and pins. Each change calls the `listeners`."""

    page: param.Selector = param.Selector(objects=["explore"], label="Page")
    present = param.Boolean(label="Presentation mode")
    pins = param.List(item_type=Pin)
    lesson = param.String(default=None, label="Lesson", doc="The step in view, such as terrace.2.")

    def __init__(self, tabs: Sequence[type[TabOptions]]) -> None:
        """`tabs` are the classes of the tabs' options. `pages.new_state` passes the dashboard's own."""
        super().__init__()
        self.tabs = tabs
        self.param.page.objects = {tab.title: tab.key for tab in tabs}
        self.source = SourceOptions()
        self.options: dict[str, Any] = {tab.key: tab() for tab in tabs}
        self.sources = Sources(self.options)
        self.draft = ""  # the visitor's lessons as a file, while they are not saved
        self.dark = False
        self.listeners: list[Callable[[], None]] = []
        self._models: dict[str, Generator] = {}
        self._watchers: list[tuple[Generator, Any]] = []
        self._batches = 0
        self.set_aside: SavedState | None = None  # the visitor's own setting, during the lessons
        self.kinds = dict(GENERATORS)
        self._list_kinds()
        self.source.param.watch(self._switch_generator, "generator", precedence=0)
        for owner in (self, self.source, self.sources.reading, *self.options.values()):
            owner.param.watch(self._announce, declared_names(owner), precedence=1)

    @property
    def model(self) -> Generator:
        """The live model. Each generator keeps its setting while another is chosen."""
        return self._model_named(self.source.generator)

    @property
    def page_title(self) -> str:
        return self.options[self.page].title

    def parameter(self, name: str) -> Any:
        """Find a parameter by its name in a link.

        It is None unless the generator or the tab in view has it.
        """
        page, _, option = name.rpartition(".")
        if page:
            tab = self.options[self.page]
            return tab.param[option] if page == self.page and option in tab.names() else None
        owners = self.source, self.model
        return next((owner.param[option] for owner in owners if option in declared_names(owner)), None)

    def _model_named(self, name: str) -> Generator:
        if name not in self._models:
            self._keep(name, self.kinds[name](**self.kinds[name].opening))
        return self._models[name]

    def _keep(self, name: str, model: Generator) -> None:
        self._models[name] = model
        self._watchers.append(
            (model, model.param.watch(self._announce, model._parameter_names(), precedence=1))
        )

    def _list_kinds(self) -> None:
        self.source.param.generator.objects = {kind.title: name for name, kind in self.kinds.items()}
        for options in self.options.values():
            options.list_generators(self.kinds)

    def offer(self, kind: type[Generator]) -> str:
        """Put a generator in this visitor's menus, whether or not it is registered. Return its name there."""
        name = name_of(kind)
        if kind not in BUILT_IN and self.kinds.get(name) in BUILT_IN:  # as a student's function "rmd" is
            name = f"own {name}"
        if self.kinds.get(name) is not kind:
            with self.batch():
                self.kinds[name] = kind
                self._models.pop(name, None)
                self._list_kinds()
        return name

    def follow(self, model: Generator) -> None:
        """Make this very model the live one, and not a copy. Nothing here changes it."""
        with self.batch():
            name = self.offer(type(model))
            self._models.pop(name, None)
            self.source.generator = name
            self.release()
            self._keep(name, model)

    def open_model(self, model: Generator) -> None:
        """Make a copy of this model the live one, and go to a tab that shows it. The other options stay."""
        with self.batch():
            self.source.generator = self.offer(type(model))
            self.model.param.update({name: getattr(model, name) for name in model._parameter_names()})
            self._tell_options_of_model()
            if not self.options[self.page].shows_generator:
                self.page = "explore"

    def _tell_options_of_model(self) -> None:
        for options in self.options.values():
            options.model_opened(self.model)

    def release(self) -> None:
        """Stop watching the models, which may outlive the visitor."""
        while self._watchers:
            model, watcher = self._watchers.pop()
            model.param.unwatch(watcher)
        self._models.clear()

    def _announce(self, *_: Any) -> None:
        """Tell the listeners of a change, unless a batch of changes is still open."""
        if not self._batches:
            self._let_options_follow_model()
            for listener in self.listeners:
                listener()

    def _let_options_follow_model(self, reset: bool = False) -> None:
        """Update the options whose defaults depend on the generator, without announcing that again."""
        self._batches += 1
        for options in self.options.values():
            options.follow_model(self.model, self.source.size, reset)
        self._batches -= 1

    def aim_at(self, hurst: float) -> None:
        """Tune the model for this H, and fit it on the scales that show it."""
        aimed = self.model._retuned(hurst, self.source.size)
        with self.batch():
            self.model.param.update(aimed.parameters())
            self._let_options_follow_model(reset=True)

    def remember(self) -> SavedState:
        models = {name: copy.copy(model) for name, model in self._models.items()}
        settings = replace(self.to_settings(), model=copy.copy(self.model))
        settings.view.pop("present", None)
        return SavedState(settings, self.whole_query(), models, list(self.pins))

    def recall(self, remembered: SavedState) -> None:
        with self.batch():
            self.load(remembered.settings)
            for name, model in list(self._models.items()):
                kept = remembered.models.get(name) or type(model)(**model.opening)
                model.param.update(
                    {each: getattr(kept, each) for each in model._parameter_names() if each in kept.param}
                )
            self.pins = remembered.pins

    @contextmanager
    def batch(self) -> Iterator[None]:
        """Make many changes, and announce them once at the end."""
        self._batches += 1
        try:
            yield
        finally:
            self._batches -= 1
            self._announce()

    def _switch_generator(self, event: Any) -> None:
        """Carry the mean and the variance over to the new generator, and a length that the
        visitor has set.
        """
        old, new = self._model_named(event.old), self.model
        self._batches += 1
        if not isinstance(new, Twin):  # It keeps those of its data.
            new.param.update(mean=old.mean, variance=old.variance)
        self._tell_options_of_model()
        size = new.opening_size if self.source.size == old.opening_size else self.source.size
        self.source.size = min(size, new.max_size)
        self._batches -= 1

    @property
    def uses_measured(self) -> bool:
        """Whether the page in view works on the Measure page's trace."""
        return self.options[self.page].uses_measured

    def _view(self, pages: list[str]) -> dict[str, Any]:
        """Gather the options of these tabs, with the pins and the tab in view, as `Settings.view` stores
        them.
        """
        view: dict[str, Any] = {"page": self.page} | {
            name: getattr(self, name) for name in ("lesson", "present") if getattr(self, name)
        }
        for page in pages:
            view |= {
                f"{page}.{name}": getattr(self.options[page], name) for name in self.options[page].names()
            }
        if self.uses_measured:
            view |= {f"measure.{name}": getattr(self.options["measure"], name) for name in _MEASURED_OPTIONS}
        settings = [pin.settings for pin in self.pins if pin.settings and _can_be_saved(pin.settings.model)]
        return view | {f"pin{number}": each.to_query() for number, each in enumerate(settings, 1)}

    def setting(self) -> Settings:
        """Take a checked snapshot of what fixes the trace."""
        return Settings(self.model.replace(), self.source.size, self.source.seed)

    def to_settings(self, pages: list[str] | None = None) -> Settings:
        """Give settings with the options of these tabs.

        By default they have all tabs, and the names of the files in use.
        """
        capacity = self.options["shape"].capacity if self.page == "shape" else None
        view = self._view(pages) if pages else self._view(list(self.options)) | self.sources.view()
        return Settings(self.model, self.source.size, self.source.seed, capacity, view)

    def to_query(self) -> str:
        """Write the link's query, for the generator and the tab in view.

        It is empty if a link cannot hold them.
        """
        query = self.to_settings([self.page]).to_query() if self.can_be_saved else ""
        return query if len(query) <= LONGEST_LINK else ""

    def to_address(self) -> str:
        """Write the query for the address bar.

        If no link can hold the setting, it says so when the page is reloaded.
        """
        lost = "twin" if isinstance(self.model, Twin) else "setting"
        return self.to_query() or urlencode({"lost": lost, "page": self.page})

    @property
    def can_be_saved(self) -> bool:
        return _can_be_saved(self.model)

    def whole_query(self) -> str:
        """Write a query with every tab's options, without those that are at their defaults."""
        changed = {
            f"{page}.{name}": value
            for page, owner in self.options.items()
            for name, default in defaults_of(type(owner)).items()
            if (value := getattr(owner, name)) != default or name == "fit_range"
        }
        view = self._view([]) | changed | self.sources.view()
        settings = Settings(self.model, self.source.size, self.source.seed, view=view)
        return settings.to_query() if self.can_be_saved else ""

    def load(self, settings: Settings) -> list[str]:
        """Restore settings. Return a sentence for each thing that could not be restored."""
        view = {"size": settings.size, "seed": settings.seed, **settings.view}
        if settings.capacity is not None:
            view = {"page": "shape", **view, "shape.capacity": settings.capacity}
        return self._load(settings.model, view, [])

    def load_query(self, query: Mapping[str, str]) -> list[str]:
        """Restore a link. Return a sentence for each thing that could not be restored."""
        problems: list[str] = []
        query = current_link(query)
        model = model_from_query(query, problems, self.kinds)
        own = {"v", "generator", "capacity", "theme", "lost", *names_in_a_link(type(model))}
        view = {name: value for name, value in query.items() if name not in own}
        if "lost" in query:
            problems.append(_LOST.get(query["lost"], _LOST["setting"]))
        if query.get("capacity", "none") != "none":
            view.setdefault("shape.capacity", query["capacity"])
        return self._load(model, view, problems)

    def _load(self, model: Generator, view: dict[str, Any], problems: list[str]) -> list[str]:
        def take(owner: param.Parameterized, names: list[str], prefix: str = "") -> None:
            set_leniently(
                owner, {name: view.pop(prefix + name) for name in names if prefix + name in view}, problems
            )

        with self.batch():
            self.open_model(model)
            self.source.param.update(size=min(model.opening_size, model.max_size), seed=1)
            take(self.source, ["size", "seed"])
            self.param.update(page="explore", lesson=None)
            take(self, ["page", "lesson", "present"])
            self.sources.load(view, problems)
            for page, owner in self.options.items():
                owner.param.update(defaults_of(type(owner)))
                owner.follow_model(self.model, self.source.size, reset=True)
                take(owner, owner.names(), f"{page}.")
            pins = [view.pop(f"pin{number}") for number in range(1, MOST_PINS + 1) if f"pin{number}" in view]
            self.pins = [pin_from(str(query), problems) for query in pins]
        if view:
            problems.append(f"Unknown settings were ignored: {', '.join(map(quoted, list(view)[:5]))}.")
        return problems


_LONGEST = 20_000  # A longer query is left out of a snapshot, which is sent with every frame.


def snapshot(state: State) -> str:
    """Write what the browser keeps, so that the page can carry on after the server restarts."""
    queries = {"query": state.whole_query(), "set aside": state.set_aside.query if state.set_aside else ""}
    kept = {name: query for name, query in queries.items() if 0 < len(query) <= _LONGEST}
    return json.dumps(kept | {"uploads": {page: each.name for page, each in state.sources.uploads.items()}})


def restore(state: State, kept: str) -> list[str]:
    """Load the browser's snapshot. Return a sentence for each thing that could not be restored."""
    record = json.loads(kept or "{}")
    problems = ["The server has restarted, and this setting could not be kept."]
    with state.batch():
        if "set aside" in record:
            state.load_query(dict(parse_qsl(record["set aside"], keep_blank_values=True)))
            state.set_aside = state.remember()
        if "query" in record:
            problems = state.load_query(dict(parse_qsl(record["query"], keep_blank_values=True)))
    missing = [missing_file(page, name) for page, name in record.get("uploads", {}).items()]
    return list(dict.fromkeys(missing + problems))
