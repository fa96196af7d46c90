"""Weather made with pvlib, and pvlib's reckoning of the light on walls."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib

from vr4pv.readers.tables.zones import parse_zone
from vr4pv.readers.weather.reading import read_weather
from vr4pv.readers.weather.source import Options

PVLIB_DATA = Path(pvlib.__file__).parent / "data"
CET = parse_zone("+01:00")
ROME = {"latitude": 41.9, "longitude": 12.5}


def sun(times, latitude, longitude):
    return pvlib.solarposition.get_solarposition(times, latitude, longitude)


@cache
def _clear(start, days, minutes):
    fine = pd.date_range(start, periods=days * 288, freq="5min", tz=CET) + pd.Timedelta("150s")
    zenith = sun(fine, **ROME)["apparent_zenith"]
    sky = pvlib.clearsky.simplified_solis(90 - zenith).fillna(0)[["ghi", "dni", "dhi"]]
    sky["ghi"] = sky["dni"] * np.maximum(np.cos(np.radians(zenith)), 0) + sky["dhi"]
    means = sky.resample(f"{minutes}min").mean().round(1).assign(temp_air=12.5, wind_speed=2.5)
    return means.set_axis(means.index + pd.Timedelta(minutes=minutes / 2))


def clear_days(start="2021-07-14", days=2, minutes=60):
    """Means under a clear sky in Rome, indexed by their middles."""
    return _clear(start, days, minutes).copy()


def read_frame(frame, **options):
    return read_weather(frame, Options(**(ROME | {"stamps": "middle"} | options)))


def read_written(folder, text, **options):
    path = folder / "weather.txt"
    path.write_text(text, encoding="utf-8")
    return read_weather(path, Options(**options))


def kwh_m2(values, weather):
    return float(np.sum(values)) * (weather.step / pd.Timedelta(hours=1)) / 1000


def walls(weather):
    """kWh/m² on an east and a west wall: Liu–Jordan, albedo 0.2, Orgill–Hollands if need be."""
    table = weather.table
    position = sun(table.index, weather.latitude, weather.longitude)
    zenith, azimuth = position["apparent_zenith"], position["azimuth"]
    parts = table
    if "dni" not in table:
        parts = pvlib.irradiance.orgill_hollands(table["ghi"], position["zenith"], table.index)
    return [
        kwh_m2(
            pvlib.irradiance.get_total_irradiance(
                90, facing, zenith, azimuth, parts["dni"], table["ghi"], parts["dhi"], albedo=0.2
            )["poa_global"],
            weather,
        )
        for facing in (90, 270)
    ]
