"""A lesson's step, played as a student would: its control is moved to every value, and the plots are read.

Places on a plot are shares of its frame, from 0 at the left or the bottom to 1 at the right or the top.
"""

import html
import re
from dataclasses import dataclass
from itertools import count
from typing import Any
from unittest import mock

import numpy as np

from lrdviz.dashboard.lessons.course import lessons

STEPS = {f"{lesson.key}.{place}": step for lesson in lessons() for place, step in enumerate(lesson.steps, 1)}
DRAWS = 30  # presses of "Draw afresh"
NUMBER = r"[−-]?\d[\d,]*(?:\.\d+)?"


def share(values, limits, log):
    values, (low, high) = (np.log(each) if log else np.asarray(each, float) for each in (values, limits))
    return (values - low) / (high - low)


@dataclass
class Plot:
    """One plot as its Bokeh figure has it."""

    chart: Any
    xlim: tuple
    ylim: tuple

    @classmethod
    def of(cls, live):
        x, y = live.figure.x_range, live.figure.y_range
        return cls(live.chart, (x.start, x.end), (y.start, y.end))

    def layer(self, name):
        """A layer's columns, by its name or by its label in the legend."""
        layers = self.chart.layers
        return (layers.get(name) or next(each for each in layers.values() if each.label == name)).columns

    def across(self, values):
        return share(values, self.xlim, self.chart.x.log)

    def up(self, values):
        return share(values, self.ylim, self.chart.y.log)

    def curve(self, name):
        columns = self.layer(name)
        return self.across(columns["x"]), self.up(columns["y"])

    def heights(self, name):
        return self.curve(name)[1]

    def height(self, name, x):
        return np.interp(self.across(x), *self.curve(name))

    def rise(self, name):
        """Of the straight line through a curve, from its first point to its last."""
        x, y = self.curve(name)
        return np.polyfit(x, y, 1)[0] * np.ptp(x)

    def slope(self, name, first=0, last=np.inf):
        """In the data's own logarithms."""
        x, y = (self.layer(name)[key] for key in "xy")
        used = (x >= first) & (x <= last)
        return np.polyfit(np.log(x[used]), np.log(y[used]), 1)[0]

    def crossing(self, name, level):
        """The x at which a falling curve first passes this level."""
        x, y = (self.layer(name)[key] for key in "xy")
        after = np.argmax(y < level)
        pair = [after, after - 1]
        assert after
        return np.exp(np.interp(np.log(level), np.log(y[pair]), np.log(x[pair])))

    @property
    def image(self):
        return next(each for each in self.chart.layers.values() if each.kind == "image").columns["image"]

    def shade(self, difference):
        """A difference of a heatmap's values, as a share of its colour scale."""
        return difference / np.ptp(self.chart.colours.limits)


@dataclass
class Screen:
    """What a student sees at one value of the control."""

    plots: dict[str, Plot]
    words: str  # above the plots
    frame: Any

    def __getitem__(self, name):
        return self.plots[name]

    def number(self, label):
        """The first number that follows these words."""
        found = re.search(rf"{re.escape(label)}\D*?({NUMBER})", self.words)[1]
        return float(found.replace("−", "-").replace(",", ""))


def screen_of(visitor):
    page = visitor.explorer._current
    assert page.is_focused
    large = page._large_plots
    words = " ".join(html.unescape(re.sub("<[^>]+>", " ", large._words.html)).split())
    return Screen({name: Plot.of(large.charts[name]) for name in page.focus.plots}, words, visitor.frame)


def open_step(visitor, name):
    """Goes to a step by the menu and "Next", and returns its control."""
    key, _, number = name.partition(".")
    place, lesson = next(each for each in enumerate(lessons(), 1) if each[1].key == key)
    if not visitor.explorer.state.lesson:
        visitor.press("Lessons")
    visitor.enter("Lesson", f"{place}. {lesson.title}")
    while visitor.explorer.state.lesson != name:
        visitor.press("Next")
    assert f"Step {number} of" in visitor.html()
    (control,) = visitor.explorer.lessons._control.children
    return control


def play(visitor, name):
    """Returns the screen that a step opens on, and that at each value of its control, by the value's name."""
    control = open_step(visitor, name)
    opening, screens = screen_of(visitor), {}
    if control.kind == "button":
        seeds = count(100)
        messages = {draw: {} for draw in range(DRAWS)}
    elif control.kind == "check":
        messages = {"off": {"value": False}, "on": {"value": True}}
    elif control.kind == "slider":
        messages = {stop: {"value": [place]} for place, stop in enumerate(control.stops)}
    else:
        messages = {option: {"value": place} for place, option in enumerate(control.options)}
    with mock.patch("secrets.randbelow", lambda _: next(seeds)):
        for value, message in messages.items():
            visitor.send(control, message)
            assert not visitor.refusal
            screens[value] = screen_of(visitor)
    return opening, screens
