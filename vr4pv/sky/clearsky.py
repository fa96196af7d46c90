"""Clear-sky models: GHI, DNI and DHI [W/m²] under a cloudless sky."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pvlib

from vr4pv.arrays import Array, take
from vr4pv.sky import turbidity
from vr4pv.sky.atmosphere import Atmosphere, Components
from vr4pv.sky.sun import DAY

_PLACES = 12
_HIGHEST_FIT = 2000.0
"""[m] The models are fits to stations on the ground. From about 4 km, Ineichen's gives more light
than there is above the atmosphere."""


def ineichen(air: Atmosphere) -> Components:
    """GHI, DNI and DHI with pvlib's monthly turbidities, for a sun above the horizon.

    Ineichen and Perez (2002), Solar Energy 73(3).
    """
    airmass = pvlib.atmosphere.get_relative_airmass(air.zenith)
    airmass = pvlib.atmosphere.get_absolute_airmass(airmass, air.pressure)
    light = pvlib.clearsky.ineichen(air.zenith, airmass, _linke(air), air.elevation, air.dni_extra)
    return light["ghi"], light["dni"], light["dhi"]


def _linke(air: Atmosphere) -> Array:
    """Linke's turbidity `[step]`. A look-up opens a file, so a trip gets a few, not one a step."""
    days = (air.seconds // DAY).astype(np.int64)
    calendar = pd.to_datetime(np.arange(days.min(), days.max() + 1), unit="D", utc=True)
    travel = max(np.ptp(air.latitude), np.ptp(air.longitude))
    linke = np.empty(len(days))
    for leg in np.array_split(np.arange(len(days)), min(1 + int(travel), _PLACES, len(days))):
        middle = leg[len(leg) // 2]
        place = float(air.latitude[middle]), float(air.longitude[middle])
        by_day = pvlib.clearsky.lookup_linke_turbidity(calendar, *place).to_numpy()
        linke[leg] = by_day[days[leg] - days.min()]
    return linke


CLEAR_SKIES = {"ineichen": ineichen, "turbidity": turbidity.clear_sky}


def clear_sky(air: Atmosphere, model: str) -> dict[str, Array]:
    """`ghi`, `dni` and `dhi` [W/m²] by the named model; zero at night."""
    light = np.zeros((3, len(air.seconds)))
    if (day := air.solar_elevation > 0.0).any():
        light[:, day] = _at_any_altitude(take(air, day), model)
    return dict(zip(("ghi", "dni", "dhi"), light, strict=True))


def _at_any_altitude(air: Atmosphere, model: str) -> Array:
    """GHI, DNI and DHI `[3, step]`. Above the model's range, Beer's law thins its optical depth.

    That depth falls with the pressure, except for ozone's, which lies higher.
    """
    low = replace(air, elevation=np.minimum(air.elevation, _HIGHEST_FIT))
    light = np.array(CLEAR_SKIES[model](low))
    if not np.any(high := np.greater(air.elevation, _HIGHEST_FIT)):
        return light
    top = np.array([air.dni_extra * air.cos_zenith, air.dni_extra])
    depth = -np.log(np.clip(light[:2] / top, 1e-9, 1.0))
    ozone = np.minimum(_ozone_depth(low), depth)
    depth = (depth - ozone) * air.pressure / low.pressure + np.minimum(_ozone_depth(air), ozone)
    ghi, dni = top * np.exp(-depth)
    return np.where(high, [ghi, dni, np.maximum(ghi - dni * air.cos_zenith, 0.0)], light)


def _ozone_depth(air: Atmosphere) -> Array:
    """The broadband optical depth of the ozone overhead, of a layer of 0.3 atm-cm around 22 km.

    Yang and Koike (2005), Water Resources Research 41(10).
    """
    overhead = 0.3 / (1.0 + np.exp((air.elevation - 22_000.0) / 5000.0))
    return 0.0365 * (overhead / np.hypot(air.cos_zenith, 0.08)) ** 0.7136
