"""Command-line flags, made from the declarations of parameters."""

import argparse
from typing import Any

import param

from lrdviz.assessment.remedies import USUAL_WIDTH
from lrdviz.parameters import Numbers, Options, declared_names
from lrdviz.settings.values import from_text, to_text


def flag_for(name: str) -> str:
    """Give the flag of a parameter, such as --bin-width for bin_width."""
    return "--" + name.replace("_", "-")


def remedy_flag(step: str) -> str:
    """Give the flag that applies a remedy, such as --wider-bins 100 for wider_bins=100.

    No other remedy's flag takes a value. A cycle's period is given with --period.
    """
    name, _, argument = step.partition("=")
    if name == "wider_bins":
        return f"{flag_for(name)} {argument or USUAL_WIDTH}"
    return flag_for(name)


def as_flag(name: str, value: str) -> str:
    """Spell an option for the command's users. `messages.option_name` calls this while a command runs."""
    if name == "remedy":
        return remedy_flag(value)
    return f"{flag_for(name)} {value}".strip()


def add_flag(group: Any, parameter: Any, destination: str) -> None:
    """Add the flag of one parameter to a parser or a group. Its value stays text, unless it is on or off."""
    text = parameter.doc or ""
    if parameter.default is not None:
        text += f" Default: {to_text(parameter.default) or 'none'}."
    how: dict[str, Any] = {"metavar": parameter.name.upper()}
    if isinstance(parameter, param.Boolean):
        how = {"action": argparse.BooleanOptionalAction}
    elif isinstance(parameter, param.Selector):
        how = {"metavar": "|".join(to_text(each) for each in parameter.objects if each is not None)}
    group.add_argument(flag_for(parameter.name), dest=destination, help=text.replace("%", "%%"), **how)


def add_flags(group: Any, kind: type[Options]) -> None:
    """Add a flag for each option of a function."""
    for name in declared_names(kind):
        add_flag(group, kind.param[name], name)


def given_options(kind: type[Options], arguments: argparse.Namespace) -> dict[str, Any]:
    """Collect the flags of `add_flags` that were given, as keyword arguments for the function."""
    given = {name: getattr(arguments, name) for name in declared_names(kind)}
    return {name: _value(kind.param[name], text) for name, text in given.items() if text is not None}


def _value(parameter: Any, text: Any) -> Any:
    """Read numbers. Other text is passed as it is, since a blank or "none" may be a separator or a name."""
    if isinstance(parameter, Numbers):
        return from_text(parameter, text) or ()
    if isinstance(parameter, param.Number):
        return from_text(parameter, text)
    return text
