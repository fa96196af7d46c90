"""Ray packets: a cell's rays towards the sun, taken through a body together.

They are parallel, so a triangle is tested against all of them in a few vector instructions. Suns
within a few degrees meet much the same faces, so one traversal of the BVH serves a bundle of them.
"""

import numpy as np

from vr4pv.arrays import Array, Indices, Mask
from vr4pv.geometry.bvh.bvh16 import WIDTH
from vr4pv.geometry.foliage import Faces
from vr4pv.geometry.vec3 import Triple, dot, row
from vr4pv.kernels import helper, kernel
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
    swing,
)

_NODES_A_RAY = 4
"""A packet that visits more is wide for its mesh, and single rays are faster."""
_STACK = 64 * WIDTH
_BUNDLE, _GRID = 32, 0.07
"""The most suns in a bundle, and about how far apart they lie [rad]."""
_BLOCK = 64
"""Faces that are gathered before they are drawn, and before a dark bundle can stop."""
_LIT, _UNSETTLED, _DARK = 0, 1, 2

CellSteps = tuple[Array, Array, Indices, Array, Array, Indices, Indices]
"""`bvh_from_cells[step or 1, 4, 4]`; `frames[cell, 4, 3]` as centre, right, up and normal;
`shape[cell]` into `points[shape, 2, point]`; `sun[step, 3]`; and each pair's step and cell."""
Bundle = tuple[Array, Array, Indices]
"""For each sun: x and y over z in the cell's frame, what each point passes, and its state."""
Block = tuple[Array, Array, Array]
"""Runs of `_BLOCK`: the faces' nine coordinates in the cell's frame; what they pass; and under one
sun their `planes`, after which a value that is negative for those that miss the cell."""


def neighbours_first(sun: Array) -> Indices:
    """An order of suns `[step, 3]` in which those that can share a bundle follow each other."""
    return np.lexsort(np.floor(sun.T / _GRID))


@kernel
def trace_packets(
    faces: Faces, pairs: CellSteps, reach: Array, clear: Array, passed: Array
) -> Mask:
    """Multiply `passed[pair, point]` by what the faces pass.

    Returns the pairs that are left as they were, for single rays: those that met too many faces, or
    one that only a ray can settle. `reach[shape, 2]` bounds the points. `clear[pair]` is the height
    below which nothing shades it, or infinity to pass it over.
    """
    bvh_from_cells, frames, shape, points, _, step, cell = pairs
    stack = np.empty(_STACK, np.int32), np.empty(WIDTH, np.int32)
    packets, state = np.empty((_BUNDLE, points.shape[2]), np.float32), np.empty(_BUNDLE, np.int32)
    bundle = np.empty((_BUNDLE, 2)), packets, state
    block = np.zeros(9 * _BLOCK), np.empty(_BLOCK, np.float32), np.empty(13 * _BLOCK, np.float32)
    unsettled, first = np.zeros(len(step), np.bool_), 0
    while first < len(step):
        if clear[first] == np.inf:
            first += 1
            continue
        count, back = _gather_suns(pairs, clear, first, bundle)
        own, pose = shape[cell[first]], bvh_from_cells[min(step[first], len(bvh_from_cells) - 1)]
        on_cell = points[own], reach[own, 0], reach[own, 1]
        frame, normal = frames[cell[first]], row(frames[cell[first]], 3)
        local = shaft_of(row(frame, 0), row(frame, 1), row(frame, 2), normal, normal, pose)
        cone = cone_of(frame, pose, (reach[own, 0], reach[own, 1], back), bundle[0], count)
        done = _traverse(faces, local, cone, on_cell, bundle, count, block, stack)
        for slot in range(count):
            unsettled[first] = state[slot] == _UNSETTLED or not done
            for point in range(0 if unsettled[first] else points.shape[2]):
                passed[first, point] *= packets[slot, point]
            first += 1
    return unsettled


@helper
def _gather_suns(pairs: CellSteps, clear: Array, first: int, bundle: Bundle) -> tuple[int, float]:
    """Start a bundle with the pairs from `first` on. Gives their number and their least `clear`."""
    bvh_from_cells, frames, _, _, sun, step, cell = pairs
    slopes, packets, state = bundle
    own, lead = cell[first], row(sun, step[first])
    normal, count, back = row(frames[own], 3), 0, np.inf
    for pair in range(first, min(first + (_BUNDLE if len(bvh_from_cells) == 1 else 1), len(step))):
        ray = row(sun, step[pair])
        rise = dot(normal, ray)
        # Near the cell's plane, a small angle is a great change of slope.
        near = dot(ray, lead) > 1.0 - _GRID**2 and 0.5 * rise < dot(normal, lead) < 2.0 * rise
        if count and not (near and cell[pair] == own and clear[pair] < np.inf):
            break
        put_slopes(slopes, count, frames[own], ray)
        for point in range(packets.shape[1]):
            packets[count, point] = 1.0
        state[count], count, back = _LIT, count + 1, min(back, clear[pair])
    return count, back


@helper
def _traverse(
    faces: Faces,
    local: Shaft,
    cone: Cone,
    on_cell: tuple[Array, float, float],
    bundle: Bundle,
    count: int,
    block: Block,
    stack: tuple[Indices, Indices],
) -> bool:
    """Draw the faces in a bundle's cone; false if too many. `local` is the cell's own frame."""
    _, bvh, triangles, transmittance = faces
    (shaft, extent, fan), (nodes, met), (places, passes, _) = cone, stack, block
    budget, held = _NODES_A_RAY * (on_cell[0].shape[1] + 8) * count, 0
    nodes[0], pending = 0, 1
    while pending:
        pending -= 1
        node = nodes[pending]
        if node >= 0:
            budget -= 1
            if budget < 0 or pending + WIDTH >= _STACK:
                return False
            meet_boxes(cone, bvh.boxes, node, met)
            for slot in range(WIDTH):
                nodes[pending] = bvh.child[node, slot]
                pending += met[slot]
        else:
            face = np.uint32(-1 - node)
            a, b, c = corners(shaft, triangles, face)
            top = max(a[2], b[2], c[2])
            x, y = extent[0] + fan[0] * top, extent[1] + fan[1] * top
            if not corners_outside(a, b, c, x, y, extent[2]):
                a, b, c = corners(local, triangles, face)
                for run, value in enumerate(a + b + c):
                    places[np.uint32(run * _BLOCK + held)] = value
                passes[np.uint32(held)], held = transmittance[face], held + 1
        if held >= min(WIDTH * count, _BLOCK) or (held and not pending):
            if not _draw(block, held, on_cell, bundle, count):
                break
            held = 0
    return True


@helper
def _draw(
    block: Block, held: int, on_cell: tuple[Array, float, float], bundle: Bundle, count: int
) -> bool:
    """Dim each sun's packet by a block's faces; whether any is not yet dark."""
    (places, passes, found), (slopes, packets, state) = block, bundle
    points, half_x, half_y = on_cell
    lit = False
    for slot in range(count):
        if state[slot] == _DARK:
            continue
        _project(places, held, slopes[slot, 0], slopes[slot, 1], half_x, half_y, found)
        for face in range(held):
            if found[12 * _BLOCK + face] < 0.0:
                continue
            if passes[face] < 0.0:
                state[slot] = _UNSETTLED
            elif not _cover(found, face, passes[face], points, packets, slot):
                state[slot] = _DARK
                break
        lit |= state[slot] != _DARK
    return lit


@helper
def _project(
    places: Array, held: int, x: float, y: float, half_x: float, half_y: float, found: Array
) -> None:
    """The faces' `planes` under the sun of slopes x and y. The loop is vectorised over faces."""
    for face in range(-(-held // WIDTH) * WIDTH):
        a = _shadow(places, face, x, y)
        b = _shadow(places, face + 3 * _BLOCK, x, y)
        c = _shadow(places, face + 6 * _BLOCK, x, y)
        u, v, w, height = planes(a, b, c)
        _store(found, face, u)
        _store(found, face + 3 * _BLOCK, v)
        _store(found, face + 6 * _BLOCK, w)
        _store(found, face + 9 * _BLOCK, height)
        touch = min(u[0] + swing(u, half_x, half_y), v[0] + swing(v, half_x, half_y))
        touch = min(touch, w[0] + swing(w, half_x, half_y))
        touch = min(touch, height[0] + swing(height, half_x, half_y) - CLEARANCE)
        beside = corners_outside(a, b, c, half_x, half_y, CLEARANCE)
        found[np.uint64(face + 12 * _BLOCK)] = -1.0 if beside else touch


@helper
def _shadow(places: Array, at: int, x: float, y: float) -> Triple:
    z = places[np.uint64(at + 2 * _BLOCK)]
    return places[np.uint64(at)] - x * z, places[np.uint64(at + _BLOCK)] - y * z, z


@helper
def _store(found: Array, at: int, plane: Triple) -> None:
    found[np.uint64(at)], found[np.uint64(at + _BLOCK)] = plane[0], plane[1]
    found[np.uint64(at + 2 * _BLOCK)] = plane[2]


@helper
def _load(found: Array, at: int) -> Triple:
    return found[np.uint64(at)], found[np.uint64(at + _BLOCK)], found[np.uint64(at + 2 * _BLOCK)]


@helper
def _cover(
    found: Array, face: int, passes: np.float32, points: Array, packets: Array, slot: int
) -> bool:
    """Dim a packet's points under a face; whether any is still lit."""
    a, b = _load(found, face), _load(found, face + 3 * _BLOCK)
    c, d = _load(found, face + 6 * _BLOCK), _load(found, face + 9 * _BLOCK)
    ta, tb, tc, floor = (
        edge_threshold(a),
        edge_threshold(b),
        edge_threshold(c),
        np.float32(CLEARANCE),
    )
    zero, one, lit, own = np.float32(0.0), np.float32(1.0), np.int32(0), np.uint32(slot)
    for point in range(points.shape[1]):
        x, y = points[0, point], points[1, point]
        inside = (a[0] + a[1] * x + a[2] * y > ta) & (b[0] + b[1] * x + b[2] * y > tb)
        inside &= (c[0] + c[1] * x + c[2] * y > tc) & (d[0] + d[1] * x + d[2] * y > floor)
        # A product and an integer sum, because Numba vectorises neither a choice nor a boolean.
        left = packets[own, point] * (one + np.float32(inside) * (passes - one))
        packets[own, point] = left
        lit = np.int32(lit | np.int32(left > zero))
    return lit != 0
