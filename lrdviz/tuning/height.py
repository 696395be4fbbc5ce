"""Tuning a height, such as terrain: the gain, the lags over which its H holds, and how far the textbook rule
is off.
"""

from dataclasses import dataclass

from lrdviz.generators import Perlin
from lrdviz.generators.perlin.stack import OctaveStack, octaves_reaching
from lrdviz.surfaces.generators.tuning import CLOSES, USUAL_CELL, HeightTuner, StackTheory
from lrdviz.theory.lattice import Lattice
from lrdviz.tuning import check, exports
from lrdviz.tuning.libraries import OWN, precision_warnings
from lrdviz.tuning.options import TuningOptions
from lrdviz.tuning.probing import PROBES
from lrdviz.tuning.report import Tuning, call_for

_UNEVEN = 0.1  # If H varies by more than this from lag to lag, the advice says so.
_WIDEST_BAND = 512  # A map of this side does not average over wider bands of roughness.


@dataclass(frozen=True, eq=False)
class Textbook:
    """What the textbook rule, gain = lacunarity^−H, gives."""

    stack: OctaveStack
    roughness: StackTheory
    closing: int | None  # The number of octaves with which the rule is right, if there is one.


@dataclass(frozen=True, eq=False, repr=False)
class HeightTuning(Tuning):
    """The tuner's answer for a height."""

    roughness: StackTheory
    textbook: Textbook | None  # None if a gain was given

    @property
    def advice(self) -> str:
        first, last = self.roughness.holding
        found = f"This height has H = {self.roughness.hurst:.2f} over lags of {first:,} to {last:,} samples."
        lags, hursts = self.roughness.by_lag()
        within = hursts[(first < lags) & (lags < last)]
        if within.max() - within.min() > _UNEVEN:
            found += (
                f" That is an average: from lag to lag it runs from {within.max():.2f} to {within.min():.2f}."
            )
        if not (textbook := self.textbook):
            return found
        rule, gap = f"The textbook gain, {textbook.stack.gain:.4f},", textbook.roughness.hurst - self.hurst
        if abs(gap) <= CLOSES:
            return f"{found} {rule} does as well with {textbook.stack.octaves} octaves."
        closing = f"{textbook.closing} octaves close the gap"
        if not textbook.closing:
            closing = "a gap stays with all the octaves that can be added"
        return (
            f"{found} {rule} gives {textbook.roughness.hurst:.2f} with {textbook.stack.octaves} octaves, "
            f"and {closing}."
        )

    @property
    def warnings(self) -> list[str]:
        stack, found = self.stack, []
        first = self.roughness.holding[0]
        if first > 1:
            found.append(
                f"Below a lag of {first:,} it is smooth. More octaves carry the roughness down to 1."
            )
        if stack.gradient and any(Lattice(cell, stack.fade).phases == 1 for cell in self._finer_cells()):
            found.append(
                "The cells line up with the samples, and gradient noise is zero on its knots, so finer "
                f"octaves add nothing. A cell of {self._cell_off_the_lattice()} lets them count."
            )
        drifts = (abs(2 / cell - round(2 / cell)) / 2 for cell in stack.cells if cell < 3)
        if width := next((1 / drift for drift in drifts if 1e-9 < drift < 1 / _WIDEST_BAND / 2), None):
            found.append(
                f"The cells nearly line up with the samples, so the roughness comes in bands {width:,.0f} "
                f"samples apart, and a smaller map reads another H. "
                f"Use a cell of {self._cell_off_the_lattice()}."
            )
        return found + self._library_warnings()

    def _library_warnings(self) -> list[str]:
        """Warn of a setting that the library's own controls do not offer, or that it cannot draw."""
        stack, library = self.stack, self.options.chosen_library
        found = precision_warnings(stack, exports.MAP_SIDE) if library.single_precision else []
        if stack.octaves > library.most_octaves:
            found.append(
                f"{library.title}'s inspector stops at {library.most_octaves} octaves, so set them in code."
            )
        if self.options.library == "blender" and stack.gain > 1:
            found.append(
                "Blender's slider for Roughness stops at 1, so type the value in, or run these lines."
            )
        return found

    def _finer_cells(self) -> list[float]:
        """Give the cell of the finest octave, and that of one more."""
        return [self.stack.finest, self.stack.finest / self.stack.lacunarity]

    def _cell_off_the_lattice(self) -> str:
        """Suggest a nearby cell whose knots do not line up with the samples."""
        return f"{0.977 * self.stack.cell:.3g}" if self.stack.cell < 999 else f"{0.977 * self.stack.cell:.0f}"

    def table(self) -> list[list[str]]:
        rows = [("this setting", self.stack, self.roughness)]
        if self.textbook:
            rows.append(("the textbook's", self.textbook.stack, self.textbook.roughness))
        return [["", "gain", "octaves", "H", "over lags"]] + [
            [
                title,
                f"{stack.gain:.4f}",
                str(stack.octaves),
                f"{each.hurst:.3f}",
                "{:,} to {:,}".format(*each.holding),
            ]
            for title, stack, each in rows
        ]

    def footnote(self) -> str:
        where = "along the trace" if self.model else "along a map's axes"
        origin = f"{PROBES:,} or more probes of each octave" if self.options.function else "exact theory"
        return f"From {origin}. H is half the log-log slope of the squared second differences {where}."

    def _check(self) -> dict[str, check.FreshCheck]:
        return {"this setting": check.by_roughness(self.stack, self.roughness, on_map=not self.model)}

    def python(self) -> str:
        if self.model:
            return f"import lrdviz\n\nmodel = {call_for(self.model)}\nz = model.sample(4096, rng=1)\n"
        write = exports.own_function if self.options.function else self.options.chosen_library.python
        return "\n".join(write(self.stack, None)) + "\n"

    def _details(self) -> dict[str, object]:
        details: dict[str, object] = {
            "fade": self.stack.fade or None,
            "hurst": self.roughness.hurst,
            "lags": list(self.roughness.holding),
        }
        if textbook := self.textbook:
            details["textbook"] = {
                "gain": textbook.stack.gain,
                "octaves": textbook.stack.octaves,
                "hurst": textbook.roughness.hurst,
                "octaves_that_close_the_gap": textbook.closing,
            }
        return details


def _heights_for(options: TuningOptions) -> HeightTuner:
    """Return the tuner for the kind of noise, the cell and the lacunarity that the options name."""
    cell, lacunarity = options.cell or USUAL_CELL, options.lacunarity or 2
    if options.library != OWN:
        shape = OctaveStack(options.gradient, options.chosen_fade, cell, lacunarity, 1, source=options.source)
        return HeightTuner(shape, most_octaves=options.chosen_library.most_octaves)
    if options.cell and options.octaves:
        raise ValueError(
            "lrdviz's own cell follows from its octaves. Give the cell or the octaves, not both."
        )
    octaves = int(options.octaves or octaves_reaching(cell, lacunarity))
    return HeightTuner(OctaveStack.own(octaves, int(lacunarity), options.chosen_fade), on_map=False)


def tune_height(options: TuningOptions) -> HeightTuning:
    """Answer for a height: the setting for a target H, or the H of a given gain."""
    heights, textbook = _heights_for(options), None
    if options.hurst is None:
        stack = heights.stack(options.octaves or 1, options.gain or 1)
    else:
        stack = heights.tuned(options.hurst, options.octaves)
        # Most people stop at the last octave that the samples can show.
        usual = heights.textbook(options.hurst, options.octaves or heights.counts()[0])
        textbook = Textbook(usual, heights.roughness(usual), heights.closing_octaves(options.hurst))
    model = None
    if options.library == OWN:
        model = Perlin(
            octaves=stack.octaves,
            factor=int(stack.lacunarity),
            persistence=stack.gain,
            fade=stack.fade,
            random_start=bool(options.random_start),
        )
    roughness = heights.roughness(stack)
    return HeightTuning(options, options.hurst or roughness.hurst, stack, model, roughness, textbook)
