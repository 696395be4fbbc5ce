"""Our lessons and a lecturer's, served and from one file."""

from dataclasses import replace

import pytest
from chromium import free_port, lrdviz_explore, serving
from driver import LAID_OUT, PLOTS

from lrdviz.cli import main
from lrdviz.dashboard.lessons.course import lessons
from lrdviz.dashboard.lessons.file import lessons_to_toml
from lrdviz.dashboard.lessons.lesson import Lesson

STEPS = [step for lesson in lessons() for step in lesson.steps]
MARKUP = "<img src=x onerror=console.error(1)> is text."


def play(tab):
    """Yields each step when its text is in view."""
    for step in STEPS:
        if step.prediction:
            tab.sees(step.prediction.question)
            tab.page.get_by_role("button", name=step.prediction.answer, exact=True).press("Enter")
            tab.sees("Right.")
        tab.sees(step.text)
        yield step
        tab.page.get_by_role("button", name="Start again" if step is STEPS[-1] else "Next").press("Enter")


def heatmaps(tab):
    return [plot for plot in tab.plots() if plot["ranges"][:2] == plot["ranges"][:1:-1]]


def heatmaps_are_square(tab):
    if heatmaps(tab):
        tab.page.evaluate(LAID_OUT)
    return all(0.93 < each["frame"]["width"] / each["frame"]["height"] < 1.07 for each in heatmaps(tab))


def click_row(tab, row):
    tab.page.evaluate(LAID_OUT)
    (heatmap,) = heatmaps(tab)
    box, frame = heatmap["box"], heatmap["frame"]
    tab.page.mouse.click(
        box["x"] + frame["x"] + 50, box["y"] + frame["y"] + frame["height"] * (row + 0.5) / 32
    )


def one_lesson_offline(key, folder):
    (folder / "one.toml").write_text(lessons_to_toml([each for each in lessons() if each.key == key]))
    assert main(["lessons", str(folder / "one.toml"), "-o", str(folder / "one.html")]) == 0
    return (folder / "one.html").as_uri()


@pytest.mark.slow
def test_a_click_picks_a_row_served_and_offline_and_a_reload_keeps_the_step(open_tab, server, tmp_path):
    for url in (f"{server}?lesson=terrace.1", one_lesson_offline("terrace", tmp_path)):
        tab = open_tab(url)
        tab.press("Next")
        tab.sees("Covariance of samples 15 and 16 0.43")
        for _ in range(2):
            click_row(tab, 5)
            tab.sees("Covariance of samples 5 and 6")
            tab.page.wait_for_timeout(600)  # or the two would be a double click
            assert len(tab.plots()) == 2 and tab.control("Covariance row").input_value() == "5"
        tab.page.reload()
        tab.sees("Step 2 of 4")
        tab.page.get_by_role("button", name="Back", exact=True).press("Enter")
        tab.sees("Step 1 of 4")
        tab.page.keyboard.press("Enter")  # The button is off now, and still has the focus.
        tab.page.keyboard.press("Tab")
        tab.page.keyboard.press("Enter")
        tab.sees("Step 2 of 4")


@pytest.mark.slow
def test_a_slope_five_times_as_steep_looks_so_served_and_offline(open_tab, server, tmp_path):
    for url in (f"{server}?lesson=bursts.4", one_lesson_offline("bursts", tmp_path) + "#bursts.4"):
        tab = open_tab(url)
        tab.sees("Slope of the theory −0.20")
        tab.page.wait_for_function(f"({PLOTS})()[0]?.ranges[2] < 1e-4")  # The axes have been fitted.
        tab.page.evaluate(LAID_OUT)
        (before,) = tab.plots()
        tab.control("Hurst parameter H").press("Home")
        tab.sees("Slope of the theory −1.00")
        tab.page.evaluate(LAID_OUT)
        (after,) = tab.plots()
        assert after["digest"] != before["digest"]
        assert all(after[key] == before[key] for key in ("ranges", "frame", "box"))


@pytest.mark.slow
def test_the_keyboard_keeps_its_place_at_a_constructions_end_and_after_an_answer(open_tab, server):
    tab = open_tab(f"{server}?generator=rmd&explore.view=construction&explore.step=5")
    tab.page.get_by_role("button", name="Step on").press("Enter")
    tab.sees("6 of 6")
    assert tab.page.locator("button:focus").text_content() == "Step on"
    tab.page.keyboard.press("Shift+Tab")
    tab.page.keyboard.press("Enter")
    tab.sees("5 of 6")
    tab.choose("Generator", "Circulant embedding")
    tab.sees("Circulant embedding, 1 of 6")
    tab.press("Lessons")
    tab.press("Next")
    tab.page.get_by_role("button", name="over half").press("Enter")
    tab.sees("Right.")
    tab.page.locator("button:focus").filter(has_text="Next").wait_for()
    assert tab.page.locator(".lessons").get_by_role("slider", include_hidden=True).count() == 0


@pytest.mark.slow
def test_every_lesson_plays_to_its_end(tab):
    tab.press("Lessons")
    for step in play(tab):
        tab.sees(step.focus.mark.text)
        tab.settle()
        assert len(tab.plots()) == len(step.focus.plots) and not tab.page.locator(".error").count(), step.task
        assert heatmaps_are_square(tab), step.task
        if step is STEPS[0]:
            tab.page.evaluate(LAID_OUT)
            assert tab.frames_share() >= 0.3 and tab.serious_faults() == []


@pytest.mark.slow
def test_every_lesson_plays_from_one_file(open_tab, tmp_path):
    path = tmp_path / "lessons.html"
    assert main(["lessons", "-o", str(path)]) == 0 and path.stat().st_size < 10**7
    tab = open_tab(path.as_uri())
    slider, drawn = tab.page.get_by_role("slider"), tab.page.locator("#slider[aria-busy=false]")
    for step in play(tab):
        drawn.wait_for()
        tab.sees(step.focus.mark.text)
        assert len(tab.plots()) == len(step.focus.plots) and heatmaps_are_square(tab), step.task
        shown = tab.digest()
        slider.press("ArrowLeft" if slider.input_value() != "0" else "ArrowRight")
        drawn.wait_for()
        assert tab.digest() != shown
    tab.press("Whole page")
    tab.page.wait_for_function(f"({PLOTS})().length == 6")
    assert tab.serious_faults() == []


@pytest.mark.slow
def test_on_a_phone_a_steps_text_control_and_plot_are_in_view_together(open_tab, server):
    tab = open_tab(f"{server}?lesson=bursts.1", width=375, height=667)
    boxes = [each.bounding_box() for each in (tab.sees(STEPS[0].text), tab.control("Hurst parameter H"))]
    [plot] = tab.plots()
    for box in (*boxes, plot["box"]):
        assert box["y"] >= 0 and box["y"] + box["height"] <= 667 and box["x"] + box["width"] <= 375
    assert plot["box"]["height"] > 200
    with tab.changing_plots():
        tab.control("Hurst parameter H").press("ArrowLeft")


def marked_and_other(tab):
    """The boxes of the periodogram and the variance-time plot, which that step lists the other way round."""
    tab.sees("too much power")
    tab.page.wait_for_function(f"({PLOTS})().length == 2")
    tab.page.evaluate(LAID_OUT)
    return [plot["box"] for plot in sorted(tab.plots(), key=lambda plot: "frequency" not in plot["label"])]


@pytest.mark.slow
def test_a_phone_stacks_the_marked_plot_on_top(open_tab, server, tmp_path):
    step = next(lesson for lesson in lessons() if lesson.key == "seams").steps[0]
    (tmp_path / "one.toml").write_text(
        lessons_to_toml([Lesson("One", (replace(step, control="", values=()),))])
    )
    assert main(["lessons", str(tmp_path / "one.toml"), "-o", str(tmp_path / "one.html")]) == 0
    for url in (f"{server}?lesson=seams.1", (tmp_path / "one.html").as_uri()):
        marked, other = marked_and_other(open_tab(url, width=375, height=667))
        assert marked["bottom"] <= min(667, other["top"])
        marked, other = marked_and_other(open_tab(url))
        assert marked["left"] >= other["right"] - 1 and marked["bottom"] == pytest.approx(
            other["bottom"], abs=1
        )


@pytest.mark.slow
def test_a_lesson_made_on_the_page_plays_from_its_file(open_tab, server, tmp_path):
    maker = open_tab(f"{server}?generator=sra&size=1024")
    maker.open_section("Your own lessons")
    maker.control("Text of the step").fill("All of it.")
    maker.press("Add this view as a step")
    maker.sees("Step 1: 'All of it.'")
    with maker.changing_plots():
        maker.control("Hurst parameter H").fill("0.7")
    maker.choose("Plot", "Periodogram")
    maker.choose("Control", "Hurst parameter H")
    maker.control("Text of the step").fill(MARKUP)
    maker.press("Add this view as a step")
    maker.sees("Step 2: '<img")
    assert maker.serious_faults() == []
    expected = maker.source("curve 0", "frequency (cycles a sample)")
    path = maker.download("Save the lessons").rename(tmp_path / "mine.toml")

    assert main(["lessons", str(path), "-o", str(tmp_path / "mine.html")]) == 0
    port = free_port()
    with serving(lrdviz_explore(port, "--lessons", str(path)), port, tmp_path / "log"):
        served, offline = open_tab(f"http://127.0.0.1:{port}/"), open_tab((tmp_path / "mine.html").as_uri())
        served.press("Lessons")
        for tab in (served, offline):
            tab.sees("All of it.")
            tab.press("Next")
            tab.sees(MARKUP)
            tab.page.wait_for_function(f"({PLOTS})().length == 1")
            tab.settle()
            assert tab.source("curve 0", "frequency (cycles a sample)") == expected
            with tab.changing_plots():
                tab.control("Hurst parameter H").press("ArrowLeft")
        served.page.goto("about:blank")
