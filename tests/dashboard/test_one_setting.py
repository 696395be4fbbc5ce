"""What a page shows, saves or copies is of the setting in its controls, and names its source."""

import asyncio
import base64
import gzip
import html
import json
import re
from urllib.parse import parse_qsl

import numpy as np
import pytest
import sample_files

import lrdviz
from lrdviz.dashboard import Explorer
from lrdviz.dashboard.pages import offscreen_page
from lrdviz.plots.words import as_html

DROP = "Drop or choose a file"


def open_link(visitor, query):
    return visitor.explorer.state.load_query(dict(parse_qsl(query)))


def measure(visitor, name, contents):
    visitor.press("Measure")
    visitor.upload(DROP, name, contents)


def labels(visitor):
    return [row[1] for row in visitor.frame.words["table"][0].rows]


def test_a_press_waits_for_the_frame_of_what_was_just_typed(visitor, another_visitor):
    async def answer_to(label):
        visitor.press(label)
        while not (
            answers := [each for each in visitor.sent if each.keys() & {"contents", "text", "refusal"}]
        ):
            await asyncio.sleep(0.01)
        return answers[0]

    async def visit():
        visitor.explorer = Explorer()
        visitor.press("Surfaces")
        for text in ("0.5", "0.3"):
            visitor.type("Hurst parameter H", text)
        file = await answer_to("Download")
        visitor.type("Hurst parameter H", "0.4")
        code = await answer_to("this page's code")
        visitor.explorer.close()
        return file["contents"], code["text"]

    file, code = asyncio.run(asyncio.wait_for(visit(), 120))
    open_link(another_visitor, "page=surfaces&surfaces.hurst=0.3")
    assert file == another_visitor.download("Download") and "hurst=0.4" in code


@pytest.mark.parametrize(
    ("query", "label", "text"),
    [
        ("page=tune", "Longest scale", "soon"),
        ("page=shape", "Mean", "9"),
        ("marginal=pareto", "Hurst parameter H", "0.2"),
    ],
)
def test_after_an_error_there_is_no_code_to_copy(visitor, query, label, text):
    open_link(visitor, query)
    boxes = [part for part in visitor.parts() if part.kind == "copy"]
    visitor.type(label, text)
    assert visitor.explorer._current.problem and len(boxes) > 1
    for box in boxes:
        assert "Nothing was copied" in visitor.send(box, {})["refusal"] and not box.visible


def test_queue_waits_for_the_choice_that_a_new_file_needs(visitor):
    measure(visitor, "first.csv", sample_files.one_column())
    visitor.upload(DROP, "second.csv", sample_files.two_columns())
    visitor.press("Queue")
    visitor.enter("Traffic from", "the Measure page's trace")
    assert "no trace from 'second.csv' yet" in visitor.explorer._current.problem
    visitor.press("Measure")
    visitor.enter("Column", "out")
    visitor.press("Queue")
    trace = lrdviz.read_trace(sample_files.two_columns(), column="out")
    assert visitor.frame.buffers["this trace"] == lrdviz.queue(trace, 0.5).buffer_for(0.01)
    assert html.escape("The traffic is 'second.csv', column 'out'") in visitor.html()


def test_a_link_to_a_measured_examples_queue_opens_on_it(visitor, another_visitor):
    open_link(visitor, "page=measure&measure.trace=volume&measure.selection=0,900")
    visitor.press("Queue")
    visitor.enter("Traffic from", "the Measure page's trace")
    assert open_link(another_visitor, visitor.explorer.state.to_query()) == []
    assert another_visitor.frame.words == visitor.frame.words


@pytest.mark.slow
def test_a_capture_and_its_twin_keep_their_own_bin_width(visitor):
    measure(visitor, "link.pcap", sample_files.capture())
    open_link(visitor, "page=queue&size=256&queue.bin_width=10ms&measure.trace=upload")
    visitor.enter("Traffic from", "the Measure page's trace")
    mean = re.search(r"in bins of 50 ms, with a mean of ([\d.]+) Mbit/s", visitor.html())[1]
    assert float(mean) == pytest.approx(1, abs=0.005)
    visitor.enter("Bin width", "20 ms")
    assert "was read in bins of 50 ms" in visitor.explorer._current.problem
    visitor.enter("Traffic from", "the generator")
    assert visitor.part("Bin width").value == "10ms"
    visitor.upload("Load settings", "twin.json", sample_files.twin())
    assert visitor.frame.sized.bit_rate == pytest.approx(2e6, rel=0.01)
    visitor.enter("Generator", lrdviz.SRA.title)
    visitor.enter("Mean", "3")
    visitor.enter("Generator", "Twin")
    assert visitor.frame.sized.bit_rate == pytest.approx(2e6, rel=0.01)


def test_the_tuners_lags_do_not_outlast_its_surface(visitor):
    open_link(visitor, "page=tune&tune.purpose=height&tune.height_start=octaves&tune.octaves=5")
    visitor.press("Open in Surfaces")
    assert visitor.frame.roughness.lags != (1, 8)
    visitor.enter("Surface", lrdviz.surfaces.Exact.title)
    assert visitor.frame.roughness.lags == (1, 8)
    assert visitor.frame.roughness.hurst == pytest.approx(0.8, abs=0.02)


def test_a_remedy_is_of_one_column_of_one_file(visitor, another_visitor):
    measure(visitor, "ports.csv", sample_files.two_columns())
    visitor.enter("Column", "in")
    visitor.press("Take logs")
    settings, link = visitor.download("Save settings"), visitor.explorer.state.to_query()
    assert visitor.frame.source == "'ports.csv', column 'in', after log" and "ports" not in link
    visitor.enter("Column", "out")
    assert visitor.frame.source == "'ports.csv', column 'out'"

    assert "Choose it again" in open_link(another_visitor, link)[0]
    assert "remedy" not in another_visitor.frame.code
    another_visitor.upload("Load settings", "settings.json", settings)
    another_visitor.upload(DROP, "other.csv", sample_files.one_column())
    assert another_visitor.frame.source == "'other.csv'"
    another_visitor.upload(DROP, "ports.csv", sample_files.two_columns())
    assert another_visitor.frame.source == "'ports.csv', column 'in', after log"


def test_a_workbook_offers_its_sheets(visitor):
    measure(visitor, "book.xlsx", sample_files.workbook())
    menu = visitor.part("Sheet or table")
    assert (menu.options, menu.value) == (["May", "June"], 0)
    assert html.escape("'book.xlsx', sheet 'May' of 2. 300 values") in visitor.html()
    visitor.enter("Sheet or table", "June")
    visitor.enter("Column", "out")
    assert visitor.frame.trace.values == pytest.approx(sample_files.load(400, 8).to_numpy())
    visitor.enter("Sheet or table", "May")
    assert visitor.frame.size == 300


def test_settings_without_pins_or_a_lesson_leave_none(visitor):
    visitor.press("Lessons")
    assert visitor.explorer.state.pins
    visitor.upload("Load settings", "settings.json", sample_files.settings())
    assert not visitor.explorer.state.pins and visitor.explorer.state.lesson is None


def test_the_address_says_that_it_has_lost_a_twin(visitor, another_visitor):
    visitor.upload("Load settings", "twin.json", sample_files.twin())
    assert "fault" not in visitor.html() and "A twin copies its data" in visitor.html()
    [problem] = open_link(another_visitor, visitor.explorer.state.to_address())
    assert "Load the twin's file again" in problem


def test_perlin_noise_opens_on_its_target_and_is_called_no_fault(visitor):
    visitor.enter("Generator", lrdviz.Perlin.title)
    assert "Target H <b>0.800" in visitor.html() and "has a fault" not in visitor.html()


def test_b_stays_when_it_is_as_flat_as_a(visitor):
    visitor.press("Lessons")
    visitor.enter("Hurst parameter H", "0.5")
    first, second = (visitor.frame.charts["variance_time"].layers[f"curve {each}"] for each in (0, 2))
    assert np.array_equal(first.columns["y"], second.columns["y"])
    assert visitor.frame.charts["traces"].yticks == ("A", "B")


def test_exact_fgn_follows_the_live_setting_until_something_is_pinned(visitor):
    open_link(visitor, "page=compare&size=512")
    visitor.enter("Generator", lrdviz.SRA.title)
    visitor.enter("Hurst parameter H", 0.7)
    assert labels(visitor)[0] == "Circulant: H = 0.7"
    visitor.press("Pin this setting")
    visitor.press("Pin this setting")
    assert "pinned already, as B" in visitor.refusal
    visitor.enter("Hurst parameter H", 0.6)
    assert [re.search(r"H = [\d.]+", each)[0] for each in labels(visitor)] == [
        "H = 0.7",
        "H = 0.7",
        "H = 0.6",
    ]


@pytest.mark.parametrize(
    ("label", "text", "told"),
    [
        ("Seed", "2", "seed 2"),
        ("Length", "256", "256 samples"),
        ("Variance", "3", "variance 3"),
        ("Hurst parameter H", "0.85001", "hurst = 0.85001"),
    ],
)
def test_different_pins_have_different_labels(visitor, label, text, told):
    open_link(visitor, "page=compare&size=512&compare.reference=false")
    visitor.press("Pin this setting")
    visitor.type(label, text)
    pinned, live = labels(visitor)
    assert told in live and told not in pinned


def test_a_comparison_of_version_1_gains_no_reference(visitor):
    open_link(visitor, "v=1&generator=sra&size=512&page=compare")
    assert len(labels(visitor)) == 1


def test_the_studys_boxes_choose_the_study_and_the_one_before_is_marked(visitor):
    open_link(visitor, "page=study")
    visitor.tick("Estimators", "DFA", "DFA")
    assert visitor.frame
    visitor.tick("Estimators", "DFA")
    visitor.tick("Generators", lrdviz.RMD.title)
    visitor.enter("Replicates", "5")
    visitor.press("Download every estimate")
    assert "Run the study" in visitor.refusal and "Out of date" in visitor.html()
    visitor.press("Run the study")
    table = visitor.frame.estimates
    assert "dfa" in set(table["method"]) and "RMD" in set(table["generator"]) and "Done." in visitor.html()
    assert offscreen_page(visitor.explorer.state).final_frame().words == visitor.frame.words


def test_a_cancelled_study_counts_the_traces_that_it_has(visitor, monkeypatch):
    open_link(visitor, "page=study&study.replicates=1000&study.size=256")
    page = visitor.explorer._current
    monkeypatch.setattr(page.progress, "show", lambda *blocks: "traces" in as_html(blocks) and page.close())
    visitor.press("Run the study")
    done = len(visitor.frame.estimates) // 3
    assert done < 1000 and f"cancelled after {done} of its 8,000 traces" in visitor.html()
    assert f"From {done} traces" in visitor.html()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("query", "source"),
    [
        ("generator=sra&size=512&seed=4", "SRA: H = 0.9"),
        ("page=shape&size=512&seed=4", "512 samples, seed 4; shaped"),
        ("page=compare&size=512&seed=4", "B is Circulant: H = 0.85"),
        ("page=surfaces&surfaces.side=64&seed=4", "side 64, seed 4"),
    ],
)
def test_saved_files_name_their_source(visitor, query, source):
    open_link(visitor, query)
    assert source in visitor.download("Save as HTML").decode()
    assert source in visitor.download("Save SVG").decode()


@pytest.mark.slow
def test_a_live_slider_keeps_the_bands_and_the_sentence_of_the_page(visitor):
    open_link(visitor, "marginal=pareto&size=32768")
    served = offscreen_page(visitor.explorer.state).final_frame()
    visitor.enter("Slider to keep in the HTML", "Averaged over")
    packed = re.search(r'id="packed" type="text/plain">([^<]+)', visitor.download("Save as HTML").decode())[1]
    [slide] = json.loads(gzip.decompress(base64.b64decode(packed)))["slides"]
    assert as_html(served.words["verdict"]) in slide["whole"][slide["opening"]]["words"]
    assert all("90% of samples" in each["words"] and "pareto" in each["words"] for each in slide["whole"])
