"""Bringing the numbers of one column to one unit, such as 894 kb/s beside 1.04 Mb/s.

Monitors shorten only their largest values. So a suffix that is misread or dropped costs the peaks.
"""

from collections.abc import Mapping

import numpy as np

from lrdviz.arrays import Array
from lrdviz.messages import quoted
from lrdviz.traces.timeline import SECONDS, unit_named

_PREFIXES = {"": 1, "m": 1e-3, "u": 1e-6, "μ": 1e-6, "n": 1e-9}
_PREFIXES |= {each: 1e3**power for power, pair in enumerate(["kK", "M", "Gg", "Tt"], 1) for each in pair}
_PREFIXES |= {f"{letter}i": 1024.0**power for power, letter in enumerate("KMGT", 1)}
_POWERS = ("k thousand tsd", "m mn mil mio million", "b g bn bil mrd billion", "t tri trillion", "quadr")
_MULTIPLIERS = {word: 1e3**power for power, words in enumerate(_POWERS, 1) for word in words.split()}
_MULTIPLIERS |= {f"{letter}i": 1024.0**power for power, letter in enumerate("kmgt", 1)}
UNLIKE = 10  # Values that lie so many times outside the others' range are on another scale.
_BITS = {"b": 1, "bit": 1, "bits": 1, "B": 8, "byte": 8, "bytes": 8}


def is_multiplier(word: str) -> bool:
    """Tell whether a word could stand for a power of a thousand, as "K" and "Mil" do."""
    return word.lower() in _MULTIPLIERS


def _readings(unit: str) -> dict[str, float]:
    """List each base unit that this unit could be a multiple of, with the multiple."""
    multiplier, _, rest = unit.partition(" ")
    if rest and is_multiplier(multiplier):  # such as "K req/s"
        return {base: size * _MULTIPLIERS[multiplier.lower()] for base, size in _readings(rest).items()}
    found: dict[str, float] = {}
    if named := unit_named(unit):
        found["seconds"] = SECONDS[named]
    for prefix, factor in _PREFIXES.items():
        base = unit.removeprefix(prefix)
        if not unit.startswith(prefix) or not base:
            continue
        amount, _, per = (base[:-2] + "/s" if base.endswith("ps") else base).partition("/")
        if bits := _BITS.get(amount) or _BITS.get(amount.lower()):  # no one means millibits
            found[f"bits/{unit_named(per) or per}"] = bits * (1e6 if prefix == "m" else factor)
        elif prefix not in ("g", "t"):
            found.setdefault(base, factor)
    return found


def common_scale(units: list[str]) -> dict[str, float] | None:
    """Give the size of each unit in terms of the first. It is None if they measure different things."""
    readings = [_readings(unit) for unit in units]
    base = next((base for base in readings[0] if all(base in each for each in readings)), None)
    if base is None or (base == "seconds" and all(len(unit) == 1 and unit.isupper() for unit in units)):
        return None
    return {unit: each[base] / readings[0][base] for unit, each in zip(units, readings, strict=True)}


def _listed(units: list[str]) -> str:
    return ", ".join(map(quoted, units[:8]))


def _multiplied(groups: Mapping[str, Array]) -> dict[str, float] | None:
    """Give the factors of suffixes such as K, M and B, if they are powers of a thousand.

    One such letter alone is as likely a flag. It is a factor only if that fits the plain numbers better.
    """
    factors = {unit: _MULTIPLIERS.get(unit.lower(), 0) for unit in groups if unit}
    if "k" in map(str.lower, factors) and "B" in factors and np.abs(groups["B"]).max() > 99:
        factors["B"] = 1  # bytes, as du writes them
    if not all(factors.values()) or len(groups) < 2:
        return None
    if "k" in map(str.lower, factors) or "" not in groups or max(map(len, factors)) > 1:
        return factors
    largest = max(np.abs(groups[""]).max(), 1e-300)
    unit = min(factors, key=lambda each: factors[each])
    usual, smallest = (max(float(size(np.abs(groups[unit]))), 1e-300) for size in (np.median, np.min))
    plain = max(float(np.median(np.abs(groups[""]))), 1e-300)
    return factors if abs(np.log(smallest * factors[unit] / largest)) < abs(np.log(usual / plain)) else None


def on_one_scale(values: Array, usual: Array) -> bool:
    """Tell whether some values are of about the size of the usual ones. Zero is the same in any unit."""
    values, usual = np.abs(values[values != 0]), np.abs(usual[usual != 0])
    if not (values.size and usual.size):
        return True
    return bool(usual.min() / UNLIKE <= np.median(values) <= usual.max() * UNLIKE)


def _changes_nothing(suffix: str, usual: str, groups: Mapping[str, Array]) -> bool:
    """Tell whether a suffix, or the lack of one, is only a flag or a unit that some cells leave out.

    An unknown word could stand for any factor. So could a letter, if its values are of another size.
    """
    is_rate = not (suffix and usual) and "/" in suffix + usual
    is_short = max(len(suffix), len(usual)) <= (2 if "" in groups else 1)
    is_harmless = is_rate or is_short or not (groups[suffix].any() and groups[usual].any())
    return is_harmless and on_one_scale(groups[suffix], groups[usual])


def known_factors(groups: Mapping[str, Array], notes: list[str]) -> tuple[dict[str, float], str] | None:
    """Give the factor of each suffix, and the resulting unit, if all are multiples of one unit.

    `groups` has the values under each suffix.
    """
    units = sorted(filter(None, groups), key=lambda unit: -groups[unit].size)
    if units and (factors := _multiplied(groups)):
        notes.append(f"The suffixes {_listed(units)} were read as powers of a thousand.")
        return {"": 1} | factors, ""
    if len(units) > 1 and (factors := common_scale(units)):
        notes.append(f"The units {_listed(units)} were all brought to {quoted(units[0])}; a kilo is 1,000.")
        return {"": 1} | factors, units[0]
    return None


def factors_for(groups: Mapping[str, Array], notes: list[str]) -> tuple[dict[str, float], str]:
    """Decide what the suffixes in a column mean. `groups` has the values under each suffix.

    It returns the factor for each suffix, and the resulting unit. A suffix without a factor cannot be read.
    """
    multipliers = {suffix: values for suffix, values in groups.items() if not suffix or is_multiplier(suffix)}
    are_most = 2 * sum(map(len, multipliers.values())) > sum(map(len, groups.values()))
    if known := known_factors(groups, notes):
        return known
    if are_most and (known := known_factors(multipliers, notes)):  # One odd suffix does not undo the others.
        return known
    usual = max(groups, key=lambda suffix: groups[suffix].size, default="")
    units = list(filter(None, groups))
    kin = common_scale([usual, *(unit for unit in units if common_scale([usual, unit]))]) or {}
    alike = [each for each in groups if each == usual or _changes_nothing(each, usual, groups)]
    if len(units) == 1 and (usual or len(units[0]) > 2):
        return dict.fromkeys(alike, 1), units[0]
    if len(flags := list(filter(None, alike))) > bool(usual):
        notes.append(
            f"The letters {_listed(flags)} after some values were taken as flags, and the values kept."
        )
        return dict.fromkeys(alike, 1), ""
    return dict.fromkeys(alike, 1.0) | kin, usual
