"""A patch changes no answer, and steps aside if it cannot do its work."""

import gc
import json
import re
import warnings
from functools import partial

import panel as pn
import pytest
from bokeh import models
from bokeh.core.has_props import HasProps
from bokeh.core.json_encoder import serialize_json
from bokeh.core.property.descriptors import UnsetValueError
from bokeh.core.serialization import Serializer
from bokeh.document import Document
from bokeh.model import Model, util
from helpers import run_on_own_loop

from lrdviz.dashboard import Explorer
from lrdviz.dashboard.runtime import patches, shortcuts

REPLACED = [
    (HasProps, "__init__"),
    (HasProps, "query_properties_with_values"),
    (util, "visit_immediate_value_references"),
]


@pytest.fixture(autouse=True)
def as_it_was_afterwards(monkeypatch):
    monkeypatch.setattr(patches, "_stepped_aside", set())
    for owner, name in [*REPLACED, (pn.io.document, "_garbage_collect")]:
        monkeypatch.setattr(owner, name, getattr(owner, name))


def take_shortcuts():
    for shortcut in shortcuts.SHORTCUTS:
        shortcut()
    return [getattr(owner, name).__module__ == shortcuts.__name__ for owner, name in REPLACED]


def in_order(value):
    """The ids, which differ each time, are numbered as they come."""
    seen = {}
    text = json.dumps(json.loads(serialize_json(value)), sort_keys=True)
    text = re.sub(r'\\"id\\":\d+|data-menu=\\"\d+|"name": "[A-Za-z]+\d{5,}"', "", text)
    return re.sub(
        r"p\d{4,}|[0-9a-f]{8}-[0-9a-f-]{27}", lambda match: str(seen.setdefault(match[0], len(seen))), text
    )


def build_figure(page):
    explorer, document = Explorer(), Document()
    explorer.state.page = page
    explorer.__panel__().server_doc(document)
    roots = in_order(document.to_json(deferred=False)["roots"])
    return roots, sorted(type(each).__name__ for each in document.models)


@pytest.mark.parametrize("page", ["explore", "tune"])
def test_the_document_is_the_same(page):
    expected = build_figure(page)
    assert all(take_shortcuts())
    assert build_figure(page) == expected and expected[1].count("Plot") >= 6


def outcomes(kind):
    """Of a model with nothing set: what it sends and what it refers to, or the error."""
    found = []
    for ask in (lambda model: in_order(Serializer().encode(model)), lambda model: len(model.references())):
        try:
            found.append(ask(kind()))
        except Exception as error:
            found.append(type(error))
    return found


def test_every_model_of_bokeh_gives_the_same_answer_or_the_same_error():
    warnings.simplefilter("ignore")  # some are deprecated
    kinds = [each for each in Model.model_class_reverse_map.values() if each.__module__.startswith("bokeh.")]
    expected = list(map(outcomes, kinds))
    assert all(take_shortcuts())
    assert [kind for kind, plain in zip(kinds, expected, strict=True) if outcomes(kind) != plain] == []
    assert len(kinds) > 250
    with pytest.raises(UnsetValueError, match=r"\.y doesn't have a value"):
        Serializer().encode(models.Label(x=1))


def test_on_an_untried_bokeh_each_shortcut_says_so_once(monkeypatch, caplog):
    monkeypatch.setattr(shortcuts.bokeh, "__version__", "4.0.0")
    assert not any(take_shortcuts() + take_shortcuts())
    assert len(caplog.messages) == 3 and all("Bokeh 4.0.0" in line for line in caplog.messages)


def test_a_shortcut_that_would_change_an_answer_is_undone(monkeypatch, caplog):
    monkeypatch.setattr(shortcuts, "_own", lambda model, names: iter(()))
    assert take_shortcuts() == [True, False, False]
    assert "it would change an answer" in caplog.text


def test_a_patch_whose_name_has_gone_steps_aside(monkeypatch, caplog):
    monkeypatch.delattr(pn.io.document, "_garbage_collect")
    monkeypatch.delattr(document := Document(), "modules")
    for _ in range(2):
        patches.collect_garbage_seldom(bool)
        patches.keep_generators_working(document)
        assert not patches.keep_token_fresh(document)
    assert not hasattr(pn.io.document, "_garbage_collect")
    assert len(caplog.messages) == 3 and all("does not fit this Panel" in line for line in caplog.messages)


def test_garbage_is_collected_only_when_it_is_due(monkeypatch):
    due, scheduled, collected = [False], [], []
    monkeypatch.setattr(type(pn.state), "schedule_task", lambda state, name, task, at: scheduled.append(task))
    monkeypatch.setattr(gc, "collect", lambda: collected.append(due[0]))
    patches.collect_garbage_seldom(lambda: due[0])

    async def end_a_session():  # Panel schedules only on a running loop
        document = Document()
        document.destroy = partial(pn.io.document._destroy_document, document)  # as Panel's server does
        document.destroy(None)

    run_on_own_loop(end_a_session())
    (task,) = scheduled
    for due[0] in (False, True):
        task()
    assert collected == [True]
