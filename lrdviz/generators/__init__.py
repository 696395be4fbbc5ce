"""One Param model for each algorithm. A generator listed here appears everywhere."""

from lrdviz.generators.base import Generator
from lrdviz.generators.circulant import Circulant
from lrdviz.generators.hosking import Hosking
from lrdviz.generators.micropulses.model import Micropulses
from lrdviz.generators.onoff import OnOff
from lrdviz.generators.paxson import Paxson
from lrdviz.generators.perlin.model import Perlin
from lrdviz.generators.rmd.model import RMD
from lrdviz.generators.sra import SRA

GENERATORS: dict[str, type[Generator]] = {
    kind.__name__.lower(): kind for kind in (Circulant, RMD, SRA, Micropulses, Perlin, Paxson, OnOff, Hosking)
}


def generator_named(name: object) -> type[Generator]:
    if not isinstance(name, str) or name.strip().lower() not in GENERATORS:
        raise ValueError(f"There is no generator {name!r}. Choose from: {', '.join(GENERATORS)}.")
    return GENERATORS[name.strip().lower()]
