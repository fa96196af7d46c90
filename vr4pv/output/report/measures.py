"""What the cells can be coloured by."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from vr4pv.arrays import Array
from vr4pv.output.quantities import prefixed

SCALE = [[0, "#1d2360"], [0.25, "#68288c"], [0.5, "#c23f73"], [0.75, "#f4852b"], [1, "#fbdf3c"]]
"""From least to most. Both ends stand out from a white or a grey model."""

_NARROWEST = 0.02
"""A scale spans at least this share of its top, so that rounding does not look like shade."""


@dataclass(frozen=True, eq=False)
class Measure:
    """A value for each cell, and the range of its colours."""

    name: str
    unit: str
    values: Array
    low: float
    high: float

    @classmethod
    def of(cls, name: str, unit: str, values: Array, least: float = 0.0) -> "Measure":
        """With a scale from the lowest value to the highest, and at least `least` wide."""
        low, high = float(values.min()), float(values.max())
        width = max(high - low, _NARROWEST * abs(high), least) or 1.0
        low = max(high - width, min(low, 0.0))
        return cls(name, unit, values, low, low + width)

    @property
    def shares(self) -> Array:
        """`[cell]`: each one's place on the scale, from 0 to 1."""
        return np.clip((self.values - self.low) / (self.high - self.low), 0.0, 1.0)


def irradiation(cells: pd.DataFrame) -> Measure:
    """The light that arrives at each cell of `cells.csv`."""
    values = 1000.0 * cells["irradiation_kwh_m2"].to_numpy()
    size, unit = prefixed(min(values.max(), 1000.0), "Wh/m²")
    return Measure.of("Irradiation", unit, values / size)


def energy(cells: pd.DataFrame) -> Measure:
    """What each cell gives in its string."""
    values = cells["energy_wh"].to_numpy()
    size, unit = prefixed(np.abs(values).max(), "Wh")
    return Measure.of("Energy", unit, values / size)


def shade(cells: pd.DataFrame) -> Measure:
    """The share of its light in the open that each cell loses to shadows and hidden sky."""
    unshaded = (cells["balance_horizontal_wh"] + cells["balance_orientation_wh"]).to_numpy()
    lost = -(cells["balance_beam_shade_wh"] + cells["balance_hidden_sky_wh"]).to_numpy()
    share = np.divide(lost, unshaded, out=np.zeros(len(cells)), where=unshaded > 0.0)
    return Measure.of("Shade", "%", 100.0 * np.abs(share.clip(0.0, 1.0)), least=2.0)


def temperature(cells: pd.DataFrame) -> Measure:
    """The hottest that each cell gets."""
    return Measure.of("Peak temperature", "°C", cells["temp_cell_max"].to_numpy(), least=2.0)
