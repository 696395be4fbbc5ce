"""A lecturer's lessons: made on the page, saved, opened, and refused with a reason."""

import html
import re
from urllib.parse import parse_qsl

import pytest
from chromium import ROOT
from hypothesis import given
from hypothesis import strategies as st

import lrdviz
from lrdviz.cli import main
from lrdviz.dashboard import Explorer
from lrdviz.dashboard.lessons.course import checked_lessons
from lrdviz.dashboard.lessons.file import lessons_from, lessons_to_toml
from lrdviz.dashboard.lessons.lesson import Lesson, LessonStep
from lrdviz.dashboard.runtime.connection import ResumedPage
from lrdviz.dashboard.state.visitor import snapshot

HEAD = 'format = "lrdviz-lessons"\nversion = 1\n[[lesson]]\ntitle = "Mine"\n[[lesson.step]]\ntext = "Één."\n'
MARKUP = '<img src=x onerror=alert(1)> """ \\ </script>'


def add_step(visitor, text, query=""):
    visitor.explorer.state.load_query(dict(parse_qsl(query)))
    visitor.enter("Text of the step", text)
    visitor.press("Add this view as a step")


def test_a_lesson_made_on_the_page_opens_on_the_same_views(visitor, another_visitor, tmp_path):
    queries = [
        "generator=micropulses&past=-inf&size=512&seed=9&explore.path=true",
        "page=compare&size=512&pin1=generator%3Dsra%26size%3D512",
        "page=tune&tune.purpose=height&tune.roughness=0.3",
    ]
    links = []
    for query in queries:
        add_step(visitor, MARKUP, query)
        links.append({pair for pair in parse_qsl(visitor.explorer.state.to_query()) if pair[0] != "pin1"})
    path = tmp_path / "mine.toml"
    path.write_bytes(visitor.download("Save the lessons"))

    another_visitor.explorer = Explorer(lessons=path)
    for button, link in zip(("Lessons", "Next", "Next"), links, strict=True):
        another_visitor.press(button)
        state = another_visitor.explorer.state
        assert link <= set(parse_qsl(state.to_query())) and len(state.pins) == (state.page == "compare")
        assert html.escape(MARKUP) in another_visitor.html() and "<img" not in another_visitor.html()


def test_opening_a_file_keeps_steps_that_are_not_saved(visitor):
    add_step(visitor, "Unsaved.")
    visitor.upload("Open lessons", "mine.toml", b"nonsense")
    assert "Nothing was changed." in visitor.html()
    visitor.upload("Open lessons", "mine.toml", HEAD.encode())
    assert "Één." in visitor.html()
    assert [each.title for each in lessons_from(visitor.download("Save the lessons"))] == [
        "My lesson",
        "Mine",
    ]


def test_unsaved_steps_outlive_a_restart(visitor, another_visitor):
    add_step(visitor, "Unsaved.")
    visitor.press("Play it")
    state = visitor.explorer.state
    another_visitor.explorer._resume(ResumedPage(snapshot(state), [], state.draft))
    assert another_visitor.explorer.state.lesson == "own-1.1" and "Unsaved." in another_visitor.html()
    assert state.draft == another_visitor.download("Save the lessons").decode()


def test_a_new_title_renames_the_lesson_and_the_menu_starts_another(visitor):
    add_step(visitor, "First.")
    visitor.enter("Title of the lesson", "Seams")
    assert "Step 1: &#x27;First." in visitor.html()
    visitor.enter("Title of the lesson", " ")
    assert "needs a title" in visitor.refusal and visitor.part("Title of the lesson").value == "Seams"
    visitor.enter("Lesson to edit", "(a new lesson)")
    add_step(visitor, "Another.")
    visitor.enter("Lesson to edit", "1. Seams")
    add_step(visitor, "Second.")
    saved = lessons_from(visitor.download("Save the lessons"))
    assert {each.title: [step.text for step in each.steps] for each in saved} == {
        "Seams": ["First.", "Second."],
        "My lesson 2": ["Another."],
    }


def test_a_step_that_could_not_open_again_is_refused_and_its_text_is_kept(visitor):
    visitor.press("Measure")
    values = "\n".join(map(str, lrdviz.Circulant().sample(300, rng=1))).encode()
    visitor.upload("Drop or choose a file", "mine.txt", values)
    visitor.enter("Text of the step", "My data.")
    visitor.press("Add this view as a step")
    assert "never a measured trace" in visitor.html() and visitor.part("Text of the step").value == "My data."


def test_a_link_to_a_lesson_that_is_not_here_says_so(visitor):
    visitor.explorer.state.load_query({"lesson": "own-1.2", "hurst": "0.6"})
    assert visitor.explorer.state.lesson is None and visitor.explorer.model.hurst == 0.6
    assert "There is no lesson" in visitor.html()


@pytest.mark.parametrize(
    ("lines", "fault"),
    [
        ('view = "hurst=7"', "Hurst parameter H cannot be '7'"),
        ('view = "hurts=0.7"', "'hurts'"),
        ('view = "generator=nobody"', "nobody"),
        ('view = "just words"', "view must be a link"),
        ('view = "page=measure&measure.trace=upload"', "uploaded file"),
        ("view = 3", "view must be text"),
        ('plots = ["tail"]', "Explore has no plot 'tail'"),
        ('plots = ["trace", "acf", "row"]', "at most 2"),
        ('plot = ["trace"]', "'plot' is not known"),
        ('plots = ["acf"]\nmark = { text = "a", x = [2, 1] }', "mark: x must be two numbers"),
        ('plots = ["acf"]\nmark = { text = "a", y = [nan, 1] }', "mark: y must be two numbers"),
        ('plots = ["acf"]\nwords = ["answer"]', "no words 'answer'"),
        ('control = "octaves"', "no control 'octaves'"),
        ('control = "mean"', "list the values"),
        ('control = "hurst"\nvalues = [0.5, 3]', "cannot be '3'"),
        ('predict = { question = "?", choices = ["a", "b"], answer = "c" }', "one of them"),
    ],
)
def test_a_bad_step_is_named_with_its_fault(lines, fault):
    with pytest.raises(ValueError, match="Lesson 'Mine', step 2: ") as refusal:
        checked_lessons(f'{HEAD}[[lesson.step]]\ntext = "Two."\n{lines}\n'.encode())
    assert fault in str(refusal.value)


@pytest.mark.parametrize(
    ("contents", "fault"),
    [
        (HEAD + "[[lesson.step]]\ntext = unquoted\n", "not valid TOML in step 2 of lesson 1"),
        (HEAD + "[[lesson.step]]\n", "step 2: It has no text"),
        (HEAD.replace("version = 1", "version = 3"), "Upgrade lrdviz"),
        ("", "lacks format"),
        (HEAD + "#" * 500_000, "at most 500,000 bytes"),
        (HEAD + '[[lesson.step]]\ntext = "a"\n' * 200, "201 steps"),
        ("a" + ".a" * 200_000 + " = 1", "nested too deeply"),
        ("a = {" + "a." * 200_000 + "a = 1}", "nested too deeply"),
        ("a = " + "[" * 100_000, "nested too deeply"),
    ],
    ids=lambda each: each[-25:],
)
def test_a_bad_file_is_refused(contents, fault):
    with pytest.raises(ValueError, match=fault):
        checked_lessons(contents.encode())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_opens_as_windows_saves_it(encoding):
    assert lessons_from(HEAD.replace("\n", "\r\n").encode(encoding))[0].steps[0].text == "Één."


def test_the_page_opens_a_file_with_no_break_spaces(visitor):
    visitor.upload("Open lessons", "mine.toml", HEAD.replace(" = ", "\xa0=\xa0").encode())
    assert "Één." in visitor.html()


TEXTS = (
    st.text(st.characters(exclude_categories=["Cs"]), max_size=60)
    .map(lambda each: " ".join(each.split()))
    .filter(bool)
)


@given(TEXTS, TEXTS, TEXTS)
def test_any_text_comes_back_from_the_file(title, text, value):
    own = [Lesson(title, (LessonStep(text, {"measure.period": value}),))]
    assert lessons_from(lessons_to_toml(own).encode()) == own


def test_the_manuals_example_opens():
    manual = (ROOT / "docs" / "lessons.md").read_text(encoding="utf-8")
    [lesson] = checked_lessons(re.search(r"```toml\n(.*?)```", manual, re.DOTALL)[1].encode())
    assert lesson.steps[1].prediction.answer == "no"


def test_the_commands_name_a_bad_file(tmp_path, capsys):
    path = tmp_path / "mine.toml"
    path.write_text(HEAD + 'plots = ["means"]\n', encoding="utf-8")
    assert main(["lessons", "--lessons", str(path), "-o", str(tmp_path / "out.html")]) == 2
    assert "step 1: Its view lacks a plot" in capsys.readouterr().err and not (tmp_path / "out.html").exists()
    assert main(["explore", "--lessons", str(tmp_path / "absent.toml")]) == 2
    assert "Cannot read the lessons" in capsys.readouterr().err
