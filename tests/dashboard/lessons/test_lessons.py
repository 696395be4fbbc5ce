import re
from importlib import resources
from urllib.parse import parse_qsl

import numpy as np
import pytest
from chromium import ROOT
from played import STEPS, screen_of

import lrdviz
from lrdviz.dashboard.lessons.course import checked_lessons, lessons
from lrdviz.dashboard.lessons.file import lessons_from, lessons_to_toml
from lrdviz.exploration.curves import EDGES
from lrdviz.settings.migration import current_link
from lrdviz.settings.record import model_from_query

FIRST = "A first course"
NUMBER = r"[−-]?\d+(?:\.\d+)?(?:e[-+]?\d+)?%?"


def heatmap(frame):
    return frame.charts["covariance"].layers["matrix"].columns["image"]


def readout(frame, label):
    return float(figure(frame, label).value)


def theory(frame):
    return frame.charts["variance_time"].layers["curve 1"].columns


def spread_kept(frame, index):
    line = frame.charts["variance_time"].layers[f"curve {2 * index + 1}"].columns
    return np.sqrt(line["y"][line["x"] == 256][0])


def figure(frame, label):
    return next(each for each in frame.words["readings"][0].figures if each.label.startswith(label))


def band_kept(model, size):
    long, usual = (lrdviz.chance(model, each).variance_time for each in (size, 2**16))
    return (long.high - long.low)[0] / (usual.high - usual.low)[0]


MEASURES = {
    "shuffled spread": lambda frame: frame.linked.zooms[0].shuffled.std() / frame.settings.trace().std(),
    "band share": lambda frame: EDGES[1] - EDGES[0],
    "times as long": lambda frame: frame.settings.size / 2**16,
    "band kept": lambda frame: band_kept(frame.settings.model, frame.settings.size),
    "white band kept": lambda frame: band_kept(lrdviz.Circulant(hurst=0.5), frame.settings.size),
    "Whittle expects": lambda frame: float(figure(frame, "Whittle").below.split()[-1]),
    "Whittle margin": lambda frame: float(figure(frame, "Whittle").remark.split()[-1]),
    "spread kept": spread_kept,
    "theory slope": lambda frame: np.polyfit(np.log(theory(frame)["x"]), np.log(theory(frame)["y"]), 1)[0],
    "heatmap": lambda frame, row, column: heatmap(frame)[row, column],
    "fGn heatmap": lambda frame, row, column: (
        2 ** (2 * frame.settings.model.hurst - 1) - 1 if column == row + 1 else np.nan
    ),
    "largest heatmap value": lambda frame: np.abs(heatmap(frame)).max(),
    "Whittle": lambda frame: readout(frame, "Whittle"),
    "variance-time": lambda frame: readout(frame, "Variance-time"),
    "variance kept": lambda frame: heatmap(frame)[0, 0],
    "reach": lambda frame: frame.settings.model.reach,
    "tuned gain": lambda frame: frame.tuning.setting["gain"],
    "others read": lambda frame, name: frame.tuning.single.readings[name].hurst,
    "textbook roughness": lambda frame: frame.tuning.textbook.roughness.hurst,
    "textbook octaves": lambda frame: frame.tuning.textbook.stack.octaves,
    "closing octaves": lambda frame: frame.tuning.textbook.closing,
    "highest H": lambda frame: frame.charts["by_scale"].layers["curve 0"].columns["y"].max(),
    "share below zero": lambda frame: np.mean(frame.settings.trace() < 0),
    "prewarped neighbour": lambda frame: frame.charts["prewarping"].layers["gaussian"].columns["y"][1],
    "estimate": lambda frame, method: frame.estimates[method].hurst,
    "H by scale": lambda frame, verdict: (
        frame.assessment.scales[-1].hurst if frame.assessment.verdict == verdict else np.nan
    ),
    "usual rise": lambda frame: frame.assessment.trend.usual_value,
    "usual margin": lambda frame: np.ptp(frame.assessment.trend.usual_interval) / 2,
    "end of the rise": lambda frame, end: frame.assessment.trend.interval[end],
    "true H": lambda frame: float(re.search(r"H = ([\d.]+)", frame.words["about"][0].text)[1]),
    "lowest estimate": lambda frame: min(fit.hurst for fit in frame.estimates.values()),
    "roughness": lambda frame: frame.roughness.hurst,
    "real roughness": lambda frame: frame.ground.model.real_hurst(256),
    "block": lambda frame: len(frame.charts["curvature"].layers["map"].columns["image"]) - 1,
    "buffer needed": lambda frame: frame.sized.buffer,
    "buffer of this trace": lambda frame: frame.buffers["this trace"].buffer,
}


# Each number in a step's text that is not one of its settings: as it is written, and how to measure it
CLAIMS = {
    "bursts.2": [("6%", "spread kept", 0), ("57%", "spread kept", 1)],
    "bursts.3": [("4%", "shuffled spread")],
    "bursts.4": [("−0.2", "theory slope")],
    "chance.1": [("90%", "band share")],
    "chance.2": [("16", "times as long"), ("25%", "white band kept"), ("57%", "band kept")],
    "chance.3": [("0.82", "Whittle"), ("0.82", "Whittle expects"), ("0.006", "Whittle margin")],
    "false-memory.1": [("0.80", "estimate", "variance_time")],
    "false-memory.2": [("0.86", "estimate", "whittle"), ("0.51", "estimate", "local_whittle")],
    "false-memory.3": [("0.99", "lowest estimate")],
    "queue.1": [("7.2", "buffer needed")],
    "queue.2": [("130", "buffer needed")],
    "queue.3": [("47", "buffer of this trace")],
    "terrace.2": [("0.43", "heatmap", 15, 16), ("0.74", "fGn heatmap", 15, 16)],
    "terrace.4": [("0.033", "largest heatmap value")],
    "seams.1": [("0.82", "Whittle")],
    "seams.3": [("0.82", "Whittle"), ("0.82", "Whittle expects")],
    "seams.4": [("0.50", "Whittle"), ("−0.45", "heatmap", 15, 16)],
    "micropulses.3": [("47%", "variance kept"), ("0.31", "Whittle")],
    "perlin.2": [("32", "reach")],
    "perlin.3": [("1.29", "tuned gain"), ("0.79", "highest H"), ("0.61", "others read", "local_whittle")],
    "perlin.5": [("0.68", "textbook roughness"), ("8", "textbook octaves"), ("11", "closing octaves")],
    "marginals.1": [("12%", "share below zero")],
    "marginals.2": [("0.73", "prewarped neighbour"), ("0.62", "heatmap", 0, 1)],
    "kink.1": [("0.92", "variance-time")],
    "kink.2": [("0.58", "variance-time"), ("0.91", "Whittle")],
    "short-memories.2": [("0.791", "Whittle expects"), ("0.005", "Whittle margin")],
    "stock.1": [("1.55", "H by scale", "yes")],
    "stock.2": [("0.50", "H by scale", "no")],
    "stock.3": [("0.59", "H by scale", "yes")],
    "stock.4": [("0.89", "H by scale", "yes")],
    "landscape.2": [("0.79", "roughness")],
    "landscape.3": [("0.63", "real roughness")],
    "landscape.4": [("32", "block")],
    "landscape.5": [("1.24", "roughness")],
    "false-trend.1": [("1.28", "usual rise"), ("0.07", "usual margin")],
    "false-trend.2": [("0.9", "true H"), ("−0.86", "end of the rise", 0), ("2.46", "end of the rise", 1)],
    "false-trend.3": [("1.91", "end of the rise", 0), ("2.05", "end of the rise", 1)],
}
# These are no results that the page could show. They are definitions, or are of another setting.
NOT_SHOWN = {"band share", "times as long", "white band kept", "band kept", "block", "true H"}
NOT_SHOWN |= {"textbook octaves", "closing octaves"}
# Each term, and the steps that explain it
TERMS = {
    r"\bH\b": "bursts.1",
    "long memory": "bursts.2",
    "self-similar": "bursts.3",
    "variance|fGn": "bursts.4",
    "periodogram|spectr|frequenc|power|correlation|\\blag": "bursts.5",
    "generator|band": "chance.1",
    "Whittle|estimator|±": "chance.3",
    "short memory": "false-memory.2",
    "log return": "false-memory.3",
    "utilisation|buffer": "queue.1",
    "RMD": "terrace.1 seams.1",
    "SRA|\\bpath": "seams.2",
    "covariance|heatmap": "terrace.1 seams.2 micropulses.4 embedding.1",
    "ε": "micropulses.2",
    "cutoff": "micropulses.3",
    "marginal": "micropulses.2 marginals.1",
    "octave|knot|persistence": "perlin.1",
    "reach": "perlin.2 short-memories.3",
    "\\bgain": "perlin.5",
    "eigenvalue": "embedding.2 kink.3",
    "prewarp": "marginals.2",
    "\\btail|Pareto": "marginals.3",
    "kink|fit range": "kink.1",
    "structure function": "landscape.2",
}


def parse(number):
    """The value, and half a unit of its last digit."""
    scale, digits = 0.01 if number.endswith("%") else 1, number.rstrip("%").replace("−", "-")
    return scale * float(digits), scale * 0.5 * 10.0 ** -len(digits.partition(".")[2])


def wrong_numbers(step, claims, frame):
    wrong = []
    for number, measure, *arguments in claims:
        value, tolerance = parse(number)
        actual = MEASURES[measure](frame, *arguments)
        if number not in step.text or not abs(actual - value) <= tolerance + 1e-9:
            wrong.append((number, actual))
    settings = [parse(each)[0] for each in re.findall(NUMBER, " ".join(step.query.values()))]
    unclaimed = set(re.findall(NUMBER, step.text)) - {number for number, *_ in claims}
    return wrong + [said for said in unclaimed if not np.isclose(settings, parse(said)[0]).any()]


def unseen_numbers(claims, words):
    """Those that a step's text speaks of, and that are not above its plots."""
    shown = [parse(each) for each in re.findall(NUMBER, words)]
    said = {number: parse(number) for number, measure, *_ in claims if measure not in NOT_SHOWN}
    return [
        number
        for number, (value, tolerance) in said.items()
        if not any(abs(other - value) <= max(tolerance, rounding) + 1e-9 for other, rounding in shown)
    ]


@pytest.mark.slow
@pytest.mark.parametrize("number", range(len(lessons())), ids=[lesson.key for lesson in lessons()])
def test_every_step_plays_and_its_numbers_hold(visitor, number):
    lesson = lessons()[number]
    visitor.press("Lessons")
    visitor.enter("Lesson", f"{number + 1}. {lesson.title}")
    for place, step in enumerate(lesson.steps, 1):
        if place > 1:
            visitor.press("Next")
        if step.prediction:
            visitor.press(step.prediction.answer)
        name, page = f"{lesson.key}.{place}", visitor.explorer._current
        assert f"Step {place} of" in visitor.html() and page.is_focused
        assert 2 <= len(re.findall(r"\.(?: |$)", step.text)) <= 3 and step.task and step.control
        assert not wrong_numbers(step, CLAIMS.get(name, []), visitor.frame), name
        assert not unseen_numbers(CLAIMS.get(name, []), screen_of(visitor).words), name
        assert set(visitor.frame.charts) <= set(page.plot_names)

        shown = page.focus.of(visitor.frame.charts)
        outline = shown[step.focus.mark.plot].layers["mark"].columns
        assert np.ptp(outline["x"]) > 0 and np.ptp(outline["y"]) > 0, name
        labels = {layer.label for plot in shown for layer in visitor.frame.charts[plot].layers.values()}
        assert set(step.focus.omit) - {"fit"} <= labels, name


def test_our_lessons_pass_the_checks_for_a_lecturers():
    ours = resources.files("lrdviz.dashboard.lessons").joinpath("lessons.toml").read_bytes()
    assert checked_lessons(ours) == lessons() == lessons_from(lessons_to_toml(lessons()).encode())


@pytest.mark.parametrize(
    "topic", [lesson for lesson in lessons() if lesson.part != FIRST], ids=lambda each: each.key
)
def test_no_term_comes_before_the_step_that_explains_it(topic):
    passed = set()
    for lesson in [*(each for each in lessons() if each.part == FIRST), topic]:
        for place, step in enumerate(lesson.steps, 1):
            question = step.prediction.question if step.prediction else ""
            for said in (question, f"{step.text} {step.task} {step.focus.mark.text}"):
                early = [
                    term
                    for term, steps in TERMS.items()
                    if re.search(term, said) and not passed & set(steps.split())
                ]
                passed.add(f"{lesson.key}.{place}")
                assert not early, (lesson.key, place)


def test_a_prediction_comes_before_its_step_and_is_answered(visitor):
    state = visitor.explorer.state
    for label in ("Lessons", "Next"):
        visitor.press(label)
    assert "Predict." in visitor.html() and "57%" not in visitor.html() and state.lesson == "bursts.1"
    visitor.press("as little")
    assert "The answer is “over half”." in visitor.html() and state.options["compare"].aggregation == 256


def test_the_mark_holds_for_the_steps_own_setting_and_the_whole_page_comes_back(visitor):
    visitor.press("Lessons")
    page = visitor.explorer._current
    assert page.focus.marked and not visitor.explorer.sidebar.visible
    visitor.enter("Hurst parameter H", 0.6)
    assert not page.focus.marked
    visitor.press("Whole page")
    assert not page.is_focused and visitor.explorer.sidebar.visible and visitor.explorer.model.hurst == 0.6


@pytest.mark.parametrize(
    ("change", "focused"), [("", True), ("&explore.row=3", True), ("&explore.matrix_size=64", False)]
)
def test_a_link_to_a_step_shows_the_whole_page_if_it_changes_more_than_the_control(visitor, change, focused):
    query = f"v=1&generator=rmd&hurst=0.9&m=0&n=1&explore.row=15&lesson=terrace.2{change}"
    visitor.explorer.state.load_query(dict(parse_qsl(query)))
    assert visitor.explorer._current.is_focused == focused and "Step 2 of 4" in visitor.html()


# The steps that now open on another setting. An old link keeps its own, and so shows it on the whole page.
RESET_SINCE = "micropulses.1 perlin.1 perlin.2 marginals.1 marginals.2 kink.1 short-memories.1"


@pytest.mark.slow
def test_every_link_of_release_7034609_opens_on_its_step_and_its_setting(visitor):
    whole = []
    for link in (ROOT / "tests" / "stored" / "lesson-links-7034609.txt").read_text().split():
        query = dict(parse_qsl(link, keep_blank_values=True))
        assert visitor.explorer.state.load_query(query) == []
        name, bar = query["lesson"], visitor.explorer.lessons
        assert bar.lessons[bar.lesson].steps[bar.step] == STEPS[name] and visitor.frame.charts
        assert visitor.explorer.model.parameters() == model_from_query(current_link(query), []).parameters()
        whole += [] if visitor.explorer._current.is_focused else [name]
    assert whole == RESET_SINCE.split()


@pytest.mark.slow
@pytest.mark.parametrize("place", [0, 1])
def test_a_served_page_ends_on_the_queue_lessons_numbers(visitor, place):
    """It may do more work than a page with no loop, which the claims are checked on."""
    visitor.explorer.state.load_query(lessons()[3].steps[place].query)
    state = visitor.explorer.state
    served = lrdviz.size_buffer(state.model, state.source.size, 0.7, rng=1)
    assert (served.buffer, served.loss) == (visitor.frame.sized.buffer, visitor.frame.sized.loss)
