"""What the explorer shows is true, and can be read."""

import asyncio
from urllib.parse import parse_qsl

import numpy as np
import pytest
import scipy.stats
from helpers import run_on_own_loop

import lrdviz
from lrdviz.dashboard import Explorer
from lrdviz.dashboard.sidebar import sharing
from lrdviz.messages import number


def open_link(visitor, query):
    assert visitor.explorer.state.load_query(dict(parse_qsl(query))) == []
    return visitor.frame


def drawn_band(frame):
    outline = frame.charts["variance_time"].layers["chance"].columns["y"]
    return outline[outline.size // 2 :][::-1], outline[: outline.size // 2]


def test_a_selected_stretch_has_the_band_of_its_own_length(visitor):
    low, high = drawn_band(open_link(visitor, "explore.selection=1000,3000"))
    band = lrdviz.chance(visitor.explorer.model, 2000).variance_time
    assert low == pytest.approx(band.low, rel=1e-5) and high == pytest.approx(band.high, rel=1e-5)


@pytest.mark.slow
def test_a_simulated_band_arrives_after_the_frame_and_is_never_stale():
    async def scene():
        explorer = Explorer(lrdviz.Settings(lrdviz.Circulant(marginal="pareto"), 512))
        page, seen = explorer._current, []
        page.on_shown = lambda: seen.append(page.frame)

        async def until(condition):
            async with asyncio.timeout(120):
                while not condition():
                    await asyncio.sleep(0.005)

        assert page.frame.linked.chance is None and not any(
            each.remark for each in page.frame.words["readings"][0].figures
        )
        await until(lambda: page.frame.linked.chance)
        explorer.model.hurst = 0.6
        await until(lambda: page.frame.settings.model.hurst == 0.6 and not page.frame.linked.wanted)
        explorer.state.source.seed = 2
        await until(lambda: page.frame.settings.seed == 2)
        return [frame for frame in seen if frame.settings.model.hurst == 0.6]

    results = run_on_own_loop(scene())
    band = lrdviz.chance(lrdviz.Circulant(hurst=0.6, marginal="pareto"), 512).variance_time
    assert drawn_band(results[0])[0].size == 0
    assert drawn_band(results[-1])[1] == pytest.approx(band.high, rel=1e-5)
    assert all("±" in each.remark for each in results[-1].words["readings"][0].figures)


@pytest.mark.parametrize(
    ("query", "target"),
    [("", "0.7"), ("octaves=10", "0.9"), ("octaves=5&factor=3", "0.6"), ("criterion=whittle", "0.8")],
)
def test_a_typed_perlin_target_is_what_its_criterion_reads(visitor, query, target):
    open_link(visitor, f"generator=perlin&octaves=6&criterion=variance_time&random_start=false&{query}")
    visitor.enter("Fit range", ["16", "512"])
    visitor.enter("Target H", target)
    figure = visitor.frame.words["readings"][0].figures[2 if "whittle" in query else 0]
    assert visitor.frame.words["readout"][0].figures[1].value == figure.value
    assert float(figure.below.split()[-1]) == pytest.approx(float(target), abs=0.001)
    assert float(figure.value) == pytest.approx(float(target), abs=0.015)


def test_the_fit_range_follows_perlins_reach_until_it_is_moved(visitor):
    options = visitor.explorer.state.options["explore"]
    visitor.enter("Generator", "Perlin noise")
    assert options.fit_range == (1, 2**14)
    visitor.enter("Octaves n", 6)
    assert options.fit_range == (1, 32)
    visitor.enter("Octaves n", 8)
    assert options.fit_range == (1, 128)
    visitor.enter("Fit range", ["2", "16"])
    visitor.enter("Octaves n", 9)
    assert options.fit_range == (2, 16)
    open_link(visitor, "v=1&generator=perlin&explore.fit_range=4,256")
    assert options.fit_range == (4, 256)


@pytest.mark.parametrize(
    "query",
    [
        "marginal=pareto",
        "marginal=pareto&seed=5",
        "marginal=lognormal&variance=100",
        "marginal=weibull&variance=30",
        "hurst=0.99&seed=3",
    ],
)
def test_a_heavy_tail_can_be_read(visitor, query):
    frame = open_link(visitor, query)
    assert frame.charts["histogram"].layers["bars"].columns["right"].max() < 51
    assert frame.charts["acf"].layers["curve 0"].columns["y"].max() <= 1
    for name in ("variance_time", "periodogram"):
        points, fit = (frame.charts[name].layers[each].columns for each in ("curve 0", "fit"))
        ratios = points["y"][np.isin(points["x"], fit["x"])] / fit["y"]
        assert 0.2 <= np.mean(ratios > 1) <= 0.8 and np.median(ratios) == pytest.approx(1, abs=0.15)


def test_a_long_trace_is_its_local_mean_in_its_envelope(visitor):
    layers, columns = visitor.frame.charts["trace"].layers, visitor.frame.settings.trace().reshape(256, -1)
    assert layers["trace 0"].columns["y"] == pytest.approx(columns.mean(axis=1), abs=1e-5)
    assert layers["envelope 0"].columns["y"] == pytest.approx(
        [*columns.max(axis=1), *columns.min(axis=1)[::-1]], abs=1e-5
    )


@pytest.mark.parametrize(
    ("query", "law"),
    [
        ("marginal=pareto", scipy.stats.pareto(1 + 2**0.5, scale=1 - 1 / (1 + 2**0.5))),
        ("marginal=uniform", scipy.stats.uniform(1 - 3**0.5, 12**0.5)),
        ("marginal=lognormal", scipy.stats.lognorm(np.log(2) ** 0.5, scale=0.5**0.5)),
        ("generator=sra&mean=2&variance=4", scipy.stats.norm(2, 2)),
    ],
)
def test_the_tail_plot_has_the_marginals_theory(visitor, query, law):
    frame = open_link(visitor, f"{query}&explore.marginal_view=tail")
    theory, sample = (frame.charts["histogram"].layers[name].columns for name in ("theory", "sample"))
    assert law.isf(theory["y"].astype(float)) == pytest.approx(theory["x"], rel=1e-4, abs=1e-4)
    assert sample["x"][0] == pytest.approx(frame.settings.trace().max())


def test_self_similarity_on_measured_data(visitor):
    frame = open_link(visitor, "page=measure&measure.view=zooms&measure.trace=bursty")
    top = frame.linked.zooms[0]
    assert (
        top.means.mean() == pytest.approx(top.shuffled.mean(), rel=0.01)
        and top.means.std() > 2 * top.shuffled.std()
    )
    assert len(frame.charts["means"].yticks) == 5


@pytest.mark.parametrize(
    ("label", "text", "query"),
    [
        ("Hurst parameter H", "0,735", "hurst=0.735"),
        ("Length", "10,000", "size=10000"),
        ("Length", "2^12", "size=4096"),
        ("Length", "1e4", "size=10000"),
        ("Start of the past T", "−∞", "past=-inf"),
        ("Pulse height ε", "0.123", "epsilon=0.123"),
        ("Fit range", "3 to 1,000", "fit_range=3,1000"),
    ],
)
def test_any_sliders_value_can_be_typed(visitor, label, text, query):
    open_link(visitor, "generator=micropulses&size=4096")
    visitor.part(label).receive({"typed": "nonsense"})
    assert label in visitor.refusal
    visitor.part(label).receive({"typed": text})
    assert visitor.frame and query in visitor.explorer.state.to_query()


def test_leaving_the_lessons_gives_everything_back(visitor):
    state = visitor.explorer.state
    open_link(visitor, "generator=rmd&m=7")
    open_link(
        visitor, "generator=sra&hurst=0.61&seed=9&page=compare&pin1=generator%3Dperlin&queue.utilisation=0.3"
    )
    before = state.to_settings().to_json()
    visitor.press("Lessons")
    visitor.enter("Lesson", "5. The RMD terrace")
    visitor.press("Lessons")
    assert state.to_settings().to_json() == before
    visitor.enter("Generator", lrdviz.RMD.title)
    assert visitor.explorer.model.m == 7


def test_study_opens_on_a_result(visitor):
    visitor.press("Study")
    assert "SRA reads up to 0.0" in visitor.html() and len(visitor.frame.estimates) == 1200


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (2e8, "2×10⁸"),
        (12345.6, "12,346"),
        (0.012345, "0.01235"),
        (-3.5e-7, "-3.5×10⁻⁷"),
        (0, "0"),
        (100, "100"),
    ],
)
def test_numbers_have_no_e(value, text):
    assert number(value) == text


def test_a_saved_construction_keeps_every_step_live(visitor):
    open_link(visitor, "generator=rmd&explore.view=construction&explore.step=11")
    page = visitor.explorer._current
    slide = sharing.slide(page, "explore.step", sharing.live_values(page, "explore.step"))
    assert (slide.values, slide.opening) == (list("123456"), 5)
    assert slide.frames[-1].charts["so far"].title == "The finished trace"


def test_more_samples_are_those_of_the_next_seeds(visitor):
    frame = open_link(visitor, "size=1000&seed=7&explore.others=true&explore.selection=0,512")
    traces = [frame.settings.model.sample(1000, rng=seed) for seed in range(8, 12)]
    for index, x in enumerate(traces):
        assert frame.charts["trace"].layers[f"more {index}"].columns["y"] == pytest.approx(x, abs=1e-5)
        variances = frame.charts["variance_time"].layers[f"curve {index + 3}"].columns["y"]
        assert variances[0] == pytest.approx(np.mean((x[:512] - 1) ** 2), rel=1e-5)
    assert ", ".join(f"{lrdviz.estimate(x[:512], 'whittle').hurst:.3f}" for x in traces) in visitor.html()


@pytest.mark.parametrize(
    ("query", "idle"),
    [
        ("", {"Whole trace", "Play stream", "Stop stream"}),
        ("explore.path=true", {"Value axis"}),
        ("explore.view=zooms", {"Show more samples", "Other readings of H"}),
        ("explore.view=construction", {"Length", "Show more samples"}),
        ("page=compare", {"Unpin B"}),
        ("page=measure&measure.view=zooms", {"Estimators", "Generator"}),
    ],
)
def test_controls_that_would_do_nothing_are_not_shown(visitor, query, idle):
    open_link(visitor, query)
    assert not idle & visitor.labels()


def test_an_enlarged_plot_follows_the_sliders_and_gives_way_again(visitor):
    page = visitor.explorer._current
    menu = visitor.part("Options of the periodogram plot")
    next(part for part in menu.walk() if getattr(part, "label", "") == "Enlarge").receive({})
    visitor.enter("Hurst parameter H", 0.6)
    assert page._large_plots.charts["periodogram"].chart.layers is visitor.frame.charts["periodogram"].layers
    visitor.press("Self-similarity")
    assert page.enlarged is None and all(
        row.visible for row in page.body if row is not page._large_plots.view
    )


@pytest.mark.parametrize(
    ("query", "pinned"),
    [("hurst=0.7", "RMD: H = 0.7, m = 0, n = 1"), ("generator=sra", "Circulant: H = 0.9")],
)
def test_compare_opens_on_a_comparison_once(visitor, query, pinned):
    open_link(visitor, query)
    visitor.press("Compare")
    assert (
        visitor.frame.words["table"][0].rows[0][1] == pinned
        and len(visitor.frame.charts["traces"].yticks) == 2
    )
    for label in ("Unpin A", "Explore", "Compare"):
        visitor.press(label)
    assert len(visitor.frame.charts["traces"].yticks) == 1
