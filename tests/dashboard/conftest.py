import html

import pytest

from lrdviz.dashboard import Explorer
from lrdviz.dashboard.runtime.jobs import SHARED_RESULTS
from lrdviz.dashboard.widgets.form import Form

SENT = []  # the messages that any form has sent to its browser


class Visitor:
    """Sends the messages that a browser would. With no event loop, pages paint at once."""

    sent = SENT

    def __init__(self, explorer):
        self.explorer = explorer

    @property
    def frame(self):
        assert self.explorer._current.problem is None
        return self.explorer._current.frame

    def parts(self):
        for part in self.explorer.controls.root.walk():
            if part.kind == "section" and not part.open:
                part.receive({"open": True})
        return [part for form in self.explorer._forms() for part in form.root.walk(hidden=False)]

    def part(self, label):
        return next(
            part
            for part in self.parts()
            if getattr(part, "label", "") == label or (part.kind == "drop" and part.label.startswith(label))
        )

    def labels(self):
        return {getattr(part, "label", "") for part in self.parts()}

    def send(self, part, message):
        """Returns what the part answered."""
        SENT.clear()
        part.receive(message)
        return {name: value for each in SENT if each["id"] == part.id for name, value in each.items()}

    @property
    def refusal(self):
        """Of the last action, as the browser shows it beside the control."""
        return " ".join(each["refusal"] for each in SENT if "refusal" in each)

    def press(self, label):
        self.send(self.part(label), {})

    def type(self, label, text):
        part = self.part(label)
        self.send(part, {"typed" if part.kind == "slider" else "value": text})

    def copy(self, label):
        return self.send(self.part(label), {}).get("text")

    def enter(self, label, value):
        part = self.part(label)
        if part.kind == "choice":
            value = part.options.index(value)
        elif part.kind == "slider":
            value = [
                part.stops.index(each) if part.stops else each
                for each in (value if isinstance(value, list) else [value])
            ]
        self.send(part, {"value": value})

    def tick(self, label, *options):
        """Clicks these boxes of a group."""
        part = self.part(label)
        for option in options:
            self.send(part, {"value": sorted(set(part.value) ^ {part.options.index(option)})})

    def download(self, label):
        answer = self.send(self.part(label), {})
        assert "refusal" not in answer, answer["refusal"]
        return answer["contents"]

    def upload(self, label, name, contents):
        part = self.part(label)
        if "from" in self.send(part, {"upload": 1, "name": name, "size": len(contents)}):
            self.send(part, {"upload": 1, "piece": contents})

    def html(self):
        refusal = html.escape(self.refusal)
        return " ".join([refusal, *(part.html for part in self.parts() if part.kind == "words")])


@pytest.fixture(autouse=True)
def hear_the_forms(monkeypatch):
    SENT.clear()
    monkeypatch.setattr(Form, "send", lambda _, message: SENT.append(message))


@pytest.fixture(autouse=True)
def no_unexpected_errors(caplog):
    """A page shows these and carries on, so they would not fail a test by themselves."""
    yield
    assert not [each.exc_text for each in caplog.get_records("call") if each.msg == "A page failed"]


@pytest.fixture(autouse=True)
def no_frames_from_other_tests():
    SHARED_RESULTS.clear()


@pytest.fixture
def visitor():
    return Visitor(Explorer())


@pytest.fixture
def another_visitor():
    return Visitor(Explorer())
