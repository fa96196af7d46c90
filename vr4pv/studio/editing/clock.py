"""The time that is shown."""

from datetime import date, datetime

from vr4pv.studio.almanac import Span
from vr4pv.studio.scenery import Moment, Scenery

SPEEDS = {
    "Real time": 1,
    "10 s/s": 10,
    "1 min/s": 60,
    "10 min/s": 600,
    "30 min/s": 1800,
    "2 h/s": 7200,
}


class Clock:
    """It keeps a date and a time of day, so both stay when the site or the weather changes."""

    def __init__(self, scenery: Scenery) -> None:
        self._scenery = scenery
        self._moment: tuple[Scenery, Moment] | None = None
        self.seconds = scenery.morning()
        self.date = scenery.almanac.clock(self.seconds).date()
        self.playing = False
        first, last = self.daylight = scenery.daylight(self.date)
        self.speed = min(SPEEDS, key=lambda name: abs(SPEEDS[name] * 25 / (last - first) - 1))

    @property
    def time(self) -> datetime:
        return self._scenery.almanac.clock(self.seconds)

    @property
    def span(self) -> Span:
        return self._scenery.almanac.span(self.date)

    @property
    def moment(self) -> Moment:
        known = self._moment
        if not known or known[0] is not self._scenery or known[1].seconds != self.seconds:
            known = self._moment = self._scenery, self._scenery.moment(self.seconds)
        return known[1]

    def follow(self, scenery: Scenery) -> None:
        before, time = self._scenery, self.time
        self._scenery = scenery
        if (before.almanac, before.observer) != (scenery.almanac, scenery.observer):
            first, last = scenery.almanac.days
            day = self.date
            if not first <= day <= last:
                day = date(first.year, day.month, min(day.day, 28))
            self._set(day, time)

    def go_to(self, seconds: float) -> None:
        first, last = self.span
        self.seconds = min(max(seconds, first), last - 1e-3)

    def choose_day(self, day: date) -> None:
        self._set(day, self.time)

    def advance(self, real_seconds: float) -> None:
        """While it plays, sunrise follows sunset."""
        if self.playing:
            first, last = self.daylight
            later = self.seconds + real_seconds * SPEEDS[self.speed]
            self.go_to(later if first <= later < last else first)

    def _set(self, day: date, time: datetime) -> None:
        almanac = self._scenery.almanac
        self.date = min(max(day, almanac.days[0]), almanac.days[1])
        self.daylight = self._scenery.daylight(self.date)
        self.go_to(almanac.seconds(datetime.combine(self.date, time.time())))
