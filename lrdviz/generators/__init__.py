"""The generators: one Param model for each algorithm, which knows its own exact theory.

Read `base.py` first, for `Generator` and the hooks that a subclass writes. `sra.py` is the shortest of the
five papers' algorithms. The others are `circulant.py`, `rmd/`, `micropulses/` and `perlin/`, and `reviewed/`
has the seven methods that those papers compare against. `twin.py` is the generator that is fitted to data,
and `own/` serves the generators that users write.

`stream.py` serves endless traces, `registry.py` knows generators by name, and `model.py` and `declaration.py`
handle their parameters. A generator that is listed at the end of this file appears everywhere.
"""

from lrdviz.generators.base import Generator
from lrdviz.generators.circulant import Circulant
from lrdviz.generators.micropulses.model import Micropulses
from lrdviz.generators.perlin.model import Perlin
from lrdviz.generators.registry import BUILT_IN, GENERATORS, generator_named, register
from lrdviz.generators.reviewed.ar_sum import ARSum
from lrdviz.generators.reviewed.hosking import Hosking
from lrdviz.generators.reviewed.mg_infinity import MGInfinity
from lrdviz.generators.reviewed.onoff import OnOff
from lrdviz.generators.reviewed.paxson import Paxson
from lrdviz.generators.reviewed.wavelet import Wavelet
from lrdviz.generators.reviewed.weierstrass import Weierstrass
from lrdviz.generators.rmd.model import RMD
from lrdviz.generators.sra import SRA

__all__ = [
    "GENERATORS",
    "RMD",
    "SRA",
    "ARSum",
    "Circulant",
    "Generator",
    "Hosking",
    "MGInfinity",
    "Micropulses",
    "OnOff",
    "Paxson",
    "Perlin",
    "Wavelet",
    "Weierstrass",
    "generator_named",
    "register",
]

PAPERS = (Circulant, RMD, SRA, Micropulses, Perlin)
for _kind in (*PAPERS, Paxson, OnOff, Hosking, Wavelet, Weierstrass, ARSum, MGInfinity):
    register(_kind)
    BUILT_IN.add(_kind)
