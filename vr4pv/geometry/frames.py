"""Rigid transforms as `[..., 4, 4]` matrices, named by both frames: `world_from_boat`.

World: x east, y north, z up. An object: x right, y forward, z up. Azimuth and heading run
clockwise from north.
"""

import numpy as np
from numpy.typing import ArrayLike

from vr4pv.arrays import Array


def direction(azimuth: ArrayLike, elevation: ArrayLike) -> Array:
    """Unit vectors `[..., 3]` from azimuth and elevation [°]."""
    az, el = np.broadcast_arrays(np.radians(azimuth), np.radians(elevation))
    return np.stack([np.sin(az) * np.cos(el), np.cos(az) * np.cos(el), np.sin(el)], axis=-1)


def azimuth_elevation(vectors: Array) -> tuple[Array, Array]:
    """Azimuth in [0°, 360°) and elevation [°] of vectors `[..., 3]`."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    azimuth = np.degrees(np.arctan2(x, y))
    # North, less a rounding error, would come out as 360°.
    azimuth = np.where(np.abs(azimuth) < 1e-9, 0.0, azimuth) % 360.0
    return azimuth, np.degrees(np.arctan2(z, np.hypot(x, y)))


def unit(vectors: ArrayLike) -> Array:
    """Vectors `[..., 3]` scaled to length one; a zero vector stays zero."""
    vectors = np.asarray(vectors, dtype=float)
    length = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return vectors / np.where(length > 0.0, length, 1.0)


def dots(a: Array, b: Array) -> Array:
    """The dot products `[..., 1]` of vectors `[..., 3]`, shaped to scale other vectors."""
    return np.einsum("...k,...k->...", a, b)[..., None]


def pose(
    position: ArrayLike = (0.0, 0.0, 0.0),
    heading: ArrayLike = 0.0,
    pitch: ArrayLike = 0.0,
    roll: ArrayLike = 0.0,
) -> Array:
    """`parent_from_object`: heading, then pitch (nose up), then roll (right side down) [°]."""
    heading, pitch, roll = np.broadcast_arrays(heading, pitch, roll)
    forward = direction(heading, pitch)
    horizontal = direction(heading + 90.0, 0.0)
    bank = np.radians(roll)[..., None]
    right = np.cos(bank) * horizontal - np.sin(bank) * np.cross(horizontal, forward)
    position = np.asarray(position, dtype=float)
    matrix = np.zeros((*np.broadcast_shapes(position.shape[:-1], heading.shape), 4, 4))
    matrix[..., :3, 0] = right
    matrix[..., :3, 1] = forward
    matrix[..., :3, 2] = np.cross(right, forward)
    matrix[..., :3, 3] = position
    matrix[..., 3, 3] = 1.0
    return matrix


def attitude(parent_from_object: Array) -> tuple[Array, Array, Array]:
    """Heading, pitch and roll [°] of poses: the inverse of `pose`."""
    heading, pitch = azimuth_elevation(parent_from_object[..., :3, 1])
    horizontal = direction(heading + 90.0, 0.0)
    right, up = parent_from_object[..., :3, 0], parent_from_object[..., :3, 2]
    roll = np.arctan2(np.sum(up * horizontal, axis=-1), np.sum(right * horizontal, axis=-1))
    return heading, pitch, np.degrees(roll)


def inverse(a_from_b: Array) -> Array:
    """`b_from_a` of rigid transforms."""
    b_from_a = np.zeros_like(a_from_b)
    b_from_a[..., :3, :3] = np.swapaxes(a_from_b[..., :3, :3], -1, -2)
    b_from_a[..., :3, 3] = -turn(b_from_a, a_from_b[..., :3, 3])
    b_from_a[..., 3, 3] = 1.0
    return b_from_a


def turn(a_from_b: Array, vectors: Array) -> Array:
    """Directions `[..., 3]` of frame b in frame a; leading axes broadcast."""
    if a_from_b.ndim == 2:
        return vectors @ a_from_b[:3, :3].T
    return np.einsum("...ij,...j->...i", a_from_b[..., :3, :3], vectors)


def move(a_from_b: Array, points: Array) -> Array:
    """Points `[..., 3]` of frame b in frame a; leading axes broadcast."""
    return turn(a_from_b, points) + a_from_b[..., :3, 3]
