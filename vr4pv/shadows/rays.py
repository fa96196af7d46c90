"""The `rays` engine: a ray towards the sun from each sample point."""

from collections.abc import Sequence

import numpy as np
from numba import njit

from vr4pv.arrays import Array, Indices
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.frames import inverse
from vr4pv.geometry.surfaces import Surfaces
from vr4pv.shadows.embree import EmbreeCaster
from vr4pv.shadows.interface import CLEARANCE, Suspect
from vr4pv.shadows.samples import sample_points
from vr4pv.threads import in_parallel

_BATCH_RAYS = 1 << 15
_SAME_FRAME = np.eye(4)[None]


class Rays:
    """An `Engine` on Embree, threaded."""

    name = "rays"

    def __init__(self, bodies: Sequence[Surfaces]) -> None:
        self._bodies = bodies
        self._casters: dict[int, EmbreeCaster] = {}

    def shader(self, cells: Cells, samples: int) -> "_RayShader":
        return _RayShader(self, cells, samples)

    def caster(self, body: int) -> EmbreeCaster:
        if body not in self._casters:
            surfaces = self._bodies[body]
            self._casters[body] = EmbreeCaster(surfaces, surfaces.bvh.origin)
        return self._casters[body]

    def close(self) -> None:
        self._casters.clear()


class _RayShader:
    def __init__(self, engine: Rays, cells: Cells, samples: int) -> None:
        self._engine = engine
        self._shape = cells.shape.astype(np.int64)
        self._frames = np.stack([cells.center, cells.right, cells.up, cells.normal], axis=1)
        self._points = np.stack([sample_points(outline, samples) for outline in cells.outlines])

    def lit_share(self, sun: Array, suspects: Sequence[Suspect]) -> Array:
        lit = np.ones((len(sun), len(self._shape)), np.float32)
        if not suspects:
            return lit
        # Cell by cell, so that rays which follow each other meet the same triangles.
        cell, step = np.nonzero(np.logical_or.reduce([suspect.where for suspect in suspects]).T)
        sun = np.ascontiguousarray(sun, dtype=float)
        targets = []
        for suspect in suspects:
            caster = self._engine.caster(suspect.body)
            pose = suspect.cells_from_body
            body_from_cells = _SAME_FRAME.copy() if pose is None else inverse(pose)
            body_from_cells[:, :3, 3] -= caster.origin
            targets.append((caster, suspect.where, body_from_cells))

        def trace(step: Indices, cell: Indices, points: Array) -> Array:
            share = np.ones((len(step), points.shape[1]), np.float32)
            for caster, where, body_from_cells in targets:
                rows = np.flatnonzero(where[step, cell])
                origins, directions = _rays(
                    self._frames, self._shape, points, sun, body_from_cells, step[rows], cell[rows]
                )
                passed = caster.local_transmission(origins, directions)
                share[rows] *= passed.reshape(-1, points.shape[1])
            return share

        def shade(rows: slice) -> None:
            for start in range(rows.start, rows.stop, batch):
                some = slice(start, min(start + batch, rows.stop))
                share = trace(step[some], cell[some], self._points)
                lit[step[some], cell[some]] = share.mean(axis=1)

        batch = max(1, _BATCH_RAYS // self._points.shape[1])
        in_parallel(shade, len(step), batch // 8 + 1)
        return lit


@njit(cache=True, nogil=True)
def _rays(
    frames: Array,
    shape: Indices,
    points: Array,
    sun: Array,
    body_from_cells: Array,
    step: Indices,
    cell: Indices,
) -> tuple[Array, Array]:
    """Origins and directions `[pair · point, 3]` in the body's frame, for step and cell pairs."""
    samples = points.shape[1]
    origins = np.empty((len(step) * samples, 3), np.float32)
    directions = np.empty_like(origins)
    moved = np.empty((5, 3))
    for pair in range(len(step)):
        frame, spots = frames[cell[pair]], points[shape[cell[pair]]]
        matrix = body_from_cells[min(step[pair], len(body_from_cells) - 1)]
        for row in range(5):
            vector = frame[row] if row < 4 else sun[step[pair]]
            for axis in range(3):
                turned = matrix[axis, 0] * vector[0] + matrix[axis, 1] * vector[1]
                moved[row, axis] = turned + matrix[axis, 2] * vector[2]
        reach = 0.0
        for axis in range(3):
            moved[0, axis] += matrix[axis, 3]
            reach = max(reach, abs(moved[0, axis]))
        # Far from the origin, float32 cannot tell the clearance from the surface. The start then
        # moves along the ray, which shifts no shadow.
        facing = moved[3, 0] * moved[4, 0] + moved[3, 1] * moved[4, 1] + moved[3, 2] * moved[4, 2]
        along = max(CLEARANCE, 4e-7 * reach) / max(facing, 1e-6)
        for axis in range(3):
            start = moved[0, axis] + along * moved[4, axis]
            for point in range(samples):
                offset = spots[point, 0] * moved[1, axis] + spots[point, 1] * moved[2, axis]
                origins[pair * samples + point, axis] = start + offset
                directions[pair * samples + point, axis] = moved[4, axis]
    return origins, directions
