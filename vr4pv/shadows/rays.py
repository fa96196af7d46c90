"""The `rays` engine: a ray towards the sun from each sample point.

A cell's rays go as one packet. Embree casts some one by one: those through coincident clear faces
or a refracting pane, and those of cells that are wide for their mesh or have a single point.
"""

from collections.abc import Sequence

import numpy as np

from vr4pv.arrays import Array, Indices, Mask
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.surfaces import Surfaces
from vr4pv.geometry.vec3 import along, corner, dot, put, row, three, turned
from vr4pv.kernels import kernel
from vr4pv.raytrace.caster import CLEARANCE
from vr4pv.raytrace.cell_points import sample_points
from vr4pv.raytrace.embree import EmbreeCaster
from vr4pv.shadows.interface import CellShader, OccluderCandidate, pairs_in_doubt
from vr4pv.shadows.ray_packets import CellSteps, neighbours_first, trace_packets
from vr4pv.threads import in_parallel

_BATCH_RAYS = 1 << 17  # Bounds a thread's rays to 3 MB.
_ROUNDING = 4e-7  # Three units in the last place of a float32, as a fraction of a coordinate.


class RayEngine:
    """An `Engine` on the processor's cores."""

    name = "rays"

    def __init__(self, bodies: Sequence[Surfaces]) -> None:
        self.bodies = bodies
        self._casters: dict[int, EmbreeCaster] = {}

    def shader(self, cells: Cells, samples: int) -> CellShader:
        return _RayShader(self, cells, samples)

    def caster(self, body: int) -> EmbreeCaster:
        if body not in self._casters:
            self._casters[body] = EmbreeCaster(self.bodies[body])
        return self._casters[body]

    def close(self) -> None:
        self._casters.clear()


class _RayShader:
    def __init__(self, engine: RayEngine, cells: Cells, samples: int) -> None:
        self._engine = engine
        self._shape = cells.shape.astype(np.int64)
        self._frames = np.stack([cells.center, cells.right, cells.up, cells.normal], axis=1)
        points = [sample_points(outline, samples).T for outline in cells.outlines]
        self._points = np.ascontiguousarray(points, dtype=np.float32)
        self._reach = np.abs(self._points).max(axis=2).astype(float) + 1e-7

    def lit_fraction(self, sun: Array, candidates: Sequence[OccluderCandidate]) -> Array:
        lit = np.ones((len(sun), len(self._shape)), np.float32)
        step, cell = pairs_in_doubt(candidates, neighbours_first(sun))
        sun, samples = np.array(sun, float, order="C"), self._points.shape[2]
        bodies = [self._engine.bodies[each.body] for each in candidates]
        poses = [c.bvh_from_cells(body.bvh) for c, body in zip(candidates, bodies, strict=True)]
        casters = [self._engine.caster(each.body) for each in candidates]
        meshes = [body.faces if samples > 1 else None for body in bodies]

        def shade(step: Indices, cell: Indices) -> None:
            passed = np.ones((len(step), samples), np.float32)
            for candidate, faces, pose, caster in zip(
                candidates, meshes, poses, casters, strict=True
            ):
                pairs = (pose, self._frames, self._shape, self._points, sun, step, cell)
                left = candidate.where[step, cell]
                if faces:
                    clear = CLEARANCE if candidate.clear is None else candidate.clear[step, cell]
                    clear = np.where(left, clear, np.inf).astype(float)
                    left = trace_packets(faces, pairs, self._reach, clear, passed)
                if left.any():
                    single = left[:, None] & (passed > 0.0)
                    rays = np.empty((2, np.count_nonzero(single), 3), np.float32)
                    _shadow_rays(pairs, single, *rays)
                    passed[single] *= caster.local_transmission(*rays)
            lit[step, cell] = np.einsum("ps->p", passed) / samples

        def shade_batches(rows: slice) -> None:
            for start in range(rows.start, rows.stop, batch):
                some = slice(start, min(start + batch, rows.stop))
                shade(step[some], cell[some])

        batch = max(1, _BATCH_RAYS // samples)
        in_parallel(shade_batches, len(step), batch // 8 + 1)
        return lit


@kernel
def _shadow_rays(pairs: CellSteps, wanted: Mask, origins: Array, directions: Array) -> None:
    """Write a ray for each of `wanted[pair, point]`."""
    bvh_from_cells, frames, shape, points, sun, step, cell = pairs
    count = 0
    for pair in range(len(step)):
        pose = bvh_from_cells[min(step[pair], len(bvh_from_cells) - 1)]
        center, right, up = three(frames, cell[pair])
        ray, own = row(sun, step[pair]), shape[cell[pair]]
        cosine, ray = dot(corner(frames, cell[pair], 3), ray), turned(pose, ray)
        x, y, z = along(turned(pose, center), (pose[0, 3], pose[1, 3], pose[2, 3]), 1.0)
        # The offset is along the ray, which shifts no shadow. It grows far from the origin,
        # where float32 cannot tell the clearance from the surface.
        offset = max(CLEARANCE, _ROUNDING * max(abs(x), abs(y), abs(z)))
        start = along((x, y, z), ray, offset / max(cosine, 1e-6))
        right, up = turned(pose, right), turned(pose, up)
        for point in range(points.shape[2]):
            if wanted[pair, point]:
                across = along(start, right, float(points[own, 0, point]))
                put(origins, count, along(across, up, float(points[own, 1, point])))
                put(directions, count, ray)
                count += 1
