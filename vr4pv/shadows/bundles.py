"""A cell's rays towards the sun, taken through a body together.

They are parallel, so one walk through the hierarchy serves them all, and each triangle is tested
against all of them in a few vector instructions. That is several times as fast as one by one.
"""

import numpy as np

from vr4pv.arrays import Array, Indices, Mask
from vr4pv.geometry.bvh import MAX_DEPTH, Bvh
from vr4pv.shadows.interface import CLEARANCE
from vr4pv.shadows.prism import (
    Point,
    box_outside,
    corners,
    corners_outside,
    kernel,
    look,
    planes,
    row,
)

_NODES_A_RAY = 24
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
    stack = np.empty(MAX_DEPTH + 2, np.int64)
    unsettled = np.zeros(len(step), np.bool_)
    half = np.zeros((len(points), 2))
    for outline in range(len(points)):
        for point in range(points.shape[2]):
            for axis in range(2):
                half[outline, axis] = max(half[outline, axis], abs(points[outline, axis, point]))
    for pair in range(len(step)):
        if clear[pair] == np.inf:
            continue
        frame, outline, back = frames[cell[pair]], shape[cell[pair]], clear[pair]
        pose = tree_from_cells[min(step[pair], len(tree_from_cells) - 1)]
        ray = row(sun, step[pair])
        view = look(row(frame, 0), row(frame, 1), row(frame, 2), row(frame, 3), ray, pose)
        half_x, half_y = half[outline, 0], half[outline, 1]
        xs, ys, passed = points[outline, 0], points[outline, 1], share[pair]
        stack[0], pending, budget, lit = 0, 1, _NODES_A_RAY * (len(xs) + 8), 1
        while pending and lit and budget:
            pending -= 1
            budget -= 1
            node = stack[pending]
            if box_outside(view, box, node, half_x, half_y, back):
                continue
            if count[node] == 0:
                stack[pending], stack[pending + 1] = first[node], first[node] + 1
                pending += 2
            for face in range(first[node], first[node] + count[node]):
                a, b, c = corners(view, triangles, face)
                if corners_outside(a, b, c, half_x, half_y, back):
                    continue
                if opaque[face]:
                    u, v, w, height = planes(a, b, c)
                    lit = _cover(
                        u, v, w, (height[0] - CLEARANCE, height[1], height[2]), xs, ys, passed
                    )
                else:
                    unsettled[pair] = True
        unsettled[pair] = lit > 0 and (unsettled[pair] or pending > 0)
    return unsettled


@kernel
def _single(plane: Point) -> tuple[np.float32, np.float32, np.float32]:
    return np.float32(plane[0]), np.float32(plane[1]), np.float32(plane[2])


@kernel
def _cover(u: Point, v: Point, w: Point, above: Point, xs: Array, ys: Array, passed: Array) -> int:
    """Darken the points where all four planes are positive; nonzero if any point is still lit."""
    a, b, c, d = _single(u), _single(v), _single(w), _single(above)
    zero, lit = np.float32(0.0), False
    for point in range(len(xs)):
        x, y = xs[point], ys[point]
        inside = (a[0] + a[1] * x + a[2] * y >= zero) & (b[0] + b[1] * x + b[2] * y >= zero)
        inside &= (c[0] + c[1] * x + c[2] * y >= zero) & (d[0] + d[1] * x + d[2] * y > zero)
        left = zero if inside else passed[point]
        passed[point] = left
        lit |= left > zero
    return int(lit)
