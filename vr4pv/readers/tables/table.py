"""A table whose columns are asked for by name, in the unit that the caller wants."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from vr4pv.arrays import Array, Indices, Mask
from vr4pv.errors import InputError, Notice, suggest
from vr4pv.geometry.mesh import listed
from vr4pv.readers.notices import NoticeLog
from vr4pv.readers.tables import statements
from vr4pv.readers.tables.numbers import MISSING, parse_numbers
from vr4pv.readers.tables.units import (
    UNCLEAR_PREFIX,
    Unit,
    convert,
    foreign_unit,
    looks_like_unit,
    parse_unit,
    plain,
    readings,
    unit_within,
)

Alias = str | int
"""A column's name, in any case and with or without its unit; or its number, from 0."""

_WITH_UNIT = re.compile(r"\s*([-+−]?[\d.,]*\d)\s*([^\d\s.,].{0,11})")


@dataclass(frozen=True, eq=False)
class Table:
    """The rows of a user's table. Every error names the file and the line."""

    source: str
    names: list[str]
    """The header as written; empty if there is none."""
    columns: list[pd.Series]
    lines: Indices | None = None
    """Each row's line in the file, from 1; None for a table that is not from lines."""
    preamble: list[str] = field(default_factory=list)
    """The lines above the header."""
    decimal: str | None = "."
    notes: NoticeLog = field(default_factory=NoticeLog)
    cut_off: bool = False
    """Whether the file stops within a row, which is left out."""

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, source: str) -> "Table":
        """A pandas frame's columns, without its index."""
        columns = [column.reset_index(drop=True) for _, column in frame.items()]
        return cls(source, [str(name) for name in frame.columns], columns)

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self.columns)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """What was assumed in reading the table and the columns asked for so far."""
        return tuple(dict.fromkeys(self.notes))

    def place(self, row: int) -> str:
        """The file and line of a row, for a message."""
        if self.lines is None:
            return f"{self.source}, row {row + 1}"
        return f"{self.source}, line {self.lines[row]}"

    def refuse(self, wrong: Mask, cause: str | Callable[[int], str], mend: str) -> None:
        """Raise an InputError at the first wrong row, if any. `cause` may depend on the row."""
        if wrong.any():
            row = int(wrong.argmax())
            raise InputError(cause if isinstance(cause, str) else cause(row), mend, self.place(row))

    def find(self, *aliases: Alias) -> int | None:
        """The number of the column that the first matching alias names."""
        found = self._match(aliases)
        return None if found is None else found[0]

    def require(self, *aliases: Alias) -> int:
        """As `find`, but an InputError if there is no such column."""
        return self._require(aliases)[0]

    def has(self, *aliases: Alias) -> bool:
        """Whether any alias names a column."""
        return self._match(aliases) is not None

    def unit(self, *aliases: Alias) -> str:
        """A column's unit as written; empty if it has none."""
        return self._require(aliases)[1]

    def stated_unit(self, alias: Alias, quantities: Sequence[str]) -> str:
        """A column's unit as written anywhere: its name, its cells, a legend, a column of units.

        A unit of these quantities that the lines above give to no column is named as not used.
        """
        column, written = self._require((alias,))
        if parse_unit(written) or looks_like_unit(written):
            return written
        name = self.names[column] if self.names else ""
        found = (
            self._cell_unit(column)
            or unit_within(name, quantities)
            or statements.legend_unit(self.preamble, name, quantities)
            or self._unit_column(quantities)
            or foreign_unit(name)
        )
        loose = "" if found else statements.loose_unit(self.preamble, self.names, quantities)
        if loose and sum(map(self.is_numeric, range(self.width))) == 1:
            return loose
        if (unit := parse_unit(loose)) and unit != Unit(quantities[0], 1):
            self.notes.add(
                "unit-unused",
                f"the unit {loose} above the table is not used for {self._label(column)}. "
                f"If it holds for it, write it in the column's name, as '{name} ({loose})'.",
                self.source,
            )
        return found or written

    def no_data_codes(self, column: int) -> set[float]:
        """The numbers that the header declares to mean "missing" in a column."""
        return statements.no_data_codes(self.preamble, self.names, column)

    def is_numeric(self, *aliases: Alias) -> bool:
        """Whether a column holds plain numbers."""
        return pd.api.types.is_numeric_dtype(self.columns[self.require(*aliases)])

    def texts(self, *aliases: Alias) -> list[str]:
        """A column's cells as text."""
        cells = self.columns[self.require(*aliases)]
        return [str(cell).strip() for cell in cells.astype(object).fillna("").tolist()]

    def numbers(
        self, *aliases: Alias, unit: str = "", default: float | None = None, missing: bool = False
    ) -> Array:
        """A column `[row]`, converted to `unit` if its header gives another.

        `default` stands for an absent column or an empty cell. Without one an empty cell is an
        error, or with `missing` NaN.
        """
        if default is not None and not self.has(*aliases):
            return np.full(len(self), float(default))
        column, written = self._require(aliases)
        if wanted := parse_unit(unit):
            written = self.stated_unit(column, (wanted.quantity,))
        values = self._in_unit(self._floats(column), column, written, unit)
        empty = np.isnan(values)
        if default is not None:
            return np.where(empty, default, values)
        if not missing:
            cause = f"{self._label(column)} has no value"
            self.refuse(empty, cause, "Fill it in, or remove the row")
        return values

    def measured(self, *aliases: Alias) -> Array:
        """A sensor's column `[row]` as written, with NaN where it is empty or a logger's INF."""
        return self._floats(self.require(*aliases), overrange=True)

    def take(self, rows: Indices | Mask) -> "Table":
        """The table of these rows."""
        return replace(
            self,
            columns=[column.iloc[rows].reset_index(drop=True) for column in self.columns],
            lines=None if self.lines is None else self.lines[rows],
        )

    @cached_property
    def _readings(self) -> list[dict[str, str]]:
        return [readings(name) for name in self.names]

    def _label(self, column: int) -> str:
        return f"column '{self.names[column]}'" if self.names else f"column {column + 1}"

    def _match(self, aliases: tuple[Alias, ...]) -> tuple[int, str] | None:
        for alias in aliases:
            if isinstance(alias, int):
                if alias < self.width:
                    units = self._readings[alias].values() if self.names else ()
                    unknown = next(filter(looks_like_unit, units), "")
                    return alias, next(filter(parse_unit, units), unknown)
                continue
            name = plain(alias)
            matches = [i for i, known in enumerate(self._readings) if name in known]
            if matches:
                exact = [i for i in matches if self.names[i].lower() == alias.lower()]
                best, *others = exact or matches
                if others:
                    self.notes.add(
                        "ambiguous-column",
                        f"{len(others) + 1} columns answer to '{alias}'; "
                        f"the first, '{self.names[best]}', is read.",
                        self.source,
                    )
                return best, self._readings[best][name]
        return None

    def _require(self, aliases: tuple[Alias, ...]) -> tuple[int, str]:
        if (found := self._match(aliases)) is not None:
            return found
        first = aliases[0]
        if isinstance(first, int):
            cause, mend = f"column {first + 1} is missing", "Add it to every row"
        elif self.names:
            listing = f"Its columns are: {listed(self.names, 12)}."
            cause = f"the table has no column '{first}'"
            mend = suggest(first, self.names, otherwise=listing)
        else:
            cause = f"the table has no header, so column '{first}' cannot be found"
            mend = "Add a first line with the columns' names"
        raise InputError(cause, mend, self.source)

    def _unit_column(self, quantities: Sequence[str]) -> str:
        """The unit of these quantities in a column of units."""
        column = self.find("unit", "units", "uom", "unit of measure", "einheit", "eenheid")
        texts = [] if column is None else self.texts(column)
        if not texts or (unit := parse_unit(texts[0])) is None or unit.quantity not in quantities:
            return ""
        self.refuse(np.not_equal(texts, texts[0]), "this row has another unit", "Keep to one")
        return texts[0]

    def _cell_unit(self, column: int) -> str:
        """The unit after the first cell's number, as in "200.5 m"."""
        cells = self.columns[column]
        if cells.dtype.kind in "iuf" or (first := cells.first_valid_index()) is None:
            return ""
        match = _WITH_UNIT.fullmatch(str(cells[first])[:60])
        return match[2].strip() if match and parse_unit(match[2]) else ""

    def _floats(self, column: int, overrange: bool = False) -> Array:
        cells = self.columns[column]
        if cells.dtype.kind in "iuf":
            values = cells.to_numpy(dtype=float, na_value=np.nan, copy=True)
            wrong = np.isinf(values)
        else:
            if self.decimal is None:
                self.refuse(
                    cells.astype(str).str.contains(",", na=False).to_numpy(),
                    lambda row: f"the comma in '{cells.iloc[row]}' may mark decimals or thousands",
                    "Save the table with decimal points and no thousands separator",
                )
            unit = self._cell_unit(column)
            bare = cells.astype(str).str.strip().str.removesuffix(unit) if unit else cells
            values = parse_numbers(bare, self.decimal or ".")
            empty = cells.isna() | cells.astype(str).str.strip().isin(MISSING)
            wrong = ~np.isfinite(values) & ~empty.to_numpy()
        if overrange:
            wrong &= ~np.isinf(values)
            values[np.isinf(values)] = np.nan
        self.refuse(
            wrong,
            lambda row: f"'{str(cells.iloc[row])[:40]}' in {self._label(column)} is not a number",
            "Correct it",
        )
        if codes := self.no_data_codes(column):
            values[np.isin(values, list(codes))] = np.nan
        return values

    def _in_unit(self, values: Array, column: int, written: str, unit: str) -> Array:
        wanted, given = parse_unit(unit), parse_unit(written)
        if wanted is None or not written:
            return values
        if given is None:
            if looks_like_unit(written):
                self.notes.add(
                    "unknown-unit",
                    f"the unit of {self._label(column)} is not known, and is taken as {unit}.",
                    self.source,
                )
            return values
        if given.quantity == UNCLEAR_PREFIX:
            raise InputError(
                f"the unit '{written}' of {self._label(column)} may mean milli or mega",
                "Write it with its capitals, as mW or MW",
                self.source,
            )
        if given.quantity != wanted.quantity:
            raise InputError(
                f"{self._label(column)} is in {written}, which is no unit of {wanted.quantity}",
                f"Give it in {unit}",
                self.source,
            )
        return convert(values, given, wanted)
