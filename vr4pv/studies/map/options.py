"""The options of a map."""

from typing import Annotated

from pydantic import Field

from vr4pv.scene.section import NonNegative
from vr4pv.studies.arguments import Names, StudyOptions
from vr4pv.studies.map.samples import Sides

_Fraction = Annotated[float, Field(gt=0, le=1)]


class MapOptions(StudyOptions):
    """What to map, and how finely, and what modules would make of it."""

    on: Names = []
    """Objects; by default all."""
    part: Names = []
    """Parts or materials, with * and ? as wildcards; by default all but foliage."""
    resolution: float | None = None
    """The tiles' width [m]; by default a round one that gives some thousands of them."""
    threshold: NonNegative | None = None
    """The irradiation [kWh/m²] above which area counts as good."""
    inside: bool = False
    """Whether sides count that are lit only through glass or by reflection. It is `sides="all"`."""
    sides: Sides | None = None
    """By default the outer; with lamps all, or the inner if a lamp is indoors."""
    efficiency: _Fraction = 0.2
    """Of a module, at 1000 W/m²."""
    coverage: _Fraction = 0.7
    """The fraction of the usable area that modules cover."""
    performance_ratio: _Fraction = 0.8
    """Of the irradiation on the modules, from which the shade is already taken."""
    min_face: NonNegative = 5.0
    """A face with less area [m²] above the threshold is of no use."""
