"""Normals for smooth shading."""

import math

import numpy as np

from vr4pv.arrays import Array, Indices
from vr4pv.geometry.cleaning import point_keys
from vr4pv.geometry.frames import unit
from vr4pv.geometry.index import CREASE
from vr4pv.geometry.mesh import Mesh
from vr4pv.kernels import kernel

_MOST_SMOOTHED = 1_500_000
_MOST_AROUND = 96
"""Faces at one point; the hub of a larger fan is drawn flat."""


def corner_normals(mesh: Mesh, triangles: Array) -> np.ndarray:
    """`[face, corner, 3]`, 127 long, on the side of each face's winding: smooth but at creases."""
    twice = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    flat = unit(twice)
    normals = np.repeat(np.rint(127.0 * flat).astype(np.int8)[:, None], 3, axis=1)
    if len(flat) <= _MOST_SMOOTHED:
        keys = point_keys(mesh.vertices)[mesh.faces].ravel()
        order = np.argsort(keys)
        starts = np.flatnonzero(np.r_[True, keys[order[1:]] != keys[order[:-1]], True])
        _smooth(flat, np.linalg.norm(twice, axis=1), order, starts, normals.reshape(-1, 3))
    return normals


@kernel
def _smooth(flat: Array, area: Array, order: Indices, starts: Indices, normals: np.ndarray) -> None:
    for point in range(len(starts) - 1):
        corners = order[starts[point] : starts[point + 1]]
        if len(corners) > _MOST_AROUND:
            continue
        for corner in corners:
            own = flat[corner // 3]
            x = y = z = 0.0
            for other in corners:
                near = flat[other // 3]
                cosine = own[0] * near[0] + own[1] * near[1] + own[2] * near[2]
                if abs(cosine) > math.cos(CREASE):
                    weight = math.copysign(area[other // 3], cosine)
                    x, y, z = x + weight * near[0], y + weight * near[1], z + weight * near[2]
            scale = 127.0 / max(math.sqrt(x * x + y * y + z * z), 1e-300)
            normals[corner, 0] = round(scale * x)
            normals[corner, 1] = round(scale * y)
            normals[corner, 2] = round(scale * z)
