"""The Deutscher Wetterdienst's test reference years, and its stations' solar files."""

import re
from dataclasses import replace
from datetime import UTC

import numpy as np
import pandas as pd

from vr4pv.errors import InputError
from vr4pv.readers.tables.extent import SPACES, TableExtent
from vr4pv.readers.tables.reading import build_table, parse_table, split_lines
from vr4pv.readers.tables.times import calendar_seconds, read_times, to_index
from vr4pv.readers.tables.zones import fixed_zone
from vr4pv.readers.weather import headers
from vr4pv.readers.weather.source import Options, Place, WeatherSource, with_columns
from vr4pv.readers.weather.timeline import TYPICAL_YEAR

TRY_NAMES = re.compile(r"(?m)^ *(?:RW +HW|RG +IS) +MM +DD +HH .*")

_TRY_COLUMNS = {"bhi": "B", "dhi": "D", "temp_air": "t", "wind_speed": "WG", "wind_direction": "WR"}
# By ten minutes, by the hour and by the day.
_STATION_COLUMNS = {
    "ghi [J/cm2]": ("GS_10", "FG_LBERG", "FG_STRAHL"),
    "dhi [J/cm2]": ("DS_10", "FD_LBERG", "FD_STRAHL"),
    "temp_air": ("TT_10",),
    "wind_speed": ("FF_10",),
}
_ECCENTRICITY = 0.0818191910428
"""Of the GRS 80 ellipsoid."""


def read_try(text: str, name: str, options: Options) -> WeatherSource:
    """A test reference year of 2010 or 2015: hours 1 to 24 in CET, the beam on the horizontal."""
    header = TRY_NAMES.search(text)
    assert header is not None
    lines, top = split_lines(text, name), text.count("\n", 0, header.start())
    rows = [i for i in range(top, len(lines)) if lines[i].lstrip()[:1].isdigit()]
    if not rows:
        raise InputError("the test reference year has no rows", "Download it again", name)
    table = build_table(lines, TableExtent(SPACES, header[0].split(), top, rows, []), name)
    month, day, hour = (table.numbers(part) for part in ("MM", "DD", "HH"))
    seconds = calendar_seconds(table, np.full(len(table), TYPICAL_YEAR), month, day, hour)
    above = "\n".join(table.preamble)
    height = re.search(r"(-?\d+) Meter (ue|ü)ber", above)
    if table.has("RW"):
        position = from_lambert(table.numbers("RW")[0], table.numbers("HW")[0])
    else:
        angles = re.findall(r"(\d+)\D{1,2}(\d+)' ?[NO]\b", above)[:2]
        position = tuple(int(degrees) + int(minutes) / 60 for degrees, minutes in angles)
    latitude, longitude = position if len(position) == 2 else (None, None)
    columns = {key: table.measured(c) for key, c in _TRY_COLUMNS.items() if table.has(c)}
    return WeatherSource(
        "DWD TRY",
        with_columns(table, columns),
        to_index(seconds).tz_localize(fixed_zone(1)),
        Place(latitude, longitude, headers.number(height and height[1])),
        "end",
        typical=True,
    )


def from_lambert(east: float, north: float) -> tuple[float, ...]:
    """Latitude and longitude [°] from metres in Europe's conformal conic grid, EPSG:3034."""
    e = _ECCENTRICITY

    def stretch(phi: float) -> float:
        return float(((1 - e * np.sin(phi)) / (1 + e * np.sin(phi))) ** (e / 2))

    # The two standard parallels, and the origin's latitude.
    parallels = np.radians([35.0, 65.0, 52.0])
    m = np.cos(parallels) / np.sqrt(1 - (e * np.sin(parallels)) ** 2)
    t = np.array([np.tan(np.pi / 4 - phi / 2) / stretch(phi) for phi in parallels])
    cone = np.log(m[0] / m[1]) / np.log(t[0] / t[1])
    scale = 6378137.0 * m[0] / (cone * t[0] ** cone)
    x, y = east - 4e6, scale * t[2] ** cone - (north - 2.8e6)
    phi = parallels[2]
    for _ in range(6):
        phi = np.pi / 2 - 2 * np.arctan((np.hypot(x, y) / scale) ** (1 / cone) * stretch(phi))
    return float(np.degrees(phi)), float(10 + np.degrees(np.arctan2(x, y)) / cone)


def read_dwd_station(text: str, name: str, options: Options) -> WeatherSource:
    """A station's solar file: J/cm² up to each time, in UTC. It gives no position."""
    table = parse_table(text, name)
    if len(stations := np.unique(table.numbers("STATIONS_ID"))) > 1:
        raise InputError(f"the file holds {len(stations)} stations", "Keep one", name)
    if not table.has(*_STATION_COLUMNS["ghi [J/cm2]"]):
        raise InputError(
            "this DWD file has no global radiation", "Download the station's solar file", name
        )
    # Hours are written 2021031412:23, since they are those of true solar time.
    stamps = pd.Series([cell.replace(":", "") for cell in table.texts("MESS_DATUM")])
    digits = pd.to_numeric(stamps, errors="coerce")
    times = read_times(replace(table, names=["time"], columns=[digits]), None)
    if table.has("GS_10") and times.min().year < 2000:
        table.notes.add(
            "zone-assumed",
            "DWD's ten-minute rows before 2000 are in CET, but are read as UTC. "
            'For those, set weather.timezone = "+01:00".',
        )
    columns = {key: table.measured(*c) for key, c in _STATION_COLUMNS.items() if table.has(*c)}
    return WeatherSource(
        "DWD",
        with_columns(table, columns),
        times.tz_localize(None).tz_localize(UTC),
        stamps="start" if table.has("FG_STRAHL") else "end",
    )
