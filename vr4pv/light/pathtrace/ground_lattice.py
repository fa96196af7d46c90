"""The light from below a moving body, whose own shadow lies there.

A group of facets shares a golden spiral of points on the ground, dense beneath it and thinning out
to the horizon. One of them sends a path to each point, and each weighs it by its own form factor.
"""

import math

import numpy as np

from vr4pv.arrays import Array, Indices
from vr4pv.geometry.frames import move
from vr4pv.geometry.vec3 import along, dot, put, row, scaled, turned
from vr4pv.kernels import helper, kernel_with
from vr4pv.light import quality
from vr4pv.light.pathtrace.clusters import sharing_groups
from vr4pv.light.pathtrace.correlated import OPAQUE, CorrelatedPaths, TracedSteps, lit
from vr4pv.light.pathtrace.integrator import REFLECTED, TO_GROUND, Paths
from vr4pv.light.sources import GHI_RESIDUAL, ISOTROPIC, SUN
from vr4pv.light.view_factors import as_float32
from vr4pv.raytrace.sampling import GOLDEN, Rays, empty_rays, hash_uniform

_LOWEST = 0.005
"""[m]. A facet that is nearer to the ground, or under it, aims as if from this height."""
_PAIRS_PER_PATH = 64
"""So many form factors take the memory of one path."""


class GroundLattice:
    """An `Estimator` of the relative change in the view of the ground, and of the change in the
    light from there [W/m²], for a unit of ground view factor."""

    def __init__(self, paths: CorrelatedPaths, count: int) -> None:
        """About `count` paths a step."""
        self._paths, facets = paths, paths.facets
        below = (1.0 - facets.normal[:, 2]) / 2.0
        group, middle = sharing_groups(facets, below, count, quality.SHARED_GROUND_PATHS)
        self._order = np.argsort(group, kind="stable")
        self._edges = np.r_[0, np.cumsum(np.bincount(group))]
        points = paths.sampler.origins(self._order, quality.SHARING_POINTS).swapaxes(0, 1)
        self._points = np.array(points, float, order="C")
        self._normal = np.array(facets.normal[self._order], float, order="C")
        self._each = count // len(middle)

    def __call__(self, steps: TracedSteps) -> Array:
        cost = self._each * (len(self._edges) - 1 + len(self._order) // _PAIRS_PER_PATH)
        return self._paths.in_batches(steps, cost, self._changes)

    def _floor(self, steps: TracedSteps) -> Array:
        """`[step]`: the height of what lies under the facets' middle, such as a raised road."""
        middle = move(steps.world_from_body[:, self._paths.body], self._points.mean(axis=(0, 1)))
        down, poses = np.tile([0.0, 0.0, -1.0], (len(middle), 1)), np.arange(len(middle))
        rays = Rays(np.array(middle, order="C"), down, np.ones(len(middle)), poses)
        return middle[:, 2] - self._paths.scenes(steps, 1).others.first_hit(rays).distance

    def _changes(self, steps: TracedSteps) -> Array:
        poses, each = len(steps.ground), self._each * (len(self._edges) - 1)
        frames = np.array(steps.world_from_body[:, self._paths.body], order="C")
        weights = np.zeros((poses, self._each, len(self._order)), np.float32)
        rays, facets = empty_rays(poses * each), (self._points, self._normal)
        rays = rays.some(
            slice(_aim(facets, self._edges, frames, self._floor(steps), weights, rays))
        )
        paths = Paths(rays, rays.owner % each, np.zeros(len(rays.owner), np.int8))
        hits = self._paths.scenes(steps, each).isolated.first_hit(rays)
        before, after, _ = self._paths.compare(steps, each, paths, hits)

        free, albedo = before[..., TO_GROUND], steps.albedo[:, None]
        change = after[..., REFLECTED:] - before[..., REFLECTED:]
        hills = (steps.after - steps.before)[:, [SUN]] * before[..., REFLECTED + SUN]
        # What the sky's parts leave of `ghi` is hidden as the isotropic sky is.
        rest = steps.before[:, [GHI_RESIDUAL]] * change[..., ISOTROPIC].clip(-albedo * free, 0.0)
        light = (
            lit(change, steps.after) + hills + rest
        ) * self._paths.environment.options.reflections
        values = as_float32(np.stack([free, after[..., TO_GROUND] - free, light], axis=1))
        values *= (free >= OPAQUE)[:, None]
        sums = np.empty((poses, 3, len(self._order)), np.float32)
        by_group = np.split(values, len(self._edges) - 1, axis=2)
        for some, start, stop in zip(by_group, self._edges, self._edges[1:], strict=False):
            sums[..., self._order[start:stop]] = np.einsum(
                "sqp,spf->sqf", some, weights[..., start:stop]
            )
        # A facet that sees none of the points fares as the whole body does.
        sums += 1e-3 * quality.RATIO_FLOOR * values.mean(axis=2, keepdims=True)
        return (sums[:, 1:] / (sums[:, :1] + 1e-30)).swapaxes(0, 1)


@helper
def _footprint(posed: Array, facing: Array, first: int, last: int) -> tuple[float, ...]:
    """The middle x, y of the facets that look down, and the Cholesky factor of their spread."""
    total = mx = my = xx = xy = yy = 0.0
    for facet in range(first, last):
        x, y, height = posed[0, 0, facet], posed[0, 1, facet], posed[0, 2, facet]
        view = 1.000001 - facing[2, facet]
        total, mx, my, xy = total + view, mx + view * x, my + view * y, xy + view * x * y
        xx, yy = xx + view * (x * x + height**2 / 2), yy + view * (y * y + height**2 / 2)
    mx, my = mx / total, my / total
    a = math.sqrt(2.0 * (xx / total - mx * mx))
    b = 2.0 * (xy / total - mx * my) / a
    return mx, my, a, b, math.sqrt(2.0 * (yy / total - my * my) - b * b)


@kernel_with(fastmath=True)
def _aim(
    facets: tuple[Array, Array],
    edges: Indices,
    frames: Array,
    floor: Array,
    weights: Array,
    rays: Rays,
) -> int:
    """Fill the form factors `[pose, point, facet]`, and a ray for each point that a facet sees."""
    points, normals = facets
    each, count = weights.shape[1], 0
    facing, posed = np.empty((3, len(normals))), np.empty((len(points), 3, len(normals)))
    for pose in range(len(frames)):
        frame = frames[pose]
        for facet in range(len(normals)):
            x, y, z = turned(frame, row(normals, facet))
            facing[0, facet], facing[1, facet], facing[2, facet] = x, y, z
            for index in range(len(points)):
                x, y, z = turned(frame, row(points[index], facet))
                posed[index, 0, facet], posed[index, 1, facet] = x, y
                posed[index, 2, facet] = max(z + frame[2, 3] - floor[pose], _LOWEST)

        for group in range(len(edges) - 1):
            first, last = edges[group], edges[group + 1]
            mx, my, a, b, c = _footprint(posed, facing, first, last)
            nx, ny, nz = facing[0, first:last], facing[1, first:last], facing[2, first:last]
            for point in range(each):
                t, angle = (point + 0.5) / each, 2.0 * math.pi * GOLDEN * point
                radius, area = math.sqrt(t) / (1.0 - t), a * c * (1.0 + t) / (1.0 - t) ** 3 / each
                u, v = radius * math.cos(angle), radius * math.sin(angle)
                px, py, index = mx + a * u, my + b * u + c * v, point % len(points)
                xs, ys = posed[index, 0, first:last], posed[index, 1, first:last]
                heights, factors = posed[index, 2, first:last], weights[pose, point, first:last]
                total = 0.0
                for k in range(len(factors)):
                    x, y, z = px - xs[k], py - ys[k], heights[k]
                    cosine = max(x * nx[k] + y * ny[k] - z * nz[k], 0.0)
                    factor = z * cosine * area / (x * x + y * y + z * z) ** 2
                    factors[k], total = factor, total + factor
                if total == 0.0:
                    continue
                left, k = total * hash_uniform(point), 0
                while k + 1 < len(factors) and left >= factors[k]:
                    left, k = left - factors[k], k + 1
                start = turned(frame, row(points[index], first + k))
                way = px - xs[k], py - ys[k], -heights[k]
                put(rays.origin, count, along((frame[0, 3], frame[1, 3], frame[2, 3]), start, 1.0))
                put(rays.direction, count, scaled(way, 1.0 / math.sqrt(dot(way, way))))
                rays.weight[count] = 1.0
                rays.owner[count] = (pose * (len(edges) - 1) + group) * each + point
                count += 1
    return count
