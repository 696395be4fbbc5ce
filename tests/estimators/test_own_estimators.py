"""An estimator may be any function from an array to H."""

import io
import json
from functools import partial

import holoviews as hv
import numpy as np
import pandas as pd
import pytest

import lrdviz
from lrdviz.plots import plot_estimate, plot_study

X = lrdviz.Circulant(hurst=0.7, mean=5).sample(4096, rng=1)


def from_neighbours(x, lag=1):
    """fGn's correlation at lag 1 is 2^(2H − 1) − 1."""
    return 0.5 + np.log2(1 + np.corrcoef(x[lag:], x[:-lag])[0, 1]) / 2


def test_it_gives_its_h_and_no_interval():
    fit = lrdviz.estimate(X, from_neighbours)
    assert (fit.method, fit.hurst, fit.warnings) == ("from_neighbours", from_neighbours(X), [])
    assert fit.interval is None and not fit.at_bound
    assert json.loads(json.dumps(fit.as_dict(), allow_nan=False))["interval"] is None
    with pytest.raises(ValueError, match="from_neighbours gives H alone"):
        plot_estimate(fit)


def test_it_sees_the_values_after_the_remedies_and_cannot_spoil_them():
    def spoiling(x):
        x -= (mean := x.mean())
        return mean

    values = X.copy()
    assert lrdviz.estimate(values, spoiling).hurst == X.mean() and np.array_equal(values, X)
    assert lrdviz.estimate(np.exp(X), spoiling, remedies="log").hurst == pytest.approx(X.mean())


def test_the_datas_warnings_still_come():
    assert "path" in lrdviz.estimate(np.cumsum(X - 5), from_neighbours).findings


@pytest.mark.parametrize("result", [np.nan, np.inf, None, (0.7, 0.1), "0.7"])
def test_a_result_that_is_no_number_is_refused(result):
    with pytest.raises(ValueError, match="The H that <lambda> returns must be"):
        lrdviz.estimate(X, lambda x: result)


def test_options_that_it_cannot_honour_are_refused():
    with pytest.raises(ValueError, match="takes no fit_range"):
        lrdviz.estimate(X, from_neighbours, fit_range=(4, 64))
    with pytest.raises(ValueError, match="takes an order"):
        lrdviz.estimate(X, from_neighbours, order=(1, 0))


def test_a_study_sets_it_beside_ours_and_invents_no_coverage():
    table = lrdviz.study(["sra"], [0.7], [from_neighbours, "whittle"], replicates=3, seed=4)
    traces = [lrdviz.SRA(hurst=0.7).sample(4096, np.random.SeedSequence([4, each])) for each in range(3)]
    own = table[table.method == "from_neighbours"]
    assert own.estimate.tolist() == list(map(from_neighbours, traces))
    assert own.low.isna().all() and table.high.count() == 3
    mine, whittle = lrdviz.summarise(table).coverage
    assert mine is pd.NA and whittle == 0
    assert lrdviz.summarise(pd.read_csv(io.StringIO(table.to_csv()))).coverage[0] is pd.NA
    assert hv.render(plot_study(table), backend="bokeh")


def test_functions_of_one_name_stay_apart():
    methods = [from_neighbours, partial(from_neighbours, lag=2)]
    summary = lrdviz.summarise(lrdviz.study(hursts=0.7, methods=methods, replicates=2))
    assert summary.method.tolist() == ["from_neighbours #1", "from_neighbours #2"]
    assert summary.coverage.isna().all()
    assert len(lrdviz.study(hursts=0.7, methods=from_neighbours, replicates=2)) == 2
