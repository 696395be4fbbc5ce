"""The options of `tune`, and the checks that they make sense together.

Each declaration in `TuningOptions` also becomes a flag of `lrdviz tune`, a control on the Tune Perlin page,
and a name in that page's link.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import param

from lrdviz.assessment.answer import assess, extrapolated_hurst
from lrdviz.generators.perlin.stack import MOST_OCTAVES, OctaveFunction
from lrdviz.generators.perlin.tuner import CRITERIA, MAX_REACH, USUAL
from lrdviz.parameters import Options, TextLike
from lrdviz.surfaces.generators.perlin import GAIN_BOUNDS, LACUNARITY_BOUNDS
from lrdviz.theory.lattice import FADES
from lrdviz.theory.simplex import SIMPLEX_KINDS
from lrdviz.traces.timeline import Timeline, as_seconds
from lrdviz.traces.trace import as_trace
from lrdviz.traffic.units import positive
from lrdviz.tuning.libraries import LIBRARIES, OWN, PYTHON_LOOP, Library
from lrdviz.tuning.probing import ProbedNoise


@dataclass(frozen=True)
class TimeScales:
    """How far the noise's memory must reach, and how long a sample lasts."""

    longest: int  # In samples.
    timeline: Timeline  # It lets a report speak of scales in seconds.
    origin: str = ""  # A sentence on the data that they come from, if any.
    hurst: float | None = None  # The H of that data.

    @classmethod
    def of(cls, longest: float | str, interval: float | str | None) -> "TimeScales":
        """Take two times, each in seconds or such as "10 ms".

        Without an interval, `longest` counts samples.
        """
        name = "The longest time scale"
        if interval is None:
            line = Timeline()
            samples = line.samples_in(longest, name)
        else:
            step = positive(as_seconds(interval, "The sample interval"), "The sample interval")
            line = Timeline(step=step, unit="s")
            samples = line.samples_in(as_seconds(longest, name) / step, name)
        if not 2 <= samples <= MAX_REACH // 4:
            raise ValueError(
                f"The longest time scale must be 2 to {MAX_REACH // 4:.0e} samples long, not {samples:.3g}."
            )
        return cls(math.ceil(samples), line)

    @classmethod
    def like(cls, x: Any) -> "TimeScales":
        """Take the length of a measured trace, and the H that its twin would have."""
        trace = as_trace(x)
        answer = assess(trace)
        hurst, span = extrapolated_hurst(answer)
        if not 0.5 < hurst < 0.99:
            raise ValueError(
                f"Perlin noise spans H from 0.5 to 0.99, and the trace is outside that. {answer.headline}"
            )
        line = replace(trace.timeline, places=None, times=None)
        origin = f"It shows H = {hurst:.2f} over {span}." if span else answer.headline
        return cls(trace.values.size, line, f"From the measured trace. {origin}", round(hurst, 3))


_OTHER_NAMES = {"simplex": "opensimplex2", "perlin": "gradient"}
ROUGHNESS_BOUNDS = (0.05, 1.0)
CELL_BOUNDS = (2, 2**40)
LIBRARY_TITLES = {library.title: name for name, library in LIBRARIES.items()}
RATE_LIBRARY_TITLES = {title: name for title, name in LIBRARY_TITLES.items() if LIBRARIES[name].has_rate}


class NoRate(ValueError):
    """The target H, the noise or the library is one that only a height can have."""


class TuningOptions(Options):
    """What the tuner is asked for. An option that is left at None is chosen by the tuner."""

    hurst = param.Number(
        default=None,
        label="Target H",
        doc="The H that the noise should have: 0.5 to 0.99 for a rate, and 0.05 to 1 for a height.",
    )
    height = param.Boolean(
        doc="The noise is terrain, a texture or motion, and H is its roughness. Otherwise it is a rate."
    )
    longest = TextLike(
        default=None,
        label="Longest scale",
        doc="For a rate: the longest time scale that matters, such as 5 min. Past it the memory may end. "
        "If none is given, it is 2^20 samples.",
    )
    interval = TextLike(
        default=None,
        label="Interval",
        doc="For a rate: the time between samples, such as 1 ms. Without it, the longest scale counts "
        "samples.",
    )
    like = param.Parameter(doc="Measured data. Its H and its time scales are taken in place of a target H.")
    matched = param.Boolean(
        label="Match the octaves to fGn",
        doc="For a rate: fit each octave's strength to fGn, and lead with that in place of one persistence.",
    )
    library: param.Selector = param.Selector(
        objects={"automatic": None} | LIBRARY_TITLES,
        label="Library",
        doc="Whose noise is tuned. Left to the tuner, it is lrdviz for a rate and FastNoiseLite for a "
        "height.",
    )
    noise: param.Selector = param.Selector(
        objects={"automatic": None, "Perlin": "gradient", "value": "value"}
        | {kind.name: name for name, kind in SIMPLEX_KINDS.items()},
        label="Kind",
        doc="The libraries' Perlin noise is gradient noise, and their plain simplex noise is OpenSimplex2. "
        "Left to the tuner, a rate takes value noise, and a height the library's usual kind. In Python it "
        "may be a function of arrays x and y.",
    )
    cell = param.Number(
        default=None,
        bounds=CELL_BOUNDS,
        label="Cell",
        doc="How many samples apart the coarsest knots are, which is 1 / frequency. For a height it is "
        "usually 250.",
    )
    gain = param.Number(
        default=None,
        bounds=GAIN_BOUNDS,
        softbounds=(0.2, 2),
        step=0.01,
        label="Gain",
        doc="How many times stronger each octave is than the one before, also called the persistence. "
        "Give it with the octaves, and no target, to read its H.",
    )
    octaves = param.Integer(
        default=None,
        bounds=(1, MOST_OCTAVES),
        softbounds=(1, 24),
        label="Octaves n",
        doc="How many layers of noise are added. Each further one makes the memory reach further.",
    )
    lacunarity = param.Number(
        default=None,
        bounds=LACUNARITY_BOUNDS,
        softbounds=(1.5, 4),
        step=0.05,
        label="Lacunarity",
        doc="How many times finer each octave is than the one before. The paper calls it the factor.",
    )
    fade: param.Selector = param.Selector(
        objects={"automatic": None} | {fade: fade for fade in FADES},
        label="Fade",
        doc="For lrdviz's own noise: whether straight lines or the libraries' smooth curves join the knots.",
    )
    criterion: param.Selector = param.Selector(
        objects={"automatic": None} | CRITERIA,
        label="Criterion for H",
        doc="For lrdviz's own rate: which reading must equal the target. The usual ones are local Whittle "
        "and DFA.",
    )
    random_start = param.Boolean(
        default=None,
        label="Random start",
        doc="For lrdviz's own noise: start anywhere between two knots, so that it is stationary. Left to the "
        "tuner, a rate does, unless you give its octaves and one of the paper's criteria.",
    )

    # `of` works this out from `longest`, `interval` and `like`.
    time_scales: TimeScales | None = None
    function: ProbedNoise | None = None  # if one was given as the noise

    @classmethod
    def of(cls, **given: Any) -> Self:
        """Check the arguments of `tune` against each other, and fill in the time scales and the library."""
        for name in ("library", "noise"):
            if isinstance(given.get(name), str):
                given[name] = _OTHER_NAMES.get(given[name].lower(), given[name].lower())
        function = given.pop("noise") if callable(given.get("noise")) else None
        options = super().of(**given)
        options.function = ProbedNoise(function) if function is not None else None
        options._settle_time_scales()
        if options.library is None and not options.function:
            needs_a_library = options.height or options.cell or options.noise
            options.library = "fastnoiselite" if needs_a_library and not options.fade else OWN
        if (options.hurst is None) == (options.gain is None):
            raise ValueError("Give a target H to find its setting, or a gain to read its H, and not both.")
        if options.gain is not None and options.octaves is None:
            raise ValueError("The H of a gain depends on the number of octaves. Give the octaves too.")
        options._check_library()
        options._check_purpose()
        if options.function:
            options.function.check()
        return options

    def _settle_time_scales(self) -> None:
        if self.like is not None:
            if self.hurst is not None or self.gain is not None:
                raise ValueError("Measured data gives the target H. Leave out the H or the gain.")
            # The dashboard assesses a trace once, and then passes what it found with each change.
            measured = self.like if isinstance(self.like, TimeScales) else TimeScales.like(self.like)
            self.hurst = measured.hurst
            self.time_scales = measured
        if self.longest is not None:
            own_interval = self.time_scales.timeline.seconds if self.time_scales else None
            self.time_scales = TimeScales.of(self.longest, self.interval or own_interval)
        elif self.interval is not None:
            raise ValueError("An interval is of no use alone. Give the longest time scale that matters too.")

    def _check_library(self) -> None:
        library = self.chosen_library
        if self.function and not library.takes_a_function:
            raise ValueError(f"Your function cannot be summed in {library.title}. Leave out the library.")
        if not self.height and (self.source or not library.has_rate):
            what = "A function" if self.function else "Simplex noise" if library.has_rate else library.title
            raise NoRate(f"{what[0].upper()}{what[1:]} is tuned only as a height, and not as a rate.")
        if self.library == "blender" and (self.octaves or 0) > library.most_octaves:
            raise ValueError(f"Blender's Detail stops at 15, which is 16 octaves, and not {self.octaves}.")
        if self.noise and self.noise not in library.fades:
            raise ValueError(f"There is no {self.noise} noise in {library.title}. FastNoiseLite has it.")
        if self.library == OWN:
            if self.lacunarity and self.lacunarity % 1:
                raise ValueError("lrdviz's own factor is a whole number. For any other, choose a library.")
            if self.cell and not self.height:
                raise ValueError("lrdviz's own cell follows from its octaves. To set it, choose a library.")
            return
        if self.fade and self.source:
            raise ValueError("A fade goes with value and gradient noise. Leave it out.")
        if self.fade not in (None, self.chosen_fade):
            raise ValueError(f"This noise of {library.title} always has a {self.chosen_fade} fade.")
        if self.criterion not in (None, USUAL) or self.random_start:
            raise ValueError("A criterion and a random start go with lrdviz's own noise, not a library's.")

    def _check_purpose(self) -> None:
        if self.gain is not None and (self.matched or self.criterion):
            raise ValueError(
                "Matched octaves and a criterion need a target H. Give one in place of the gain."
            )
        if self.height:
            if self.time_scales or self.matched or self.criterion:
                raise ValueError(
                    "Time scales, matched octaves and a criterion go with a rate. A height takes a cell."
                )
            lowest, highest = ROUGHNESS_BOUNDS
            if self.hurst is not None and not lowest <= self.hurst <= highest:
                raise ValueError(f"The H of a height must be from {lowest} to {highest}, not {self.hurst:g}.")
        elif self.hurst is not None and self.hurst < 0.5:
            raise NoRate(
                f"H = {self.hurst:g} is out of reach for a rate: Perlin noise is never rougher than white "
                "noise, so use Circulant. For terrain, a texture or motion, tune it as a height."
            )
        if self.library == OWN and self.time_scales and self.gain is None and self.octaves:
            raise ValueError(
                "The time scales choose the octaves. Give the time scales or the octaves, not both."
            )

    @property
    def chosen_library(self) -> Library:
        return LIBRARIES[self.library] if self.library else PYTHON_LOOP

    @property
    def gradient(self) -> bool:
        return self.chosen_noise == "gradient"

    @property
    def chosen_noise(self) -> str:
        """The kind of noise, if the user has not chosen one. It is empty for a function.

        A rate takes value noise where there is one, since a library's own sum of that does not repeat.
        """
        library = self.chosen_library
        usual = "value" if not self.height and "value" in library.fades else library.usual_noise
        return "" if self.function else self.noise or usual

    @property
    def source(self) -> OctaveFunction | None:
        """The function of one octave, for any noise but value and gradient noise."""
        return self.function or SIMPLEX_KINDS.get(self.chosen_noise)

    @property
    def chosen_fade(self) -> str:
        if self.library == OWN and self.fade:
            return self.fade
        return self.chosen_library.fades.get(self.chosen_noise, "")
