"""Tracks in tables, with a header or without."""

import re
from dataclasses import replace
from datetime import tzinfo
from pathlib import Path

import numpy as np
import pandas as pd

from vr4pv.arrays import Array
from vr4pv.errors import InputError
from vr4pv.readers.keyframes import Timing, read_seconds
from vr4pv.readers.tables.reading import read_table
from vr4pv.readers.tables.table import Table
from vr4pv.readers.tracks.receivers import SEMICIRCLE
from vr4pv.readers.tracks.track import SAVE, Track

_LATITUDE = ("latitude", "lat", "position lat", "gps latitude", "gps lat", "latitude n/s")
_LONGITUDE = (
    "longitude", "lon", "lng", "long", "position long", "gps longitude", "gps lon", "longitude e/w",
)  # fmt: skip
_ELEVATION = ("elevation", "ele", "altitude", "alt", "height", "enhanced altitude", "gps altitude")
_HEMISPHERES = {"latitude": ("n", "north", "s", "south"), "longitude": ("e", "east", "w", "west")}
_KINDS = {
    "track": ("t", "trk", "trkpt", "track", "trackpoint"),
    "route": ("r", "rte", "rtept", "route", "routepoint"),
    "waypoint": ("w", "wp", "wpt", "waypoint", "poi"),
}
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_ANGLE = (
    rf"^([a-z]*)\s*([-+]?){_NUMBER}(?:[°º:\s]+{_NUMBER})?(?:['′’:\s]+{_NUMBER})?"
    r"[°º'′’\"″”\s]*([a-z]*)$"
)


def read_positions(path: Path, zone: tzinfo, day_first: bool | None, needs_times: bool) -> Track:
    """A table's rows that have a position, less its waypoints."""
    table = read_table(path)
    table = _without_waypoints(table if table.names else _named(table))
    latitude, longitude = _coordinates(table)
    fixed = np.isfinite(latitude + longitude)
    # Loggers write 0, 0 until they have a fix; a track that truly passes there comes near it.
    zeros = (latitude == 0.0) & (longitude == 0.0)
    if not (np.hypot(latitude, longitude)[fixed & ~zeros] < 5.0).any():
        fixed &= ~zeros
    if not fixed.any():
        raise InputError("no row has a latitude and a longitude", SAVE, table.source)
    if not fixed.all():
        text = f"rows with no position are left out ({np.sum(~fixed)})."
        table.notes.add("rows-without-position", text, table.place(int(fixed.argmin())))
    table = table.take(fixed)

    timing: Timing = "dated"
    try:
        seconds, timing = read_seconds(table, zone, day_first)
    except InputError as error:
        if needs_times:
            mend = f"{error.mend.rstrip('.')}; or give the motion a start and a speed in m/s"
            raise InputError(error.cause, mend, error.place) from None
        seconds = np.full(len(table), np.nan)
    elevation = table.numbers(*_ELEVATION, unit="m", default=np.nan)
    position = latitude[fixed], longitude[fixed], elevation
    return Track(*position, seconds, timing, table.source, table.place, table.warnings)


def _named(table: Table) -> Table:
    """A table with no header, read as times, latitude, longitude and elevation."""
    names = [f"column {column + 1}" for column in range(table.width)]
    texts = {k: _words(table, k) for k in range(table.width) if not table.is_numeric(k)}
    times = [k for k, cells in texts.items() if _mostly(cells, r"\d+([-/.]\d+[-/.]|:)\d")]
    # A column with a slip in it is refused, not passed over: the next would take its place.
    labels = [k for k, cells in texts.items() if not _mostly(cells, r"\W?\d|[nsew]$")]
    numbers = {
        k: table.numbers(k, missing=True) for k in range(table.width) if k not in times + labels
    }
    # A first column that counts up holds Unix times, or else seconds or rows, which are not read.
    counts = len(numbers) > 2 and 0 in numbers and (np.diff(numbers[0]) >= 1.0).all()
    if counts and numbers.pop(0)[0] > 1e9:
        times = times or [0]
    given = [values[np.isfinite(values)] for values in list(numbers.values())[:2]]
    # A horizon's angles go further round, and in longer strides, than a way over the Earth.
    if len(given) < 2 or any(
        len(v) < 2 or np.ptp(v) > 90.0 or np.median(np.abs(np.diff(v))) >= 1.0 for v in given
    ):
        raise InputError(
            "the table has no header, and its columns are not plainly positions",
            "Add a first line such as: time,latitude,longitude",
            table.source,
        )
    order = ["latitude", "longitude"][:: -1 if np.abs(given[0]).max() > 90.0 else 1]
    taken = dict(zip(numbers, [*order, "elevation"], strict=False))
    taken |= zip(times, ["time"] if len(times) == 1 else ["date", "time"], strict=False)
    listed = ", ".join(f"{column + 1} as {taken[column]}" for column in sorted(taken))
    text = f"the table has no header, so column {listed} are read. Add one if that is wrong."
    table.notes.add("columns-assumed", text, table.source)
    return replace(table, names=[taken.get(column, name) for column, name in enumerate(names)])


def _mostly(cells: pd.Series, pattern: str) -> bool:
    return bool(cells.str.match(pattern).mean() > 0.5)


def _words(table: Table, column: int) -> pd.Series:
    return pd.Series(table.texts(column)).str.lower()


def _without_waypoints(table: Table) -> Table:
    """Where a column tells kinds of points apart: the track's rows, or else the route's."""
    kind_of = {word: kind for kind, words in _KINDS.items() for word in words}
    for column in range(table.width):
        if table.is_numeric(column) or str(table.columns[column].iloc[0]).lower() not in kind_of:
            continue
        words = _words(table, column)
        # Converters leave the kind empty while it stays the same.
        kinds = words.map(kind_of).ffill().to_numpy()
        if words.isin([*kind_of, ""]).mean() > 0.5 and len(set(kinds)) > 1:
            kind = "track" if "track" in kinds else "route"
            text = (
                f"only the {kind}'s rows are followed, by column '{table.names[column]}'; "
                f"{np.sum(kinds != kind)} others are left out."
            )
            table.notes.add("waypoints-left-out", text, table.source, minor=True)
            return table.take(kinds == kind)
    return table


def _coordinates(table: Table) -> tuple[Array, Array]:
    latitude, lettered = _angles(table, _LATITUDE)
    longitude, _ = _angles(table, _LONGITUDE)
    both = np.array([latitude, longitude])
    if lettered and (np.abs(both) > [[90.0], [360.0]]).any() and not (abs(both) % 100 >= 60).any():
        text = "positions such as 4530.1 N are read as degrees and minutes, as in NMEA."
        table.notes.add("degrees-and-minutes", text, table.source)
        both = np.sign(both) * (np.abs(both) // 100.0 + np.abs(both) % 100.0 / 60.0)
    return both[0], both[1]


def _angles(table: Table, aliases: tuple[str, ...]) -> tuple[Array, bool]:
    """Degrees north or east, and whether a hemisphere is named: in a cell, beside it or above."""
    words = _HEMISPHERES[aliases[0]]
    named = (k for k, name in enumerate(table.names) if re.match(f"(?i){aliases[0]}[ _(]", name))
    if (column := table.find(*aliases)) is None and (column := next(named, None)) is None:
        return table.numbers(*aliases), False
    header = re.findall(r"[a-z]+", table.names[column].lower())
    stated = {word for word in header if word in words}
    side = pd.Series([stated.pop() if len(stated) == 1 else ""] * len(table))
    if "semicircles" in header:
        values = table.measured(column) * SEMICIRCLE
    elif table.is_numeric(column):
        in_degrees = side[0] or not table.has(*aliases)
        values = (
            table.measured(column)
            if in_degrees
            else table.numbers(*aliases, unit="deg", missing=True)
        )
    elif (cells := _words(table, column)).str.contains(r"\d[°º:\s]|[nsew]$|^[nsew] ?\d").any():
        parts = cells.str.extract(_ANGLE)
        letter = (parts[0] + parts[5]).fillna("")
        wrong = (parts[2].isna() & cells.str.contains(r"\d")) | ~letter.isin([*words, ""])
        table.refuse(
            wrong.to_numpy(),
            lambda row: f"'{table.texts(column)[row][:40]}' is no {aliases[0]}",
            "Give it in decimal degrees",
        )
        whole, *sixtieths = (parts[k].astype(object).str.replace(",", ".") for k in (2, 3, 4))
        minutes, seconds = (np.nan_to_num(part.to_numpy(float)) for part in sixtieths)
        values = whole.to_numpy(float) + minutes / 60.0 + seconds / 3600.0
        values, side = np.where(parts[1] == "-", -values, values), letter.where(letter != "", side)
    else:
        values = table.numbers(*aliases, unit="deg", missing=True)
    for other in range(table.width):
        if not table.is_numeric(other) and _names_hemispheres(table, other, column, words):
            side = _words(table, other)
    return np.where(side.isin(words[2:]), -np.abs(values), values), bool(side.isin(words).any())


def _names_hemispheres(table: Table, other: int, column: int, words: tuple[str, ...]) -> bool:
    """A column of such letters elsewhere in the table may be the wind's, or the course's."""
    named = r"(?i)^(n\W?s|[eo]\W?w)\b|hemi|^(gps.?)?(lat|lon)"
    if other != column + 1 and not re.search(named, table.names[other]):
        return False
    cells = _words(table, other)
    return bool(cells.isin([*words, ""]).all() and cells.isin(words).any())
