"""The lit fraction of every cell at every step.

Most cell-steps are wholly lit or wholly dark. Two conservative tests settle those: occlusion masks
for the cells' own body, and shaft culling for others. The engine is left with the few in doubt.
Leaves leave every cell under them in doubt, so their shadows are drawn here, for every engine.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from vr4pv.arrays import Array, Indices, Mask, take
from vr4pv.geometry.bvh.build import Bvh, build_bvh
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.foliage import Faces, Foliage
from vr4pv.geometry.frames import inverse, turn
from vr4pv.geometry.surfaces import Surfaces
from vr4pv.raytrace.caster import CLEARANCE
from vr4pv.shadows.coplanar import GROUP, CoplanarGroups, coplanar_groups
from vr4pv.shadows.coplanar_shadows import MISSED, UNEVEN, UNSETTLED, draw_shadows
from vr4pv.shadows.interface import CellShader, Engine, OccluderCandidate
from vr4pv.shadows.occlusion_mask import OcclusionMasks, may_be_shaded, occlusion_masks
from vr4pv.shadows.shaft_culling import cull_shafts
from vr4pv.threads import in_parallel

_MASK_RAYS = 2048
"""A cell's occlusion mask costs about as much as this many rays, so shorter runs go without."""
_CLUSTER = 12  # Cells that share one shaft: near each other, they mostly share its verdict.
_MODULE = 16  # Coplanar cells from which one shaft costs less than their masks and packets.
_STEPS_A_THREAD, _CELL_STEPS_A_THREAD = 8, 3000  # Fewer of both are not worth a thread.


class BeamShade:
    """Shade on cells that are each fixed to one of several rigid bodies."""

    def __init__(
        self, engine: Engine, bodies: Sequence[Surfaces], cells: Cells, body: Indices, samples: int
    ) -> None:
        """`body` is `[cell]`, and each cell is given in its body's frame."""
        self._count = len(cells)
        self._by_body = []
        for own in np.unique(body).tolist():
            rows = np.flatnonzero(body == own)
            self._by_body.append(
                (rows, _BodyShade(engine, bodies, take(cells, rows), own, samples))
            )

    def lit_fraction(self, sun: Array, world_from_body: Array | None = None) -> Array:
        """`[step, cell]`, float32; 0 with the sun behind the cell.

        `sun` is `[step, 3]` in the world. `world_from_body` is `[step, body, 4, 4]`, or None if
        all bodies stand at the identity.
        """
        if len(self._by_body) == 1:
            return self._by_body[0][1].lit_fraction(sun, world_from_body)
        lit = np.zeros((len(sun), self._count), np.float32)
        for rows, shade in self._by_body:
            lit[:, rows] = shade.lit_fraction(sun, world_from_body)
        return lit


class _BodyShade:
    """The cells of one body."""

    def __init__(
        self, engine: Engine, bodies: Sequence[Surfaces], cells: Cells, own: int, samples: int
    ) -> None:
        self._engine, self._samples = engine, samples
        self._bodies, self._cells, self._own = bodies, cells, own
        bounds = np.array(
            [[outline.min(axis=0), outline.max(axis=0)] for outline in cells.outlines]
        )
        center = cells.at(bounds.mean(axis=1)[cells.shape, None])[:, 0]
        self._half = np.ascontiguousarray(np.ptp(bounds, axis=1)[cells.shape] / 2)
        self._frames = np.stack([center, cells.right, cells.up, cells.normal], axis=1)
        self._steps_seen = 0
        self._steps_a_thread = min(_STEPS_A_THREAD, 1 + _CELL_STEPS_A_THREAD // len(cells))

    @cached_property
    def _clusters(self) -> Bvh:
        center = self._frames[:, 0]
        extent = np.einsum("ca,cak->ck", self._half, np.abs(self._frames[:, 1:3]))
        return build_bvh(np.stack([center - extent, center, center + extent], axis=1), _CLUSTER)

    @cached_property
    def _groups(self) -> CoplanarGroups:
        return coplanar_groups(self._cells, self._samples)

    @cached_property
    def _in_modules(self) -> bool:
        """Whether to draw all of the cells' own body on them, in place of masks and rays."""
        if self._engine.name != "rays" or len(self._cells) < GROUP:
            return False
        return len(self._cells) >= _MODULE * len(self._groups.frames)

    def _foliage(self, body: int) -> Foliage | None:
        """Leaves to draw. For lone cells ray packets do the same, and culling spares them most."""
        packets = self._engine.name == "rays" and self._samples > 1
        if (foliage := self._bodies[body].foliage) is None or not packets:
            return foliage
        return foliage if len(self._cells) >= 2 * len(self._groups.frames) else None

    def _solid(self, body: int) -> tuple[Bvh, Mask]:
        """The BVH that is culled against, without leaves that are drawn; and its opaque faces."""
        surfaces = self._bodies[body]
        if foliage := self._foliage(body):
            return foliage.rest_bvh, foliage.rest.transmittance == 0.0
        return surfaces.bvh, surfaces.opaque

    @cached_property
    def _shader(self) -> CellShader:
        return self._engine.shader(self._cells, self._samples)

    @cached_property
    def _masks(self) -> OcclusionMasks:
        return occlusion_masks(self._solid(self._own)[0], self._frames, self._half)

    def lit_fraction(self, sun: Array, world_from_body: Array | None) -> Array:
        own_from_world = None
        if world_from_body is not None:
            own_from_world = inverse(world_from_body[:, self._own])
            sun = turn(own_from_world, sun)
        sun = np.ascontiguousarray(sun, dtype=float)
        self._steps_seen += len(sun)
        lit = np.einsum("sk,kc->sc", sun, self._cells.normal.T.copy()) > 0.0
        candidates = []
        for body, surfaces in enumerate(self._bodies):
            if body != self._own and len(surfaces):
                pose = np.tile(np.eye(4), (len(sun), 1, 1))
                if own_from_world is not None and world_from_body is not None:
                    pose = own_from_world @ world_from_body[:, body]
                candidates.append(
                    self._shaft_culled(OccluderCandidate(body, lit.copy(), pose), sun, lit)
                )
        drawn = {
            each.body: (foliage.leaves, foliage.rest)
            for each in candidates
            if (foliage := self._foliage(each.body))
        }
        if len(own := self._bodies[self._own]):
            if self._in_modules:
                candidates.append(OccluderCandidate(self._own, np.zeros_like(lit)))
                drawn[self._own] = own.faces, own.faces
            else:
                candidates.append(self._masked(lit.copy(), sun))
                if foliage := self._foliage(self._own):
                    drawn[self._own] = foliage.leaves, foliage.rest
        if drawn:
            return self._partly_drawn(sun, candidates, lit, drawn)
        return self._by_engine(sun, candidates, lit)

    def _by_engine(self, sun: Array, candidates: list[OccluderCandidate], lit: Mask) -> Array:
        candidates = [s for s in candidates if np.logical_and(s.where, lit, out=s.where).any()]
        if not candidates:
            return lit.astype(np.float32)
        return self._shader.lit_fraction(sun, candidates) * lit

    def _partly_drawn(
        self,
        sun: Array,
        candidates: list[OccluderCandidate],
        lit: Mask,
        drawn: dict[int, tuple[Faces, Faces]],
    ) -> Array:
        """The product of what the bodies pass, which is exact unless two pass it unevenly."""
        passed, uneven = np.ones(lit.shape, np.float32), np.zeros(lit.shape, np.int32)
        for candidate in candidates:
            if candidate.body in drawn:
                through, verdict = self._draw(drawn[candidate.body], candidate, sun, lit)
                passed *= through
                uneven += verdict == UNEVEN
        rest = self._by_engine(sun, candidates, lit)
        passed *= rest
        if len(candidates) > 1 and (mixed := (uneven + (rest < 1.0) > 1) & (passed > 0.0)).any():
            together = [replace(candidate, where=mixed, clear=None) for candidate in candidates]
            passed[mixed] = self._shader.lit_fraction(sun, together)[mixed]
        return passed

    def _draw(
        self, body: tuple[Faces, Faces], candidate: OccluderCandidate, sun: Array, lit: Mask
    ) -> tuple[Array, Indices]:
        """What a body passes where its first faces shade, and the verdicts; these leave `where`."""
        pose = np.tile(np.eye(4), (len(sun), 1, 1))
        if candidate.cells_from_body is not None:
            pose = np.ascontiguousarray(inverse(candidate.cells_from_body))
        passed, verdict = np.ones(lit.shape, np.float32), np.full(lit.shape, MISSED, np.int8)
        groups, doubt = self._groups, candidate.where

        def work(steps: slice) -> None:
            by_cell = (lit[steps], doubt[steps], passed[steps], verdict[steps])
            draw_shadows(body, pose[steps], groups, sun[steps], *by_cell)

        in_parallel(work, len(sun), self._steps_a_thread)
        doubt &= verdict == MISSED
        if (unsettled := verdict == UNSETTLED).any():
            doubt |= unsettled
            if candidate.clear is not None:
                candidate.clear[unsettled] = CLEARANCE
        return passed, verdict

    def _shaft_culled(
        self, candidate: OccluderCandidate, sun: Array, lit: Mask
    ) -> OccluderCandidate:
        """Narrow another body's `where`, and clear `lit` where it surely casts shade."""
        bvh, opaque = self._solid(candidate.body)
        if not len(opaque):
            return replace(candidate, where=np.zeros_like(lit))
        pose, clusters = candidate.bvh_from_cells(bvh), self._clusters

        def work(steps: slice) -> None:
            doubt = candidate.where[steps]
            cull_shafts(bvh, opaque, pose[steps], clusters, sun[steps], doubt, lit[steps])

        in_parallel(work, len(sun), self._steps_a_thread)
        return candidate

    def _masked(self, where: Mask, sun: Array) -> OccluderCandidate:
        """The cells' own body, narrowed by their occlusion masks."""
        if not len(self._solid(self._own)[1]):
            return OccluderCandidate(self._own, np.zeros_like(where))
        if self._steps_seen * self._samples < _MASK_RAYS:
            return OccluderCandidate(self._own, where)
        masks, clear = self._masks, np.zeros(where.shape, np.float32)

        def work(steps: slice) -> None:
            may_be_shaded(masks, self._frames, sun[steps], where[steps], clear[steps])

        in_parallel(work, len(sun), self._steps_a_thread)
        return OccluderCandidate(self._own, where, clear=clear)
