"""The noise libraries that a setting can be taken to: the kinds of noise in each, and the code
that uses it.
"""

import math
from dataclasses import dataclass

from lrdviz.generators.perlin.stack import OctaveStack

OWN = "lrdviz"
MAP_SIDE = 512
_FEW_PHASES = 4  # places within a cell; samples that fall on so few are often on a knot


@dataclass(frozen=True)
class Library:
    title: str
    fades: dict[str, str]  # The fade of each kind of noise that the tuner has a theory for.


LIBRARIES = {
    OWN: Library("lrdviz", {"value": "linear"}),
    "fastnoiselite": Library("FastNoiseLite", {"gradient": "quintic", "value": "cubic"}),
    "noise": Library("the noise package", {"gradient": "quintic"}),
}


def noise_type(stack: OctaveStack) -> str:
    """Give FastNoiseLite's name for this kind of noise."""
    return "Perlin" if stack.gradient else "Value"


def setting_of(stack: OctaveStack) -> dict[str, object]:
    return {
        "noise_type": noise_type(stack),
        "octaves": stack.octaves,
        "gain": None if stack.matched else stack.gain,
        "lacunarity": stack.lacunarity,
        "frequency": stack.frequency,
        "cell": stack.cell,
    }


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


def _fastnoiselite(stack: OctaveStack, size: int | None) -> list[str]:
    """Write the lines for pyfastnoiselite."""
    lines = [
        "import numpy as np",
        "from pyfastnoiselite.pyfastnoiselite import FastNoiseLite, FractalType, NoiseType",
        "",
        "noise = FastNoiseLite(seed=1)",
        f"noise.noise_type = NoiseType.NoiseType_{noise_type(stack)}",
    ]
    if size and stack.gradient:
        return [
            *lines,
            "noise.frequency = 1",
            "",
            "# Along one row this library's gradients recur, so each octave takes a new row every 256 cells.",
            f"x = np.zeros({size})",
            f"for octave, strength in enumerate({_strengths(stack)}):",
            "    noise.seed += 1",
            f"    rows, places = np.divmod(np.arange({size}) * {_frequency(stack)}, 256)",
            "    x += strength * noise.gen_from_coords(np.array([places, rows], np.float32))",
        ]
    row = f"places = np.array([np.arange({size}), np.zeros({size})], np.float32)"
    if stack.matched:
        return [
            *lines,
            row,
            f"x = np.zeros({size})",
            f"for octave, strength in enumerate({_strengths(stack)}):",
            "    noise.seed += 1",
            f"    noise.frequency = {_frequency(stack)}",
            "    x += strength * noise.gen_from_coords(places)",
        ]
    lines += [
        "noise.fractal_type = FractalType.FractalType_FBm",
        f"noise.fractal_octaves = {stack.octaves}",
        f"noise.fractal_gain = {stack.gain:.6g}",
        f"noise.fractal_lacunarity = {stack.lacunarity:.12g}",
        f"noise.frequency = {stack.frequency!r}",
    ]
    if size:
        return [*lines, row, "x = noise.gen_from_coords(places)"]
    return [
        *lines,
        f"places = np.indices(({MAP_SIDE}, {MAP_SIDE}), np.float32).reshape(2, -1)",
        f"z = noise.gen_from_coords(places).reshape({MAP_SIDE}, {MAP_SIDE})",
    ]


def _noise_package(stack: OctaveStack, size: int | None) -> list[str]:
    """Write the lines for the noise package.

    It repeats after 256 cells along each axis, so they use its third dimension.
    """
    lines = ["import numpy as np", "from noise import pnoise3", "", "noise = np.vectorize(pnoise3)"]
    loop = f"for octave, strength in enumerate({_strengths(stack)}):"
    if size is None:
        return [
            *lines,
            f"z = np.zeros(({MAP_SIDE}, {MAP_SIDE}))",
            loop,
            f"    y, x = np.indices(z.shape) * {_frequency(stack)}",
            *_slice_lines(stack),
        ]
    return [
        *lines,
        f"x = np.zeros({size})",
        loop,
        "    # A row repeats after 256 cells, so each octave goes on to other rows, at scattered places.",
        f"    rows, places = np.divmod(np.arange({size}) * {_frequency(stack)}, 256)",
        "    x += strength * noise(places + rows**2 % 251, rows % 256, rows // 256 + 7 * octave)",
    ]


def _slice_lines(stack: OctaveStack) -> list[str]:
    """Write the lines that add one octave to a map, from a slice of the noise package's three dimensions.

    A tilted slice leaves no seam. But it changes H if samples fall on the knots, where the noise is zero.
    """
    if any(lattice.phases and lattice.phases <= _FEW_PHASES for lattice in stack.lattices):
        return [
            "    # A slice repeats after 256 cells, so each square of that side takes a slice of its own.",
            "    depth = (x // 256 + 37 * (y // 256)) ** 2 % 251 + 7 * octave",
            "    # The columns of one slice are alike, so four are added, and two of them crosswise.",
            "    for lift, (u, v) in enumerate([(x, y), (y, x)] * 2):",
            "        z += strength * noise(u % 256, v % 256, depth + 64 * lift)",
        ]
    return [
        "    # A level slice repeats after 256 cells, and a slightly tilted one does not.",
        "    depth = 0.0131 * x + 0.0293 * y + 7 * octave",
        "    z += strength * noise(x % 256, y % 256, depth % 256)",
    ]


def _frequency(stack: OctaveStack) -> str:
    """Write the expression for the frequency of `octave`."""
    return f"{stack.frequency!r} * {float(stack.lacunarity)!r}**octave"


def _strengths(stack: OctaveStack) -> str:
    """Write the expression for all the octaves' strengths."""
    if not stack.matched:
        return f"{stack.gain:.6g} ** np.arange({stack.octaves})"
    return "[" + ", ".join(f"{each:.4g}" for each in stack.matched) + "]"


def python_for(library: str, stack: OctaveStack, size: int | None = None) -> str:
    """Write a script that makes a trace `x` of this size, or a map `z` if there is no size."""
    write = _fastnoiselite if library == "fastnoiselite" else _noise_package
    return "\n".join(write(stack, size)) + "\n"
