"""What a weather file says above its table."""

import json
import re
from itertools import pairwise
from typing import Any

import pandas as pd

from vr4pv.errors import InputError
from vr4pv.readers.tables.extent import split
from vr4pv.readers.tables.table import Table
from vr4pv.readers.tables.units import plain
from vr4pv.readers.weather.source import Place

_NUMBER = r"[-+]?\d+(?:[.,]\d+)?"
_COUNTED_BACK = re.compile(
    r"(?i)\W*(deg[a-z]*\W*)?(pos[a-z]*\W*(to |is )?)?(S|W|south|west)(\W+(is )?pos[a-z]*)?\W*"
).fullmatch
_PAIR = re.compile(
    r"(?i)\b(lat|lon)[a-z]*\W{1,5}(?:and )?(?:lat|lon|lng)[a-z]*\b[^\d\n+-]{0,12}"
    r"([-+]?\d+(?:\.\d+)?°? ?[NESW]?)[ ,;/\t]+([-+]?\d+(?:\.\d+)?°? ?[NESW]?)"
)
_GAP = r'[ \t:=,;"]*'


def separator_of(line: str) -> str:
    """A header line's separator: a spreadsheet may have changed the format's own commas."""
    return next((mark for mark in "\t;|" if line.count(mark) > 1), ",")


def cells(line: str) -> list[str]:
    """A header line's cells."""
    return split(line, separator_of(line))


def number(text: str | None) -> float | None:
    """The number that a header's cell holds, if any."""
    text = (text or "").replace("−", "-").strip()
    return float(text.replace(",", ".")) if re.fullmatch(_NUMBER, text) else None


def number_after(label: str, text: str) -> float | None:
    """The number after a label, as in "Elevation (m): 45.0"."""
    match = re.search(
        rf"\b(?:{label})\b *(?:[(\[][^)\]\n]*[)\]])?{_GAP}({_NUMBER})",
        text.replace("−", "-"),
        re.IGNORECASE,
    )
    return None if match is None else number(match[1])


def angle_after(label: str, text: str) -> float | None:
    """Degrees after a label: 45.5, or 45° 30'. South and west, before or after, are negative."""
    match = re.search(
        rf"\b(?:{label})\b *(?P<unit>[(\[][^)\]\n]*[)\]])?{_GAP}(?P<before>[NESW] ?)?"
        rf"(?P<degrees>{_NUMBER}) ?(?:[°º]|deg[a-z]*)? ?"
        rf"(?:(?P<minutes>{_NUMBER}) ?['′’] ?(?:(?P<seconds>{_NUMBER}) ?[\"″”']* ?)?)?"
        r"(?P<after>(?:S|W|south|west)\b)?",
        text.replace("−", "-"),
        re.IGNORECASE,
    )
    if match is None:
        return None
    parts = (abs(number(match[part]) or 0.0) for part in ("degrees", "minutes", "seconds"))
    size = sum(part / 60**place for place, part in enumerate(parts))
    if match["after"] or (match["before"] or "").strip().upper() in ("S", "W"):
        return -size
    counted_back = _COUNTED_BACK(match["unit"] or "")
    return -size if match["degrees"].startswith("-") != bool(counted_back) else size


def labelled_place(text: str) -> Place:
    """The position in lines such as "Latitude: 45.0"."""
    if pair := _PAIR.search(text):  # "Lat, Lon: 48.0, -8.0"
        north, east = pair.group(2, 3) if pair[1].lower() == "lat" else pair.group(3, 2)
        text = f"{text[: pair.start()]}{text[pair.end() :]}\nlat {north}\nlon {east}"
    return Place(
        angle_after("latitude|lat", text),
        angle_after("longitude|long?|lng", text),
        number_after("elevation|altitude", text),
    )


def two_row_fields(lines: list[str]) -> dict[str, str]:
    """The fields of a row of names, one of them the latitude, over a row of values."""
    filled = [line for line in lines if any(cells(line))]
    for above, below in pairwise(filled):
        names = [plain(name) for name in cells(above)]
        if {"latitude", "lat"} & set(names):
            return dict(zip(names, cells(below), strict=False))
    return {}


def field(fields: dict[str, str], *names: str) -> float | None:
    """The number under the first of these names."""
    return next((number(fields[name]) for name in names if name in fields), None)


def fields_place(fields: dict[str, str]) -> Place:
    """The position among a header's fields."""
    return Place(
        field(fields, "latitude", "lat"),
        field(fields, "longitude", "lon", "long", "lng"),
        field(fields, "elevation", "elev", "el", "altitude", "siteelevation"),
    )


def parse_json(text: str, name: str) -> Any:
    """A JSON document."""
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        line = f", line {error.lineno}" if isinstance(error, json.JSONDecodeError) else ""
        raise InputError(
            "the JSON is cut off or damaged", "Download the file again", f"{name}{line}"
        ) from error


def json_table(rows: Any, name: str) -> Table:
    """A table from JSON's list of rows, or its object of columns."""
    frame = pd.DataFrame(rows)
    if frame.empty:
        raise InputError("the file has no rows", "Download it again", name)
    return Table.from_frame(frame, name)
