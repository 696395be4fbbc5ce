"""Whether a series has long memory: the probability of each H, read as "yes", "no" or "cannot tell"."""

from dataclasses import dataclass, replace

import numpy as np

from lrdviz.assessment.averaging.posterior import Posterior
from lrdviz.assessment.checks.diagnosis import PLAUSIBLE, Diagnosis
from lrdviz.assessment.scales import Doublings

# This is added to each end of the interval, since a real spectrum belongs to none of the families.
ALLOWANCE = 0.004
VAGUE = 0.3  # In an interval wider than this, a single H would mislead, so the summary gives none.
_CONVINCING_ODDS = 3  # "Yes" needs these odds against H being exactly ½, and "no" needs them in its favour.
_SECOND_PEAK = 1.2  # Shifts also fit a random walk under noise, whose peak lies above this H.


@dataclass(frozen=True)
class Verdict:
    """The answer "yes", "no" or "cannot tell", with the likeliest H and its 95% interval."""

    word: str
    hurst: float
    interval: tuple[float, float]

    @classmethod
    def of(cls, posterior: Posterior) -> "Verdict":
        """Read the verdict from the probability of each H."""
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

    @classmethod
    def on_series(cls, diagnosis: Diagnosis) -> "Verdict":
        """Give the verdict on a diagnosed series.

        The probability can have two peaks, one for a steady series and one for a path. The interval keeps
        both, but H is read from the peak that the diagnosis favours. Under shifts, that is the memory apart
        from the shifts, as in Hou and Perron's estimator.
        """
        posterior = diagnosis.posterior
        verdict, steady = cls.of(posterior), 1 - posterior.above(1)
        if diagnosis.level == "path" and verdict.hurst < 1 and steady < 1 - PLAUSIBLE:
            return replace(verdict, hurst=posterior.quantile((1 + steady) / 2))
        if not diagnosis.is_path and verdict.hurst > _SECOND_PEAK and diagnosis.may_have_shifts:
            return replace(verdict, hurst=posterior.quantile(steady / 2))
        return verdict

    @classmethod
    def with_doublings(cls, diagnosis: Diagnosis) -> tuple["Verdict", Doublings]:
        """Give the verdict together with H by scale.

        A "no" that H by scale contradicts is withheld, since it then rests only on the few slowest waves.
        """
        verdict, doublings = cls.on_series(diagnosis), Doublings.in_series(diagnosis)
        if verdict.word == "no" and verdict.interval[1] >= 0.5 and doublings.holds_a_strong_memory:
            verdict = replace(verdict, word="cannot tell")
        return verdict, doublings

    @property
    def is_vague(self) -> bool:
        return self.interval[1] - self.interval[0] > VAGUE
