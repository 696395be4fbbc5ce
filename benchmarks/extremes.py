"""Both ends of every control on every page, at the longest length, under a memory cap."""

import io
import itertools
import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from urllib.parse import urlencode

import numpy as np
import param
from timing import table

from lrdviz.dashboard import Explorer
from lrdviz.dashboard.board.downloads import PACKET_FORMATS
from lrdviz.generators import GENERATORS, Circulant
from lrdviz.settings.values import to_text

CAP = 4 * 2**30  # of address space
LONGEST = {"size": 2**22}
NEEDS = (("1 ns", "1 d"), ("1 ns", "365 d"), ("1 s", "2 s"), ("1 d", "1 s"))
TYPED = {
    "period": ("2", "1e300", "0"),
    "rolling_window": ("128", "8192", "1e300"),
    "remedies": ("differences," * 200 + "log", "wider_bins=1e300", "detrend,normal_scores,abs"),
}


def ends(owner, name):
    parameter = owner.param[name]
    if isinstance(parameter, param.ListSelector):
        return [list(parameter.objects), []]
    if isinstance(parameter, param.Selector):
        return list(parameter.objects)
    if isinstance(parameter, param.Range):
        low, high = parameter.bounds
        return [(low, low + 1), (low, high), (high - 1, high)]
    if isinstance(parameter, param.Boolean):
        return [False, True]
    return list(getattr(parameter, "bounds", None) or [])


def links(state):
    for name, kind in GENERATORS.items():
        numbers = [
            each for each in kind()._active_parameters()[:-2] if isinstance(kind.param[each], param.Number)
        ]
        numbers = [each for each in numbers if each != "matched_hurst"]
        longest = {"generator": name, "size": min(LONGEST["size"], kind.max_size)}
        for corner in itertools.product(*(ends(kind, each) for each in numbers)):
            for size in (64, longest["size"]):
                yield {
                    **longest,
                    **dict(zip(numbers, corner, strict=True)),
                    "size": size,
                    "explore.matrix_size": 256,
                }
        for each in kind._parameter_names():
            yield from ({"generator": name, each: value} for value in ends(kind, each))
    for family, each in (("kinked", "kink"), ("kinked", "coarse_hurst"), ("asymptotic", "short_memory")):
        yield from (
            {"covariance": family, each: value, **LONGEST} for value in ends(GENERATORS["circulant"], each)
        )
    for law in (
        "gamma(0.001)",
        "t(2.01)",
        "beta(10000,0.001)",
        "poisson(10000)",
        "geom(0.001)",
        "nbinom(10000,0.001)",
        "lognorm(30)",
        "t(5)",
        "beta(2,5)",
    ):
        yield {"marginal": "scipy", "distribution": law, **LONGEST}
    # The costliest settings that the limits still allow
    yield from (
        {"generator": "micropulses", "epsilon": epsilon, "size": size}
        for epsilon, size in ((0.092, 2**22), (0.0053, 13_000))
    )
    yield {"generator": "onoff", "sources": 400, **LONGEST}
    yield {"generator": "perlin", "octaves": 32, "factor": 3, **LONGEST}
    yield {"page": "tune", "tune.octaves": 40, "tune.matched": True}
    for matched, (interval, longest) in itertools.product((False, True), NEEDS):
        yield {"page": "tune", "tune.interval": interval, "tune.longest": longest, "tune.matched": matched}
    for ar, ma in (("0.9999", ""), ("-0.9999", "1"), ("1", ""), (",".join(["0.01"] * 99), "1e100")):
        yield {"covariance": "arfima", "ar": ar, "ma": ma, **LONGEST}
    for name in ("score_hurst", "score_size"):
        low, *_, high = ends(state.options["study"], name)
        yield from (
            {"page": "study", "study.view": "scoreboard", f"study.{name}": each} for each in (low, high)
        )
    for name, texts in TYPED.items():
        yield from ({"page": "measure", f"measure.{name}": text} for text in texts)
    yield {
        "page": "compare",
        **{f"pin{number}": f"generator=sra&size={2**22}&seed={number}" for number in range(1, 5)},
    }
    for page, owner in state.options.items():
        for each in set(owner.param) - {"name"}:
            yield from ({"page": page, **LONGEST, f"{page}.{each}": value} for value in ends(owner, each))


def opening_links(explorer):
    for link in list(links(explorer.state)):
        query = {name: to_text(value) for name, value in link.items()}
        yield f"`?{urlencode(query)}`", partial(explorer.state.load_query, query)


def downloading_packets(explorer):
    explorer.state.load_query({"marginal": "lognormal", "size": str(LONGEST["size"])})
    download = explorer._current.download
    for form, rate, size in itertools.product(PACKET_FORMATS, ("1", "100k", "1e300"), (1, 65_535)):
        download.param.update(form=form, rate=rate, packet_size=size)
        yield f"a {form} file at {rate} bit/s, in packets of {size}", download.file()[1].compute


def uploading(explorer):
    explorer.state.page = "measure"
    np.savetxt(file := io.BytesIO(), Circulant(mean=5).sample(5_000_000, rng=1), "%.16f")
    yield "an upload of 95 MB", partial(explorer._current.accept, "long.txt", file.getvalue())
    for name, value in (("remedies", "detrend"), ("rolling_window", "128"), ("twin", True)):
        yield f"an upload of 95 MB, with {name}", partial(setattr, explorer._current.options, name, value)


def walk(steps):
    """One visitor takes them all, in a process of their own."""
    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
    explorer, results = Explorer(), []
    for label, work in steps(explorer):
        began = time.perf_counter()
        try:
            work()
            problem = explorer._current.problem or ""
        except ValueError as error:
            problem = str(error)
        results.append((time.perf_counter() - began, problem, label))
    return results, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000


def outcome(steps):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        results, peak = pool.submit(walk, steps).result()
    refused = [seconds for seconds, problem, _ in results if problem]
    faults = [
        label
        for _, problem, label in results
        if problem and (not problem.endswith(".") or "unexpected" in problem or "out of memory" in problem)
    ]
    seconds, _, label = max(results)
    slowest_refusal = f"{max(refused):.1f} s" if refused else ""
    return [
        len(results),
        len(refused),
        slowest_refusal,
        "; ".join(faults) or 0,
        f"{peak:,.0f}",
        f"{seconds:.0f} s: {label}",
    ]


def main():
    parts = {"links": opening_links, "packet files": downloading_packets, "a large upload": uploading}
    table(
        [
            f"under a cap of {CAP // 2**30} GiB",
            "tried",
            "refused",
            "slowest refusal",
            "crashed",
            "peak MB",
            "slowest",
        ],
        [[name, *outcome(steps)] for name, steps in parts.items()],
    )
