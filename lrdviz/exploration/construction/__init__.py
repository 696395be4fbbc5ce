"""Each paper's algorithm at work on a short trace, step by step. The last step is what `sample` returns.

`steps.py` defines a step. Each other module makes the steps of one algorithm, or of two.
"""

from collections.abc import Callable
from typing import Any

from lrdviz.exploration.construction import circulant, micropulses, midpoint, perlin
from lrdviz.exploration.construction.steps import Step
from lrdviz.generators import RMD, SRA, Circulant, Generator, Micropulses, Perlin

SIZES = (16, 32, 64, 128)
_BUILDERS: dict[type | None, Callable[[Any, int, int, float], list[Step]]] = {
    Circulant: circulant.steps,
    RMD: midpoint.rmd_steps,
    SRA: midpoint.sra_steps,
    Micropulses: micropulses.steps,
    Perlin: perlin.steps,
}


def has_construction(model: Generator) -> bool:
    return model.drawn_by in _BUILDERS


def construction(model: Generator, size: int, seed: int, focus: float = 0.5) -> list[Step]:
    """List the steps.

    `focus` is the share of the way along the trace at which a step points out its detail.
    """
    model.check()
    return _BUILDERS[model.drawn_by](model, size, seed, focus)
