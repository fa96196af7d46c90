"""What a key takes, read from its schema, and its value as a line of text."""

import re
import types
import typing
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache, cached_property
from pathlib import Path
from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError
from pydantic.fields import FieldInfo

from vr4pv.scene.mistakes import explain

_WORDS = {
    "ac": "AC",
    "mppt": "MPPT",
    "iam": "IAM",
    "eqe": "EQE",
    "gcr": "GCR",
    "noct": "NOCT",
    "rpm": "RPM",
    "co2": "CO2",
    "kwh": "use",
    "voc": "Voc",
    "isc": "Isc",
    "pmp": "Pmp",
    "center": "centre",
    "color": "colour",
    "optimizer": "optimiser",
}
_LABELS = {
    "on": "On object",
    "a_r": "Angular loss",
    "temp_air": "Air temperature",
    "timezone": "Time zone",
    "up": "Up axis",
    "forward": "Forward axis",
    "bypass_every": "Diode every",
    "auto_string": "Groups to string",
    "each": "On each module of",
    "lumens": "Flux",
    "keep": "Keep its cells",
    "rewire": "Only rewire",
    "glass": "On glass too",
    "format": "Scene format",
    "initial": "Charge at the start",
    "variant": "Other scenes",
    "samples": "Points a cell",
}
_LENGTHS = ("position", "box", "center", "pivot", "points", "region", "outline", "ground")
_SPELT_OUT = {r"[Dd]egrees": "°", r"^Metres": "m", r"^Seconds": "s", r" in m/s": "m/s"}
_LISTS = (list, tuple, Sequence)


def label(key: str) -> str:
    words = _LABELS.get(key) or " ".join(_WORDS.get(word, word) for word in key.split("_"))
    return words[:1].upper() + words[1:]


@dataclass(frozen=True, eq=False)
class SchemaKey:
    """One key of a table."""

    table: type[BaseModel]
    name: str
    info: FieldInfo

    @cached_property
    def members(self) -> list[Any]:
        """The types of which it takes any one, less None."""
        return _members(self.info.annotation)

    @cached_property
    def inner(self) -> type[BaseModel] | None:
        """The table that it holds one or several of."""
        tables = (each for each in self._leaves if isinstance(each, type))
        return next((each for each in tables if issubclass(each, BaseModel)), None)

    @cached_property
    def control(self) -> str:
        """One of: table, tables, named tables, named values, switch, choice, numbers, text."""
        first, origin = self.members[0], typing.get_origin(self.members[0])
        if self.inner:
            return "tables" if origin in _LISTS else "named tables" if origin is dict else "table"
        if origin is dict:
            return "named values"
        if self.members == [bool]:
            return "switch"
        if all(typing.get_origin(each) is Literal for each in self.members):
            return "choice"
        flat = origin is tuple and self._leaves <= {float, int}
        flat = flat and all(_members(each)[0] in (float, int) for each in typing.get_args(first))
        return "numbers" if flat and len(self.members) == 1 else "text"

    @cached_property
    def options(self) -> list[Any]:
        """The words that it knows; of values by name, the names."""
        return [
            word
            for each in _within(self.info.annotation)
            if typing.get_origin(each) is Literal
            for word in typing.get_args(each)
        ]

    @cached_property
    def default(self) -> Any:
        return None if self.info.is_required() else self.info.get_default(call_default_factory=True)

    @property
    def takes_file(self) -> bool:
        return Path in self._leaves

    @cached_property
    def takes_list(self) -> bool:
        return any(typing.get_origin(each) in _LISTS for each in self.members)

    @cached_property
    def unit(self) -> str:
        if not self._leaves & {float, int} or self.control == "named values":
            return ""
        text = re.sub(r"`[^`]*`", "", self.info.description or "")
        text = re.split(r"(?:, |; )or a table|; by default", text)[0].lstrip(" :")
        if found := re.findall(r"(?<!\[)\[([^\[\],]{1,10})\]", text):
            return ", ".join(dict.fromkeys(found))
        spelt = (unit for words, unit in _SPELT_OUT.items() if re.search(words, text))
        return next(spelt, "m" * (self.name in _LENGTHS))

    @cached_property
    def title(self) -> str:
        said = not self.unit or self.unit in self.name.split("_")
        return label(self.name) if said else f"{label(self.name)} [{self.unit}]"

    @property
    def by_day(self) -> bool:
        """Whether it is driving hours, in which commas part the spans of one day."""
        return self.name == "hours" and str in self.members

    def show(self, value: Any) -> str:
        """As `parse` reads it."""
        return "; ".join(value) if self.by_day and isinstance(value, list) else shown(value)

    def parse(self, text: str) -> Any:
        """Commas part a list's values, and semicolons its rows. Raises `InputError`."""
        if not (text := text.strip()):
            return None
        if self.by_day:
            return self.checked([day.strip() for day in text.split(";")] if ";" in text else text)
        if self.takes_list and text[0] + text[-1] == "[]":
            # As the manual and the messages write a list.
            text = re.sub(r"\]\s*,\s*\[", ";", text).strip("[ ]")
        readings = list(_readings(text))
        for value in readings:
            with suppress(ValidationError):
                self._adapter.validate_python(value)
                return value
        return self.checked(readings[0] if self.takes_list else scalar(text))

    def checked(self, value: Any) -> Any:
        """The value, or an `InputError` if this key takes no such thing."""
        try:
            self._adapter.validate_python(value)
        except ValidationError as failure:
            raise explain(failure, self.table, value, lambda _: label(self.name)) from None
        return value

    @cached_property
    def _leaves(self) -> set[Any]:
        return {each for each in _within(self.info.annotation) if not typing.get_origin(each)}

    @cached_property
    def _adapter(self) -> TypeAdapter[Any]:
        kind: Any = self.info.annotation
        kind = Annotated[kind, *self.info.metadata] if self.info.metadata else kind
        return TypeAdapter(kind, config=ConfigDict(allow_inf_nan=False))


@cache
def fields_of(table: type[BaseModel]) -> dict[str, SchemaKey]:
    """Less those that only Python can give."""
    fields = (SchemaKey(table, name, info) for name, info in table.model_fields.items())
    return {field.name: field for field in fields if field.members != [pd.DataFrame]}


def shown(value: Any) -> str:
    """With commas between a list's values, and semicolons between its rows."""
    if isinstance(value, list | tuple):
        if not any(isinstance(each, list | tuple) for each in value):
            return ", ".join(map(shown, value))
        return "; ".join(map(shown, value)) + ";" * (len(value) == 1)
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, datetime):
        return value.isoformat(" ", "auto" if value.second or value.microsecond else "minutes")
    return "" if value is None else str(value)


def scalar(text: str) -> Any:
    """A number, with a point or a comma, or a time, if it is one; None if it is empty."""
    text = text.strip()
    for parse in (int, float):
        with suppress(ValueError):
            return parse(text.replace(",", ".").replace("−", "-"))
    with suppress(ValueError):
        return (date if len(text) == len("2021-07-01") else datetime).fromisoformat(text)
    return text or None


def _readings(text: str) -> Iterator[Any]:
    """The likeliest first."""
    rows = [[each.strip() for each in row.split(",")] for row in text.split(";") if row.strip()]
    typed = [[scalar(each) for each in row] for row in rows]
    whole = [scalar(text), text]
    if ";" in text:
        yield from ([row[0] if len(row) == 1 else row for row in typed], rows, text)
    elif "," in text:
        # A comma is a decimal one wherever no list fits.
        yield from (typed[0], rows[0], typed, *whole)
    else:
        yield from (*whole, typed[0], rows[0])


def _members(annotation: Any) -> list[Any]:
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is Annotated:
        return _members(arguments[0])
    if origin in (typing.Union, types.UnionType):
        return [member for each in arguments for member in _members(each)]
    return [] if annotation is type(None) else [annotation]


def _within(annotation: Any) -> Iterator[Any]:
    for member in _members(annotation):
        yield member
        if typing.get_origin(member) is not Literal:
            for argument in typing.get_args(member):
                yield from _within(argument)
