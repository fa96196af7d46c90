"""What every table of the scene file shares."""

import os
from pathlib import Path
from typing import Annotated, Any, get_args

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationInfo, field_validator


class Section(BaseModel):
    """A table of the scene file. A field's docstring is its entry in the manual's reference."""

    model_config = ConfigDict(
        extra="forbid",
        allow_inf_nan=False,
        arbitrary_types_allowed=True,
        use_attribute_docstrings=True,
        validate_assignment=True,
        defer_build=True,
    )

    @field_validator("*", mode="before")
    @classmethod
    def _true_is_no_number(cls, value: Any, info: ValidationInfo) -> Any:
        annotation = cls.model_fields[info.field_name or ""].annotation
        if isinstance(value, bool) and bool not in (annotation, *get_args(annotation)):
            raise ValueError("this key is no switch. Give it a value other than true or false")
        return value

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

Name = Annotated[str, Field(min_length=1)]
Share = Annotated[float, Field(ge=0, le=1)]
Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Vector = tuple[float, float, float]
