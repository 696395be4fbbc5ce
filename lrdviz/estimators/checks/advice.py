"""The one next step. A remedy is advised only after it has been tried on the data, and has helped."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from lrdviz.estimators.checks.diagnostics import Diagnosis
from lrdviz.estimators.checks.fgn_fit import FgnFit
from lrdviz.estimators.remedies import REMEDIES, name_of, treated
from lrdviz.estimators.series import Series
from lrdviz.traces.trace import Trace

MOST_STEPS = 3  # past these, the H would be more the remedies' than the data's
_REPEATABLE = ("differences", "cumulative_sum")  # any other that is needed again is going in a circle
_WIDER = ("wider_bins", "wider_bins=100", "wider_bins=1000")
_LOWEST_OF_STEPS = 0.1  # steps with a lower H show nothing but that they undo each other
_SAME_FIT = 0.01  # in H
_FEWEST_BINS = 256
_CLEARLY_LIKELIER = 3  # in log likelihood
# An earlier remedy often mends the later findings too, as logs do the outliers of a skewed series.
_ORDER = ("path", "shift", "differenced", "empty", "skew", "outliers", "cycle")

Test = Callable[[Diagnosis], bool]


@dataclass(frozen=True, eq=False)
class NextStep:
    finding: str  # the name of what it mends
    remedy: str
    after: Diagnosis

    @property
    def title(self) -> str:
        """Such as "Take log returns"."""
        return REMEDIES[name_of(self.remedy)].title


def _steps_grow_with_the_level(trace: Trace) -> bool:
    """Whether Gaussian steps are likelier for the logs than for the values."""
    if trace.values.min() <= 0:
        return False
    logs = np.log(trace.values)
    plain, relative = np.diff(trace.values).std(), np.diff(logs).std() * np.exp(logs.mean())
    return bool(plain > relative * np.exp(_CLEARLY_LIKELIER / logs.size))


def _shows_steps(after: Diagnosis) -> bool:
    return after.level != "differenced" and after.posterior.quantile(0.5) > _LOWEST_OF_STEPS


def _ranks_lose_memory(diagnosis: Diagnosis) -> bool:
    """A bent Gaussian reads too low. If its ranks read lower still, the memory lies in the large values."""
    if diagnosis.rest.fit.whittle.hurst < FgnFit(diagnosis.rest.series).whittle.hurst - _SAME_FIT:
        return True
    readings = diagnosis.readings_apart
    return readings is not None and readings[1] < readings[0]


def _trials(name: str, before: Diagnosis) -> Iterator[tuple[str, Test]]:
    """The remedies for a finding, each with what must hold after it."""
    # The steps of a path under noise only undo each other, and summing those would lead back here.
    if name == "path" and before.posterior.quantile(0.5) > 1 + _LOWEST_OF_STEPS / 2:
        steps = "log_returns" if _steps_grow_with_the_level(before.trace) else "differences"
        yield steps, _shows_steps
    if name == "differenced":
        yield "cumulative_sum", lambda after: not after.is_path
    if name == "shift":
        yield before.shift.remedy, lambda after: after.level == "steady"
    if name == "cycle" and not before.only_repeats:
        given = f"={max(before.periods):.12g}" if before.periods else ""
        yield f"remove_cycle{given}", lambda after: not after.cycles.named
    if name == "empty":
        for wider in _WIDER:
            yield wider, lambda after: not after.is_empty and after.series.size >= _FEWEST_BINS
    if name == "outliers":
        yield "cap_outliers", lambda after: not after.rest.outliers.size
    if name == "skew" and not _ranks_lose_memory(before):
        for straighten in ("log", "normal_scores"):
            yield straighten, lambda after: not after.rest.skew
    if name == "gaps":
        yield "close_gaps", lambda after: True


def _after(name: str, remedy: str, before: Diagnosis) -> Diagnosis:
    if remedy == "remove_cycle":  # the diagnosis has already done that
        return Diagnosis(Series(replace(before.trace, values=before.rest.whole.raw)))
    periods = [] if name == "empty" else before.periods  # wider bins would need other periods
    return Diagnosis(Series(treated(before.series.trace, remedy)), periods)


def _tried(name: str, diagnosis: Diagnosis) -> NextStep | None:
    for remedy, helps in _trials(name, diagnosis):
        if name_of(remedy) in diagnosis.trace.remedies and remedy not in _REPEATABLE:
            continue
        try:
            after = _after(name, remedy, diagnosis)
        except ValueError:  # such as logs of zero
            continue
        if helps(after):
            return NextStep(name, remedy, after)
    return None


def next_step(diagnosis: Diagnosis) -> NextStep | None:
    """For the first finding that a remedy mends."""
    trace = diagnosis.series.trace
    if len(trace.remedies) >= MOST_STEPS:
        return None
    names = ["gaps"] if trace._too_many_gaps else [name for name in _ORDER if name in diagnosis.findings]
    return next(filter(None, (_tried(name, diagnosis) for name in names)), None)
