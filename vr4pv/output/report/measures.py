"""What the cells can be coloured by."""

import numpy as np
import pandas as pd

from vr4pv.output.quantities import prefixed
from vr4pv.output.viewer.measure import Measure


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
    """The fraction of its light in the open that each cell loses to shadows and hidden sky."""
    unshaded = (cells["balance_horizontal_wh"] + cells["balance_orientation_wh"]).to_numpy()
    lost = -(cells["balance_beam_shade_wh"] + cells["balance_hidden_sky_wh"]).to_numpy()
    fraction = np.divide(lost, unshaded, out=np.zeros(len(cells)), where=unshaded > 0.0)
    return Measure.of("Shade", "%", 100.0 * np.abs(fraction.clip(0.0, 1.0)), least=2.0, decimals=1)


def temperature(cells: pd.DataFrame) -> Measure:
    """The hottest that each cell gets."""
    return Measure.of(
        "Peak temperature", "°C", cells["temp_cell_max"].to_numpy(), least=2.0, decimals=1
    )


def illuminance(cells: pd.DataFrame) -> Measure:
    """The mean over the period, in a scene with lamps or spectra."""
    return Measure.of("Mean illuminance", "lx", cells["illuminance_lx"].to_numpy())


def of_cells(cells: pd.DataFrame) -> list[Measure]:
    """All that the report's 3D view offers. Shade is of daylight alone."""
    lux = [illuminance] * ("illuminance_lx" in cells)
    daylight = [shade] * bool(cells["balance_horizontal_wh"].any() or not lux)
    return [kind(cells) for kind in (irradiation, *lux, energy, *daylight, temperature)]
