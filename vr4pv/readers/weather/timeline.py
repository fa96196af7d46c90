"""From rows as they are stamped to an even run of rows, on the year that is wanted."""

import calendar
from datetime import datetime, timedelta, timezone, tzinfo

import numpy as np
import pandas as pd

from vr4pv.errors import InputError
from vr4pv.readers.notices import NoticeLog
from vr4pv.readers.tables.reading import MAX_ROWS
from vr4pv.readers.tables.times import microseconds
from vr4pv.readers.tables.zones import localize
from vr4pv.readers.weather.source import Options

TYPICAL_YEAR = 2021
"""The year on which a typical year is laid if the period names none."""

DAY = pd.Timedelta(days=1)
_MICROSECOND = pd.Timedelta(microseconds=1)
_ROUND_STEPS = np.array([1, 2, 5, 10, 15, 20, 30, 60, 120, 180, 300, 600, 900, 1200, 1800, 3600])


def index_of(frame: pd.DataFrame) -> pd.DatetimeIndex:
    """A frame's times."""
    assert isinstance(frame.index, pd.DatetimeIndex)
    return frame.index


def moment(time: datetime, zone: tzinfo) -> pd.Timestamp:
    """A time of the scene, written with or without an offset, in a zone."""
    times = pd.DatetimeIndex([time])
    return (localize(times, zone) if times.tz is None else times.tz_convert(zone))[0]


def spacing(times: pd.DatetimeIndex) -> pd.Timedelta | None:
    """The usual time between rows; None with only one."""
    gaps = np.diff(np.sort(microseconds(times)))
    lengths, counts = np.unique(gaps[gaps > 0], return_counts=True)
    if not lengths.size:
        return None
    usual = int(lengths[counts.argmax()])
    if 2 * counts.max() > counts.sum() and (usual % 60e6 == 0 or not (lengths % usual).any()):
        return usual * _MICROSECOND
    if (common := int(np.gcd.reduce(lengths))) >= 60e6:
        return common * _MICROSECOND
    # A logger's clock jitters about a round step.
    median = float(np.median(gaps[gaps > 0])) / 1e6
    nearest = _ROUND_STEPS[np.abs(np.log(_ROUND_STEPS / median)).argmin()]
    return pd.Timedelta(seconds=nearest if abs(nearest / median - 1) < 0.05 else median)


def is_uneven(times: pd.DatetimeIndex, step: pd.Timedelta) -> bool:
    """Whether distinct times keep to no step, or are a few of its steps: no series with gaps."""
    gaps, length = np.diff(np.sort(microseconds(times))), step // _MICROSECOND
    if not gaps.size or not gaps.all():
        return False
    off = np.abs((gaps + length / 2) % length - length / 2) > _jitter(length)
    in_step = np.abs(gaps - length) <= _jitter(length)
    return bool(off.mean() > 0.01 or in_step.mean() <= 0.5 or gaps.mean() > 4 * length)


def _jitter(length: int) -> float:
    """How far [µs] a row may lie off a step of this length [µs] and still be on it."""
    return min(length / 10, 30e6)


def evenly_spaced(frame: pd.DataFrame, step: pd.Timedelta, notes: NoticeLog) -> pd.DataFrame:
    """Rows a step apart, oldest first: NaN where one is absent, the mean where several meet."""
    times = index_of(frame)
    micro, length = microseconds(times), step // _MICROSECOND
    if (np.diff(micro) == length).all():
        return frame
    turn = np.exp(2j * np.pi * (micro % length) / length)
    phases, counts = np.unique(micro % length, return_counts=True)
    if 2 * counts.max() > len(micro):
        phase = int(phases[counts.argmax()])
    else:
        phase = int(round(np.angle(turn.mean()) / (2 * np.pi) * length, -6))
    slots = (micro - phase + length // 2) // length
    if np.ptp(slots) >= MAX_ROWS:
        raise InputError(
            f"from {times.min():%Y-%m-%d} to {times.max():%Y-%m-%d} at {describe_step(step)} "
            f"makes over {MAX_ROWS:,} rows",
            "Look for a row with a wrong date, or keep a shorter period",
        )
    groups = frame.groupby(slots)
    moved = np.abs(micro - phase - slots * length) > _jitter(length)
    if moved.any():
        notes.add(
            "rows-off-step",
            f"{moved.sum():,} of the weather's rows lie off its step of {describe_step(step)}, the "
            f"first at {times[moved].min():%Y-%m-%d %H:%M:%S}. Each goes to the nearest step.",
        )
    elif groups.ngroups < len(frame) and (groups.max() > groups.min()).any(axis=None):
        twice = times[pd.Index(slots).duplicated()]
        notes.add(
            "duplicate-times",
            f"The weather has different rows for one time ({len(twice):,} in all), first near "
            f"{twice.min():%Y-%m-%d %H:%M}; their mean is taken. If its clock keeps summer time, "
            'name its zone, as weather.timezone = "Europe/Amsterdam".',
        )
    even = groups.mean()
    if "wind_direction" in frame:
        even["wind_direction"] = groups["wind_direction"].first()
    every = np.arange(slots.min(), slots.max() + 1)
    index = pd.DatetimeIndex((every * length + phase).view("datetime64[us]"), tz="UTC")
    return even.reindex(every).set_axis(index.tz_convert(times.tz))


def describe_step(step: pd.Timedelta) -> str:
    """Such as "1h", "10min" or "1s"."""
    seconds = step.total_seconds()
    size, unit = next((u for u in ((3600, "h"), (60, "min")) if seconds % u[0] == 0), (1, "s"))
    return f"{seconds / size:g}{unit}"


def is_typical(times: pd.DatetimeIndex, step: pd.Timedelta, by_format: bool) -> bool:
    """Whether rows stand for any year: by their format, or by months from different years."""
    if len(times) * step > 367 * DAY:
        return False
    span, filled = times.max() - times.min(), len(times) * step
    if not by_format and span < filled + 27 * DAY:
        return False
    clock = _standard_clock(times)
    laid = _on_year(clock, 2000)
    if filled > 360 * DAY:
        fits = by_format or span > 367 * DAY
    else:
        # A part of a typical year closes up on one year. A winter that was measured falls apart.
        closes_up = laid.max() - laid.min() < filled + 2 * DAY
        fits = closes_up or (by_format and (span > 367 * DAY or clock.year.nunique() == 1))
    return bool(fits and laid.duplicated().mean() < 0.01)


def lay_on_years(
    frame: pd.DataFrame, step: pd.Timedelta, zone: tzinfo, options: Options
) -> pd.DataFrame:
    """A typical year on the period's first year, and on as far as the period runs."""
    clock = _standard_clock(index_of(frame))
    leap_day = (clock.month == 2) & (clock.day == 29)
    own = clock[len(clock) // 2].year
    one_year = (clock.year == own).mean() > 0.99
    start = options.start and moment(options.start, zone)
    end = options.end and moment(options.end, zone)
    if first := start or (end and end - step):
        year = first.year
    elif leap_day.sum() * step > DAY / 2:
        year = clock[leap_day][0].year
    else:
        year = own if one_year and not calendar.isleap(own) else TYPICAL_YEAR

    whole = len(frame) * step > 360 * DAY
    low, high = (moment(datetime(y, 1, 1), zone) for y in (year, year + 1))
    high = max(high, end or high)
    if ((high - low) / step) > MAX_ROWS:
        raise InputError(f"the period has over {MAX_ROWS:,} rows of weather", "Shorten it")
    laid = []
    # The years on either side supply the hours by which the zones of file and scene differ.
    for target in range(year - 1, high.year + 2) if whole else (year,):
        rows = np.flatnonzero(calendar.isleap(target) | ~leap_day)
        laid.append(frame.iloc[rows].set_axis(_on_year(clock[rows], target)))
    years = pd.concat(laid).sort_index()
    times = index_of(years).tz_localize(_standard_zone(index_of(frame)))
    years = years.set_axis(times)
    if not whole:
        return years
    # Rows that straddle New Year are kept only where a period needs them.
    after = times + step / 2 > low if start and start < low + step else times >= low
    before = times - step / 2 < high if end and end > high - step else times < high
    return years[after & before]


def _standard_zone(times: pd.DatetimeIndex) -> tzinfo:
    first = times[0].to_pydatetime(warn=False)
    return timezone((first.utcoffset() or timedelta()) - (first.dst() or timedelta()))


def _standard_clock(times: pd.DatetimeIndex) -> pd.DatetimeIndex:
    return times.tz_convert(_standard_zone(times)).tz_localize(None)


def _on_year(clock: pd.DatetimeIndex, year: int) -> pd.DatetimeIndex:
    times = clock.to_numpy("datetime64[us]")
    months = times.astype("datetime64[M]")
    target = (months.view(np.int64) % 12 + (year - 1970) * 12).view("datetime64[M]")
    return pd.DatetimeIndex(target + (times - months))
