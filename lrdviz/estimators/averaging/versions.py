"""A series as it is and as normal scores.

Skew misleads the first, and skewed shocks under a linear filter the second. So both are read.
"""

from dataclasses import dataclass

from lrdviz.arrays import Array
from lrdviz.cache import lazy
from lrdviz.estimators.averaging.posterior import BandSpectrum, Posterior


@dataclass(frozen=True, eq=False)
class Version:
    rest: Array  # less the cycles, with NaN in the gaps
    spectrum: BandSpectrum
    completed: Array  # with one draw of what the gaps could have held

    @classmethod
    def of(cls, rest: Array) -> "Version":
        return cls(rest, *BandSpectrum.of(rest))

    @lazy
    def posterior(self) -> Posterior:
        return Posterior.of(self.spectrum)
