"""Diode parameters from a datasheet and its technology, with no jump between like datasheets.

Currents are in units of the datasheet's Isc, and voltages in units of its Voc.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from vr4pv.circuit.diode import IRRADIANCES, THERMAL_VOLTAGE, Diode, LightDependence, open_circuit
from vr4pv.circuit.technologies import CellDefaults
from vr4pv.errors import InputError

LEAST_IDEALITY = 2 / 3
"""The limit that Auger recombination sets. No cell has a sharper knee."""
LEAK_KNEE = 100.0
"""Below this irradiance [W/m²] a leak falls with the light, as recombination does."""
_LEAK_FRACTION = 0.33
"""The most of the fill factor's deficit that the leak may explain. More would make the low-light
efficiency depend on the datasheet's last digit."""
_SOFT_KNEE_FRACTION = 0.5
"""A sharp knee has a third of its technology's leak, and a softer one this much of its shunt."""
_SHUNT_FRACTION = 0.9
"""The same for the whole shunt: every cell has some series resistance."""
_MOST_DARK = 0.02
"""A cell that is rated in dim light is made for it, and has no larger shunt in the dark."""
_MOST_COLLECTION_LOSS = 0.4
_SERIES_DRIFT = 0.0035
"""Of Rs [1/K], before the power's coefficient moves it: about that of copper and silver."""
_SERIES_LEVER = 6.0
"""In measured matrices Rs drifts so many times as far as the ideality does."""


class Datasheet(NamedTuple):
    """Currents [A] and voltages [V] at 25 °C and an effective irradiance [W/m²]."""

    isc: float
    voc: float
    imp: float
    vmp: float
    cells_in_series: int = 1
    irradiance: float = 1000.0

    def check(self) -> None:
        """An InputError unless a diode can have these values."""
        for peak, end in (("imp", "isc"), ("vmp", "voc")):
            at_peak, at_end = getattr(self, peak), getattr(self, end)
            if not at_end / 2 < at_peak < at_end:
                raise InputError(
                    f"the datasheet is impossible: {peak} is {at_peak:g} and {end} is {at_end:g}",
                    f"{peak} must lie between half of {end} and {end}: check both values",
                )
        if fill_factor_of(self.least_a, 0.0, 0.0) <= self.fill_factor:
            raise InputError(
                "the datasheet is impossible: no cell of this voltage has a fill factor of "
                f"{self.fill_factor:.3f}",
                "Check isc, voc, imp and vmp, and the number of cells in series",
            )

    @property
    def fill_factor(self) -> float:
        return self.imp * self.vmp / (self.isc * self.voc)

    @property
    def least_a(self) -> float:
        """Below 1/450, the saturation current would underflow."""
        return max(LEAST_IDEALITY * self.cells_in_series * THERMAL_VOLTAGE / self.voc, 1 / 450)


class CurveShape(NamedTuple):
    """A cell's curve through Isc and Voc at its rated irradiance, and how that changes."""

    a: float
    series: float
    shunt: float
    """A conductance. What is not `leak` or `dark` is proportional to the light."""
    leak: float
    dark: float
    collection_loss: float

    def diode(self, sheet: Datasheet) -> Diode:
        """At 1000 W/m². Up to there from a dimmer rating, Rs falls as a photoconductor's does."""
        rated = sheet.irradiance
        light = np.append(IRRADIANCES, [rated, 1000.0])
        leaking = light / (light + LEAK_KNEE)
        shunt = max(self.shunt - self.leak - self.dark, 0.0) * light / rated
        shunt += self.leak * leaking / leaking[-2] + self.dark
        dimness = np.log((1000 + LEAK_KNEE) / (np.minimum(light, 1400) + LEAK_KNEE))
        collection = 1 - self.collection_loss * dimness / math.log(1100 / 200)
        # The corner lies on a row of the table, so that the rated point is exact.
        corner = IRRADIANCES[min(rated, 1000.0) <= IRRADIANCES][0]
        series = corner / np.clip(light, corner, 1000.0)
        at_rating = through_ends(self.a, self.series, self.shunt)
        return replace(
            at_rating,
            photocurrent=at_rating.photocurrent * 1000 / rated / float(collection[-2]),
            series_resistance=self.series * float(series[-1]),
            shunt_resistance=1 / float(shunt[-1]),
            series_drift=_SERIES_DRIFT,
            by_light=LightDependence.of(collection[:-2], shunt[:-2], series[:-2]),
        ).scaled(sheet.isc, sheet.voc, sheet.cells_in_series)


@lru_cache
def fit_datasheet(
    sheet: Datasheet, defaults: CellDefaults, low_light: float | None = None
) -> Diode:
    """The diode with the datasheet's Isc, Voc and power, and as nearly its peak as may be.

    `low_light` is the efficiency at 200 W/m², as a fraction of the rated one.
    """
    sheet.check()
    if low_light is None:
        return typical_shape(sheet, defaults).diode(sheet)

    def excess(worse: float) -> float:
        return relative_efficiency(typical_shape(sheet, defaults, worse).diode(sheet)) - low_light

    most, least = excess(-2.0) + low_light, excess(2.0) + low_light
    if not least <= low_light <= most:
        raise InputError(
            f"no diode with this datasheet has a low_light of {low_light:g}",
            "Give the efficiency at 200 W/m² and 25 °C as a fraction of the rated one, from "
            f"{math.ceil(100 * least) / 100:g} to {math.floor(100 * most) / 100:g}; or a matrix",
        )
    return typical_shape(sheet, defaults, brentq(excess, -2.0, 2.0, xtol=1e-6)).diode(sheet)


def relative_efficiency(diode: Diode, irradiance: float = 200.0) -> float:
    """At 25 °C, as a fraction of that at 1000 W/m²."""
    current, voltage = diode.maximum(irradiance, 25.0)
    return float(current * voltage) * 1000 / irradiance / diode.peak_power


def typical_shape(sheet: Datasheet, defaults: CellDefaults, worse: float = 0.0) -> CurveShape:
    """The technology fixes the ideality and dim light; the MPP splits the rest into Rs and Rsh.

    `worse` spoils dim light: up to 1 by the leak, and on to 2 by collection. Down to −1 it takes
    both away, and on to −2 it sharpens the knee, which leaves more to Rs.
    """
    fill, suns = sheet.fill_factor, sheet.irradiance / 1000
    slope = defaults.ideality * THERMAL_VOLTAGE
    gain = -slope * math.log(suns)
    junction = float(np.clip(sheet.voc / sheet.cells_in_series + gain, *defaults.voc))
    a = max(slope / max(junction - gain, 0.1), sheet.least_a)
    a = float(np.interp(worse, (-2, -1), (sheet.least_a, a)))
    dark = min(defaults.dark / suns, _MOST_DARK)
    if fill_factor_of(a, 0.0, dark) <= fill:
        a = root(lambda a: fill_factor_of(a, 0.0, dark) - fill, sheet.least_a / 2, a)
    room = root(lambda more: fill_factor_of(a, 0.0, dark + more) - fill, 0.0, 1 - 1e-6 - dark)

    _, _, shunt = through_peak(sheet.imp / sheet.isc, sheet.vmp / sheet.voc, a)
    leak = math.exp(np.interp(junction, defaults.voc, np.log(defaults.leak)))
    leak = min(leak, leak / 3 + _SOFT_KNEE_FRACTION * max(shunt - dark, 0.0))
    leak *= (1000 + LEAK_KNEE) / (sheet.irradiance + LEAK_KNEE)
    most = _LEAK_FRACTION * room
    leak = float(np.interp(worse, (-1, 0, 1), (0.0, min(leak, most), most)))
    loss = defaults.collection_loss
    loss = float(np.interp(worse, (-1, 0, 1, 2), (0.0, loss, loss, _MOST_COLLECTION_LOSS)))

    shunt = dark + min(max(shunt - dark, leak), _SHUNT_FRACTION * room)
    series = root(lambda series: fill_factor_of(a, series, shunt) - fill, 0.0, 0.999)
    return CurveShape(a, series, shunt, leak, dark, loss)


@lru_cache
def with_coefficients(
    diode: Diode, alpha_isc: float, beta_voc: float, gamma_pmp: float | None, rated: float = 1000.0
) -> Diode:
    """The diode whose Isc, Voc and power change by these fractions a kelvin, at `rated` [W/m²].

    They hold between 25 °C and 50 °C. The drift stops at 2% a kelvin, even if that falls short.
    """
    photocurrent, saturation, _, shunt, a = diode.parameters(rated, 25.0)
    below = 0.0 if rated == 1000 else diode.voc - open_circuit(photocurrent, saturation, shunt, a)

    def drifting(drift: float) -> Diode:
        # What the voltage lacks of that at 1000 W/m² grows as a does.
        lack = below * (math.exp(25 * drift) * 323.15 / 298.15 - 1) / 25
        beta = beta_voc + float(lack - beta_voc * below) / diode.voc
        own = diode.series_drift
        if own is not None:
            own = min(max(own + _SERIES_LEVER * drift, -0.02), 0.02)
        return replace(diode, alpha_isc=alpha_isc, beta_voc=beta, drift=drift, series_drift=own)

    if gamma_pmp is None:
        return drifting(0.0)
    wanted = np.prod(diode.maximum(rated, 25.0)) * (1 + 25 * gamma_pmp)
    return drifting(
        root(lambda drift: np.prod(drifting(drift).maximum(rated, 50.0)) - wanted, -0.02, 0.02)
    )


def through_peak(imp: float, vmp: float, a: float) -> tuple[float, float, float]:
    """The diode's current at open circuit, Rs and 1/Rsh that give a peak at (vmp, imp).

    Where that would take a negative Rs, it is 0, and the curve only passes through the point.
    """

    def through_points(series: float) -> tuple[float, float]:
        drop_short, drop_peak = 1 - series, 1 - vmp - imp * series
        off_short, off_peak = -math.expm1(-drop_short / a), -math.expm1(-drop_peak / a)
        determinant = off_short * drop_peak - off_peak * drop_short
        return (
            (drop_peak - imp * drop_short) / determinant,
            (imp * off_short - off_peak) / determinant,
        )

    def past_peak(series: float) -> float:
        diode, shunt = through_points(series)
        conductance = diode / a * math.exp((vmp + imp * series - 1) / a) + shunt
        return conductance * (vmp - imp * series) - imp

    series = 0.0 if past_peak(0.0) >= 0 else root(past_peak, 0.0, (1 - vmp) / imp * (1 - 1e-6))
    diode, shunt = through_points(series)
    return diode, series, shunt


def through_ends(a: float, series: float, shunt: float) -> Diode:
    """The diode that gives a current of 1 at short circuit and a voltage of 1 at open circuit."""
    saturation = (1 - shunt * (1 - series)) / (math.exp(1 / a) - math.exp(series / a))
    photocurrent = saturation * math.expm1(1 / a) + shunt
    return Diode(photocurrent, saturation, a / THERMAL_VOLTAGE, series, 1 / shunt)


def fill_factor_of(a: float, series: float, shunt: float) -> float:
    """That of `through_ends`, by Newton's method from the open circuit, without NumPy's cost."""
    at_open = (1 - shunt * (1 - series)) / -math.expm1((series - 1) / a)
    vd = 1.0
    for _ in range(100):
        diode = at_open * math.exp((vd - 1) / a)
        current = at_open - diode + shunt * (1 - vd)
        conductance, lever = diode / a + shunt, vd - 2 * series * current
        step = (current - conductance * lever) / (
            2 * conductance * (1 + series * conductance) + diode / a**2 * max(lever, 0.0)
        )
        if abs(step) < 1e-9:
            break
        vd += step
    return current * (vd - series * current)


def root(function: Callable[[float], float], low: float, high: float) -> float:
    """Of a monotone function; the nearer end if it has none."""
    at_low, at_high = function(low), function(high)
    if at_low * at_high >= 0:
        return low if abs(at_low) <= abs(at_high) else high
    return float(brentq(function, low, high, xtol=1e-10))
