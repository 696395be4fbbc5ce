"""What a page says and draws for a user's function, and for a theory that a user declares."""

import html

import numpy as np
import panel as pn
import pytest
from bokeh.document import Document
from homework import claiming_fgn, midpoint
from tabs import PAGES

import lrdviz
from lrdviz.dashboard import Explorer, LivePlots
from lrdviz.dashboard.widgets.form import Form


def exact(size, rng, hurst=0.8, **more):
    return lrdviz.Circulant(hurst=hurst, **more).sample(size, rng)


@pytest.fixture
def opening(visitor, monkeypatch):
    """Opens an explorer on a source. Its first round comes with the trace, however slow this machine is."""
    monkeypatch.setattr("lrdviz.dashboard.linked.frames._WITH_THE_TRACE", np.inf)

    def opened(source):
        visitor.explorer = Explorer(source)
        return visitor

    return opened


def words(visitor):
    return html.unescape(visitor.html())


def finish(visitor):
    visitor.frame.linked.unfinished.settle()
    visitor.explorer._current.refresh()


def test_the_trace_comes_first_and_then_the_measured_theory(opening, monkeypatch):
    monkeypatch.setattr("lrdviz.dashboard.linked.frames._WITH_THE_TRACE", -1)
    visitor = opening(exact)
    heatmap = visitor.frame.charts["covariance"]
    assert np.isnan(heatmap.layers["matrix"].columns["image"]).all() and "being measured" in words(visitor)
    assert not visitor.frame.charts["trace"].layers["trace 0"].is_empty and not visitor.frame.linked.wanted
    finish(visitor)
    heatmap = visitor.frame.charts["covariance"]
    assert heatmap.title == "Measured covariance" and heatmap.colours.limits == (0, 1)
    assert "measured theory" in words(visitor) and "no departure from fGn" in words(visitor)
    assert "exact" not in " ".join(each.text for each in visitor.frame.words["verdict"])
    assert visitor.frame.linked.wanted and not visitor.frame.linked.unfinished


def test_white_noise_that_claims_long_memory_is_told_so_and_drawn_as_it_is(opening):
    visitor = opening(claiming_fgn(lambda size, rng, hurst: rng.standard_normal(size))())
    assert "declared theory is wrong" in words(visitor) and "where the theory has 0.74" in words(visitor)
    assert "is exact" not in words(visitor) and "has a fault" in words(visitor)
    assert abs(visitor.frame.charts["covariance"].layers["matrix"].columns["image"][0, 1]) < 4 / 1024**0.5
    visitor.press("Compare")
    assert "the one that it declares is wrong" in words(visitor)


def test_a_right_theory_is_called_exact_only_once_it_is_checked(opening, monkeypatch):
    monkeypatch.setattr("lrdviz.dashboard.linked.frames._WITH_THE_TRACE", -1)
    visitor = opening(claiming_fgn(exact)())
    assert "not yet checked" in words(visitor) and "is exact" not in words(visitor)
    finish(visitor)
    assert "is exact" in words(visitor) and "agrees with 1,024 traces" in words(visitor)


def test_heavy_tails_are_said_to_limit_the_check(opening):
    def heavy(size, rng, hurst=0.8):
        return rng.standard_t(2.2, size)

    assert "tails are too heavy" in words(opening(lrdviz.from_function(heavy, hurst=0.5)))


def test_a_function_that_fails_at_one_setting_says_so_and_recovers(opening):
    def fussy(size, rng, order=2):
        return rng.standard_normal(size) * (1 / order)

    visitor = opening(fussy)
    visitor.enter("order", 0)
    assert "order=0) raised ZeroDivisionError in fussy" in words(visitor)
    visitor.enter("order", 1)
    assert "ZeroDivisionError" not in words(visitor) and visitor.frame


def test_a_served_page_keeps_the_errors_own_message_from_its_visitors(opening, monkeypatch):
    def reads_a_file(size, rng):
        raise OSError("/home/private")

    assert "raised OSError" in words(opening(reads_a_file)) and "/home/private" in words(
        opening(reads_a_file)
    )
    monkeypatch.setattr("lrdviz.dashboard.runtime.jobs.open_pages", lambda: 1)
    served = words(opening(reads_a_file))
    assert "raised OSError" in served and "private" not in served


def test_one_that_fails_only_on_short_traces_keeps_its_trace(opening):
    def long_only(size, rng):
        return rng.standard_normal(max(size, 64))

    visitor = opening(long_only)
    assert "must return 32 real numbers" in words(visitor) and visitor.frame.charts["trace"]


@pytest.mark.slow
def test_every_view_takes_a_function_even_under_one_of_our_names(opening):
    def rmd(size, rng, hurst=0.9):
        return midpoint(size, rng, hurst) * size**hurst

    visitor = opening(lrdviz.from_function(rmd, mean=1))
    assert {"rmd", lrdviz.RMD.title} <= set(visitor.part("Generator").options)
    visitor.enter("Show more samples", True)
    visitor.type("Measure only samples", "100,2100")
    visitor.type("Covariance row", "15")
    assert visitor.frame.charts["row"].layers["dots"].label == "measured theory"
    visitor.enter("Covariance size", "16 × 16")
    assert visitor.frame.charts["covariance"].layers["matrix"].columns["image"].shape == (16, 16)
    assert b"Measured covariance" in visitor.download("Save as HTML")
    for view in ("Self-similarity", "Construction", *PAGES):
        visitor.press(view)
        assert visitor.frame


def labels_in(view):
    root = view.get_root(Document())
    return " ".join(model.tree for model in root.references() if hasattr(model, "tree"))


def test_live_plots_have_controls_for_a_function_or_when_asked_and_let_go_of_the_model():
    model = lrdviz.Wavelet()
    assert "Hurst parameter H" in labels_in(pn.Row(LivePlots(exact, size=256)))
    assert "Hurst parameter H" not in labels_in(pn.Row(LivePlots(model.replace(), size=256)))
    holder, close = LivePlots(model, size=256, controls=True)._display()
    parts = [part for form in holder.select(Form) for part in form.root.walk(hidden=False)]
    next(part for part in parts if getattr(part, "label", "") == "Hurst parameter H").receive(
        {"value": [0.6]}
    )
    assert model.hurst == 0.6
    close()
    watching = [*model.param.watchers.values(), model.param.wavelet.watchers]
    assert not any(each for watchers in watching for each in watchers.values())


def test_show_outside_a_notebook_says_how_to_see_it():
    with pytest.warns(UserWarning, match="only in a notebook"):
        shown = lrdviz.show(lrdviz.RMD, size=256)
    assert "Left neighbours m" in labels_in(pn.Row(shown))
