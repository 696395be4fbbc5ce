"""See, generate and measure long-range dependence."""

import importlib
from typing import TYPE_CHECKING, Any

from lrdviz.assessment.answer import Assessment, assess
from lrdviz.assessment.checks.tails import normality
from lrdviz.assessment.estimation import estimate, estimate_all
from lrdviz.assessment.many import assess_each
from lrdviz.assessment.remedies import remedy
from lrdviz.assessment.rolling import rolling
from lrdviz.assessment.twin.fitting import twin
from lrdviz.estimators import Estimate
from lrdviz.exploration.chance import chance
from lrdviz.generators import (
    RMD,
    SRA,
    ARSum,
    Circulant,
    Generator,
    Hosking,
    MGInfinity,
    Micropulses,
    OnOff,
    Paxson,
    Perlin,
    Wavelet,
    Weierstrass,
    register,
)
from lrdviz.generators.own.function import from_function
from lrdviz.traces.trace import Trace
from lrdviz.traffic.queueing import queue
from lrdviz.traffic.shaping import Shaper, shape
from lrdviz.traffic.sizing import size_buffer, size_capacity
from lrdviz.tuning import tune

if TYPE_CHECKING:
    from lrdviz.dashboard.notebook import show
    from lrdviz.io.reading import read_trace
    from lrdviz.settings import Settings
    from lrdviz.settings.twin_file import load_twin, save_twin
    from lrdviz.studies.monte_carlo import study, summarise
    from lrdviz.studies.scoreboard import scoreboard
    from lrdviz.surfaces.files.reading import read_heights
    from lrdviz.surfaces.files.writing import save_heights
    from lrdviz.traffic.packets import packets

__version__ = "0.3.0"
__all__ = [
    "RMD", "SRA", "ARSum", "Assessment", "Circulant", "Estimate", "Generator", "Hosking", "MGInfinity",
    "Micropulses", "OnOff", "Paxson", "Perlin", "Settings", "Shaper", "Trace", "Wavelet", "Weierstrass",
    "assess", "assess_each", "chance", "estimate", "estimate_all", "from_function", "load_twin", "normality",
    "packets", "queue", "read_heights", "read_trace", "register", "remedy", "rolling", "save_heights",
    "save_twin", "scoreboard", "shape", "show", "size_buffer", "size_capacity", "study", "summarise", "tune",
    "twin",
]  # fmt: skip

# Loaded on first use, since most of them bring in pandas or Panel.
_ON_DEMAND = {
    "show": "dashboard.notebook",
    "Settings": "settings",
    "load_twin": "settings.twin_file",
    "save_twin": "settings.twin_file",
    "packets": "traffic.packets",
    "scoreboard": "studies.scoreboard",
    "read_heights": "surfaces.files.reading",
    "save_heights": "surfaces.files.writing",
    "read_trace": "io.reading",
    "study": "studies.monte_carlo",
    "summarise": "studies.monte_carlo",
}
_PACKAGES = ("dashboard", "plots", "surfaces")


def __dir__() -> list[str]:
    return sorted({*__all__, *_PACKAGES, "__version__"})


def __getattr__(name: str) -> Any:
    if name in _ON_DEMAND:
        return getattr(importlib.import_module(f"lrdviz.{_ON_DEMAND[name]}"), name)
    if name in _PACKAGES:
        return importlib.import_module(f"lrdviz.{name}")
    raise AttributeError(f"module 'lrdviz' has no attribute {name!r}")
