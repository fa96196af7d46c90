"""Rays against one body, by Embree."""

from functools import cached_property
from typing import Any

import numpy as np
from embreex.mesh_construction import TriangleMesh
from embreex.rtcore_scene import EmbreeScene

from vr4pv.arrays import Array, Indices, Mask
from vr4pv.geometry.surfaces import Surfaces
from vr4pv.raytrace.caster import CLEARANCE
from vr4pv.threads import in_parallel

_LEAST_RAYS = 2048  # Fewer are not worth a thread.
_DARK = 1e-3  # A ray with less of its light left is followed no further.


class EmbreeCaster:
    """A `RayCaster` whose rays are spread over the cores."""

    def __init__(self, surfaces: Surfaces) -> None:
        self._origin = surfaces.bvh.origin
        self._surfaces = surfaces
        self._clear = surfaces.transmittance > 0.0
        self._passes = surfaces.transmittance[self._clear].astype(np.float32)
        self._opaque = self._scene(~self._clear)
        self._translucent = self._scene(self._clear)

    @cached_property
    def _all(self) -> Any:
        if self._translucent is None:
            return self._opaque
        return self._scene(np.ones_like(self._clear))

    def _scene(self, faces: Mask) -> Any:
        if not faces.any():
            return None
        scene = EmbreeScene(robust=True)
        TriangleMesh(scene, self._local(self._surfaces.triangles[faces]))
        # The first ray builds the BVH, which threads must not race to do.
        scene.run(np.zeros((1, 3), np.float32), np.ones((1, 3), np.float32))
        return scene

    def _local(self, points: Array) -> Array:
        local = np.empty(points.shape, np.float32)
        for axis, origin in enumerate(self._origin):  # NumPy is slow along an axis of three.
            np.subtract(points[..., axis], origin, out=local[..., axis])
        return local

    def first_hit(self, origins: Array, directions: Array) -> tuple[Indices, Array]:
        face = np.full(len(origins), -1, np.int32)
        distance = np.full(len(origins), np.inf, np.float32)
        scene = self._all

        def cast(rows: slice) -> None:
            hit = scene.run(self._local(origins[rows]), _as_float32(directions[rows]), output=1)
            face[rows] = hit["primID"]
            distance[rows] = np.where(hit["primID"] >= 0, hit["tfar"], np.inf)

        if scene is not None and len(origins):
            in_parallel(cast, len(origins), _LEAST_RAYS)
        return face, distance

    def transmission(self, origins: Array, directions: Array) -> Array:
        def cast(rows: slice) -> Array:
            return self.local_transmission(
                self._local(origins[rows]), _as_float32(directions[rows])
            )

        return np.concatenate(in_parallel(cast, len(origins), _LEAST_RAYS))

    def local_transmission(self, origins: Array, directions: Array) -> Array:
        """`transmission` on this thread, of float32 rays that count from the BVH's origin."""
        if self._opaque is None or not len(origins):
            passed = np.ones(len(origins), np.float32)
        else:
            passed = (self._opaque.run(origins, directions, query="OCCLUDED") < 0).astype(
                np.float32
            )
        if self._translucent is None:
            return passed
        live = np.flatnonzero(passed)
        origins, directions = origins[live], directions[live]
        while len(live):
            hit = self._translucent.run(origins, directions, output=1)
            met = np.flatnonzero(hit["primID"] >= 0)
            passed[live[met]] *= self._passes[hit["primID"][met]]
            passed[live[met][passed[live[met]] < _DARK]] = 0.0
            met = met[passed[live[met]] > 0.0]
            live, directions, facing = live[met], directions[met], hit["Ng"][met]
            origins = origins[met] + hit["tfar"][met, None] * directions
            # Step off along the normal, past rounding and past any face that doubles this one.
            step = CLEARANCE + 1e-6 * (np.abs(origins).max(axis=1) + hit["tfar"][met])
            step /= np.maximum(np.linalg.norm(facing, axis=1), 1e-30)
            origins += np.copysign(step, np.sum(facing * directions, axis=1))[:, None] * facing
        return passed


def _as_float32(vectors: Array) -> Array:
    return np.ascontiguousarray(vectors, dtype=np.float32)
