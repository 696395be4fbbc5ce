"""A page built with the shortcuts is the page that Bokeh builds without them."""

import json
import re

import pytest
from bokeh.core.json_encoder import serialize_json
from bokeh.document import Document
from panel.io.resources import Resources

from lrdviz.dashboard import Explorer
from lrdviz.dashboard.runtime import shortcuts


def in_order(value):
    """The ids, which differ each time, are numbered as they come."""
    seen = {}
    text = json.dumps(json.loads(serialize_json(value)), sort_keys=True)
    text = re.sub(r'\\"id\\":\d+|"life": "\w+"|"name": "[A-Za-z]+\d{5,}"', "", text)
    return re.sub(
        r"p\d{4,}|[0-9a-f]{8}-[0-9a-f-]{27}", lambda match: str(seen.setdefault(match[0], len(seen))), text
    )


def built(page):
    explorer, document = Explorer(), Document()
    explorer.state.page = page
    explorer.__panel__().server_doc(document)
    roots = in_order(document.to_json(deferred=False)["roots"])
    return roots, sorted(type(each).__name__ for each in document.models), Resources(mode="server").css_files


@pytest.mark.parametrize("page", ["explore", "tune"])
def test_the_document_is_the_same(page, monkeypatch):
    for (owner, name, _), plain in zip(shortcuts.REPLACEMENTS, shortcuts.PLAIN, strict=True):
        monkeypatch.setattr(owner, name, plain)
    expected = built(page)
    for owner, name, quicker in shortcuts.REPLACEMENTS:
        monkeypatch.setattr(owner, name, quicker)
    assert built(page) == expected and expected[1].count("Plot") >= 6
