import numpy as np
import pytest

import lrdviz
from lrdviz.generators import GENERATORS

CURVE_AXES = ("block size (samples)", "frequency (cycles a sample)", "lag (samples)")
# These change no plot by themselves: the first two only name a reading or allow an error.
SILENT = {"Criterion for H", "Clip if not exact", "Generator", "Target H"}
TYPED = {"Zoom to samples": "100,9000", "Measure only samples": "200,8000", "Covariance row": "3"}


def test_the_first_screen(tab):
    plots = tab.plots()
    assert len(plots) == 6
    for plot in plots:
        assert plot["box"]["bottom"] <= 768 and plot["box"]["right"] <= 1366 and plot["box"]["height"] > 150
    assert tab.page.locator("select").filter(visible=True).count() <= 4 and tab.frames_share() >= 0.42
    tab.sees("This generator is exact, so the gap from the target is chance.")
    assert tab.sees("Whittle, all scales").bounding_box()["y"] < 120

    for size in ("65536", "4096", "4194304"):
        tab.page.goto(f"{tab.page.url.partition('?')[0]}?size={size}")
        tab.sees("Whittle, all scales")
        tab.settle()
        tab.received.clear()
        with tab.changing_plots():
            tab.control("Hurst parameter H").press("ArrowLeft")
        tab.settle()
        assert 5000 < sum(tab.received) < 100_000


def move(tab, control):
    kind = control.get_attribute("type") or "select"
    if kind == "range":
        control.press(
            "ArrowLeft"
            if float(control.input_value()) > float(control.get_attribute("min"))
            else "ArrowRight"
        )
    elif kind == "checkbox":
        control.press("Space")
    elif kind == "text":
        control.fill(TYPED.get(control.get_attribute("aria-label")) or str(int(control.input_value()) + 1))
        control.press("Enter")
    else:
        control.select_option(index=1 if control.evaluate("(select) => select.selectedIndex") == 0 else 0)


def labels_within(part):
    controls = part.locator("input[aria-label], select").filter(visible=True)
    labels = controls.evaluate_all("(all) => all.map((each) => each.ariaLabel)")
    return [label for label in labels if label not in SILENT and not label.endswith(", typed")]


@pytest.mark.slow
def test_every_control_of_every_generator_moves_the_plots(tab):
    moved = set()
    tab.open_section("Mean, variance, seed")
    tab.control("Seed").wait_for()
    for name, kind in GENERATORS.items():
        if name != "circulant":
            with tab.changing_plots():
                tab.choose("Generator", kind.title)
        tab.settle()
        own = {kind.param[each].label for each in kind._parameter_names()}
        for label in labels_within(tab.page):
            if label in moved and label not in own - {"Mean", "Variance"}:
                continue
            with tab.changing_plots():
                move(tab, tab.control(label))
            if label == "Show more samples":  # or every later frame would take five times as long
                with tab.changing_plots():
                    move(tab, tab.control(label))
            moved.add(label)
        assert not tab.page.locator(".error").count()
    assert {"Seed", "Length", "Show more samples", "Pulse height ε", "Persistence p", "Sources"} <= moved


@pytest.mark.slow
def test_every_plots_menu_works_from_the_keyboard(open_tab, server):
    tab = open_tab(f"{server}?generator=rmd")
    keyboard, moved = tab.page.keyboard, set()
    for plot in ("covariance", "acf", "histogram", "trace"):
        button = tab.page.get_by_role("button", name=f"Options of the {plot} plot")
        button.press("Enter")
        menu = tab.page.get_by_role("dialog")
        keyboard.press("Tab")
        assert menu.locator(":focus").count() == 1
        for label in reversed(labels_within(menu)):  # the path comes last, since it has no value axis
            if label == "Value axis":
                tab.choose(label, "linear")
                continue
            with tab.changing_plots():
                move(tab, tab.control(label))
            moved.add(label)
        keyboard.press("Escape")
        assert not menu.count() and button.evaluate("(each) => each.matches(':focus')")
    assert len(moved) == 11 and not tab.page.locator(".error").count()

    tab.open_menu("periodogram")
    assert tab.download("Save PDF").read_bytes().startswith(b"%PDF")
    assert "its theory" in tab.download("Save SVG").read_text(encoding="utf-8")


def test_a_click_shows_before_the_server_answers(tab):
    button = tab.page.get_by_role("button", name="Draw afresh")
    looks = """(each) => { const before = getComputedStyle(each).boxShadow
      each.click()
      return [before, getComputedStyle(each).boxShadow] }"""
    before, after = button.evaluate(looks)
    assert before != after
    tab.page.wait_for_function(
        "([each, look]) => getComputedStyle(each).boxShadow == look", arg=[button.element_handle(), before]
    )


@pytest.mark.slow
def test_zoom_select_and_fit_range_are_linked(tab):
    trace = lrdviz.Circulant(hurst=0.85, mean=1).sample(2**16, rng=1)
    box = tab.plots()[0]["box"]
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    tab.page.mouse.move(x - 200, y)
    tab.page.mouse.down()
    tab.page.mouse.move(x + 100, y, steps=4)
    tab.page.mouse.up()
    first, last = (
        int(each.replace(",", "").strip("."))
        for each in tab.sees("Measuring samples").inner_text().split()[2:5:2]
    )
    tab.sees(f"{lrdviz.estimate(trace[first:last], 'whittle').hurst:.3f}")
    assert tab.source("curve 0", CURVE_AXES[0])["y"][0] == pytest.approx(
        np.mean((trace[first:last] - 1) ** 2)
    )

    for _ in range(40):
        tab.page.mouse.wheel(0, -200)
        tab.page.wait_for_timeout(150)
        shown = tab.source("trace 0")
        if shown["x"][1] - shown["x"][0] == 1:
            break
    assert shown["y"] == pytest.approx(trace[np.array(shown["x"], dtype=int)], abs=1e-6)
    tab.settle()
    with tab.changing_plots():
        tab.press("Whole trace")
    tab.settle()
    assert np.ptp(tab.source("trace 0")["x"]) > 65_000

    tab.open_menu("periodogram")
    with tab.changing_plots():
        tab.control("Fit range, upper end").press("ArrowRight")
    bands = [tab.source("range", label) for label in CURVE_AXES]
    assert [band["left"] + band["right"] for band in bands] == [[4, 512], [1 / 1024, 1 / 8], [4, 512]]


@pytest.mark.slow
def test_the_heatmap_shows_values_on_hover(open_tab, server):
    tab = open_tab(f"{server}?generator=rmd&m=1&explore.matrix_size=16")
    x, y = tab.page.evaluate(
        """() => { const view = [...Bokeh.index.all_views()]
          .find((each) => each.model.type == "Plot" && each.model.right.length)
        const box = view.el.getBoundingClientRect()
        return [box.x + view.frame.x_scale.compute(2), box.y + view.frame.y_scale.compute(0)] }"""
    )
    tab.page.mouse.move(x - 1, y)
    tab.page.mouse.move(x, y)
    assert tab.sees(f"{lrdviz.RMD(hurst=0.9, m=1, n=1).covariance_matrix(16)[0, 2]:.4f}").is_visible()


def test_an_error_shows_by_the_controls_and_the_next_change_recovers(tab):
    tab.choose("Marginal", "pareto")
    tab.control("Hurst parameter H").fill("0.3")
    assert tab.sees("Use H of 0.5 or more").bounding_box()["x"] < 280
    colours = "(each) => [each, each.parentElement].map((part) => getComputedStyle(part).color)"
    assert (
        len(set(tab.sees("Out of date").evaluate(colours))) == 1
    )  # Panel has an .error of its own, in white
    with tab.changing_plots():
        tab.control("Hurst parameter H").fill("0.6")
    tab.settle()
    assert not tab.page.locator(".error").count()
    assert not tab.page.locator('[style*="opacity: 0.35"], [style*="opacity(0.35)"]').count()


def test_a_fast_drag_shows_frames_in_order_and_ends_on_its_last_value(tab):
    readout = tab.page.locator(".headline .words")
    readout.evaluate(
        """(element) => { window.seen = []
        new MutationObserver(() => seen.push(Number(element.querySelector("b").textContent)))
          .observe(element, { childList: true }) }"""
    )
    box = tab.control("Hurst parameter H").bounding_box()
    tab.page.mouse.move(box["x"] + 0.85 * box["width"], box["y"] + 10)
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"] + 0.2 * box["width"], box["y"] + 10, steps=50)
    tab.page.mouse.up()
    last = float(tab.control("Hurst parameter H").input_value())
    tab.page.wait_for_function(f"seen.at(-1) == {last}")
    tab.settle()
    seen = tab.page.evaluate("seen")
    assert len(seen) > 2 and seen == sorted(seen, reverse=True) and seen[-1] == last < 0.25


@pytest.mark.slow
def test_perlin_tuning_streaming_and_download(open_tab, server):
    tab = open_tab(f"{server}?generator=perlin&size=4096&octaves=6&random_start=false")
    tab.choose("Criterion for H", "variance-time")
    tab.settle()
    tab.type("Target H", "0.7")
    tab.open_section("Other readings of H")
    tab.sees("variance-time 0.700, Whittle 0.758, many octaves 0.630")
    assert tab.control("Persistence p, typed").input_value() == "1.2925"

    tab.open_section("Download the trace")
    downloaded, made = np.loadtxt(tab.download("Download"), skiprows=1), {}
    exec(tab.page.get_by_role("region", name="Python").inner_text(), made)
    assert np.array_equal(made["x"], downloaded)

    tab.open_menu("trace")
    tab.press("Play stream")
    tab.sees("kB held")
    with tab.changing_plots():
        shown = tab.source("trace 0")
    assert shown["y"] == pytest.approx(
        made["model"].stream(1).take(int(shown["x"][-1]) + 1)[int(shown["x"][0]) :], abs=1e-6
    )
    tab.press("Stop stream")
    tab.sees("drag to select")


def test_the_tuner_answers_and_then_checks(open_tab, server):
    tab = open_tab(f"{server}?page=tune&tune.purpose=height")
    tab.sees("fresh patches")
    with tab.changing_plots():
        tab.type("Target H", "0.3")
    tab.sees("This height has H = 0.30")
    tab.sees("(theory 0.300)")
    assert "fractal_gain = 0.8" in tab.page.get_by_role("region", name="Python").inner_text()
