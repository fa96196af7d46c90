"""The files of measuring networks: KNMI and SURFRAD.

pvlib reads no KNMI file, and puts SURFRAD's stations in Asia: it takes their longitude as east.
"""

import re
from datetime import UTC

import numpy as np

from vr4pv.errors import InputError
from vr4pv.readers.tables.extent import SPACES, TableExtent
from vr4pv.readers.tables.reading import build_table, parse_table, split_lines
from vr4pv.readers.tables.times import calendar_seconds, to_index
from vr4pv.readers.weather.source import Options, Place, WeatherSource, times_of, with_columns

SURFRAD_HEADER = re.compile(r"^ *(-?[\d.]+) +(-?[\d.]+) +(-?\d+) +m\b.*\n\s*\d{4} ", re.MULTILINE)

# Each column's hourly and daily names, and its scale.
_KNMI_COLUMNS = {
    "ghi [J/cm2]": (("Q",), 1),
    "temp_air": (("T", "TG"), 0.1),
    "wind_speed": (("FH", "FF", "FG"), 0.1),
    "wind_direction": (("DD", "DDVEC"), 1),
}
# Each column's field, counted from 0. The next field is its flag, which is 1 for a bad value.
_SURFRAD_FIELDS = {
    "ghi": 8, "dni": 12, "dhi": 14, "temp_air": 38, "wind_speed": 42, "wind_direction": 44,
}  # fmt: skip


def read_knmi(text: str, name: str, options: Options) -> WeatherSource:
    """KNMI's hourly or daily data: UT, hours 1 to 24 at their end, light in J/cm²."""
    table = parse_table(text, name)
    stations = np.unique(table.numbers("STN"))
    if len(stations) > 1:
        raise InputError(
            f"the file holds {len(stations)} stations", "Download it for one station", name
        )
    if not table.has("Q") or np.isnan(table.numbers("Q", missing=True)).all():
        raise InputError(
            "the file has no global radiation (Q)", "Download a station that measures it", name
        )
    decimal = r"\s+(-?\d+\.\d+)"
    listed = re.search(rf"(?m)^#\s*{stations[0]:.0f}:?{decimal * 3}", "\n".join(table.preamble))
    place = Place(float(listed[2]), float(listed[1]), float(listed[3])) if listed else Place()
    columns = {
        key: table.numbers(*names, missing=True) * scale
        for key, (names, scale) in _KNMI_COLUMNS.items()
        if table.has(*names)
    }
    times = times_of(table, options).tz_localize(UTC)
    hourly = table.has("HH", "H", "hour")
    return WeatherSource(
        "KNMI", with_columns(table, columns), times, place, "end" if hourly else "start"
    )


def read_surfrad(text: str, name: str, options: Options) -> WeatherSource:
    """NOAA's SURFRAD: UTC at the end of each average, and a longitude that may count west."""
    header = SURFRAD_HEADER.search(text)
    assert header is not None
    # Every station of the network lies west of Greenwich, however its file writes that.
    place = Place(float(header[1]), -abs(float(header[2])), float(header[3]))
    lines = split_lines(text, name)
    rows = [i for i, line in enumerate(lines) if line.lstrip()[:4].isdigit()]
    table = build_table(lines, TableExtent(SPACES, [], 0, rows, []), name)
    year, month, day, hour, minute = (table.numbers(field) for field in (0, 2, 3, 4, 5))
    seconds = calendar_seconds(table, year, month, day, hour + minute / 60)
    columns = {
        key: np.where(
            table.numbers(field + 1, missing=True) == 1, np.nan, table.numbers(field, missing=True)
        )
        for key, field in _SURFRAD_FIELDS.items()
        if table.has(field + 1)
    }
    times = to_index(seconds).tz_localize(UTC)
    return WeatherSource("SURFRAD", with_columns(table, columns), times, place, "end")
