"""The sum at each cell and step: textbook light, the shares seen of it, and the cover's losses."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit
from pvlib.iam import martin_ruiz_diffuse

from vr4pv.arrays import Array, Indices
from vr4pv.light.irradiance import Irradiance
from vr4pv.light.view import View
from vr4pv.sky.sky import Sky
from vr4pv.threads import in_parallel

_TILTS = 2048
"""Intervals of sin(tilt / 2) over which the diffuse factors are tabulated."""


class Faces(NamedTuple):
    """Light-taking faces of cells, as the kernel reads them."""

    normal: Array
    """`[cell, 3]`, each in its body's frame."""
    body: Indices
    clean: Array
    """`[cell]`: the share of light that dirt lets through."""
    cover: Indices
    """`[cell]`, into the arrays below."""
    decay: Array
    """`[cover]`: 1 / a_r, or infinity for a cover without angular losses."""
    diffuse: Array
    """`[cover, tilt, 2]`: the factors for the sky's light and for the ground's."""


def covered_faces(normal: Array, body: Indices, soiling: Array, a_r: Array | None) -> Faces:
    """Faces under the covers of Martin and Ruiz (2001, 2005), or with no angular losses."""
    cover, decay = np.zeros(len(body), np.int64), np.array([np.inf])
    diffuse = np.ones((1, _TILTS + 2, 2))
    if a_r is not None:
        kinds, cover = np.unique(a_r, return_inverse=True)
        half_sine = np.clip(np.arange(_TILTS + 2) / _TILTS, 1e-5, 1.0 - 1e-9)
        factors = martin_ruiz_diffuse(np.degrees(2 * np.arcsin(half_sine)), kinds[:, None])
        decay, diffuse = 1.0 / kinds, np.stack([factors["sky"], factors["ground"]], axis=-1)
    normal, clean = np.array(normal, float, order="C"), 1.0 - soiling.astype(float)
    return Faces(normal, body.astype(np.int64), clean, cover.astype(np.int64), decay, diffuse)


def irradiance(faces: Faces, sky: Sky, turns: Array, lit: Array, view: View) -> Irradiance:
    """Put the light together; `turns[step, body, 3, 3]` takes each body's frame to the world's.

    Here `view.ground` is the share of the textbook ground light that is added to `view.reflected`.
    """
    sun = np.einsum("sbij,si->sbj", turns, sky.sun)
    up = np.ascontiguousarray(turns[:, :, 2])
    dome = np.zeros((0, 0))
    if not sky.even_dome:
        cos_incidence, cos_tilt = (
            np.einsum("sci,ci->sc", axis[:, faces.body], faces.normal) for axis in (sun, up)
        )
        dome = sky.dome(np.clip(cos_tilt, -1.0, 1.0), np.maximum(cos_incidence, 0.0))
    risen = sky.sun[:, 2] > 0.0
    parts = (
        sky.dni * risen,
        sky.circumsolar * risen,
        sky.isotropic,
        sky.band,
        sky.albedo * sky.ghi,
    )
    given = (np.stack(parts, axis=1, dtype=float), np.ascontiguousarray(dome, float))
    axes = (np.array(sun, float, order="C"), np.array(up, float, order="C"))
    sums = np.empty((9, *lit.shape), np.float32)

    def add(steps: slice) -> None:
        _add(faces, given, axes, lit, view, steps.start, steps.stop, sums)

    in_parallel(add, len(lit), 1 + 30_000 // max(lit.shape[1], 1))
    return Irradiance(lit, *sums, rear=np.zeros(lit.shape, np.float32))


@njit(cache=True, nogil=True, error_model="numpy")
def _add(
    faces: Faces,
    sky: tuple[Array, Array],
    axes: tuple[Array, Array],
    lit: Array,
    view: View,
    start: int,
    stop: int,
    sums: Array,
) -> None:
    parts, uneven_dome = sky
    sun, up = axes
    head_on = 1.0 / (1.0 - np.exp(-faces.decay))
    for step in range(start, stop):
        dni, circumsolar, isotropic, horizon, bounced = parts[step]
        dome_seen = view.dome[min(step, len(view.dome) - 1)]
        band_seen = view.band[min(step, len(view.band) - 1)]
        ground_seen = view.ground[min(step, len(view.ground) - 1)]
        around = view.reflected[min(step, len(view.reflected) - 1)]
        for cell in range(len(faces.body)):
            body, cover = faces.body[cell], faces.cover[cell]
            cosine = cos_tilt = 0.0
            for axis in range(3):
                cosine += faces.normal[cell, axis] * sun[step, body, axis]
                cos_tilt += faces.normal[cell, axis] * up[step, body, axis]
            cosine, cos_tilt = max(cosine, 0.0), min(max(cos_tilt, -1.0), 1.0)
            below = (1.0 - cos_tilt) / 2.0

            beam, halo, ground = dni * cosine, circumsolar * cosine, bounced * below
            dome = uneven_dome[step, cell] if len(uneven_dome) else isotropic * (1.0 - below)
            band = horizon * math.sqrt(1.0 - cos_tilt * cos_tilt)
            open_sky = max(halo + dome + band, 0.0)
            direct = beam * lit[step, cell]
            diffuse = halo * lit[step, cell] + dome * dome_seen[cell] + band * band_seen[cell]
            diffuse = max(diffuse, 0.0)
            reflected = max(ground * ground_seen[cell] + around[cell], 0.0)

            place = math.sqrt(below) * _TILTS
            row = int(place)
            part = place - row
            passed = 0.0
            # Reflected light beyond what open ground gives comes from all around, as a dome's does.
            for side, light in enumerate((diffuse, min(reflected, ground))):
                low, high = faces.diffuse[cover, row, side], faces.diffuse[cover, row + 1, side]
                passed += light * (low + part * (high - low))
            passed += max(reflected - ground, 0.0) * faces.diffuse[cover, 0, 0]
            if direct > 0.0:
                passed += direct * (1.0 - math.exp(-cosine * faces.decay[cover])) * head_on[cover]

            sums[0, step, cell] = direct
            sums[1, step, cell] = diffuse
            sums[2, step, cell] = reflected
            sums[3, step, cell] = direct + diffuse + reflected
            sums[4, step, cell] = passed * faces.clean[cell]
            sums[5, step, cell] = beam + open_sky + ground
            sums[6, step, cell] = beam - direct
            sums[7, step, cell] = open_sky - diffuse
            sums[8, step, cell] = reflected - ground
