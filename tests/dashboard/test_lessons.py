import re

import numpy as np
import pytest
import scipy

import lrdviz
from lrdviz.analysis.curves import EDGES
from lrdviz.dashboard.lessons.course import lessons

NUMBER = r"[−-]?\d+(?:\.\d+)?(?:e[-+]?\d+)?%?"


def heatmap(frame):
    return frame.charts["covariance"].layers["matrix"].columns["image"]


def readout(frame, label):
    return float(figure(frame, label).value)


def theory(frame):
    return frame.charts["variance_time"].layers["curve 1"].columns


def spread_kept(frame, index):
    values = frame.subjects[index].values - frame.subjects[index].mean
    scales, variances = frame.subjects[index].theory.model.variance_time(values.size)
    return np.sqrt(variances[scales == 256][0])


def figure(frame, label):
    return next(each for each in frame.words["readout"][0].figures if each.label.startswith(label))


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
    "first drift": lambda frame: frame.settings.model.expected_trace(1)[0] - frame.settings.model.mean,
    "reach": lambda frame: frame.settings.model.reach,
    "mixture error": lambda frame: frame.settings.model.error,
    "tuned gain": lambda frame: frame.tuning.setting["gain"],
    "others read": lambda frame, name: frame.tuning.single.readings[name].hurst,
    "textbook roughness": lambda frame: frame.tuning.textbook.roughness.hurst,
    "textbook octaves": lambda frame: frame.tuning.textbook.stack.octaves,
    "closing octaves": lambda frame: frame.tuning.textbook.closing,
    "Gaussian share below zero": lambda frame: scipy.special.ndtr(
        -frame.settings.model.mean / frame.settings.model.variance**0.5
    ),
    "prewarped neighbour": lambda frame: frame.charts["prewarping"].layers["gaussian"].columns["y"][1],
    "estimate": lambda frame, method: frame.estimates[method].hurst,
    "answer": lambda frame, verdict: (
        frame.assessment.hurst if frame.assessment.verdict == verdict else np.nan
    ),
    "H by scale": lambda frame, verdict: (
        frame.assessment.scales[-1].hurst if frame.assessment.verdict == verdict else np.nan
    ),
    "lowest estimate": lambda frame: min(fit.hurst for fit in frame.estimates.values()),
    "buffer needed": lambda frame: frame.sized.buffer,
    "loss": lambda frame: frame.sized.loss,
    "buffer of this trace": lambda frame: frame.buffers["this trace"].buffer,
}


def parse(number):
    """The value, and half a unit of its last digit."""
    scale, digits = 0.01 if number.endswith("%") else 1, number.rstrip("%").replace("−", "-")
    return scale * float(digits), scale * 0.5 * 10.0 ** -len(digits.partition(".")[2])


@pytest.mark.slow
@pytest.mark.parametrize("number", range(len(lessons())), ids=[lesson.title for lesson in lessons()])
def test_every_step_plays_and_its_numbers_hold(visitor, number):
    visitor.press("Lessons")
    visitor.enter("Lesson", f"{number + 1}. {lessons()[number].title}")
    wrong = []
    for index, step in enumerate(lessons()[number].steps):
        if index:
            visitor.press("Next")
        assert f"Step {index + 1} of" in visitor.html()
        frame = visitor.frame
        assert visitor.explorer.state.load_query(step.query) == []
        assert 2 <= len(re.findall(r"\.(?: |$)", step.text)) <= 3 and step.task

        for claim in step.claims:
            value, tolerance = parse(claim["number"])
            actual = MEASURES[claim["is"]](frame, *claim.get("at", []))
            if claim["number"] not in step.text or not abs(actual - value) <= tolerance + 1e-9:
                wrong.append((index + 1, claim, actual))
        settings = [parse(each)[0] for each in re.findall(NUMBER, " ".join(step.query.values()))]
        for said in set(re.findall(NUMBER, step.text)) - {claim["number"] for claim in step.claims}:
            assert np.isclose(settings, parse(said)[0]).any(), f"{said} is neither a setting nor a claim"
    assert not wrong


@pytest.mark.parametrize("place", [0, 1])
def test_a_served_page_ends_on_the_queue_lessons_numbers(visitor, place):
    """It may do more work than a page with no loop, which the claims are checked on."""
    visitor.explorer.state.load_query(lessons()[-1].steps[place].query)
    state = visitor.explorer.state
    served = lrdviz.size_buffer(state.model, state.source.size, 0.7, rng=1)
    assert (served.buffer, served.loss) == (visitor.frame.sized.buffer, visitor.frame.sized.loss)
