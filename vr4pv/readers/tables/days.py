"""Tables of typical days: times of day, and the weekdays and months on which they apply."""

import re
from typing import NamedTuple

import numpy as np

from vr4pv.arrays import Array, Mask
from vr4pv.errors import InputError
from vr4pv.readers.tables.clocks import without_interval_ends
from vr4pv.readers.tables.extent import split
from vr4pv.readers.tables.spellings import month_number, parse_clock
from vr4pv.readers.tables.table import Table
from vr4pv.readers.tables.times import dated_column, times_of_day
from vr4pv.readers.tables.units import plain

# English, German and Dutch. FT, a holiday, is the BDEW's name for Sundays too.
_WEEKDAYS = (
    "mo mon monday montag ma maandag", "tu tue tues tuesday di dienstag dinsdag",
    "we wed wednesday mi mittwoch wo woensdag", "th thu thur thursday do donnerstag donderdag",
    "fr fri friday freitag vr vrijdag", "sa sat saturday samstag za zaterdag",
    "su sun sunday so sonntag zo zondag ft",
)  # fmt: skip
_DAYS = {word: [day] for day, words in enumerate(_WEEKDAYS) for word in words.split()}
_DAYS |= {word: [0, 1, 2, 3, 4] for word in ("weekday", "workday", "werktag", "werkdag", "wt")}
_DAYS |= {word: [5, 6] for word in ("weekend", "wochenende")}
_DAYS |= {word: list(range(7)) for word in ("all", "daily", "everyday")}
_DAY_COLUMNS = ("weekday", "weekdays", "day of week", "day", "days", "wochentag", "dow")


class DayColumn(NamedTuple):
    """A column of values, and the days `[month, weekday]` for which it stands."""

    column: int
    days: Mask


def parse_weekdays(text: str) -> Mask | None:
    """The days `[weekday]` from Monday in "Mon-Fri", "Sat, Sun" or "weekends"; else None."""
    days = np.zeros(7, dtype=bool)
    text = re.sub(r"\s*(?:[-–]|\bto\b|\bbis\b)\s*", "-", text[:100].lower().strip())
    for part in re.split(r"[\s,;/+&]+(?:and )?", text.replace("every day", "all")):
        ends = [_DAYS.get(w) or _DAYS.get(w.removesuffix("s")) for w in map(plain, part.split("-"))]
        first, last = ends[0], ends[-1]
        if first is None or last is None or len(ends) > 2:
            return None
        days[(first[0] + np.arange((last[-1] - first[0]) % 7 + 1)) % 7] = True
    return days


def daily_times(table: Table) -> Array | None:
    """Seconds since midnight, if a column holds times of day and no other holds dates."""
    if table.has("date", "year") or dated_column(table) is not None:
        return None
    table = without_interval_ends(table)
    column = table.find("time", "time of day", "hour", "hour ending", "hour beginning")
    if column is None:
        column = int(table.width > 2 and parse_weekdays(table.texts(0)[0]) is not None)
    if table.has("month"):
        return None
    if table.is_numeric(column):
        hours = table.numbers(column)
        if not table.has("hour", "hour ending", "hour beginning") or hours.min() < 0:
            return None
        if hours.min() == 1 and hours.max() == 24 and not table.has("hour ending"):
            table.notes.add(
                "stamps-assumed", "hour 1 of 24 is taken to begin at midnight.", table.source
            )
            hours = hours - 1
        return hours * 3600 if hours.max() <= 24 else None
    first = table.texts(column)[0]
    if ":" not in first or not np.isfinite(parse_clock(first)[0]):
        return None
    return times_of_day(table, column)


def weekdays_of_rows(table: Table) -> Mask:
    """The days `[row, weekday]` on which each row applies: all, with no column that names them."""
    unnamed = [0] if parse_weekdays(table.texts(0)[0]) is not None else []
    column = None if day_columns(table) else table.find(*_DAY_COLUMNS, *unnamed)
    if column is None:
        return np.ones((len(table), 7), dtype=bool)
    texts = table.texts(column)
    spelled = {text: parse_weekdays(text or "all") for text in set(texts)}
    table.refuse(
        np.array([spelled[text] is None for text in texts]),
        lambda row: f"'{texts[row][:40]}' names no weekday",
        "Write days as Mon, Mon-Fri or weekend",
    )
    return np.array([spelled[text] for text in texts])


def day_columns(table: Table) -> list[DayColumn]:
    """The columns named for kinds of day, each perhaps under its month; none if under two."""
    above = [line for line in table.preamble if line.strip()][-1:]
    rows = (split(line, mark) for line in above for mark in ",;\t")
    months = next((row for row in rows if len(row) == table.width), [""] * table.width)
    found, month = [], None
    for column, name in enumerate(table.names):
        opening, _, note = name.replace("(", "[").strip(")]").partition("[")
        if month_number(opening) and parse_weekdays(opening) is None:  # "Januar [SA]"
            months[column], opening = opening, note
        weekdays = parse_weekdays(opening)
        # A spreadsheet's merged cell names its month once.
        month = month_number(months[column]) or month
        if weekdays is not None and table.is_numeric(column):
            in_month = np.ones(12, dtype=bool) if month is None else np.arange(12) == month - 1
            found.append(DayColumn(column, np.outer(in_month, weekdays)))
    if len(found) < 2:
        return []
    if (np.sum([days for _, days in found], axis=0) != 1).any():
        raise InputError(
            "the columns leave out some weekdays or months, or name them twice",
            "Give each one column",
            table.source,
        )
    return found
