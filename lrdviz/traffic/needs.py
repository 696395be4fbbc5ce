"""What each sample asks of a server: the buffer at a given capacity, or the capacity at a given buffer.

Either way the queue stands above the buffer at just those samples whose need is above the answer. So both
answers are quantiles of the needs.
"""

from dataclasses import dataclass

import numpy as np

from lrdviz.arrays import Array
from lrdviz.compiled import compiled


@compiled
def _waiting(rows: Array, capacity: float, needs: Array) -> None:
    """Run Lindley's recursion. Each need is the backlog, or minus the service that goes unused."""
    for row in range(len(rows)):
        need = 0.0
        for t in range(rows.shape[1]):
            need = max(need, 0.0) + (rows[row, t] - capacity)
            needs[row, t] = need


@compiled
def _steepest(rows: Array, buffer: float, delay: float, needs: Array) -> None:
    """The largest (arrivals since s − buffer) / (t − s + delay), over all earlier times s.

    That is the slope of a tangent to the lower convex hull of the running sum, so only the hull is kept.
    """
    times, sums = np.empty(rows.shape[1]), np.empty(rows.shape[1])
    for row in range(len(rows)):
        mean = rows[row].mean()  # taken out, so that the sums round less
        total = 0.0
        top = -1
        best = 0
        for t in range(rows.shape[1]):
            while top > 0 and (total - sums[top]) * (times[top] - times[top - 1]) <= (
                sums[top] - sums[top - 1]
            ) * (t - times[top]):
                top -= 1
            top += 1
            times[top], sums[top] = t, total
            total += rows[row, t] - mean
            height = total - buffer - mean * delay
            end = t + 1 + delay
            best = min(best, top)  # the tangent seldom moves far, so the search starts where it last was
            slope = (height - sums[best]) / (end - times[best])
            while best < top and height - sums[best + 1] > slope * (end - times[best + 1]):
                best += 1
                slope = (height - sums[best]) / (end - times[best])
            while best > 0 and height - sums[best - 1] > slope * (end - times[best - 1]):
                best -= 1
                slope = (height - sums[best]) / (end - times[best])
            needs[row, t] = mean + slope


@compiled
def spilled(backlogs: Array, buffer: float) -> float:
    """Sum what a finite buffer drops, from the unlimited queue's backlog in each row."""
    lost = 0.0
    for row in range(len(backlogs)):
        shorter = 0.0  # how much less the finite queue holds
        for backlog in backlogs[row]:
            if backlog - buffer > shorter:
                lost += backlog - buffer - shorter
                shorter = backlog - buffer
            elif shorter > 0 and backlog < shorter:  # it is empty, while the unlimited one drains on
                shorter = max(backlog, 0.0)
    return lost


def answer_from(needs: Array, probability: float) -> float:
    """Give the least buffer or capacity that falls short of these needs for at most this share
    of the time.
    """
    return max(float(np.quantile(needs, 1 - probability, method="inverted_cdf")), 0.0)


@dataclass(frozen=True)
class GivenCapacity:
    """The capacity is known, and the buffer is sought. A sample's need is the backlog."""

    capacity: float  # served in each sample

    def needs(self, rows: Array) -> Array:
        needs = np.empty(rows.shape)
        _waiting(rows, self.capacity, needs)
        return needs

    def span(self, mean: float, deviation: float) -> tuple[float, float]:
        """Give the origin and the unit of a grid for the needs.

        At least half of the samples pass that origin.
        """
        return mean - self.capacity - 2 * deviation, deviation

    def server(self, need: float) -> tuple[float, float]:
        """Give the capacity and the buffer that meet this need."""
        return self.capacity, max(need, 0.0)


@dataclass(frozen=True)
class GivenBuffer:
    """The buffer is known, and the capacity is sought.

    A sample's need is the rate that keeps it within the buffer.
    """

    buffer: float
    delay: float  # in samples: the buffer also holds what is served in that time

    def needs(self, rows: Array) -> Array:
        needs = np.empty(rows.shape)
        _steepest(rows, self.buffer, self.delay, needs)
        return needs

    def span(self, mean: float, deviation: float) -> tuple[float, float]:
        """Give the origin and the unit of a grid for the needs. No capacity below the mean makes sense."""
        return mean, deviation / 2**16

    def server(self, need: float) -> tuple[float, float]:
        return need, self.buffer + self.delay * need


Given = GivenCapacity | GivenBuffer
