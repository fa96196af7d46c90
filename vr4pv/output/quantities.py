"""Numbers, directions and times as people read them."""

import math
from collections.abc import Iterable

_PREFIXES = {-2: "µ", -1: "m", 0: "", 1: "k", 2: "M", 3: "G"}
COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")


def quantity(value: float, unit: str) -> str:
    """Three or four digits and an SI prefix, such as "1.24 kWh"."""
    size, unit = prefixed(value, unit)
    return f"{significant(value / size)} {unit}"


def prefixed(value: float, unit: str) -> tuple[float, str]:
    """The multiple of a unit that suits a value, such as (1000.0, "kWh")."""
    power = math.floor(math.log10(abs(value)) / 3) if abs(value) > 1e-9 else 0
    power = min(max(power, min(_PREFIXES)), max(_PREFIXES))
    return 1000.0**power, _PREFIXES[power] + unit


def energy_prefixed(top: float) -> tuple[float, str]:
    """The same for energies up to `top` [Wh], which stay in a bill's kWh as far as 100,000."""
    return prefixed(min(top, 1e3) if top < 1e8 else top / 10.0, "Wh")


def aligned(values: Iterable[float | None]) -> list[str]:
    """A column with the decimals that give its largest three digits. Gaps are empty."""
    known = [None if value is None or math.isnan(value) else value for value in values]
    top = max((abs(value) for value in known if value), default=0.0)
    return ["" if value is None else f"{value:z,.{decimals(top)}f}" for value in known]


def significant(value: float) -> str:
    """At least three digits, with no exponent."""
    return f"{value:,.{decimals(value)}f}"


def decimals(value: float) -> int:
    """How many give a value at least three digits."""
    return max(2 - math.floor(math.log10(abs(value))), 0) if abs(value) > 1e-9 else 0


def counted(count: int, noun: str) -> str:
    """Such as "1 cell" or "1,200 cells"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def compass(azimuth: float) -> str:
    """The nearest of eight points to an azimuth [°], such as "SW"."""
    return COMPASS[round(azimuth / 45.0) % 8]


def position(latitude: float, longitude: float, digits: int) -> str:
    """Such as "52.30° N, 4.77° E"."""
    north, east = (f"{abs(angle):.{digits}f}°" for angle in (latitude, longitude))
    return f"{north} {'NS'[latitude < 0]}, {east} {'EW'[longitude < 0]}"


def to_the_minute(iso: str) -> str:
    """An ISO 8601 time as "2021-07-01 12:30", by its own clock."""
    return iso[:16].replace("T", " ")
