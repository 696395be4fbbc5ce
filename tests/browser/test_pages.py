import numpy as np
import pytest
from tabs import PAGES

import lrdviz

DROP = "Drop or choose a file: a table, workbook, log or capture, up to 100 MB"


@pytest.mark.slow
def test_a_link_and_a_settings_file_restore_the_view(tab, open_tab, server):
    history = tab.page.evaluate("history.length")
    tab.choose("Generator", "Midpoint displacement (RMD)")
    tab.control("Left neighbours m").fill("3")
    tab.open_menu("trace")
    tab.choose("Averaged over", "16")
    tab.open_menu("covariance")
    tab.choose("Covariance shows", "the difference")
    tab.open_section("Mean, variance, seed")
    tab.type("Seed", "4242")
    tab.page.wait_for_url("**seed=4242**")
    tab.settle()
    tab.open_section("Share and keep")
    tab.press("Copy link")
    tab.sees("Copied")
    link = tab.page.evaluate("navigator.clipboard.readText()")
    assert link == tab.page.url and tab.page.evaluate("history.length") == history

    copy = open_tab(link)
    assert (
        copy.source("trace 0") == tab.source("trace 0")
        and copy.digest().split(",")[-1] == tab.digest().split(",")[-1]
    )

    fresh = open_tab(f"{server}?hurst=7&seed=abc")
    fresh.sees("Hurst parameter H cannot be '7', so it is 0.85.")
    fresh.open_section("Share and keep")
    with fresh.changing_plots():
        fresh.control("Load settings or a twin: drop or choose a file").set_input_files(
            tab.download("Save settings")
        )
    assert fresh.source("trace 0") == tab.source("trace 0")


def test_exports(tab, open_tab, tmp_path):
    with tab.page.expect_download() as image:
        tab.page.locator(".bk-tool-icon-save").first.click()
    assert image.value.path().read_bytes().startswith(b"\x89PNG")

    tab.open_section("Share and keep")
    saved = tab.download("Save as HTML").rename(tmp_path / "view.html")
    offline = open_tab(saved.as_uri())
    offline.sees("Target H 0.850")
    assert offline.page.evaluate("Bokeh.documents[0].roots().length") == 6


@pytest.mark.slow
def test_large_broken_and_oversized_files(open_tab, server, tmp_path):
    tab = open_tab(f"{server}?page=measure")
    tab.sees("Synthetic practice trace")
    trace, large = lrdviz.Circulant(hurst=0.73).sample(1_550_000, rng=1), tmp_path / "large.csv"
    large.write_text("value\n" + "\n".join(map(repr, trace.tolist())))
    assert large.stat().st_size > 30e6
    tab.control(DROP).set_input_files(large)
    tab.sees("1,550,000 values")
    tab.sees(f"{lrdviz.estimate(trace, 'whittle').hurst:.3f}")

    (tmp_path / "broken.csv").write_bytes(np.random.default_rng(1).bytes(5000))
    tab.control(DROP).set_input_files(tmp_path / "broken.csv")
    tab.sees("The file is not text")
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(101 * 10**6)
    tab.control(DROP).set_input_files(tmp_path / "huge.csv")
    tab.sees("the limit here is 100 MB")

    name = "<img src=x onerror=console.error(1)>"
    table = f"{name},b\n" + "\n".join(f"{a},{b}" for a, b in trace[:1000].reshape(-1, 2))
    tab.control(DROP).set_input_files(
        {"name": f"{name}.csv", "mimeType": "text/csv", "buffer": table.encode()}
    )
    tab.sees("Several columns could be the data")
    last_control = tab.control("Sheet").bounding_box()
    assert tab.sees("Out of date").bounding_box()["y"] > last_control["y"] + last_control["height"]
    tab.choose("Column", name)
    tab.sees(f"Read 500 cells of '{name}'")
    tab.press("Make a synthetic twin")
    tab.sees("The twin takes the data's values")
    assert set(np.loadtxt(tab.download("Download"), skiprows=1).round(9)) <= set(trace[:1000:2].round(9))
    assert lrdviz.load_twin(tab.download("Save the twin")).mean == pytest.approx(
        trace[:1000:2].mean(), abs=0.01
    )


@pytest.mark.slow
def test_the_queues_answer_arrives_after_its_frame_and_follows_the_question(open_tab, server):
    tab = open_tab(f"{server}?page=queue&size=2048&hurst=0.7")
    model = lrdviz.Circulant(hurst=0.7, mean=1)
    tab.sees(lrdviz.size_buffer(model, 2048, 0.5, rng=1).summary)
    assert tab.source("band", "buffer")["x"] and tab.source("all", "buffer")["x"]
    tab.choose("Start from", "a buffer")
    tab.type("Buffer", "20")
    tab.sees(lrdviz.size_capacity(model, 2048, 20, rng=1).summary)
    assert tab.source("band", "capacity (a sample)")["x"]


@pytest.mark.slow
def test_a_click_on_the_scoreboard_opens_that_generator(open_tab, server):
    tab = open_tab(f"{server}?page=study&study.view=scoreboard&study.score_size=256")
    tab.sees("For exact fGn use")
    tab.settle()
    x, y = tab.page.evaluate(
        """() => {
        const views = [...Bokeh.index.all_views()]
        const view = views.find((each) => each.model.below?.[0]?.axis_label == "time a sample (ns)")
        const { x, y } = view.model.renderers[0].data_source.data, box = view.el.getBoundingClientRect()
        // The slowest inexact one. Another test's app may have registered one with a larger error.
        const slowest = x.indexOf(Math.max(...x.filter((_, at) => y[at] > 1)))
        const { x_scale, y_scale } = view.frame
        return [box.x + x_scale.compute(x[slowest]), box.y + y_scale.compute(y[slowest])] }"""
    )
    tab.page.mouse.click(x, y)
    tab.sees("Whittle, all scales")
    assert tab.control("Generator").evaluate("(menu) => menu.selectedOptions[0].text") == lrdviz.OnOff.title


@pytest.mark.slow
def test_a_study_shows_progress_and_can_be_cancelled(open_tab, server):
    tab = open_tab(f"{server}?page=study&study.replicates=1000&study.size=16384")
    tab.press("Run the study")
    tab.sees("of 8,000 traces")
    tab.press("Explore")
    tab.sees("Whittle, all scales")
    tab.press("Study")
    tab.press("Cancel")
    tab.sees("The study was cancelled")
    assert tab.plots()


@pytest.mark.slow
def test_every_page_fits_a_dark_tablet_and_is_accessible(open_tab, server):
    tab = open_tab(f"{server}?theme=dark", width=768, height=1024)
    for title in PAGES:
        tab.press(title)
        tab.page.get_by_role("button", name=title, exact=True, pressed=True).wait_for()
        tab.settle()
        assert all(plot["box"]["right"] <= 768 and plot["box"]["width"] > 100 for plot in tab.plots())
        unlabelled = (
            "(all) => all.filter((each) => each.tabIndex < 0 || !(each.ariaLabel || "
            "each.labels[0]?.textContent))"
        )
        assert tab.page.locator("input, select").filter(visible=True).evaluate_all(unlabelled) == []
        assert tab.serious_faults() == [], title
    assert not tab.page.locator(".error").count()


@pytest.mark.slow
def test_the_theme_switch_turns_the_page_the_plots_and_the_link(tab):
    paper = "getComputedStyle(document.body).backgroundColor"
    plots = "[...Bokeh.documents[0].all_models].filter((each) => each.type == 'Plot')"
    tab.press("Dark theme")
    tab.page.wait_for_url("**theme=dark")
    tab.page.wait_for_function(f"{plots}.every((plot) => plot.background_fill_color == '#121212')")
    tab.page.reload()
    tab.sees("Target H")
    assert tab.page.evaluate(paper) == "rgb(18, 18, 18)"
    tab.press("Dark theme")
    tab.page.wait_for_function(f"{plots}.every((plot) => plot.background_fill_color == '#fff')")
    assert tab.page.evaluate(paper) == "rgb(255, 255, 255)"
