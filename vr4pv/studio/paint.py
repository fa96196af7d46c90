"""Values as colours."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vr4pv.arrays import Array
from vr4pv.geometry.mesh import Pixels
from vr4pv.output.glb import colors_on
from vr4pv.output.page import HEAT
from vr4pv.output.quantities import prefixed
from vr4pv.studio.day import Day
from vr4pv.studio.patches import ColoredFaces

CELL_COLOR = (24, 40, 84)
NO_VALUE = (150, 156, 163)

_OF_A_STEP = {
    "irradiance": ("poa_global", "Irradiance", "W/m²"),
    "temperature": ("temp_cell", "Cell temperature", "°C"),
    "power": ("power_w", "Power", "W"),
}
COLORINGS = (*_OF_A_STEP, "day", "yield", "plain")
"""What cells can be coloured by: `day` is the day's energy, `yield` the whole period's."""


@dataclass(frozen=True, eq=False)
class Paint:
    """A value for each cell, or for each owner of some patches."""

    values: Array
    """NaN is drawn grey."""
    title: str
    unit: str
    limits: tuple[float, float] | None = None
    """The ends of the colour scale; by default the least and the greatest value."""
    patches: ColoredFaces | None = None
    """By default the scene's cells."""
    shadowed: bool = False
    """Whether the moment's shadows are drawn over the colours."""

    @cached_property
    def ends(self) -> tuple[float, float]:
        known = self.values[np.isfinite(self.values)]
        low, high = self.limits or ((known.min(), known.max()) if len(known) else (0.0, 1.0))
        margin = max(1e-3 * abs(high) - (high - low), 1e-9 * (high == low), 0.0)
        return float(low - margin), float(high + margin)

    def ticks(self) -> Array:
        """Round values on the scale."""
        low, high = self.ends
        step = round_up((high - low) / 5.6)
        return step * np.arange(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)

    def colors(self) -> Pixels:
        """RGB `[value, 3]`."""
        low, high = self.ends
        colors = scale_colors(np.nan_to_num((self.values - low) / (high - low)))
        colors[np.isnan(self.values)] = NO_VALUE
        return colors


def scale_colors(fraction: Array) -> Pixels:
    """RGB `[..., 3]` along the colour scale, from 0 to 1."""
    return np.rint(255.0 * colors_on(HEAT, fraction)).astype(np.uint8)


def round_up(value: float) -> float:
    """The least of 1, 2, 5, 10, 20, ... that is no less."""
    power = 10.0 ** math.floor(math.log10(value))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= value * (1 - 1e-9))


def day_paint(day: Day, coloring: str, seconds: float) -> Paint:
    """The cells at a time, on a scale that holds for the whole day; or their energy that day."""
    if coloring == "day":
        return energy_paint(day.accumulator.sums["power"], "The day's yield")
    column, title, unit = _OF_A_STEP[coloring]
    low, high = day.peaks[column]
    size, unit = prefixed(high, unit) if coloring == "power" else (1.0, unit)
    # A cell in reverse bias takes power. It gets the scale's lowest colour.
    limits = (low if coloring == "temperature" else 0.0, max(high / size, 1e-3))
    return Paint(day.cells(column, seconds) / size, title, unit, limits, shadowed=True)


def energy_paint(energy: Array, title: str) -> Paint:
    """From each cell's energy [Wh]."""
    size, unit = prefixed(float(energy.max()), "Wh")
    # A few cells that take more in reverse bias than they give would use up half the scale.
    limits = (0.0, float(energy.max()) / size) if energy.min() < 0.0 < energy.max() else None
    return Paint(energy / size, title, unit, limits)
