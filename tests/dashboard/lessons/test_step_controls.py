"""A step's control: the values that it offers, and the axes that stay still under it."""

import numpy as np
import pytest
from played import open_step, screen_of

from lrdviz import RMD, Circulant, Perlin
from lrdviz.dashboard import Explorer
from lrdviz.dashboard.lessons import axes
from lrdviz.dashboard.lessons.course import checked_lessons
from lrdviz.dashboard.pages import offscreen_page
from lrdviz.dashboard.sidebar import sharing
from lrdviz.dashboard.widgets.controls import slider_values
from lrdviz.generators import GENERATORS

OWN = """
format = "lrdviz-lessons"
version = 2
[[lesson]]
title = "Mine"
[[lesson.step]]
text = "Move it."
"""


def own(step):
    return checked_lessons((OWN + step).encode())


def playing(visitor, step):
    visitor.explorer = Explorer(lessons=own(step))
    visitor.press("Lessons")
    return visitor.explorer.lessons._control.children[0]


def test_a_value_of_one_step_is_no_stop_of_another(visitor):
    open_step(visitor, "perlin.1")
    visitor.send(open_step(visitor, "seams.2"), {"value": [10]})
    assert visitor.explorer._current.options.step == 11
    for name, last in {"terrace.1": 6, "micropulses.1": 3, "perlin.1": 6, "embedding.1": 5}.items():
        assert open_step(visitor, name).stops == [str(step) for step in range(1, last + 1)]


def test_a_typed_value_is_a_stop_only_until_the_step_is_left(visitor):
    slider = open_step(visitor, "bursts.4")
    usual = list(slider.stops)
    visitor.send(slider, {"typed": "0.33"})
    assert slider.stops == ["0.33", *usual]
    plot = screen_of(visitor)["variance_time"]
    assert plot.heights("curve 1").min() >= -1e-6  # The axis has widened for it.
    assert open_step(visitor, "bursts.3").stops == open_step(visitor, "bursts.4").stops == usual


def test_a_second_click_on_a_row_closes_it_only_outside_a_step(visitor):
    open_step(visitor, "terrace.2")
    page = visitor.explorer._current
    for _ in range(2):
        page.linked._pick_row(3, 7.2)
        assert page.is_focused and page.options.row == 7
    visitor.press("Whole page")
    page.linked._pick_row(3, 7.2)
    assert page.options.row is None


@pytest.mark.parametrize("m", [0, 4, 5])
def test_an_own_lessons_m_offers_the_small_values_wherever_it_opens(visitor, m):
    slider = playing(visitor, f'view = "generator=rmd&m={m}&size=256"\nplots = ["covariance"]\ncontrol = "m"')
    stops = list(slider.stops)
    assert stops[:5] == ["0", "1", "2", "3", "4"] and stops[slider.value[0]] == str(m) and stops[-1] == "50"
    for stop in ("0", "50", str(m)):
        visitor.send(slider, {"value": [stops.index(stop)]})
        assert visitor.explorer.model.m == int(stop) and slider.stops == stops
        assert visitor.explorer.lessons._control.children == [slider]


def test_a_slider_offers_round_values_and_both_ends():
    assert {0.01, 0.5, 0.9, 0.99} <= set(slider_values(Circulant(hurst=0.83).param.hurst))
    assert slider_values(Perlin().param.octaves) == list(range(1, 25))
    assert 1 in slider_values(Perlin().param.persistence)
    assert slider_values(RMD(m=7).param.m) == [0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 50]
    for model in (kind() for kind in GENERATORS.values()):
        for name in model._parameter_names():
            values = slider_values(model.param[name])
            assert len(values) <= 27 and values == sorted(set(values))
            for value in values:
                model.param[name]._validate(value)


def test_another_generators_construction_starts_at_its_first_step(visitor):
    visitor.enter("Generator", RMD.title)
    visitor.press("Construction")
    visitor.enter("Step", 4)
    visitor.enter("Generator", Circulant.title)
    assert "1 of 6" in visitor.html() and visitor.part("Step").value == [1]


def test_an_own_lessons_axes_are_held_and_its_numbers_follow(visitor):
    view = 'view = "generator=circulant&size=1024"\nplots = ["variance_time"]\nnumbers = ["slope"]\n'
    slider, limits = playing(visitor, view + 'control = "hurst"'), set()
    for place, stop in enumerate(slider.stops):
        visitor.send(slider, {"value": [place]})
        screen = screen_of(visitor)
        limits.add(screen["variance_time"].ylim)
        assert screen.number("Slope") == pytest.approx(2 * float(stop) - 2, abs=0.006)
    assert len(limits) == 1


def test_a_costly_steps_axes_are_fitted_to_its_two_ends(monkeypatch):
    (lesson,) = own(
        'view = "generator=circulant&size=1024&hurst=0.8"\nplots = ["variance_time"]\ncontrol = "hurst"'
    )
    monkeypatch.setattr(axes, "_MOST_WORK", 0)
    views = [view["variance_time"] for view in axes._views(lesson.steps[0])]
    lowest = [chart.layers["curve 1"].columns["y"][-1] for chart in views]
    assert lowest == pytest.approx(256 ** (2 * np.array([0.8, 0.01, 0.99]) - 2), rel=1e-4)


def test_a_number_that_the_page_lacks_is_refused_with_those_that_it_has():
    with pytest.raises(ValueError, match=r"step 1: Explore has no number 'slop'. It has .*'slope'"):
        own('plots = ["trace"]\nnumbers = ["slop"]')
    with pytest.raises(ValueError, match="It has numbers, but no plots"):
        own('numbers = ["slope"]')


@pytest.mark.parametrize(
    ("view", "plot"),
    [
        ("explore.view=zooms", "means"),
        ("generator=rmd&explore.view=construction", "sketch"),
        ("page=measure&measure.view=zooms", "means"),
        ("page=tune&tune.view=curves", "criteria"),
        ("page=tune&tune.purpose=height", "noise"),
        ("page=queue&queue.traffic=measured&measure.trace=volume", "tail"),
        ("page=surfaces&surfaces.kind=jacksboro", "relief"),
    ],
)
def test_a_number_that_a_view_lacks_is_left_out(visitor, view, plot):
    visitor.explorer = Explorer(lessons=own(f'view = "{view}"\nplots = ["{plot}"]'))
    visitor.press("Lessons")
    page = visitor.explorer._current
    figures = [figure for read in page.numbers.values() for figure in read(visitor.frame)]
    assert page.numbers and all("nan" not in figure.value for figure in figures)


def test_a_saved_pages_m_reaches_zero_and_keeps_its_own_value(visitor):
    visitor.explorer.state.load_query({"generator": "rmd", "m": "5", "size": "256"})
    page = offscreen_page(visitor.explorer.state)
    slide = sharing.slide(page, "m", sharing.live_values(page, "m"))
    assert slide.values[:8] == ["0", "1", "2", "3", "4", "5", "6", "8"] and slide.opening == 5
