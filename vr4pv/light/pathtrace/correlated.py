"""Correlated sampling of what the rest of the scene changes in a body's view.

Each path is traced twice with the same seed: before, with the body alone, and after, in the whole
scene. What does not touch a path leaves it as it was, and so adds no noise.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from vr4pv.arrays import Array, take
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.vec3 import along, put, row, turned
from vr4pv.kernels import kernel, kernel_with
from vr4pv.light.environment import Environment
from vr4pv.light.pathtrace.integrator import LightState, Paths, trace
from vr4pv.raytrace.instanced_scene import Hits, InstancedScene, misses
from vr4pv.raytrace.ray_sampler import RaySampler
from vr4pv.raytrace.sampling import Rays, empty_rays

OPAQUE = 0.3
"""A path of which its own body passes less counts as that body's light."""


@dataclass(frozen=True, eq=False)
class TracedSteps:
    """Every array is `[step, ...]`."""

    world_from_body: Array
    ground: Array
    sun: Array
    albedo: Array
    before: Array
    """`[step, source]`: the strengths that light the body alone [W/m²]."""
    after: Array
    """Those that the horizon leaves."""


Estimator = Callable[[TracedSteps], Array]
"""Gives changes `[quantity, step, facet]`, float32, which are 0 where nothing changes."""


class ScenePair(NamedTuple):
    """A body alone, and the other bodies, in the poses of some steps."""

    isolated: InstancedScene
    others: InstancedScene


class Compared(NamedTuple):
    """What `trace` gives `[step, path, column]` before and after."""

    before: Array
    after: Array
    distance: Array
    """`[step, path]`: to its first hit after [m], or infinity."""


class CorrelatedPaths:
    """Paths from the facets of one body."""

    def __init__(
        self, environment: Environment, isolated: InstancedScene, body: int, facets: Cells
    ) -> None:
        """`isolated` holds the body in its own frame; for body 0 that includes the ground."""
        self.environment, self.isolated = environment, isolated
        self.body, self.facets = body, facets
        self.sampler = RaySampler.of(facets, environment.options.samples, isolated.ray_offset)
        self.unhidden = environment._replace(horizon=None) if body else environment
        """What is around the body alone."""

    def in_batches(self, steps: TracedSteps, paths: int, work: Estimator) -> Array:
        """`work` on a few steps at a time, each of which costs so many paths."""
        whole = InstancedScene(self.environment.bodies, steps.world_from_body, steps.ground)
        counts = np.full(len(steps.ground), paths)
        found = whole.batches(counts, lambda rows: work(take(steps, rows)))
        return np.concatenate([some for _, some in found], axis=1, dtype=np.float32)

    def scenes(self, steps: TracedSteps, owners: int) -> ScenePair:
        """With so many owners of rays in each pose."""
        frames, own = steps.world_from_body, np.full(len(steps.ground), self.isolated.ground[0])
        others = [each for each in self.environment.bodies if each.index != self.body]
        return ScenePair(
            InstancedScene(self.isolated.bodies, frames, own, owners),
            InstancedScene(others, frames, steps.ground if self.body else own, owners),
        )

    def carried(
        self, steps: TracedSteps, rays: Rays, known: Hits, lowest: float = -2.0
    ) -> Compared:
        """As `compare`, of rays in the body's frame whose hits on it are `known`.

        One whose direction in the world has a z of `lowest` or less is left out.
        """
        count = len(steps.ground) * len(rays.owner)
        paths = Paths(empty_rays(count), np.empty(count, np.int64), np.zeros(count, np.int8))
        hits, frames = misses(count), np.array(steps.world_from_body[:, self.body], order="C")
        kept = slice(_pose(rays, known, frames, lowest, paths, hits))
        paths = Paths(paths.rays.some(kept), paths.label[kept], paths.bounced[kept])
        return self.compare(steps, len(rays.owner), paths, Hits(*(each[kept] for each in hits)))

    def compare(self, steps: TracedSteps, each: int, paths: Paths, hits: Hits) -> Compared:
        """Of paths whose `hits` on the body alone are known. A step has `each` owners."""
        isolated, others = self.scenes(steps, each)
        state = LightState(steps.sun, steps.albedo, self.environment.options.reflections)
        before = trace(isolated, paths, hits, state, self.unhidden.sky_along)
        hits, whole = others.first_hit(paths.rays, hits), self.environment.bodies
        after = trace(replace(others, bodies=whole), paths, hits, state, self.environment.sky_along)
        distance = np.full(before.shape[:2], np.inf)
        distance.ravel()[paths.rays.owner] = hits.distance
        return Compared(before, after, distance)


def lit(light: Array, strengths: Array) -> Array:
    """`[step, path]` [W/m²], from `light[step, path, source]` at unit strength."""
    return np.einsum("spi,si->sp", light, strengths)


def product(values: Array, matrix: Array) -> Array:
    """`values @ matrix` on this thread. BLAS's own threads would spin beside the other batches."""
    found = np.zeros((*values.shape[:-1], matrix.shape[1]), np.float32)
    rows = np.array(values, np.float32, order="C").reshape(math.prod(found.shape[:-1]), len(matrix))
    _multiply(rows, np.require(matrix, np.float32, ["C", "W"]), found.reshape(len(rows), -1))
    return found


@kernel_with(fastmath=True)
def _multiply(left: Array, right: Array, found: Array) -> None:
    for line in range(len(left)):
        for inner in range(len(right)):
            value = left[line, inner]
            for column in range(right.shape[1]):
                found[line, column] += value * right[inner, column]


@kernel
def _pose(rays: Rays, known: Hits, frames: Array, lowest: float, paths: Paths, hits: Hits) -> int:
    """Copy rays and their hits from the body's frame into the world's, pose after pose."""
    posed, new = paths.rays, 0
    for pose in range(len(frames)):
        frame = frames[pose]
        shift = frame[0, 3], frame[1, 3], frame[2, 3]
        for ray in range(len(rays.owner)):
            direction = turned(frame, row(rays.direction, ray))
            if direction[2] <= lowest:
                continue
            put(posed.origin, new, along(shift, turned(frame, row(rays.origin, ray)), 1.0))
            put(posed.direction, new, direction)
            posed.weight[new], paths.label[new] = rays.weight[ray], ray
            posed.owner[new] = pose * len(rays.owner) + ray
            if known.distance[ray] < np.inf:
                put(hits.normal, new, turned(frame, row(known.normal, ray)))
                hits.distance[new] = known.distance[ray]
                hits.reflectance[new] = known.reflectance[ray]
                hits.transmittance[new] = known.transmittance[ray]
            new += 1
    return new
