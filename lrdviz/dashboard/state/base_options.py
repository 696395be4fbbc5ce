"""The base of each tab's options, and the options that fix the generator's trace."""

from collections.abc import Mapping
from typing import Any, ClassVar

import param

from lrdviz.cache import cached_table
from lrdviz.generators import GENERATORS, Generator
from lrdviz.io.limits import MAX_VALUES
from lrdviz.parameters import SteppedInteger, declared_names

MAX_SIZE = 2**22
UPLOAD = "upload"
GENERATOR_TITLES = {kind.title: name for name, kind in GENERATORS.items()}  # each State keeps its own current


@cached_table
def defaults_of(kind: Any) -> dict[str, Any]:
    """Give the default of each option that a class declares."""
    return {name: kind.param[name].default for name in declared_names(kind)}


def length_parameter(default: int, longest: int = MAX_SIZE) -> SteppedInteger:
    """Declare the length of a trace, with a slider over the powers of two."""
    stops = [2**power for power in range(8, longest.bit_length())]
    return SteppedInteger(
        default, stops=stops, bounds=(64, longest), label="Length", doc="How many samples the trace has."
    )


class SourceOptions(param.Parameterized):
    """The generator, the length and the seed, which all tabs share."""

    generator: param.Selector = param.Selector(objects=GENERATOR_TITLES, label="Generator")
    size = length_parameter(2**16)
    seed = param.Integer(
        default=1,
        bounds=(0, 2**128),
        label="Seed",
        doc="The same seed gives the same trace, here and in Python.",
    )


class TabOptions(param.Parameterized):
    """The base of each tab's options. A tab's controls, its link and its saved settings all derive from them.

    The state and the tab bar know a tab only through this class.
    """

    key: ClassVar[str]  # The tab's name in links, as in page=queue and queue.buffer=20.
    title: ClassVar[str]
    # A tab that never shows the generator's trace hides the generator's controls.
    shows_generator: ClassVar[bool] = True
    # If the tab takes a file, this option chooses between that file and the tab's other sources.
    source_menu: ClassVar[str] = ""
    # These options suit only the data that they were chosen for, and are reset when that data changes.
    of_one_source: ClassVar[tuple[str, ...]] = ()
    # While its options have these values, the tab works on the Measure page's trace.
    measured_when: ClassVar[dict[str, str]] = {}

    @classmethod
    def names(cls) -> list[str]:
        """List the options that links and settings hold."""
        return list(defaults_of(cls))

    @property
    def uses_measured(self) -> bool:
        """Whether the tab now works on the Measure page's trace."""
        conditions = self.measured_when.items()
        return bool(conditions) and all(getattr(self, name) == value for name, value in conditions)

    def forget_source(self) -> None:
        """Reset the options that were chosen for the previous data."""
        defaults = defaults_of(type(self))
        self.param.update({name: defaults[name] for name in self.of_one_source})

    def list_generators(self, kinds: Mapping[str, type[Generator]]) -> None:
        """Override this to keep a menu of generators up to date. `kinds` are those on offer, by name."""

    def follow_model(self, model: Generator, size: int, reset: bool = False) -> None:
        """Override this if an option's default depends on the generator's setting.

        It is called after every change. With `reset`, a value that the visitor chose is dropped too.
        """

    def model_opened(self, model: Generator) -> None:
        """Override this to react when another generator, or a saved one, becomes the live one."""


class ZoomableOptions(TabOptions):
    """The options of a tab whose trace can be zoomed."""

    window = param.Range(
        default=None, bounds=(0, MAX_VALUES), label="Zoom to samples", doc="First and last, such as 0,500."
    )
