"""What a traced line means: all round the observer, part of the way, or a window."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from vr4pv.arrays import Array
from vr4pv.sky.sun import half_turn

Kind = Literal["skyline", "window"]

_GROUND = 1.0
"""A trace that ends below this altitude [°] stands on the ground."""


@dataclass(frozen=True, eq=False)
class Outline:
    """A line of straight pieces in azimuth and altitude [°]. Azimuth runs on past north."""

    azimuth: Array
    altitude: Array
    window: bool
    """Whether the sky is inside the line, and not above it."""
    untraced: tuple[float, float] | None = None
    """The azimuths, clockwise from and to, that a skyline leaves open."""


def outline(azimuth: Array, altitude: Array, kind: Kind | None = None) -> Outline:
    """The line of a trace, closed where it is meant to be. With no `kind` its shape decides."""
    azimuth = _unwrapped(azimuth)
    sweep, extent = azimuth[-1] - azimuth[0], np.ptp(azimuth)
    closed_altitude = np.append(altitude, altitude[0])

    usual_gap = 60.0 if kind == "window" else np.clip(np.abs(np.diff(azimuth)).max(), 5.0, 90.0)
    if 360.0 - abs(sweep) <= usual_gap + 1e-6:
        turns = np.sign(sweep) * max(round(abs(sweep) / 360.0), 1)
        return Outline(np.append(azimuth, azimuth[0] + 360.0 * turns), closed_altitude, False)

    # A tree is traced from the ground to the ground, and its trunk may be thin.
    stands = max(altitude[0], altitude[-1]) <= _GROUND and abs(sweep) > 0.2
    comes_back = abs(sweep) < 0.25 * extent and not stands
    if comes_back or kind == "window":
        return Outline(np.append(azimuth, azimuth[0]), closed_altitude, kind != "skyline")
    untraced = (azimuth.max() % 360.0, azimuth.min() % 360.0) if extent < 360.0 else None
    return Outline(azimuth, altitude, False, untraced)


def _unwrapped(azimuth: Array) -> Array:
    """Azimuths with each step the short way round, unless the list is plainly a sparse table."""
    written = np.diff(azimuth)
    long = np.abs(written) > 180.0
    short = np.where(long, half_turn(written), written)
    span = abs(azimuth[-1] - azimuth[0])
    one_way = (written >= 0.0).all() or (written <= 0.0).all()
    sorted_table = one_way and (span >= 359.0 or short[~long].any())
    ends_on_the_turn = span == 360.0 and abs(short.sum()) < 1.0 and np.abs(written).max() < 300.0
    if sorted_table or ends_on_the_turn:
        return azimuth
    return azimuth + 360.0 * np.append(0.0, np.cumsum(np.round((short - written) / 360.0)))
