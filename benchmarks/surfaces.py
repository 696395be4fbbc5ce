"""Surfaces: what they cost beside GSTools and pyfastnoiselite, and how well roughness reads them."""

import itertools
import sys
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
from pyfastnoiselite.pyfastnoiselite import FastNoiseLite, FractalType, NoiseType
from timing import side_by_side, table

from lrdviz.cache import CACHE
from lrdviz.surfaces import SRA, DiamondSquare, Exact, Fourier, HeightMap, Perlin, roughness
from lrdviz.surfaces.views import real_ground

RNG = np.random.default_rng(1)
KINDS = {Exact: "20", DiamondSquare: "5", SRA: "", Fourier: "", Perlin: "5"}
SIDES = (256, 1024, 4096)
HURSTS = (0.1, 0.3, 0.5, 0.7, 0.8, 0.95)
COUNTS = {64: 2000, 128: 1000, 256: 1000, 512: 500}


def model_of(kind):
    """Perlin noise gets as many octaves as the library that it is compared with."""
    return Perlin(octaves=8) if kind is Perlin else kind()


def by_fastnoiselite(side):
    noise = FastNoiseLite(seed=1)
    noise.noise_type, noise.fractal_type = NoiseType.NoiseType_Perlin, FractalType.FractalType_FBm
    noise.fractal_octaves, noise.frequency = 8, 1 / 250
    places = np.indices((side, side), np.float32).reshape(2, -1)
    return partial(noise.gen_from_coords, places)


def by_gstools(side):
    """Its nearest model, a truncated power law, with its default method."""
    sys.path.append(str(Path(__file__).parent / ".peers"))
    import gstools

    field = gstools.SRF(gstools.TPLGaussian(dim=2, hurst=0.8, len_scale=side), seed=1)
    return partial(field.structured, [np.arange(side)] * 2)


def seconds(side):
    fresh = (0.7 + 1e-4 * step for step in itertools.count())
    works = {kind.__name__: partial(model_of(kind).sample, side, RNG) for kind in KINDS}
    works["Exact, new H"] = lambda: Exact(hurst=next(fresh)).sample(side, RNG)
    works["roughness"] = partial(roughness, Fourier().sample(side, RNG))
    works["pyfastnoiselite"] = by_fastnoiselite(side)
    works["normals"] = partial(RNG.standard_normal, (side, side))
    times = side_by_side(works, 3 if side == SIDES[-1] else 15)
    if side == SIDES[0]:
        times |= side_by_side({"GSTools": by_gstools(side)}, 3)
    return times


def peak_bytes(kind, side):
    CACHE.clear()
    tracemalloc.start()
    model_of(kind).sample(side, RNG)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def costs():
    times = [seconds(side) for side in SIDES]
    targets = {kind.__name__: target for kind, target in KINDS.items()}
    rows = [
        [name, targets.get(name, ""), *(f"{t[name] / t['normals']:,.1f}" if name in t else "" for t in times)]
        for name in times[0]
        if name != "normals"
    ]
    table(["over drawing as many normals", "target", *(f"{side:,}²" for side in SIDES)], rows)
    rows = []
    for kind in KINDS:
        spent, held = [each[kind.__name__] for each in times], [peak_bytes(kind, side) for side in SIDES]
        growth = (", ".join(f"{b / a:.1f}" for a, b in itertools.pairwise(each)) for each in (spent, held))
        rows.append([kind.__name__, *growth, f"{held[-1] / 1e6:,.0f}"])
    table(["four times the side", "time (≤ 24)", "memory (≤ 17)", "MB at 4,096²"], rows)


def reading(model, side, count, spoil=np.asarray):
    found, hurst = [roughness(spoil(model.sample(side, RNG))) for _ in range(count)], model.real_hurst(side)
    coverage = np.mean([each.interval[0] < hurst < each.interval[1] for each in found])
    return f"{np.mean([each.hurst for each in found]) - hurst:+.4f}, {coverage:.1%}"


def accuracy():
    rows = [
        [f"{side}², {count:,} maps", *(reading(Exact(hurst=h), side, count) for h in HURSTS)]
        for side, count in COUNTS.items()
    ]
    table(["bias (< 0.005), coverage (92% to 98%)", *(f"H = {hurst}" for hurst in HURSTS)], rows)
    print(roughness(real_ground()), end="\n\n")


def harder_maps():
    def in_8_bits(heights):
        return np.rint(255 * (heights - heights.min()) / np.ptp(heights))

    def with_holes(heights):
        return np.where(RNG.random(heights.shape) < 0.2, np.nan, heights)

    def flooded(share):
        return lambda heights: np.maximum(heights, np.quantile(heights, share))

    def bowed(heights):
        y, x = np.indices(heights.shape) / len(heights) - 0.5
        return heights + 100 * heights.std() * (x**2 + y**2)

    def with_offsets(heights):
        return heights + RNG.normal(size=(len(heights), 1))

    def scarred(heights):
        for row, start in RNG.integers(4, len(heights) - 20, (10, 2)):
            heights[row, start : start + RNG.integers(12, 40)] += RNG.choice([-10, 10])
        return heights

    cases = {
        "exact, 512², in 8 bits": (Exact, 512, in_8_bits),
        "exact, 128², rounded to twice its usual step": (Exact, 128, lambda heights: np.rint(heights / 2)),
        "exact, 128², bowed": (Exact, 128, bowed),
        "exact, 128², with an offset for each row": (Exact, 128, with_offsets),
        "exact, 128², with ten scars": (Exact, 128, scarred),
        "exact, 86 × 128, in cells of 3 × 2": (
            Exact,
            256,
            lambda heights: HeightMap(heights[::2, ::3], cell_size=(3, 2)),
        ),
        "exact, 128², with a fifth of its cells missing": (Exact, 128, with_holes),
        "exact, 128², a tenth under a sea": (Exact, 128, flooded(0.1)),
        "exact, 128², half under a sea": (Exact, 128, flooded(0.5)),
        "diamond-square, 256²": (DiamondSquare, 256, np.asarray),
        "SRA, 256²": (SRA, 256, np.asarray),
    }
    hursts = (0.2, 0.5, 0.8)
    rows = [
        [name, *(reading(kind(hurst=hurst), side, 400, spoil) for hurst in hursts)]
        for name, (kind, side, spoil) in cases.items()
    ]
    table(["400 maps: bias from the real H, coverage", *(f"H = {hurst}" for hurst in hursts)], rows)


def main():
    costs()
    accuracy()
    harder_maps()
