"""Finds the controls on a page in a browser, and works each as a user would.

Nothing here lists the controls, so one that is added later is covered too.
"""

import re
import time
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import sample_files
from driver import PLOTS

ORDINARY_TEXTS = ["2", "0.75", "-9", "300", "10 ms", "0.1,0.2,0.8,0.9", "log", "1 d"]
_IDS = re.compile(rb"\b(p\d+|[0-9a-f-]{36})\b")  # Bokeh numbers its models afresh in each saved page.


@dataclass(frozen=True)
class Control:
    number: str
    name: str = field(compare=False)
    kind: str = field(compare=False)
    menu: str = field(compare=False)  # of the plot that it belongs to, if any
    hint: str = field(compare=False)
    is_in_header: bool = field(compare=False)

    def __str__(self):
        return f"{self.name} ({self.menu or self.kind})"


@dataclass(frozen=True)
class Sight:
    """What the page shows. Two are equal if the link and the result are."""

    link: str
    problem: str
    code: str
    words: str
    plots: str
    controls: list = field(compare=False)
    refusal: str = field(compare=False)

    def offers(self, controls):
        return set(controls) <= set(self.controls)


def texts_for(control, value):
    """The examples in its hint come first, then values near its own, and then some that suit most boxes."""
    examples = re.findall(r"such as (.+?)(?: or |[.:;,] |\.$)", control.hint, re.IGNORECASE)
    nearby = []
    if re.fullmatch(r"−?\d[\d,]*", value):
        nearby = [str(int(value.replace(",", "").replace("−", "-")) + step) for step in (-1, 1)]
    elif re.fullmatch(r"\d*\.\d+", value):
        nearby = [f"{0.97 * float(value):.4g}"]
    elif " to " in value:
        nearby = ["2 to 32", "4 to 16"]
    return [text for text in dict.fromkeys([*examples, *nearby, *ORDINARY_TEXTS]) if text != value]


class Crawler:
    def __init__(self, tab, page_key, slow_menus=()):
        """Every choice of a menu is tried, since it may bring controls into view; but one of a slow menu."""
        self.page, self.page_key, self.slow_menus = tab.page, page_key, slow_menus
        # Those that every tab has. What they bring into view, or put in a file, is checked on the first.
        self.shared = []
        self.worked, self.idle, self.refusals, self.files = set(), [], [], []
        self.uploads = [
            sample_files.workbook(),
            sample_files.height_map(),
            sample_files.settings(),
            sample_files.LESSON,
        ]
        self.page.on("download", lambda download: self.files.append(download))
        script = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
        self.page.evaluate(f"({script})({PLOTS})")
        self.look()

    def element(self, control):
        return self.page.locator(f'[data-control="{control.number}"]')

    def look(self):
        """Waits for the page's answer, and opens any section that is folded."""
        seen = self.page.evaluate("crawler.settled()")
        self.now = Sight(**seen | {"controls": [Control(**each) for each in seen["controls"]]})
        self.refusals += filter(None, [self.now.refusal])
        folded = [each for each in self.now.controls if each.kind == "summary"]
        for each in folded:
            self.element(each).press("Enter")
        if folded:
            self.page.get_by_label("link", exact=True).wait_for(state="attached")
            self.look()
        return self.now

    def do(self, control, action):
        """Opens the control's menu, if it is in one, and acts. Returns what the action does."""
        element = self.element(control)
        if not (control.menu and element.is_visible()):
            self.page.keyboard.press("Escape")  # Another menu may lie over it.
            if control.menu:
                self.page.get_by_role("button", name=control.menu, exact=True).click()
        if control.kind == "button":  # A section's button may need the text that goes with it.
            empty = element.locator("xpath=ancestor::details//textarea")
            if empty.count() and not empty.input_value():
                self.type(empty, "Some text.")
        result = action()
        self.look()
        return result

    def comes_to(self, holds, seconds=3):
        """Panel shows and hides its rows a little after a frame, so a first look may be too early."""
        deadline = time.monotonic() + seconds
        while not holds(self.now) and time.monotonic() < deadline:
            self.page.wait_for_timeout(100)
            self.look()
        return holds(self.now)

    def crawl(self, known=()):
        """Works each control that is new, and then those that it brings into view."""
        wanted = [each for each in self.now.controls if each not in self.worked and each not in known]
        if not wanted:
            return
        with self.page.expect_download() as saved:
            self.page.evaluate("crawler.saveSettings()")
        # Those that change nothing go first, while the page is sure to have a result. The plots' follow.
        for control in sorted(wanted, key=lambda each: (each.kind not in ("save", "copy"), not each.menu)):
            if control not in self.worked and self.comes_to(partial(Sight.offers, controls=[control])):
                print(time.strftime("%X"), control)  # Pytest shows these if the test fails.
                self.worked.add(control)
                if not self.work(control, saved.value.path()):
                    self.idle.append(f"{control} {self.now.refusal}")

    def work(self, control, settings):
        """Whether it changed the link, the result or a file. It leaves the other controls on offer."""
        has_effect = False
        for action, undo in self.actions(control):
            before = self.now
            has_delivered = self.do(control, action) is True
            if self.now.refusal:
                continue
            has_effect = has_effect or has_delivered or self.now != before
            if undo and not has_effect:
                has_effect = control in self.shared or self.changes_a_file(control, action, undo)
            elif control.kind == "button" and not has_effect:
                has_effect = self.comes_to(before.__ne__)
            link = self.now.link
            if f"&page={self.page_key}&" in link and "&lesson=" not in link and control not in self.shared:
                self.crawl([*before.controls, *self.shared])
            if link != before.link:
                self.load_if_needed(before, settings)
            elif undo and self.now.offers([control]):
                self.do(control, undo)
            elif control.kind == "button":
                self.press_the_way_back(before, control)
            if has_effect and control.kind != "select":
                break
        return has_effect

    def load_if_needed(self, before, settings):
        if self.now.problem or not self.now.offers(before.controls):
            self.page.get_by_label("Load settings").set_input_files(settings)
            self.look()

    def press_the_way_back(self, before, control):
        """A button that hides other controls has brought a way back, or is undone by a second press."""
        brought = [each for each in self.now.controls if each not in before.controls]
        for button in [each for each in [*brought, control] if each.kind == "button"]:
            if self.now.offers([button]) and not self.now.offers(before.controls):
                self.do(button, self.element(button).click)
                self.comes_to(partial(Sight.offers, controls=before.controls), seconds=1)

    def changes_a_file(self, control, action, undo):
        """For a control that only says what a button beside it will save."""
        lines = []
        for step in (undo, action):
            self.do(control, step)
            count, pressed = len(self.files), set()
            while (
                numbers := set(self.element(control).evaluate("(each) => crawler.saversNear(each)")) - pressed
            ):
                button = next(each for each in self.now.controls if each.number in numbers)
                self.do(
                    button,
                    partial(self.save, button) if button.kind == "save" else self.element(button).click,
                )
                pressed.add(button.number)
            saved = b"\n".join(each.path().read_bytes() for each in self.files[count:])
            lines.append(set(_IDS.sub(b"", saved).splitlines()))
        return bool(lines[1] - lines[0])

    def actions(self, control):
        """Ways to work it, each with a way to undo that or None. They are tried until one has an effect."""
        element = self.element(control)
        match control.kind:
            case "select":
                chosen = element.evaluate("(menu) => menu.selectedOptions[0].text")
                others = [each for each in element.locator("option").all_inner_texts() if each != chosen]
                is_brief = control.name in self.slow_menus or control in self.shared
                for label in others[: 1 if is_brief else None]:
                    yield partial(self.choose, element, label), partial(self.choose, element, chosen)
            case "checkbox":
                was = element.is_checked()
                yield partial(element.set_checked, not was), partial(element.set_checked, was)
            case "range":
                for key in ("ArrowLeft", "ArrowRight"):
                    yield partial(element.press, key), None
            case "text" | "textarea":
                was = element.input_value()
                for text in texts_for(control, was):
                    yield partial(self.type, element, text), partial(self.type, element, was)
            case "file":
                for contents in self.uploads:
                    file = {"name": "mine", "mimeType": "application/octet-stream", "buffer": contents}
                    yield partial(element.set_input_files, file), None
            case "copy":
                yield partial(self.copy, element), None
            case "save":
                yield partial(self.save, control), None
            case "sweep":  # The first click moves its slider a step, and the second stops it.
                yield element.dblclick, None
            case "button":
                yield element.click, None
            case _:
                raise AssertionError(f"There is no way yet to work {control}.")

    def choose(self, menu, label):
        if label in menu.locator("option").all_inner_texts():  # "(choose one)" goes once there is a choice.
            menu.select_option(label=label)

    def type(self, element, text):
        element.fill(text)
        element.press("Tab")

    def copy(self, button):
        """Whether the clipboard then holds the text that is shown."""
        self.page.evaluate("navigator.clipboard.writeText('')")
        button.click()
        self.page.evaluate("crawler.idle()")
        shown = button.evaluate("(each) => each.nextSibling.textContent")
        return self.page.evaluate("navigator.clipboard.readText()") == shown

    def save(self, control):
        """Whether a file with something in it arrived."""
        self.page.locator(".corner .working").filter(visible=True).wait_for(state="hidden")
        count = len(self.files)
        self.element(control).click()
        deadline = time.monotonic() + 60
        while len(self.files) == count and time.monotonic() < deadline:
            if self.page.evaluate("Boolean(document.getElementById('lrdviz-refusal'))"):
                return False
            self.page.wait_for_timeout(30)
        return len(self.files) > count and self.files[-1].path().stat().st_size > 0
