"""The strip that plays the lessons: a step's text, its one control, and the way on."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any
from urllib.parse import parse_qsl

from lrdviz.dashboard.board.page import Page
from lrdviz.dashboard.lessons.axes import AxesFitter
from lrdviz.dashboard.lessons.course import course
from lrdviz.dashboard.lessons.file import MOST_CHOICES
from lrdviz.dashboard.lessons.lesson import Lesson, LessonStep
from lrdviz.dashboard.pages import new_state
from lrdviz.dashboard.sidebar.generator import draw_afresh
from lrdviz.dashboard.state.visitor import State
from lrdviz.dashboard.widgets.controls import among
from lrdviz.dashboard.widgets.parts import Button, Choice, Text, group
from lrdviz.messages import quoted
from lrdviz.plots.focus import Focus
from lrdviz.plots.words import Paragraph


class LessonBar:
    """The strip above the plots during a lesson."""

    def __init__(self, state: State, own: Sequence[Lesson], fitter: AxesFitter) -> None:
        self._state, self._fitter = state, fitter
        self.offer(own)
        self._whole = self._asking = False
        self._reply = ""  # to the prediction
        self._step_view = ""  # as a link, before the visitor changed anything
        self._offered: tuple[Any, list[Any]] | None = None  # the control's parameter, and its values
        self._show_value: Callable[[Any], None] = lambda _: None
        self._afresh = draw_afresh(state)
        self.switch = Button("Lessons", self._toggle, look="mode", pressed=False)
        self._chooser = Choice("Lesson", lambda lesson: self.go_to(lesson, 0))
        self._back = Button("Back", self._go_back)
        self._next = Button("Next", self._advance, look="main")
        self._whole_button = Button("", self._toggle_whole)
        self._words, self._task, self.problems = Text(role="status"), Text(), Text(role="alert")
        self._answers = [Button("", partial(self._answer, place)) for place in range(MOST_CHOICES)]
        self._control, self._choices = group(), group(*self._answers, look="chips")
        self.view = group(
            group(self._chooser, group(self._back, self._next, self._whole_button, look="moves")),
            group(self._words, self._choices, self.problems),
            group(self._control, self._task),
            look="lessons",
            visible=False,
        )

    def offer(self, own: Sequence[Lesson]) -> None:
        """Offer these lessons of a lecturer's, before ours."""
        self.lessons = course(own)
        self.lesson = self.step = 0
        self._shown: str | None = None  # the step's name in a link

    @property
    def _steps(self) -> Sequence[LessonStep]:
        return self.lessons[self.lesson].steps

    @property
    def next_step(self) -> LessonStep:
        """The step that "Next" leads to. Outside the lessons, it is the one that "Lessons" opens."""
        if not self._state.lesson:
            return self._steps[self.step]
        if self.step + 1 < len(self._steps):
            return self._steps[self.step + 1]
        return self.lessons[(self.lesson + 1) % len(self.lessons)].steps[0]

    def go_to(self, lesson: int, step: int, reply: str = "") -> None:
        """Open a step. The visitor's own setting is set aside until they leave the lessons."""
        state = self._state
        with state.batch():
            if not state.lesson:
                state.set_aside = state.remember()
            self.lessons[lesson].steps[step].open_in(state)
            state.lesson = f"{self.lessons[lesson].key}.{step + 1}"
            self._arrive(lesson, step)
            self._reply = reply

    def _arrive(self, lesson: int, step: int) -> None:
        self.lesson, self.step, self._shown = lesson, step, self._state.lesson
        self._whole = self._asking = False
        self._reply, self._step_view, self._offered = "", self._view(), None

    def _view(self) -> str:
        """Write the present view as a query, to tell whether the visitor has changed the step."""
        view = self._state.to_settings([self._state.page])
        view.view.pop("present", None)
        return view.to_query() if self._state.can_be_saved else ""

    def _advance(self) -> None:
        """Go on to the next step. If that has a prediction, ask it first."""
        if self.step + 1 == len(self._steps):
            return self.go_to((self.lesson + 1) % len(self.lessons), 0)
        if self._asking or not self._steps[self.step + 1].prediction:
            return self.go_to(self.lesson, self.step + 1)
        with self._state.batch():
            self.go_to(self.lesson, self.step)  # the question is about the step as it opens
            self._asking = True

    def _go_back(self) -> None:
        self.go_to(self.lesson, self.step if self._asking else self.step - 1)

    def _answer(self, place: int) -> None:
        if self._asking and (asked := self._steps[self.step + 1].prediction):
            self.go_to(self.lesson, self.step + 1, asked.reply(asked.choices[place]))
            self._next.take_focus()  # The button that had it is gone.

    def _toggle_whole(self) -> None:
        with self._state.batch():
            self._whole = not self._whole
            if not self._whole and self._steps[self.step].page != self._state.page:
                self.go_to(self.lesson, self.step)

    def _toggle(self) -> None:
        state = self._state
        if not state.lesson:
            return self.go_to(self.lesson, self.step)
        with state.batch():
            if state.set_aside:  # there is none after a link to a lesson
                state.recall(state.set_aside)
            state.lesson = state.set_aside = None

    def follow_link(self, bare: bool = False) -> list[str]:
        """Go to the step that the state names, or return why not.

        A `bare` link names a step, and has no view.
        """
        name = self._state.lesson
        if not name or name == self._shown:
            return []
        key, _, number = name.partition(".")
        lesson = next((place for place, each in enumerate(self.lessons) if each.key == key), None)
        if lesson is None:
            self._state.lesson = None
            return [f"There is no lesson {quoted(key)} here. If it is your own, open its file."]
        step = int(number[:3]) if number.isdecimal() else 1
        editing = self._whole and self._shown is None  # the lessons have changed, and not the step
        self._arrive(lesson, min(max(step, 1), len(self.lessons[lesson].steps)) - 1)
        if bare:
            self.go_to(self.lesson, self.step)
        changed = self._changes()
        self._whole = editing or bool(changed - {self._steps[self.step].control})
        self._step_view = "" if changed else self._step_view
        return []

    def _changes(self) -> set[str]:
        """List the names in which the state differs from its step's own view.

        A link of version 1 also spells out that version's defaults, which are no change of the visitor's.
        """
        step, given = self._steps[self.step], set(parse_qsl(self._state.to_query()))

        def differences(query: dict[str, str]) -> set[str]:
            own = new_state()
            own.load_query(query)
            own.param.update(lesson=self._state.lesson, present=self._state.present)
            return {name for name, _ in set(parse_qsl(own.to_query())) ^ given}

        changed = differences(step.query)
        if changed - {step.control}:
            changed &= differences(step.query | {"v": "1"})
        if self._state.options[self._state.page].shows_generator:
            return changed
        return {name for name in changed if name == "page" or "." in name}  # Only the tabs' options count.

    def focus(self) -> Focus | None:
        """Give the plots that the page should show alone. It is None if the whole page should show."""
        step = self._steps[self.step]
        axes = self._fitter.axes_for(step if self._state.lesson else None)
        on_its_page = step.page == self._state.page
        if self._state.lesson and on_its_page and step.focus and not self._whole:
            return replace(step.focus, axes=axes, marked=self._view() == self._step_view)
        return None

    def refresh(self, page: Page) -> None:
        self.switch.pressed = self.view.visible = bool(self._state.lesson)
        if not self._state.lesson:
            return
        steps, step = self._steps, self._steps[self.step]
        self._chooser.groups = [lesson.part for lesson in self.lessons]
        titles = (f"{number}. {each.title}" for number, each in enumerate(self.lessons, 1))
        self._chooser.show({title: place for place, title in enumerate(titles)}, self.lesson)
        self._back.disabled = self.step == 0 and not self._asking
        after = "Next lesson" if self.lesson + 1 < len(self.lessons) else "Start again"
        self._next.label = "Next" if self.step + 1 < len(steps) else after
        self._whole_button.label = "Whole page" if page.focus else "Only the step"
        self._whole_button.visible = step.focus is not None
        asked = steps[self.step + 1].prediction if self._asking else None
        if asked:
            self._words.show(Paragraph(asked.question, lead="Predict."))
        else:
            self._words.show(
                Paragraph(step.text, lead=f"Step {self.step + 1} of {len(steps)}. {self._reply}".strip())
            )
        self._task.show(Paragraph("" if asked else step.task, lead="Try:"))
        choices = asked.choices if asked else ()
        for place, button in enumerate(self._answers):
            button.visible = place < len(choices)
            button.label = choices[place] if button.visible else ""
        self._show_control(None if asked else step, page)

    def _show_control(self, step: LessonStep | None, page: Page) -> None:
        """Show the step's control. Each step makes its own, so that none has a value from another."""
        parameter: Any = self._state.parameter(step.control) if step else None
        values = step.control_values(page) if step and parameter is not None else []
        self._control.visible = bool(values)
        if not (step and values):
            return
        if step.control == "seed" and not step.values:
            return self._control.replace(self._afresh)
        if (parameter, values) != self._offered:
            self._offered = parameter, values
            part, self._show_value = among(parameter, values)
            self._control.replace(part)
        self._show_value(getattr(parameter.owner, parameter.name))
