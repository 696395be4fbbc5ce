"""The five papers' results, recomputed.

Each paper has a module, with one function for each table or figure. Each function returns the `Result` of
`result.py`. Its argument, `share`, is the share of the paper's replicates to run.
"""

from collections.abc import Callable, Iterable

from lrdviz.studies.papers import circulant, micropulses, perlin, rmd, sra
from lrdviz.studies.papers.result import Result

_PAPERS = {
    module.__name__.rpartition(".")[2]: module.RESULTS
    for module in (perlin, rmd, sra, micropulses, circulant)
}


def reproductions(papers: Iterable[str] = tuple(_PAPERS)) -> list[Callable[[float], Result]]:
    """Return the functions that recompute these papers' results."""
    return [result for paper in papers for result in _PAPERS[paper]]
