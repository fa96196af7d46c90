"""An object's `motion` table."""

from datetime import date, datetime
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from vr4pv.scene.itinerary import Hours, Parking, Stop, Stretch
from vr4pv.scene.section import Direction, File, NonNegative, Positive, Section, Vector

Swing = Annotated[float, Field(ge=0, le=90)]


class Hinge(Section):
    """A turn about an axis, by a schedule or at a steady rate."""

    axis: Direction
    """In the object's frame. Angles are right-handed: about [1, 0, 0] the nose rises."""
    pivot: Vector = (0.0, 0.0, 0.0)
    """A point of the axis, in the object's frame."""
    schedule: File | None = None
    """A table of time and angle, in degrees."""
    rpm: float | None = None
    """Turns per minute of a steady spin."""

    @model_validator(mode="after")
    def _one_drive(self) -> Self:
        self.one_of("schedule", "rpm")
        return self


class Tracker(Section):
    """A turn towards the sun. At night the object rests in its own pose."""

    axes: Literal[1, 2] = 1
    """One axis, or two: about the object's z, then about its horizontal edge."""
    axis: Direction = (0.0, 1.0, 0.0)
    """The one axis, in the object's frame: north to south unless the object has a heading."""
    pivot: Vector = (0.0, 0.0, 0.0)
    """The point that it turns about, in the object's frame."""
    face: Direction = (0.0, 0.0, 1.0)
    """The direction in the object's frame that seeks the sun."""
    max_angle: Annotated[float, Field(gt=0, le=180)] = 90.0
    """The most that it turns from rest, in degrees; with two axes, the most that it tilts."""
    gcr: Annotated[float, Field(gt=0, le=1)] | None = None
    """Ground coverage ratio: row width over pitch. If given, a one-axis tracker backtracks."""
    when: Literal["always", "stopped"] = "always"
    """With "stopped" it rests while it is carried along."""

    @model_validator(mode="after")
    def _can_turn(self) -> Self:
        (a, b, c), (x, y, z) = self.axis, self.face
        if self.axes == 1 and not any((b * z - c * y, c * x - a * z, a * y - b * x)):
            raise ValueError("face lies along the axis, so no turn moves it. Change axis or face")
        if self.axes == 2 and self.gcr is not None:
            raise ValueError("only a one-axis tracker backtracks. Remove gcr, or set axes = 1")
        return self


class Waves(Section):
    """Rocking about the object's origin."""

    roll: Swing = 0.0
    """Degrees to either side."""
    pitch: Swing = 0.0
    """Degrees up and down."""
    heave: NonNegative = 0.0
    """Metres up and down."""
    period: Positive = 4.0
    """Seconds from one crest to the next, on average."""
    seed: Annotated[int, Field(ge=0)] = 0
    """The same seed gives the same sea."""

    @model_validator(mode="after")
    def _rocks(self) -> Self:
        if not (self.roll or self.pitch or self.heave):
            raise ValueError("the waves have no amplitude. Add roll, pitch or heave")
        return self


class Motion(Section):
    """How an object moves: along keyframes or a track, rocked by waves, turned on a joint."""

    keyframes: File | None = None
    """A table of time and any of x, y, z, heading, pitch and roll; the object gives the rest."""
    track: File | None = None
    """A GPX, FIT, TCX, KML or NMEA file, or a table with latitude and longitude."""
    start: datetime | date | None = None
    """When the keyframes, track or schedule begin. A date alone keeps their time of day."""
    speed: Positive | None = None
    """A steady speed along the track in m/s, in place of its own times. It needs `start`."""
    hours: Hours | None = None
    """Driving hours, as "08:00-17:00"; or a list by day, whose last holds on. It needs `speed`."""
    stops: list[Stop] = []
    """Halts on the route. They need `speed`."""
    stretches: list[Stretch] = []
    """Parts of the track with a speed or surroundings of their own."""
    parking: list[Parking] = []
    """Where it stands, by the time of day."""
    repeat: Literal["daily"] | None = None
    """Repeats the keyframes, track or schedule every day, by the local clock."""
    day_first: bool | None = None
    """Whether 01/02/2021 in its table is in February, where no row settles it."""
    level: bool | None = None
    """Ignores the track's elevations, as suits a boat; by default true with waves."""
    waves: Waves | None = None
    """Roll, pitch and heave, on top of any other motion."""
    hinge: Hinge | None = None
    """A lid, a sail or a turbine's blades."""
    tracker: Tracker | None = None
    """Follows the sun."""

    @property
    def has_itinerary(self) -> bool:
        """Whether it follows its track at more than one steady speed."""
        return bool(self.hours or self.stops or any(each.speed for each in self.stretches))

    @field_validator("start", mode="before")
    @classmethod
    def _date_stays_a_date(cls, value: Any) -> Any:
        if isinstance(value, str) and len(value) == len("2021-07-01"):
            return date.fromisoformat(value)
        return value

    @model_validator(mode="after")
    def _keys_fit(self) -> Self:
        path = self.one_of("keyframes", "track", required=False)
        joint = self.one_of("hinge", "tracker", required=False)
        if not (path or joint or self.waves or self.parking):
            raise ValueError(
                "nothing moves. Add one of: keyframes, track, waves, hinge, tracker, parking"
            )
        timed = path or (self.hinge and self.hinge.schedule)
        for key in ("start", "repeat"):
            if getattr(self, key) is not None and not timed:
                raise ValueError(f"{key} needs keyframes, a track or a hinge's schedule. Remove it")
        for key in ("speed", "level"):
            if getattr(self, key) is not None and path != "track":
                raise ValueError(f"{key} needs a track. Add one, or remove {key}")
        if self.stretches and path != "track":
            raise ValueError("stretches need a track. Add one, or remove them")
        if self.has_itinerary and self.speed is None:
            raise ValueError(
                "hours, stops and a stretch's speed need a track with a start and a speed. Add them"
            )
        if path and any(place.position for place in self.parking):
            raise ValueError(f"with {path} it parks where it stops. Remove parking's position")
        if self.speed is not None and not isinstance(self.start, datetime):
            raise ValueError(
                "speed needs a start with a time of day. Add one, such as "
                "start = 2021-07-01T08:00:00"
            )
        return self
