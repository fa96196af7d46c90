"""Shadows drawn once for each sun on each group of coplanar cells.

Neighbouring cells lie under the same faces, so a group's shaft goes through the BVH once. A face
that covers a cell dims it as a whole, and only one whose edge crosses it is tested against its
points. The result is that of a ray from every point, which in a crown would meet leaf after leaf.
"""

import numpy as np

from vr4pv.arrays import Array, Indices, Mask
from vr4pv.geometry.bvh.bvh16 import WIDTH
from vr4pv.geometry.foliage import Faces
from vr4pv.geometry.vec3 import Triple, minus, row, three
from vr4pv.kernels import helper, kernel, kernel_with
from vr4pv.raytrace.caster import CLEARANCE
from vr4pv.raytrace.shafts import (
    Cone,
    Shaft,
    cone_of,
    corners,
    corners_outside,
    edge_threshold,
    meet_boxes,
    planes,
    put_slopes,
    shaft_of,
)
from vr4pv.shadows.coplanar import GROUP, CoplanarGroups

MISSED, EVEN, UNEVEN, UNSETTLED = 0, 1, 2, 3
"""Nothing shades the cell's group; all its points pass alike, or not; or an engine must decide."""

_VISITS_A_RAY = 8
"""A group that visits more nodes and faces is wide for its mesh, and single rays are faster."""
_STACK = 64 * WIDTH

Plane = tuple[np.float32, np.float32, np.float32]
Canvas = tuple[Array, Array, Indices, Indices]
"""What each of a group's cells passes as a whole, and at each of its points; whether those points
are in use; and room for a list of cells."""


@kernel
def draw_shadows(
    body: tuple[Faces, Faces],
    body_from_cells: Array,
    groups: CoplanarGroups,
    sun: Array,
    lit: Mask,
    doubt: Mask,
    passed: Array,
    verdict: Indices,
) -> None:
    """Where `body[0]` shades a cell that is `lit`, write what the body passes, and a verdict.

    `body[1]` is the rest of it, which shades only cells in `doubt`. `body_from_cells` is
    `[step, 4, 4]`. The last four are `[step, cell]`.
    """
    frames, half, shape, points, start, cell, place = groups
    samples = points.shape[2]
    whole, dots = np.empty(GROUP, np.float32), np.empty((GROUP, samples), np.float32)
    dotted = np.empty(GROUP, np.int32)
    canvas = (whole, dots, dotted, np.empty(GROUP + 1, np.int32))
    stack = (np.empty(_STACK, np.int32), np.empty(WIDTH, np.int32))
    slopes = np.empty((1, 2))
    for step in range(len(sun)):
        ray, pose = row(sun, step), body_from_cells[step]
        for group in range(len(frames)):
            first, count = start[group], start[group + 1] - start[group]
            wanted = doubted = False
            for slot in range(count):
                own = np.uint32(cell[first + slot])
                whole[slot], dotted[slot] = lit[step, own], 0
                wanted, doubted = wanted | lit[step, own], doubted | doubt[step, own]
            if not wanted:
                continue
            center, right, up = three(frames, group)
            shaft = shaft_of(center, right, up, row(frames[group], 3), ray, pose)
            put_slopes(slopes, 0, frames[group], ray)
            extent = half[group, 0, 0], half[group, 0, 1], CLEARANCE
            cone = cone_of(frames[group], pose, extent, slopes, 1)
            cells = (place, first, count, half[group], points[shape[group]])
            found = MISSED
            for part in range(1 + doubted):
                found = max(found, _draw_faces(body[part], shaft, cone, cells, stack, canvas))
                if found != EVEN:
                    break
            for slot in range(count * (found != MISSED)):
                own = np.uint32(cell[first + slot])
                verdict[step, own] = found
                if found == EVEN:
                    mean = _mean(dots, slot) if dotted[slot] else np.float32(1.0)
                    passed[step, own], verdict[step, own] = whole[slot] * mean, EVEN + dotted[slot]


@kernel_with(fastmath=True, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)
def _mean(dots: Array, slot: int) -> np.float32:
    total = np.float32(0.0)
    for point in range(dots.shape[1]):
        total += dots[np.uint32(slot), point]
    return total / np.float32(dots.shape[1])


@helper
def _draw_faces(
    faces: Faces,
    shaft: Shaft,
    cone: Cone,
    cells: tuple[Array, int, int, Array, Array],
    stack: tuple[Indices, Indices],
    canvas: Canvas,
) -> int:
    """Draw the faces in a group's shaft: `MISSED` for none, `EVEN` if done, else `UNSETTLED`."""
    origin, bvh, triangles, transmittance = faces
    shaft = (minus(shaft[0], (origin[0], origin[1], origin[2])), shaft[1], shaft[2], shaft[3])
    cone = ((shaft[0], cone[0][1], cone[0][2], cone[0][3]), cone[1], cone[2])
    _, _, count, half, points = cells
    extent, (nodes, met) = (half[0, 0], half[0, 1], CLEARANCE), stack
    budget, found = _VISITS_A_RAY * count * (points.shape[1] + 8), MISSED
    nodes[0], pending = 0, 1
    while pending:
        pending, budget = pending - 1, budget - 1
        node = nodes[pending]
        if budget < 0 or pending + WIDTH >= _STACK:
            return UNSETTLED
        if node >= 0:
            meet_boxes(cone, bvh.boxes, node, met)
            for slot in range(WIDTH):
                nodes[pending] = bvh.child[node, slot]
                pending += met[slot]
            continue
        face = np.uint32(-1 - node)
        a, b, c = corners(shaft, triangles, face)
        if corners_outside(a, b, c, extent[0], extent[1], extent[2]):
            continue
        if _draw(planes(a, b, c), transmittance[face], cells, canvas):
            if transmittance[face] < 0.0:
                return UNSETTLED
            found = EVEN
            if transmittance[face] == 0.0 and _dark(canvas[0], count):
                break
    return found


@helper
def _dark(whole: Array, count: int) -> bool:
    lit = np.int32(0)
    for slot in range(count):
        lit = np.int32(lit | np.int32(whole[slot] > 0.0))
    return lit == 0


@helper
def _plane(plane: Triple, half: Array) -> tuple[Plane, np.float32, np.float32]:
    """In float32, with how far it strays over a cell, and its `edge_threshold`."""
    stray = abs(plane[1]) * half[1, 0] + abs(plane[2]) * half[1, 1]
    values = np.float32(plane[0]), np.float32(plane[1]), np.float32(plane[2])
    return values, np.float32(stray), edge_threshold(plane)


@helper
def _draw(
    triangle: tuple[Triple, Triple, Triple, Triple],
    passes: np.float32,
    cells: tuple[Array, int, int, Array, Array],
    canvas: Canvas,
) -> bool:
    """Dim what lies under a triangle, given by its `planes`; whether it touches any cell."""
    place, first, count, half, points = cells
    whole, dots, dotted, crossed = canvas
    height = triangle[3][0] - CLEARANCE, triangle[3][1], triangle[3][2]
    (a, da, ta), (b, db, tb) = _plane(triangle[0], half), _plane(triangle[1], half)
    (c, dc, tc), (d, dd, _) = _plane(triangle[2], half), _plane(height, half)
    zero, one, touched = np.float32(0.0), np.float32(1.0), np.int32(0)
    for slot in range(count):
        x, y = place[0, np.uint64(first + slot)], place[1, np.uint64(first + slot)]
        p, q = a[0] + a[1] * x + a[2] * y, b[0] + b[1] * x + b[2] * y
        r, s = c[0] + c[1] * x + c[2] * y, d[0] + d[1] * x + d[2] * y
        touch = (p >= -da) & (q >= -db) & (r >= -dc) & (s >= -dd) & (whole[slot] > zero)
        cover = (p > da) & (q > db) & (r > dc) & (s > dd)
        whole[slot] *= one + np.float32(cover) * (passes - one)
        crossed[slot] = touch & (not cover)
        touched = np.int32(touched | np.int32(touch))
    if not touched:
        return False
    listed = 0
    for slot in range(count):
        is_crossed, crossed[np.uint32(listed)] = crossed[slot], slot
        listed += is_crossed
    for index in range(listed):
        own = np.uint32(crossed[index])
        if not dotted[own]:
            dotted[own] = 1
            for point in range(points.shape[1]):
                dots[own, point] = one
        x, y = place[0, np.uint64(first + own)], place[1, np.uint64(first + own)]
        p, q = a[0] + a[1] * x + a[2] * y, b[0] + b[1] * x + b[2] * y
        r, s = c[0] + c[1] * x + c[2] * y, d[0] + d[1] * x + d[2] * y
        left = np.int32(0)
        for point in range(points.shape[1]):
            x, y = points[0, point], points[1, point]
            inside = (p + a[1] * x + a[2] * y > ta) & (q + b[1] * x + b[2] * y > tb)
            inside &= (r + c[1] * x + c[2] * y > tc) & (s + d[1] * x + d[2] * y > zero)
            passed = dots[own, point] * (one + np.float32(inside) * (passes - one))
            dots[own, point] = passed
            left = np.int32(left | np.int32(passed > zero))
        whole[own] *= np.float32(left)
    return True
