"""Tuning a rate, such as traffic.

There are two answers: the best single persistence, and octaves that are each matched to fGn. The first half
finds both. The second half reports what others will measure of each, and how near it is to fGn.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy

from lrdviz.generators import Perlin
from lrdviz.generators.perlin import criteria, tuner
from lrdviz.generators.perlin.predictor import (
    OVERFLOW,
    SHORTEST,
    SPARE_RATE,
    Reading,
    ReadingPredictor,
    predictor_for,
)
from lrdviz.generators.perlin.stack import MOST_OCTAVES, OctaveStack, octaves_reaching, spectra
from lrdviz.generators.perlin.tuner import CRITERIA, HURST_BOUNDS, MAX_REACH, USUAL
from lrdviz.traces.timeline import Timeline
from lrdviz.tuning import check
from lrdviz.tuning.curves import errors_within
from lrdviz.tuning.exports import traffic_lines
from lrdviz.tuning.libraries import OWN, precision_warnings
from lrdviz.tuning.options import TuningOptions
from lrdviz.tuning.report import Tuning, call_for

# The finest cells to try, in samples. Gradient noise is zero on its knots, so none of its cells line up.
_GRADIENT_CELLS = (0.59, 0.73, 0.87, 1.13, 1.37, 1.63)
_VALUE_CELLS = (0.125, 0.25, 0.5, 0.59, 0.73, 1.0)
_COARSEST_FINEST = 32


def _longest(options: TuningOptions) -> int | None:
    return options.time_scales.longest if options.time_scales else None


def tuned_size(options: TuningOptions) -> int:
    """Give the length of trace that the gain is chosen for."""
    reach = options.cell or (options.octaves and (options.lacunarity or 2) ** (options.octaves - 1))
    return tuner.tuned_length(_longest(options), None if options.time_scales else reach)


def measured_size(options: TuningOptions) -> int:
    """Give the length of trace that the readings are predicted for.

    Others will measure past a short reach.
    """
    return tuned_size(options) if options.time_scales else max(tuned_size(options), criteria.WHITTLE_SIZE)


def criterion_of(options: TuningOptions) -> str:
    """Give the reading that must equal the target."""
    if options.library != OWN:
        return USUAL
    return options.criterion or tuner.criterion_for(options.octaves, options.lacunarity)


def _perlin_arguments(options: TuningOptions) -> dict[str, Any]:
    """Give the options that the user has set, under their names in `Perlin`."""
    named = {
        "octaves": options.octaves and int(options.octaves),
        "factor": options.lacunarity and int(options.lacunarity),
        "random_start": options.random_start,
        "fade": options.fade,
    }
    return {name: value for name, value in named.items() if value is not None}


def own_with_gain(options: TuningOptions) -> Perlin:
    """Make lrdviz's own noise with the user's gain."""
    return Perlin(persistence=options.gain, criterion=criterion_of(options), **_perlin_arguments(options))


def own_single(options: TuningOptions, hurst: float) -> Perlin:
    """Tune lrdviz's own noise with one persistence."""
    tuner.check_bounds(hurst)
    return Perlin.for_hurst(
        hurst, criterion=options.criterion, longest=_longest(options), **_perlin_arguments(options)
    )


def own_matched(options: TuningOptions, hurst: float) -> Perlin:
    """Tune lrdviz's own noise with matched octaves."""
    tuner.check_bounds(hurst)
    return Perlin.matched(hurst, longest=_longest(options), **_perlin_arguments(options))


def _library_stacks(options: TuningOptions, size: int) -> list[OctaveStack]:
    """List the choices of cell and octaves that the options leave open.

    The finest cell decides how much white noise there is, so several are tried.
    """
    lacunarity = options.lacunarity or 2
    if options.cell:
        nearest = octaves_reaching(options.cell, lacunarity)
        counts = [options.octaves] if options.octaves else [nearest - 1, nearest, nearest + 1]
        shapes = [(options.cell, count) for count in counts]
    else:
        shapes = []
        for finest in _GRADIENT_CELLS if options.gradient else _VALUE_CELLS:
            count = options.octaves or octaves_reaching(2 * size / finest, lacunarity)
            cell = max(finest * lacunarity ** (count - 1), 2)
            if not math.log2(cell).is_integer():  # off the lattice, a frequency of a few digits will do
                cell = 1 / float(f"{1 / cell:.4g}")
            shapes.append((cell, count))
    if max(count for _, count in shapes) > MOST_OCTAVES:
        raise ValueError(f"That takes more than {MOST_OCTAVES} octaves. Raise the lacunarity.")
    if max(cell for cell, _ in shapes) > 8 * MAX_REACH:
        raise ValueError("These octaves reach past any trace. Use fewer, or a smaller lacunarity.")
    stacks = [
        OctaveStack(options.gradient, options.chosen_fade, cell, lacunarity, int(n)) for cell, n in shapes
    ]
    if stacks[-1].finest > _COARSEST_FINEST:
        raise ValueError(
            f"The finest cell is {stacks[-1].finest:,.0f} samples wide, so this noise is a smooth curve "
            "and no rate. Add octaves, or read it as a height."
        )
    return stacks


def library_with_gain(options: TuningOptions) -> OctaveStack:
    """Describe a library's noise with the user's gain."""
    if not options.cell:
        raise ValueError(
            "The H of a library's gain depends on the cell, which is 1 / frequency. Give the cell too."
        )
    return replace(_library_stacks(options, 0)[0], gain=float(options.gain or 1))


def _worst_error(predictor: ReadingPredictor, stack: OctaveStack, hurst: float) -> float:
    return max(
        abs(each.hurst - hurst) for each in predictor.readings(stack.spectrum(predictor.size)).values()
    )


def library_single(options: TuningOptions, hurst: float) -> OctaveStack:
    """Tune a library's noise with one gain, and keep the stack whose worst reading is nearest."""
    tuner.check_bounds(hurst)
    predictor = predictor_for(tuned_size(options))
    tuned = (
        tuner.with_gain_for(hurst, stack, predictor.size)
        for stack in _library_stacks(options, predictor.size)
    )
    return min(tuned, key=lambda stack: _worst_error(predictor, stack, hurst))


def library_matched(options: TuningOptions, hurst: float) -> OctaveStack:
    """Tune a library's noise with matched octaves, and keep the stack whose worst reading is nearest."""
    tuner.check_bounds(hurst)
    predictor = predictor_for(tuned_size(options))
    fitted = (_matched(stack, hurst) for stack in _library_stacks(options, predictor.size))
    return min(fitted, key=lambda stack: _worst_error(predictor, stack, hurst))


def _matched(stack: OctaveStack, hurst: float) -> OctaveStack:
    """Fit each octave's strength to fGn's spectrum, by non-negative least squares on the relative error."""
    predictor = predictor_for(max(2 ** int(2 * stack.cell).bit_length(), SHORTEST))
    relative = spectra(stack, predictor.size).T / predictor.fgn(hurst)[:, None]
    # Every octave of frequency counts, and so do the many high frequencies on which Whittle rests.
    widths = predictor.counts / predictor.frequencies
    weights = np.sqrt(widths / widths.sum() + predictor.counts / predictor.counts.sum())
    norms = np.maximum(relative.max(axis=0), 1e-9 * relative.max())
    powers, _ = scipy.optimize.nnls(weights[:, None] * relative / norms, weights, maxiter=100 * stack.octaves)
    strengths = np.sqrt(powers / norms)
    return replace(stack, matched=tuple(float(f"{each:.4g}") for each in strengths / strengths.max()))


ESTIMATORS = {"local_whittle": "local Whittle", "dfa": "DFA", "whittle": "Whittle"}
MISREAD = 0.03  # a reading further than this from the target is another H
_AS_GOOD, _AS_GOOD_A_BUFFER = 0.01, 0.15  # a noise this near fGn passes for it
# Added to each margin: for the predictor's bins, and for a library's single precision
_OWN_SLACK, _LIBRARY_SLACK = 0.002, 0.005
_USUAL_EXAMPLE, _LONGEST_EXAMPLE = 2**17, 2**20  # samples that the exported lines make


@dataclass(frozen=True, eq=False)
class RateSetting:
    """One setting, with what the estimators will read on it and the buffer that it needs."""

    title: str
    stack: OctaveStack
    model: Perlin | None
    readings: dict[str, Reading]
    buffer: float | None  # As a multiple of fGn's. It is None if no fGn has this H.

    def errors(self, hurst: float) -> dict[str, float]:
        return {name: abs(reading.hurst - hurst) for name, reading in self.readings.items()}

    def misfit(self, hurst: float) -> float:
        """Measure how far it is from fGn. At 1 or less, it passes for fGn."""
        return max(
            max(self.errors(hurst).values()) / _AS_GOOD, abs(math.log(self.buffer or 1)) / _AS_GOOD_A_BUFFER
        )

    def row(self) -> list[str]:
        buffer = "" if self.buffer is None else f"{self.buffer:.2f} ± {_margin(self.buffer):.2f}"
        stack = self.stack
        gain = "" if stack.matched else f"{stack.gain:.4f}"
        return [
            self.title,
            gain,
            str(stack.octaves),
            f"{stack.lacunarity:g}",
            *map(str, self.readings.values()),
            buffer,
        ]


@dataclass(frozen=True, eq=False, repr=False)
class RateTuning(Tuning):
    """The tuner's answer for a rate."""

    predictor: ReadingPredictor
    single: RateSetting | None  # None if it cannot reach the target
    matched: RateSetting | None

    @property
    def settings(self) -> list[RateSetting]:
        return [each for each in (self.single, self.matched) if each]

    @property
    def chosen(self) -> RateSetting:
        return next(each for each in self.settings if each.stack is self.stack)

    @property
    def timeline(self) -> Timeline:
        return self.options.time_scales.timeline if self.options.time_scales else Timeline()

    @property
    def recommended(self) -> RateSetting:
        """The setting that is nearer to fGn. If both pass for it, that is the simpler one."""
        return min(self.settings, key=lambda each: max(each.misfit(self.hurst), 1))

    @property
    def advice(self) -> str:
        """What the setting in the headline does. It is never advice to use the other one."""
        chosen = self.chosen
        if self.options.gain is not None:
            low, dfa, whole = map(_short, chosen.readings.values())
            return f"As a rate, its H will read {low} by local Whittle, {dfa} by DFA and {whole} by Whittle."
        name = "these matched octaves" if chosen is self.matched else chosen.title.replace("one", "this")
        if chosen.misfit(self.hurst) <= 1:
            return f"Use {name}: the noise then measures as fGn does."
        advice = f"Use {name}, unless it matters that {self._fault(chosen)}."
        nearer = self.recommended
        return advice if nearer is chosen else f"{advice} If it does, ask for {nearer.title}."

    def _fault(self, setting: RateSetting) -> str:
        """Say how a setting differs from fGn."""
        errors = setting.errors(self.hurst)
        worst = max(errors, key=errors.__getitem__)
        faults = []
        if errors[worst] > _AS_GOOD:
            faults.append(f"{ESTIMATORS[worst]} reads {_short(setting.readings[worst])}")
        if setting.buffer and abs(math.log(setting.buffer)) > _AS_GOOD_A_BUFFER:
            faults.append(f"a queue needs {setting.buffer:.1f} times fGn's buffer")
        return " and ".join(faults)

    @property
    def warnings(self) -> list[str]:
        found = [self._misreading()]
        if self.options.library == "fastnoiselite" and not self.stack.gradient:  # whose lines stay near 0
            found += precision_warnings(self.stack, self.predictor.size)
        return list(filter(None, found))

    def _misreading(self) -> str:
        """Warn if the chosen setting will not read as its target."""
        options, readings = self.options, self.chosen.readings
        if options.gain is not None:
            if readings["local_whittle"].hurst > 1:
                return "Above 1 it is a path, not a rate. For terrain or motion, read it as a height."
            return ""
        errors = self.chosen.errors(self.hurst)
        if criterion_of(options) == USUAL:
            del errors["whittle"]  # one persistence cannot mend that, and the advice names it
        off = [f"{ESTIMATORS[name]} {_short(readings[name])}" for name in errors if errors[name] > MISREAD]
        if not off:
            return ""
        suggestion = "Leave the octaves, the cell and the lacunarity to the tuner."
        if options.criterion not in (None, USUAL) and not options.octaves:
            suggestion = "Tune for the usual estimators, or match the octaves."
        return f"Others will read another H: {', '.join(off)}. {suggestion}"

    def table(self) -> list[list[str]]:
        shape = ["persistence", "octaves", "factor"] if self.model else ["gain", "octaves", "lacunarity"]
        return [["", *shape, *ESTIMATORS.values(), "buffer / fGn's"], *(each.row() for each in self.settings)]

    def footnote(self) -> str:
        size = self.predictor.size
        time = f" ({self.timeline.length(size)})" if self.timeline.seconds else ""
        text = f"From theory, for one trace of {size:,} samples{time}: 95% of traces read within the ±."
        if self.chosen.buffer:
            text += f" The buffer is its {1 - OVERFLOW:.0%} backlog when served at its mean + {SPARE_RATE}σ."
        if self.stack.cell < size:
            text += f" The memory ends at {self.stack.cell:,.0f} samples."
        return text

    def _check(self) -> dict[str, check.FreshCheck]:
        by_criterion = self.options.gain is None and criterion_of(self.options) != USUAL
        found = {}
        for each in sorted(self.settings, key=lambda each: each is not self.chosen):
            if each.model and by_criterion:
                found[each.title] = check.by_criterion(each.model)
            else:
                found[each.title] = check.by_local_whittle(each.stack, each.model, self.predictor.size)
        return found

    def python(self) -> str:
        longest = _LONGEST_EXAMPLE if self.options.time_scales else _USUAL_EXAMPLE
        size = min(self.predictor.size, longest)
        if self.model:
            lines = [
                "import lrdviz",
                "",
                f"model = {call_for(self.model)}",
                f"x = model.sample({size}, rng=1)",
            ]
        else:
            lines = self.options.chosen_library.python(self.stack, size)
        return "\n".join([*lines, *traffic_lines(self.spread.deviation)]) + "\n"

    def _details(self) -> dict[str, object]:
        predictor = self.predictor
        details: dict[str, object] = {
            "lags": [int(predictor.blocks[0]), int(predictor.blocks[-1])],
            "amplitudes": self.stack.amplitudes.tolist(),
            "trace_size": predictor.size,
            "local_whittle_frequencies": predictor.low_count,
            "recommended": self._key(self.recommended),
            "answers": {self._key(each): _record(each) for each in self.settings},
        }
        if not (model := self.model):
            return details
        time_scales = self.options.time_scales
        scales, errors = errors_within(model, self.hurst, time_scales.longest if time_scales else None)
        return details | {
            "criterion": "matched" if self.stack.matched else criterion_of(self.options),
            "fade": model.fade,
            "unscaled_variance": model._unscaled_variance,
            "random_start": model.random_start,
            "longest_scale": int(scales[-1]),
            "hurst_by_criterion": {criterion: model.hurst_by(criterion) for criterion in CRITERIA.values()},
            "largest_variance_time_error": float(np.abs(errors).max()),
        }

    def _key(self, setting: RateSetting) -> str:
        return "matched" if setting is self.matched else "single"


def _margin(buffer: float) -> float:
    """Give the margin of a predicted buffer. The prediction is worse the further a noise is from fGn."""
    return buffer * (0.15 + 0.1 * abs(math.log(buffer)))


def _short(reading: Reading) -> str:
    return str(reading) if reading.bound else f"{reading.hurst:.2f}"


def _record(setting: RateSetting) -> dict[str, object]:
    """Return one setting as JSON data."""
    stack, buffer = setting.stack, setting.buffer
    return {
        "octaves": stack.octaves,
        "lacunarity": stack.lacunarity,
        "gain": None if stack.matched else stack.gain,
        "amplitudes": stack.amplitudes.tolist(),
        "readings": {name: vars(reading) for name, reading in setting.readings.items()},
        "buffer_over_fgn": buffer and {"ratio": buffer, "margin": _margin(buffer)},
    }


def _measured(
    title: str, noise: OctaveStack | Perlin, predictor: ReadingPredictor, hurst: float | None
) -> RateSetting:
    """Predict a setting's readings and its buffer.

    With no target, the buffer is compared with that of the fGn that local Whittle takes the noise for.
    """
    stack = noise._stack if isinstance(noise, Perlin) else noise
    spectrum = stack.spectrum(predictor.size)
    slack = _OWN_SLACK if isinstance(noise, Perlin) else _LIBRARY_SLACK
    readings = {
        name: replace(each, margin=each.margin + slack) for name, each in predictor.readings(spectrum).items()
    }
    hurst = hurst or readings["local_whittle"].hurst
    buffer = None
    if 0.45 <= hurst <= HURST_BOUNDS[1]:
        buffer = predictor.buffer(spectrum) / predictor.buffer(predictor.fgn(hurst))
    return RateSetting(title, stack, noise if isinstance(noise, Perlin) else None, readings, buffer)


def tune_rate(options: TuningOptions) -> RateTuning:
    """Answer for a rate: both settings for a target H, or the readings of a given gain."""
    predictor, hurst, own = predictor_for(measured_size(options)), options.hurst, options.library == OWN
    if hurst is None:
        noise = own_with_gain(options) if own else library_with_gain(options)
        given = _measured("this setting", noise, predictor, None)
        reading = given.readings["local_whittle"].hurst
        return RateTuning(options, reading, given.stack, given.model, predictor, given, None)

    def single() -> RateSetting:
        if own:
            return _measured("one persistence", own_single(options, hurst), predictor, hurst)
        return _measured("one gain", library_single(options, hurst), predictor, hurst)

    def matched() -> RateSetting:
        noise = own_matched(options, hurst) if own else library_matched(options, hurst)
        return _measured("matched octaves", noise, predictor, hurst)

    # Only the setting that was asked for must be within reach.
    asked, other = (matched, single) if options.matched else (single, matched)
    chosen = asked()
    found: dict[object, RateSetting] = {asked: chosen}
    with suppress(ValueError):
        found[other] = other()
    return RateTuning(
        options, hurst, chosen.stack, chosen.model, predictor, found.get(single), found.get(matched)
    )
