"""Seeded path tracing, for scenes whose pose changes too often to solve each one."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from vr4pv.arrays import Array, Indices, Mask
from vr4pv.geometry.vec3 import along, dot, put, row
from vr4pv.kernels import helper, kernel
from vr4pv.light.quality import MAX_PATH_HITS, ROULETTE_WEIGHT
from vr4pv.light.sources import BAND, ISOTROPIC, SOURCES, SUN
from vr4pv.raytrace.instanced_scene import GROUND, Hits, InstancedScene, offset_ray_origin
from vr4pv.raytrace.sampling import BAND_GLOW, BAND_TOP, Rays, empty_rays, hash_uniform, lambertian

TO_SKY, TO_GROUND, REFLECTED = range(3)
"""The columns of what `trace` returns; from `REFLECTED` on there is one for each source."""
_COLUMNS = REFLECTED + len(SOURCES)
_OFF_HORIZONTAL, _OFF_TILTED = 1, 2


class Paths(NamedTuple):
    """Rays, with what they remember."""

    rays: Rays
    label: Indices
    """`[ray]`: seeds its choices. Like labels make like paths, so noise cancels in a difference."""
    bounced: Indices
    """`[ray]`, int8: 0 if not yet, else `_OFF_HORIZONTAL` or `_OFF_TILTED` for the last bounce."""


class LightState(NamedTuple):
    """The light at each of a scene's poses."""

    sun: Array
    """`[pose, 3]`."""
    albedo: Array
    """`[pose]`."""
    reflections: bool


def trace(
    scene: InstancedScene,
    paths: Paths,
    hits: Hits,
    state: LightState,
    sky_along: Callable[[Array], Mask],
) -> Array:
    """Sums `[pose, owner, column]` over paths whose first `hits` are known.

    They are the weights that reach the sky and the ground unreflected, and the reflected light
    from each source at unit strength.
    """
    sums = np.zeros((len(state.sun) * scene.owners_per_pose, _COLUMNS))
    for wave in range(MAX_PATH_HITS):
        met = np.flatnonzero(hits.distance < np.inf)
        sky = sky_along(paths.rays.direction)
        _escape(paths, hits, sky, state, scene.owners_per_pose, sums)
        room = len(met) + int(np.count_nonzero(hits.transmittance))
        onward = Paths(empty_rays(room), np.empty(room, np.int64), np.empty(room, np.int8))
        sunward = empty_rays(len(met))
        settings = (scene.owners_per_pose, scene.ray_offset, wave)
        going, lit = _scatter(paths, hits, met, state, settings, onward, sunward)
        sunward = sunward.some(slice(lit))
        sunlight = sunward.weight * scene.transmission(sunward)
        np.add.at(sums.ravel(), _COLUMNS * sunward.owner + (REFLECTED + SUN), sunlight)
        if not going:
            break
        paths = Paths(onward.rays.some(slice(going)), onward.label[:going], onward.bounced[:going])
        hits = scene.first_hit(paths.rays)
    return sums.reshape(len(state.sun), -1, _COLUMNS)


@kernel
def _escape(
    paths: Paths, hits: Hits, sky: Mask, state: LightState, owners_per_pose: int, sums: Array
) -> None:
    rays = paths.rays
    for ray in range(len(sky)):
        owner, weight, bounced = rays.owner[ray], rays.weight[ray], paths.bounced[ray]
        if hits.distance[ray] < np.inf:
            if not bounced and hits.reflectance[ray] == GROUND:
                sums[owner, TO_GROUND] += weight
        elif sky[ray]:
            sums[owner, REFLECTED + ISOTROPIC if bounced else TO_SKY] += weight
            if bounced == _OFF_TILTED and rays.direction[ray, 2] < BAND_TOP:
                sums[owner, REFLECTED + BAND] += weight * BAND_GLOW
        elif rays.direction[ray, 2] <= 0.0:
            # No plane lies below this ray, so it sees open ground.
            pose = owner // owners_per_pose
            sums[owner, TO_GROUND] += 0.0 if bounced else weight
            sums[owner, REFLECTED + ISOTROPIC] += weight * state.albedo[pose]
            sums[owner, REFLECTED + SUN] += weight * state.albedo[pose] * state.sun[pose, 2]


@helper
def _spawn(rays: Rays, hits: Hits, ray: int, offset: float, new: Rays, index: int) -> None:
    """Start a new ray of the same owner at a hit, `offset` along its normal."""
    place = along(row(rays.origin, ray), row(rays.direction, ray), hits.distance[ray])
    put(new.origin, index, along(place, row(hits.normal, ray), offset))
    new.owner[index] = rays.owner[ray]


@kernel
def _scatter(
    paths: Paths,
    hits: Hits,
    met: Indices,
    state: LightState,
    settings: tuple[int, float, int],
    onward: Paths,
    sunward: Rays,
) -> tuple[int, int]:
    owners_per_pose, ray_offset, wave = settings
    rays, new = paths.rays, onward.rays
    going = lit = 0
    for ray in met:
        pose, label = rays.owner[ray] // owners_per_pose, paths.label[ray]
        offset = offset_ray_origin(hits.distance[ray], ray_offset)
        seed = 4 * (label * MAX_PATH_HITS + wave)
        weight = rays.weight[ray] * hits.transmittance[ray]
        if weight > 0.0 and weight > ROULETTE_WEIGHT * hash_uniform(seed):
            _spawn(rays, hits, ray, -offset, new, going)
            put(new.direction, going, row(rays.direction, ray))
            new.weight[going] = max(weight, ROULETTE_WEIGHT)
            onward.label[going], onward.bounced[going] = label, paths.bounced[ray]
            going += 1

        on_ground = hits.reflectance[ray] == GROUND
        weight = rays.weight[ray] * (state.albedo[pose] if on_ground else hits.reflectance[ray])
        if weight <= 0.0 or not state.reflections:
            continue
        cosine = dot(row(hits.normal, ray), row(state.sun, pose))
        if cosine > 0.0:
            _spawn(rays, hits, ray, offset, sunward, lit)
            put(sunward.direction, lit, row(state.sun, pose))
            sunward.weight[lit] = weight * cosine
            lit += 1

        if wave == 0:
            # The first bounce is stratified too, by the plastic number's sequence.
            spread, turn = (0.5 + label * 0.7548776662467) % 1.0, label * 0.5698402909981 % 1.0
        elif weight > ROULETTE_WEIGHT * hash_uniform(seed + 1):
            spread, turn = hash_uniform(seed + 2), hash_uniform(seed + 3)
            weight = max(weight, ROULETTE_WEIGHT)
        else:
            continue
        _spawn(rays, hits, ray, offset, new, going)
        x, y, z = row(hits.normal, ray)
        cos, sin = math.cos(2 * math.pi * turn), math.sin(2 * math.pi * turn)
        way = lambertian(np.float64(x), np.float64(y), np.float64(z), spread, cos, sin)
        put(new.direction, going, way)
        new.weight[going], onward.label[going] = weight, label
        onward.bounced[going] = _OFF_HORIZONTAL if abs(z) > 0.98 else _OFF_TILTED
        going += 1
    return going, lit
