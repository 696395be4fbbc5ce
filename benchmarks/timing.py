"""Side-by-side timing, and Markdown tables."""

import time

import numpy as np


def side_by_side(works, rounds=15):
    """The median seconds of each named piece of work. They take turns, so they share the machine's moods."""
    times = {name: [] for name in works}
    for _ in range(rounds + 1):
        for name, work in works.items():
            start = time.perf_counter()
            work()
            times[name].append(time.perf_counter() - start)
    return {name: float(np.median(values[1:])) for name, values in times.items()}


def table(header, rows):
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)
