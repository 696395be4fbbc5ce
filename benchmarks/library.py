"""The library, in units of drawing as many standard normals."""

import io
import itertools
import sys
import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from timing import side_by_side, table

import lrdviz
from lrdviz.cache import CACHE
from lrdviz.studies.background import tune_for_small_jobs

SIZES = (2**16, 2**20)
RNG = np.random.default_rng(1)
MODELS = {
    "RMD(4, 3)": (lrdviz.RMD(m=4, n=3), 3),
    "SRA": (lrdviz.SRA(), 3.5),
    "Perlin, 12 octaves": (lrdviz.Perlin(octaves=12), 1.5),
    "Micropulses, ε = 0.1": (lrdviz.Micropulses(), 300),
}


def load_peers():
    sys.path.append(str(Path(__file__).parent / ".peers"))
    import whittlehurst
    from stochastic.processes.noise import FractionalGaussianNoise

    return FractionalGaussianNoise, whittlehurst.whittle


def against(work, baseline, rounds=21):
    times = side_by_side({"work": work, "baseline": baseline}, rounds)
    return times["work"] / times["baseline"]


def ratios(size):
    """For each row: its target, and the ratio reached."""
    noise, their_whittle = load_peers()
    fresh, trace = (
        (0.7 + 1e-4 * step for step in itertools.count()),
        lrdviz.Circulant(mean=0.4, variance=0.1).sample(size, 1),
    )
    ours, theirs = lrdviz.Circulant(), noise(hurst=0.8, rng=RNG)

    def unit():
        return RNG.standard_normal(size)

    yield (
        "Circulant, new H / stochastic",
        "0.7, 0.55",
        against(
            lambda: lrdviz.Circulant(hurst=next(fresh)).sample(size, RNG),
            lambda: noise(hurst=next(fresh), rng=RNG).sample(size),
        ),
    )
    yield (
        "Circulant, repeated H / stochastic",
        "0.7, 0.55",
        against(lambda: ours.sample(size, RNG), lambda: theirs.sample(size)),
    )
    yield (
        "its normals alone / stochastic",
        "",
        against(lambda: RNG.standard_normal(2 * size), lambda: theirs.sample(size)),
    )
    yield "Circulant, repeated H", "", against(lambda: ours.sample(size, RNG), unit)
    for name, (model, target) in MODELS.items():
        rounds = 3 if target > 10 else 21
        yield name, target, against(lambda model=model: model.sample(size, RNG), unit, rounds)
        if hasattr(model, "stream"):
            stream = model.stream(RNG)
            chunks = range(size // 2**16)
            yield (
                f"{name}: stream / sample",
                2,
                against(
                    lambda stream=stream, chunks=chunks: [stream.take(2**16).size for _ in chunks],
                    lambda model=model: model.sample(size, RNG),
                    rounds,
                ),
            )
    yield "shaper", 1, against(lambda: lrdviz.shape(trace), unit)
    yield "queue", 1, against(lambda: lrdviz.queue(trace), unit)
    yield (
        "Whittle / whittlehurst",
        0.1,
        against(lambda: lrdviz.estimate(trace, "whittle"), lambda: their_whittle(trace, K=2), 7),
    )
    yield "all seven estimators", 40, against(lambda: lrdviz.estimate_all(trace), unit, 7)


def peak_memory(work):
    CACHE.clear()
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def growth():
    short, long = 10**5, 10**6
    traces = {size: lrdviz.Circulant().sample(size, 1) for size in (short, long)}
    works = {
        name: (lambda size, kind=kind: kind().sample(size, RNG))
        for name, kind in lrdviz.generators.GENERATORS.items()
        if name != "hosking"
    }
    works["all seven estimators"] = lambda size: lrdviz.estimate_all(traces[size])
    works |= {
        "assess": lambda size: lrdviz.assess(traces[size]),
        "rolling": lambda size: lrdviz.rolling(traces[size], window=1024),
        "twin": lambda size: lrdviz.twin(traces[size]).sample(size, 1),
        "chance": lambda size: lrdviz.chance(lrdviz.Circulant(), size),
        "packets": lambda size: lrdviz.packets(np.exp(traces[size]) * 1000).write(io.BytesIO(), "ns2"),
    }
    rows = []
    for name, work in works.items():
        time = against(
            lambda work=work: work(long),
            lambda work=work: work(short),
            3 if name in ("micropulses", "twin") else 9,
        )
        memory = peak_memory(lambda work=work: work(long)) / peak_memory(lambda work=work: work(short))
        rows.append([name, f"{time:.1f}", f"{memory:.1f}"])
    table(["10^6 samples over 10^5", "time (≤ 15)", "memory (≤ 11)"], rows)


def memory():
    def streamed(model, size):
        stream = model.stream(1)
        return sum(stream.take(10**5).size for _ in range(size // 10**5))

    rows = []
    for model in (lrdviz.Perlin(octaves=12), lrdviz.RMD()):
        short, long = (peak_memory(partial(streamed, model, size)) for size in (10**7, 10**8))
        rows.append([f"{type(model).__name__} stream: 10^8 samples over 10^7", "1.1", f"{long / short:.2f}"])
    few, many = (
        peak_memory(lambda epsilon=epsilon: lrdviz.Micropulses(epsilon=epsilon).sample(2**16, 1))
        for epsilon in (0.1, 0.1 / 10**0.5)
    )
    rows.append(["Micropulses: ten times the pulses", "about 1", f"{many / few:.2f}"])
    table(["peak memory", "target", "ratio"], rows)


def reading():
    values = lrdviz.Circulant(mean=500, variance=1e4).sample(10**6, 1)
    tables = {
        "one column": {"value": values},
        "row number and whole numbers": {"index": np.arange(values.size), "value": values.astype(int)},
        "timestamps and values": {
            "time": pd.date_range("2024", periods=values.size, freq="s"),
            "value": values.round(3),
        },
    }
    with tempfile.TemporaryDirectory() as folder:
        path, rows = Path(folder, "trace.csv"), []
        for name, columns in tables.items():
            pd.DataFrame(columns).to_csv(path, index=False)
            rows.append(
                [name, f"{against(lambda: lrdviz.read_trace(path), lambda: pd.read_csv(path), 5):.2f}"]
            )
    table(["CSV of 10^6 rows", "read_trace / pandas.read_csv (≤ 3)"], rows)


def speed():
    """Until a process has freed one large array, glibc maps each new one afresh. That
    slows the peers most."""
    trace, (_, their_whittle) = lrdviz.Circulant().sample(2**16, 1), load_peers()
    fresh = against(lambda: lrdviz.estimate(trace, "whittle"), lambda: their_whittle(trace, K=2), 7)
    tune_for_small_jobs()
    columns = [list(ratios(size)) for size in SIZES]
    rows = [
        [name, target, f"{small:.2f}", f"{large:.2f}"]
        for (name, target, small), (_, _, large) in zip(*columns, strict=True)
    ]
    rows.append(["Whittle / whittlehurst, in a fresh process", 0.1, f"{fresh:.2f}", ""])
    table(["work", "target", "2^16", "2^20"], rows)


def batches():
    count, size, rows = 4096, 256, []
    for name, kind in lrdviz.generators.GENERATORS.items():
        if name not in ("micropulses", "hosking"):  # too slow, and too short
            times = side_by_side(
                {
                    "batch": partial(kind().sample, size, RNG, count=count),
                    "normals": partial(RNG.standard_normal, count * size),
                    "long": partial(kind().sample, count * size, RNG),
                },
                7,
            )
            rows.append([name, *(f"{times['batch'] / times[other]:.1f}" for other in ("normals", "long"))])
    table(
        ["4,096 traces of 256", "over the normals (≤ 5 for the first three)", "over one long trace (≤ 3)"],
        rows,
    )


def sources():
    models = {
        "RMD": lrdviz.RMD(),
        "Perlin": lrdviz.Perlin(),
    }

    def opened(model, sources):
        stream = model.stream(1, sources=sources)
        stream.take(64)
        return stream

    rows = [
        [
            name,
            f"{against(partial(opened, model, 1000), partial(opened, model, None), 9):.1f}",
            f"{opened(model, 1000).nbytes / 10**6:.1f}",
        ]
        for name, model in models.items()
    ]
    table(["1,000 sources", "opening and a first take, over one stream's (≤ 10)", "kB each (≤ 20)"], rows)


def main():
    for part in (speed, batches, sources, reading, growth, memory):
        part()
