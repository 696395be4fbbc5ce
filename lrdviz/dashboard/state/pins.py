"""Settings and measured traces that are kept for comparison."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import parse_qsl

import numpy as np

from lrdviz.arrays import Array
from lrdviz.dashboard.state.base_options import SourceOptions
from lrdviz.messages import number
from lrdviz.settings import Settings
from lrdviz.settings.migration import current_link
from lrdviz.settings.python import Script
from lrdviz.settings.record import model_from_query
from lrdviz.settings.values import set_leniently, to_text
from lrdviz.traces.trace import Trace

MOST_PINS = 4


@dataclass(frozen=True, eq=False)
class Pin:
    """A setting, or a measured trace, kept for comparison."""

    label: str
    settings: Settings | None = None
    values: Array | None = None
    script: Script = field(default_factory=Script)  # The Python that leaves the trace in x.
    trace: Trace | None = None  # the measured values again, with their times
    untreated: "Pin | None" = None  # the data itself, if a remedy has changed the measured values

    def has_same_trace(self, other: "Pin") -> bool:
        if self.settings and other.settings:
            return self.settings._identity() == other.settings._identity()
        return np.array_equal(np.asarray(self.values), np.asarray(other.values))


def pin_of(settings: Settings) -> Pin:
    return Pin(_label(settings), settings, script=settings._script())


def _label(settings: Settings) -> str:
    """Name a setting by its model's numbers, and by any other parameter that is not at its default."""
    shown = []
    for name, value in settings.model.parameters().items():
        parameter = type(settings.model).param[name]
        label = str(parameter.label)
        if name in ("mean", "variance") or (parameter.precedence or 0) < 0:  # the last have no control
            continue
        symbol = label.split()[-1]
        if type(value) in (int, float):
            shown.append(f"{symbol if len(symbol) < 3 else label.lower()} = {value:.4g}")
        elif to_text(value) != to_text(parameter.default):
            shown.append(f"{name} = {to_text(value)[:20]}".replace("_", " "))
    return f"{type(settings.model).__name__}: {', '.join(shown)}"


def _details(settings: Settings) -> dict[str, str]:
    """Describe the rest of what fixes a trace, which its label leaves out."""
    model = settings.model
    return {
        "mean": f"mean {number(model.mean, 6)}",
        "variance": f"variance {number(model.variance, 6)}",
        "size": f"{settings.size:,} samples",
        "seed": f"seed {settings.seed}",
    }


def described(settings: Settings) -> str:
    """Describe a setting in one line, for a file that is saved from it."""
    return f"{_label(settings)}; {', '.join(_details(settings).values())}"


def distinct_labels(pins: Sequence[Pin]) -> list[str]:
    """Label each pin, and add whatever tells it from other pins with the same label."""
    labels = []
    for pin in pins:
        alike = [each for each in pins if each.label == pin.label and not each.has_same_trace(pin)]
        labels.append(", ".join([pin.label, *_differences(pin, alike)]))
    return labels


def _differences(pin: Pin, others: Sequence[Pin]) -> list[str]:
    """Return the phrases that tell a pin apart from the others."""
    if pin.settings is None:  # Two files may have one name, and one file may be read in two ways.
        values = np.asarray(pin.values)
        return [f"{values.size:,} values with mean {number(values.mean(), 6)}"] if others else []
    found: dict[str, str] = {}
    model = pin.settings.model
    for other in filter(None, (each.settings for each in others)):
        theirs = _details(other)
        differing = {name: text for name, text in _details(pin.settings).items() if text != theirs[name]}
        found |= differing or {
            # The label has rounded this number, or has cut this list short.
            name: f"{name.replace('_', ' ')} = {_in_brief(value)}"
            for name, value in model.parameters().items()
            if not np.array_equal(value, getattr(other.model, name))
        }
    return list(found.values())


def _in_brief(value: Any) -> str:
    if np.ndim(value):
        return f"{np.size(value):,} values with mean {number(np.mean(value), 6)}"
    return to_text(value)


def pin_from(query: str, problems: list[str]) -> Pin:
    """Restore a pin from its part of a link. Whatever is wrong with it is added to `problems`."""
    values = current_link(dict(parse_qsl(query)))
    model = model_from_query(values, problems)
    source = SourceOptions(size=model.opening_size)
    set_leniently(source, {name: values[name] for name in ("size", "seed") if name in values}, problems)
    return pin_of(Settings(model, source.size, source.seed))
