"""The single-diode model of a cell, with Bishop's reverse breakdown."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import wrightomega

from vr4pv.arrays import Array

KELVIN_AT_25C = 298.15
THERMAL_VOLTAGE = 1.380649e-23 * KELVIN_AT_25C / 1.602176634e-19
"""kT/q at 25 °C [V]."""
IRRADIANCES = 1000.0 * 2.0 ** (np.arange(-34, 9) / 2)
"""Where a `LightDependence` is tabulated [W/m²]. Beyond them it stays as at their ends."""
_LOG_IRRADIANCES = np.log(IRRADIANCES)


class LightDependence(NamedTuple):
    """Factors on a diode's parameters at each of `IRRADIANCES`; 1 at 1000 W/m²."""

    collection: tuple[float, ...]
    """On the photocurrent for each W/m²."""
    leakage: tuple[float, ...]
    """On the shunt's conductance in forward bias. In reverse the first, the dark one, holds."""
    series: tuple[float, ...]
    """On the series resistance."""

    @classmethod
    def of(cls, collection: ArrayLike, leakage: ArrayLike, series: ArrayLike) -> Self:
        """From values in any unit, or constants."""
        _, *columns = np.broadcast_arrays(IRRADIANCES, collection, leakage, series)
        return cls(*(tuple((c / c[IRRADIANCES == 1000.0]).tolist()) for c in columns))


@dataclass(frozen=True)
class Diode:
    """A cell, or equal cells in series, at 1000 W/m² and 25 °C.

    With Vd = V + I·Rs, the current is Iph − I0·(exp(Vd/a) − 1) − Vd/Rsh·(1 + f·(1 − Vd/Vbr)^−m),
    where a = n·Ns·kT/q. Bishop (1988), Solar Cells 25(1).
    """

    photocurrent: float
    """Iph [A]."""
    saturation_current: float
    """I0 [A]."""
    ideality: float
    """n, of one cell."""
    series_resistance: float
    """Rs [Ω]."""
    shunt_resistance: float
    """Rsh [Ω]."""
    cells_in_series: int = 1
    """Ns."""
    alpha_isc: float = 0.0
    """The photocurrent's relative change with temperature [1/K]."""
    beta_voc: float = 0.0
    """The open-circuit voltage's relative change with temperature, at 1000 W/m² [1/K]."""
    drift: float = 0.0
    """The relative change of both n and Rs with temperature [1/K], which sets that of power."""
    breakdown_voltage: float = -18.0
    """Vbr, of one cell [V]."""
    breakdown_fraction: float = 0.0
    """f."""
    breakdown_exponent: float = 3.28
    """m."""
    series_drift: float | None = None
    """That of Rs [1/K], where it differs from `drift`."""
    by_light: LightDependence | None = None
    """With none, Iph is proportional to irradiance, and Rs and Rsh are constant."""

    @cached_property
    def voc(self) -> float:
        """The open-circuit voltage [V]."""
        a = self.ideality * self.cells_in_series * THERMAL_VOLTAGE
        return float(
            open_circuit(self.photocurrent, self.saturation_current, self.shunt_resistance, a)
        )

    @property
    def reverse_resistance(self) -> float:
        """Rsh in reverse bias [Ω]. It is constant, so that a dark cell still breaks down."""
        return self.shunt_resistance / (self.by_light.leakage[0] if self.by_light else 1.0)

    @cached_property
    def peak_power(self) -> float:
        """The maximum power [W]."""
        current, voltage = self.maximum(1000.0, 25.0)
        return float(current * voltage)

    def at(self, temp_cell: ArrayLike) -> tuple[Array, Array, Array]:
        """Photocurrent at 1000 W/m² [A], saturation current [A] and a [V], at a temperature [°C].

        As in Sera's model, the saturation current is the one that gives the datasheet's voltage.
        """
        rise = np.asarray(temp_cell, np.float64) - 25.0
        photocurrent = self.photocurrent * np.maximum(1 + self.alpha_isc * rise, 0.05)
        voc = self.voc * np.maximum(1 + self.beta_voc * rise, 0.05)
        ideality = self.ideality * np.exp(self.drift * rise)
        a = ideality * self.cells_in_series * THERMAL_VOLTAGE * (1 + rise / KELVIN_AT_25C)
        through_diode = np.maximum(photocurrent - voc / self.shunt_resistance, 1e-9 * photocurrent)
        return photocurrent, through_diode / np.expm1(np.minimum(voc / a, 500.0)), a

    def series_at(self, temp_cell: ArrayLike) -> Array:
        """The series resistance [Ω] at a temperature [°C]."""
        rise = np.asarray(temp_cell, np.float64) - 25.0
        drift = self.drift if self.series_drift is None else self.series_drift
        return self.series_resistance * np.exp(drift * rise)

    def factors(self, effective: ArrayLike) -> tuple[Array, ...]:
        """Those of `LightDependence` at an irradiance [W/m²], joined by power laws."""
        if self.by_light is None:
            return (np.ones(np.shape(effective)),) * 3
        place = np.log(np.maximum(effective, IRRADIANCES[0]))
        return tuple(np.exp(np.interp(place, _LOG_IRRADIANCES, np.log(c))) for c in self.by_light)

    def parameters(self, effective: ArrayLike, temp_cell: ArrayLike) -> tuple[Array, ...]:
        """Iph, I0, Rs, Rsh and a in forward bias, as pvlib's `singlediode` takes them."""
        photocurrent, saturation, a = self.at(temp_cell)
        collection, leakage, series = self.factors(effective)
        photocurrent = photocurrent * collection * np.asarray(effective, np.float64) / 1000.0
        series = series * self.series_at(temp_cell)
        return photocurrent, saturation, series, self.shunt_resistance / leakage, a

    def leak(self, vd: Array | float) -> tuple[Array, Array]:
        """The current [A] through the shunt and the avalanche at Vd [V], and its slope [S]."""
        to_breakdown = np.divide(vd, self.breakdown_voltage * self.cells_in_series)
        avalanche = self.breakdown_fraction * (1 - to_breakdown) ** -self.breakdown_exponent
        growth = avalanche * self.breakdown_exponent * to_breakdown / (1 - to_breakdown)
        shunt = 1 / self.shunt_resistance
        return vd * shunt * (1 + avalanche), shunt * (1 + avalanche + growth)

    def maximum(self, effective: ArrayLike, temp_cell: ArrayLike) -> tuple[Array, Array]:
        """Current [A] and voltage [V] at maximum power, from irradiance [W/m²] and temperature."""
        photocurrent, saturation, series, resistance, a = self.parameters(effective, temp_cell)
        leakage = self.shunt_resistance / resistance
        # Newton's method on dP/dVd, from just above the open circuit.
        vd = np.minimum(a * np.log1p(photocurrent / saturation), photocurrent * resistance)
        for _ in range(50):
            diode = saturation * np.expm1(vd / a)
            leak, shunt = (leakage * part for part in self.leak(vd))
            current = photocurrent - diode - leak
            slope = (diode + saturation) / a
            conductance = slope + shunt
            lever = vd - 2 * series * current
            step = (current - conductance * lever) / (
                2 * conductance * (1 + series * conductance) + slope / a * np.maximum(lever, 0)
            )
            if np.all(np.abs(step) <= 1e-6 * vd):
                break
            vd = vd + step
        return current, vd - series * current

    def scaled(self, current: float, voltage: float, cells_in_series: int) -> Self:
        """The same curve with its currents and voltages multiplied, as so many cells in series."""
        return replace(
            self,
            photocurrent=self.photocurrent * current,
            saturation_current=self.saturation_current * current,
            ideality=self.ideality * self.cells_in_series * voltage / cells_in_series,
            series_resistance=self.series_resistance * voltage / current,
            shunt_resistance=self.shunt_resistance * voltage / current,
            cells_in_series=cells_in_series,
        )


def open_circuit(
    photocurrent: Array | float, saturation: Array | float, shunt: Array | float, a: Array | float
) -> Array:
    """The open-circuit voltage [V], from Iph and I0 [A], Rsh [Ω] and a [V]."""
    scale = shunt / a
    offset = np.log(saturation * scale)
    return a * (np.log(wrightomega(offset + scale * (photocurrent + saturation))) - offset)
