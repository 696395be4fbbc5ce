import pytest

from lrdviz.dashboard import Explorer
from lrdviz.dashboard.pages.views.shared_frames import FRAMES


class Visitor:
    """Sends the messages that a browser would. With no event loop, pages paint at once."""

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

    def press(self, label):
        self.part(label).receive({})

    def enter(self, label, value):
        part = self.part(label)
        if part.kind == "choice":
            value = part.options.index(value)
        elif part.kind == "slider":
            value = [
                part.stops.index(each) if part.stops else each
                for each in (value if isinstance(value, list) else [value])
            ]
        part.receive({"value": value})

    def download(self, label):
        part, sent = self.part(label), []
        part.send = sent.append
        part.receive({})
        return sent[0]["contents"]

    def upload(self, label, name, contents):
        part = self.part(label)
        part.receive({"upload": 1, "name": name, "size": len(contents)})
        part.receive({"upload": 1, "piece": contents})

    def html(self):
        return " ".join(part.html for part in self.parts() if part.kind == "words")


@pytest.fixture(autouse=True)
def no_frames_from_other_tests():
    FRAMES.clear()


@pytest.fixture
def visitor():
    return Visitor(Explorer())


@pytest.fixture
def another_visitor():
    return Visitor(Explorer())
