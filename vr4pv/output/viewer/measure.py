"""What the 3D view can be coloured by."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from vr4pv.arrays import Array, Indices
from vr4pv.output.glb import colors_on

SCALE = ((0, "#1d2360"), (0.25, "#68288c"), (0.5, "#c23f73"), (0.75, "#f4852b"), (1, "#fbdf3c"))
"""From least to most. Both ends stand out from a white or a grey model."""

_NARROWEST = 0.02
"""A scale spans at least this fraction of its top, so that rounding does not look like shade."""


@dataclass(frozen=True, eq=False)
class Measure:
    """A value for each cell or tile, and how it is coloured."""

    name: str
    unit: str
    values: Array
    low: float
    high: float
    scale: Sequence[Sequence[Any]] = SCALE
    decimals: int | None = None
    """By default a value has three digits, as in the tables."""
    kinds: Sequence[tuple[str, str]] = ()
    """In place of a scale: the name and the colour that each whole value stands for."""

    @classmethod
    def of(cls, name: str, unit: str, values: Array, least: float = 0.0, **style: Any) -> "Measure":
        """With a scale from the lowest value to the highest, and at least `least` wide."""
        low, high = float(values.min()), float(values.max())
        width = max(high - low, _NARROWEST * abs(high), least) or 1.0
        low = max(high - width, min(low, 0.0))
        return cls(name, unit, values, low, low + width, **style)

    @classmethod
    def of_kinds(cls, name: str, kinds: Sequence[tuple[str, str]], kind: Indices) -> "Measure":
        """Each takes the name and the colour `kinds[kind]`."""
        return cls(name, "", kind.astype(float), 0.0, len(kinds), kinds=kinds)

    @property
    def colors(self) -> Array:
        """sRGB `[cell, 3]`."""
        return colors_on(self.scale, (self.values - self.low) / (self.high - self.low))
