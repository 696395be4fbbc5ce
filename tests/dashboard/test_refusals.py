"""An action that fails says why, puts its control back, and leaves the page as it was."""

import pytest
import sample_files

from lrdviz.dashboard.pages.study.page import StudyPage

ZONES = {
    "series": ("Measure", "Drop or choose a file"),
    "map": ("Surfaces", "Drop or choose a height map"),
    "settings": ("Explore", "Load settings"),
    "lessons": ("Explore", "Open lessons"),
}


def test_refused_typing_is_put_back_and_the_page_stays_valid(visitor):
    before = visitor.frame
    visitor.enter("Variance", "-3")
    assert "Variance cannot be -3" in visitor.refusal and visitor.part("Variance").value == "1"
    assert visitor.frame is before and "Out of date" not in visitor.html()


def test_an_unexpected_error_is_shown_and_logged_and_the_value_comes_back(visitor, caplog):
    def fail(event):
        if event.new == 0.6:
            raise KeyError(0)

    visitor.explorer.model.param.watch(fail, "hurst")
    slider = visitor.part("Hurst parameter H")
    revision = slider.revision
    visitor.enter("Hurst parameter H", 0.6)
    assert "Something unexpected went wrong (KeyError)" in visitor.refusal and "KeyError" in caplog.text
    assert visitor.explorer.model.hurst == visitor.frame.settings.model.hurst == 0.85
    assert slider.value == [0.85] and slider.revision > revision
    caplog.clear()


def test_a_tab_that_cannot_be_built_leaves_the_visitor_where_they_were(visitor, monkeypatch, caplog):
    monkeypatch.setattr(StudyPage, "build", lambda _: 1 / 0)
    visitor.press("Study")
    assert "ZeroDivisionError" in visitor.refusal and visitor.part("Explore").pressed and visitor.frame
    caplog.clear()


@pytest.mark.slow
def test_a_refused_download_or_an_oversize_file_greys_nothing(visitor):
    visitor.enter("Format", "pcap")
    visitor.press("Download")
    assert "Traffic cannot be negative" in visitor.refusal and visitor.frame
    visitor.press("Measure")
    visitor.send(visitor.part("Drop or choose"), {"upload": 1, "name": "huge.csv", "size": 10**9})
    assert "the limit here is" in visitor.refusal and visitor.frame and visitor.download("Save a report")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("zone", "file", "place"),
    [
        ("series", sample_files.settings, "Share and keep"),
        ("series", sample_files.twin, "Share and keep"),
        ("series", lambda: sample_files.LESSON, "Your own lessons"),
        ("series", sample_files.height_map, "Surfaces page"),
        ("map", sample_files.capture, "Measure page"),
        ("map", sample_files.settings, "Share and keep"),
        ("settings", sample_files.one_column, "Measure page"),
        ("settings", sample_files.workbook, "Measure page"),
        ("settings", sample_files.height_map, "Surfaces page"),
        ("settings", lambda: sample_files.LESSON.decode().encode("utf-16"), "Your own lessons"),
        ("lessons", sample_files.settings, "Share and keep"),
        ("lessons", sample_files.capture, "Measure page"),
    ],
)
def test_a_file_in_the_wrong_place_is_told_where_it_belongs(visitor, zone, file, place):
    title, label = ZONES[zone]
    visitor.press(title)
    before = visitor.frame
    visitor.upload(label, "mine", file())
    assert place in visitor.refusal and visitor.frame is before


@pytest.mark.parametrize("file", [sample_files.one_column, sample_files.workbook])
def test_a_table_that_is_no_map_points_to_measure(visitor, file):
    visitor.press("Surfaces")
    visitor.upload("Drop or choose a height map", "mine", file())
    assert "use Measure" in visitor.explorer._current.problem


def test_a_grid_that_is_no_series_points_to_surfaces(visitor):
    rows = (
        ",".join(str((row * 37 + column * column * 11) % 101) for column in range(40)) for row in range(99)
    )
    visitor.press("Measure")
    visitor.upload("Drop or choose", "grid.csv", "\n".join(rows).encode())
    assert "Surfaces page" in visitor.explorer._current.problem
