"""What every answer of the tuner can do: print as a short report, and give its setting as code or as data."""

import textwrap
from dataclasses import dataclass
from html import escape

from lrdviz.cache import lazy
from lrdviz.generators import Perlin
from lrdviz.generators.perlin.stack import OctaveStack
from lrdviz.generators.perlin.tuner import LONG_RUN, USUAL
from lrdviz.messages import aligned
from lrdviz.tuning.check import FreshCheck
from lrdviz.tuning.libraries import names_in, setting_of, spread_in
from lrdviz.tuning.options import TuningOptions
from lrdviz.tuning.spread import Spread


@dataclass(frozen=True, eq=False, repr=False)
class Tuning:
    """A setting of Perlin noise, with the H that it has. Print it for the report."""

    options: TuningOptions
    hurst: float  # the target, or the reading if a gain was given
    stack: OctaveStack
    model: Perlin | None  # None for another library's noise

    @property
    def setting(self) -> dict[str, object]:
        """The noise type, octaves, gain, lacunarity, frequency and cell."""
        return setting_of(self.stack)

    @property
    def advice(self) -> str:
        """The answer in words."""
        raise NotImplementedError

    @property
    def warnings(self) -> list[str]:
        """Where the noise will not measure as asked, each with its way out."""
        raise NotImplementedError

    @lazy
    def spread(self) -> Spread:
        """The noise's `mean` and `deviation`, and the `low` and `high` between which 99% of it lies."""
        return spread_in(self.options.library, self.stack, self.options.height)

    def spread_sentence(self) -> str:
        """The spread in words."""
        is_assumed = self.options.chosen_library.takes_a_function and not self.options.function
        return (
            f"{self.spread} That is for an octave that is scaled as FastNoiseLite's."
            if is_assumed
            else str(self.spread)
        )

    @lazy
    def checks(self) -> dict[str, FreshCheck]:
        """Each setting measured on fresh noise. This can take a second or two."""
        return self._check()

    def _check(self) -> dict[str, FreshCheck]:
        raise NotImplementedError

    def python(self) -> str:
        """The lines of Python that make this noise."""
        raise NotImplementedError

    def code(self) -> str:
        """The lines that make this noise, in the library's own language."""
        write = self.options.chosen_library.own_code
        return "\n".join(write(self.stack, None)) + "\n" if write else self.python()

    def as_dict(self, check: bool = True) -> dict[str, object]:
        """What `lrdviz tune --json` prints. With `check=False` it measures no fresh noise."""
        record = {"target_hurst": self.options.hurst, "library": self.options.library, **self.setting}
        record |= {"advice": self.advice, "warnings": self.warnings, "spread": vars(self.spread)}
        record |= self._details()
        return record | ({"check": vars(next(iter(self.checks.values())))} if check else {})

    def _details(self) -> dict[str, object]:
        raise NotImplementedError

    def table(self) -> list[list[str]]:
        """A header, and a row for each setting."""
        raise NotImplementedError

    def footnote(self) -> str:
        """What the table's figures mean."""
        raise NotImplementedError

    def headline(self) -> dict[str, str]:
        """The numbers to type in, under the names that the library gives them."""
        return names_in(self.options.library, self.stack)

    def check_sentence(self) -> str:
        """The checks in words."""
        first = next(iter(self.checks.values()))
        found = []
        for title, check in self.checks.items():
            other = "" if check.measure == first.measure else f"{check.measure} reads "
            found.append(f"{other}{check} for {title}")
        drawn = "patches" if self.options.height else f"traces of {first.size:,}"
        origin = "" if self.model or self.options.function else ", drawn here as the library draws them"
        return f"On {first.traces} fresh {drawn}{origin}, {first.measure} reads {' and '.join(found)}."

    def _strengths(self) -> str:
        if not (self.model and self.stack.matched):
            return ""
        return "Amplitudes, coarsest first: " + ", ".join(f"{each:.3g}" for each in self.stack.matched)

    def __repr__(self) -> str:
        time_scales = self.options.time_scales
        paragraphs = [
            _filled(time_scales.origin if time_scales else ""),
            "   ".join(f"{label} {value}" for label, value in self.headline().items()),
            _filled(self.advice),
            _filled(self.spread_sentence()),
            *(_filled(f"Warning: {warning}") for warning in self.warnings),
            "\n".join([*aligned(self.table()), _filled(self.footnote())]),
            _filled(self.check_sentence()),
            _filled(self._strengths()),
            self.code(),
        ]
        return "\n\n".join(filter(None, paragraphs)).rstrip()

    def _repr_html_(self) -> str:
        return f'<pre style="white-space: pre-wrap">{escape(repr(self))}</pre>'


def _filled(text: str) -> str:
    return textwrap.fill(text, 100)


def call_for(model: Perlin) -> str:
    """Write the Python that builds this model."""
    options = f"octaves={model.octaves}, factor={model.factor}"
    if not model.random_start:
        options += ", random_start=False"
    if model.fade != "linear":
        options += f", fade={model.fade!r}"
    if model.matched_hurst is not None:
        return f"lrdviz.Perlin.matched({model.matched_hurst:g}, {options})"
    if model.criterion != USUAL:
        options += f", criterion={model.criterion!r}"
    elif model.longest != LONG_RUN:
        options += f", longest={model.longest}"
    return f"lrdviz.Perlin(persistence={model.persistence:.6g}, {options})"
