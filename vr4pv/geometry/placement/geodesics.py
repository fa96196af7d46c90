"""Straight lines along a mesh, which a sheet follows when it is laid on it without stretching.

A frame `[..., 3, 3]` holds a point of the surface, its normal, and the sheet's right.
"""

import math

import numpy as np

from vr4pv.arrays import Array
from vr4pv.geometry.frames import dots, unit
from vr4pv.geometry.index import MeshIndex
from vr4pv.geometry.placement.footprint import LIFT

_BEND = math.cos(math.radians(50.0))  # A line follows no sharper crease.
_DROP_BY_TURN = 5e-5  # [m·rad] A step that keeps below this is right to a sixth of it.
_SHORTEST = 5e-4  # [m] No step is cut shorter.


def footing(index: MeshIndex, point: Array, normal: Array, right: Array) -> Array:
    """The frames `[cell, 3, 3]` on the surface nearest to cells, on the side that they face."""
    nearest, face = index.nearest(point)
    front = index.normal[face] * np.where(dots(index.normal[face], normal) < 0.0, -1.0, 1.0)
    return np.stack([nearest, front, unit(right - dots(right, front) * front)], axis=1)


def laid_out(index: MeshIndex, frames: Array, xs: Array, ys: Array) -> Array:
    """The frames `[sheet, y, x, 3, 3]` at which the points of flat sheets come to lie.

    These are Fermi coordinates: a geodesic runs along the longer side, and others leave it at
    right angles. That is exact on a developable surface. Over a hole or past an edge a line goes
    straight on, and takes up the surface where it returns.
    """
    tall = bool(np.ptp(ys) > np.ptp(xs))
    first, second = (ys, xs) if tall else (xs, ys)
    spine = _spread(index, frames, first, tall).reshape(-1, 3, 3)
    ribs = _spread(index, spine, second, not tall)
    ribs = ribs.reshape(len(frames), len(first), len(second), 3, 3)
    return ribs if tall else ribs.swapaxes(1, 2)


def _spread(index: MeshIndex, frames: Array, marks: Array, upwards: bool) -> Array:
    """`[line, mark, 3, 3]`: the frames at rising distances [m] along the right, or upwards."""
    found = np.empty((len(frames), len(marks), 3, 3))
    home = int(np.searchsorted(marks, 0.0))
    # Both ways at once, since the time goes by the steps and hardly by the lines.
    here, last = np.stack([frames, frames]), np.zeros(2)
    for step in range(max(home, len(marks) - home)):
        mark = np.array([home + step, home - 1 - step])
        way = np.flatnonzero((mark >= 0) & (mark < len(marks)))
        distance = np.repeat(marks[mark[way]] - last[way], len(frames))
        reached = _march(index, here[way].reshape(-1, 3, 3), distance[:, None], upwards)
        here[way], last[way] = reached.reshape(len(way), *frames.shape), marks[mark[way]]
        found[:, mark[way]] = here[way].swapaxes(0, 1)
    return found


def _march(index: MeshIndex, frames: Array, distance: Array, upwards: bool) -> Array:
    """Step along the tangent and fold the step down onto the surface; shorter where it curves."""
    frames, way, left = frames.copy(), np.sign(distance), np.abs(distance)
    stride = left.copy()
    aloft = np.zeros((len(frames), 1), bool)
    while len(rows := np.flatnonzero(left > 1e-9)):
        point, normal, right = frames[rows].swapaxes(0, 1)
        ahead = way[rows] * (np.cross(normal, right) if upwards else right)
        step = np.minimum(stride[rows], left[rows])
        drop, front = _surface_ahead(index, point, normal, ahead, step)
        cosine = dots(normal, front)
        found = (np.abs(drop) <= step + LIFT) & (cosine > _BEND)
        drop, front = np.where(found, drop, 0.0), np.where(found, front, normal)
        cosine = np.where(found, cosine, 1.0)
        turn = np.maximum(np.arccos(np.minimum(cosine, 1.0)), np.abs(drop) / step)
        rough = np.where(found, np.abs(drop) * turn / _DROP_BY_TURN, 64.0)
        again = (rough > 1.0) & (step > _SHORTEST) & ~aloft[rows]
        # The error grows as the cube of the step.
        scaled = step * np.clip(0.9 / np.cbrt(np.maximum(rough, 1e-3)), 0.25, 4.0)
        stride[rows] = np.where(found | again, np.maximum(scaled, _SHORTEST), left[rows])
        # Dropping it would lengthen the part beyond a crease; turning it about the crease does not.
        point = point + step * ahead - drop * (normal + (cosine * front - normal) / (1.0 + cosine))
        right = unit(right - dots(right, front) / (1.0 + cosine) * (normal + front))
        done = ~again[:, 0]
        frames[rows[done]] = np.stack([point, front, right], axis=1)[done]
        left[rows[done]] -= step[done]
        aloft[rows[done]] = ~found[done]
    return frames


def _surface_ahead(
    index: MeshIndex, point: Array, normal: Array, ahead: Array, step: Array
) -> tuple[Array, Array]:
    """How far the surface lies below a step's end [m], and its normal there."""
    far = float(step.max())
    # With nothing in the way the surface lies below, and whatever hangs over it is ignored.
    blocked = index.first_hit(point + LIFT * normal, ahead, far=far)[0][:, None] < step
    above = LIFT + blocked * step
    depth, face = index.first_hit(
        point + step * ahead + above * normal, -normal, far=2 * far + 1e-3
    )
    front = index.normal[face]
    return depth[:, None] - above, front * np.where(dots(front, normal) < 0.0, -1.0, 1.0)
