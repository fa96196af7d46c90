"""A bounding volume hierarchy over triangles, and the kernels that search it.

Nodes lie in depth-first order: a node's first child follows it, and `skip` leads past its
subtree, so a search needs no stack.
"""

from typing import NamedTuple

import numpy as np
from numba import njit

from vr4pv.arrays import Array, Indices
from vr4pv.geometry.triples import Triple, along, corner, cross, dot, minus, put, row, three

ANY = -1
"""In place of a label: every face counts."""

_LEAF = 4
_PADDING = 1e-7  # [m] about each box, well above float64's rounding at map coordinates.
_SEAM = 1e-9  # Triangles overlap by this share, so that no ray slips between two.


class Tree(NamedTuple):
    """The hierarchy as kernels take it."""

    triangles: Array
    """`[face, corner, 3]`."""
    order: Indices
    """Faces, leaf by leaf."""
    start: Indices
    """`[node + 1]`, into `order`."""
    skip: Indices
    """`[node]`: the first node past its subtree. A leaf's is the next node."""
    box: Array
    """`[node, 6]`: the least x, y, z and the greatest."""


def build_tree(triangles: Array) -> Tree:
    """The hierarchy of triangles `[face, corner, 3]`, split at the middle of the longest side."""
    triangles = np.require(triangles, float, ["C", "W"])
    order = np.arange(len(triangles))
    start, leaf = np.empty(2 * len(order) + 1, dtype=int), np.empty(2 * len(order), dtype=bool)
    centers = triangles[:, 0] + triangles[:, 1] + triangles[:, 2]
    nodes = _split(centers, order, start, leaf) if len(order) else 0
    start[nodes] = len(order)
    skip, box = np.empty(nodes, dtype=int), np.empty((nodes, 6))
    tree = Tree(triangles, order, start[: nodes + 1].copy(), skip, box)
    _enclose(tree, leaf)
    return tree


@njit(cache=True, nogil=True)
def _split(centers: Array, order: Indices, start: Indices, leaf: Indices) -> int:
    ends = np.empty(len(order) + 1, dtype=np.int64)
    ends[0] = len(order)
    depth, nodes, first = 0, 0, 0
    while depth >= 0:
        end = ends[depth]
        start[nodes], leaf[nodes] = first, end - first <= _LEAF
        nodes += 1
        if end - first <= _LEAF:
            first = end
            depth -= 1
            continue
        axis, longest, middle = 0, -1.0, 0.0
        for k in range(3):
            low, high = np.inf, -np.inf
            # A sample of the centres finds the long side as well as all of them do.
            for i in range(first, end, 1 + (end - first) // 32):
                low, high = min(low, centers[order[i], k]), max(high, centers[order[i], k])
            if high - low > longest:
                axis, longest, middle = k, high - low, (low + high) / 2
        cut = first
        for i in range(first, end):
            face = order[i]
            order[i], order[cut] = order[cut], face
            cut += centers[face, axis] < middle
        depth += 1
        ends[depth] = cut if first < cut < end else (first + end) // 2
    return nodes


@njit(cache=True, nogil=True)
def _enclose(tree: Tree, leaf: Indices) -> None:
    triangles, order, start, skip, box = tree
    for node in range(len(skip) - 1, -1, -1):
        skip[node] = node + 1 if leaf[node] else skip[skip[node + 1]]
        for k in range(3):
            low, high = np.inf, -np.inf
            if leaf[node]:
                for i in range(start[node], start[node + 1]):
                    for j in range(3):
                        low = min(low, triangles[order[i], j, k] - _PADDING)
                        high = max(high, triangles[order[i], j, k] + _PADDING)
            else:
                low = min(box[node + 1, k], box[skip[node + 1], k])
                high = max(box[node + 1, k + 3], box[skip[node + 1], k + 3])
            box[node, k], box[node, k + 3] = low, high


@njit(cache=True, nogil=True, error_model="numpy")
def cast(
    tree: Tree, origin: Triple, ray: Triple, near: float, far: float, label: Indices, wanted: int
) -> tuple[float, int]:
    """The first face with the wanted label between two distances along a ray; −1 for none."""
    triangles, order, start, skip, box = tree
    slopes = 1.0 / (ray[0] + 1e-200), 1.0 / (ray[1] + 1e-200), 1.0 / (ray[2] + 1e-200)
    node, hit = 0, -1
    while node < len(skip):
        enter, leave = near, far
        for k in range(3):
            low = (box[node, k] - origin[k]) * slopes[k]
            high = (box[node, k + 3] - origin[k]) * slopes[k]
            enter, leave = max(enter, min(low, high)), min(leave, max(low, high))
        if enter > leave:
            node = skip[node]
            continue
        # Only a leaf has faces between its start and the next node's.
        for i in range(start[node], start[node + 1]):
            face = order[i]
            if wanted != ANY and label[face] != wanted:
                continue
            # Möller and Trumbore (1997), Journal of Graphics Tools 2(1).
            a, b, c = three(triangles, face)
            ab, ac = minus(b, a), minus(c, a)
            across, offset = cross(ray, ac), minus(origin, a)
            volume = dot(ab, across)
            if volume * volume <= 1e-20 * dot(ab, ab) * dot(ac, ac):
                continue
            lever = cross(offset, ab)
            u, v = dot(offset, across) / volume, dot(ray, lever) / volume
            if u >= -_SEAM and v >= -_SEAM and u + v <= 1.0 + _SEAM:
                distance = dot(ac, lever) / volume
                if near <= distance < far:
                    far, hit = distance, face
        node += 1
    return far, hit


@njit(cache=True, nogil=True)
def cast_all(
    tree: Tree, origins: Array, rays: Array, near: float, distance: Array, face: Indices
) -> None:
    """`cast` for each ray, as far as `distance`, into `distance` and `face`."""
    for i in range(len(origins)):
        distance[i], face[i] = cast(
            tree, row(origins, i), row(rays, i), near, distance[i], tree.order, np.int64(ANY)
        )


@njit(cache=True, nogil=True)
def gather(tree: Tree, low: Triple, high: Triple, found: Indices) -> int:
    """Write the faces of the leaves that meet a box into `found`, and count them."""
    _, order, start, skip, box = tree
    node, count = 0, 0
    while node < len(skip):
        apart = False
        for k in range(3):
            apart |= (box[node, k] > high[k]) | (box[node, k + 3] < low[k])
        if apart:
            node = skip[node]
            continue
        for i in range(start[node], start[node + 1]):
            found[count] = order[i]
            count += 1
        node += 1
    return count


@njit(cache=True, nogil=True)
def _to_box(box: Array, node: int, point: Triple) -> float:
    squared = 0.0
    for k in range(3):
        outside = max(box[node, k] - point[k], point[k] - box[node, k + 3], 0.0)
        squared += outside * outside
    return squared


@njit(cache=True, nogil=True)
def _to_triangle(triangles: Array, face: int, point: Triple) -> Triple:
    """The shortest vector from a point to a triangle; endless for one with no area."""
    a, b, c = three(triangles, face)
    normal = cross(minus(b, a), minus(c, a))
    best, inside = (np.inf, np.inf, np.inf), True
    if dot(normal, normal) == 0.0:
        return best
    for j in range(3):
        tail = minus(corner(triangles, face, j), point)
        edge = minus(corner(triangles, face, (j + 1) % 3), corner(triangles, face, j))
        inside &= dot(cross(tail, edge), normal) >= 0.0
        to_edge = along(tail, edge, min(max(-dot(tail, edge) / dot(edge, edge), 0.0), 1.0))
        if dot(to_edge, to_edge) < dot(best, best):
            best = to_edge
    if inside:
        return along((0.0, 0.0, 0.0), normal, dot(minus(a, point), normal) / dot(normal, normal))
    return best


@njit(cache=True, nogil=True)
def nearest_all(tree: Tree, points: Array, nearest: Array, face: Indices) -> None:
    """Write each point's nearest point on the triangles, and its face."""
    triangles, order, start, skip, box = tree
    for p in range(len(points)):
        point, best, likely = row(points, p), np.inf, 0
        while skip[likely] > likely + 1:
            first, second = likely + 1, skip[likely + 1]
            likely = first if _to_box(box, first, point) < _to_box(box, second, point) else second
        # The likeliest leaf goes first, which bounds the search of the whole tree.
        for node, end in ((likely, likely + 1), (0, len(skip))):
            while node < end:
                if _to_box(box, node, point) > best:
                    node = skip[node]
                    continue
                for i in range(start[node], start[node + 1]):
                    offset = _to_triangle(triangles, order[i], point)
                    if dot(offset, offset) < best:
                        best, face[p] = dot(offset, offset), order[i]
                        put(nearest, p, along(point, offset, 1.0))
                node += 1
