"""What the other bodies change for one body's cells, traced from a few of them.

Each probe is traced twice with the same seeds: with its body alone, and in the whole scene. The
accurate solution for the body alone is then corrected by the ratio or the difference, so what does
not touch a cell adds no noise to it.
"""

from dataclasses import replace

import numpy as np
from numba import njit
from scipy.spatial.distance import cdist

from vr4pv.arrays import Array, Indices
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.frames import move, turn
from vr4pv.light.aiming import BATCH, Aim
from vr4pv.light.paths import DOME, GROUND_SEEN, SUN_REFLECTED, Moments, Paths, trace
from vr4pv.light.rays import Rays, empty_rays, horizon_band, share
from vr4pv.light.stage import Hits, Stage, misses
from vr4pv.light.survey import totals
from vr4pv.light.view import Setting

CHANGES = 7
"""Per probe: the ratios for dome, band and ground, then the reflected light from a unit beam and
a unit dome, for the body alone and in the whole scene."""


def interpolation(features: Array, count: int, noise: float) -> tuple[Indices, Array]:
    """Pick probes among cells `[cell, feature]`, and weights `[probe, cell]` for their values.

    Each probe is the cell farthest from those before it. The weights are those of ordinary kriging
    with a Matérn kernel, and `noise` is a probe's variance as a share of the kernel's.
    """
    if count >= len(features):
        return np.arange(len(features)), np.eye(len(features), dtype=np.float32)
    probes = [int(np.linalg.norm(features - features.mean(axis=0), axis=1).argmin())]
    gap = np.full(len(features), np.inf)
    while len(probes) < count:
        gap = np.minimum(gap, np.linalg.norm(features - features[probes[-1]], axis=1))
        probes.append(int(gap.argmax()))
    distance = 3**0.5 * cdist(features[probes], features)
    likeness = (1.0 + distance) * np.exp(-distance)
    system = np.ones((count + 1, count + 1))
    system[:-1, :-1], system[-1, -1] = likeness[:, probes] + noise * np.eye(count), 0.0
    weights = np.linalg.solve(system, np.vstack([likeness, np.ones(len(features))]))[:-1]
    return np.array(probes), weights.astype(np.float32)


class Probes:
    """Some cells of one body, with `count` paths from each."""

    def __init__(self, setting: Setting, alone: Stage, body: int, cells: Cells, count: int) -> None:
        """`alone` holds the body in its own frame; for body 0 that includes the ground."""
        self._setting, self._alone, self._body, self._count = setting, alone, body, count
        self._cells = replace(cells, center=cells.center + alone.lift * cells.normal)
        aim = Aim.of(cells, setting.options.samples, alone.lift)
        batches = aim.hemispheres(np.full(len(cells), count), seed=0)
        rays = Rays(*map(np.concatenate, zip(*batches, strict=True)))
        self._rays = rays._replace(weight=np.ones_like(rays.weight))
        self._hits = alone.first_hit(self._rays)

    def changes(self, frames: Array, ground: Array, moments: Moments, first: int) -> Array:
        """`[pose, probe, CHANGES]`, for poses that are numbered from `first` on."""
        found = np.empty((len(frames), len(self._cells), CHANGES))
        block = max(BATCH // len(self._rays.owner), 1)
        for start in range(0, len(frames), block):
            rows = slice(start, start + block)
            some = moments._replace(sun=moments.sun[rows], albedo=moments.albedo[rows])
            found[rows] = self._compare(frames[rows], ground[rows], some, first + start)
        return found

    def _compare(self, frames: Array, ground: Array, moments: Moments, first: int) -> Array:
        setting, probes = self._setting, len(self._cells)
        own_ground = np.full(len(frames), self._alone.ground[0])
        alone = Stage(self._alone.bodies, frames, own_ground, probes)
        whole = Stage(setting.bodies, frames, ground if self._body else own_ground, probes)
        others = replace(whole, bodies=[b for b in setting.bodies if b.index != self._body])
        own_setting = replace(setting, horizon=None) if self._body else setting

        count = len(frames) * len(self._rays.owner)
        paths = Paths(empty_rays(count), np.empty(count, np.int64), np.zeros(count, bool))
        hits = misses(count)
        _pose(self._rays, self._hits, np.array(frames[:, self._body], order="C"), paths, hits)
        before = trace(alone, paths, hits, moments, own_setting.sky_along) / self._count
        hits = others.first_hit(paths.rays, hits)
        after = trace(whole, paths, hits, moments, setting.sky_along) / self._count

        def ratio(columns: list[int], otherwise: Array | float) -> Array:
            return share(after[..., columns].sum(-1), before[..., columns].sum(-1), otherwise)

        overall = ratio([DOME, GROUND_SEEN], 1.0)
        band = dome = ratio([DOME], overall)
        if others.bodies or own_setting.horizon is not setting.horizon:
            rays = self._band_rays(frames[:, self._body], first)
            own = rays.weight * alone.transmission(rays) * own_setting.sky_along(rays.direction)
            seen = own * others.transmission(rays) * setting.sky_along(rays.direction)
            sums = (totals(rays, light, dome.size).reshape(dome.shape) for light in (seen, own))
            band = share(next(sums), next(sums), dome)
        shares = np.stack([dome, band, ratio([GROUND_SEEN], overall)], axis=-1)
        return np.dstack([shares, before[..., SUN_REFLECTED:], after[..., SUN_REFLECTED:]])

    def _band_rays(self, world_from_body: Array, first: int) -> Rays:
        position = move(world_from_body[:, None], self._cells.center).reshape(-1, 3)
        normal = turn(world_from_body[:, None], self._cells.normal).reshape(-1, 3)
        return horizon_band(position, normal, max(self._count // 12, 16), first * len(self._cells))


@njit(cache=True, nogil=True)
def _pose(rays: Rays, known: Hits, frames: Array, paths: Paths, hits: Hits) -> None:
    """Copy rays and their hits from the body's frame into the world's, pose after pose."""
    owners, posed = rays.owner[-1] + 1, paths.rays
    for pose in range(len(frames)):
        for ray in range(len(rays.owner)):
            row = pose * len(rays.owner) + ray
            met = known.distance[ray] < np.inf
            for axis in range(3):
                a, b, c = frames[pose, axis, 0], frames[pose, axis, 1], frames[pose, axis, 2]
                x, y, z = rays.origin[ray, 0], rays.origin[ray, 1], rays.origin[ray, 2]
                posed.origin[row, axis] = a * x + b * y + c * z + frames[pose, axis, 3]
                x, y, z = rays.direction[ray, 0], rays.direction[ray, 1], rays.direction[ray, 2]
                posed.direction[row, axis] = a * x + b * y + c * z
                if met:
                    u, v, w = known.normal[ray, 0], known.normal[ray, 1], known.normal[ray, 2]
                    hits.normal[row, axis] = a * u + b * v + c * w
            posed.weight[row], posed.owner[row] = rays.weight[ray], pose * owners + rays.owner[ray]
            paths.label[row] = ray
            if met:
                hits.distance[row] = known.distance[ray]
                hits.reflectance[row] = known.reflectance[ray]
                hits.transmittance[row] = known.transmittance[ray]
