"""What every table of the scene file shares."""

import ast
import inspect
import os
import sys
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationError,
    ValidationInfo,
    field_validator,
)

from vr4pv.errors import InputError, suggest
from vr4pv.scene.mistakes import explain
from vr4pv.scene.places import key_name

_LARGEST = 1e12
"""Beyond any price, power or length, and the product of three still fits a float32."""
_BOUNDLESS = ("shunt_resistance", "seed")


def _largest(value: Any) -> float:
    if isinstance(value, list | tuple):
        return max(map(_largest, value), default=0)
    return abs(value) if isinstance(value, int | float) else 0


@cache
def _docstrings(module: str) -> dict[tuple[str, str], str]:
    """By class and field. Pydantic can find them too, but takes five times as long."""
    try:
        tree = ast.parse(inspect.getsource(sys.modules[module]))
    except (OSError, TypeError):
        return {}
    found = {}
    statements = (node for top in tree.body for node in (top, *getattr(top, "body", ())))
    for table in (node for node in statements if isinstance(node, ast.ClassDef)):
        for pair in pairwise(table.body):
            match pair:
                case ast.AnnAssign(ast.Name(key)), ast.Expr(ast.Constant(str(text))):
                    found[table.name, key] = inspect.cleandoc(text)
    return found


class Section(BaseModel):
    """A table of the scene file. A field's docstring is its entry in the manual's reference."""

    model_config = ConfigDict(
        extra="forbid",
        allow_inf_nan=False,
        arbitrary_types_allowed=True,
        validate_assignment=True,
        defer_build=True,
    )

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        for key, field in cls.model_fields.items():
            field.description = _docstrings(cls.__module__).get(
                (cls.__name__, key), field.description
            )

    @field_validator("*", mode="before")
    @classmethod
    def _true_is_no_number(cls, value: Any, info: ValidationInfo) -> Any:
        annotation = cls.model_fields[info.field_name or ""].annotation
        if isinstance(value, bool) and bool not in (annotation, *get_args(annotation)):
            raise ValueError("this key is no switch. Give it a value other than true or false")
        return value

    @field_validator("*")
    @classmethod
    def _within_reason(cls, value: Any, info: ValidationInfo) -> Any:
        if info.field_name not in _BOUNDLESS and (largest := _largest(value)) > _LARGEST:
            raise ValueError(f"no value here can be over {_LARGEST:g}, as {largest} is. Check it")
        return value

    def __init__(self, /, **keys: Any) -> None:
        try:
            super().__init__(**keys)
        except ValidationError as failure:
            raise explain(failure, type(self), keys, key_name) from None

    # Without this mark pydantic would read files through __init__ too, and lose their folder.
    __init__.__pydantic_base_init__ = True  # type: ignore[attr-defined]

    def __setattr__(self, key: str, value: Any) -> None:
        known = type(self).model_fields
        if key not in known and not key.startswith("_"):
            raise InputError(f"'{key}' is not a key here", suggest(key, known, most=30))
        before = self.__dict__.copy(), self.model_fields_set.copy()
        try:
            super().__setattr__(key, value)
        except ValidationError as failure:
            # A check of the whole table runs after the value is set, and does not take it back.
            self.__dict__.update(before[0])
            self.model_fields_set.intersection_update(before[1])
            raise explain(failure, type(self), {key: value}, key_name) from None

    def one_of(self, *keys: str, required: bool = True) -> str | None:
        """Which of these keys is set; a ValueError if several are, or a required one is not."""
        given = [key for key in keys if (v := getattr(self, key)) is not None and v is not False]
        if len(given) > 1:
            raise ValueError(f"{' and '.join(given)} exclude each other. Keep one of them")
        if required and not given:
            raise ValueError(f"a key is missing. Add one of: {', '.join(keys)}")
        return given[0] if given else None


def _beside_scene(path: Path, info: ValidationInfo) -> Path:
    if not str(path).replace("\xa0", " ").isprintable():
        raise ValueError(
            "a backslash between double quotes starts an escape, such as \\t or \\n. "
            "Write the path with forward slashes, or put it between single quotes"
        )
    folder = Path((info.context or {}).get("folder", Path.cwd()))
    if not os.path.lexists(folder / path):
        # A scene written on Windows opens elsewhere too.
        path = Path(str(path).replace("\\", "/"))
    return folder / path.expanduser()


File = Annotated[Path, AfterValidator(_beside_scene)]
"""A path, relative to the scene file; in a scene built in code, to the working folder."""

_FILE_ENDINGS = ".pan .ond .ies .ldt .csv .tsv .txt .dat .spd .xlsx .xlsm .json"


def _name_or_file(value: Any, info: ValidationInfo) -> str | Path:
    if isinstance(value, Path):
        return _beside_scene(value, info)
    if not isinstance(value, str) or not value:
        raise ValueError("this is neither a name nor a file. Give one between quotes")
    # Names of products hold dots and slashes too, so those alone make no file.
    if ending := Path(value).suffix.lower():
        folder = (info.context or {}).get("folder", "")
        if ending in _FILE_ENDINGS.split() or os.path.lexists(Path(folder, value)):
            return _beside_scene(Path(value), info)
    return value


NameOrFile = Annotated[str | Path, PlainValidator(_name_or_file)]
"""A name, as a `str`; or a `File`, as a `Path`: text with a data file's ending, or that is one."""

Name = Annotated[str, Field(min_length=1)]
Fraction = Annotated[float, Field(ge=0, le=1)]
Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Count = Annotated[int, Field(ge=1)]
Efficiency = Annotated[float, Field(gt=0, le=1)]
Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-180, le=180)]
RefractiveIndex = Annotated[float, Field(gt=1, le=5)]

FARTHEST = 1e8
"""No map's coordinate is larger, and beyond it a float32 has no metres [m]."""


def _on_earth(metres: float) -> float:
    if abs(metres) > FARTHEST:
        raise ValueError(f"{metres:g} is far beyond the Earth. Give it in metres")
    return metres


Coordinate = Annotated[float, AfterValidator(_on_earth)]
Vector = tuple[Coordinate, Coordinate, Coordinate]


def _has_length(vector: Vector) -> Vector:
    if not any(vector):
        raise ValueError("a direction cannot be zero. Give one such as [0, 0, -1], straight down")
    return vector


Direction = Annotated[Vector, AfterValidator(_has_length)]
