"""The `[[objects]]` tables."""

from typing import Any, Literal, Self

from pydantic import model_validator

from vr4pv.scene.motion import Motion
from vr4pv.scene.section import File, Name, Positive, Section, Share, Vector


class Object(Section):
    """A thing that carries cells or casts shadows."""

    name: Name
    """What cells and other objects call it."""
    model: File | Any | None = None
    """A CAD file; in Python also a trimesh mesh or scene."""
    box: tuple[Positive, Positive, Positive] | None = None
    """Width, length and height, centred in x and y, with its base at z = 0."""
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
    reflectance: Share = 0.2
    """The share of light that it reflects, diffusely."""
    transmittance: Share = 0.0
    """The share of light that passes each of its faces."""
    parent: Name | None = None
    """The object that it moves with."""
    motion: Motion | None = None
    """How it moves."""

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        self.one_of("model", "box")
        return self
