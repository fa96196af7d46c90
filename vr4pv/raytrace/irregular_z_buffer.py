"""An irregular Z-buffer: sunlight through leaves on many scattered points.

For each sun the points are sorted into bins as the sun sees them, and each face is drawn over the
points in its bins. The result is that of a ray from each, but a leaf costs far less than a ray.
"""

import numpy as np

from vr4pv.arrays import Array, Indices
from vr4pv.geometry.frames import move
from vr4pv.geometry.vec3 import Triple, cross, dot, normed, row, three
from vr4pv.kernels import helper, kernel
from vr4pv.raytrace.instanced_scene import InstancedScene
from vr4pv.raytrace.sampling import Rays
from vr4pv.raytrace.shafts import planes

_LEAVES_A_RAY = 8
"""So many leaves are drawn in the time of one ray among them; other faces are one for one."""
_TESTS_A_POINT = 1000
"""Past so many tests against faces, as under long slivers, a sun is left to rays."""
_TICKS = 1024
"""Along each axis of the sun's view. A bin is a run of them, and all bins hold as many points."""


class IrregularZBuffer:
    """Points `[point, 3]` that lie just off the surfaces of a scene with one pose."""

    def __init__(self, scene: InstancedScene, position: Array, normal: Array) -> None:
        self._scene, self._position = scene, position
        self._normal = np.ascontiguousarray(normal, float)
        origin = np.median(position, axis=0)
        self._local = np.ascontiguousarray(position - origin)
        self._reach = float(np.percentile(np.linalg.norm(self._local, axis=1), 95)) + 1e-3
        poses, bodies = scene.world_from_body[0], scene.bodies
        placed = [move(poses[body.index], body.surfaces.triangles) for body in bodies]
        self._triangles = np.ascontiguousarray(np.concatenate(placed) - origin)
        self._passes = np.concatenate([body.surfaces.fixed_transmittance for body in bodies])

    @staticmethod
    def suits(scene: InstancedScene, points: int) -> bool:
        """Whether it is faster than rays from so many points."""
        bodies = [body.surfaces for body in scene.bodies]
        leaves = sum(len(body.foliage.leaves.triangles) for body in bodies if body.foliage)
        return leaves > 0 and sum(map(len, bodies)) - leaves + leaves / _LEAVES_A_RAY <= points

    def sunlight(self, suns: Array) -> Array:
        """The irradiance `[sun, point]`, float32, from unit beams along `suns[sun, 3]`."""
        suns = np.array(suns, float, order="C")
        light = np.zeros((len(suns), len(self._local)), np.float32)
        _draw(self._triangles, self._passes, self._local, self._normal, self._reach, suns, light)
        sun, point = np.divmod(np.flatnonzero(light < 0.0), light.shape[1])
        if len(sun):
            rays = Rays(self._position[point], suns[sun], np.ones(len(sun)), np.zeros_like(sun))
            light[sun, point] *= -self._scene.transmission(rays)
        return light


@kernel
def _draw(
    triangles: Array,
    passes: Array,
    position: Array,
    normal: Array,
    reach: float,
    suns: Array,
    light: Array,
) -> None:
    """Fill `light[sun, point]`; with minus the cosine of incidence where a ray must decide.

    The sun's view is measured in ticks, and spans `reach` [m] to each side.
    """
    total = len(position)
    columns = int(np.sqrt(total))
    rows = columns // 3 + 1  # Few and long, so that a face meets long runs of points.
    seen, binned = np.empty((4, total)), np.empty((5, total))
    facing, place = np.empty(total, np.uint32), np.empty(total, np.uint32)
    ticks, start = np.empty((2, _TICKS), np.int64), np.empty(rows * columns + 2, np.int64)
    for sun in range(len(suns)):
        ray = row(suns, sun)
        right = normed(cross(ray, (0.0, 0.0, 1.0) if abs(ray[2]) < 0.9 else (1.0, 0.0, 0.0)))
        view, count = (right, cross(ray, right), ray, _TICKS / (2.0 * reach)), 0
        for point in range(total):
            seen[0, count], seen[1, count], seen[2, count] = _project(view, row(position, point))
            seen[3, count], facing[count] = dot(row(normal, point), ray), point
            count += seen[3, count] > 1e-6
        _sort(seen, count, (columns, rows), ticks, start, place)
        for index in range(count):
            at = place[index]
            for axis in range(3):
                binned[axis, at] = seen[axis, index]
            binned[3, at] = binned[4, at] = 1.0

        # The rows of `binned`: the place, what has passed, and 0 under a face that needs a ray.
        tests = _TESTS_A_POINT * total
        for face in range(len(triangles)):
            a, b, c = three(triangles, face)
            a, b, c = _project(view, a), _project(view, b), _project(view, c)
            left = ticks[0, _tick(min(a[0], b[0], c[0]))]
            width = ticks[0, _tick(max(a[0], b[0], c[0]))] + 1 - left
            low = ticks[1, _tick(min(a[1], b[1], c[1]))]
            high = ticks[1, _tick(max(a[1], b[1], c[1]))]
            edges = planes(a, b, c)
            for line in range(low, high + 1):
                first, last = start[line * columns + left], start[line * columns + left + width]
                _dim(edges, passes[face], binned, first, last)
                tests -= last - first
            if tests < 0:
                break
        for index in range(count):
            passed = binned[3, place[index]]
            unsure = passed > 0.0 and (tests < 0 or binned[4, place[index]] == 0.0)
            light[sun, facing[index]] = seen[3, index] * (-1.0 if unsure else passed)


@helper
def _project(view: tuple[Triple, Triple, Triple, float], point: Triple) -> Triple:
    """Across and up the view [ticks], and towards the sun [m]."""
    right, up, ray, scale = view
    middle = _TICKS / 2
    return middle + scale * dot(right, point), middle + scale * dot(up, point), dot(ray, point)


@helper
def _tick(place: float) -> np.uint32:
    return np.uint32(min(max(place, 0.0), _TICKS - 1.0))


@helper
def _sort(
    seen: Array, count: int, bins: tuple[int, int], ticks: Indices, start: Indices, place: Indices
) -> None:
    """A counting sort: each tick's column and row, each bin's start, and each point's place."""
    for axis in range(2):
        for tick in range(_TICKS):
            ticks[axis, tick] = 0
        for index in range(count):
            ticks[axis, _tick(seen[axis, index])] += 1
        before, per_point = 0, bins[axis] / (count + 1.0)
        for tick in range(_TICKS):
            ticks[axis, tick], before = int(before * per_point), before + ticks[axis, tick]
    for own in range(len(start)):
        start[own] = 0
    for index in range(count):
        place[index] = ticks[1, _tick(seen[1, index])] * bins[0] + ticks[0, _tick(seen[0, index])]
        start[place[index] + np.uint32(2)] += 1
    for own in range(2, len(start)):
        start[own] += start[own - 1]
    for index in range(count):
        following = place[index] + np.uint32(1)
        place[index] = start[following]
        start[following] += 1


@helper
def _dim(
    edges: tuple[Triple, Triple, Triple, Triple],
    passes: float,
    binned: Array,
    first: int,
    last: int,
) -> None:
    """Dim those of a run of points that lie under a face, or mark them if it `passes` −1."""
    a, b, c, d = edges
    layer, change = (4, -1.0) if passes < 0.0 else (3, passes - 1.0)
    for at in range(np.uint64(first), np.uint64(last)):
        x, y = binned[0, at], binned[1, at]
        inside = (a[0] + a[1] * x + a[2] * y >= 0.0) & (b[0] + b[1] * x + b[2] * y >= 0.0)
        inside &= (c[0] + c[1] * x + c[2] * y >= 0.0) & (d[0] + d[1] * x + d[2] * y > binned[2, at])
        binned[layer, at] *= 1.0 + inside * change
