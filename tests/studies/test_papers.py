"""docs/papers.md is what the code gives. The generators' own tests hold them to the papers' numbers."""

from pathlib import Path

import pytest

from lrdviz.studies.papers import reproductions

MANUAL = (Path(__file__).parents[2] / "docs" / "papers.md").read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("job", reproductions(), ids=lambda job: f"{job.__module__}.{job.__name__}")
def test_each_result_runs_and_has_its_table_in_the_manual(job):
    title, _, _, _, header, *rows = job(0.002).markdown().splitlines()
    assert title in MANUAL and header in MANUAL
    assert not any(" nan " in row for row in rows)


def test_the_perlin_papers_results_are_the_manuals_to_the_letter():
    assert all(job(0.002).markdown() in MANUAL for job in reproductions(["perlin"]))
