"""The `[site]`, `[period]` and `[horizon]` tables."""

import re
from datetime import date, datetime, timedelta
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from vr4pv.scene.section import File, Fraction, Latitude, Longitude, RefractiveIndex, Section

_UNITS = {
    1: ("s", "sec", "second"),
    60: ("min", "m", "minute"),
    3600: ("h", "hr", "hour"),
    86400: ("d", "day"),
}


class Site(Section):
    """Where the scene stands. Position and zone come from the weather file unless given here."""

    latitude: Latitude | None = None
    """Degrees north."""
    longitude: Longitude | None = None
    """Degrees east."""
    elevation: Annotated[float, Field(ge=-500, le=40_000)] | None = None
    """Metres above the sea."""
    timezone: str | None = None
    """Such as "Europe/Amsterdam" or "+01:00"; for times written without an offset."""
    albedo: (
        Fraction
        | Annotated[list[Fraction], Field(min_length=12, max_length=12)]
        | Literal["weather"]
    ) = 0.2
    """The ground's reflectance: one value, twelve by month, or "weather"."""
    refractive_index: RefractiveIndex | None = None
    """With 1.33 the ground mirrors as still water does, beside its diffuse `albedo`."""
    ground: float | None = None
    """The ground's height, such as a waterline; by default the objects' lowest point."""
    surface: Literal["land", "water"] = "land"
    """How the studio draws the ground. It changes no result."""


class Period(Section):
    """The time that is simulated; by default all of the weather, row by row."""

    start: datetime | None = None
    """The first step's start; a date means its midnight. A typical year is laid on this year."""
    end: datetime | None = None
    """The last step's end."""
    step: str | None = None
    """Such as "1h", "1min" or "1s"; by default the weather's rows, or an hour under a clear sky."""

    @field_validator("start", "end", mode="before")
    @classmethod
    def _a_moment(cls, value: Any) -> Any:
        # Pydantic would read a number, such as a year, as seconds since 1970.
        if isinstance(value, int | float) or (isinstance(value, str) and value.isdigit()):
            raise ValueError(f"{value} is not a time. Write 2021-07-01 or 2021-07-01T08:00:00")
        if hasattr(value, "to_pydatetime"):
            return value.to_pydatetime()
        if isinstance(value, date) and not isinstance(value, datetime):
            return datetime(value.year, value.month, value.day)
        return value

    @field_validator("start", "end")
    @classmethod
    def _within_the_almanac(cls, value: datetime | None) -> datetime | None:
        if value and not 1700 <= value.year <= 2200:
            raise ValueError(f"the year {value.year} is out of range. Give one from 1700 to 2200")
        return value

    @field_validator("step", mode="before")
    @classmethod
    def _a_length_of_time(cls, value: Any) -> Any:
        if isinstance(value, timedelta):
            value = f"{value.total_seconds():g}s"
        if value is not None and not 1 <= _seconds(str(value)) <= 86400:
            raise ValueError(f'a step of {value} is out of range. Give one from "1s" to "1d"')
        return value

    @property
    def seconds(self) -> float | None:
        """The step's length [s]."""
        return None if self.step is None else _seconds(self.step)


def _seconds(text: str) -> float:
    if match := re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)?\s*([A-Za-z]+)\s*", text):
        unit = match[2].lower()
        for seconds, names in _UNITS.items():
            # "M" and "ms" are months and milliseconds to pandas, not minutes.
            if match[2] != "M" and (unit in names or (len(unit) > 2 and unit[:-1] in names)):
                return float(match[1] or 1) * seconds
    raise ValueError(f'"{text}" is not a length of time. Write it as "1h", "10min" or "1s"')


class Horizon(Section):
    """Far hills and trees that hide part of the sky."""

    file: File | None = None
    """Azimuth, altitude pairs in the order traced; or a PVGIS, `.hor` or SunEye file."""
    download: Literal["pvgis"] | None = None
    """Fetch the terrain's horizon at the site once, and keep it."""
    azimuth_zero: Literal["north", "south"] | None = None
    """Needed where the file has negative azimuths and its format does not say."""
    kind: Literal["skyline", "window"] | None = None
    """A window is the outline of the only sky seen; by default the trace's shape decides."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.one_of("file", "download")
        return self

    @property
    def source(self) -> str:
        """Where it comes from, for a message."""
        return self.file.name if self.file else "PVGIS"
