"""A table of electricity prices: with dates, or for every day alike."""

import re
from datetime import tzinfo
from pathlib import Path

from vr4pv.arrays import Array
from vr4pv.errors import InputError
from vr4pv.readers.profiles import Profile, profile_of, row_starts
from vr4pv.readers.tables.reading import read_table
from vr4pv.readers.tables.table import Table

_CENTS = re.compile(
    r"(?i)(?<![a-z])(cts?|p|(euro?)?c(ents?)?|pence|rp|øre|öre|snt|¢)"
    r"[ _€$]*(/|per|pro|_|[)\]]|$)"
)
_PER_ENERGY = re.compile(r"(?i)[^\s(\[,;]{1,12} ?(/|\bper\b|\bpro\b) ?[km]wh\b")
_METERED = re.compile(r"(?i)(?:im|ex)port\w*\W*(?:energy|power|[km]?wh?)\W*(?:[km]?wh?\W*)?$")


def read_prices(path: Path, zone: tzinfo, side: str) -> Profile:
    """The prices of a kWh for "import" or "export". The table may state cents, or the MWh."""
    table = read_table(path)
    return profile_of(table, zone, lambda: _column(table, side), _per_kwh, None, "year-first dates")


def _column(table: Table, side: str) -> int:
    """That which names the side's price, else the side, else a price. A meter's is none."""
    other = {"import": "export", "export": "import"}[side]
    names = {
        column: name.lower()
        for column, name in enumerate(table.names)
        if other not in name.lower() and not _METERED.match(name.replace("_", " "))
    }
    for words in ((side, "price"), (side,), ("price",), ("tariff",)):
        if found := [column for column, name in names.items() if all(w in name for w in words)]:
            if len(found) > 1:
                said = f"{len(found)} columns may hold the {side} price; the first, "
                said += f"'{table.names[found[0]]}', is read."
                table.notes.add("ambiguous-column", said, table.source)
            return found[0]
    if table.width != 2 or (table.names and _METERED.match(table.names[1].replace("_", " "))):
        mend = f"Call one price, or {side}_price"
        raise InputError("no column holds prices", mend, table.source)
    return 1


def _per_kwh(table: Table, column: int, seconds: Array, daily: bool) -> tuple[Array, Array]:
    unit = table.names[column] if table.names else ""
    if not (_CENTS.search(unit) or "wh" in unit.lower()):
        elsewhere = [*(table.texts("unit")[:1] if table.has("unit") else ()), *table.preamble]
        if stated := _PER_ENERGY.search("\n".join(elsewhere)):
            unit, said = stated[0], f"its prices are read in {stated[0]}, which it names."
            table.notes.add("price-unit-stated", said, table.source, minor=True)
    scale = (1000 if "mwh" in unit.lower() else 1) * (100 if _CENTS.search(unit) else 1)
    return row_starts(table, seconds, daily), table.numbers(column) / scale
