"""Walks through a body's hierarchy, which choose the faces that the GPU draws."""

import numpy as np

from vr4pv.arrays import Array, Indices, Mask
from vr4pv.kernels import kernel, kernel_with


@kernel
def skip_links(first: Indices, count: Indices) -> Indices:
    """`[node]`: where a walk goes on after a node and all below it, or −1 at the end."""
    skip = np.full(len(first), -1, np.int32)
    for node in range(len(first)):
        if count[node] == 0:
            skip[first[node]] = first[node] + 1
            skip[first[node] + 1] = skip[node]
    return skip


@kernel_with(inline="always")
def _span(views: Array, view: int, row: int, box: Array, node: int) -> tuple[float, float]:
    """The least and the most that one coordinate of a view takes in a box."""
    least = most = views[view, row, 3]
    for axis in range(3):
        low = views[view, row, axis] * box[node, 0, axis]
        high = views[view, row, axis] * box[node, 1, axis]
        least += min(low, high)
        most += max(low, high)
    return least, most


@kernel_with(inline="always")
def _seen(
    views: Array, view: int, row: int, triangles: Array, face: int
) -> tuple[float, float, float]:
    """One coordinate of a view at each corner of a face."""
    x, y, z, w = views[view, row, 0], views[view, row, 1], views[view, row, 2], views[view, row, 3]
    return (
        x * triangles[face, 0, 0] + y * triangles[face, 0, 1] + z * triangles[face, 0, 2] + w,
        x * triangles[face, 1, 0] + y * triangles[face, 1, 1] + z * triangles[face, 1, 2] + w,
        x * triangles[face, 2, 0] + y * triangles[face, 2, 1] + z * triangles[face, 2, 2] + w,
    )


@kernel
def shading_faces(
    views: Array,
    triangles: Array,
    box: Array,
    first: Indices,
    count: Indices,
    skip: Indices,
    opaque: Mask,
    found: Indices,
) -> tuple[int, int]:
    """List the faces whose shadows touch each view's window, for as many views as fit.

    A view `[3, 4]` takes a point to where its shadow falls, in a window from −1 to 1, and to its
    height over the window. A row of `found` is a view, a face, and 1 or −1 as the shadow's corners
    run anticlockwise or not. Returns the numbers of views done and of rows filled.
    """
    rows = 0
    for view in range(len(views)):
        start, node = rows, 0
        while node >= 0:
            inside = _span(views, view, 2, box, node)[1] > 0.0
            for row in range(2):
                least, most = _span(views, view, row, box, node)
                inside &= (least < 1.0) & (most > -1.0)
            if not inside or count[node] == 0:
                node = first[node] if inside else skip[node]
                continue
            leaf, node = node, skip[node]
            for face in range(first[leaf], first[leaf] + count[leaf]):
                h = _seen(views, view, 2, triangles, face)
                if max(h[0], h[1], h[2]) <= 0.0:
                    continue
                x = _seen(views, view, 0, triangles, face)
                y = _seen(views, view, 1, triangles, face)
                if min(x[0], x[1], x[2]) >= 1.0 or max(x[0], x[1], x[2]) <= -1.0:
                    continue
                if min(y[0], y[1], y[2]) >= 1.0 or max(y[0], y[1], y[2]) <= -1.0:
                    continue
                area = (x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0])
                winding = 1 if area > 0.0 else -1
                touches, covers = area != 0.0, opaque[face] and min(h[0], h[1], h[2]) > 0.0
                for a, b in ((0, 1), (1, 2), (2, 0)):
                    centre = winding * (x[a] * y[b] - x[b] * y[a])
                    corner = abs(x[b] - x[a]) + abs(y[b] - y[a])
                    touches &= centre > -corner
                    covers &= centre > corner
                if not touches:
                    continue
                if covers:  # Nothing else can add to this face's shadow.
                    rows, node = start, -1
                if rows == len(found):
                    return view, start
                found[rows, 0], found[rows, 1], found[rows, 2] = view, face, winding
                rows += 1
                if covers:
                    break
    return len(views), rows


@kernel_with(inline="always")
def _edge(triangles: Array, face: int, tail: int, head: int) -> tuple[float, float, float]:
    return (
        triangles[face, head, 0] - triangles[face, tail, 0],
        triangles[face, head, 1] - triangles[face, tail, 1],
        triangles[face, head, 2] - triangles[face, tail, 2],
    )


@kernel
def _heights(
    triangles: Array, face: int, corner: int, axis: tuple[float, float, float], other: int
) -> tuple[float, float]:
    """The least and the most that the other face lies beyond a corner, along an axis."""
    least, most = np.inf, -np.inf
    for point in range(3):
        height = 0.0
        for k in range(3):
            height += axis[k] * (triangles[other, point, k] - triangles[face, corner, k])
        least, most = min(least, height), max(most, height)
    return least, most


@kernel
def _across(
    a: tuple[float, float, float], b: tuple[float, float, float]
) -> tuple[float, float, float]:
    """The unit vector at right angles to two others, or zero."""
    x, y, z = a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
    length = max((x * x + y * y + z * z) ** 0.5, 1e-300)
    return x / length, y / length, z / length


@kernel
def _overlaps(triangles: Array, face: int, other: int, tolerance: float) -> bool:
    """Whether the other face lies in this one's plane and shares some of its area."""
    normal = _across(_edge(triangles, face, 0, 1), _edge(triangles, face, 0, 2))
    least, most = _heights(triangles, face, 0, normal, other)
    if max(-least, most) > tolerance:
        return False
    for one, two in ((face, other), (other, face)):
        normal = _across(_edge(triangles, one, 0, 1), _edge(triangles, one, 0, 2))
        for corner in range(3):
            inwards = _across(normal, _edge(triangles, one, corner, (corner + 1) % 3))
            if _heights(triangles, one, corner, inwards, two)[1] < tolerance:
                return False
    return True


@kernel
def _root(parent: Indices, face: int) -> int:
    while parent[face] >= 0 and parent[face] != face:
        parent[face] = parent[parent[face]]
        face = parent[face]
    return face


@kernel
def coincident_layers(
    triangles: Array,
    box: Array,
    first: Indices,
    count: Indices,
    skip: Indices,
    opaque: Mask,
    tolerance: float,
) -> Indices:
    """`[face]`: one number for translucent faces that overlap in a plane, else −1."""
    layer = np.full(len(triangles), -1, np.int32)
    bounds = np.empty((2, 3))
    for face in range(len(triangles)):
        for k in range(3):
            a, b, c = triangles[face, 0, k], triangles[face, 1, k], triangles[face, 2, k]
            bounds[0, k], bounds[1, k] = min(a, b, c) - tolerance, max(a, b, c) + tolerance
        node = -1 if opaque[face] else 0
        while node >= 0:
            near = True
            for k in range(3):
                near &= (box[node, 0, k] <= bounds[1, k]) & (box[node, 1, k] >= bounds[0, k])
            for other in range(first[node], first[node] + near * count[node]):
                if other == face or opaque[other]:
                    continue
                if _overlaps(triangles, face, other, tolerance):
                    root = _root(layer, face)
                    layer[_root(layer, other)] = layer[root] = root
            node = first[node] if near and count[node] == 0 else skip[node]
    for face in range(len(triangles)):
        if layer[face] >= 0:
            layer[face] = _root(layer, face)
    return layer
