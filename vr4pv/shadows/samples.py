"""The points at which a cell is tested for shade."""

import numpy as np

from vr4pv.arrays import Array, Mask

_GOLDEN = (5**0.5 - 1) / 2


def sample_points(outline: Array, count: int) -> Array:
    """Points `[count, 2]` that each stand for an equal share of an outline; one is its centre."""
    if count == 1:
        return _centroid(outline)[None]
    low, size = outline.min(axis=0), np.ptp(outline, axis=0)
    drawn = count
    while True:
        points = low + size * _unit_square(drawn)
        points = points[_inside(points, outline)]
        if len(points) >= count:
            return points[np.linspace(0, len(points) - 1, count).round().astype(int)]
        drawn += max(1, (count - len(points)) * drawn // (2 * count))


def _unit_square(count: int) -> Array:
    """No two points share a row or a column, so straight edges cross them one by one."""
    column = np.arange(count)
    row = np.argsort(np.argsort((column * _GOLDEN + 0.5) % 1.0))
    return (np.stack([column, row], axis=1) + 0.5) / count


def _centroid(outline: Array) -> Array:
    following = np.roll(outline, -1, axis=0)
    cross = outline[:, 0] * following[:, 1] - outline[:, 1] * following[:, 0]
    return cross @ (outline + following) / (3.0 * cross.sum())


def _inside(points: Array, outline: Array) -> Mask:
    a = outline - points[:, None]
    b = np.roll(a, -1, axis=1)
    straddles = (a[..., 1] > 0) != (b[..., 1] > 0)
    on_right = (a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0] > 0) == (b[..., 1] > 0)
    return np.sum(straddles & on_right, axis=1) % 2 == 1
