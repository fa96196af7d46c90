"""A table's times, from one column or several."""

import re
from datetime import UTC, tzinfo

import numpy as np
import pandas as pd

from vr4pv.arrays import Array, Mask
from vr4pv.errors import InputError
from vr4pv.readers.tables.clocks import note_stated_zone, without_interval_ends
from vr4pv.readers.tables.spellings import parse_clock, parse_date, split_stamp
from vr4pv.readers.tables.statements import Stamps, stamps_above, stamps_in_name
from vr4pv.readers.tables.table import Alias, Table
from vr4pv.readers.tables.zones import ABBREVIATIONS, fixed_zone, localize, zone_in_header

DAY = 86400.0

_STAMPS = (
    "timestamp", "datetime", "date and time", "time utc", "datetime utc", "timestamp utc",
    "local time", "period end", "period start", "zeitstempel", "datum uhrzeit", "datum tijd",
    "unix time", "epoch",
)  # fmt: skip
_DATES = ("date", "datum", "fecha", "yyyymmdd")
_CLOCKS = ("time", "zeit", "uhrzeit", "tijd", "heure", "hora", "time of day", "hhmm", "hhmmss")
_ZONES = tuple(name for name in ABBREVIATIONS if len(name) > 2)
_HOURS = ("hour", "hr", "hh", "hour ending", "hour beginning")
_DAYS_OF_YEAR = ("doy", "day of year", "jday")
_MINUTES = ("minute", "min", "mn")
_SPREADSHEET_EPOCH = 25569
"""The spreadsheet's number for 1 January 1970."""
_SPAN = (-8.5e9, 8.5e9)
"""Unix seconds that pandas holds at any resolution: about the years 1700 to 2240."""


def read_times(
    table: Table,
    zone: tzinfo | None,
    day_first: bool | None = None,
    key: str = "day_first",
    name: str | None = None,
) -> pd.DatetimeIndex:
    """Each row's time, in the file's order, from the column `name`, or else one or several found.

    `zone` is for times whose cell and header give none; with None those stay without a zone.
    `key` is the scene's key for `day_first`, named where day and month cannot be told apart.
    """
    table = without_interval_ends(table)
    if name is None and (seconds := _from_parts(table)) is not None:
        clock = table.find(*_HOURS, *_CLOCKS, *_ZONES)
        header = "" if clock is None else table.names[clock]
        return _zoned(table, to_index(seconds), header, zone)
    column, clock = _time_columns(table, name)
    header = " ".join(table.names[i] for i in (column, clock) if i is not None and table.names)
    cells = table.columns[column]
    if cells.dtype.kind == "M" and clock is None:
        _refuse(table, cells.isna().to_numpy(), column)
        times = pd.DatetimeIndex(cells).as_unit("us")
    elif table.is_numeric(column) and not cells.between(1e7, 1e8).all():
        times = _from_numbers(table, column, clock)
    elif clock is None and (iso := _from_iso(cells)) is not None:
        times = iso
    else:
        times = _from_text(table, column, clock, _order_in(header, day_first), key)
    return _zoned(table, times.rename(None), header, zone)


def _zoned(
    table: Table, times: pd.DatetimeIndex, header: str, zone: tzinfo | None
) -> pd.DatetimeIndex:
    if times.tz is None and (stated := zone_in_header(header)):
        times = in_zone(table, times, stated)
    if times.tz is None and zone is not None:
        note_stated_zone(table, times, zone, "Write the zone in the time column's name")
    return in_zone(table, times, zone)


def stated_stamps(table: Table, name: str | None = None) -> Stamps | None:
    """What the table says that its times mark: in their cells, their column's name or above."""
    if without_interval_ends(table) is not table:
        return "start"
    try:
        columns = _time_columns(table, name)
    except InputError:
        columns = (table.find(*_HOURS, *_CLOCKS) or 0, None)
    header = " ".join(table.names[i] for i in columns if i is not None and table.names)
    return stamps_in_name(header) or stamps_above(table.preamble)


def dated_column(table: Table) -> int | None:
    """The first column whose cells are written as dates."""
    return next((i for i in range(table.width) if _starts_with_date(table, i)), None)


def to_index(seconds: Array) -> pd.DatetimeIndex:
    """Seconds since 1970 as times with no zone."""
    return pd.DatetimeIndex(np.round(seconds * 1e6).astype(np.int64).view("datetime64[us]"))


def microseconds(times: pd.DatetimeIndex) -> np.ndarray:
    """As `to_seconds`, in whole microseconds."""
    return times.as_unit("us").to_numpy("datetime64[us]").view(np.int64)


def to_seconds(times: pd.DatetimeIndex) -> Array:
    """Seconds since 1970: Unix time, or for times with no zone, on their own clock."""
    return microseconds(times) / 1e6


def times_of_day(table: Table, *aliases: Alias) -> Array:
    """Seconds since midnight, from a column of local times such as 08:30."""
    texts = without_interval_ends(table).texts(*aliases)
    seconds, offset = _parse_clocks([text or "?" for text in texts])
    table.refuse(
        np.isnan(seconds) | np.isfinite(offset),
        lambda row: f"'{texts[row][:40]}' is not a time of day",
        "Write it as 18:30, in the scene's time zone, or give every row a date",
    )
    return seconds


def calendar_seconds(
    table: Table, year: Array, month: Array, day: Array, hours: Array | float = 0.0
) -> Array:
    """Seconds since 1970 at these hours, from 0 to 24, into each row's date."""
    outside = np.less(hours, 0) | np.greater(hours, 24)
    table.refuse(outside, "the hour is not from 0 to 24", "Correct it")
    wrong = (year < 1701) | (year > 2238) | (month < 1) | (month > 12) | (day < 1) | (day > 31)
    months = np.where(wrong, 0, (year - 1970) * 12 + month - 1).astype(int).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + np.where(wrong, 0, day - 1).astype(int)
    table.refuse(
        wrong | (days.astype("datetime64[M]") != months),
        lambda row: f"year {year[row]:g}, month {month[row]:g}, day {day[row]:g} is not a date",
        "Correct it",
    )
    return days.astype(float) * DAY + np.round(hours * 3600)


def _from_parts(table: Table) -> Array | None:
    """Seconds on the wall clock, from columns for the year, the day and so on."""
    if not table.has("year", "yyyy", "yr") or table.has(*_STAMPS, *_DATES):
        return None
    by_month = table.has("month", "mo") and table.has("day", "dy", "dd")
    if not by_month and not table.has(*_DAYS_OF_YEAR):
        return None
    year = table.numbers("year", "yyyy", "yr")
    if by_month:
        month, day = table.numbers("month", "mo"), table.numbers("day", "dy", "dd")
        seconds = calendar_seconds(table, year, month, day)
    else:
        one = np.ones(len(table))
        seconds = calendar_seconds(table, year, one, one)
        day = table.numbers(*_DAYS_OF_YEAR)
        _refuse(table, (day < 1) | (day >= 367), table.require(*_DAYS_OF_YEAR))
        seconds += (day - 1) * DAY
    if (clock := table.find(*_HOURS, *_CLOCKS, *_ZONES)) is not None:
        if not table.is_numeric(clock) and split_stamp(table.texts(clock)[0])[1]:
            return None
        seconds += _clock_seconds(table, clock)[0]
    return seconds


def _time_columns(table: Table, name: str | None) -> tuple[int, int | None]:
    """The column with the date, and the one with the time of day if that is another."""
    column = table.require(name) if name is not None else table.find(*_STAMPS, *_DATES, *_CLOCKS)
    if column is None or (_starts_with_clock(table, column) and dated_column(table) is not None):
        named_clock, column = column, dated_column(table)
        if column is None:
            raise InputError(
                "the table has no column of times",
                "Add one named 'time', with values such as 2021-07-01 12:00",
                table.source,
            )
        if named_clock is not None:
            return column, named_clock
    clock = table.find(*_CLOCKS, *_HOURS, *_ZONES)
    if clock in (None, column):
        timed = [i for i, name in enumerate(table.names) if re.search("(?i)time|zeit|clock", name)]
        others = (i for i in (column + 1, *timed) if column != i < table.width)
        clock = next((i for i in others if _starts_with_clock(table, i)), None)
    if clock is None or clock == column:
        return column, None
    # 10.05.00 beside a date is a time of day.
    whole = split_stamp(_first(table, clock))[1] or not _starts_with_date(table, column)
    if _starts_with_date(table, clock) and whole and name is None:
        return clock, None
    sample = table.columns[column].iloc[:50].astype(str)
    has_own_clock = any(split_stamp(str(cell))[1].strip("0:") for cell in sample)
    if table.is_numeric(column):
        has_own_clock = table.columns[column].iloc[0] > 1e8
    return column, None if has_own_clock else clock


def _first(table: Table, column: int) -> str:
    return str(table.columns[column].iloc[0]).strip()


def _starts_with_clock(table: Table, column: int) -> bool:
    return re.match(r"\d\d?:\d\d", _first(table, column)) is not None


def _starts_with_date(table: Table, column: int) -> bool:
    date = split_stamp(_first(table, column))[0]
    return not table.is_numeric(column) and any(
        np.isfinite(parse_date(date, order)) for order in (True, False)
    )


def _from_numbers(table: Table, column: int, clock: int | None) -> pd.DatetimeIndex:
    """Unix time, a spreadsheet's day numbers, or digits such as 202107011200."""
    values = table.numbers(column)
    if values.min() > 10_000 and values.max() < 80_000:
        seconds = np.round((values - _SPREADSHEET_EPOCH) * DAY, 1)
        if np.median(np.abs(np.diff(seconds)) if len(seconds) > 1 else 60) >= 59:
            seconds = np.round(seconds)
        return to_index(seconds + (0 if clock is None else _clock_seconds(table, clock)[0]))
    first = f"{values[0]:.0f}"
    layout = {10: "%Y%m%d%H", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}.get(len(first))
    if layout and first.startswith(("19", "20")):
        times = pd.to_datetime(
            pd.Series(values).map("{:.0f}".format), format=layout, errors="coerce"
        )
        if times.notna().all():
            return pd.DatetimeIndex(times).as_unit("us")
    for per_second in (1, 1e3, 1e6, 1e9):
        if values.min() > 1e8 * per_second and values.max() < _SPAN[1] * per_second:
            return to_index(values / per_second).tz_localize(UTC)
    _refuse(table, (values <= 1e8) | (values >= _SPAN[1]), column)
    raise AssertionError("every value within the span was taken as Unix seconds")


def _from_iso(cells: pd.Series) -> pd.DatetimeIndex | None:
    """The quick way, for ISO 8601 with one offset or none."""
    if not re.match(r"(19|20)\d\d-\d\d-\d\d", str(cells.iloc[0])):
        return None
    try:
        times = pd.DatetimeIndex(pd.to_datetime(cells, format="ISO8601", cache=False))
    except (ValueError, TypeError):
        return None
    if times.hasnans or times.min().year < 1701 or times.max().year > 2238:
        return None
    return times.as_unit("us")


def _from_text(
    table: Table, column: int, clock: int | None, day_first: bool | None, key: str
) -> pd.DatetimeIndex:
    codes, cells = pd.factorize(np.array(table.texts(column), dtype=object))
    dates, clocks = zip(*map(split_stamp, cells), strict=True)
    if clock is None:
        seconds, offset = (part[codes] for part in _parse_clocks(list(clocks)))
        _refuse(table, np.isnan(seconds), column)
    else:
        seconds, offset = _clock_seconds(table, clock)
    date_codes, spellings = pd.factorize(np.array(dates, dtype=object))
    readings = {
        order: np.array([parse_date(text, order) for text in spellings])[date_codes[codes]] * DAY
        + seconds
        for order in ((True, False) if day_first is None else (day_first,))
    }
    year_first = np.array([_year_first(text) for text in spellings])[date_codes[codes]] * DAY
    if day_first is None and _only_one_that_runs_on(year_first + seconds, readings):
        seconds = year_first + seconds
    else:
        # Dates written with points put the day first, in every country that writes them so.
        seconds = _settle(table, readings, "." in spellings[0], column, key)
    _refuse(table, ~((seconds > _SPAN[0]) & (seconds < _SPAN[1])), column)
    if np.isnan(offset).all():
        return to_index(seconds)
    table.refuse(
        np.isnan(offset),
        "this time has no offset from UTC, but others have",
        "Give every time an offset, or none",
    )
    return to_index(seconds - offset).tz_localize(UTC).tz_convert(fixed_zone(offset.min() / 3600))


def _year_first(text: str) -> float:
    """Days since 1970 of a date such as 21-07-01, or NaN."""
    match = re.fullmatch(r"(\d\d)[-/.](\d\d?)[-/.](\d\d?)", text)
    return parse_date("-".join(match.groups()[::-1]), True) if match else np.nan


def _only_one_that_runs_on(seconds: Array, others: dict[bool, Array]) -> bool:
    """Whether these times [s] hang together, where the others fail or jump by a year."""

    def within(times: Array, days: float) -> bool:
        return bool(np.isfinite(times).all() and (np.diff(np.sort(times)) < days * DAY).all())

    return within(seconds, 27) and not any(within(times, 300) for times in others.values())


def _parse_clocks(texts: list[str]) -> tuple[Array, Array]:
    codes, spellings = pd.factorize(np.array(texts, dtype=object))
    seconds, offset = np.array([parse_clock(text) for text in spellings]).T
    return seconds[codes], offset[codes]


def _clock_seconds(table: Table, column: int) -> tuple[Array, Array]:
    """Seconds since midnight and offsets from UTC [s], from a column with no date."""
    if not table.is_numeric(column):
        seconds, offset = _parse_clocks([text or "?" for text in table.texts(column)])
        _refuse(table, np.isnan(seconds), column)
        return seconds, offset
    values = table.numbers(column)
    if values.max() > 2500 or table.find("hhmmss") == column:
        _refuse(table, (values % 100 >= 60) | (values // 100 % 100 >= 60), column)
        seconds = values // 10_000 * 3600 + values // 100 % 100 * 60 + values % 100
    elif values.max() > 24 or table.find("hhmm", *_ZONES) == column:
        _refuse(table, values % 100 >= 60, column)
        seconds = values // 100 * 3600 + values % 100 * 60
    elif values.max() <= 1 and table.find(*_HOURS) != column:
        seconds = np.round(values * DAY)
    else:
        seconds = values * 3600 + table.numbers(*_MINUTES, default=0) * 60
        seconds += table.numbers("second", "sec", default=0)
    _refuse(table, (seconds < 0) | (seconds > DAY + 3600), column)
    return seconds, np.full(len(table), np.nan)


def _order_in(header: str, day_first: bool | None) -> bool | None:
    """The user's word on day and month, or else the header's, as in "Date (MM/DD/YYYY)"."""
    if day_first is None and (match := re.search(r"\b(dd?\Wmm?|mm?\Wdd?)\Wyy", header.lower())):
        return match[1].startswith("d")
    return day_first


def _settle(
    table: Table, readings: dict[bool, Array], dotted: bool, column: int, key: str
) -> Array:
    """Choose between the times [s] read with the day first and with the month first."""
    faults = {order: int(np.isnan(seconds).sum()) for order, seconds in readings.items()}
    best = min(faults, key=lambda order: faults[order])
    if len(readings) == 1 or any(faults.values()) or (readings[True] == readings[False]).all():
        return readings[best]
    if dotted:
        return readings[True]
    # Rows that run on through midnight in one reading jump by a month in the other.
    gaps = {order: np.diff(np.sort(seconds)) for order, seconds in readings.items()}
    unbroken = [order for order, gap in gaps.items() if gap.size and gap.max() < DAY]
    if len(unbroken) == 1:
        return readings[unbroken[0]]
    row = int((readings[True] != readings[False]).argmax())
    raise InputError(
        f"'{table.texts(column)[row]}' may have the day or the month first, and no row settles it",
        f"Set {key} to true or false, or write dates as 2021-07-01",
        table.place(row),
    )


def in_zone(table: Table, times: pd.DatetimeIndex, zone: tzinfo | None) -> pd.DatetimeIndex:
    """A table's times in a zone: converted if they have one, else read on its clock."""
    if zone is None:
        return times
    if times.tz is not None:
        return times.tz_convert(zone)
    zoned = localize(times, zone)
    table.refuse(
        zoned.isna(),
        lambda row: (
            f"{times[row]:%Y-%m-%d %H:%M} does not exist in {zone}, where clocks skip that hour"
        ),
        'If the table keeps standard time all year, give its zone as an offset, as "+01:00"',
    )
    return zoned


def _refuse(table: Table, wrong: Mask, column: int) -> None:
    def cause(row: int) -> str:
        text = table.texts(column)[row][:40]
        return f"'{text}' is not a date and time" if text else "this row has no time"

    table.refuse(wrong, cause, "Write it as 2021-07-01 12:00")
