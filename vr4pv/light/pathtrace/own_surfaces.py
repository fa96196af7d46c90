"""What the rest of the scene changes in the light that a body reflects onto its own facets.

Paths end on its faces, and every facet of a group uses every such point that it sees, weighted by
the balance heuristic of Veach and Guibas (1995). The faces of body 0 include the ground.
"""

import numpy as np

from vr4pv.arrays import Array, Indices
from vr4pv.light import quality
from vr4pv.light.pathtrace.clusters import sharing_groups
from vr4pv.light.pathtrace.correlated import OPAQUE, CorrelatedPaths, TracedSteps, lit, product
from vr4pv.light.pathtrace.integrator import REFLECTED, TO_GROUND
from vr4pv.light.view_factors import as_float32
from vr4pv.raytrace.instanced_scene import Hits
from vr4pv.raytrace.sampling import Rays, safe_ratio

_MOST_TRIES = 32
"""Rays for each path that is wanted. Faces that fewer of them meet reflect little."""


class OwnSurfaces:
    """An `Estimator` of the relative change in that light, of what is gained in its place [W/m²],
    and for body 0 of the relative change in the view of the ground."""

    def __init__(self, paths: CorrelatedPaths, hidden: Array, count: int) -> None:
        """About `count` paths a step. The faces fill `hidden[facet]` of each view."""
        self._paths, facets = paths, paths.facets
        group, middle = sharing_groups(facets, hidden, count, quality.SHARED_OWN_PATHS)
        sizes = np.bincount(group)
        filled = max(float(np.mean(np.bincount(group, hidden) / sizes)), 1.0 / _MOST_TRIES)
        each = int(count / filled / len(middle)) + 1
        rays = paths.sampler.shared(group, middle, each)
        hits = paths.isolated.first_hit(rays)
        met = np.flatnonzero(hits.distance < np.inf)
        self._rays, self._hits = rays.some(met), Hits(*(column[met] for column in hits))
        grounded = (self._rays.direction[:, 2] <= 0.0) & (paths.body == 0)
        self._opaque = grounded | (paths.isolated.transmission(self._rays) < OPAQUE)
        self._groups = []
        for index, size in enumerate(sizes):
            rows, own = np.flatnonzero(group == index), np.flatnonzero(self._rays.owner == index)
            self._groups.append((rows, own, as_float32(self._balance(rows, own) * size / each)))

    def _balance(self, facet: Indices, path: Indices) -> Array:
        """`[path, facet]`: how likely each facet was to send a ray to that path's first hit."""
        if len(facet) == 1 or not len(path):
            return np.ones((len(path), len(facet)))
        scene, facets = self._paths.isolated, self._paths.facets
        point = scene.behind(self._rays, self._hits, path, side=-1.0)[:, None]
        starts = self._paths.sampler.origins(facet, quality.SHARING_POINTS).swapaxes(0, 1)
        start = starts[np.arange(len(path)) % len(starts)]
        distance = np.linalg.norm(point - start, axis=2) + 1e-9
        way = (point - start) / distance[..., None]
        leaving = np.einsum("pfi,fi->pf", way, facets.normal[facet]).clip(0.0)
        arriving = np.einsum("pfi,pi->pf", -way, self._hits.normal[path]).clip(0.0)
        density = leaving * arriving / (distance**2 + facets.area[facet] / len(starts))
        pairs = density > 0.0
        rays = Rays(start[pairs], way[pairs], density[pairs], np.zeros(pairs.sum(), np.int64))
        density[pairs] *= scene.transmission_within(rays, distance[pairs]) > 0.0
        return safe_ratio(density, density.sum(axis=1, keepdims=True), 0.0)

    def __call__(self, steps: TracedSteps) -> Array:
        return self._paths.in_batches(steps, len(self._rays.owner) + 1, self._changes)

    def _changes(self, steps: TracedSteps) -> Array:
        before, after, _ = self._paths.carried(steps, self._rays, self._hits)
        old, new = before[..., REFLECTED:], after[..., REFLECTED:]
        was = lit(old, steps.before.clip(0.0))
        lost = lit(np.minimum(old, new), steps.after.clip(0.0)) - was
        gained = lit(np.maximum(new - old, 0.0), steps.after) * self._opaque
        ground = before[..., TO_GROUND]
        values = as_float32(np.stack([lost, after[..., TO_GROUND] - ground, was, ground, gained]))
        sums = np.empty((len(values), len(steps.ground), len(self._paths.facets)), np.float32)
        for rows, own, weights in self._groups:
            sums[..., rows] = product(values[..., own], weights)
        # A facet that sees none of the points fares as the whole body does.
        sums[:4] += quality.RATIO_FLOOR * values[:4].sum(axis=2, keepdims=True) / (was.shape[1] + 1)
        ratios = sums[:2] / (sums[2:4] + 1e-30)
        return np.stack([ratios[0], sums[4], ratios[1]][: 2 if self._paths.body else 3])
