"""How far a generator's samples stray from its theory by chance.

`gaussian.py` works the bands out from the autocovariance. `simulated.py` draws many traces, for any other
generator.
"""

from lrdviz.arrays import as_count
from lrdviz.estimators.series import SHORTEST
from lrdviz.exploration.chance import gaussian, simulated
from lrdviz.exploration.curves import Chance
from lrdviz.exploration.measured.stages import checked_theory
from lrdviz.exploration.trace_analysis import Theory
from lrdviz.generators import Generator
from lrdviz.messages import quoted


def chance(model: Generator, size: int, *, stretch: tuple[int, int] | None = None) -> Chance:
    """Where 90% of the model's samples lie, at each point of the explorer's three curves.

    Parameters
    ----------
    model : Generator
        Gaussian ones take milliseconds. Others are simulated, in seconds.
    size : int
        The length of a trace.
    stretch : (int, int), optional
        The first and the last sample, for the bands of that part of the trace.

    Returns
    -------
    Chance
        A band for `variance_time`, `periodogram` and `acf`, each with `x`, `low` and `high`. Its
        `measure(x)` gives one trace's curves, to set against them.

    Examples
    --------
    >>> import lrdviz
    >>> band = chance(lrdviz.Circulant(hurst=0.5), 4096).variance_time
    >>> int(band.x[0]), float(band.low[0].round(2)), float(band.high[0].round(2))
    (1, 0.96, 1.04)
    """
    if not isinstance(model, Generator):
        raise ValueError(f"chance takes a generator, not {quoted(model)}. For data, pass lrdviz.twin(x).")
    theory, _ = checked_theory(model.replace(), model._checked_size(as_count(size, "size", SHORTEST)))
    if stretch is not None:
        first, last = (as_count(end, "Each end of the stretch", least=0) for end in stretch)
        if not first + SHORTEST <= last <= theory.size:
            raise ValueError(
                f"A stretch lies within the trace, and has at least {SHORTEST} samples: not {stretch}."
            )
        theory = theory if last - first == theory.size else theory.stretch(first, last)
    return bands_of(theory)


def bands_of(theory: Theory) -> Chance:
    """Work a theory's bands out, or else simulate them."""
    if gaussian.applies(theory):
        return gaussian.bands(theory)
    return simulated.bands(theory, [simulated.run(batch) for batch in simulated.plan(theory, None)])
