"""See, generate and measure long-range dependence."""

from lrdviz.estimators import Estimate, estimate, estimate_all
from lrdviz.estimators.normality import normality
from lrdviz.generators import RMD, SRA, Circulant, Generator, Hosking, Micropulses, OnOff, Paxson, Perlin
from lrdviz.traffic.queueing import queue
from lrdviz.traffic.shaping import Shaper, shape

__version__ = "0.1.0"
