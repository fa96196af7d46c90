"""Shade on cells that are tested at one point each, as a map's thousands of sensors are.

One ray is no bundle, so each goes straight to Embree.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from vr4pv.arrays import Array
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.frames import move, turn
from vr4pv.geometry.surfaces import Surfaces
from vr4pv.shadows.embree import EmbreeCaster
from vr4pv.shadows.interface import CLEARANCE, Suspect
from vr4pv.shadows.samples import sample_points
from vr4pv.threads import in_parallel

_LEAST_RAYS = 1 << 13


class PointShader:
    """A `CellShader` for the cells' centres."""

    def __init__(
        self, bodies: Sequence[Surfaces], caster: Callable[[int], EmbreeCaster], cells: Cells
    ) -> None:
        self._bodies, self._caster, self._normal = bodies, caster, cells.normal
        centers = np.array([sample_points(outline, 1) for outline in cells.outlines])
        self._points = cells.at(centers[cells.shape])[:, 0]

    def lit_share(self, sun: Array, suspects: Sequence[Suspect]) -> Array:
        lit = np.ones((len(self._points), len(sun)), np.float32)
        for suspect in suspects:
            pose = suspect.tree_from_cells(self._bodies[suspect.body].bvh)
            shade = partial(self._shade, self._caster(suspect.body), pose, sun, suspect, lit)
            in_parallel(shade, len(lit), _LEAST_RAYS // len(sun) + 1)
        return np.ascontiguousarray(lit.T)

    def _shade(
        self,
        caster: EmbreeCaster,
        tree_from_cells: Array,
        sun: Array,
        suspect: Suspect,
        lit: Array,
        cells: slice,
    ) -> None:
        """Dim `lit[cell, step]` by one body."""
        doubt = suspect.where[:, cells].T & (lit[cells] > 0.0)
        cell, step = np.nonzero(doubt)
        cosine = np.einsum("ck,sk->cs", self._normal[cells], sun)[doubt]
        fixed = len(tree_from_cells) == 1
        pose = tree_from_cells if fixed else tree_from_cells[step]
        start = move(pose, self._points[cells] if fixed else self._points[cells][cell])
        # The start is lifted along the ray, which shifts no shadow; by more far from the origin.
        lift = np.maximum(CLEARANCE, 4e-7 * np.abs(start).max(axis=1))
        start = start.astype(np.float32)
        if fixed:
            start, lift = start.take(cell, axis=0), lift.take(cell)
        rays = turn(tree_from_cells, sun).astype(np.float32).take(step, axis=0)
        start += rays * (lift / np.maximum(cosine, 1e-6)).astype(np.float32)[:, None]
        lit[cells][doubt] *= caster.local_transmission(start, rays)
