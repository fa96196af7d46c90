"""From a motion's hours, stops, stretches and parking to timelines."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, tzinfo
from typing import get_args

import numpy as np
import pandas as pd

from vr4pv.errors import InputError, Notice
from vr4pv.geometry.motion.earth import on_earth
from vr4pv.geometry.motion.itinerary import Halt, follow, passes
from vr4pv.geometry.motion.parking import WEEK, ParkingSchedule
from vr4pv.geometry.motion.timeline import DAY, Timeline, unix_seconds, wall_clock
from vr4pv.readers.notices import NoticeLog
from vr4pv.scene.itinerary import Parking, Stop, Weekday, clock_seconds, clock_spans
from vr4pv.scene.motion import Motion
from vr4pv.simulation.motion.timing import moment_of

OFF_ROUTE = 1000.0
"""A stop lies at most this far from the route [m]."""
SAME_ROAD = 100.0
"""Passes of a place that differ by less [m] are laps, or the way back."""
MOST_DAYS = 3660


def timed_route(route: Timeline, motion: Motion, zone: tzinfo, notes: NoticeLog) -> Timeline:
    """A route whose `distance` rises, as its itinerary has it, in seconds from its start."""
    assert motion.speed is not None and isinstance(motion.start, datetime)
    length, start = route.values["distance"][-1], moment_of(motion.start, zone)
    bounds = [km * 1e3 for each in motion.stretches for km in (each.from_km, each.to_km or 0.0)]
    edges = np.unique(np.clip([0.0, length, *bounds], 0.0, length))
    speeds = np.full(len(edges) - 1, motion.speed)
    for each in motion.stretches:
        inside = (edges[:-1] >= each.from_km * 1e3) & (edges[:-1] < (each.to_km or np.inf) * 1e3)
        speeds[inside] = each.speed or speeds[inside]
    halts: list[Halt] = []
    for number, stop in enumerate(motion.stops, start=1):
        along = _where(stop, number, route, halts[-1].distance if halts else -np.inf)
        halts.append(Halt(along, stop.minutes * 60.0, stop.heading))
    line = follow(route, edges, speeds, halts, _windows(motion.hours, start, zone))
    if line is None:
        raise InputError(
            f"the itinerary takes over {MOST_DAYS:,} days for its {length / 1e3:,.0f} km",
            "Give the speed in m/s, and longer hours",
        )
    if motion.hours and (width := np.ptp(route.values["longitude"])) > 15.0:
        notes.add(
            "single-timezone",
            f"it spans {width:.0f}° of longitude, but its hours keep to one clock ({zone}). "
            "List each day's hours on that clock to follow the local time.",
        )
    return replace(line, seconds=line.seconds - start)


def _where(stop: Stop, number: int, route: Timeline, after: float) -> float:
    """How far along the route [m]. Of several passes, the first after the stop before."""
    along = route.values["distance"]
    if stop.km is not None:
        if stop.km * 1e3 > along[-1] + min(OFF_ROUTE, 0.01 * along[-1]):
            cause = f"stop {number}, at {stop.km:g} km, is off the route"
            raise InputError(f"{cause}, which ends at {along[-1] / 1e3:,.1f} km", "Correct its km")
        return min(stop.km * 1e3, along[-1])
    assert stop.latitude is not None and stop.longitude is not None
    points = on_earth(route.values["latitude"], route.values["longitude"])
    reached, off = passes(points, along, on_earth(stop.latitude, stop.longitude))
    if off.min() > OFF_ROUTE:
        raise InputError(
            f"stop {number} ({stop.latitude:g}, {stop.longitude:g}) is off the route, which passes "
            f"{off.min() / 1e3:,.1f} km from it at {reached[off.argmin()] / 1e3:,.1f} km",
            "Correct its latitude and longitude, or give its km",
        )
    beside = np.pad(off, 1, constant_values=np.inf)
    nearest = reached[(off <= np.minimum(beside[:-2], beside[2:])) & (off < off.min() + SAME_ROAD)]
    return float(nearest[np.argmax(nearest > after + SAME_ROAD)])


def _windows(
    hours: str | list[str] | None, start: float, zone: tzinfo
) -> Iterator[tuple[float, float]]:
    """The times in which it may drive, in Unix seconds. The first opens at the start."""
    if hours is None:
        yield start, start + MOST_DAYS * DAY
        return
    yield start, start
    days = [clock_spans(day) for day in ([hours] if isinstance(hours, str) else hours)]
    first = wall_clock(start, zone).normalize()
    for day in range(MOST_DAYS):
        for span in days[min(day, len(days) - 1)]:
            clock = first + pd.to_timedelta(np.add(span, day * DAY), unit="s")
            opens, closes = unix_seconds(clock, zone)
            yield opens, closes


def check_stretches(motion: Motion, length: float) -> None:
    """Refuse a stretch that lies beyond a track of this length [m]."""
    for number, stretch in enumerate(motion.stretches, start=1):
        if stretch.from_km * 1e3 >= length:
            raise InputError(
                f"stretch {number} begins at {stretch.from_km:g} km, but the track ends at "
                f"{length / 1e3:,.1f} km",
                "Correct its from_km",
            )


def check_arrival(line: Timeline, name: str, end: float, zone: tzinfo) -> list[Notice]:
    """A warning if the period ends before the itinerary does."""
    along = line.values["distance"]
    arrival = arrival_of(line)
    if line.daily or arrival <= end + 1.0:
        return []
    text = (
        f"The itinerary of '{name}' does not reach the end within the period: it covers "
        f"{np.interp(end, line.seconds, along) / 1e3:,.0f} of {along[-1] / 1e3:,.0f} km, and "
        f"would arrive at {wall_clock(arrival, zone):%Y-%m-%d %H:%M}."
    )
    return [Notice("itinerary-unfinished", text)]


def arrival_of(line: Timeline) -> float:
    """When it first reaches its end, in Unix seconds."""
    along = line.values["distance"]
    return float(line.seconds[np.searchsorted(along, along[-1] - 1e-3)])


def parking_schedule(places: list[Parking], north: float, zone: tzinfo) -> ParkingSchedule:
    """`north` [°] is added to the headings."""
    week = get_args(Weekday)
    changes = sorted(
        ((week.index(day) * DAY + clock_seconds(place.start)) % WEEK, index)
        for index, place in enumerate(places)
        for day in set(place.days or week)
    )
    begins, place = map(np.array, zip(*changes, strict=True))
    if (twice := np.flatnonzero(np.diff(begins) == 0.0)).size:
        cause = f"two places begin at {places[place[twice[0]]].start} on one day"
        raise InputError(cause, "Give them other times, or other days")
    poses = np.array([(*(each.position or [None] * 3), each.heading) for each in places], float)
    poses[:, 3] += north
    return ParkingSchedule(begins, place, poses, zone)
