"""How models and results print."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from homework import midpoint, random_setting
from hypothesis import given
from hypothesis import strategies as st

import lrdviz
from lrdviz.cli import main
from lrdviz.generators import GENERATORS

X = lrdviz.Circulant(hurst=0.7).sample(4096, rng=1)
NAMES = {name: getattr(lrdviz, name) for name in lrdviz.__all__ if name != "show"}


@given(st.sampled_from(list(GENERATORS.values())), st.integers(0, 10**6))
def test_a_model_prints_as_the_call_that_makes_it(kind, seed):
    model = random_setting(kind, np.random.default_rng(seed))
    if "values>" not in repr(model):
        assert np.array_equal(eval(repr(model), NAMES).sample(64, 1), model.sample(64, 1))
    assert str(model) == repr(model) and repr(model).startswith(f"{kind.__name__}(")


@pytest.mark.parametrize(
    "call",
    [
        "Circulant(hurst=0.8)",
        "RMD(hurst=0.9, m=0, n=1, mean=3)",
        "Circulant(hurst=0.8, marginal='scipy', distribution=scipy.stats.gamma(2), mean=2.0, variance=2.0)",
        "from_function(midpoint, hurst=0.7)",
    ],
)
def test_the_call_has_h_and_what_is_not_the_default(call):
    assert repr(eval(call, NAMES | {"scipy": scipy, "midpoint": midpoint})) == call


def test_a_long_list_is_only_counted():
    assert "observed=<4,096 values>" in repr(lrdviz.Circulant(marginal="empirical", observed=X))


def test_an_estimate_prints_as_a_short_report_in_the_datas_own_time():
    hourly = pd.Series(np.exp(X), pd.date_range("2020", periods=X.size, freq="h"))
    fit = lrdviz.estimate(hourly, "whittle")
    figures = "H = {:.3f} (95% interval {:.3f} to {:.3f}), by Whittle, over 1 h".format(
        fit.hurst, *fit.interval
    )
    assert repr(fit).startswith(figures) and figures in fit._repr_html_()
    assert "\n- The values are skewed" in repr(fit) and "<li>The values are skewed" in fit._repr_html_()


def test_every_kind_of_estimate_prints():
    assert lrdviz.assess(X).headline in " ".join(repr(lrdviz.estimate(X)).split())
    assert repr(lrdviz.estimate(X.cumsum(), "whittle")).startswith("H ≥ 0.99 (at its bound)")
    assert "by ARFIMA(1, d, 0)" in repr(lrdviz.estimate(X, "arfima"))
    assert "H = 0.250, by &lt;lambda&gt;." in lrdviz.estimate(X, lambda x: 0.25)._repr_html_()


def test_all_the_estimates_print_as_the_commands_table(tmp_path, capsys):
    np.savetxt(tmp_path / "x.txt", X)
    main(["estimate", str(tmp_path / "x.txt")])
    fits = lrdviz.estimate_all(X)
    assert repr(fits) in capsys.readouterr().out and len(repr(fits).splitlines()) == 8
    assert fits._repr_html_().count("<tr>") == 8 and isinstance(fits, dict)
    assert repr(lrdviz.estimate_all(np.exp(X))).count("The values are skewed") == 1


def test_a_capacity_prints_with_its_unit_and_is_still_the_amount_a_sample():
    traffic = 12_500 + 1000 * X  # 10 Mbit/s in bins of 10 ms
    capacity = lrdviz.queue(traffic, bin_width="10 ms").capacity_for("5 kB", 0.01)
    assert capacity == lrdviz.queue(traffic).capacity_for(5000, 0.01) == json.loads(json.dumps(capacity))
    assert capacity.bit_rate == pytest.approx(800 * float(capacity))
    assert (
        repr(capacity) == str(pickle.loads(pickle.dumps(capacity))) == f"{capacity.bit_rate / 1e6:.4g} Mbit/s"
    )
    for width in ("10 ms", None):
        assert lrdviz.queue(traffic, capacity=capacity, bin_width=width).rate == pytest.approx(
            float(capacity)
        )
    assert repr(lrdviz.queue(traffic).capacity_for(5000, 0.01)).endswith(" a sample")


def test_other_results_show_their_words_at_a_prompt():
    answer = lrdviz.assess(X)
    assert repr(answer).startswith(answer.headline[:40]) and "Inference(" not in repr(answer.mean)
    assert repr(lrdviz.queue(X + 5).buffer_for(0.01)).startswith("In this trace")
