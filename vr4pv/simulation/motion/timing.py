"""When a motion happens, and whether that is within the period."""

from dataclasses import replace
from datetime import datetime, timedelta, tzinfo

import pandas as pd

from vr4pv.errors import InputError, Notice
from vr4pv.geometry.motion.timeline import DAY, Timeline, unix_seconds, wall_clock
from vr4pv.readers.keyframes import Timing
from vr4pv.scene.motion import Motion

_ANY_DAY = datetime(2021, 1, 15)


def on_the_calendar(timeline: Timeline, timing: Timing, motion: Motion, zone: tzinfo) -> Timeline:
    """The timeline in Unix seconds, moved to the motion's `start` and repeated if it says so."""
    start, seconds = motion.start, timeline.seconds
    if timing == "elapsed" and not isinstance(start, datetime):
        raise InputError(
            "the times are seconds with no date",
            "Say when second 0 is, as with start = 2021-07-01T08:00:00 in the motion",
        )
    if timing == "clock":
        if not (start or motion.repeat):
            raise InputError(
                "the times have no date",
                'Add start = 2021-07-01 or repeat = "daily" to the motion',
            )
        seconds = seconds - seconds[0] + moment_of(_ANY_DAY + timedelta(seconds=seconds[0]), zone)
    if start is not None:
        if not isinstance(start, datetime):
            start = datetime.combine(start, wall_clock(seconds[0], zone).time())
        seconds = seconds - (0.0 if timing == "elapsed" else seconds[0]) + moment_of(start, zone)
    if motion.repeat and seconds[-1] - seconds[0] > DAY:
        raise InputError(
            f"it lasts {(seconds[-1] - seconds[0]) / 3600:.1f} hours, so it cannot repeat daily",
            "Shorten it to a day at most, or remove repeat",
        )
    return replace(timeline, seconds=seconds, daily=zone if motion.repeat else None)


def check_times(
    timeline: Timeline, what: str, start: float, end: float, zone: tzinfo
) -> list[Notice]:
    """A warning if the period holds only part of a motion; an InputError if it holds none."""
    if timeline.daily:
        return []

    def span(first: float, last: float) -> str:
        return " to ".join(f"{wall_clock(t, zone):%Y-%m-%d %H:%M:%S}" for t in (first, last))

    first, last = timeline.seconds[[0, -1]]
    both = f"{span(first, last)}, and the period from {span(start, end)} ({zone})"
    if last <= start or first >= end:
        # The same day of another year keeps the trip's season.
        begins, opens, closes = (wall_clock(t, zone) for t in (first, start, end))
        same_day = begins + pd.DateOffset(years=opens.year - begins.year)
        soonest = opens + (begins - opens) % timedelta(days=1)
        # A date alone keeps the time of day, which a period of a few hours may not hold.
        days = [f"{day:%Y-%m-%d}" for day in (same_day, soonest) if opens <= day < closes]
        advice = days[0] if days else f"{opens:%Y-%m-%dT%H:%M:%S}"
        raise InputError(
            f"the times of {what} lie outside the period: they run from {both}",
            f"Move them with start = {advice} in the motion, repeat them "
            'with repeat = "daily", or choose a period and weather that hold them',
        )
    # A motion that spans the whole period is a period chosen from it, not a slip.
    if (first < start - 1.0 and last < end - 1.0) or (first > start + 1.0 and last > end + 1.0):
        text = f"The period holds only part of {what}: its times run from {both}."
        return [Notice("partial-motion", text)]
    return []


def moment_of(time: datetime, zone: tzinfo) -> float:
    """Unix seconds; a time with no offset is in the zone."""
    return time.timestamp() if time.tzinfo else unix_seconds(pd.DatetimeIndex([time]), zone)[0]
