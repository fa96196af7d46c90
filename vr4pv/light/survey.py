"""Finds what cells see, then what that sees in turn, for as long as it matters."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from vr4pv.arrays import Array, Indices
from vr4pv.light.aiming import Aim, batches
from vr4pv.light.bounces import Bounces
from vr4pv.light.patches import SPOT, Links, Patches, Spots, Viewers
from vr4pv.light.rays import Rays, hemispheres, share
from vr4pv.light.stage import GROUND, Hits, Stage, step_off

Glow = Callable[[Array], Array]
"""From directions `[ray, 3]` to the brightness `[ray, source]` of each far source."""

_PILOT_RAYS = 32
_RAYS_PER_CELL = 192
"""For a cell that sees half the sky, however many cells there are."""
_RAYS_PER_SCENE = 150_000
"""Shared out among such cells, where they are few."""
_MOST_RAYS = 32_768
_RAYS_PER_PATCH = 32
_SPOTS_PER_SCENE = 10_000
"""Where some cell lives on reflected light alone."""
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
        self, stage: Stage, aim: Aim, glow: Glow, albedo: float, effort: float, reflections: bool
    ) -> None:
        """The first source of `glow` is the one by which a cell is judged bright or dark."""
        self._stage, self._aim, self._glow = stage, aim, glow
        self._patches = Patches(stage.lift, albedo) if reflections else None
        self._links: list[Links] = []
        self.counts, self._viewers = self._plan(albedo, effort)

    def _plan(self, albedo: float, effort: float) -> tuple[Indices, Viewers]:
        """Spend rays and spots by what a few rays find: the less sky, the more."""
        cells = self._aim.cells
        sky, mirrored = np.zeros((2, len(cells)))
        for rays in self._aim.hemispheres(np.full(len(cells), _PILOT_RAYS), seed=1 << 40):
            hits = self._stage.first_hit(rays)
            met = hits.distance < np.inf
            reflectance = np.where(met, hits.reflectance, 0.0)
            reflectance[reflectance == GROUND] = albedo
            sky += totals(rays, rays.weight * ~met * self._glow(rays.direction)[:, 0], len(cells))
            mirrored += totals(rays, rays.weight * reflectance, len(cells))
        # The error of stratified rays falls as their count to the power 3/4.
        need = np.maximum((np.sqrt(np.maximum(1.0 - sky, 0.0)) / (sky + _SHADE)) ** (4 / 3), 0.6)
        each = max(_RAYS_PER_CELL * min(effort, 1.0) ** 0.5, effort * _RAYS_PER_SCENE / len(cells))
        counts = np.minimum(np.ceil(need * each), _MOST_RAYS * max(effort, 1.0)).astype(np.int64)

        brightness = sky + _SHADE * (1.0 - sky)
        matters = np.maximum(mirrored / brightness, 0.01)
        spots = _SPOTS_PER_SCENE * min(matters.max(), 1.0) ** 1.5 + _SPOTS_PER_CELL * len(cells)
        spread = np.maximum(np.sqrt(np.pi * _RAYS_PER_PATCH / counts), 0.2)
        least = np.maximum(np.sqrt(cells.area) / 2, 0.01)
        if not self._stage.bodies:
            # Bare ground is lit alike everywhere.
            spots, least = 500, np.full(len(cells), 1e12)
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

    def bounces(self) -> Bounces:
        """Shoot from the patches, generation by generation, until new ones matter no more."""
        patches = self._patches
        assert patches is not None
        spots = [patches.new_spots() if self._links else np.zeros(0, SPOT)]
        links: list[Links] = []
        shooter, shots, glows = [], [], []
        for generation in range(_MOST_GENERATIONS):
            last = spots[-1]
            if not len(last) or (generation > 2 and last["importance"].max() < 1.0):
                break
            counts = np.ceil(_RAYS_PER_SPOT * np.minimum(last["importance"], 1.0))
            counts = np.maximum(counts, 2 if generation else 4).astype(np.int64)
            for rows in batches(counts):
                seed = (generation + 2 << 40) + rows.start
                glows.append(self._shoot(last[rows], counts[rows], seed, links))
            shooter.append(last["patch"])
            shots.append(counts)
            spots.append(patches.new_spots())

        count = patches.count
        glow = np.zeros((count, self._glow(np.eye(3)).shape[1]))
        per_shot = np.zeros(count)
        if shooter:
            owner = np.concatenate(shooter)
            per_shot = share(np.ones(count), np.bincount(owner, np.concatenate(shots), count), 0.0)
            for source, values in enumerate(np.concatenate(glows).T):
                glow[:, source] = np.bincount(owner, values, count) * per_shot
        between = _matrix(links, (count, count))
        between.data *= np.repeat(per_shot, np.diff(between.indptr)).astype(np.float32)
        seen = _matrix(self._links, (len(self.counts), count))
        return Bounces(self._stage, np.concatenate(spots), patches.ground, seen, between, glow)

    def _shoot(self, spots: Spots, counts: Indices, seed: int, links: list[Links]) -> Array:
        """Link the patches of these spots onwards; return each spot's glow, summed over rays."""
        importance = spots["importance"].astype(float)
        viewers = Viewers(
            np.clip(0.35 / np.sqrt(importance), 0.35, 1.0),
            spots["size"].astype(float),
            importance / counts,
            spots["gloom"].astype(float),
        )
        found: list[Links] = []
        rays = hemispheres(spots["position"], spots["normal"], counts, seed)
        escaped = self._follow(rays, viewers, found).escaped
        links.extend(some._replace(owner=spots["patch"][some.owner]) for some in found)
        glow = self._glow(rays.direction) * escaped[:, None]
        return np.add.reduceat(glow, np.cumsum(counts) - counts)


def totals(rays: Rays, values: Array, owners: int) -> Array:
    """`[owner]`: the sum of `values[ray]` over each owner's rays."""
    return np.bincount(rays.owner, values, owners)


def _matrix(links: list[Links], shape: tuple[int, int]) -> csr_array:
    if not links:
        return csr_array(shape, dtype=np.float32)
    owner, patch, weight = map(np.concatenate, zip(*links, strict=True))
    return csr_array((weight, (owner, patch)), shape=shape)
