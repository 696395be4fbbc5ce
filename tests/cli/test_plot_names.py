"""`lrdviz plot` reaches a plot that belongs to another view of its tab."""

import numpy as np
import pytest

import lrdviz
from lrdviz.cli import main


@pytest.mark.parametrize(
    ("source", "name", "label"),
    [
        ("generator=sra&size=1024", "shuffled", "huffled"),
        ("generator=sra&size=1024", "covariance so far", "Covariance so far"),
        ("page=tune&tune.start=octaves&tune.octaves=4", "criteria", "persistence"),
        ("data.txt", "means", "samples"),
        ("data.txt", "twin queue", "buffer"),
    ],
)
def test_a_plot_of_another_view_needs_only_its_name(source, name, label, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("data.txt", lrdviz.Circulant(marginal="exponential").sample(512, rng=1))
    assert main(["plot", source, "--plot", name, "-o", "plot.svg"]) == 0
    assert label in (tmp_path / "plot.svg").read_text(encoding="utf-8")
