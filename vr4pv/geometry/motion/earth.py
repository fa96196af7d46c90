"""Points on the WGS 84 ellipsoid, as Earth-centred vectors `[..., 3]` in metres."""

import numpy as np
from numpy.typing import ArrayLike

from vr4pv.arrays import Array
from vr4pv.geometry.frames import unit

_EQUATOR = 6378137.0
_AXIS_RATIO_SQUARED = (1.0 - 1.0 / 298.257223563) ** 2
"""The square of the polar radius over the equatorial one."""
_MEAN_RADIUS = 6371008.8


def on_earth(latitude: ArrayLike, longitude: ArrayLike) -> Array:
    """The points at these coordinates [°]."""
    lat, lon = np.radians(latitude), np.radians(longitude)
    up = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)
    curvature = _EQUATOR / np.sqrt(1.0 - (1.0 - _AXIS_RATIO_SQUARED) * up[..., 2:] ** 2)
    return curvature * up * [1.0, 1.0, _AXIS_RATIO_SQUARED]


def coordinates(points: Array) -> tuple[Array, Array]:
    """Latitude and longitude [°] where the rays from the centre through points meet the surface."""
    x, y, z = np.moveaxis(points, -1, 0)
    return np.degrees(np.arctan2(z, _AXIS_RATIO_SQUARED * np.hypot(x, y))), np.degrees(
        np.arctan2(y, x)
    )


def distance(start: Array, end: Array) -> Array:
    """The great-circle distance [m]: exact when short, and within 0.5% across the globe."""
    chord = np.linalg.norm(end - start, axis=-1)
    return 2.0 * _MEAN_RADIUS * np.arcsin(np.minimum(chord / (2.0 * _MEAN_RADIUS), 1.0))


def east_north(start: Array, end: Array, seen_from: Array) -> Array:
    """The way from start to end `[..., 2]` [m], by the compass at `seen_from`."""
    lat, lon = np.radians(coordinates(seen_from))
    x, y, z = np.moveaxis(end - start, -1, 0)
    east = y * np.cos(lon) - x * np.sin(lon)
    north = z * np.cos(lat) - (x * np.cos(lon) + y * np.sin(lon)) * np.sin(lat)
    return unit(np.stack([east, north], axis=-1)) * distance(start, end)[..., None]
