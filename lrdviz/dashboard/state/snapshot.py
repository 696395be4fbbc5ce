"""What the browser keeps of a visitor's state, so that the page can carry on after the server restarts."""

import json
from urllib.parse import parse_qsl

from lrdviz.dashboard.state.sources import missing_file
from lrdviz.dashboard.state.visitor import State

_LONGEST = 20_000  # characters, since it travels with every frame


def snapshot(state: State) -> str:
    queries = {"query": state.whole_query(), "set aside": state.set_aside.query if state.set_aside else ""}
    kept = {name: query for name, query in queries.items() if 0 < len(query) <= _LONGEST}
    return json.dumps(kept | {"uploads": {page: each.name for page, each in state.sources.uploads.items()}})


def restore(state: State, kept: str) -> list[str]:
    """Returns what could not be restored."""
    record = json.loads(kept or "{}")
    problems = ["The server has restarted, and this setting could not be kept."]
    with state.batch():
        if "set aside" in record:
            state.load_query(dict(parse_qsl(record["set aside"], keep_blank_values=True)))
            state.set_aside = state.remember()
        if "query" in record:
            problems = state.load_query(dict(parse_qsl(record["query"], keep_blank_values=True)))
    missing = [missing_file(page, name) for page, name in record.get("uploads", {}).items()]
    return list(dict.fromkeys(missing + problems))
