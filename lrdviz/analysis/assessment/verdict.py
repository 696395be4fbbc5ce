"""From the posterior of H to yes, no or cannot tell."""

from dataclasses import dataclass

import numpy as np

from lrdviz.estimators.averaging.posterior import Posterior

ALLOWANCE = 0.004  # added to each end of the interval, for spectra that no family holds
VAGUE = 0.3  # within an interval of H this wide, no one value means much
_CONVINCING_ODDS = 3


@dataclass(frozen=True)
class Judgement:
    word: str
    hurst: float
    interval: tuple[float, float]

    @classmethod
    def of(cls, posterior: Posterior) -> "Judgement":
        low, hurst, high = map(posterior.quantile, (0.025, 0.5, 0.975))
        odds = posterior.odds_of_memory
        top = min(high + ALLOWANCE, 2.0)
        if odds > _CONVINCING_ODDS and low > 0.5:
            return cls("yes", hurst, (max(low - ALLOWANCE, (low + 0.5) / 2), top))
        # Exactly ½ is a real possibility, which a smooth prior gives no weight of its own.
        interval = float(np.clip(low - ALLOWANCE, 0, 0.5)), top
        # A second peak, where the level wanders, keeps the question open however tall the first is.
        if (odds < 1 / _CONVINCING_ODDS and high < 1) or high < 0.5:
            return cls("no", hurst, interval)
        return cls("cannot tell", hurst, interval)

    @property
    def is_vague(self) -> bool:
        return self.interval[1] - self.interval[0] > VAGUE
