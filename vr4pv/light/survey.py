"""Finds what cells see, then what that sees in turn, for as long as it matters."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from vr4pv.arrays import Array, Indices, Mask
from vr4pv.light.aiming import Aim, batches
from vr4pv.light.bins import Bins
from vr4pv.light.bounces import Bounces
from vr4pv.light.patches import Links, Patches, Spots, Viewers
from vr4pv.light.rays import Rays, hemispheres
from vr4pv.light.stage import GROUND, Hits, Stage, step_off

_PILOT_RAYS = 32
_RAYS_PER_CELL = 192
"""For a cell that sees half the sky, however many cells there are."""
_RAYS_PER_SCENE = (80_000, 1_600_000)
"""Shared out where cells are few: in the open, and where half their light is reflected."""
_MOST_RAYS = 24_000
_RAYS_PER_PATCH = 32
_SPOTS_PER_SCENE = 10_000
"""Where some cell lives on reflected light alone; twice as many if it is indoors."""
_SPOTS_PER_CELL = 3
_RAYS_PER_SPOT = 12
_MOST_GENERATIONS = 24
_MOST_PANES = 32
_FAINT = 2e-3
_SHADE = 0.15
"""A guess at how bright surfaces are beside the sky. It steers the rays, and biases nothing."""


@dataclass(frozen=True, eq=False)
class Sight:
    """Rays from cells, and how they ended."""

    rays: Rays
    escaped: Array
    """`[ray]`: the part of its weight that met nothing."""
    grounded: Array
    """`[ray]`: the part that met the ground."""


class Survey:
    """One look around from a set of cells. Exhaust `sights`, then ask for `bounces`."""

    def __init__(
        self,
        stage: Stage,
        aim: Aim,
        glows: Callable[[Array], Mask],
        albedo: float,
        effort: float,
        reflections: bool,
    ) -> None:
        """`glows` says from which directions `[ray, 3]` light comes, if nothing is in the way."""
        self._stage, self._aim, self._glows = stage, aim, glows
        self._patches = Patches(stage.lift, albedo) if reflections else None
        self._links: list[Links] = []
        self.counts, self._viewers = self._plan(albedo, effort)

    def _plan(self, albedo: float, effort: float) -> tuple[Indices, Viewers]:
        """Spend rays and spots by what a few rays find: the less sky, the more."""
        cells = self._aim.cells
        sky, outdoors, mirrored = np.zeros((3, len(cells)))
        for rays in self._aim.hemispheres(np.full(len(cells), _PILOT_RAYS), seed=1 << 40):
            hits = self._stage.first_hit(rays)
            met = hits.distance < np.inf
            reflectance = np.where(met, hits.reflectance, 0.0)
            outdoors += totals(rays, rays.weight * (~met | (reflectance == GROUND)), len(cells))
            reflectance[reflectance == GROUND] = albedo
            sky += totals(rays, rays.weight * ~met * self._glows(rays.direction), len(cells))
            mirrored += totals(rays, rays.weight * reflectance, len(cells))
        brightness = sky + _SHADE * (1.0 - sky)
        matters = np.maximum(mirrored / brightness, 0.01)
        # The error of stratified rays falls as their count to the power 3/4.
        need = np.maximum((np.sqrt(np.maximum(1.0 - sky, 0.0)) / (sky + _SHADE)) ** (4 / 3), 0.6)
        rays_in_all = effort * np.interp(matters.mean(), [0.02, 0.5], _RAYS_PER_SCENE)
        each = max(_RAYS_PER_CELL * min(effort, 1.0) ** 0.5, rays_in_all / need.sum())
        counts = np.minimum(np.ceil(need * each), _MOST_RAYS * max(effort, 1.0)).astype(np.int64)

        indoors = 1.0 + (outdoors < 0.1)
        spots = _SPOTS_PER_SCENE * np.max(indoors * np.minimum(matters, 1.0) ** 1.5)
        spots += _SPOTS_PER_CELL * len(cells)
        spread = np.maximum(np.sqrt(np.pi * _RAYS_PER_PATCH / counts), 0.2)
        least = np.maximum(np.sqrt(cells.area) / 2, 0.01)
        importance = effort * spots / matters.sum() / brightness
        return counts, Viewers(spread, least, importance, 1.0 * (sky < 0.25) + (sky < 0.03))

    def sights(self) -> Iterator[Sight]:
        """What the cells see, batch by batch."""
        for rays in self._aim.hemispheres(self.counts, seed=0):
            yield self._follow(rays, self._viewers, self._links)

    def _follow(self, rays: Rays, viewers: Viewers, links: list[Links]) -> Sight:
        """Follow rays through all that is clear, and link their owners to what they meet."""
        escaped, grounded = np.zeros((2, len(rays.owner)))
        rows: Indices | slice = slice(None)
        going, first_weight = rays, rays.weight
        for _ in range(_MOST_PANES):
            hits = self._stage.first_hit(going)
            met = hits.distance < np.inf
            escaped[rows] = going.weight * ~met
            grounded[rows] = going.weight * (met & (hits.reflectance == GROUND))
            if self._patches is not None:
                links.append(self._patches.add(going, hits, viewers))
            clear = np.flatnonzero(going.weight * hits.transmittance > _FAINT * first_weight)
            if not len(clear):
                break
            rows = clear if isinstance(rows, slice) else rows[clear]
            going, first_weight = self._beyond(going, hits, clear), first_weight[clear]
        return Sight(rays, escaped, grounded)

    def _beyond(self, rays: Rays, hits: Hits, rows: Indices) -> Rays:
        origin, direction, weight, owner = rays.some(rows)
        distance = hits.distance[rows, None]
        depth = step_off.py_func(distance, self._stage.lift)
        origin = origin + distance * direction - depth * hits.normal[rows]
        return Rays(origin, direction, weight * hits.transmittance[rows], owner)

    def bounces(self, bins: Bins) -> Bounces:
        """Shoot from the patches, generation by generation, until new ones matter no more.

        The light that they get from far away is kept apart by the bin of its direction.
        """
        patches = self._patches
        assert patches is not None
        spots = [patches.new_spots()]
        onward: list[Links] = []
        escapes: list[Links] = []
        shots = np.zeros(0)
        for generation in range(_MOST_GENERATIONS):
            last = spots[-1]
            if not len(last) or (generation > 2 and last["importance"].max() < 1.0):
                break
            counts = np.ceil(_RAYS_PER_SPOT * np.minimum(last["importance"], 1.0))
            counts = np.maximum(counts, 2 if generation else 4).astype(np.int64)
            shots = np.pad(shots, (0, patches.count - len(shots)))
            shots += np.bincount(last["patch"], counts, patches.count)
            for rows in batches(counts):
                seed = (generation + 2 << 40) + rows.start
                escapes.append(self._shoot(last[rows], counts[rows], seed, bins, onward))
            spots.append(patches.new_spots())

        count = patches.count
        between, glow = _matrix(onward, (count, count)), _matrix(escapes, (count, len(bins)))
        for matrix in (between, glow):
            matrix.data /= np.repeat(shots, np.diff(matrix.indptr)[: len(shots)]).astype("f4")
        seen = _matrix(self._links, (len(self.counts), count))
        return Bounces(self._stage, np.concatenate(spots), patches.ground, seen, between, glow)

    def _shoot(
        self, spots: Spots, counts: Indices, seed: int, bins: Bins, onward: list[Links]
    ) -> Links:
        """Link the patches of these spots to other patches; return their links to the bins."""
        importance = spots["importance"].astype(float)
        viewers = Viewers(
            np.clip(0.35 / np.sqrt(importance), 0.35, 1.0),
            spots["size"].astype(float),
            importance / counts,
            spots["gloom"].astype(float),
        )
        found: list[Links] = []
        rays = hemispheres(spots["position"], spots["normal"], counts, seed)
        escaped = self._follow(rays, viewers, found).escaped * self._glows(rays.direction)
        onward.extend(some._replace(owner=spots["patch"][some.owner]) for some in found)
        out = np.flatnonzero(escaped)
        far = bins.of(rays.direction[out]).astype(np.int32)
        return Links(spots["patch"][rays.owner[out]], far, escaped[out].astype(np.float32))


def totals(rays: Rays, values: Array, owners: int) -> Array:
    """`[owner]`: the sum of `values[ray]` over each owner's rays."""
    return np.bincount(rays.owner, values, owners)


def _matrix(links: list[Links], shape: tuple[int, int]) -> csr_array:
    if not links:
        return csr_array(shape, dtype=np.float32)
    owner, patch, weight = map(np.concatenate, zip(*links, strict=True))
    return csr_array((weight, (owner, patch)), shape=shape)
