"""Both ends of every control on every page, at the longest length, under a memory cap."""

import itertools
import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor

import param
from timing import table

from lrdviz.generators import GENERATORS
from lrdviz.settings.values import to_text

CAP = 4 * 2**30  # of address space
LONGEST = {"size": 2**22}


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
            each for each in kind().active_parameters()[:-2] if isinstance(kind.param[each], param.Number)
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
        for each in kind.parameter_names():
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
    yield {
        "page": "compare",
        **{f"pin{number}": f"generator=sra&size={2**22}&seed={number}" for number in range(1, 5)},
    }
    for page, owner in state.options.items():
        for each in set(owner.param) - {"name"}:
            yield from ({"page": page, **LONGEST, f"{page}.{each}": value} for value in ends(owner, each))


def walk():
    from lrdviz.dashboard import Explorer

    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
    explorer, results = Explorer(), []
    for link in list(links(explorer.state)):
        began = time.perf_counter()
        explorer.state.load_query({name: to_text(value) for name, value in link.items()})
        results.append((time.perf_counter() - began, explorer.current.problem or "", link))
    return results, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000


def main():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        results, peak = pool.submit(walk).result()
    refused = [seconds for seconds, problem, _ in results if problem]
    faults = [
        link
        for _, problem, link in results
        if problem and (not problem.endswith(".") or "unexpected" in problem or "out of memory" in problem)
    ]
    slowest = max(results, key=lambda each: each[0])
    rows = [
        ["settings tried", len(results)],
        ["refused with a reason, and the slowest refusal", f"{len(refused)}, {max(refused):.1f} s"],
        ["crashed or out of memory", faults or 0],
        ["slowest", f"{slowest[0]:.0f} s: {slowest[2]}"],
        ["peak memory", f"{peak:,.0f} MB"],
    ]
    table([f"extremes, under a cap of {CAP // 2**30} GiB", ""], rows)
