"""The libraries that a setting can be taken to: what each makes, and the lines that use it."""

import math
from dataclasses import dataclass

from lrdviz.analysis.tuning.stack import Stack

OWN = "lrdviz"
NOISES = ("gradient", "value", "simplex")
MAP_SIDE = 512


@dataclass(frozen=True)
class Library:
    title: str
    fades: dict[str, str]  # for each kind of noise that it has a theory for, the usual one first


LIBRARIES = {
    OWN: Library("lrdviz", {"value": "linear"}),
    "fastnoiselite": Library("FastNoiseLite", {"gradient": "quintic", "value": "cubic"}),
    "noise": Library("the noise package", {"gradient": "quintic"}),
}


def noise_type(stack: Stack) -> str:
    """FastNoiseLite's name for it."""
    return "Perlin" if stack.gradient else "Value"


def setting_of(stack: Stack) -> dict[str, object]:
    return {
        "noise_type": noise_type(stack),
        "octaves": stack.octaves,
        "gain": None if stack.matched else stack.gain,
        "lacunarity": stack.lacunarity,
        "frequency": stack.frequency,
        "cell": stack.cell,
    }


def precision_warnings(stack: Stack, extent: int) -> list[str]:
    """For so many samples along an axis. Cells that divide a sample stay exact for longer."""
    on_knots = math.log2(stack.finest).is_integer() and stack.finest <= 1
    if extent / stack.finest <= (2**24 if on_knots else 2**21):
        return []
    return [
        "The library places samples in single precision, which cannot tell so many cells apart, so "
        "the finest octaves will not measure as the theory says. Use fewer octaves or samples, or "
        "lrdviz's own noise."
    ]


def _fastnoiselite(stack: Stack, size: int | None) -> list[str]:
    lines = [
        "import numpy as np",
        "from pyfastnoiselite.pyfastnoiselite import FastNoiseLite, FractalType, NoiseType",
        "",
        "noise = FastNoiseLite(seed=1)",
        f"noise.noise_type = NoiseType.NoiseType_{noise_type(stack)}",
    ]
    row = f"places = np.array([np.arange({size}), np.zeros({size})], np.float32)"
    if stack.matched:
        return [
            *lines,
            row,
            f"x = np.zeros({size})",
            f"for octave, strength in enumerate({_strengths(stack)}):",
            "    noise.seed += 1",
            f"    noise.frequency = {stack.frequency!r} * {stack.lacunarity:.12g}**octave",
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


def _noise_package(stack: Stack, size: int | None) -> list[str]:
    if size is None:
        setting = f"octaves={stack.octaves}, persistence={stack.gain:.6g}, lacunarity={stack.lacunarity:.12g}"
        return [
            "import numpy as np",
            "from noise import pnoise2",
            "",
            f"setting = dict({setting})",
            f"places = np.arange({MAP_SIDE}) * {stack.frequency!r}",
            "z = np.array([[pnoise2(x, y, **setting) for x in places] for y in places])",
        ]
    strengths = _strengths(stack) if stack.matched else f"{stack.gain:.6g} ** np.arange({stack.octaves})"
    return [
        "import numpy as np",
        "from noise import pnoise3",
        "",
        "# A row repeats after 256 cells, so each octave goes on to other rows.",
        f"x = np.zeros({size})",
        f"for octave, strength in enumerate({strengths}):",
        f"    places = np.arange({size}) * {stack.frequency!r} * {stack.lacunarity:.12g}**octave",
        "    row = [pnoise3(u % 256, u // 256 % 256, u // 65536 + 7 * octave) for u in places]",
        "    x += strength * np.array(row)",
    ]


def _strengths(stack: Stack) -> str:
    return "[" + ", ".join(f"{each:.4g}" for each in stack.matched) + "]"


def python_for(library: str, stack: Stack, size: int | None = None) -> str:
    """Lines that make a trace `x` of this size, or with no size a map `z`."""
    write = _fastnoiselite if library == "fastnoiselite" else _noise_package
    return "\n".join(write(stack, size)) + "\n"
