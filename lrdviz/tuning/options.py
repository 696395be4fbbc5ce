"""What the tuner is asked, once it is known to make sense."""

import math
from dataclasses import dataclass, replace
from typing import Any

from lrdviz.arrays import as_count, as_number
from lrdviz.assessment.answer import assess, extrapolated_hurst
from lrdviz.generators.perlin.stack import MOST_OCTAVES
from lrdviz.generators.perlin.tuner import CRITERIA, MAX_REACH, USUAL
from lrdviz.messages import quoted
from lrdviz.surfaces.generators.perlin import GAIN_BOUNDS, LACUNARITY_BOUNDS
from lrdviz.theory.lattice import FADES
from lrdviz.traces.timeline import Timeline, as_seconds
from lrdviz.traces.trace import as_trace
from lrdviz.traffic.units import positive
from lrdviz.tuning.libraries import LIBRARIES, NOISES, OWN


@dataclass(frozen=True)
class TimeScales:
    """What an engineer knows: how far the memory must reach."""

    longest: int  # in samples
    timeline: Timeline  # of the samples, to speak of scales in
    origin: str = ""  # if it comes from data

    @classmethod
    def of(cls, longest: float | str, interval: float | str | None) -> "TimeScales":
        """Each is a time such as "10 ms", or seconds. Without an interval, `longest` counts samples."""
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
    def like(cls, x: Any) -> tuple[float, "TimeScales"]:
        """The H that the trace's twin would carry on, over the trace's length."""
        trace = as_trace(x)
        answer = assess(trace)
        hurst, span = extrapolated_hurst(answer)
        if not 0.5 < hurst < 0.99:
            raise ValueError(
                f"Perlin noise spans H from 0.5 to 0.99, and the trace is outside that. {answer.headline}"
            )
        line = replace(trace.timeline, places=None, times=None)
        origin = f"It shows H = {hurst:.2f} over {span}." if span else answer.headline
        return round(hurst, 3), cls(trace.values.size, line, f"From the measured trace. {origin}")


ROUGHNESS_BOUNDS = (0.05, 1.0)
CELL_BOUNDS = (2, 2**40)


class NoRate(ValueError):
    """The H is one that only a height can have."""


@dataclass(frozen=True)
class Request:
    """The arguments of `lrdviz.tune`. None leaves the choice to the tuner."""

    hurst: float | None = None
    gain: float | None = None
    height: bool = False
    time_scales: TimeScales | None = None
    library: str = OWN
    noise: str | None = None
    fade: str | None = None
    octaves: int | None = None
    lacunarity: float | None = None
    cell: float | None = None
    criterion: str | None = None
    matched: bool = False
    random_start: bool | None = None

    def __post_init__(self) -> None:
        if (self.hurst is None) == (self.gain is None):
            raise ValueError("Give a target H to find its setting, or a gain to read its H, and not both.")
        if self.gain is not None and self.octaves is None:
            raise ValueError("The H of a gain depends on the number of octaves. Give that too.")
        _one_of("library", self.library, LIBRARIES)
        _one_of("noise", self.noise, NOISES)
        _one_of("fade", self.fade, FADES)
        _one_of("criterion", self.criterion, CRITERIA.values())
        _within("gain", self.gain, GAIN_BOUNDS)
        _within("lacunarity", self.lacunarity, LACUNARITY_BOUNDS)
        _within("cell", self.cell, CELL_BOUNDS)
        if self.octaves is not None:
            _within("number of octaves", as_count(self.octaves, "octaves"), (1, MOST_OCTAVES))
        if self.hurst is not None:
            as_number(self.hurst, "The target H")
        self._check_library()
        self._check_purpose()

    def _check_library(self) -> None:
        library = LIBRARIES[self.library]
        if self.noise == "simplex":
            raise ValueError(
                "There is no theory here for simplex noise, so no H can be promised. Use gradient or value "
                "noise. With simplex noise, take the textbook gain and octaves far finer than a sample."
            )
        if self.noise and self.noise not in library.fades:
            raise ValueError(f"There is no {self.noise} noise in {library.title}. FastNoiseLite has it.")
        if self.library == OWN:
            if self.lacunarity and self.lacunarity % 1:
                raise ValueError("lrdviz's own factor is a whole number. For any other, choose a library.")
            if self.cell and not self.height:
                raise ValueError("lrdviz's own cell follows from its octaves. To set it, choose a library.")
            return
        if self.fade not in (None, self.chosen_fade):
            raise ValueError(f"This noise of {library.title} always has a {self.chosen_fade} fade.")
        if self.criterion not in (None, USUAL) or self.random_start:
            raise ValueError("A criterion and a random start go with lrdviz's own noise, not a library's.")

    def _check_purpose(self) -> None:
        if self.gain is not None and (self.matched or self.criterion):
            raise ValueError("Matched octaves and a criterion need a target H, not a gain.")
        if self.height:
            if self.time_scales or self.matched or self.criterion:
                raise ValueError(
                    "Time scales, matched octaves and a criterion go with a rate. A height takes a cell."
                )
            _within("H of a height", self.hurst, ROUGHNESS_BOUNDS)
        elif self.hurst is not None and self.hurst < 0.5:
            raise NoRate(
                f"H = {self.hurst:g} is out of reach for a rate: Perlin noise is never rougher than white "
                "noise, so use Circulant. For terrain, a texture or motion, tune it as a height."
            )
        if self.library == OWN and self.time_scales and self.gain is None and self.octaves:
            raise ValueError("The time scales choose the octaves. Give one or the other.")

    @property
    def gradient(self) -> bool:
        return self.chosen_noise == "gradient"

    @property
    def chosen_noise(self) -> str:
        """A height takes what the libraries call Perlin noise.

        A rate takes value noise where there is one, since a library's own sum of that does not repeat.
        """
        wanted, kinds = "gradient" if self.height else "value", LIBRARIES[self.library].fades
        return self.noise or (wanted if wanted in kinds else next(iter(kinds)))

    @property
    def chosen_fade(self) -> str:
        if self.library == OWN and self.fade:
            return self.fade
        return LIBRARIES[self.library].fades[self.chosen_noise]


def _one_of(name: str, value: Any, allowed: Any) -> None:
    if value is not None and value not in list(allowed):
        raise ValueError(f"The {name} must be one of {', '.join(allowed)}, not {quoted(value)}.")


def _within(name: str, value: Any, bounds: tuple[float, float]) -> None:
    if value is not None and not bounds[0] <= as_number(value, f"The {name}") <= bounds[1]:
        raise ValueError(f"The {name} must be from {bounds[0]:,} to {bounds[1]:,}, not {value:g}.")
