"""Finds the controls on a page in a browser, and works each as a user would.

Nothing here lists the controls, so one that is added later is covered too.
"""

import re
import time
from dataclasses import dataclass

import sample_files
from driver import PLOTS

# Finds elements in every shadow root, and numbers each control when it is first seen.
TOOLS = """() => {
  const within = (root) => [...root.querySelectorAll("*")]
    .flatMap((each) => (each.shadowRoot ? [each, ...within(each.shadowRoot)] : [each]))
  window.all = (selector) => within(document).filter((each) => each.matches(selector))
  window.named = (name) => all("button").find((each) => each.textContent == name)
  let count = 0
  window.controls = () => {
    const menus = new Set(all("[data-menu]").filter((each) => each.checkVisibility()).map((each) => each.ariaLabel))
    const isOffered = (each, menu) => (menu ? menus.has(menu) && !each.closest("[hidden]") : each.checkVisibility())
    return all("button:not([data-menu]), select, input, textarea, summary").flatMap((each) => {
      const menu = each.closest(".menu")?.ariaLabel ?? ""
      const isIdle = each.disabled || each.matches('details[open] > *, .views > [aria-pressed="true"]')
      if (!isOffered(each, menu) || isIdle || each.closest(".tabs")) return []
      each.dataset.control ??= ++count
      const name = each.ariaLabel || (each.labels?.[0] ?? each).textContent
      const kind = each.matches("input") ? each.type : each.localName
      return { number: each.dataset.control, name, kind, menu, hint: each.ariaDescription ?? "" }
    })
  }
}"""
# The server answers a copy button only once the page shows the setting in its controls.
SETTLED = """async () => {
  const frame = () => new Promise(requestAnimationFrame)
  const busy = () => all(".taken, progress").length || globalThis.lrdvizUploads.size || named("Preparing…")
  const refusal = () => document.getElementById("lrdviz-refusal")?.textContent ?? ""
  while (busy()) await frame()
  const copy = all(".copy > pre").find((each) => each.ariaLabel == "link").previousSibling
  copy.click()
  while (busy()) await frame()
  await frame()
  return refusal()
}"""
# Timings and simulations change a page by themselves, which must not count as a control's doing.
SEEN = f"""() => ({{
  link: all(".copy > pre").find((each) => each.ariaLabel == "link").textContent,
  code: all(".copy > pre").map((each) => each.textContent).join(),
  words: all(".words").filter((each) => each.checkVisibility() && !each.matches(".corner, .two-lines"))
    .map((each) => each.textContent.replace(/[\\d,]+ ns/g, "")).join(),
  plots: ({PLOTS})().map((plot) => plot.digest + Math.round(plot.box.width / 40)).join(),
  problem: all(".words[role=alert] p").filter((each) => each.checkVisibility()).map((each) => each.textContent).join(),
}})"""
# The buttons that end in a file, and that lie nearest to a control.
SAVERS = """(control) => {
  const saves = (each) => each.checkVisibility() && /^(Save|Download)/.test(each.textContent)
  for (let box = control; box; box = box.parentElement) {
    const buttons = [...box.querySelectorAll("button")]
    if (box.matches("details") || buttons.some(saves))
      return buttons.filter((each) => saves(each) || (box.matches("details") && each.matches(".main")))
        .map((each) => each.dataset.control)
  }
  return []
}"""
ORDINARY_TEXTS = ["2", "0.75", "300", "10 ms", "0.1,0.2,0.8,0.9", "log", "1 d"]
_IDS = re.compile(rb"\b(p\d+|[0-9a-f-]{36})\b")  # Bokeh numbers its models afresh in each saved page.


@dataclass(frozen=True)
class Control:
    number: str
    name: str
    kind: str
    menu: str
    hint: str


class Crawler:
    def __init__(self, tab, title, brief_menus=()):
        """Of the `brief_menus`, only one other choice is tried."""
        self.tab, self.page, self.title, self.brief_menus = tab, tab.page, title, brief_menus
        self.worked, self.idle, self.refusals, self.files = {}, [], [], []
        self.page.on("download", lambda download: self.files.append(download))
        self.page.evaluate(TOOLS)
        self.uploads = [
            sample_files.workbook(),
            sample_files.height_map(),
            sample_files.settings(),
            sample_files.LESSON,
        ]
        self.refusal = ""

    def element(self, number):
        return self.page.locator(f'[data-control="{number}"]')

    def controls(self):
        """All that are on offer, with every section open."""
        while True:
            found = [Control(**each) for each in self.page.evaluate("controls()")]
            folded = [each for each in found if each.kind == "summary"]
            if not folded:
                return found
            for each in folded:
                self.element(each.number).press("Enter")
            self.page.get_by_label("link", exact=True).wait_for(state="attached")
            self.settle()

    def settle(self):
        self.refusal = self.page.evaluate(SETTLED)
        self.refusals += filter(None, [self.refusal])

    def seen(self):
        return self.page.evaluate(SEEN)

    def reach(self, control):
        element = self.element(control.number)
        if control.menu and not element.is_visible():
            self.page.keyboard.press("Escape")
            self.page.get_by_role("button", name=control.menu, exact=True).click()
        elif not control.menu:
            self.page.keyboard.press("Escape")  # An open menu may lie over it.
        return element

    def crawl(self, known=(), again=False):
        """Works each control that is on offer and not `known`, and then those that it brings into view."""
        here = self.controls()
        todo = [each for each in here if each not in known and (again or each.number not in self.worked)]
        if not todo:
            return
        with self.page.expect_download() as saved:
            self.page.evaluate("named('Save settings').click()")
        for control in todo:
            if control.number in self.worked and not again:
                continue
            self.worked[control.number] = control
            print(
                time.strftime("%X"), control.menu, control.name, control.kind
            )  # Pytest shows it on a failure.
            if not self.work(control, here, saved.value.path()):
                self.idle.append(f"{control.menu} {control.name} ({control.kind}) {self.refusal}".strip())

    def work(self, control, here, settings):
        """Whether it changed the link, the result or a file."""
        has_effect, put_back = False, None
        for action, undo in self.actions(control):
            before, files = self.seen(), len(self.files)
            self.reach(control)
            copied = action()
            self.settle()
            if self.refusal:
                continue
            after = self.seen()
            has_effect = has_effect or bool(copied) or after != before or self.has_saved(control, files)
            has_effect = has_effect or (undo and self.changes_a_file(control, action, undo))
            is_same_tab = f"page={self.title}&" in after["link"] + "&" and "lesson=" not in after["link"]
            if is_same_tab and self.controls() != here:
                self.crawl(here, again=control.kind == "button" and after["link"] == before["link"])
            put_back = undo if after["link"] == before["link"] else None
            if after["link"] != before["link"] and (
                after["problem"] or not set(here) <= set(self.controls())
            ):
                self.load(settings)
            if has_effect and control.kind != "select":
                break
        if put_back:
            self.reach(control)
            put_back()
            self.settle()
        if not set(here) <= set(self.controls()):
            self.load(settings)
        return has_effect

    def load(self, settings):
        self.page.get_by_label("Load settings").set_input_files(settings)
        self.settle()

    def has_saved(self, control, count):
        if control.kind == "button" and control.name.startswith(("Save", "Download")):
            for _ in range(100):
                if len(self.files) > count:
                    break
                self.page.wait_for_timeout(50)
        return len(self.files) > count and self.files[-1].path().stat().st_size > 0

    def changes_a_file(self, control, action, undo):
        """For a control that only says what a button beside it will save."""
        lines = []
        for step in (undo, action):
            self.reach(control)
            step()
            self.settle()
            lines.append(set())
            self.controls()
            for number in self.element(control.number).evaluate(SAVERS):
                count, button = len(self.files), self.element(number)
                button.click()
                self.settle()
                if not self.refusal and self.has_saved(
                    Control(number, button.inner_text(), "button", "", ""), count
                ):
                    lines[-1] |= set(_IDS.sub(b"", self.files[-1].path().read_bytes()).splitlines())
            self.controls()
        return bool(lines[1] - lines[0])

    def actions(self, control):
        """Ways to work it, each with a way to undo that or None. They are tried until one has an effect."""
        element = self.element(control.number)
        if control.kind == "select":
            chosen, count = element.evaluate("(menu) => [menu.selectedIndex, menu.length]")
            others = [place for place in range(count) if place != chosen]
            for place in others[: 1 if control.name in self.brief_menus else None]:
                yield (
                    lambda at=place: not element.select_option(index=at),
                    lambda: element.select_option(index=chosen),
                )
        elif control.kind == "checkbox":
            was = element.is_checked()
            yield lambda: element.set_checked(not was), lambda: element.set_checked(was)
        elif control.kind == "range":
            for key in ("ArrowLeft", "ArrowRight"):
                yield lambda key=key: element.press(key), None
        elif control.kind in ("text", "textarea"):
            was = element.input_value()
            for text in texts_for(control, was):
                yield lambda text=text: self.type(element, text), lambda: self.type(element, was)
        elif control.kind == "file":
            for contents in self.uploads:
                file = {"name": "mine", "mimeType": "application/octet-stream", "buffer": contents}
                yield lambda file=file: element.set_input_files(file), None
        elif control.name.startswith("Copy"):
            yield lambda: self.copy(element), None
        elif element.evaluate("(button) => button.matches('.sweep')"):
            yield (
                lambda: element.dblclick(),
                None,
            )  # The first click moves it a step, and the second stops it.
        else:
            yield lambda: element.click(), None

    def type(self, element, text):
        element.click()
        self.page.keyboard.press("ControlOrMeta+a")
        self.page.keyboard.press("Delete")
        self.page.keyboard.insert_text(text)
        self.page.keyboard.press("Tab")

    def copy(self, button):
        self.page.evaluate("navigator.clipboard.writeText('')")
        button.click()
        self.page.wait_for_function("!all('.taken').length")
        shown = button.evaluate("(each) => each.nextSibling.textContent")
        return self.page.evaluate("navigator.clipboard.readText()") == shown


def texts_for(control, value):
    """The examples in its hint come first, so a hint that gives a wrong one is found out."""
    examples = re.findall(r"such as (.+?)(?: or |[.;,] |\.$)", control.hint, re.IGNORECASE)
    nearby = []
    if re.fullmatch(r"[\d,]+", value):
        nearby = [str(int(value.replace(",", "")) + step) for step in (-1, 1)]
    elif re.fullmatch(r"\d*\.\d+", value):
        nearby = [f"{0.97 * float(value):.4g}"]
    elif " to " in value:
        nearby = ["2 to 32", "4 to 16"]
    return [text for text in dict.fromkeys([*examples, *nearby, *ORDINARY_TEXTS]) if text != value]
