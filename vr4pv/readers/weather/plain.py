"""Tables of no known format: loggers' files, MIDC's, spreadsheets and pandas frames.

MIDC's are plain tables: pvlib's reader would need a map of columns for each station.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from vr4pv.errors import InputError
from vr4pv.readers.tables.clocks import note_stated_zone
from vr4pv.readers.tables.reading import parse_table
from vr4pv.readers.tables.spellings import month_number
from vr4pv.readers.tables.table import Table
from vr4pv.readers.tables.times import calendar_seconds, dated_column, stated_stamps, to_index
from vr4pv.readers.tables.zones import ABBREVIATIONS
from vr4pv.readers.weather import headers
from vr4pv.readers.weather.source import Options, Place, WeatherSource, times_of
from vr4pv.readers.weather.timeline import TYPICAL_YEAR

_DAYS = ("day", "dy", "dd", "doy", "day of year")


def read_plain(text: str, name: str, options: Options) -> WeatherSource:
    """Any table with times and irradiance, and perhaps a position above it."""
    table = parse_table(text, name)
    place = headers.fields_place(headers.two_row_fields(table.preamble))
    if place.latitude is None:
        place = headers.labelled_place("\n".join(table.preamble))
    return table_source("table", table, options, place)


def read_frame(frame: pd.DataFrame, options: Options) -> WeatherSource:
    """A pandas frame, with its times in the index or in a column."""
    if frame.empty:
        raise InputError("the frame has no rows", "Give it a time index and a column 'ghi'")
    table = Table.from_frame(frame, "the frame")
    if not isinstance(frame.index, pd.DatetimeIndex) or "time" in options.columns:
        return table_source("table", table, options, Place())
    table.refuse(frame.index.isna(), "this row has no time", "Remove it")
    return WeatherSource("table", table, frame.index.as_unit("us"))


def monthly_source(format: str, table: Table, place: Place) -> WeatherSource:
    """From a table with a column of months, by number or name, and perhaps one of years."""
    if table.is_numeric("month"):
        month = table.numbers("month")
    else:
        month = np.array(
            [month_number(t) or float(t.isdecimal() and t) for t in table.texts("month")]
        )
    year = table.numbers("year", default=TYPICAL_YEAR)
    times = to_index(calendar_seconds(table, year, month, np.ones(len(table))))
    return WeatherSource(format, table, times, place, "start", not table.has("year"), monthly=True)


def table_source(format: str, table: Table, options: Options, place: Place) -> WeatherSource:
    """A table's rows, with whatever its columns and its header say of their times."""
    dated = "time" in options.columns or dated_column(table) is not None
    if table.has("month") and not (
        dated or table.has("date", "timestamp", "day", "dy", "dd", "time")
    ):
        return monthly_source(f"monthly {format}", table, place)
    typical = not dated and _lacks_year(table)
    if typical:
        table = _with_year(table)
    times = times_of(table, options)
    days = np.diff(np.sort(times.tz_localize(None).to_numpy())) / np.timedelta64(1, "D")
    if days.size and 28 <= days.min() <= 31 and options.stamps != "instant":
        months = times.tz_localize(None).to_period("M").to_timestamp()
        return WeatherSource(f"monthly {format}", table, months, place, "start", monthly=True)
    if times.tz is None and options.zone is not None and options.file_zone is None:
        note_stated_zone(table, times, options.zone, "Set weather.timezone to its clock's zone")
    stamps = stated_stamps(table, options.columns.get("time"))
    if any(name.upper() in ABBREVIATIONS for name in table.names) and table.has("DOY", "DATE"):
        format = "MIDC"
    return WeatherSource(format, table, times, place, stamps, typical, stamps_fixed=False)


def _lacks_year(table: Table) -> bool:
    """Whether rows have a day of the year, or a month and a day, and a time of day alone."""
    if table.has("year", "yr", "yyyy", "date", "timestamp") or not table.has(*_DAYS):
        return False
    if table.has("time") and table.is_numeric("time"):
        return False
    return table.is_numeric(*_DAYS) and table.has("hour", "hr", "time")


def _with_year(table: Table) -> Table:
    names, day = list(table.names), table.numbers(*_DAYS)
    if table.has("month", "mo"):
        leap = ((table.numbers("month", "mo") == 2) & (day == 29)).any()
    else:
        names[table.require(*_DAYS)], leap = "doy", day.max() == 366
    year = pd.Series(np.full(len(table), 2020 if leap else TYPICAL_YEAR))
    return replace(table, names=[*names, "year"], columns=[*table.columns, year])
