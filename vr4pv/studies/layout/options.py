"""What a user asks of a layout."""

import math
from dataclasses import dataclass

from vr4pv.errors import InputError

PLACING = ("gap", "margin", "parts", "max_angle", "max_standoff", "direction", "region")
"""The options that say where a cell may lie."""

_RANGES = {
    "count": (1, math.inf),
    "strings": (1, math.inf),
    "bypass_every": (0, math.inf),
    "gap": (0, math.inf),
    "margin": (0, math.inf),
    "max_angle": (0, 90),
    "max_standoff": (0.0005, math.inf),
    "seed": (0, math.inf),
}


@dataclass(frozen=True)
class LayoutOptions:
    """The flags of `vr4pv layout`. What is None is as the replaced cells have it, or a default."""

    on: str
    """The object that carries the cells."""
    type: str | None = None
    """A cell type, or a module type of the scene."""
    module: str | None = None
    """In place of `type`: a module that is expanded into its cells."""
    count: int | None = None
    """How many cells, or modules."""
    strings: int | None = None
    bypass_every: int | None = None
    """0 for no diodes."""
    parallel: bool = False
    """Whether the strings are equally long and share one power tracker."""
    window: tuple[float, float] | None = None
    """The voltages [V] between which each string must have its maximum power."""
    gap: float | None = None
    margin: float | None = None
    parts: tuple[str, ...] = ()
    max_angle: float | None = None
    max_standoff: float | None = None
    direction: tuple[float, float, float] | None = None
    region: tuple[float, float, float, float] | None = None
    """x and y of two opposite corners [m]."""
    keep: bool = False
    """Whether the cells on the object stay, and the new ones go around them."""
    rewire: bool = False
    """Whether the cells on the object stay, and only their wiring is chosen."""
    carry_load: bool = False
    """In place of `count`: the fewest that leave none of the scene's load unmet."""
    seed: int = 0

    def __post_init__(self) -> None:
        for key, (low, high) in _RANGES.items():
            value = getattr(self, key)
            if value is not None and not (math.isfinite(value) and low <= value <= high):
                allowed = f"{low:g} or more" if high == math.inf else f"from {low:g} to {high:g}"
                raise InputError(f"{value} is out of range", f"Give {allowed}", flag(key))
        for key in ("window", "direction", "region"):
            if not all(map(math.isfinite, getattr(self, key) or ())):
                raise InputError("these are not all numbers", "Give finite numbers", flag(key))
        if self.window and not 0 <= self.window[0] < self.window[1]:
            mend = "Give the lowest voltage, and then a higher one"
            raise InputError("this is no range of voltages", mend, flag("window"))
        if self.direction and not any(self.direction):
            mend = "Give one such as 0 0 -1, straight down"
            raise InputError("the direction has no length", mend, flag("direction"))
        clashes = [("type", "module"), ("count", "carry_load")]
        clashes += [("rewire", key) for key in ("count", "carry_load", "keep", *PLACING)]
        for first, second in clashes:
            if self._has(first) and self._has(second):
                cause = f"{flag(first)} and {flag(second)} exclude each other"
                raise InputError(cause, "Keep one of them")
        if not (self.count or self.rewire or self.carry_load):
            mend = "Give --count N, or --carry-load, or --rewire for the cells that are there"
            raise InputError("the number of cells is missing", mend)

    def _has(self, key: str) -> bool:
        value = getattr(self, key)
        return value is not None and value is not False and value != ()


def flag(key: str) -> str:
    """An option as the command line spells it."""
    return "--part" if key == "parts" else f"--{key.replace('_', '-')}"
