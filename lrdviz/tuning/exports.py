"""The lines of code that make a tuned noise in each library.

Each function takes the stack, and the size of a rate's trace. With no size, it makes a height.
"""

from lrdviz.generators.perlin.stack import OCTAVE_SHIFT, OctaveStack

MAP_SIDE = 512
_FEW_PHASES = 4  # places within a cell; samples that fall on so few are often on a knot
_WHY_SHIFT = "Shift each octave, or the sum would be rougher at their shared origin."
GODOT_TYPES = {
    "Perlin": "Perlin",
    "Value": "Value",
    "OpenSimplex2": "Simplex",
    "OpenSimplex2S": "Simplex Smooth",
}


def traffic_lines(deviation: float) -> list[str]:
    """Write the lines that turn a noise `x`, of this standard deviation, into traffic."""
    return [
        "",
        "mean, deviation = 100, 15  # Put in your own, such as kilobytes in each sample.",
        f"traffic = (mean + deviation * x{'' if deviation == 1 else f' / {deviation:.3g}'}).clip(0)",
    ]


def fastnoiselite(stack: OctaveStack, size: int | None) -> list[str]:
    """Write the lines for pyfastnoiselite."""
    lines = [
        "import numpy as np",
        "from pyfastnoiselite.pyfastnoiselite import FastNoiseLite, FractalType, NoiseType",
        "",
        "noise = FastNoiseLite(seed=1)",
        f"noise.noise_type = NoiseType.NoiseType_{stack.noise_type}",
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


def noise_package(stack: OctaveStack, size: int | None) -> list[str]:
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


def needs_level_slices(stack: OctaveStack) -> bool:
    return any(lattice.phases and lattice.phases <= _FEW_PHASES for lattice in stack.lattices)


def _slice_lines(stack: OctaveStack) -> list[str]:
    """Write the lines that add one octave to a map, from a slice of the noise package's three dimensions.

    A tilted slice leaves no seam. But it changes H if samples fall on the knots, where the noise is zero.
    """
    if needs_level_slices(stack):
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


def godot(stack: OctaveStack, _size: int | None) -> list[str]:
    kind = GODOT_TYPES[stack.noise_type].upper().replace(" ", "_")
    return [
        "# The height at a pixel is noise.get_noise_2d(x, y).",
        "func tuned_noise() -> FastNoiseLite:",
        "\tvar noise := FastNoiseLite.new()",
        f"\tnoise.noise_type = FastNoiseLite.TYPE_{kind}",
        f"\tnoise.frequency = {stack.frequency!r}",
        "\tnoise.fractal_type = FastNoiseLite.FRACTAL_FBM",
        f"\tnoise.fractal_octaves = {stack.octaves}",
        f"\tnoise.fractal_lacunarity = {float(stack.lacunarity)!r}",
        f"\tnoise.fractal_gain = {float(stack.gain)!r}",
        "\treturn noise",
    ]


def blender_inputs(stack: OctaveStack) -> dict[str, str]:
    """Give the inputs of Blender's Noise Texture. Its Detail counts the octaves after the first."""
    return {
        "Scale": f"{MAP_SIDE / stack.cell:.9g}",
        "Detail": str(stack.octaves - 1),
        "Roughness": f"{stack.gain:.4f}",
        "Lacunarity": f"{stack.lacunarity:g}",
    }


def blender(stack: OctaveStack, _size: int | None) -> list[str]:
    return [
        "import bpy",
        "",
        'material = bpy.data.materials.new("Tuned noise")',
        "material.use_nodes = True",
        'noise = material.node_tree.nodes.new("ShaderNodeTexNoise")',
        'noise.noise_dimensions = "2D"',
        f"# The scale is for {MAP_SIDE} samples across one unit of the texture's coordinates.",
        *(f'noise.inputs["{name}"].default_value = {value}' for name, value in blender_inputs(stack).items()),
    ]


def _on_the_function(stack: OctaveStack, call: str) -> str:
    return f"// {call} is one octave of {stack.noise_type}, from your own code or library."


def glsl(stack: OctaveStack, _size: int | None) -> list[str]:
    return [
        _on_the_function(stack, "noise(p)"),
        "float height(vec2 pixel) {",
        f"    vec2 p = floor(pixel) * {stack.frequency!r};",
        "    float sum = 0.0, total = 0.0, strength = 1.0;",
        f"    for (int octave = 0; octave < {stack.octaves}; octave++) {{",
        f"        // {_WHY_SHIFT}",
        f"        sum += strength * noise(p + vec2{OCTAVE_SHIFT} * float(octave));",
        "        total += strength;",
        f"        strength *= {float(stack.gain)!r};",
        f"        p *= {float(stack.lacunarity)!r};",
        "    }",
        "    return sum / total;",
        "}",
    ]


def _shifted_places() -> str:
    across, down = OCTAVE_SHIFT
    return f"x * frequency + {across} * octave, y * frequency + {down} * octave"


def javascript(stack: OctaveStack, _size: int | None) -> list[str]:
    return [
        _on_the_function(stack, "noise(x, y)"),
        "function height(x, y) {",
        f"  let sum = 0, total = 0, strength = 1, frequency = {stack.frequency!r};",
        f"  for (let octave = 0; octave < {stack.octaves}; octave++) {{",
        f"    // {_WHY_SHIFT}",
        f"    sum += strength * noise({_shifted_places()});",
        "    total += strength;",
        f"    strength *= {stack.gain:.6g};",
        f"    frequency *= {stack.lacunarity:.12g};",
        "  }",
        "  return sum / total;",
        "}",
    ]


def own_function(stack: OctaveStack, _size: int | None) -> list[str]:
    """Write the loop in Python around a user's function, under that function's name."""
    return [
        "import numpy as np",
        "",
        f"# {stack.noise_type}(x, y) is your function.",
        f"y, x = np.indices(({MAP_SIDE}, {MAP_SIDE})).reshape(2, -1)",
        f"strengths = {_strengths(stack)}",
        "z = np.zeros(x.size)",
        "for octave, strength in enumerate(strengths / strengths.sum()):",
        f"    frequency = {_frequency(stack)}",
        f"    # {_WHY_SHIFT}",
        f"    z += strength * {stack.noise_type}({_shifted_places()})",
        f"z = z.reshape({MAP_SIDE}, {MAP_SIDE})",
    ]
