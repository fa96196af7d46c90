"""What each shadow engine provides, under the rules of `raytrace/caster.py`."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Protocol

import numpy as np

from vr4pv.arrays import Array, Indices, Mask
from vr4pv.geometry.bvh.build import Bvh
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.frames import inverse
from vr4pv.raytrace.caster import RayCasters


@dataclass(frozen=True, eq=False)
class OccluderCandidate:
    """A body that may shade some cells at some steps. Elsewhere it is known not to."""

    body: int
    where: Mask
    """`[step, cell]`; true only with the sun in front of the cell."""
    cells_from_body: Array | None = None
    """`[step, 4, 4]`, or None for the body in whose frame the cells are given."""
    clear: Array | None = None
    """`[step, cell]`: a hint that nothing lower over the cell's plane than this [m] shades it."""

    def bvh_from_cells(self, bvh: Bvh) -> Array:
        """`[step, 4, 4]` or `[1, 4, 4]`, into the coordinates of the body's BVH."""
        pose = np.eye(4)[None] if self.cells_from_body is None else inverse(self.cells_from_body)
        pose[:, :3, 3] -= bvh.origin
        return pose


def pairs_in_doubt(
    candidates: Sequence[OccluderCandidate], order: Indices | slice = slice(None)
) -> tuple[Indices, Indices]:
    """The steps and cells `[pair]` that any names: cell by cell, so that rays stay coherent, and
    for each cell in this `order` of the steps."""
    where = reduce(np.logical_or, [candidate.where for candidate in candidates])
    flat = np.flatnonzero(where[order].T)
    cell = flat // len(where)
    return np.arange(len(where))[order][flat - cell * len(where)], cell


class CellShader(Protocol):
    """Shades one set of cells, which share a frame."""

    def lit_fraction(self, sun: Array, candidates: Sequence[OccluderCandidate]) -> Array:
        """The lit fraction `[step, cell]`, float32, for directions `[step, 3]` in the cells' frame.

        It is 1 where no candidate names the cell; there is at least one candidate. Shade from
        several bodies is combined point by point, so what two bodies hide is lost once.
        """
        ...


class Engine(RayCasters, Protocol):
    """One way of finding shadows. It is used from the thread that made it."""

    def shader(self, cells: Cells, samples: int) -> CellShader:
        """Prepare to shade these cells, with this many points on each."""
        ...

    def close(self) -> None:
        """Free what the engine and its shaders hold."""
        ...
