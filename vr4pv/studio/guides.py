"""Lines in the scene: the compass ring, the sun's path, the skyline, frames and the wiring."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache

import numpy as np

from vr4pv.arrays import Array, Indices
from vr4pv.geometry.frames import direction, move
from vr4pv.sky.horizon import PER_DEGREE, HorizonMask
from vr4pv.sky.sun import Observer
from vr4pv.studio.framing import Subject
from vr4pv.studio.scenery import Moment, Scenery

Color = tuple[int, int, int, int]

STRING_COLORS: tuple[Color, ...] = (
    (226, 74, 59, 255),
    (32, 178, 120, 255),
    (40, 170, 235, 255),
    (240, 110, 180, 255),
    (150, 190, 40, 255),
    (250, 130, 40, 255),
)
_SEGMENT = np.dtype([("start", "f4", 3), ("end", "f4", 3), ("color", "u1", 4), ("width", "f4")])
_RING = direction(np.arange(0.0, 361.0, 3.0), 0.0)
_TICKS = direction(np.arange(0.0, 360.0, 10.0), 0.0)
_TICK_ENDS = np.where(np.arange(36) % 9, 0.975, 0.92)[:, None]
_SUN, _WHITE = (255, 184, 48), (255, 255, 255)
_FRAME = (30, 42, 58, 170)
_LEAST_FRAMED = 5.0
"""[px] Across a module."""


@dataclass(frozen=True, eq=False)
class Line:
    points: Array
    """`[..., point, 3]` in the world: one line or several. NaN breaks a line."""
    color: Color
    width: float
    """In pixels."""


def segments(lines: Sequence[Line], origin: Array) -> np.ndarray:
    """For the line shader, counted from `origin`."""
    pieces = [np.zeros(0, _SEGMENT)]
    for line in lines:
        start, end = (line.points[..., rows, :].reshape(-1, 3) for rows in (np.s_[:-1], np.s_[1:]))
        whole = np.isfinite(start[:, 0] + end[:, 0])
        piece = np.empty(np.count_nonzero(whole), _SEGMENT)
        piece["start"], piece["end"] = start[whole] - origin, end[whole] - origin
        piece["color"], piece["width"] = line.color, line.width
        pieces.append(piece)
    return np.concatenate(pieces)


class Dome:
    """A half sphere over the subject, on which the sky's directions are drawn."""

    def __init__(self, scenery: Scenery, moment: Moment, subject: Subject) -> None:
        self.foot, self.radius = subject.foot(moment), 1.08 * subject.radius
        self.foot[2] += 0.002 * self.radius
        self._scenery, self._day = scenery, scenery.almanac.clock(moment.seconds).date()
        self.seconds, self.path = self._sun_path(self._day)
        """Every five minutes of the day, from midnight; NaN while the sun is down."""

    def at(self, directions: Array) -> Array:
        return self.foot + self.radius * directions

    def lines(self) -> list[Line]:
        solstices = [self._sun_path(date(self._day.year, month, 21))[1] for month in (6, 12)]
        lines = [
            Line(self.at(_RING), (*_WHITE, 150), 1.2),
            Line(self.at(np.stack([_TICKS, _TICKS * _TICK_ENDS], axis=1)), (*_WHITE, 150), 1.2),
            *(Line(self.at(path), (*_SUN, 110), 1.0) for path in solstices),
            Line(self.at(self.path), (*_SUN, 255), 2.0),
        ]
        if self._scenery.horizon is not None:
            lines.append(Line(self.at(_skyline(self._scenery.horizon)), (52, 84, 70, 220), 1.6))
        return lines

    def _sun_path(self, day: date) -> tuple[Array, Array]:
        return _sun_path(self._scenery.observer, self._scenery.almanac.midnights(day))


@lru_cache(maxsize=8)
def _sun_path(observer: Observer, midnights: tuple[float, float]) -> tuple[Array, Array]:
    seconds = np.arange(midnights[0], midnights[1] + 1.0, 300.0)
    azimuth, elevation = observer.sun(seconds)
    return seconds, direction(azimuth, np.where(elevation > -0.6, elevation, np.nan))


@lru_cache(maxsize=1)
def _skyline(horizon: HorizonMask) -> Array:
    """The lowest sky at each degree of azimuth, `[361, 3]`."""
    columns = horizon.table[:, np.arange(361) % 360 * PER_DEGREE]
    altitude = np.where(columns.any(axis=0), columns.argmax(axis=0) / PER_DEGREE, np.nan)
    return direction(np.arange(361.0), altitude)


def string_color(index: int) -> Color:
    return STRING_COLORS[index % len(STRING_COLORS)]


def over_cells(scenery: Scenery, moment: Moment, cells: Indices) -> Array:
    """`[cell, 3]` in the world, just clear of the middle of each."""
    offset = 0.06 * np.sqrt(scenery.cells.area[cells, None])
    points = scenery.cells.center[cells] + offset * scenery.cells.normal[cells]
    return move(moment.world_from_object[scenery.carrier[cells]], points)


def wires(scenery: Scenery, moment: Moment, chosen: int | None) -> list[Line]:
    """Each string, from its first cell over the middle of each cell or module to its last."""
    lines = []
    for index, string in enumerate(scenery.wiring):
        points = over_cells(scenery, moment, string.cells)
        if scenery.in_module[string.cells].any():
            starts = np.flatnonzero(np.diff(scenery.piece_of[string.cells], prepend=-1))
            middles = np.add.reduceat(points, starts) / np.diff(starts, append=len(points))[:, None]
            points = np.concatenate([points[:1], middles, points[-1:]])
        lines.append(Line(points, string_color(index), 2.4 if index == chosen else 1.5))
    return lines


def frames(scenery: Scenery, moment: Moment, metres_per_pixel: float) -> list[Line]:
    """Around each module that is large enough to see. From afar, its cells run together."""
    assembly, lines = scenery.assembly, []
    for kind, group, carrier in zip(
        assembly.kinds, assembly.groups, assembly.carriers, strict=True
    ):
        side = np.ptp(kind.outline, axis=0).min()
        if len(kind.offsets) > 1 and side > _LEAST_FRAMED * metres_per_pixel:
            corners = group.pieces.corners() + 0.01 * side * group.pieces.normal[:, None]
            around = np.concatenate([corners, corners[:, :1]], axis=1)
            lines.append(Line(move(moment.world_from_object[carrier], around), _FRAME, 1.0))
    return lines
