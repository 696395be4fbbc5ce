"""Quick presses, reloads and the theme, which only a browser can get wrong."""

import numpy as np
import pytest
import sample_files
from tabs import PAGES

import lrdviz

# Each text in view, with the ratio of its luminance to that of the page. The bar and the main buttons
# have a colour of their own behind them.
CONTRASTS = """(elements) => {
  const luminance = (colour) => colour.match(/[\\d.]+/g).slice(0, 3)
    .reduce((sum, value, at) => sum + [0.2126, 0.7152, 0.0722][at] * (value / 255) ** 2.2, 0.05)
  const paper = luminance(getComputedStyle(document.body).backgroundColor)
  const ratio = (colour) => Math.max(luminance(colour) / paper, paper / luminance(colour))
  const texts = elements.filter((each) => each.checkVisibility() && each.textContent.trim())
    .filter((each) => !each.closest(".bar, header") && !each.matches('.main, [aria-pressed="true"]'))
    .map((each) => [each.textContent.slice(0, 40), ratio(getComputedStyle(each).color)])
  const ink = (axis) => axis.major_label_text_color.value ?? axis.major_label_text_color
  const axes = [...Bokeh.index.all_views()]
    .filter((view) => view.model.type == "Plot" && view.el.checkVisibility())
  const probe = document.body.appendChild(document.createElement("i"))
  const inks = axes.map((view) => {
    probe.style.color = ink(view.model.below[0])
    return [view.model.below[0].axis_label, ratio(getComputedStyle(probe).color)]
  })
  probe.remove()
  return [...texts, ...inks]
}"""


def file(name, contents):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": contents}


@pytest.mark.slow
@pytest.mark.parametrize("query", ["size=1024", "size=1024&theme=dark"])
def test_each_tab_is_readable_after_the_theme_is_switched(open_tab, server, query):
    tab = open_tab(f"{server}?{query}")
    tab.press("Dark theme")
    for title in PAGES:
        tab.press(title)
        tab.page.wait_for_url(f"**page={PAGES[title]}&**")
        tab.settle()
        contrasts = tab.page.locator("p, h2, td, b, summary, button, select").evaluate_all(CONTRASTS)
        assert len(contrasts) > 10 and not [each for each in contrasts if each[1] < 4.5], title


@pytest.mark.slow
def test_a_press_straight_after_typing_or_dropping_gets_the_new_result(open_tab, server, tmp_path):
    tab = open_tab(f"{server}?page=surfaces&surfaces.form=npy")
    tab.control("Hurst parameter H, typed").fill("0.3")
    assert np.load(tab.download("Download")) == pytest.approx(
        lrdviz.surfaces.Exact(hurst=0.3).sample(256, rng=1)
    )

    tab.press("Tune Perlin")
    tab.control("Target H, typed").fill("0.9")
    tab.press("Copy Python")
    tab.sees("Copied")
    assert tab.page.evaluate("navigator.clipboard.readText()") == (
        lrdviz.tune(0.9, longest="10 min", interval="10 ms").python()
    )

    tab.press("Measure")
    tab.sees("Synthetic practice trace")
    padded = (b"# a remark" + b" that only takes room" * 30 + b"\n") * 20_000 + sample_files.one_column()
    tab.page.get_by_label("Drop or choose a file: a table").set_input_files(file("new.csv", padded))
    assert "Long memory in &#x27;new.csv&#x27;" in tab.download("Save a report").read_text(encoding="utf-8")


@pytest.mark.slow
def test_a_reload_keeps_unsaved_steps_and_says_that_a_twin_is_gone(tab):
    tab.open_section("Your own lessons")
    tab.control("Text of the step").fill("Look at the swells.")
    tab.press("Add this view as a step")
    tab.type("Title of the lesson", "Swells")
    tab.press("Play it")
    tab.page.wait_for_url("**lesson=own-1.1**")
    tab.page.reload()
    tab.sees("Step 1 of 1. Look at the swells.")
    tab.open_section("Your own lessons")
    assert 'title = "Swells"' in tab.download("Save the lessons").read_text(encoding="utf-8")

    tab.open_section("Share and keep")
    tab.page.get_by_label("Load settings").set_input_files(file("twin.json", sample_files.twin()))
    tab.page.wait_for_url("**lost=twin**")
    tab.page.reload()
    tab.sees("Load the twin's file again")


def test_a_refused_text_is_put_back_and_a_long_one_can_be_had_again(open_tab, server):
    tab = open_tab(f"{server}?covariance=arfima&size=1024")
    text = "0.1, 0.05, 0.02, 0.01, O.005"
    tab.type("AR coefficients", text)
    tab.sees("is not a valid value for AR coefficients. Press ↑")
    assert tab.control("AR coefficients").input_value() != text
    assert not tab.page.get_by_text("Out of date").count()
    tab.page.keyboard.press("ArrowUp")
    assert (
        tab.control("AR coefficients").input_value() == text and not tab.page.get_by_text("Press ↑").count()
    )
