"""Settings and links of an earlier version, rewritten as those of this one.

A stored setting may leave values out. So whenever a default changes, the version rises, and the old default
is written here. The values are text, as in a link, which a file accepts too.
"""

from collections.abc import Mapping
from typing import Any

from lrdviz.messages import quoted
from lrdviz.settings.values import to_text

VERSION = 2
TRANSFORM, REMEDIES = "measure.transform", "measure.remedies"

# What a parameter was in version 1, if a file left it out
_DEFAULTS_1 = {
    "perlin": {
        "octaves": "6",
        "factor": "2",
        "persistence": "1.4",
        "criterion": "variance_time",
        "random_start": "false",
    },
    "onoff": {"shortest": "4"},
    "mginfinity": {"shortest": "1"},
    "weierstrass": {"ratio": "2"},
    "wavelet": {"wavelet": "db2"},
    "arsum": {"terms": "8", "reach": "65536"},
}
# A link fell back on the explorer's opening setting instead
_OPENINGS_1 = _DEFAULTS_1 | {"weierstrass": {"ratio": "1.5"}}


def checked_version(version: Any) -> int:
    if to_text(version) not in [str(known) for known in range(1, VERSION + 1)]:
        raise ValueError(
            f"These settings have version {quoted(version)}, and this lrdviz reads versions up to {VERSION}. "
            "Upgrade lrdviz."
        )
    return int(to_text(version))


def current_record(record: dict[str, Any]) -> dict[str, Any]:
    """Bring a settings file's contents up to the current version.

    Its parameters and its view must be mappings.
    """
    if checked_version(record.get("version")) == VERSION:
        return record
    defaults = _DEFAULTS_1.get(_generator_name(record), {})
    parameters, view = defaults | record.get("parameters", {}), _view_from_1(record.get("view", {}))
    return record | {"version": VERSION, "parameters": parameters, "view": view}


def current_link(query: Mapping[str, str]) -> dict[str, str]:
    """A link's names and values in the current version.

    One with no version was typed, and is read as current, unless it has a name that only version 1 had.
    """
    version = query.get("v", "1" if TRANSFORM in query else str(VERSION))
    if version != "1":
        return dict(query)
    return _OPENINGS_1.get(_generator_name(query), {}) | _view_from_1(query) | {"v": str(VERSION)}


def remedies_after(transform: Any, remedies: Any) -> str:
    """Join version 1's transform and its remedies into one chain. The transform was applied first."""
    steps = [to_text(each) for each in (transform, remedies)]
    return ", ".join(step for step in steps if step.strip().lower() not in ("", "none")) or "none"


def _generator_name(stored: Mapping[str, Any]) -> str:
    return str(stored.get("generator", "")).strip().lower()


def _view_from_1(stored: Mapping[str, Any]) -> dict[str, Any]:
    """Convert the tabs' options from version 1 of the settings format."""
    view = dict(stored)
    pages = {to_text(view.get("page")), *(name.partition(".")[0] for name in view)}
    if TRANSFORM in view:
        view[REMEDIES] = remedies_after(view.pop(TRANSFORM), view.get(REMEDIES))
    if "measure" in pages:
        view.setdefault("measure.twin_size", "65536")
    if to_text(view.get("page")) == "compare":  # A reference was stored as a pin, if there was one.
        view.setdefault("compare.reference", "false")
    if "tune" in pages:
        _spell_out_the_tuner(view)
    if "surfaces" in pages:
        _spell_out_the_surface(view)
    for name, pin in stored.items():
        if name.startswith("pin") and "v=" not in (part[:2] for part in str(pin).split("&")):
            view[name] = f"v=1&{pin}"
    return view


def _spell_out_the_tuner(view: dict[str, Any]) -> None:
    if "tune.octaves" in view and "tune.start" not in view:  # the first release started only from octaves
        view["tune.start"] = "octaves"
        view.setdefault("tune.random_start", "false")
    if view.get("tune.start") == "octaves":
        view.setdefault("tune.criterion", "variance_time")
    view.setdefault("tune.octaves", "6")
    if view.setdefault("tune.noise", "gradient") == "simplex":
        view["tune.noise"] = "opensimplex2"


def _spell_out_the_surface(view: dict[str, Any]) -> None:
    """Write out version 1's defaults for a surface.

    Tuning was off unless asked for, and then overrode the octaves and the gain.
    """
    if to_text(view.setdefault("surfaces.tuned", "false")).strip().lower() == "true":
        view |= {"surfaces.octaves": "none", "surfaces.gain": "none"}
    else:
        view.setdefault("surfaces.octaves", "8")
