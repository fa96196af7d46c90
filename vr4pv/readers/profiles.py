"""Values that each hold from their time until the next: loads, lamps' schedules and prices."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from pathlib import Path

import numpy as np
import pandas as pd

from vr4pv.arrays import Array, Indices, Mask
from vr4pv.errors import InputError, Notice
from vr4pv.readers.notices import NoticeLog
from vr4pv.readers.tables.days import DayColumn, daily_times, day_columns, weekdays_of_rows
from vr4pv.readers.tables.reading import read_table
from vr4pv.readers.tables.table import Table
from vr4pv.readers.tables.times import DAY, read_times, stated_stamps, to_index, to_seconds

Convert = Callable[[Table, int, Array, bool], tuple[Array, Array]]
"""From a table in order of time, its column, the rows' seconds and whether they repeat daily, to
the seconds from which each value holds, and the values."""

_SWITCH = {"on": 1.0, "off": 0.0, "true": 1.0, "false": 0.0, "yes": 1.0, "no": 0.0}
_WHOLE_YEAR = 360 * DAY


@dataclass(frozen=True, eq=False)
class Profile:
    """A value over time: dated rows, or typical days that repeat."""

    name: str
    seconds: Array
    """`[row]`: Unix seconds, rising; for typical days, seconds since midnight on the wall clock."""
    values: Array
    """`[row]`."""
    days: Mask | None = None
    """`[row, month, weekday]` from January and Monday: the days on which a row applies."""
    warnings: tuple[Notice, ...] = ()
    seasonal: Array | None = None
    """A factor on typical days, `[day of the year]` from 0."""

    @property
    def daily(self) -> bool:
        """Whether the rows are typical days."""
        return self.days is not None

    def mean(self, middle: Array, duration: Array, zone: tzinfo) -> Array:
        """The mean in each step; 0 before a dated table, and its last value after it."""
        seconds, values = self.seconds, self.values
        if self.days is not None:
            middle = to_seconds(_wall(middle, zone))
            seconds, values = self._laid_out((middle - duration).min(), (middle + duration).max())
        edges = np.append(seconds, max(seconds[-1], (middle + duration).max()))
        total = np.append(0, np.cumsum(values * np.diff(edges)))
        before, after = (np.interp(middle + side * duration, edges, total) for side in (-0.5, 0.5))
        return np.clip((after - before) / duration, min(values.min(), 0), max(values.max(), 0))

    def over(
        self, middle: Array, duration: Array, zone: tzinfo, code: str = "load"
    ) -> tuple[Array, tuple[Notice, ...]]:
        """The mean in each step, and all warnings, whose codes begin with `code`.

        Dated rows of other years are laid on the period, by the calendar and the wall clock.
        """
        if self.days is not None:
            return self.mean(middle, duration, zone), self.warnings
        notes = NoticeLog(self.warnings)
        first, end = self.seconds[0], self._end
        inside = (middle + duration / 2 > first) & (middle - duration / 2 < end)
        held = len(self.seconds) == 1 and first <= middle[-1]
        if not held and not inside.all() and (end - first > _WHOLE_YEAR or not inside.any()):
            moved = self._in_own_years(middle, zone)
            if not ((moved >= first) & (moved < end)).any():
                raise InputError(
                    f"{self.name} runs from {_iso(first, zone)} to {_iso(self.seconds[-1], zone)}, "
                    f"outside the period, which is from {_iso(middle[0], zone)} to "
                    f"{_iso(middle[-1], zone)}",
                    "Change its dates or the period, or give times of day alone",
                )
            if (np.abs(moved - middle) > DAY).any():
                notes.add(
                    f"{code}-other-year",
                    f"{self.name} runs from {_iso(first, zone)} to {_iso(end, zone)}. It is laid "
                    "on the period by day and month, so its weekdays may fall on others.",
                )
            middle = moved
        if first > middle.min():
            said = f"begins at {_iso(first, zone)}: it counts as 0 before then."
            notes.add(f"{code}-begins-late", f"{self.name} {said}")
        if end < middle.max():
            said = f"its last value, {self.values[-1]:g}, holds from then on."
            last = _iso(self.seconds[-1], zone)
            notes.add(f"{code}-ends-early", f"{self.name} ends at {last}: {said}")
        return self.mean(middle, duration, zone), tuple(notes)

    def average(self, zone: tzinfo) -> float:
        """The mean over the table's own span, or over a year of its typical days."""
        start, end = (0.0, 365 * DAY) if self.days is not None else (self.seconds[0], self._end)
        length = max(end - start, 1.0)
        return float(self.mean(np.array([start + length / 2]), np.array([length]), zone)[0])

    @property
    def _end(self) -> float:
        """The last row lasts as long as the others do, or in an uneven table as the longest."""
        gaps = np.diff(self.seconds)
        return float(self.seconds[-1] + (usual_step(gaps) or gaps.max(initial=0)))

    def _in_own_years(self, middle: Array, zone: tzinfo) -> Array:
        """Each moment in the year in which it is nearest to the table; unmoved if within it."""
        first, end = self.seconds[0], self._end
        wall, own = _wall(middle, zone), _wall(np.array([first, end]), zone).year

        def outside(seconds: Array) -> Array:
            return np.maximum(np.maximum(first - seconds, seconds - end + 1e-3), 0)

        best = middle.copy()
        for years in sorted(range(own[0] - wall[-1].year, own[1] - wall[0].year + 1), key=abs):
            rows = np.flatnonzero(outside(best) > 0)
            shifted = (wall[rows] + pd.DateOffset(years=years)).tz_localize(
                zone, ambiguous=np.ones(len(rows), bool), nonexistent=pd.Timedelta(hours=1)
            )
            moved = to_seconds(shifted)
            best[rows] = np.where(outside(moved) < outside(best[rows]), moved, best[rows])
        return best

    def _laid_out(self, start: float, end: float) -> tuple[Array, Array]:
        """The typical days as dated rows on the wall clock, from a week before `start`."""
        assert self.days is not None
        midnights = np.arange(start // DAY - 8, end // DAY + 1) * DAY
        dates = to_index(midnights)
        order = np.argsort(self.seconds, kind="stable")
        day, row = np.nonzero(self.days[order][:, dates.month - 1, dates.day_of_week].T)
        values = self.values[order][row]
        if self.seasonal is not None:
            values = values * self.seasonal[dates.day_of_year.to_numpy()[day] - 1]
        return midnights[day] + self.seconds[order][row], values


def usual_step(gaps: Array) -> float | None:
    """The time [s] between the rows of a regular series, which may lack a few; else None."""
    usual = float(np.median(gaps)) if gaps.size else 0.0
    return usual if usual and np.mean(np.abs(gaps - usual) <= usual / 8) >= 0.8 else None


def read_profile(
    path: Path,
    zone: tzinfo,
    names: Sequence[str],
    unit: str = "",
    day_first: bool | None = None,
    key: str = "day_first",
) -> Profile:
    """The column with one of these names, or the only one besides the times, in `unit`.

    `zone` is for times that have no offset.
    """

    def convert(table: Table, column: int, seconds: Array, daily: bool) -> tuple[Array, Array]:
        words = [] if table.is_numeric(column) else [t.lower() for t in table.texts(column)]
        if words and set(words) <= set(_SWITCH):
            values = np.array([_SWITCH[word] for word in words])
        else:
            values = table.numbers(column, unit=unit)
        return row_starts(table, seconds, daily), values

    table = read_table(path)
    return profile_of(table, zone, lambda: value_column(table, names), convert, day_first, key)


def value_column(table: Table, names: Sequence[str]) -> int:
    """The column with one of these names; else the last, if the others hold times and days."""
    last = table.width - 1
    times_alone = table.width == 2 or not any(map(table.is_numeric, range(last)))
    aliases: list[str | int] = [*names, *([last] if last and times_alone else [])]
    return table.require(*aliases)


def row_starts(table: Table, seconds: Array, daily: bool, ends: bool = False) -> Array:
    """Where each row's interval begins, if the table says that its times mark something else."""
    stamps = "end" if ends else stated_stamps(table)
    if stamps not in ("end", "middle") or len(seconds) < 2:
        return seconds
    gaps = np.diff(seconds)
    usual = usual_step(gaps)
    lengths = np.append(seconds[0] + DAY - seconds[-1] if daily else usual or gaps[0], gaps)
    if usual:
        lengths = np.where(lengths > 1.5 * usual, usual, lengths)
    return seconds - lengths * (1.0 if stamps == "end" else 0.5)


def profile_of(
    table: Table,
    zone: tzinfo,
    find: Callable[[], int],
    convert: Convert,
    day_first: bool | None,
    key: str,
) -> Profile:
    """A table's profile. `find` gives the column of values, where there is not one for each day."""
    name, clock = Path(table.source).name, daily_times(table)
    if clock is None:
        seconds = to_seconds(read_times(table, zone, day_first, key))
        column = find()
        rows = _in_order(table, column, seconds, np.arange(len(table)))
        starts, values = convert(table.take(rows), column, seconds[rows], False)
        return Profile(name, starts, values, warnings=table.warnings)

    weekdays = weekdays_of_rows(table)
    parts = []
    for column, days in day_columns(table) or [DayColumn(find(), np.ones((12, 7), bool))]:
        # Weekdays that have the same rows are converted together.
        for applies in np.unique(weekdays, axis=1).T:
            if applies.any():
                rows = _in_order(table, column, clock, np.flatnonzero(applies))
                starts, values = convert(table.take(rows), column, clock[rows], True)
                on = days & (applies == weekdays.T).all(axis=1)
                parts.append((starts % DAY, values, np.broadcast_to(on, (len(values), 12, 7))))
    starts, values, on = map(np.concatenate, zip(*parts, strict=True))
    return Profile(name, starts, values, on, table.warnings)


def _in_order(table: Table, column: int, seconds: Array, rows: Indices) -> Indices:
    """These rows by their time, without those that repeat another."""
    rows = rows[np.argsort(seconds[rows], kind="stable")]
    again = np.append(False, np.diff(seconds[rows]) == 0)
    cells = table.columns[column].to_numpy()[rows]
    table.take(rows).refuse(
        again & (cells != np.roll(cells, 1)),
        "an earlier row has the same time but another value",
        "Keep one of the two",
    )
    return rows[~again]


def _wall(seconds: Array, zone: tzinfo) -> pd.DatetimeIndex:
    return to_index(seconds).tz_localize("UTC").tz_convert(zone).tz_localize(None)


def _iso(seconds: float, zone: tzinfo) -> str:
    return f"{_wall(np.array([seconds]), zone)[0]:%Y-%m-%d %H:%M}"
