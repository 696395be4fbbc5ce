"""The noise libraries that a setting can be taken to: their kinds of noise, their limits and their names."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from lrdviz.generators.perlin.stack import MOST_OCTAVES, OctaveStack
from lrdviz.tuning import exports
from lrdviz.tuning.spread import Spread, spread_of

OWN = "lrdviz"
Writer = Callable[[OctaveStack, int | None], list[str]]
# The fade of each kind of noise. Simplex noise has none.
_FASTNOISELITE_KINDS = {"gradient": "quintic", "value": "cubic", "opensimplex2": "", "opensimplex2s": ""}
# Our gradients have length 1. These are each library's gradient noise over ours, from its source.
_FASTNOISELITE_PERLIN, _BLENDER_PERLIN = 1.42477, 0.6616 * math.sqrt(5)
# The noise package's gradients have three dimensions, so that depends on how its lines slice them.
_ALONG_A_ROW, _TILTED_SLICE, _FOUR_LEVEL_SLICES = 1.118, 1.252, 2.345


@dataclass(frozen=True)
class Library:
    title: str
    fades: dict[str, str]  # of each kind of noise that the tuner has a theory for
    python: Writer = exports.fastnoiselite
    own_code: Writer | None = None  # in its own language, if that is not Python
    language: str = "Python"
    usual_noise: str = "gradient"  # for a height
    has_rate: bool = False
    takes_a_function: bool = False  # Its code is a loop around the user's own noise.
    most_octaves: int = MOST_OCTAVES
    single_precision: bool = True


LIBRARIES = {
    OWN: Library("lrdviz", {"value": "linear"}, usual_noise="value", has_rate=True, single_precision=False),
    "fastnoiselite": Library("FastNoiseLite", _FASTNOISELITE_KINDS, has_rate=True),
    "noise": Library(
        "the noise package",
        {"gradient": "quintic"},
        exports.noise_package,
        has_rate=True,
        single_precision=False,
    ),
    "godot": Library(
        "Godot",
        _FASTNOISELITE_KINDS,
        own_code=exports.godot,
        language="GDScript",
        usual_noise="opensimplex2s",
        most_octaves=10,
    ),
    "blender": Library("Blender", {"gradient": "quintic"}, exports.blender, most_octaves=16),
    "glsl": Library(
        "a shader's loop",
        _FASTNOISELITE_KINDS,
        own_code=exports.glsl,
        language="GLSL",
        usual_noise="opensimplex2",
        takes_a_function=True,
    ),
    "javascript": Library(
        "a loop in JavaScript",
        _FASTNOISELITE_KINDS,
        own_code=exports.javascript,
        language="JavaScript",
        usual_noise="opensimplex2",
        takes_a_function=True,
        single_precision=False,
    ),
}
# For a user's function, if no library is named.
PYTHON_LOOP = Library("a loop in Python", {}, takes_a_function=True, single_precision=False)


def setting_of(stack: OctaveStack) -> dict[str, object]:
    return {
        "noise_type": stack.noise_type,
        "octaves": stack.octaves,
        "gain": None if stack.matched else stack.gain,
        "lacunarity": stack.lacunarity,
        "frequency": stack.frequency,
        "cell": stack.cell,
    }


def names_in(library: str | None, stack: OctaveStack) -> dict[str, str]:
    """Give the numbers to type in, under the names that the library has for them."""
    gain = "matched" if stack.matched else f"{stack.gain:.4f}"
    if library == OWN:
        return {"Persistence": gain, "Octaves": str(stack.octaves), "Factor": f"{stack.lacunarity:g}"}
    if library == "blender":
        return exports.blender_inputs(stack) | {"Dimensions": "2D"}
    return {
        "Gain": gain,
        "Octaves": str(stack.octaves),
        "Lacunarity": f"{stack.lacunarity:g}",
        "Frequency": f"{stack.frequency:.9g}",
        "Type": exports.GODOT_TYPES[stack.noise_type] if library == "godot" else stack.noise_type,
    }


def spread_in(library: str | None, stack: OctaveStack, is_height: bool) -> Spread:
    """Give the spread of the noise that a library's exported lines make."""
    plain = spread_of(stack, on_map=is_height and library != OWN)
    if library == OWN:
        return replace(plain.scaled(1 / plain.deviation), deviation=1)
    if library == "noise":
        of_height = _FOUR_LEVEL_SLICES if exports.needs_level_slices(stack) else _TILTED_SLICE
        return plain.scaled(of_height if is_height else _ALONG_A_ROW)
    total = float(stack.amplitudes.sum())
    if library == "blender":
        return plain.scaled(0.5 * _BLENDER_PERLIN / total, offset=0.5)
    # These lines add the octaves themselves, and do not divide by their total.
    is_plain_sum = not is_height and (stack.gradient or stack.matched)
    return plain.scaled((_FASTNOISELITE_PERLIN if stack.gradient else 1) / (1 if is_plain_sum else total))


def precision_warnings(stack: OctaveStack, extent: int) -> list[str]:
    """Warn if single precision cannot tell the finest cells apart, over so many samples along an axis.

    Cells that divide a sample exactly stay exact for longer.
    """
    on_knots = math.log2(stack.finest).is_integer() and stack.finest <= 1
    if extent / stack.finest <= (2**24 if on_knots else 2**21):
        return []
    return [
        "The library places samples in single precision, which cannot tell so many cells apart, so "
        "the finest octaves will not measure as the theory says. Use fewer octaves or samples, or "
        "lrdviz's own noise."
    ]
