"""A path along fixes: the heading follows the course, and the pitch the slope."""

from dataclasses import replace

import numpy as np

from vr4pv.arrays import Array, Mask
from vr4pv.geometry.motion.earth import coordinates, distance, east_north
from vr4pv.geometry.motion.fixes import Fixes, bandwidth, local_linear, runs
from vr4pv.geometry.motion.paths import path
from vr4pv.geometry.motion.timeline import Timeline, running_total

CORNER = 2.0
"""The time [s] before and after a corner in which the heading turns."""
HILL = 40.0
"""The least width [m] over which elevations are smoothed."""


def track_path(
    fixes: Fixes, moves: Mask, noise: float, origin: Array, place: Array, attitude: Array
) -> Timeline:
    """A path with `latitude`, `longitude` and `rise` [m], from fixes and which legs move.

    x and y are the distance and bearing from the Earth-centred `origin`, and `rise` is 0 at the
    fix nearest to it. `place` shifts it all. The pitch and roll of `attitude` are added, and its
    heading serves if nothing moves. `noise` [m] is the fixes' scatter.
    """
    start, end = fixes.points[:-1], fixes.points[1:]
    horizontal = east_north(start, end, (start + end) / 2.0) * moves[:, None]
    legs = np.linalg.norm(horizontal, axis=1)
    along = running_total(legs)
    rise = _smooth_hills(along, fixes.elevation)
    rise -= rise[_nearest(fixes, origin)]
    travel = np.column_stack([running_total(horizontal), rise])

    heading = np.full(len(legs), attitude[0])
    pitch: Array = np.zeros(len(legs))
    if moves.any():
        reach = min(fixes.cruise / 2.0, 5.0) + 3.0 * noise
        heading, pitch = _course(along, travel, moves, reach)

    corner = np.minimum(np.diff(fixes.seconds) / 2.0, CORNER) * moves
    held = np.column_stack([fixes.seconds[:-1] + corner, fixes.seconds[1:] - corner]).ravel()
    held = np.maximum.accumulate(held)
    seconds = np.union1d(fixes.seconds, held)

    def between_fixes(columns: Array) -> Array:
        return np.transpose([np.interp(seconds, fixes.seconds, column) for column in columns.T])

    heading, pitch = (np.interp(seconds, held, np.repeat(angle, 2)) for angle in (heading, pitch))
    line = path(
        seconds,
        between_fixes(np.column_stack([east_north(origin, fixes.points, origin), rise])) + place,
        np.column_stack([heading, pitch + attitude[1], np.full(len(seconds), attitude[2])]),
        between_fixes(travel),
    )
    latitude, longitude = coordinates(fixes.points)
    more = between_fixes(np.column_stack([latitude, np.unwrap(longitude, period=360.0), rise]))
    named = dict(zip(("latitude", "longitude", "rise"), more.T.copy(), strict=True))
    return replace(line, values=line.values | named)


def _nearest(fixes: Fixes, origin: Array) -> int:
    return int(np.argmin(distance(origin, fixes.points)))


def _course(along: Array, travel: Array, moves: Mask, reach: float) -> tuple[Array, Array]:
    """Each leg's heading and pitch [°], from a chord that reaches this far [m] to either side.

    A chord ends at a stop, and a stop keeps the attitude of the arrival.
    """
    first, past = runs(moves)
    middle = (along[:-1] + along[1:]) / 2.0
    behind = np.clip(middle - reach, along[first], along[:-1])
    ahead = np.clip(middle + reach, along[1:], along[past])
    east, north, up = (np.interp(ahead, along, a) - np.interp(behind, along, a) for a in travel.T)
    arrival = np.maximum.accumulate(np.where(moves, np.arange(len(moves)), np.argmax(moves)))
    heading = np.unwrap(np.arctan2(east, north)[arrival])
    return np.degrees(heading), np.degrees(np.arctan2(up, ahead - behind)[arrival])


def _smooth_hills(along: Array, elevation: Array) -> Array:
    """Elevations smoothed over the distance [m], so that they hold still at a stop."""
    if along[-1] == 0.0 or np.ptp(elevation) == 0.0:
        return np.zeros_like(along)
    edges = np.linspace(0.0, along[-1], int(np.clip(along[-1] / (HILL / 2.0), 2, 2e5)) + 1)
    both = np.union1d(along, edges)
    heights = np.interp(both, along, elevation)
    area = running_total(np.diff(both) * (heights[:-1] + heights[1:]) / 2.0)
    means = np.diff(np.interp(edges, both, area)) / edges[1]
    middles = edges[1:] - edges[1] / 2.0
    noise = float(np.std(np.diff(means, 2)) / np.sqrt(6.0)) if len(means) > 3 else 0.0
    width = bandwidth(np.full(len(means), np.radians(0.2)), noise, edges[1])
    smooth = local_linear(middles, means[:, None], np.clip(width, HILL, 3.0 * HILL))[:, 0]
    smooth = np.pad(smooth, 1, mode="reflect", reflect_type="odd")
    return np.interp(along, np.pad(middles, 1, mode="reflect", reflect_type="odd"), smooth)
