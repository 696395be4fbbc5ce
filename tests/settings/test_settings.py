import json
from urllib.parse import parse_qsl

import numpy as np
import pytest

import lrdviz
from lrdviz import Settings
from lrdviz.generators import GENERATORS
from lrdviz.settings.record import model_from_query

MODELS = [
    *(kind(**kind.opening) for kind in GENERATORS.values()),
    lrdviz.Micropulses(cutoff=0.3, epsilon=0.7),
    lrdviz.Perlin.for_hurst(0.7, criterion="whittle"),
    lrdviz.Perlin.matched(0.8),
    lrdviz.Circulant(marginal="beta(2, 5)", covariance="kinked", hurst=0.9),
    lrdviz.Circulant(marginal="empirical", observed=[0.1, 5, 5, 9], covariance=[2, 1, 0.25]),
]


@pytest.mark.parametrize("model", MODELS, ids=lambda model: type(model).__name__)
def test_json_link_and_python_all_give_the_same_trace(model):
    settings = Settings(model, size=300, seed=9)
    trace, problems, made = settings.trace(), [], {}
    assert np.array_equal(Settings.from_json(settings.to_json().encode("utf-16")).trace(), trace)
    assert np.array_equal(
        model_from_query(dict(parse_qsl(settings.to_query())), problems).sample(300, rng=9), trace
    )
    exec(settings.to_python(), made)
    assert np.array_equal(made["x"], trace) and not problems


GOOD = json.loads(Settings(lrdviz.SRA()).to_json())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": "other"}, "not a settings file"),
        ({"version": 3}, "Upgrade"),
        ({"generator": "magic"}, "no generator"),
        ({"parameters": {"hurst": 3}}, "at most"),
        ({"parameters": {"hurst": [1]}}, "hurst"),
        ({"parameters": {"peakedness": "x"}}, "type|mean"),
        ({"parameters": []}, "object"),
        ({"size": "big"}, "whole number"),
        ({"capacity": "1"}, "number"),
    ],
)
def test_bad_files(change, message):
    with pytest.raises(ValueError, match=message):
        Settings.from_json(json.dumps(GOOD | change))
