"""The size of a map's cells in metres, from its coordinates."""

import math

from lrdviz.surfaces.heights import in_metres

Pair = tuple[float, float]
_RADIUS, _ECCENTRICITY = 6_378_137, 0.081819191  # of the ellipsoid WGS 84
_FINEST, _COARSEST = 1e-6, 0.1  # Cells in degrees lie between these, which are about 0.1 m and 10 km.


def _metres_a_degree(latitude: float) -> Pair:
    """Give the length of a degree of longitude and of latitude."""
    angle = math.radians(latitude)
    flattening = 1 - (_ECCENTRICITY * math.sin(angle)) ** 2
    across = math.radians(_RADIUS) / math.sqrt(flattening)
    return across * math.cos(angle), across * (1 - _ECCENTRICITY**2) / flattening


def _could_be_degrees(steps: Pair, x: Pair, y: Pair) -> bool:
    """Tell whether coordinates look like degrees. A laboratory's scan has fine steps too, but lies at 0."""
    is_on_earth = max(map(abs, x)) <= 361 and max(map(abs, y)) <= 91
    holds_zero = all(
        min(ends) - step <= 0 <= max(ends) + step for ends, step in zip((x, y), steps, strict=True)
    )
    return is_on_earth and not holds_zero and _FINEST < min(steps) <= max(steps) <= _COARSEST


def cell_size_of(steps: Pair, x: Pair, y: Pair, unit: str | None, notes: list[str]) -> Pair | None:
    """Convert the steps of the coordinates to metres, at the middle of the map. `x` and `y` are its ends.

    The `unit` is "metres", "degrees" or None. The result is None if the coordinates only count the cells.
    """
    if not all(0 < step < math.inf for step in steps) or (unit is None and steps == (1, 1)):
        return None
    doubt = ""
    if unit is None:
        unit = "degrees" if _could_be_degrees(steps, x, y) else "metres"
        doubt = f" The file names no unit, so its coordinates were taken as {unit}."
    if unit == "degrees":
        if not abs(latitude := sum(y) / 2) < 90:
            return None
        east, north = _metres_a_degree(latitude)
        steps = steps[0] * east, steps[1] * north
    notes.append(f"A cell is {in_metres(steps[0])} × {in_metres(steps[1])}.{doubt}")
    return steps
