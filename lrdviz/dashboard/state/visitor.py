"""All that one visitor has chosen. It converts to and from settings and links."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import param

from lrdviz.dashboard.state import options
from lrdviz.dashboard.state.pins import MOST_PINS, Pin, pin_from
from lrdviz.generators import Generator, generator_named
from lrdviz.messages import quoted
from lrdviz.settings import Settings
from lrdviz.settings.links import model_from_query
from lrdviz.settings.values import set_leniently

PAGES = {
    "Explore": "explore",
    "Tune Perlin": "tune",
    "Measure": "measure",
    "Compare": "compare",
    "Shape": "shape",
    "Queue": "queue",
    "Study": "study",
}
LONGEST_LINK = 6000


def _names(owner: param.Parameterized) -> list[str]:
    return [name for name in owner.param if name != "name"]


class State(param.Parameterized):
    page: param.Selector = param.Selector(objects=PAGES, label="Page")
    pins = param.List(item_type=Pin)

    def __init__(self) -> None:
        super().__init__()
        self.source = options.Source()
        self.reading = options.Reading()
        self.options: dict[str, Any] = {
            "explore": options.Linked(),
            "tune": options.Tune(),
            "measure": options.Measure(),
            "compare": options.Overview(),
            "shape": options.Shape(),
            "queue": options.Queue(),
            "study": options.Study(),
        }
        self.measured: Pin | None = None  # the Measure page's trace, for Compare and Queue
        self.dark = False
        self.listeners: list[Callable[[], None]] = []
        self._models: dict[str, Generator] = {}
        self._batches = 0
        self.source.param.watch(self._switch_generator, "generator", precedence=0)
        for owner in (self, self.source, self.reading, *self.options.values()):
            owner.param.watch(self._announce, _names(owner), precedence=1)

    @property
    def model(self) -> Generator:
        """The live model. Each generator keeps its setting while another is chosen."""
        return self._model_named(self.source.generator)

    @property
    def page_title(self) -> str:
        return next(title for title, key in PAGES.items() if key == self.page)

    def _model_named(self, name: str) -> Generator:
        if name not in self._models:
            kind = generator_named(name)
            self._models[name] = kind(**kind.opening)
            self._models[name].param.watch(self._announce, kind.parameter_names(), precedence=1)
        return self._models[name]

    def _announce(self, *_: Any) -> None:
        if not self._batches:
            for listener in self.listeners:
                listener()

    @contextmanager
    def batch(self) -> Iterator[None]:
        """Many changes, announced once."""
        self._batches += 1
        try:
            yield
        finally:
            self._batches -= 1
            self._announce()

    def _switch_generator(self, event: Any) -> None:
        """The mean and the variance carry over, and so does a length that the user has set."""
        old, new = self._model_named(event.old), self.model
        self._batches += 1
        new.param.update(mean=old.mean, variance=old.variance)
        size = new.opening_size if self.source.size == old.opening_size else self.source.size
        self.source.size = min(size, new.max_size)
        self._batches -= 1

    def _view(self, pages: list[str]) -> dict[str, Any]:
        view: dict[str, Any] = {"page": self.page}
        for page in pages:
            view |= {
                f"{page}.{name}": getattr(self.options[page], name) for name in _names(self.options[page])
            }
        settings = [pin.settings for pin in self.pins if pin.settings]
        return view | {f"pin{number}": each.to_query() for number, each in enumerate(settings, 1)}

    def setting(self) -> Settings:
        """A checked snapshot of what fixes the trace."""
        return Settings(self.model.replace(), self.source.size, self.source.seed)

    def to_settings(self, pages: list[str] | None = None) -> Settings:
        capacity = self.options["shape"].capacity if self.page == "shape" else None
        return Settings(
            self.model, self.source.size, self.source.seed, capacity, self._view(pages or list(self.options))
        )

    def to_query(self) -> str:
        """The generator and the page in view. Empty if it is too long for a link."""
        query = self.to_settings([self.page]).to_query()
        return query if len(query) <= LONGEST_LINK else ""

    def load(self, settings: Settings) -> list[str]:
        """Returns what could not be restored."""
        view = {"size": settings.size, "seed": settings.seed, **settings.view}
        if settings.capacity is not None:
            view = {"page": "shape", **view, "shape.capacity": settings.capacity}
        return self._load(settings.model, view, [])

    def load_query(self, query: Mapping[str, str]) -> list[str]:
        problems: list[str] = []
        model = model_from_query(query, problems)
        own = {"v", "generator", "capacity", "theme", *model.parameter_names()}
        view = {name: value for name, value in query.items() if name not in own}
        if query.get("capacity", "none") != "none":
            view.setdefault("shape.capacity", query["capacity"])
        return self._load(model, view, problems)

    def _load(self, model: Generator, view: dict[str, Any], problems: list[str]) -> list[str]:
        def take(owner: param.Parameterized, names: list[str], prefix: str = "") -> None:
            set_leniently(
                owner, {name: view.pop(prefix + name) for name in names if prefix + name in view}, problems
            )

        with self.batch():
            self.source.generator = type(model).__name__.lower()
            self.model.param.update({name: getattr(model, name) for name in model.parameter_names()})
            self.source.param.update(size=model.opening_size, seed=1)
            take(self.source, ["size", "seed"])
            self.page = "explore"
            take(self, ["page"])
            for page, owner in self.options.items():
                owner.param.update({name: type(owner).param[name].default for name in _names(owner)})
                take(owner, _names(owner), f"{page}.")
            pins = [view.pop(f"pin{number}") for number in range(1, MOST_PINS + 1) if f"pin{number}" in view]
            if pins:
                self.pins = [pin_from(str(query), problems) for query in pins]
        if view:
            problems.append(f"Unknown settings were ignored: {', '.join(map(quoted, list(view)[:5]))}.")
        return problems
