"""A cell's rays towards the sun, taken through a body together.

They are parallel, so one walk through the hierarchy serves them all, and each triangle is tested
against all of them in a few vector instructions. That is several times as fast as one by one.
"""

import numpy as np

from vr4pv.arrays import Array, Indices, Mask
from vr4pv.geometry.bvh import Bvh
from vr4pv.geometry.triples import Triple, along, dot, row, scaled
from vr4pv.kernels import helper, kernel
from vr4pv.shadows.interface import CLEARANCE
from vr4pv.shadows.prism import (
    box_outside,
    corners,
    corners_outside,
    look,
    planes,
)

_NODES_A_RAY = 40
"""A bundle that visits more is wide for its mesh, and single rays are faster."""


@kernel
def block(
    tree: Bvh,
    opaque: Mask,
    tree_from_cells: Array,
    frames: Array,
    shape: Indices,
    points: Array,
    sun: Array,
    step: Indices,
    cell: Indices,
    clear: Array,
    share: Array,
) -> Mask:
    """Set `share` `[pair, point]` to 0 where an opaque face hides the sun.

    Returns the pairs that are left unsettled: those that met a face that passes light, or too many
    faces. A pair is a step and a cell; `clear` is the height below which nothing shades it, or
    infinity to pass it over. `frames` is `[cell, 4, 3]`: centre, right, up and normal. `points` is
    `[shape, 2, point]`. `tree_from_cells` is `[step, 4, 4]` or `[1, 4, 4]`.
    """
    box, first, count, triangles = tree.box, tree.first, tree.count, tree.triangles
    samples = points.shape[2]
    budget = _NODES_A_RAY * (samples + 8)
    nodes, leaves = np.empty(budget + 2, np.uint32), np.empty(budget + 2, np.uint32)
    xs, ys = np.empty(samples, np.float32), np.empty(samples, np.float32)
    unsettled = np.zeros(len(step), np.bool_)
    for pair in range(len(step)):
        if clear[pair] == np.inf:
            continue
        frame, ray, back = frames[cell[pair]], row(sun, step[pair]), clear[pair]
        towards, across, half_x, half_y = _aligned(frame, ray, points[shape[cell[pair]]], xs, ys)
        pose = tree_from_cells[min(step[pair], len(tree_from_cells) - 1)]
        view = look(row(frame, 0), towards, across, row(frame, 3), ray, pose)
        # Breadth first and with no branch, so that the processor overlaps the nodes' tests.
        nodes[0], done, queued, found = 0, 0, 1, 0
        while done < queued < budget:
            node = nodes[done]
            met, leaf = not box_outside(view, box, node, half_x, half_y, back), count[node] > 0
            nodes[queued], nodes[queued + 1], leaves[found] = first[node], first[node] + 1, node
            done, queued, found = done + 1, queued + 2 * (met & ~leaf), found + (met & leaf)
        passed, lit, translucent = share[pair], True, False
        for index in range(found):
            node = leaves[index]
            for face in range(first[node], first[node] + count[node]):
                a, b, c = corners(view, triangles, np.uint32(face))
                if corners_outside(a, b, c, half_x, half_y, back):
                    continue
                if opaque[face]:
                    lit = _cover(planes(a, b, c), xs, ys, passed)
                else:
                    translucent = True
            if not lit:
                break
        unsettled[pair] = lit and (translucent or done < queued)
    return unsettled


@helper
def _aligned(
    frame: Array, ray: Triple, points: Array, xs: Array, ys: Array
) -> tuple[Triple, Triple, float, float]:
    """Axes in the cell's plane towards the sun and across it, and the points' reach along each.

    The points go into `xs` and `ys` in those axes, which keep the prism tight at a low sun.
    """
    r, u = row(frame, 1), row(frame, 2)
    cos, sin = dot(r, ray) + 1e-30, dot(u, ray)
    length = np.sqrt(cos * cos + sin * sin)
    cos, sin = (cos / length, sin / length) if length > 0.0 else (1.0, 0.0)
    half_x = half_y = np.float32(0.0)
    for point in range(len(xs)):
        xs[point] = cos * points[0, point] + sin * points[1, point]
        ys[point] = cos * points[1, point] - sin * points[0, point]
        half_x, half_y = max(half_x, abs(xs[point])), max(half_y, abs(ys[point]))
    towards, across = along(scaled(r, cos), u, sin), along(scaled(u, cos), r, -sin)
    return towards, across, half_x + 1e-7, half_y + 1e-7


@helper
def _single(plane: Triple, less: float) -> tuple[np.float32, np.float32, np.float32]:
    return np.float32(plane[0] - less), np.float32(plane[1]), np.float32(plane[2])


@helper
def _cover(
    triangle: tuple[Triple, Triple, Triple, Triple], xs: Array, ys: Array, passed: Array
) -> bool:
    """Darken the points under a triangle, given by its `planes`; whether any is still lit."""
    a, b, c = _single(triangle[0], 0.0), _single(triangle[1], 0.0), _single(triangle[2], 0.0)
    d, zero, lit = _single(triangle[3], CLEARANCE), np.float32(0.0), np.int32(0)
    for point in range(len(xs)):
        x, y = xs[point], ys[point]
        inside = (a[0] + a[1] * x + a[2] * y >= zero) & (b[0] + b[1] * x + b[2] * y >= zero)
        inside &= (c[0] + c[1] * x + c[2] * y >= zero) & (d[0] + d[1] * x + d[2] * y > zero)
        # A product and an integer sum, because Numba vectorises neither a choice nor a boolean.
        left = passed[point] * np.float32(not inside)
        passed[point] = left
        lit = np.int32(lit | np.int32(left > zero))
    return lit != 0
