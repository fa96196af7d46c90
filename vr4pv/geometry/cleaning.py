"""Finding the faces of a real mesh that count: each once, and none without area."""

import numpy as np
from numpy.typing import NDArray

from vr4pv.arrays import Array, Indices

WELD = 1e-6
"""Vertices that round to the same multiple of this are one point [m]."""

_BLOCK = 1 << 16


def point_keys(vertices: Array) -> NDArray[np.uint64]:
    """A 64-bit hash `[vertex]` that is the same for vertices at one point."""
    keys = np.zeros(len(vertices), dtype=np.uint64)
    for axis in vertices.T:
        # The finaliser of SplitMix64: Steele, Lea and Flood (2014), OOPSLA.
        keys += np.rint(axis / WELD).astype(np.int64).view(np.uint64)
        keys += np.uint64(0x9E3779B97F4A7C15)
        for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
            keys ^= keys >> np.uint64(shift)
            keys *= np.uint64(factor)
        keys ^= keys >> np.uint64(31)
    return keys


def face_areas(vertices: Array, faces: Indices) -> Array:
    """`[face]` [m²]."""
    areas = np.empty(len(faces))
    for start in range(0, len(faces), _BLOCK):
        a, b, c = np.take(vertices, faces[start : start + _BLOCK].T, axis=0)
        normal = np.cross(b - a, c - a)
        areas[start : start + _BLOCK] = np.sqrt(np.einsum("fk,fk->f", normal, normal)) / 2
    return areas


def distinct_faces(vertices: Array, faces: Indices, rank: Array | None = None) -> Indices:
    """The faces that have an area, in order. Of doubled faces the first of highest `rank` stays."""
    candidates = np.flatnonzero(face_areas(vertices, faces) > WELD**2)
    if rank is not None and rank.min() < rank.max():
        candidates = candidates[np.argsort(-rank[candidates], kind="stable")]
    keys = point_keys(vertices)
    a, b, c = faces.T
    either_way = (keys[a] + keys[b] + keys[c])[candidates]
    return np.sort(candidates[np.unique(either_way, return_index=True)[1]])
