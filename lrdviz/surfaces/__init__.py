"""Height maps: five ways to make one, each with its exact theory, and the roughness of any.

Start with `heights.py`, which defines a `HeightMap`. `generators/` makes one, `measuring/` reads its H, and
`files/` opens and saves it. `setting.py` and `views.py` serve the Surfaces page and the command.
"""

from lrdviz.surfaces.generators.base import Surface
from lrdviz.surfaces.generators.exact import Exact
from lrdviz.surfaces.generators.perlin import Perlin
from lrdviz.surfaces.generators.torus import SRA, DiamondSquare, Fourier
from lrdviz.surfaces.heights import HeightMap
from lrdviz.surfaces.measuring.estimate import roughness
from lrdviz.surfaces.measuring.result import Roughness

__all__ = [
    "SRA", "DiamondSquare", "Exact", "Fourier", "HeightMap", "Perlin", "Roughness", "Surface", "roughness",
]  # fmt: skip
