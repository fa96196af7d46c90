"""The part of the sky that far hills and trees leave visible."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from vr4pv.arrays import Array, Mask
from vr4pv.errors import Notice
from vr4pv.geometry.frames import direction
from vr4pv.sky.outline import Outline

PER_DEGREE = 8
BAND = 6.5
"""The top of Perez's horizon band [°]."""

_COLUMNS, _ROWS = 360 * PER_DEGREE, 90 * PER_DEGREE
_SEGMENTS_AT_ONCE = 2000
_PLANES_AT_ONCE = 8
_PATCH = 2 * PER_DEGREE


@dataclass(frozen=True, eq=False)
class HorizonMask:
    """A table of the sky, an eighth of a degree fine."""

    table: Mask
    """`[altitude, azimuth]`, from the horizontal and from north: true where the sky is seen."""
    warnings: tuple[Notice, ...] = ()

    @classmethod
    def of(cls, line: Outline, warnings: tuple[Notice, ...] = ()) -> "HorizonMask":
        """The sky above a skyline, or inside a window.

        It is filled by the nonzero winding rule, counted down from the zenith, so overhangs,
        jitter and a stretch traced twice all come out right.
        """
        x, y = line.azimuth * PER_DEGREE - 0.5, line.altitude * PER_DEGREE - 0.5
        winding = np.zeros((_ROWS + 1, _COLUMNS), np.int16)
        for start in range(0, len(x) - 1, _SEGMENTS_AT_ONCE):
            piece = slice(start, start + _SEGMENTS_AT_ONCE + 1)
            _add_crossings(winding, x[piece], y[piece])
        for row in range(_ROWS - 1, 0, -1):
            winding[row] += winding[row + 1]
        return cls(winding[1:] != 0 if line.window else winding[1:] == 0, warnings)

    def visible(self, directions: Array) -> Mask:
        """Whether there is sky along directions `[..., 3]`; there is none below the horizontal."""
        x, y, z = np.moveaxis(directions, -1, 0)
        scale = np.degrees(PER_DEGREE)
        column = (np.arctan2(x, y) * scale + _COLUMNS).astype(np.intp) % _COLUMNS
        row = (np.arctan2(z, np.sqrt(x * x + y * y)) * scale).astype(np.intp)
        return self.table[np.clip(row, 0, _ROWS - 1), column] & (z > 0.0)

    def visible_fractions(self, normals: Array) -> tuple[Array, Array]:
        """The fractions `[plane]` of the isotropic sky, and of the horizon band, that still
        reach planes with normals `[plane, 3]`. The first is eq. 24 of Ranalli (2015)."""
        directions, weights = self._patches
        sums = np.empty((len(normals), 4))
        for start in range(0, len(normals), _PLANES_AT_ONCE):
            planes = slice(start, start + _PLANES_AT_ONCE)
            sums[planes] = np.maximum(normals[planes] @ directions, 0.0) @ weights
        seen, whole = sums[:, :2], sums[:, 2:]
        isotropic, band = np.divide(seen, whole, out=np.ones_like(seen), where=whole > 0.0).T
        return isotropic, band

    def coarse(self, per_degree: int) -> Array:
        """The fraction seen of larger patches, `[altitude, azimuth]`, each one degree wide."""
        blocks = self.table.reshape(90 * per_degree, -1, 360, PER_DEGREE)
        return blocks.mean(axis=(1, 3))

    @cached_property
    def _patches(self) -> tuple[Array, Array]:
        """Directions `[3, patch]`, and solid angles `[patch, 4]`: sky and band, seen and whole."""
        top = round(BAND * PER_DEGREE)
        rows = np.append(np.arange(0, top, top // 4), np.arange(top, _ROWS, _PATCH))
        middles = (rows + np.append(rows[1:], _ROWS)) / 2.0 / PER_DEGREE
        size = np.cos(np.radians((np.arange(_ROWS) + 0.5) / PER_DEGREE))[:, None]
        visible = self.table.reshape(_ROWS, -1, _PATCH).mean(axis=2)
        seen = np.add.reduceat(size * visible, rows)
        whole = np.broadcast_to(np.add.reduceat(size, rows), seen.shape)
        band = (rows < top)[:, None]
        weights = np.stack([seen, band * seen, whole, band * whole], axis=-1).reshape(-1, 4)
        azimuths = np.arange(_PATCH / 2, _COLUMNS, _PATCH) / PER_DEGREE
        return direction(azimuths, middles[:, None]).reshape(-1, 3).T.copy(), weights


def _add_crossings(winding: np.ndarray, x: Array, y: Array) -> None:
    """Add ±1 in each column that a segment crosses, at the count of rows that lie under it."""
    columns = np.ceil(x).astype(np.intp)
    crossed = np.diff(columns)
    count = np.abs(crossed)
    segment = np.repeat(np.arange(len(count)), count)
    first = np.minimum(columns[:-1], columns[1:]) - (np.cumsum(count) - count)
    column = np.arange(len(segment)) + first[segment]
    height = y[segment] + (column - x[segment]) * np.diff(y)[segment] / np.diff(x)[segment]
    under = np.clip(np.ceil(height), 0, _ROWS).astype(np.intp)
    sign = np.sign(crossed).astype(np.int16)[segment]
    np.add.at(winding.ravel(), under * _COLUMNS + column % _COLUMNS, sign)
