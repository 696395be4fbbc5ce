"""Whether the level of a series is steady, wanders, jumps, or is pinned by one difference too many."""

from collections.abc import Callable
from typing import Literal

from lrdviz.estimators.averaging.posterior import Posterior, neighbour_correlation
from lrdviz.estimators.checks import shifts
from lrdviz.estimators.checks.fgn_fit import ROUGH, FgnFit
from lrdviz.estimators.checks.tails import SMOOTH

Level = Literal["steady", "path", "maybe path", "shift", "differenced", "edge"]

# How much of the posterior a cause holds
_NEARLY_SURE = 0.8
_LIKELY = 0.5
_POSSIBLE = 0.2
_NOT_RULED_OUT = 0.1
_RULED_OUT = 0.03
_FBM_OVER_FGN = 8  # the odds at which a short, rough path stops passing for fGn

# How neighbouring values correlate
_PATH_LIKE = 0.5  # less, and the trace looks like noise whatever its slowest swells do
_TOO_SMOOTH_FOR_A_STEP = 0.7  # a step under independent noise gives more only if it is over 3σ

_PINNED = 0.12  # leakage from the ends makes an H below 0 read a little above it
_NEAR_PINK = 0.9  # 1/f noise fits fGn of this H, or more
_MAY_WANDER = ((2048, 0.75), (2**15, 0.9))  # up to these lengths, fGn above these H can fit a rough path


def level_of(fit: FgnFit, assess: Callable[[], Posterior]) -> Level:
    """Quick tests, each at about 1% on clean fGn, decide whether to ask the competing models."""
    series = fit.series
    neighbours = neighbour_correlation(series.values)
    if neighbours > SMOOTH and not shifts.is_one_shift(series) and assess().above(1) > _NEARLY_SURE:
        return "path"
    hurst = fit.whittle.hurst
    statistic, critical = shifts.qu_statistic(series, fit.power_law.hurst)
    qu_rejects = statistic > critical and fit.power_law.hurst > ROUGH
    stands_out = shifts.stands_out(fit)
    may_wander = any(series.size <= longest and hurst > lowest for longest, lowest in _MAY_WANDER)
    if not (fit.misfits or qu_rejects or stands_out or may_wander):
        return "steady"

    if (stands_out or neighbours > SMOOTH) and shifts.is_one_shift(series):
        return "shift"
    posterior = assess()
    jumps, wanders, fgn = posterior.share("shifts"), posterior.above(1), posterior.share("fgn")
    looks_like_a_step = stands_out and neighbours < _TOO_SMOOTH_FOR_A_STEP
    if wanders > _NEARLY_SURE and jumps < (_RULED_OUT if looks_like_a_step else _NOT_RULED_OUT):
        return "path"
    like_fbm = wanders > _POSSIBLE and posterior.share("fbm") > _FBM_OVER_FGN * fgn and not looks_like_a_step
    steep = wanders > _LIKELY and (neighbours > SMOOTH or max(jumps, fgn) < _RULED_OUT)
    if neighbours > _PATH_LIKE and (like_fbm or steep):
        return "maybe path"
    if fit.misfits and hurst < _PINNED and fit.power_law.hurst < ROUGH:
        return "differenced"
    unsteady = jumps + wanders
    if stands_out and (unsteady > _NOT_RULED_OUT or not fit.misfits):
        return "shift"
    if unsteady > _LIKELY and qu_rejects:
        return "shift"
    if hurst > _NEAR_PINK and wanders > _NOT_RULED_OUT and fgn < _RULED_OUT and not fit.misfits:
        return "edge"
    return "steady"
