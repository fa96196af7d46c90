"""How far apart two cells are, by the separating axis test."""

import numpy as np
from scipy.spatial import KDTree

from vr4pv.arrays import Array, Indices, Mask
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.vec3 import Triple, along, corner, cross, dot, minus, normed, row
from vr4pv.kernels import helper, kernel

ROUNDING = 1e-8
"""A gap may fall short by this much [m]."""

_FACET_PLAY = 2e-4  # [m] A bent cell's flat facets may stand out past its edge by this much.


@helper
def _interval(a: Array, i: int, b: Array, j: int, axis: Triple) -> float:
    """The empty stretch along an axis between polygon i of `a` and polygon j of `b`."""
    low_a, high_a, low_b, high_b = np.inf, -np.inf, np.inf, -np.inf
    for k in range(a.shape[1]):
        reach = dot(corner(a, i, k), axis)
        low_a, high_a = min(low_a, reach), max(high_a, reach)
    for k in range(b.shape[1]):
        reach = dot(corner(b, j, k), axis)
        low_b, high_b = min(low_b, reach), max(high_b, reach)
    return max(low_b - high_a, low_a - high_b)


@helper
def separation(a: Array, i: int, b: Array, j: int, view: Triple, enough: float) -> float:
    """The gap [m] between two of the polygons `[cell, corner, 3]`, seen along a direction.

    It is negative where they overlap, and never more than their distance in space. The search
    for a wider gap ends at `enough`.
    """
    widest = -np.inf
    for polygons, cell in ((a, i), (b, j)):
        for k in range(polygons.shape[1]):
            axis = normed(
                cross(minus(corner(polygons, cell, k), corner(polygons, cell, k - 1)), view)
            )
            if dot(axis, axis) > 0.0:
                widest = max(widest, _interval(a, i, b, j, axis))
            if widest >= enough:
                return widest
    return widest


@kernel
def _clashes(
    a: Array, normal_a: Array, b: Array, normal_b: Array, pairs: Indices, gap: float, depth: float
) -> Mask:
    clash = np.zeros(len(pairs), dtype=np.bool_)
    for pair in range(len(pairs)):
        i, j = pairs[pair, 0], pairs[pair, 1]
        front, other = row(normal_a, i), row(normal_b, j)
        opposed = dot(front, other) < -0.5
        view = normed(along(front, other, -1.0 if opposed else 1.0))
        # Cells on the two sides of a sheet clash only if they touch.
        if _interval(a, i, b, j, view) <= (0.0 if opposed else depth):
            clash[pair] = separation(a, i, b, j, view, gap) < gap - ROUNDING
    return clash


def crowded(cells: Cells, taken: Cells, gap: float, depth: float) -> Mask:
    """The cells `[cell]` that must go so that the rest keep `gap` [m] from each other and `taken`.

    The earlier of two cells stays. Cells more than `depth` [m] above each other do not clash.
    """
    gone = np.zeros(len(cells), dtype=bool)
    if not len(cells):
        return gone
    if cells.bent.any() or taken.bent.any():
        gap = min(gap, gap / 2 - _FACET_PLAY)
    depth = max(depth, gap)
    facets, owner = cells.facets()
    corners, normal, middles, radius = _spheres(facets)
    if len(taken):
        others, other_normal, other_middles, other_radius = _spheres(taken.facets()[0])
        reach = radius + other_radius + depth
        near = middles.sparse_distance_matrix(other_middles, reach, output_type="ndarray")
        pairs = np.column_stack([near["i"], near["j"]])
        clash = _clashes(corners, normal, others, other_normal, pairs, gap, depth)
        gone[owner[pairs[clash, 0]]] = True
    pairs = middles.query_pairs(2 * radius + max(gap, 0.0), output_type="ndarray")
    pairs = pairs[owner[pairs[:, 0]] != owner[pairs[:, 1]]]
    pairs = owner[pairs[_clashes(corners, normal, corners, normal, pairs, gap, depth)]]
    for earlier, later in pairs[np.argsort(pairs[:, 1])].tolist():
        gone[later] |= not gone[earlier]
    return gone


def _spheres(cells: Cells) -> tuple[Array, Array, KDTree, float]:
    """Corners and normals, and the middles and radius of spheres that hold the cells."""
    corners = np.ascontiguousarray(cells.corners())
    middles = corners.mean(axis=1)
    radius = float(np.linalg.norm(corners - middles[:, None], axis=-1).max())
    return corners, np.array(cells.normal, dtype=float, order="C"), KDTree(middles), radius
