"""The `[site]`, `[period]` and `[horizon]` tables."""

from datetime import datetime
from typing import Annotated, Literal

from pydantic import Field

from vr4pv.scene.section import File, Section, Share


class Site(Section):
    """Where the scene stands. Position and zone come from the weather file unless given here."""

    latitude: Annotated[float, Field(ge=-90, le=90)] | None = None
    """Degrees north."""
    longitude: Annotated[float, Field(ge=-180, le=180)] | None = None
    """Degrees east."""
    elevation: float | None = None
    """Metres above the sea."""
    timezone: str | None = None
    """Such as "Europe/Amsterdam" or "+01:00"; for times written without an offset."""
    albedo: (
        Share | Annotated[list[Share], Field(min_length=12, max_length=12)] | Literal["weather"]
    ) = 0.2
    """The ground's reflectance: one value, twelve by month, or "weather"."""
    ground: float | None = None
    """The ground's height, such as a waterline; by default the objects' lowest point."""


class Period(Section):
    """The time that is simulated; by default all of the weather, row by row."""

    start: datetime | None = None
    """The first step's start. A typical year is laid on this year."""
    end: datetime | None = None
    """The last step's end."""
    step: str | None = None
    """Such as "1h", "1min" or "1s"."""


class Horizon(Section):
    """Far hills and trees that hide part of the sky."""

    file: File
    """Azimuth, altitude pairs in the order traced."""
    azimuth_zero: Literal["north", "south"] | None = None
    """Needed where the file has negative azimuths and its format does not say."""
    kind: Literal["skyline", "window"] | None = None
    """A window is the outline of the only sky seen; by default the trace's shape decides."""
