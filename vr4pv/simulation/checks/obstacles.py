"""An object as light meets it, for the checks to cast rays at."""

from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from vr4pv.arrays import Array, Indices, Mask
from vr4pv.geometry.frames import direction
from vr4pv.geometry.index import MeshIndex
from vr4pv.geometry.surfaces import Surfaces

COINCIDENT = 1e-4
"""Parallel faces that are closer than this are one to a ray in float32 [m]."""

_OPTICS_STEP = 0.05
"""Fractions of light that round to the same multiple of this count as alike."""


class Obstacle:
    """An object's faces, in layers of like optics, so that faces in one place stay apart."""

    def __init__(self, surfaces: Surfaces) -> None:
        self.triangles = surfaces.triangles
        columns = (surfaces.reflectance, surfaces.transmittance)
        steps = [np.rint(column / _OPTICS_STEP).astype(int) for column in columns]
        self._kind = steps[0] * 100 + steps[1]
        self.kinds: Indices = np.flatnonzero(np.bincount(self._kind))
        """`[layer]`: a number that is the same for like optics, in any object."""
        first = [np.argmax(self._kind == kind) for kind in self.kinds]
        self.reflectance, self.transmittance = (column[first] for column in columns)

    @cached_property
    def _layers(self) -> list[MeshIndex]:
        return [MeshIndex(self.triangles[self._kind == kind]) for kind in self.kinds]

    @cached_property
    def bounds(self) -> Array:
        """`[2, 3]`: the lowest and the highest coordinates."""
        return np.array([(x.min(), x.max()) for x in self.triangles.reshape(-1, 3).T]).T

    def hits(self, origins: Array, rays: Array, far: float = np.inf) -> tuple[Array, Array]:
        """For rays `[ray, 3]`: the distance `[layer, ray]`, and the normal by the winding there."""
        found = [layer.first_hit(origins, rays, far=far) for layer in self._layers]
        normals = [layer.normal[face] for layer, (_, face) in zip(self._layers, found, strict=True)]
        return np.array([distance for distance, _ in found]), np.array(normals)

    def first_hit(self, origins: Array, rays: Array, far: float = np.inf) -> tuple[Array, ...]:
        """The distance, the normal and the transmittance of the nearest of `hits`."""
        distance, normal = self.hits(origins, rays, far)
        layer, ray = distance.argmin(axis=0), np.arange(distance.shape[1])
        return distance[layer, ray], normal[layer, ray], self.transmittance[layer]

    def reaches(self, low: Array, high: Array) -> Mask:
        """Which boxes, by their corners `[box, 3]`, meet the box around it."""
        return ((low <= self.bounds[1]) & (high >= self.bounds[0])).all(axis=-1)


_OBSTACLES: WeakKeyDictionary[Surfaces, Obstacle] = WeakKeyDictionary()


def obstacle_of(surfaces: Surfaces) -> Obstacle:
    """Kept for as long as the surfaces are, so that moving an object or a cell builds no BVH."""
    if surfaces not in _OBSTACLES:
        _OBSTACLES[surfaces] = Obstacle(surfaces)
    return _OBSTACLES[surfaces]


def fibonacci_sphere(count: int) -> Array:
    """Directions `[count, 3]` on a golden spiral, even over the sphere and along no axis."""
    index = np.arange(count) + 0.5
    return direction(137.508 * index, np.degrees(np.arcsin(1 - 2 * index / count)))
