"""The `[[cells]]` tables."""

from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, field_validator, model_validator

from vr4pv.scene.facing import parse_facing
from vr4pv.scene.section import (
    Count,
    Direction,
    File,
    Fraction,
    Name,
    NameOrFile,
    NonNegative,
    Positive,
    Section,
    Vector,
)
from vr4pv.scene.thermal import Thermal


def _two_corners(box: Any) -> Any:
    if box and {len(corner) for corner in box} not in ({2}, {3}):
        raise ValueError("these are not two corners. Write [[x, y, z], [x, y, z]], or omit z")
    return box


Box = Annotated[tuple[list[float], list[float]], AfterValidator(_two_corners)]


class KeepOut(Section):
    """A place that stays bare."""

    part: Name | None = None
    """A part or material; * and ? are wildcards."""
    box: Box | None = None
    """Opposite corners: [[x, y, z], [x, y, z]], or without z."""
    outline: Annotated[list[list[float]], Field(min_length=3)] | None = None
    """Corners in order: [x, y] in plan, or [x, y, z] as drawn on the surface."""

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        self.one_of("part", "box", "outline")
        if self.outline is None:
            return self
        if {len(corner) for corner in self.outline} not in ({2}, {3}):
            raise ValueError("its corners are not alike. Write each as [x, y] or [x, y, z]")
        spokes = np.array([[*corner, 0.0][:3] for corner in self.outline])
        spokes -= spokes[0].copy()
        if np.linalg.norm(np.cross(spokes[:-1], spokes[1:]).sum(axis=0)) < 1e-12:
            raise ValueError("the outline has no area. List its corners in order round it")
        return self


class Louvres(Section):
    """Tilted rows that stand out from a wall."""

    tilt: Annotated[float, Field(ge=0, le=90)]
    """From horizontal [°]."""
    pitch: Positive | None = None
    """From row to row [m]; by default they do not shade each other under a sun 60° high."""
    clearance: NonNegative = 0.05
    """From the wall [m]."""


class Rack(Section):
    """Tilted rows on a flat roof."""

    tilt: Annotated[float, Field(ge=0, le=90)]
    """From horizontal [°]."""
    pitch: Positive | None = None
    """From row to row [m]; by default clear of shade from a sun 20° high, or pairs 0.4 m apart."""
    clearance: NonNegative = 0.1
    """From the roof to the low edge [m]."""
    azimuth: float | None = None
    """Where they face, clockwise from true north [°]; by default south; pairs, east."""
    east_west: bool = False
    """If true, each row is a pair, back to back."""
    along_edges: bool = False
    """If true, rows turn to follow the roof's nearest edges."""


class Rows(Section):
    """What a grid and a fill share."""

    direction: Direction = (0.0, 0.0, -1.0)
    """The direction in which the surface is looked at."""
    gap: NonNegative = 0.002
    """The least distance between cells [m]."""
    spin: float = 0.0
    """Turns the rows and their cells, in degrees anticlockwise seen from the front."""
    keep_out: list[KeepOut] = Field(default_factory=list)
    """Places that stay bare."""


class Grid(Rows):
    """Rows and columns around the first hit of a ray."""

    center: Vector
    """Where the ray starts."""
    rows: Count
    """How many rows."""
    columns: Count
    """How many cells in a row."""


class Fill(Rows):
    """As many cells as fit on the surface that is seen along a direction."""

    max_angle: Annotated[float, Field(ge=0, le=90)] = 45.0
    """How far a cell may face away from the viewer [°]."""
    part: Name | Annotated[list[Name], Field(min_length=1)] | None = None
    """The parts or materials that may carry cells; * and ? are wildcards."""
    region: Box | None = None
    """Opposite corners of a box that holds the cells: [[x, y, z], [x, y, z]], or without z."""
    margin: NonNegative = 0.0
    """The least distance from edges, holes, steps, obstacles and keep-outs [m]."""
    facing: Name | None = None
    """In place of `direction`: such as "roofs", or "walls from south-east to south-west"."""
    glass: bool = True
    """If false, glass stays bare."""
    rack: Rack | None = None
    """Stands them on racks, where the roof is flat."""
    louvres: Louvres | None = None
    """Hangs them on the walls as louvres."""

    @field_validator("facing")
    @classmethod
    def _names_surfaces(cls, facing: str | None) -> str | None:
        if facing is not None:
            parse_facing(facing)
        return facing

    @model_validator(mode="after")
    def _one_view(self) -> Self:
        self.one_of("rack", "louvres", required=False)
        down = self.direction[:2] == (0.0, 0.0) and self.direction[2] < 0.0
        if self.facing and not down:
            raise ValueError("facing and direction exclude each other. Keep one of them")
        surface = parse_facing(self.facing).surface if self.facing else None
        if self.rack and (surface in ("wall", "sloped roof") or not down):
            raise ValueError('a rack stands on a flat roof. Write facing = "flat roofs"')
        if self.louvres and surface not in (None, "wall"):
            raise ValueError('louvres hang on a wall. Write facing = "walls"')
        return self


class CellPose(Section):
    """One cell, exactly where it is put."""

    position: Vector
    """The cell's centre."""
    tilt: float = 0.0
    """Degrees from horizontal; 180 faces down."""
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
    module: NameOrFile | None = None
    """In place of `type`: whole modules, by name or PAN file, each expanded into its cells."""
    cut: Annotated[int, Field(ge=1, le=6)] = 1
    """2 makes them halves of the type and 3 thirds, cut along its width."""
    mounting: (
        Literal["free-standing", "flat-roof", "sloped-roof", "facade", "vehicle"] | NonNegative
    ) = "free-standing"
    """How well the cells are cooled, or Skoplaki's ω as a number; 0 is air temperature."""
    thermal: Thermal | None = None
    """Another model of the cells' temperature, in place of `mounting`."""
    temp_air: Annotated[float, Field(ge=-90, le=100)] | None = None
    """The still air around these cells [°C], as in a room; by default the weather's."""
    thermal_lag: NonNegative = 0.0
    """The time constant of the cells' temperature [s]."""
    soiling: Fraction = 0.0
    """The fraction of light that dirt takes."""
    cover: Fraction | File | None = None
    """What a coloured cover over the cells passes: a fraction, or a table by wavelength [nm]."""
    max_standoff: Annotated[float, Field(ge=0.0005)] | None = None
    """How far a cell may stand off a curve [m]; by default a tenth of its diagonal, up to 0.05."""
    points: Annotated[list[Vector], Field(min_length=1)] | None = None
    """Each is snapped to the nearest surface, normal to it."""
    grid: Grid | None = None
    """Rows and columns on the surface."""
    fill: Fill | None = None
    """As many as fit."""
    poses: Annotated[list[CellPose], Field(min_length=1)] | None = None
    """Each cell exactly as given."""
    file: File | None = None
    """A table of x, y, z, tilt, azimuth and optionally spin."""
    layout_rules: Fill | None = None
    """Where `vr4pv layout` was allowed to put them. The next layout keeps to the same."""

    @model_validator(mode="after")
    def _one_placement(self) -> Self:
        self.one_of("type", "module", required=False)
        way = self.one_of("points", "grid", "fill", "poses", "file")
        if self.on is None and way not in ("poses", "file"):
            raise ValueError(f"{way} needs a surface. Name the object that carries them with `on`")
        return self
