"""The `[[cells]]` tables."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from vr4pv.scene.section import File, Name, NonNegative, Section, Share, Vector


class Grid(Section):
    """Rows and columns around the first hit of a ray."""

    center: Vector
    """Where the ray starts."""
    direction: Vector = (0.0, 0.0, -1.0)
    """Where the ray goes."""
    rows: Annotated[int, Field(ge=1)]
    """How many rows."""
    columns: Annotated[int, Field(ge=1)]
    """How many cells in a row."""
    gap: NonNegative = 0.002
    """The least distance between cells [m]."""


class Fill(Section):
    """As many cells as fit on the surface that is seen along a direction."""

    direction: Vector = (0.0, 0.0, -1.0)
    """The direction of the view."""
    max_angle: Annotated[float, Field(ge=0, le=90)] = 45.0
    """How far a cell may face away from the viewer [°]."""
    gap: NonNegative = 0.002
    """The least distance between cells [m]."""


class CellPose(Section):
    """One cell, exactly where it is put."""

    position: Vector
    """The cell's centre."""
    tilt: float = 0.0
    """Degrees from level; 180 faces down."""
    azimuth: float = 180.0
    """Where it faces, in degrees clockwise from north, or from its object's nose."""
    spin: float = 0.0
    """Degrees about its normal, anticlockwise seen from the front."""


class CellGroup(Section):
    """Cells of one type, placed in one way, in their object's frame."""

    name: Name
    """Its cells are called name.0, name.1, ..."""
    on: Name | None = None
    """The object that carries them. With none they are sensors, and cast no shadow."""
    type: Name | None = None
    """A built-in type, one of `[cell_types]`, or a CEC module as one lumped element."""
    module: Name | None = None
    """In place of `type`: whole modules, each expanded into its cells."""
    mounting: Literal["free-standing", "flat-roof", "sloped-roof", "facade"] | NonNegative = (
        "free-standing"
    )
    """How well the cells are cooled, or Skoplaki's ω as a number; 0 is air temperature."""
    thermal_lag: NonNegative = 0.0
    """The time constant of the cells' temperature [s]."""
    soiling: Share = 0.0
    """The share of light that dirt takes."""
    points: list[Vector] | None = None
    """Each is snapped to the nearest surface, normal to it."""
    grid: Grid | None = None
    """Rows and columns on the surface."""
    fill: Fill | None = None
    """As many as fit."""
    poses: list[CellPose] | None = None
    """Each cell exactly as given."""
    file: File | None = None
    """A table of x, y, z, tilt, azimuth and optionally spin."""

    @model_validator(mode="after")
    def _one_placement(self) -> Self:
        self.one_of("type", "module", required=False)
        self.one_of("points", "grid", "fill", "poses", "file")
        return self
