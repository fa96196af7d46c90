"""The `[[objects]]` tables."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from vr4pv.scene.motion import Motion
from vr4pv.scene.section import (
    FARTHEST,
    File,
    Fraction,
    Name,
    Positive,
    RefractiveIndex,
    Section,
    Vector,
)


def _file_or_mesh(value: Any, as_file: ValidatorFunctionWrapHandler) -> Any:
    if isinstance(value, str | Path):
        return as_file(value)
    if hasattr(value, "triangles") or hasattr(value, "graph"):
        return value
    raise ValueError('this is not a model. Give a file\'s name in quotes, such as "boat.glb"')


Source = Annotated[File, WrapValidator(_file_or_mesh)]
"""A CAD file, or a trimesh mesh or scene."""


Length = Annotated[float, Field(gt=0, le=FARTHEST)]


def _check_sum(table: "Part | Object") -> None:
    if table.specular and table.refractive_index:
        raise ValueError("specular and refractive_index exclude each other. Keep one of them")
    given = {key: getattr(table, key) for key in ("reflectance", "transmittance", "specular")}
    given = {key: value for key, value in given.items() if value and not isinstance(value, Path)}
    if sum(given.values()) > 1.0 + 1e-9:
        named = " and ".join(f"{key} {value:g}" for key, value in given.items())
        raise ValueError(f"{named} add up to more than 1. Lower one of them")


class Part(Section):
    """How a part or a material of an object meets the light."""

    reflectance: Fraction | None = None
    """The fraction of light it reflects; by default the object's, or what it does not pass."""
    transmittance: Fraction | File | None = None
    """The fraction of light that passes it, or a spectrum; by default the object's."""
    specular: Fraction | None = None
    """The fraction that it mirrors; by default the object's."""
    refractive_index: RefractiveIndex | None = None
    """Makes it a pane; by default the object's."""
    bare: list[Annotated[int, Field(ge=1, le=12)]] = []
    """The months in which it is absent, as leaves are; January is 1."""
    texture: File | None = None
    """An image in place of its own. Where the image is clear, light passes."""

    @model_validator(mode="after")
    def _makes_no_light(self) -> Self:
        _check_sum(self)
        return self


class Object(Section):
    """A thing that carries cells or casts shadows."""

    name: Name
    """What cells and other objects call it."""
    model: Source | None = None
    """A CAD file; in Python also a trimesh mesh or scene."""
    box: tuple[Length, Length, Length] | None = None
    """Width, length and height, centred in x and y, with its base at z = 0."""
    shadow_model: Source | None = None
    """A simpler model, in the same frame, that shades and reflects in place of the one shown."""
    units: Literal["mm", "cm", "m", "in", "ft"] | Positive | None = None
    """A unit, or metres per unit; by default what the file declares, else m."""
    up: Literal["x", "y", "z"] | None = None
    """The model's up axis; by default what the file declares, else z."""
    forward: Literal["+x", "-x", "+y", "-y", "+z", "-z"] | None = None
    """The model's axis that points ahead: "+y" by default, or "-z" where y is up."""
    position: Vector = (0.0, 0.0, 0.0)
    """Where the model's origin stands, in the world or on its parent."""
    heading: float = 0.0
    """Degrees clockwise from north."""
    pitch: float = 0.0
    """Degrees, nose up."""
    roll: float = 0.0
    """Degrees, right side down."""
    reflectance: Fraction | None = None
    """The fraction of light it reflects, diffusely: 0.2 by default, or what it does not pass."""
    transmittance: Fraction | File = 0.0
    """What passes a sheet: a fraction, or a spectrum's file. At 0 the file's glass stays clear."""
    specular: Fraction | None = None
    """The fraction that it mirrors, at every angle. Its `reflectance` is then 0 by default."""
    refractive_index: RefractiveIndex | None = None
    """Makes it a pane, which mirrors and passes light by Fresnel's equations; clear by default."""
    parts: dict[Name, Part] = {}
    """Optics by the name of a part or material, with * as a wildcard. Later entries win."""
    omit: list[Name] = []
    """Parts or materials to leave out."""
    parent: Name | None = None
    """The object that it moves with."""
    motion: Motion | None = None
    """How it moves."""

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        self.one_of("model", "box")
        _check_sum(self)
        return self
