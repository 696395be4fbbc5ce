"""Settings and measured traces that are kept for comparison."""

from dataclasses import dataclass, field
from urllib.parse import parse_qsl

from lrdviz.arrays import Array
from lrdviz.dashboard.state import options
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
    script: Script = field(default_factory=Script)  # that leaves the trace in x
    trace: Trace | None = None  # the measured values again, with their times
    untreated: "Pin | None" = None  # the data itself, if a remedy has changed the measured values


def pin_of(settings: Settings, remark: str = "") -> Pin:
    """Labelled with the model's numbers, and with whatever else is not its default."""
    shown = []
    for name, value in settings.model.parameters().items():
        parameter = type(settings.model).param[name]
        label = str(parameter.label)
        number = type(value) in (int, float)
        if name in ("mean", "variance") or (parameter.precedence or 0) < 0:  # the last have no control
            continue
        symbol = label.split()[-1]
        if number:
            shown.append(f"{symbol if len(symbol) < 3 else label.lower()} = {value:.4g}")
        elif to_text(value) != to_text(parameter.default):
            shown.append(f"{name} = {to_text(value)[:20]}".replace("_", " "))
    return Pin(
        f"{type(settings.model).__name__}: {', '.join(shown)}{remark}", settings, script=settings._script()
    )


def pin_from(query: str, problems: list[str]) -> Pin:
    values = current_link(dict(parse_qsl(query)))
    model = model_from_query(values, problems)
    source = options.SourceOptions(size=model.opening_size)
    set_leniently(source, {name: values[name] for name in ("size", "seed") if name in values}, problems)
    return pin_of(Settings(model, source.size, source.seed))
