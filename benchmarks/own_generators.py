"""How often a right declared theory is accused, how small a wrong one is caught, and who passes the lab."""

from collections import Counter

import numpy as np
from homework import claiming_fgn, our_settings
from notebook_server import code_cells
from timing import table

import lrdviz
from lrdviz.exploration.measured.stages import TheoryStages
from lrdviz.exploration.trace_analysis import Theory

SETTINGS = {256: 10, 4096: 25, 65_536: 10}  # of each generator, by the trace's length


def is_accused(model, size):
    """In any round, since the page shows each."""
    stages = TheoryStages(Theory(model, size))
    while not (stages.latest.final or stages.latest.against_declared):
        stages.advance()
    return bool(stages.latest.against_declared)


def false_accusations():
    rows = []
    for size, count in SETTINGS.items():
        models = list(our_settings(count, size, seed=size, most_cost=3))
        accused = Counter(type(model).__name__ for model in models if is_accused(model, size))
        rows.append([f"{size:,}", len(models), accused.total(), ", ".join(accused)])
    table(["length", "random settings of the twelve", "accused (≤ 1%)", "which"], rows)


def _drawn_by(make):
    return lambda size, rng, hurst: make(hurst).sample(size, rng)


WRONG = {
    "white noise": lambda size, rng, hurst: rng.standard_normal(size),
    "RMD(0, 1)": _drawn_by(lambda hurst: lrdviz.RMD(hurst=hurst, m=0, n=1)),
    "RMD(1, 1)": _drawn_by(lambda hurst: lrdviz.RMD(hurst=hurst, m=1, n=1)),
    "RMD(4, 3)": _drawn_by(lambda hurst: lrdviz.RMD(hurst=hurst)),
    "SRA": _drawn_by(lambda hurst: lrdviz.SRA(hurst=hurst)),
    "Paxson": _drawn_by(lambda hurst: lrdviz.Paxson(hurst=hurst)),
    "H less 0.02": _drawn_by(lambda hurst: lrdviz.Circulant(hurst=hurst - 0.02)),
    "H less 0.005": _drawn_by(lambda hurst: lrdviz.Circulant(hurst=hurst - 0.005)),
    "a variance of 0.9": _drawn_by(lambda hurst: lrdviz.Circulant(hurst=hurst, variance=0.9)),
    "a mean of 0.3": _drawn_by(lambda hurst: lrdviz.Circulant(hurst=hurst, mean=0.3)),
}


def caught():
    hursts = (0.3, 0.6, 0.75, 0.9)
    rows = [
        [
            name,
            *np.where([is_accused(claiming_fgn(noise)(hurst=h), 4096) for h in hursts], "caught", "passes"),
        ]
        for name, noise in WRONG.items()
    ]
    table(["declared as fGn", *(f"H = {hurst}" for hurst in hursts)], rows)


def lab(students=300):
    names = {"np": np, "lrdviz": lrdviz}
    for cell in code_cells("lab"):
        if "def mystery" in cell or "TOLERANCE" in cell:
            exec(cell, names)
    methods = {
        "assess": lrdviz.assess,
        "local Whittle from 32 samples": lambda x: lrdviz.estimate(
            x, "local_whittle", fit_range=(32, np.inf)
        ),
        "Whittle": lambda x: lrdviz.estimate(x, "whittle"),
    }
    traces = map(names["mystery"], range(students))
    errors = np.abs([[round(read(x).hurst, 2) - hurst for read in methods.values()] for x, hurst in traces])
    rows = [
        [name, f"{np.mean(each.round(6) <= names['TOLERANCE']):.1%}", f"{each.min():.2f} to {each.max():.2f}"]
        for name, each in zip(methods, errors.T, strict=True)
    ]
    table([f"the lab, for {students} students", "pass", "error"], rows)


def main():
    lab()
    caught()
    false_accusations()
