"""A shaft is a rectangle swept towards the sun. These kernels test what lies in one.

A `Shaft` takes a point of a body to (x, y), where its shadow falls on the rectangle's plane, and to
its height above that plane.
"""

import numpy as np

from vr4pv.arrays import Array, Indices
from vr4pv.geometry.bvh.bvh16 import WIDTH
from vr4pv.geometry.vec3 import Triple, along, dot, minus, row, scaled, three, turned
from vr4pv.kernels import helper

Shaft = tuple[Triple, Triple, Triple, Triple]
"""The rectangle's centre, and the rows for x, y and height."""


@helper
def _slanted(axis: Triple, normal: Triple, sun: Triple) -> Triple:
    return along(axis, normal, -dot(axis, sun) / max(dot(normal, sun), 1e-9))


@helper
def shaft_of(
    center: Triple, right: Triple, up: Triple, normal: Triple, sun: Triple, pose: Array
) -> Shaft:
    """The shaft of a rectangle. `pose` takes its frame, and the sun's, to the body's."""
    x, y, z = turned(pose, center)
    return (
        (x + pose[0, 3], y + pose[1, 3], z + pose[2, 3]),
        turned(pose, _slanted(right, normal, sun)),
        turned(pose, _slanted(up, normal, sun)),
        turned(pose, normal),
    )


Cone = tuple[Shaft, Triple, tuple[float, float]]
"""A shaft; its half sizes and its back; and how those sizes grow for each unit of height."""


@helper
def cone_of(frame: Array, pose: Array, extent: Triple, slopes: Array, count: int) -> Cone:
    """What holds a rectangle's shafts under the first `count` suns of `slopes[sun, 2]`.

    Those are x and y over z in its `frame`: the centre, right, up and normal. The cone's axes point
    towards the sun and across it, which keeps a test of boxes tight at a low sun.
    """
    center, right, up, normal = row(frame, 0), row(frame, 1), row(frame, 2), row(frame, 3)
    cos, sin = slopes[0, 0] + 1e-30, slopes[0, 1]
    length = np.sqrt(cos * cos + sin * sin)
    cos, sin = cos / length, sin / length
    x0, x1, y0, y1 = length, length, 0.0, 0.0
    for sun in range(1, count):
        x = cos * slopes[sun, 0] + sin * slopes[sun, 1]
        y = cos * slopes[sun, 1] - sin * slopes[sun, 0]
        x0, x1, y0, y1 = min(x0, x), max(x1, x), min(y0, y), max(y1, y)
    towards, across = along(scaled(right, cos), up, sin), along(scaled(up, cos), right, -sin)
    middle = along(along(normal, towards, (x0 + x1) / 2), across, (y0 + y1) / 2)
    (x, y, back), cos, sin = extent, abs(cos), abs(sin)
    return (
        shaft_of(center, towards, across, normal, middle, pose),
        (cos * x + sin * y, sin * x + cos * y, back),
        ((x1 - x0) / 2, (y1 - y0) / 2),
    )


@helper
def put_slopes(slopes: Array, sun: int, frame: Array, ray: Triple) -> None:
    """Write a sun's row of `slopes`, for `cone_of`."""
    rise = max(dot(row(frame, 3), ray), 1e-9)
    slopes[sun, 0], slopes[sun, 1] = dot(row(frame, 1), ray) / rise, dot(row(frame, 2), ray) / rise


@helper
def project(shaft: Shaft, point: Triple) -> Triple:
    offset = minus(point, shaft[0])
    return dot(shaft[1], offset), dot(shaft[2], offset), dot(shaft[3], offset)


@helper
def spread(axis: Triple, half: Triple) -> float:
    """How far a box of this half size reaches along an axis."""
    return abs(axis[0]) * half[0] + abs(axis[1]) * half[1] + abs(axis[2]) * half[2]


@helper
def box_outside(
    shaft: Shaft, box: Array, node: int, half_x: float, half_y: float, back: float
) -> bool:
    """Whether a node's box is surely beside the shaft, or no higher than `back`."""
    a, b, c = box[node, 0, 0], box[node, 0, 1], box[node, 0, 2]
    half = (0.5 * (box[node, 1, 0] - a), 0.5 * (box[node, 1, 1] - b), 0.5 * (box[node, 1, 2] - c))
    x, y, height = project(shaft, (a + half[0], b + half[1], c + half[2]))
    beside = max(abs(x) - half_x - spread(shaft[1], half), abs(y) - half_y - spread(shaft[2], half))
    return max(beside, back - height - spread(shaft[3], half)) > 0.0


@helper
def _as_float32(a: Triple) -> tuple[np.float32, np.float32, np.float32]:
    return np.float32(a[0]), np.float32(a[1]), np.float32(a[2])


@helper
def meet_boxes(cone: Cone, boxes: Array, node: int, met: Indices) -> None:
    """Set `met` to 1 for each of a wide node's boxes that may reach into the cone, else to 0."""
    shaft, extent, fan = cone
    o, u = _as_float32(shaft[0]), _as_float32(shaft[1])
    v, w = _as_float32(shaft[2]), _as_float32(shaft[3])
    (half_x, half_y, back), fan_x, fan_y = (
        _as_float32(extent),
        np.float32(fan[0]),
        np.float32(fan[1]),
    )
    # The centre's own rounding widens every box.
    pad = np.float32(1e-6) * (abs(o[0]) + abs(o[1]) + abs(o[2]))
    own = np.uint32(node)
    for slot in range(WIDTH):
        x, y, z = boxes[own, 0, slot] - o[0], boxes[own, 1, slot] - o[1], boxes[own, 2, slot] - o[2]
        a, b, c = boxes[own, 3, slot] + pad, boxes[own, 4, slot] + pad, boxes[own, 5, slot] + pad
        across = abs(u[0] * x + u[1] * y + u[2] * z) - abs(u[0]) * a - abs(u[1]) * b - abs(u[2]) * c
        beside = abs(v[0] * x + v[1] * y + v[2] * z) - abs(v[0]) * a - abs(v[1]) * b - abs(v[2]) * c
        top = w[0] * x + w[1] * y + w[2] * z + abs(w[0]) * a + abs(w[1]) * b + abs(w[2]) * c
        within = (across <= half_x + fan_x * top) & (beside <= half_y + fan_y * top)
        met[slot] = within & (top >= back)


@helper
def corners(shaft: Shaft, triangles: Array, face: int) -> tuple[Triple, Triple, Triple]:
    """A triangle, projected."""
    a, b, c = three(triangles, face)
    return project(shaft, a), project(shaft, b), project(shaft, c)


@helper
def corners_outside(
    a: Triple, b: Triple, c: Triple, half_x: float, half_y: float, back: float
) -> bool:
    """Whether a projected triangle is surely beside the shaft, or no higher than `back`."""
    across = max(min(a[0], b[0], c[0]), -max(a[0], b[0], c[0])) - half_x
    along = max(min(a[1], b[1], c[1]), -max(a[1], b[1], c[1])) - half_y
    return max(across, along, back - max(a[2], b[2], c[2])) > 0.0


@helper
def twice_area(a: Triple, b: Triple, c: Triple) -> float:
    """Of a projected triangle; positive if it runs anticlockwise."""
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


@helper
def _edge(p: Triple, q: Triple, sign: float) -> Triple:
    return sign * (p[0] * q[1] - p[1] * q[0]), sign * (p[1] - q[1]), sign * (q[0] - p[0])


@helper
def planes(a: Triple, b: Triple, c: Triple) -> tuple[Triple, Triple, Triple, Triple]:
    """A projected triangle's three edges, positive inside, and its height: each as the value at
    the centre and the slopes in x and y. Neighbours get exactly opposite edges, so none leaks."""
    twice = twice_area(a, b, c)
    sign = 1.0 if twice > 0.0 else -1.0
    u, v, w = _edge(b, c, sign), _edge(c, a, sign), _edge(a, b, sign)
    flat = abs(twice) < 1e-16
    scale = 0.0 if flat else sign / twice
    heights = (a[2] * scale, b[2] * scale, c[2] * scale)
    height = (
        -1e30 if flat else dot((u[0], v[0], w[0]), heights),
        dot((u[1], v[1], w[1]), heights),
        dot((u[2], v[2], w[2]), heights),
    )
    return u, v, w, height


@helper
def edge_threshold(edge: Triple) -> np.float32:
    """The value above which a point is inside. A point on an edge belongs to one of the two faces
    that share it, by the top-left rule."""
    return np.float32(-1e-30 * (edge[1] > 0.0 or (edge[1] == 0.0 and edge[2] > 0.0)))


@helper
def swing(plane: Triple, half_x: float, half_y: float) -> float:
    """How far a plane's value strays over the rectangle from that at its centre."""
    return abs(plane[1]) * half_x + abs(plane[2]) * half_y


@helper
def edge_margins(a: Triple, b: Triple, c: Triple, x: float, y: float) -> tuple[float, float]:
    """Positive if a projected triangle touches the rectangle of half size x, y; if it covers it."""
    u, v, w, _ = planes(a, b, c)
    du, dv, dw = swing(u, x, y), swing(v, x, y), swing(w, x, y)
    return min(u[0] + du, v[0] + dv, w[0] + dw), min(u[0] - du, v[0] - dv, w[0] - dw)
