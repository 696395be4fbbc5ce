"""What a browser keeps of a visitor's state, to carry on after the server has forgotten it."""

import json
from urllib.parse import parse_qsl

from lrdviz.dashboard.state.options import UPLOAD
from lrdviz.dashboard.state.visitor import State
from lrdviz.messages import quoted

_LONGEST = 20_000  # characters, since it travels with every frame


def snapshot(state: State) -> str:
    queries = {"query": state.whole_query(), "set aside": state.set_aside.query if state.set_aside else ""}
    kept = {name: query for name, query in queries.items() if 0 < len(query) <= _LONGEST}
    return json.dumps(kept | {"upload": state.upload_name})


def _parsed(query: str) -> dict[str, str]:
    pairs = parse_qsl(query, keep_blank_values=True)
    return dict(pair for pair in pairs if pair != ("measure.trace", UPLOAD))


def restore(state: State, kept: str) -> list[str]:
    """Returns what could not be restored."""
    record = json.loads(kept or "{}")
    problems = ["The server has restarted, and this setting could not be kept."]
    with state.batch():
        if "set aside" in record:
            state.param.update(pins=[], lesson=None)
            state.load_query(_parsed(record["set aside"]))
            state.set_aside = state.remember()
        if "query" in record:
            problems = state.load_query(_parsed(record["query"]))
    if record.get("upload"):
        problems.insert(
            0,
            f"The server no longer has your upload {quoted(record['upload'])}. "
            "Choose the file again on the Measure page.",
        )
    return problems
