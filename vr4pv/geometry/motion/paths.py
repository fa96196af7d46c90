"""Timelines from keyframes and from a hinge's schedule."""

import numpy as np

from vr4pv.arrays import Array
from vr4pv.geometry.motion.timeline import Timeline, running_total

PLACE = ("x", "y", "z")
ATTITUDE = ("heading", "pitch", "roll")
TRAVEL = ("east", "north", "up")
"""The way made good [m], whose rate is the velocity. Along a track, north is the local one."""


def path(seconds: Array, place: Array, attitude: Array, travel: Array) -> Timeline:
    """A timeline of poses, from `[moment, 3]` each. It turns the short way round."""
    attitude = np.unwrap(attitude, period=360.0, axis=0)
    columns = np.hstack([place, attitude, travel]).T.copy()
    values = dict(zip(PLACE + ATTITUDE + TRAVEL, columns, strict=True))
    for name, rows in (("distance", travel), ("turned", attitude)):
        values[name] = running_total(np.linalg.norm(np.diff(rows, axis=0), axis=1))
    return Timeline(seconds, values)


def keyframe_path(seconds: Array, columns: dict[str, Array]) -> Timeline:
    """A path through keyframes. A column is interpolated across its NaN."""
    filled = []
    for name in PLACE + ATTITUDE:
        given = np.isfinite(columns[name])
        values = columns[name][given]
        if name in ATTITUDE:
            values = np.unwrap(values, period=360.0)
        filled.append(np.interp(seconds, seconds[given], values))
    place, attitude = np.transpose(filled[:3]), np.transpose(filled[3:])
    return path(seconds, place, attitude, place)


def angle_schedule(seconds: Array, angle: Array) -> Timeline:
    """A hinge's `angle` [°], taken as written: from 0 to 270 it passes 135."""
    turned = running_total(np.abs(np.diff(angle)))
    return Timeline(seconds, {"angle": angle, "turned": turned, "distance": np.zeros_like(angle)})
