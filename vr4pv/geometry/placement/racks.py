"""Tilted rows on a flat roof or a wall. What is seated is the strip that each module covers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vr4pv.arrays import Array
from vr4pv.geometry.cells import Cells, horizontal_edge, rectangle, spun
from vr4pv.geometry.frames import direction, unit
from vr4pv.geometry.placement.patches import SmoothPatch

_UP = np.array([0.0, 0.0, 1.0])
_THINNEST = 0.03  # [m] What a horizontal louvre takes of its wall.
_LOW_SUN, _HIGH_SUN = 20.0, 60.0  # [°] By default, rows and louvres do not shade each other here.
_AISLE = 0.4  # [m] Between east–west pairs, by default.


@dataclass(frozen=True, eq=False)
class TiltedRows:
    """Angles are in degrees and lengths in metres, in the frame of the object."""

    outline: Array
    spin: float
    tilt: float
    clearance: float
    gap: float
    azimuth: float | None = None
    """Where racks face; None for louvres, which face as their wall does."""
    paired: bool = False
    """Whether each has a second module behind it, which faces the other way."""
    along_edges: bool = False

    @cached_property
    def _bounds(self) -> Array:
        """`[2, 2]`: of the outline as it is spun."""
        angle = np.radians(self.spin)
        turned = self.outline @ [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]
        return np.array([turned.min(axis=0), turned.max(axis=0)])

    @cached_property
    def _run_and_rise(self) -> tuple[float, float]:
        slope, tilt = float(np.ptp(self._bounds[:, 1])), np.radians(self.tilt)
        return slope * np.cos(tilt), slope * np.sin(tilt)

    @property
    def depth(self) -> float:
        """What a row takes of the surface, across it."""
        run, rise = self._run_and_rise
        if self.azimuth is None:
            return max(rise, _THINNEST)
        return max(2 * run + self.gap if self.paired else run, _THINNEST)

    @property
    def usual_pitch(self) -> float:
        run, rise = self._run_and_rise
        if self.azimuth is None:
            aisle = run * np.tan(np.radians(_HIGH_SUN))
        else:
            aisle = _AISLE if self.paired else rise / np.tan(np.radians(_LOW_SUN))
        return float(self.depth + max(aisle, self.gap))

    @property
    def strip(self) -> Array:
        """The outline that is seated."""
        return rectangle(float(np.ptp(self._bounds[:, 0])), self.depth)

    def along(self, patch: SmoothPatch) -> Array:
        """The direction of the rows on a patch."""
        if self.azimuth is None:
            return horizontal_edge(patch.normal)
        wanted = direction(self.azimuth - 90.0, 0.0)
        if self.along_edges:
            edges = spun(patch.normal, patch.right, np.arange(4) * 90.0)
            return edges[np.argmax(edges @ wanted)]
        return unit(wanted - _UP * (wanted @ patch.normal) / patch.normal[2])

    def mounted(self, strips: Cells) -> Cells:
        """The modules over seated strips. Of pairs, all that face one way come first."""
        run, rise = self._run_and_rise
        if self.azimuth is None:
            front = unit(strips.normal * [1.0, 1.0, 0.0])
            lean = np.abs(strips.normal[:, 2:]) * self.depth / 2
            return self._tilted(strips.center + (self.clearance + lean + run / 2) * front, front)
        front = np.cross(unit(strips.right * [1.0, 1.0, 0.0]), _UP)
        low_edge = strips.corners()[..., 2].max(axis=1) + self.clearance
        middle = np.column_stack([strips.center[:, :2], low_edge + rise / 2])
        if not self.paired:
            return self._tilted(middle, front)
        aside = (run + self.gap) / 2 * front
        return self._tilted(np.vstack([middle + aside, middle - aside]), np.vstack([front, -front]))

    def _tilted(self, middle: Array, front: Array) -> Cells:
        tilt, right = np.radians(self.tilt), np.cross(_UP, front)
        normal = np.sin(tilt) * front + np.cos(tilt) * _UP
        across, up = self._bounds.mean(axis=0)
        center = middle - across * right - up * np.cross(normal, right)
        return Cells.alike(center, normal, spun(normal, right, self.spin), self.outline)
