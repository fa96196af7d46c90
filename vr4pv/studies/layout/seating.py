"""Places that a layout chooses from, and which of them are neighbours."""

import math
from collections import deque
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from vr4pv.arrays import Array, Indices, Mask, take
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.placement.fill import Filling
from vr4pv.geometry.placement.seats import Seats

NONE = -1
_SIDES = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
_OFFSETS = ((0.0, 0.0), (0.5, 0.5), (0.5, 0.0), (0.0, 0.5))
_MANY = 3000  # With this many seats, a shift of the lattice changes little.


@dataclass(frozen=True, eq=False)
class Seating:
    """Seats that can all be used at once. Every array is `[seat]`."""

    pieces: Cells
    """The cell or module that each would hold."""
    standoff: Array
    """[m]; NaN where it is not known."""
    patch: Indices
    """Each patch has its own rows and columns."""
    row: Indices
    column: Indices
    pitch: tuple[float, float]
    """From seat to seat, along a row and between rows [m]."""

    @classmethod
    def of_lattice(cls, seats: Seats, gap: float) -> "Seating":
        across, up = np.ptp(seats.cells.outlines[0], axis=0) + gap
        numbers = seats.patch, seats.row, seats.column
        return cls(seats.cells, seats.standoff, *numbers, (float(across), float(up)))

    @classmethod
    def of_cells(cls, pieces: Cells, standoff: Array) -> "Seating":
        """Of cells that were placed in any way. Their rows are found by walking among them."""
        size = np.ptp(pieces.outlines[0], axis=0)
        if len(pieces) > 1:
            nearest = KDTree(pieces.center).query(pieces.center, 2)[0][:, 1]
            size = size + max(float(np.median(nearest)) - size.min(), 0.0)
        patch, row, column = np.full((3, len(pieces)), NONE)
        seating = cls(pieces, standoff, patch, row, column, (float(size[0]), float(size[1])))
        for first in range(len(pieces)):
            queue = deque([(first, 0, 0)])
            while queue:
                seat, x, y = queue.popleft()
                if seat != NONE and patch[seat] == NONE:
                    patch[seat], column[seat], row[seat] = first, x, y
                    queue.extend(
                        zip(seating.sides[seat], *(_SIDES + np.array([x, y])).T, strict=True)
                    )
        return seating

    def __len__(self) -> int:
        return len(self.pieces)

    def __getitem__(self, rows: Indices) -> "Seating":
        return replace(take(self, rows), pieces=take(self.pieces, rows))

    @cached_property
    def sides(self) -> Indices:
        """`[seat, 4]`: the seat to its right, above it, to its left and below it, or `NONE`."""
        pieces, count = self.pieces, len(self)
        most = min(count, 8 + math.ceil(6 * max(self.pitch) / min(self.pitch)))
        near = KDTree(pieces.center).query(pieces.center, range(1, most + 1))[1]
        axes = np.stack([pieces.right, pieces.up, pieces.normal], axis=-1)
        offset = (pieces.center[near] - pieces.center[:, None]) @ axes
        offset /= [*self.pitch, max(self.pitch)]
        ahead, aside = offset[..., :2] @ _SIDES.T, offset[..., 1::-1] @ _SIDES.T
        alike = np.einsum("snk,sk->sn", pieces.normal[near], pieces.normal) > 0.5
        alike &= np.abs(offset[..., 2]) < 0.5
        beside = alike[..., None] & (ahead > 0.6) & (ahead < 1.4) & (np.abs(aside) < 0.55)
        miss = np.where(beside, ahead + np.abs(aside), np.inf)
        sides = np.where(beside.any(axis=1), np.take_along_axis(near, miss.argmin(axis=1), 1), NONE)
        mutual = (sides[sides] == np.arange(count)[:, None, None]).any(axis=-1)
        return np.ascontiguousarray(np.where(mutual, sides, NONE), dtype=np.int64)

    def jumps(self, string: Indices) -> Mask:
        """`[link]`: the links between a string's seats that do not join neighbours."""
        return ~(self.sides[string[:-1]] == string[1:, None]).any(axis=1)

    def smoothed(self, values: Array, rounds: int) -> Array:
        """Values `[seat]`, each blurred with those of the seats up to `rounds` away."""
        around = np.where(self.sides == NONE, np.arange(len(self))[:, None], self.sides)
        for _ in range(rounds):
            values = (values + values[around].sum(axis=1)) / 5
        return values


def lattices(filling: Filling, outline: Array, gap: float) -> list[Seating]:
    """The seats of a plain fill, and then of the same turned and shifted. Some may be empty."""
    width, height = np.ptp(outline, axis=0)
    spins = (0.0,) if math.isclose(width, height, rel_tol=0.01) else (0.0, 90.0)
    found = [filling.seats(spin=spin) for spin in spins]
    if len(found[0]) < _MANY:
        for seats in (filling.seats(offset, spin) for offset in _OFFSETS for spin in spins):
            if not any(_same(seats.cells.center, other.cells.center) for other in found):
                found.append(seats)
    return [Seating.of_lattice(seats, gap) for seats in found]


def _same(these: Array, those: Array) -> bool:
    return these.shape == those.shape and np.allclose(these, those, rtol=0.0, atol=1e-4)
