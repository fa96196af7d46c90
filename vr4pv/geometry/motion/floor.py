"""The lowest that moving things get."""

from collections.abc import Sequence

import numpy as np

from vr4pv.arrays import Array
from vr4pv.geometry.frames import direction
from vr4pv.geometry.motion.link import Link

_TRIALS = 360
_EXTREMES = (np.argmin, np.argmax)


def trial_steps(links: Sequence[Link]) -> tuple[Array, Array]:
    """Times and suns `[step, 3]` that take these links through their range of poses."""
    if not any(link.moves for link in links):
        return np.zeros(1), np.array([[0.0, 0.0, 1.0]])
    fraction = np.arange(_TRIALS) / _TRIALS
    times: list[Array] = [fraction]
    for link in links:
        times += [fraction * cycle.period for cycle in link.cycles]
        for timeline in link.timelines:
            turned, seconds = timeline.values["turned"], timeline.seconds
            times.append(np.interp(fraction * turned[-1], turned, seconds))
            times.append(seconds[[f(v) for v in timeline.values.values() for f in _EXTREMES]])
            times.append(seconds[:: len(seconds) // _TRIALS + 1])
    seconds = np.concatenate(times)
    trial = np.arange(len(seconds))
    return seconds, direction(trial * 15.0, trial // 24 % 15 * 6.0)


def lowest(vertices: Array, world_from_object: Array) -> float:
    """The least height [m] of any vertex in any of the poses `[pose, 4, 4]`."""
    rows = np.unique(world_from_object[:, 2], axis=0)
    # Rows are sorted, so the first of each attitude is its lowest.
    rows = rows[np.unique(rows[:, :3], axis=0, return_index=True)[1]]
    if len(rows) * len(vertices) > 2e7 and len(rows) > 20:
        from scipy.spatial import ConvexHull

        centred = vertices - vertices.mean(axis=0)
        vertices = vertices[ConvexHull(centred, qhull_options="QJ").vertices]
    return min(float((vertices @ row[:3]).min() + row[3]) for row in rows)
