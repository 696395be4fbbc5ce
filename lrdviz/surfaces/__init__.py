"""Height maps: five ways to make one, each with its exact theory, and the roughness of any."""

from lrdviz.surfaces.base import Surface
from lrdviz.surfaces.exact import Exact
from lrdviz.surfaces.heights import HeightMap
from lrdviz.surfaces.measuring import Roughness, roughness
from lrdviz.surfaces.perlin import Perlin
from lrdviz.surfaces.torus import SRA, DiamondSquare, Fourier

__all__ = [
    "SRA", "DiamondSquare", "Exact", "Fourier", "HeightMap", "Perlin", "Roughness", "Surface", "roughness",
]  # fmt: skip
