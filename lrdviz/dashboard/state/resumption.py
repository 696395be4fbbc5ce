"""What a browser keeps of a visitor's state, to carry on after the server has forgotten it."""

import json
from urllib.parse import parse_qsl

from lrdviz.dashboard.state.options import UPLOAD
from lrdviz.dashboard.state.visitor import State
from lrdviz.messages import quoted

_LONGEST = 20_000  # characters, since it travels with every frame


def snapshot(state: State) -> str:
    query = state.whole_query()
    return json.dumps({"query": query if len(query) <= _LONGEST else "", "upload": state.upload_name})


def restore(state: State, kept: str) -> list[str]:
    """Returns what could not be restored."""
    record = json.loads(kept or "{}")
    query = dict(parse_qsl(record.get("query", ""), keep_blank_values=True))
    if query.get("measure.trace") == UPLOAD:
        del query["measure.trace"]
    problems = (
        state.load_query(query)
        if query
        else ["The server has restarted, and this setting could not be kept."]
    )
    if record.get("upload"):
        problems.insert(
            0,
            f"The server no longer has your upload {quoted(record['upload'])}. "
            "Choose the file again on the Measure page.",
        )
    return problems
