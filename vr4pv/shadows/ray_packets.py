"""Ray packets: a cell's rays towards the sun, taken through a body together.

They are parallel, so one traversal of the BVH serves them all, and each triangle is tested
against all of them in a few vector instructions. That is several times as fast as one by one.
"""

import numpy as np

from vr4pv.arrays import Array, Indices, Mask
from vr4pv.geometry.bvh.bvh16 import WIDTH
from vr4pv.geometry.foliage import Faces
from vr4pv.geometry.vec3 import Triple, along, dot, row, scaled
from vr4pv.kernels import helper, kernel, kernel_with
from vr4pv.raytrace.caster import CLEARANCE
from vr4pv.raytrace.shafts import Shaft, corners, corners_outside, planes, shaft_of, swing

_NODES_A_RAY = 4
"""A packet that visits more is wide for its mesh, and single rays are faster."""


CellSteps = tuple[Array, Array, Indices, Array, Array, Indices, Indices]
"""`bvh_from_cells[step or 1, 4, 4]`; `frames[cell, 4, 3]` as centre, right, up and normal;
`shape[cell]` into `points[shape, 2, point]`; `sun[step, 3]`; and each pair's step and cell."""


@kernel
def trace_packets(faces: Faces, pairs: CellSteps, clear: Array, passed: Array) -> Mask:
    """Multiply `passed[pair, point]` by what the faces pass.

    Returns the pairs that are left as they were, for single rays: those that met too many faces, or
    one that only a ray can settle. `clear[pair]` is the height below which nothing shades it, or
    infinity to pass it over.
    """
    bvh_from_cells, frames, shape, points, sun, step, cell = pairs
    samples = points.shape[2]
    budget = _NODES_A_RAY * (samples + 8)
    stack = np.empty(WIDTH * budget + 1, np.int32), np.empty(WIDTH, np.int32)
    packet, unsettled = np.empty((3, samples), np.float32), np.zeros(len(step), np.bool_)
    for pair in range(len(step)):
        if clear[pair] < np.inf:
            frame, ray = frames[cell[pair]], row(sun, step[pair])
            towards, across, x, y = _aligned(frame, ray, points[shape[cell[pair]]], packet)
            pose = bvh_from_cells[min(step[pair], len(bvh_from_cells) - 1)]
            shaft = shaft_of(row(frame, 0), towards, across, row(frame, 3), ray, pose)
            unsettled[pair] = not _traverse(faces, shaft, (x, y, clear[pair]), stack, packet)
            for point in range(0 if unsettled[pair] else samples):
                passed[pair, point] *= packet[2, point]
    return unsettled


@helper
def _traverse(
    faces: Faces, shaft: Shaft, extent: Triple, stack: tuple[Indices, Indices], packet: Array
) -> bool:
    """Dim one packet; whether that settles it. `extent` is its half sizes and its back."""
    _, bvh, triangles, transmittance = faces
    (nodes, met), (x, y, back) = stack, extent
    settled, budget = True, len(nodes) // WIDTH
    nodes[0], pending = 0, 1
    while pending:
        pending -= 1
        node = nodes[pending]
        if node >= 0:
            if budget == 0:
                return False
            budget -= 1
            meet_boxes(shaft, extent, bvh.boxes, node, met)
            for slot in range(WIDTH):
                nodes[pending] = bvh.child[node, slot]
                pending += met[slot]
            continue
        face = np.uint32(-1 - node)
        a, b, c = corners(shaft, triangles, face)
        if corners_outside(a, b, c, x, y, back):
            continue
        triangle = u, v, w, height = planes(a, b, c)
        touch = min(u[0] + swing(u, x, y), v[0] + swing(v, x, y), w[0] + swing(w, x, y))
        if min(touch, height[0] + swing(height, x, y) - CLEARANCE) < 0.0:
            continue
        if transmittance[face] < 0.0:
            settled = False
        elif not _cover(triangle, transmittance[face], packet):
            return True
    return settled


@helper
def meet_boxes(shaft: Shaft, extent: Triple, boxes: Array, node: int, met: Indices) -> None:
    """Set `met` to 1 for each of a node's boxes that may reach into the shaft, else to 0."""
    o, u, v, w = (
        _as_float32(shaft[0]),
        _as_float32(shaft[1]),
        _as_float32(shaft[2]),
        _as_float32(shaft[3]),
    )
    half_x, half_y, back = _as_float32(extent)
    # The centre's own rounding widens every box.
    pad = np.float32(1e-6) * (abs(o[0]) + abs(o[1]) + abs(o[2]))
    row = np.uint32(node)
    for slot in range(WIDTH):
        x, y, z = boxes[row, 0, slot] - o[0], boxes[row, 1, slot] - o[1], boxes[row, 2, slot] - o[2]
        a, b, c = boxes[row, 3, slot] + pad, boxes[row, 4, slot] + pad, boxes[row, 5, slot] + pad
        across = abs(u[0] * x + u[1] * y + u[2] * z) - abs(u[0]) * a - abs(u[1]) * b - abs(u[2]) * c
        beside = abs(v[0] * x + v[1] * y + v[2] * z) - abs(v[0]) * a - abs(v[1]) * b - abs(v[2]) * c
        top = w[0] * x + w[1] * y + w[2] * z + abs(w[0]) * a + abs(w[1]) * b + abs(w[2]) * c
        met[slot] = (across <= half_x) & (beside <= half_y) & (top >= back)


@kernel_with(fastmath=True, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)
def _aligned(
    frame: Array, ray: Triple, points: Array, packet: Array
) -> tuple[Triple, Triple, float, float]:
    """Axes in the cell's plane towards the sun and across it, and the points' reach along each.

    `packet[3, point]` gets the points in those axes, which keep the shaft tight at a low sun, and
    then what each passes.
    """
    r, u = row(frame, 1), row(frame, 2)
    cos, sin = dot(r, ray) + 1e-30, dot(u, ray)
    length = np.sqrt(cos * cos + sin * sin)
    cos, sin = (cos / length, sin / length) if length > 0.0 else (1.0, 0.0)
    half_x = half_y = np.float32(0.0)
    for point in range(points.shape[1]):
        x = np.float32(cos) * points[0, point] + np.float32(sin) * points[1, point]
        y = np.float32(cos) * points[1, point] - np.float32(sin) * points[0, point]
        packet[0, point], packet[1, point], packet[2, point] = x, y, 1.0
        half_x, half_y = max(half_x, abs(x)), max(half_y, abs(y))
    towards, across = along(scaled(r, cos), u, sin), along(scaled(u, cos), r, -sin)
    return towards, across, half_x + 1e-7, half_y + 1e-7


@helper
def _as_float32(a: Triple) -> tuple[np.float32, np.float32, np.float32]:
    return np.float32(a[0]), np.float32(a[1]), np.float32(a[2])


@helper
def _threshold(edge: Triple) -> np.float32:
    """The value above which a point is inside. A point on an edge belongs to one of the two faces
    that share it, by the top-left rule."""
    return np.float32(-1e-30 * (edge[1] > 0.0 or (edge[1] == 0.0 and edge[2] > 0.0)))


@helper
def _cover(triangle: tuple[Triple, Triple, Triple, Triple], passes: np.float32, packet: Array) -> bool:
    """Dim the points under a triangle, given by its `planes`; whether any is still lit."""
    a, b, c = _as_float32(triangle[0]), _as_float32(triangle[1]), _as_float32(triangle[2])
    ta, tb, tc = _threshold(triangle[0]), _threshold(triangle[1]), _threshold(triangle[2])
    d, floor = _as_float32(triangle[3]), np.float32(CLEARANCE)
    zero, one, lit = np.float32(0.0), np.float32(1.0), np.int32(0)
    for point in range(packet.shape[1]):
        x, y = packet[0, point], packet[1, point]
        inside = (a[0] + a[1] * x + a[2] * y > ta) & (b[0] + b[1] * x + b[2] * y > tb)
        inside &= (c[0] + c[1] * x + c[2] * y > tc) & (d[0] + d[1] * x + d[2] * y > floor)
        # A product and an integer sum, because Numba vectorises neither a choice nor a boolean.
        left = packet[2, point] * (one + np.float32(inside) * (passes - one))
        packet[2, point] = left
        lit = np.int32(lit | np.int32(left > zero))
    return lit != 0
