"""A motion's driving hours, stops, stretches and parking places."""

import re
from datetime import time
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from vr4pv.scene.section import File, Latitude, Longitude, NonNegative, Positive, Section, Vector

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
SurroundingsKind = Literal["open", "suburb", "city", "forest"]


def clock_seconds(text: str) -> float:
    """A time of day, up to "24:00", in seconds since midnight."""
    match = re.fullmatch(r"\s*(\d\d?):([0-5]\d)(?::([0-5]\d))?\s*", text)
    seconds = int(match[1]) * 3600 + int(match[2]) * 60 + int(match[3] or 0) if match else -1
    if not 0 <= seconds <= 86400:
        raise ValueError(f"'{text}' is no time of day. Write one such as \"08:30\"")
    return float(seconds)


def clock_spans(text: str) -> list[tuple[float, float]]:
    """The spans of "08:00-12:00, 13:00-17:00" in seconds since midnight."""
    spans = [re.split("[-–]", span) for span in text.split(",") if span.strip()]
    if any(len(span) != 2 for span in spans):
        raise ValueError(f"'{text}' is no span of hours. Write one such as \"08:00-17:00\"")
    edges = [clock_seconds(edge) for span in spans for edge in span]
    if edges != sorted(set(edges)):
        raise ValueError(
            f"the times in '{text}' do not rise. Write a night's drive as "
            '"00:00-06:00, 22:00-24:00"'
        )
    return list(zip(edges[::2], edges[1::2], strict=True))


def _as_text(value: Any) -> Any:
    return value.isoformat("seconds") if isinstance(value, time) else value


def _is_clock(text: str) -> str:
    clock_seconds(text)
    return text


def _are_hours(hours: str | list[str]) -> str | list[str]:
    days = [clock_spans(day) for day in ([hours] if isinstance(hours, str) else hours)]
    if not days or not days[-1]:
        raise ValueError('the last day has no hours. End with some, such as "08:00-17:00"')
    return hours


Hours = Annotated[str | list[str], AfterValidator(_are_hours)]


class Stop(Section):
    """A halt on a route, by distance or by place."""

    km: NonNegative | None = None
    """Its distance along the route [km]."""
    latitude: Latitude | None = None
    """In place of `km` [°]: it halts where the route passes nearest."""
    longitude: Longitude | None = None
    """With `latitude` [°]."""
    minutes: Annotated[float, Field(gt=0, le=1e6)]
    """How long it lasts [min], by the clock."""
    heading: float | None = None
    """Its heading there [°]; by default that of its arrival."""

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        self.one_of("km", "latitude")
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError("a place needs a latitude and a longitude. Give both")
        return self


class Surrounded(Section):
    """What hides the sky there, with no model."""

    surroundings: SurroundingsKind | None = None
    """A typical street of this kind, along the heading."""
    horizon: File | None = None
    """A horizon file in place of `surroundings`; azimuths are from north unless it says not."""

    @model_validator(mode="after")
    def _one_skyline(self) -> Self:
        self.one_of("surroundings", "horizon", required=False)
        return self


class Stretch(Surrounded):
    """A part of a track. Where stretches overlap, the later one's keys hold."""

    from_km: NonNegative = 0.0
    """Where it begins [km]."""
    to_km: Positive | None = None
    """Where it ends [km]; by default at the track's end."""
    speed: Positive | None = None
    """The speed here [m/s], in place of the motion's."""

    @model_validator(mode="after")
    def _has_an_effect(self) -> Self:
        if self.to_km is not None and self.to_km <= self.from_km:
            raise ValueError("to_km is not beyond from_km. Count both from the track's start")
        if not (self.speed or self.surroundings or self.horizon):
            raise ValueError("the stretch changes nothing. Add speed, surroundings or horizon")
        return self


class Parking(Surrounded):
    """Where the object stands from a time of day on, while it does not travel."""

    start: Annotated[str, BeforeValidator(_as_text), AfterValidator(_is_clock)]
    """Such as "08:30". It holds until the next entry's."""
    days: Annotated[list[Weekday], Field(min_length=1)] | None = None
    """The days on which it begins; by default all."""
    heading: float | None = None
    """Its heading there [°]; by default its own, or that of its arrival."""
    position: Vector | None = None
    """Its place [m], for an object with no track or keyframes; by default its own."""
