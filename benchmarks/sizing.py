"""Sized buffers, followed on fresh traffic through the tests' own queue; what sizing costs; and streams."""

import tracemalloc
from functools import partial

import numpy as np
import textbook
from timing import side_by_side, table

import lrdviz
from lrdviz.studies.contenders import contenders

SIZE, FRESH, REPLICATES = 4096, 60_000, 60
HURSTS, UTILISATION = (0.6, 0.7, 0.8, 0.9), 0.7
MOMENTS = {"mean": 1, "variance": 0.25}
MODELS = {
    "Circulant": lambda hurst: lrdviz.Circulant(hurst=hurst, **MOMENTS),
    "Circulant, lognormal": lambda hurst: lrdviz.Circulant(hurst=hurst, marginal="lognormal", **MOMENTS),
    "RMD": lambda hurst: lrdviz.RMD(hurst=hurst, **MOMENTS),
    "Perlin, matched": lambda hurst: lrdviz.Perlin.matched(hurst, 20, **MOMENTS),
}


def followed(model, first_seed):
    """Of many sizings: how often fresh traffic passes each, whether it covers, and its loss's ratio."""
    seeds = range(first_seed, first_seed + REPLICATES)
    sized = [lrdviz.size_buffer(model, SIZE, UTILISATION, rng=seed) for seed in seeds]
    levels = np.array([(each.buffer, *each.interval) for each in sized])
    rng, capacity = np.random.default_rng(0), model.mean / UTILISATION
    passed, loss, pieces = np.zeros(levels.shape), 0.0, FRESH // 2000
    for _ in range(pieces):
        rows = model.sample(SIZE, rng, count=2000)
        waiting = textbook.backlogs(rows, capacity)
        busy = np.sort(waiting[waiting > levels.min()])
        passed += (busy.size - np.searchsorted(busy, levels, side="right")) / rows.size / pieces
        loss += textbook.lost(rows, capacity, np.median(levels[:, 0])) / pieces
    covers = (passed[:, 1] >= 0.01) & (passed[:, 2] <= 0.01)
    return passed[:, 0], covers, [each.loss / loss for each in sized], [each.traces for each in sized]


def accuracy_row(name, first_seed):
    results = [followed(MODELS[name](hurst), first_seed + 100 * place) for place, hurst in enumerate(HURSTS)]
    passed, covers, losses, traces = np.array(results).swapaxes(0, 1)
    return [
        name,
        f"{passed.min():.2%} to {passed.max():.2%}",
        f"{covers.mean():.0%}; {covers.mean(axis=1).min():.0%}",
        "{:.2f} to {:.2f}".format(*np.quantile(losses, [0.025, 0.975])),
        f"{traces.min():,.0f} to {traces.max():,.0f}",
    ]


def peak_megabytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{peak / 1e6:.0f}"


def cost_row(name):
    model, size, traces = MODELS[name](0.8), 2**16, 512
    buffer = partial(lrdviz.size_buffer, model, size, UTILISATION)
    times = side_by_side(
        {
            "drawing": lambda: [model.sample(size, seed, count=32)[0, 0] for seed in range(traces // 32)],
            "buffer": partial(buffer, traces=traces),
            "capacity": partial(lrdviz.size_capacity, model, size, 20, traces=traces),
        },
        rounds=5,
    )
    ratios = (f"{times[each] / times['drawing']:.2f}" for each in ("buffer", "capacity"))
    return [name, *ratios, *(peak_megabytes(partial(buffer, traces=count)) for count in (512, 4096))]


def stream_row(hurst):
    """The geometric mean of the 99% backlog at 0.1 σ above the model's mean, and above the trace's own."""

    def typical(draw):
        rng = np.random.default_rng(1)
        traces = (draw(rng) for _ in range(1500))
        levels = [
            [np.quantile(textbook.backlogs(x, mean + 0.1), 0.99) for mean in (0, x.mean())] for x in traces
        ]
        return np.exp(np.log(levels).mean(axis=0))

    models, size = contenders(hurst, SIZE), 2**18
    exact = typical(partial(models["Circulant"].sample, size))
    streams = (
        typical(lambda rng, name=name: models[name].stream(rng).take(size))
        for name in ("Perlin, matched", "RMD(4, 3)")
    )
    return [hurst, *("{:.2f}; {:.2f}".format(*own / exact) for own in streams)]


def main():
    header = ["model", "passed (0.6% to 1.5%)", "covers (≥ 90%); at the worst H", "loss / fresh", "traces"]
    table(header, [accuracy_row(name, 1000 * place) for place, name in enumerate(MODELS, 1)])
    header = ["model", "buffer / drawing (≤ 2)", "capacity / drawing", "MB, 512 traces", "MB, 4,096"]
    table(header, [cost_row(name) for name in MODELS])
    table(["H", "Perlin, matched (0.85 to 1.15)", "RMD(4, 3)"], [stream_row(hurst) for hurst in HURSTS])
