"""The formats of building and PV simulators: EPW, TMY2, TMY3 and SAM CSV.

pvlib puts PVGIS's EPW in the wrong zone, misreads EPW and TMY3 with a comma in the station's name
and TMY2 with a space in it, and reads only the NSRDB's dialect of SAM CSV.
"""

import re
from datetime import UTC, tzinfo

import numpy as np
import pandas as pd

from vr4pv.arrays import Array
from vr4pv.errors import InputError, at
from vr4pv.readers.tables.extent import TableExtent
from vr4pv.readers.tables.reading import build_table, parse_table, split_lines
from vr4pv.readers.tables.table import Table
from vr4pv.readers.tables.times import calendar_seconds, to_index
from vr4pv.readers.tables.zones import fixed_zone
from vr4pv.readers.weather import headers
from vr4pv.readers.weather.source import (
    Options,
    Place,
    Stamps,
    WeatherSource,
    times_of,
    with_columns,
)

TMY2_HEADER = re.compile(
    r"^ ?\d{5} .{20,30}?([-+]?\d+) ([NS]) *(\d+) +(\d+) ([EW]) *(\d+) +(\d+) +(-?\d+)",
    re.MULTILINE,
)

# Each column's field, counted from 0, and the value from which on it means "missing".
_EPW_FIELDS = {
    "temp_air": (6, 99.9), "ghi": (13, 9999), "dni": (14, 9999), "dhi": (15, 9999),
    "wind_direction": (20, 999), "wind_speed": (21, 999), "precipitable_water [mm]": (28, 999),
    "albedo": (32, 999),
}  # fmt: skip
# Each column's first character, its width and its scale. A field of nines is missing.
_TMY2_FIELDS = {
    "year": (1, 2, 1), "month": (3, 2, 1), "day": (5, 2, 1), "hour": (7, 2, 1),
    "ghi": (17, 4, 1), "dni": (23, 4, 1), "dhi": (29, 4, 1), "temp_air": (67, 4, 0.1),
    "wind_direction": (90, 3, 1), "wind_speed": (95, 3, 0.1),
    "precipitable_water": (123, 3, 0.1),
}  # fmt: skip
_TMY3_COLUMNS = re.compile(
    r"(?i)(date|time|ghi|dni|dhi|dry|wdir|wspd|pwat|alb)(?!.*(sou|unc))"
).match


def read_epw(text: str, name: str, options: Options) -> WeatherSource:
    """EnergyPlus weather: hours 1 to 24 in local standard time, each the hour's end."""
    lines = split_lines(text, name)
    top = next(i for i, line in enumerate(lines) if line.lstrip('" ').upper().startswith("LOCAT"))
    separator = headers.separator_of(lines[top])
    rows = [i for i in range(top, len(lines)) if lines[i].lstrip('" ')[:1].isdigit()]
    if not rows:
        raise InputError("the EPW file has no rows", "Download it again", name)
    place, zone = _station(_location(headers.cells(lines[top])), f"{name}, line {top + 1}")
    fields = sorted({0, 1, 2, 3} | {field for field, _ in _EPW_FIELDS.values()})
    table = build_table(lines, TableExtent(separator, [], top, rows, []), name, fields)

    columns = {}
    for key, (field, code) in _EPW_FIELDS.items():
        if table.has(fields.index(field)):
            values = table.numbers(fields.index(field), missing=True)
            columns[key] = np.where(values >= code, np.nan, values)
    year, month, day, hour = (table.numbers(field) for field in range(4))
    year = np.where(year < 1800, 2000, year)  # generated files count their years from 0 or 1
    start = calendar_seconds(table, year, month, day, hour - (hour.min() > 0))
    table = with_columns(table, columns)

    header = "\n".join(lines[top : rows[0]])
    offset = headers.number_after("irradiance time offset", header)
    if offset is not None or "ECMWF/ERA" in lines[top].upper():
        # PVGIS writes its UTC rows under a header that names the local zone.
        times = to_index(start + np.round((0 if offset is None else 1 + offset) * 3600))
        return WeatherSource(
            "PVGIS EPW", table, times.tz_localize(UTC), place, "instant", typical=True
        )
    times = to_index(start + _end_within_hour(start)).tz_localize(zone)
    return WeatherSource("EPW", table, times, place, "end", typical=True)


def read_tmy2(text: str, name: str, options: Options) -> WeatherSource:
    """NREL's TMY2: fixed-width rows, in local standard time at the hour's end."""
    header = TMY2_HEADER.search(text)
    assert header is not None
    hours, north, lat, lat_minutes, east, lon, lon_minutes, elevation = header.groups()
    place = Place(
        (int(lat) + int(lat_minutes) / 60) * (1 if north == "N" else -1),
        (int(lon) + int(lon_minutes) / 60) * (1 if east == "E" else -1),
        float(elevation),
    )
    lines = split_lines(text, name)
    rows = [i for i, line in enumerate(lines) if line[1:9].isdigit()]
    if not rows:
        raise InputError("the TMY2 file has no rows", "Download it again", name)
    spans = [slice(first, first + width) for first, width, _ in _TMY2_FIELDS.values()]
    for i in rows:
        whole = [span for span in spans if span.stop <= len(lines[i])]
        lines[i] = ",".join(map(lines[i].__getitem__, whole))
    table = build_table(lines, TableExtent(",", list(_TMY2_FIELDS), 0, rows, []), name)
    columns = {}
    for key in table.names[4:]:
        _, width, scale = _TMY2_FIELDS[key]
        values = table.numbers(key, missing=True)
        columns[key] = np.where(values == 10**width - 1, np.nan, values * scale)
    year, month, day, hour = (table.numbers(field) for field in range(4))
    seconds = calendar_seconds(table, year + np.where(year < 50, 2000, 1900), month, day, hour)
    times = to_index(seconds).tz_localize(fixed_zone(int(hours)))
    return WeatherSource("TMY2", with_columns(table, columns), times, place, "end", typical=True)


def read_tmy3(text: str, name: str, options: Options) -> WeatherSource:
    """NREL's TMY3: local standard time at the hour's end."""
    table = parse_table(text, name, keep=lambda column: bool(_TMY3_COLUMNS(column)))
    stations = [c for c in map(headers.cells, table.preamble) if len(c) >= 7 and c[4]]
    if not stations:  # the columns alone are a plain table, but their stamps are known
        return WeatherSource("TMY3", table, times_of(table, options), stamps="end", typical=True)
    # An unquoted comma in the station's name moves the four numbers on.
    numbers = [cell for cell in stations[0][3:] if headers.number(cell) is not None]
    hours, latitude, longitude, elevation = [*numbers, "", "", "", ""][:4]
    place, zone = _station([latitude, longitude, hours, elevation], f"{name}, line 1")
    times = times_of(table, options).tz_localize(None).tz_localize(zone)
    return WeatherSource("TMY3", table, times, place, "end", typical=True)


def read_sam(text: str, name: str, options: Options) -> WeatherSource:
    """SAM CSV, which the NSRDB also writes: two rows about the place, then the table."""
    table = parse_table(text, name)
    fields = headers.two_row_fields(table.preamble)
    times = times_of(table, options)
    if (hours := headers.field(fields, "timezone", "tz")) is not None and times.tz is None:
        with at(name):
            local = headers.field(fields, "localtimezone")
            times = times.tz_localize(fixed_zone(hours))
            times = times.tz_convert(fixed_zone(hours if local is None else local))
    from_nsrdb = fields.get("source", "").upper() == "NSRDB"
    return WeatherSource(
        "NSRDB" if from_nsrdb else "SAM CSV",
        table,
        times,
        headers.fields_place(fields),
        _sam_stamps(table),
        typical=not from_nsrdb or _months_of_several_years(times),
        stamps_fixed=False,
    )


def _months_of_several_years(times: pd.DatetimeIndex) -> bool:
    """Whether the rows change their year elsewhere than at New Year, as a typical year's do."""
    return bool(((np.abs(np.diff(times.month)) <= 1) & (np.diff(times.year) != 0)).any())


def _sam_stamps(table: Table) -> Stamps:
    """SAM puts the sun at a row's minute, and with no minutes in the middle of its hour."""
    minutes = np.unique(table.numbers("minute", "min", default=-1))
    if minutes.tolist() == [-1]:
        return "end" if table.numbers("hour", "hr", default=0).max() == 24 else "start"
    return "middle" if minutes.tolist() == [30] else "instant"


def _location(cells: list[str]) -> list[str]:
    """An EPW's four numbers. A comma in the station's name moves them on; fields may follow."""
    for first in range(6, len(cells) - 3):
        latitude, longitude, hours, _ = map(headers.number, cells[first : first + 4])
        if latitude is None or longitude is None or hours is None:
            continue
        off_the_sun = abs((hours - longitude / 15 + 12) % 24 - 12)
        if abs(latitude) <= 90 and abs(hours) <= 14 and hours % 0.25 == 0 and off_the_sun < 4:
            return cells[first : first + 4]
    numbers = [cell for cell in cells[6:] if headers.number(cell) is not None]
    return numbers[-4:] if len(numbers) >= 4 else [cell for cell in cells if cell][-4:]


def _station(cells: list[str], line: str) -> tuple[Place, tzinfo]:
    """From cells for the latitude, the longitude, the zone and the elevation."""
    latitude, longitude, hours, elevation = map(headers.number, [*cells, "", "", "", ""][:4])
    with at(line):
        if latitude is None or longitude is None or hours is None:
            raise InputError(
                "the station's latitude, longitude and zone cannot be read", "Correct this line"
            )
        return Place(latitude, longitude, elevation), fixed_zone(hours)


def _end_within_hour(start: Array) -> Array:
    """Seconds into its hour at which each row ends. Writers disagree on the minute field."""
    hours = pd.Series(start).groupby(start)
    per_hour = hours.size().median()
    return (hours.cumcount().to_numpy() % per_hour + 1) * 3600 / per_hour
