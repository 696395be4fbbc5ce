"""The five papers' results, recomputed. One module for each paper."""

from collections.abc import Callable, Iterable

from lrdviz.studies.papers import circulant, micropulses, perlin, rmd, sra
from lrdviz.studies.papers.result import Result

_PAPERS = {
    module.__name__.rpartition(".")[2]: module.RESULTS
    for module in (perlin, rmd, sra, micropulses, circulant)
}


def reproductions(papers: Iterable[str] = tuple(_PAPERS)) -> list[Callable[[float], Result]]:
    """Each takes the share of the paper's replicates to run."""
    return [result for paper in papers for result in _PAPERS[paper]]
