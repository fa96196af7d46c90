"""The `[[lamps]]` and `[ambient]` tables."""

from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from vr4pv.errors import suggest
from vr4pv.scene.itinerary import Weekday
from vr4pv.scene.section import (
    Direction,
    File,
    Name,
    NameOrFile,
    NonNegative,
    Positive,
    Section,
    Vector,
)

Hour = Annotated[float, Field(ge=0, le=24)]
_DISTRIBUTIONS = ("lambertian", "isotropic")


class ArtificialLight(Section):
    """What lamps and ambient light share."""

    spectrum: NameOrFile = "LED-B3"
    """A CIE illuminant, or a table of wavelength [nm] and power."""
    schedule: File | None = None
    """A table of time, level from 0 to 1 and, if they differ, days; by default always on."""
    hours: Hour | tuple[Hour, Hour] | None = None
    """In place of `schedule`: on from and until these hours, or for so many around noon."""
    days: list[Weekday] | None = None
    """In place of `schedule`: the days on which it is switched on."""

    @model_validator(mode="after")
    def _one_schedule(self) -> Self:
        self.one_of("schedule", "hours", required=False)
        self.one_of("schedule", "days", required=False)
        return self


class Lamp(ArtificialLight):
    """A point or a flat panel that gives light. It has no body: model its housing as an object."""

    name: Name
    """What messages and sweeps call it."""
    on: Name | None = None
    """The object that it moves with, and in whose frame it is placed."""
    position: Vector
    """Its centre [m]."""
    direction: Direction = (0.0, 0.0, -1.0)
    """Where it points."""
    spin: float = 0.0
    """Degrees about `direction`, anticlockwise from behind. At 0 its width and C0 lie along x."""
    lumens: NonNegative | None = None
    """The flux that leaves it [lm]; by default its photometric file's."""
    distribution: NameOrFile = "lambertian"
    """Either "lambertian", "isotropic", or an IES or LDT file."""
    size: tuple[Positive, Positive] | None = None
    """A panel's width and length [m]; by default a point."""

    @model_validator(mode="after")
    def _has_a_flux(self) -> Self:
        if not isinstance(self.distribution, Path):
            if self.distribution not in _DISTRIBUTIONS:
                usual = 'Give "lambertian", "isotropic", or an IES or LDT file'
                mend = suggest(self.distribution, _DISTRIBUTIONS, otherwise=usual)
                raise ValueError(f"there is no distribution '{self.distribution}'. {mend}")
            if self.lumens is None:
                raise ValueError("the lamp has no flux. Add lumens, or an IES or LDT distribution")
        return self


class Ambient(ArtificialLight):
    """In place of a modelled room: even light from all sides, which objects hide."""

    lux: NonNegative
    """The illuminance on a plane that nothing hides [lx]."""


class RatingLight(Section):
    """The light under which an indoor datasheet holds."""

    lux: Positive
    """The illuminance [lx]."""
    spectrum: NameOrFile = "FL2"
    """A CIE illuminant, or a table of wavelength [nm] and power."""
