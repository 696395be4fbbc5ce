"""A setting as the query of a link."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

from lrdviz.generators import GENERATORS, Generator, generator_named
from lrdviz.generators.registry import name_of
from lrdviz.settings.values import set_leniently, to_text
from lrdviz.settings.versions import VERSION, check_version


def to_query(generator: str, model: Generator, others: Mapping[str, Any]) -> str:
    """Every parameter is spelled out, so that a link outlives a change of defaults."""
    values = {"v": VERSION, "generator": generator, **model.parameters(), **others}
    return urlencode({name: to_text(value) for name, value in values.items()}, safe=",()")


def model_from_query(
    query: Mapping[str, str], problems: list[str], kinds: Mapping[str, type[Generator]] = GENERATORS
) -> Generator:
    """A link's generator. Whatever is wrong falls back to the opening setting."""
    try:
        check_version(query.get("v", VERSION))
    except ValueError as error:
        problems.append(str(error))
    try:
        kind = generator_named(query.get("generator", "circulant")[:40])
    except ValueError as error:
        problems.append(str(error))
        kind = generator_named("circulant")
    kind = kinds.get(name_of(kind), kind)
    model = kind(**kind.opening)
    set_leniently(model, {name: query[name] for name in kind.parameter_names() if name in query}, problems)
    try:
        model.check()
    except ValueError as error:
        problems.append(f"{error} The opening setting is shown instead.")
        return kind(**kind.opening)
    return model
