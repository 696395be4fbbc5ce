"""Lessons as a TOML file, and back. docs/lessons.md has the format."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any
from urllib.parse import parse_qsl, urlencode

import tomli_w

from lrdviz.dashboard.lessons.lesson import Lesson, LessonStep
from lrdviz.io.text.decoding import as_utf8
from lrdviz.messages import listed, quoted
from lrdviz.plots.chart import Limits
from lrdviz.plots.focus import Focus, Highlight
from lrdviz.plots.words import Prediction
from lrdviz.settings import migration

FORMAT, VERSION = "lrdviz-lessons", 2
MAX_LESSON_BYTES, MOST_STEPS = 500_000, 200
LONGEST_TEXT, LONGEST_LINE = 2000, 200  # characters
MOST_PLOTS, MOST_CHOICES, _MOST_VALUES = 2, 4, 40
_LONGEST_VIEW = 20_000
_FOCUS_KEYS = ("words", "numbers", "omit", "mark")  # A step can have these only if it has plots.
_STEP_KEYS = ("text", "view", "plots", *_FOCUS_KEYS, "control", "values", "try", "predict")
_NOT_OF_A_VIEW = ("lesson", "present", "theme")
_DEEP_KEY = re.compile(
    r"(?:^|[{,])[ \t\[]*+(?:(?:[\w-]++|\"[^\"\n]*+\"|'[^'\n]*+')[ \t]*+\.[ \t]*+){20}", re.M
)


@contextmanager
def naming(place: str) -> Iterator[None]:
    """Start the message of any ValueError within with this place in the file."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{place}: {error}") from None


def step_place(title: str, number: int) -> str:
    return f"Lesson {quoted(title)}, step {number}"


class _Entries:
    """One table of the file. An unknown key is refused, since it is most often a misspelt one."""

    def __init__(self, table: Any, *known: str) -> None:
        if not isinstance(table, dict):
            raise ValueError(f"It must be a table with the keys {listed(known)}.")
        if unknown := [key for key in table if key not in known]:
            raise ValueError(f"{quoted(unknown[0])} is not known. The keys are {listed(known)}.")
        self.table = table

    def text(self, key: str, longest: int = LONGEST_LINE, needed: bool = False) -> str:
        value = self.table.get(key, "")
        if not isinstance(value, str):
            raise ValueError(f"{key} must be text, in quotes.")
        if len(value) > longest:
            raise ValueError(f"{key} has {len(value):,} characters, and the limit is {longest:,}.")
        if needed and not value.strip():
            raise ValueError(f"It has no {key}.")
        return " ".join(value.split())

    def texts(self, key: str, most: int) -> tuple[str, ...]:
        values = self.table.get(key, [])
        if not isinstance(values, list) or not all(isinstance(each, str | int | float) for each in values):
            raise ValueError(f"{key} must be a list of texts or numbers, in square brackets.")
        if len(values) > most or any(len(str(each)) > LONGEST_LINE for each in values):
            raise ValueError(f"{key} takes at most {most} entries, of up to {LONGEST_LINE} characters each.")
        return tuple(dict.fromkeys(map(str, values)))

    def span(self, key: str) -> Limits | None:
        match self.table.get(key):
            case None:
                return None
            case [int() | float() as low, int() | float() as high] if -1e300 < low < high < 1e300:
                return low, high
        raise ValueError(f"{key} must be two numbers, the lower first, such as [1, 32].")

    def tables(self, key: str, header: str) -> list[Any]:
        if not isinstance(found := self.table.get(key), list) or not found:
            raise ValueError(f"It has no {key}. Start each with a line {header}.")
        return found

    def query(self) -> dict[str, str]:
        """Read the view, from a link or the part of one after its question mark. Blanks may follow an &."""
        view = re.sub(r" ?& ?", "&", self.text("view", _LONGEST_VIEW).rpartition("?")[2])
        try:
            pairs = parse_qsl(view.strip("&"), keep_blank_values=True, strict_parsing=True)
        except ValueError:
            raise ValueError("view must be a link, or names and values such as hurst=0.7&seed=2.") from None
        return {name: value for name, value in pairs if name not in _NOT_OF_A_VIEW}


def _mark(table: Any, plots: tuple[str, ...]) -> Highlight:
    with naming("mark"):
        entries = _Entries(table, "plot", "text", "x", "y")
        plot = entries.text("plot") or plots[0]
        if plot not in plots:
            raise ValueError(f"{quoted(plot)} is not among the step's plots.")
        return Highlight(plot, entries.text("text", needed=True), entries.span("x"), entries.span("y"))


def _prediction(table: Any) -> Prediction:
    with naming("predict"):
        entries = _Entries(table, "question", "choices", "answer")
        choices, answer = entries.texts("choices", MOST_CHOICES), str(table.get("answer"))
        if len(choices) < 2 or answer not in choices:
            raise ValueError("It needs two choices or more, and an answer that is one of them.")
        return Prediction(entries.text("question", LONGEST_TEXT, needed=True), choices, answer)


def _focus(entries: _Entries) -> Focus | None:
    plots = entries.texts("plots", MOST_PLOTS)
    if not plots:
        if needless := entries.table.keys() & set(_FOCUS_KEYS):
            raise ValueError(f"It has {min(needless)}, but no plots.")
        return None
    mark = _mark(entries.table["mark"], plots) if "mark" in entries.table else None
    words, omit, numbers = (entries.texts(key, 10) for key in ("words", "omit", "numbers"))
    return Focus(plots, words, omit, mark, numbers)


def _step(table: Any, shared: dict[str, str], is_first: bool) -> LessonStep:
    """Read and check one [[lesson.step]] table."""
    entries = _Entries(table, *_STEP_KEYS)
    if is_first and "predict" in table:
        raise ValueError("A prediction is asked on the step before, so a first step can have none.")
    if "values" in table and "control" not in table:
        raise ValueError("It has values, but no control.")
    return LessonStep(
        entries.text("text", LONGEST_TEXT, needed=True),
        shared | entries.query(),
        _focus(entries),
        entries.text("control"),
        entries.texts("values", _MOST_VALUES),
        entries.text("try", LONGEST_TEXT),
        _prediction(table["predict"]) if "predict" in table else None,
    )


def _step_from_1(step: LessonStep) -> LessonStep:
    """Migrate a step of version 1.

    Its view is a link of version 1, and its control may be the old transform.
    """
    if step.control == migration.TRANSFORM:
        transforms = step.values or ("none", "differences", "log_returns")
        chains = (migration.remedies_after(each, step.query.get(migration.REMEDIES)) for each in transforms)
        step = replace(step, control=migration.REMEDIES, values=tuple(chains))
    return replace(step, query={"v": "1"} | step.query)


def _lesson(table: Any, number: int, version: int) -> Lesson:
    """Read and check one [[lesson]] table. Any error names the lesson's number."""
    with naming(f"Lesson {number}"):
        entries = _Entries(table, "title", "key", "part", "view", "step")
        title, key, part = entries.text("title", needed=True), entries.text("key"), entries.text("part")
        if key and not re.fullmatch(r"[a-z][a-z0-9-]*", key):
            raise ValueError("key must start with a small letter, and hold only those, digits and hyphens.")
        shared, tables = entries.query(), entries.tables("step", "[[lesson.step]]")
    steps = []
    for place, each in enumerate(tables, 1):
        with naming(step_place(title, place)):
            step = _step(each, shared, place == 1)
        step = _step_from_1(step) if version == 1 else step
        steps.append(replace(step, query=migration.current_link(step.query)))
    return Lesson(title, tuple(steps), key, part)


def _record(contents: bytes) -> dict[str, Any]:
    """Parse the file as TOML."""
    if len(contents) > MAX_LESSON_BYTES:
        raise ValueError(f"A lesson file has at most {MAX_LESSON_BYTES:,} bytes. Split it into several.")
    try:
        text = as_utf8(contents, []).decode().removeprefix("\ufeff")
    except ValueError:
        raise ValueError("This is not a lesson file: it is not text.") from None
    try:
        if _DEEP_KEY.search(text):  # tomllib's time grows with the square of its parts
            raise RecursionError
        return tomllib.loads(text)
    except RecursionError:
        raise ValueError("This is not a lesson file: it is nested too deeply.") from None
    except ValueError as error:
        raise ValueError(f"The lesson file is not valid TOML{_step_at(text, str(error))}: {error}.") from None


def _step_at(text: str, problem: str) -> str:
    """Name the step in which a TOML error lies, from the line number in its message."""
    line = re.search(r"at line (\d+)", problem)
    before = "\n".join(text.split("\n")[: int(line[1])]) if line else text
    _, *lessons = re.split(r"(?m)^[ \t]*\[\[lesson\]\]", before)
    steps = lessons[-1].count("[[lesson.step]]") if lessons else 0
    return f" in step {steps} of lesson {len(lessons)}" if steps else ""


def refuse_too_many(lessons: Sequence[Lesson]) -> None:
    if (count := sum(len(lesson.steps) for lesson in lessons)) > MOST_STEPS:
        raise ValueError(f"That makes {count:,} steps, and a file holds at most {MOST_STEPS}.")


def lessons_from(contents: bytes) -> list[Lesson]:
    """Read a lesson file. This checks its form, and `course.checked_lessons` checks that its views open."""
    record = _record(contents)
    if record.get("format") != FORMAT:
        raise ValueError(f'This is not a lesson file: it lacks format = "{FORMAT}".')
    if "version" not in record:
        raise ValueError(f"The lesson file lacks version = {VERSION}.")
    if str(record["version"]) not in ("1", str(VERSION)):
        raise ValueError(
            f"These lessons have version {quoted(record['version'])}, and this lrdviz reads versions up to "
            f"{VERSION}. Upgrade lrdviz."
        )
    with naming("The lesson file"):
        tables = _Entries(record, "format", "version", "lesson").tables("lesson", "[[lesson]]")
    lessons = [_lesson(table, number, int(record["version"])) for number, table in enumerate(tables, 1)]
    refuse_too_many(lessons)
    return lessons


def _given(table: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if value}


def _step_table(step: LessonStep) -> dict[str, Any]:
    """Return a step as the table that `_step` reads back."""
    focus = step.focus or Focus(())
    table = {
        "text": step.text,
        "view": urlencode(step.query, safe=","),
        "plots": focus.plots,
        "words": focus.words,
        "numbers": focus.numbers,
        "omit": focus.omit,
        "mark": focus.mark and _given(vars(focus.mark)),
        "control": step.control,
        "values": step.values,
        "try": step.task,
        "predict": step.prediction and vars(step.prediction),
    }
    return _given(table)


def lessons_to_toml(lessons: Sequence[Lesson]) -> str:
    """Return the text of a lesson file that holds these lessons."""
    tables = [
        _given(
            {
                "title": each.title,
                "key": each.key,
                "part": each.part,
                "step": list(map(_step_table, each.steps)),
            }
        )
        for each in lessons
    ]
    return tomli_w.dumps({"format": FORMAT, "version": VERSION, "lesson": tables})
