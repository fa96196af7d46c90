"""Light passed between patches, and on to the cells: a sparse radiosity system."""

from dataclasses import dataclass

import numpy as np
from numba import njit
from scipy.sparse import csr_array

from vr4pv.arrays import Array, Indices, Mask
from vr4pv.light.aiming import BATCH
from vr4pv.light.patches import Spots
from vr4pv.light.rays import Rays, chance, empty_rays
from vr4pv.light.stage import Stage
from vr4pv.threads import in_parallel

_TOLERANCE = 3e-4
_MOST_SWEEPS = 500
_SUNS_PER_SPOT = 8


@dataclass(eq=False)
class Bounces:
    """Turns light that falls on patches into reflected light on cells."""

    stage: Stage
    spots: Spots
    ground: Mask
    """`[patch]`: whether it is a piece of the ground."""
    seen: csr_array
    """`[cell, patch]`: view factor times reflectance, the albedo left out."""
    between: csr_array
    """`[patch, patch]`: likewise."""
    glow: csr_array
    """`[patch, bin]`: the share of its view in which light comes from far away, by direction."""

    def __post_init__(self) -> None:
        self._per_spot = 1.0 / np.bincount(self.spots["patch"], minlength=len(self.ground))
        self._sweeps: dict[float, int] = {}

    def patch_means(self, values: Array) -> Array:
        """`[patch]` from `[spot]`."""
        return np.bincount(self.spots["patch"], values, len(self.ground)) * self._per_spot

    def sunlight(self, suns: Array) -> Array:
        """The irradiance `[patch, sun]` from unit beams in the directions `[sun, 3]`."""
        light = np.zeros((len(self.ground), len(suns)), np.float32)
        rays = empty_rays(BATCH + len(suns))
        suns = np.ascontiguousarray(suns, float)
        spot = 0
        while spot < len(self.spots):
            spot, count = _at_every_sun(self.spots, spot, suns, rays)
            some = rays.some(slice(count))
            _collect(some, self.stage.transmission(some), light.reshape(-1))
        light *= self._per_spot[:, None].astype(np.float32)
        return light

    def sunlight_sum(self, suns: Array, beams: Array) -> Array:
        """The irradiance `[patch]` from all these beams at once; each spot tries a few."""
        light = np.zeros(len(self.ground), np.float32)
        if beams.sum() <= 0.0:
            return light
        tries = max(_SUNS_PER_SPOT, 4 * BATCH // max(len(self.spots), 1))
        suns, odds = np.ascontiguousarray(suns, float), np.cumsum(beams) / beams.sum()
        rays = empty_rays(BATCH + tries)
        spot = 0
        while spot < len(self.spots):
            spot, count = _at_some_suns(self.spots, spot, suns, odds, tries, rays)
            some = rays.some(slice(count))
            _collect(some, self.stage.transmission(some), light)
        return light * self._per_spot * beams.sum() / tries

    def reflect(self, light: Array, albedo: float) -> Array:
        """Reflected light `[column, cell]`, after all bounces of `light[patch, column]`."""
        sweeps = self._sweeps_to_converge(albedo)

        def solve(columns: slice) -> Array:
            direct = np.ascontiguousarray(light[:, columns], np.float32)
            leaving = np.zeros_like(direct)
            for _ in range(sweeps):
                self._sweep(direct, albedo, leaving)
            return (self.seen @ leaving).T

        small = self.between.nnz + self.seen.nnz < 20_000
        return np.concatenate(in_parallel(solve, light.shape[1], 10**6 if small else 16))

    def _sweep(self, direct: Array, albedo: float, leaving: Array) -> None:
        links = self.between
        starts, patch = (
            links.indptr.astype("i8", copy=False),
            links.indices.astype("i4", copy=False),
        )
        _sweep(starts, patch, links.data, self.ground, np.float32(albedo), direct, leaving)

    def _sweeps_to_converge(self, albedo: float) -> int:
        """Counted once, under an even glow, so that no result depends on its neighbours."""
        if albedo not in self._sweeps:
            direct = np.ascontiguousarray(self.glow.sum(axis=1)[:, None], np.float32)
            leaving = np.zeros_like(direct)
            light, gain = np.zeros((2, self.seen.shape[0], 1))
            for sweep in range(_MOST_SWEEPS):
                self._sweep(direct, albedo, leaving)
                earlier, gain = gain, self.seen @ leaving - light
                light = light + gain
                # Gains shrink geometrically, so the rest of them can be summed.
                ratio = np.clip(gain / np.maximum(earlier, 1e-30), 0.0, 0.98)
                if sweep and np.all(gain * ratio / (1.0 - ratio) <= _TOLERANCE * light + 1e-7):
                    break
            self._sweeps[albedo] = sweep + 1
        return self._sweeps[albedo]


@njit(cache=True, nogil=True, fastmath=True)
def _sweep(
    starts: Indices,
    patches: Indices,
    weights: Array,
    ground: Mask,
    albedo: np.float32,
    direct: Array,
    leaving: Array,
) -> None:
    """One Gauss-Seidel sweep. Later generations come first, as the light does."""
    columns = direct.shape[1]
    total = np.empty(columns, np.float32)
    for patch in range(len(ground) - 1, -1, -1):
        for column in range(columns):
            total[column] = direct[patch, column]
        for link in range(starts[patch], starts[patch + 1]):
            other, weight = np.uint32(patches[link]), weights[link]
            for column in range(columns):
                total[column] += weight * leaving[other, column]
        scale = albedo if ground[patch] else np.float32(1.0)
        for column in range(columns):
            leaving[patch, column] = scale * total[column]


@njit(cache=True, nogil=True, inline="always")
def _aim(spot: Spots, suns: Array, sun: int, owner: int, rays: Rays, ray: int) -> int:
    cosine = 0.0
    for axis in range(3):
        cosine += spot["normal"][axis] * suns[sun, axis]
        rays.origin[ray, axis], rays.direction[ray, axis] = spot["position"][axis], suns[sun, axis]
    rays.weight[ray], rays.owner[ray] = cosine, owner
    return ray + (cosine > 1e-6)


@njit(cache=True, nogil=True)
def _at_every_sun(spots: Spots, spot: int, suns: Array, rays: Rays) -> tuple[int, int]:
    count = 0
    while spot < len(spots) and count < BATCH:
        first = np.int64(spots[spot]["patch"]) * len(suns)
        for sun in range(len(suns)):
            count = _aim(spots[spot], suns, sun, int(first + sun), rays, count)
        spot += 1
    return spot, count


@njit(cache=True, nogil=True)
def _at_some_suns(
    spots: Spots, spot: int, suns: Array, odds: Array, tries: int, rays: Rays
) -> tuple[int, int]:
    count = 0
    while spot < len(spots) and count < BATCH:
        for attempt in range(tries):
            draw = (attempt + chance(spot * tries + attempt)) / tries
            sun = min(int(np.searchsorted(odds, draw)), len(suns) - 1)
            count = _aim(spots[spot], suns, sun, spots[spot]["patch"], rays, count)
        spot += 1
    return spot, count


@njit(cache=True, nogil=True)
def _collect(rays: Rays, passed: Array, light: Array) -> None:
    for ray in range(len(passed)):
        light[rays.owner[ray]] += rays.weight[ray] * passed[ray]
