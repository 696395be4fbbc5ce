"""One Param model for each algorithm. A generator listed here appears everywhere."""

from lrdviz.generators.base import Generator
from lrdviz.generators.circulant import Circulant
from lrdviz.generators.hosking import Hosking
from lrdviz.generators.micropulses.model import Micropulses
from lrdviz.generators.onoff import OnOff
from lrdviz.generators.paxson import Paxson
from lrdviz.generators.perlin.model import Perlin
from lrdviz.generators.registry import GENERATORS, generator_named, register
from lrdviz.generators.rmd.model import RMD
from lrdviz.generators.sra import SRA

__all__ = [
    "GENERATORS",
    "RMD",
    "SRA",
    "Circulant",
    "Generator",
    "Hosking",
    "Micropulses",
    "OnOff",
    "Paxson",
    "Perlin",
    "generator_named",
    "register",
]

for _kind in (Circulant, RMD, SRA, Micropulses, Perlin, Paxson, OnOff, Hosking):
    register(_kind)
