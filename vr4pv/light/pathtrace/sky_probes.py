"""What other bodies and the horizon change in the upward view, from a probe for each cluster.

All probes' paths are pooled by direction, and each facet weighs them by its own free view. What is
left at a probe is spread by kriging: smoothly as far as it may be noise, and sharply beyond that.
"""

from typing import NamedTuple

import numpy as np

from vr4pv.arrays import Array, Indices, take
from vr4pv.geometry.frames import move, turn
from vr4pv.kernels import kernel
from vr4pv.light import quality
from vr4pv.light.pathtrace.clusters import Clusters
from vr4pv.light.pathtrace.correlated import OPAQUE, Compared, CorrelatedPaths, TracedSteps, product
from vr4pv.light.pathtrace.integrator import REFLECTED, TO_SKY
from vr4pv.light.sources import ISOTROPIC
from vr4pv.light.view_factors import as_float32
from vr4pv.raytrace.direction_bins import COARSE
from vr4pv.raytrace.sampling import horizon_band, safe_ratio, totals


class _OfPath(NamedTuple):
    """Every array is `[path]`."""

    probe: Indices
    bin: Indices
    of_bin: Array
    """Its fraction of the paths in its bin."""
    width: Array
    """The length of a row of facets that is as spread out as its cluster [m]."""


class SkyProbes:
    """An `Estimator` of the relative change in the isotropic sky and in the band, and of the light
    that is reflected in the sky's place [W/m²], for a unit of sky view factor. Last comes the
    detail that the probes are too far apart to resolve, likewise."""

    def __init__(
        self, paths: CorrelatedPaths, bent_normal: Array, transfer: Array | None, count: int
    ) -> None:
        """About `count` paths a step. `transfer[bin, facet]` is the free view, if it is known."""
        self._paths, facets = paths, paths.facets
        probes = quality.PROBES * (count / quality.PATHS_PER_STEP) ** quality.PROBE_GROWTH
        probes = len(facets) if 1.5 * probes > len(facets) else min(probes, quality.MAX_PROBES)
        probes = max(int(min(probes, count / quality.LEAST_PROBE_PATHS)), 1)
        self._each = each = count // probes
        few = probes <= quality.TOO_FEW_TO_BLEND or each >= quality.AMPLE_PATHS
        self._alone = few and probes == len(facets)
        noise = quality.PROBE_NOISE * (256 / each) ** 1.5
        self._clusters = clusters = (
            Clusters.each_alone(probes)
            if self._alone
            else Clusters.alike(facets.center, bent_normal, probes, noise)
        )
        self._smoothed = clusters.smooth @ clusters.mean
        self._middles = take(facets, clusters.middle)
        if transfer is None:
            across = np.hypot(*COARSE.centers[:, :2].T)[:, None]
            transfer = as_float32(across * np.maximum(COARSE.centers @ facets.normal.T, 0.0))
        self._transfer = transfer

        rays = paths.sampler.shared(clusters.of_facet, clusters.middle, each)
        self._rays = rays.some(np.flatnonzero(paths.isolated.transmission(rays) >= OPAQUE))
        self._hits = paths.isolated.first_hit(self._rays)
        offset = facets.center - (clusters.mean.T @ facets.center)[clusters.of_facet]
        width = np.sqrt(12.0 * np.sum(offset**2, axis=1) @ clusters.mean)[self._rays.owner]
        bins = COARSE.of(self._rays.direction)
        self._of_path = _OfPath(self._rays.owner, bins, 1.0 / np.bincount(bins)[bins], width)

    def __call__(self, steps: TracedSteps) -> Array:
        return self._paths.in_batches(steps, len(self._rays.owner) + 1, self._changes)

    def _changes(self, steps: TracedSteps) -> Array:
        compared = self._paths.carried(steps, self._rays, self._hits, lowest=0.0)
        isotropic = steps.before[:, [ISOTROPIC]]
        probe_sums = np.zeros((5, len(isotropic), len(self._middles)))
        bin_sums = np.zeros((3, len(isotropic), len(COARSE)))
        sources = np.array(steps.after, float, order="C"), np.array(isotropic[:, 0], float)
        _add_paths(compared, sources, self._of_path, probe_sums, bin_sums)
        by_probe, by_bin = as_float32(probe_sums), as_float32(bin_sums)

        weight, light = np.split(by_bin + quality.RATIO_FLOOR * by_bin.mean(2, keepdims=True), [1])
        pooled = product(light, self._transfer) / (product(weight, self._transfer) + 1e-30)
        seen, clusters = by_probe[0], self._clusters
        left = (by_probe[1:3] - seen * (product(pooled, clusters.mean))) / (seen + 1.0)
        smooth = left if self._alone else left * np.minimum(2.0 * seen / self._each, 1.0)
        left = left - product(smooth, self._smoothed)

        squares = by_probe[3] - (isotropic * by_probe[1] + by_probe[2]) ** 2 / (seen + 1.0)
        noise = quality.SIGNIFICANT**2 * (squares + isotropic**2) / (seen + 1.0) ** 2
        real = np.maximum(1.0 - noise / ((isotropic * left[0] + left[1]) ** 2 + 1e-30), 0.0)
        sky, gained = (
            pooled
            + product(smooth, clusters.smooth)
            + product(as_float32(real * left), clusters.sharp)
        )

        band = self._band(steps, product(sky, clusters.mean))
        left = band - product(band, self._smoothed)
        band = product(band, clusters.smooth) + product(as_float32(real * left), clusters.sharp)
        # A probe that stands out from its neighbours brings its own noise along.
        detail = quality.UNRESOLVED * by_probe[4] / (seen + 1.0)
        detail = (detail + 3 * (not self._alone) * real**2 * np.sqrt(noise))[:, clusters.of_facet]
        return np.stack([sky.clip(-1.0, 0.0), band.clip(-1.0, 0.0), gained.clip(0.0), detail])

    def _band(self, steps: TracedSteps, otherwise: Array) -> Array:
        """`[step, probe]`: the relative change in the horizon band."""
        paths, middles, poses = self._paths, self._middles, len(steps.ground)
        frames = steps.world_from_body[:, paths.body, None]
        position = move(frames, middles.center + paths.isolated.ray_offset * middles.normal)
        normal = turn(frames, middles.normal).reshape(-1, 3)
        seeds = np.tile(np.arange(len(middles)), poses)
        rays = horizon_band(position.reshape(-1, 3), normal, max(self._each // 12, 16), seeds)
        isolated, others = paths.scenes(steps, len(middles))
        own = rays.weight * isolated.transmission(rays) * paths.unhidden.sky_along(rays.direction)
        left = own * others.transmission(rays) * paths.environment.sky_along(rays.direction)
        part, full = (totals(rays, w, len(seeds)).reshape(poses, -1) for w in (left, own))
        return as_float32(safe_ratio(part - full, full, otherwise))


@kernel
def _add_paths(
    compared: Compared,
    sources: tuple[Array, Array],
    of_path: _OfPath,
    by_probe: Array,
    by_bin: Array,
) -> None:
    """Sum `[quantity, step, group]` the free view, its change, and the light gained; by probe also
    the square of the whole change, and the detail. `sources` are all, and the isotropic sky."""
    (before, after, distance), (strengths, isotropic) = compared, sources
    for step in range(len(distance)):
        for path in range(distance.shape[1]):
            free, gained = before[step, path, TO_SKY], 0.0
            sky = after[step, path, TO_SKY] - free
            for source in range(strengths.shape[1]):
                more = (
                    after[step, path, REFLECTED + source] - before[step, path, REFLECTED + source]
                )
                gained += max(more, 0.0) * strengths[step, source]
            change = isotropic[step] * sky + gained
            # Interpolation errs by the curvature, which goes as the square of width over distance.
            detail = (
                abs(change) * min(of_path.width[path] / (distance[step, path] + 1e-9), 2.0) ** 2
            )
            for quantity, value in enumerate((free, sky, gained, change**2, detail)):
                by_probe[quantity, step, of_path.probe[path]] += value
                if quantity < 3:
                    by_bin[quantity, step, of_path.bin[path]] += value * of_path.of_bin[path]
