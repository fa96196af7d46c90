"""Places that a layout chooses from, and which of them are neighbours."""

import math
from collections import deque
from collections.abc import Sequence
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
WHOLE = 0.8  # Of a whole piece's area: three thirds of a round cell have more, and one half less.
BESIDE = 1.15  # In pitches: more than to the next in a row, less than to a half across a corner.
_MANY = 3000  # With this many seats, a shift of the lattice changes little.


@dataclass(frozen=True, eq=False)
class Stock:
    """The cells or modules that seats hold. Every array is `[piece]`."""

    pieces: Cells
    standoff: Array
    """[m]; NaN where it is not known."""
    cut: Indices
    """As a group's `cut`."""
    fraction: Array
    """Of the area, and so of the current, of a piece that fills a seat alone."""

    @classmethod
    def whole(cls, pieces: Cells, standoff: Array) -> "Stock":
        return cls(pieces, standoff, np.ones(len(pieces), int), np.ones(len(pieces)))

    @classmethod
    def joined(cls, parts: Sequence["Stock"]) -> "Stock":
        keys = ("standoff", "cut", "fraction")
        arrays = (np.concatenate([getattr(part, key) for part in parts]) for key in keys)
        return cls(Cells.joined([part.pieces for part in parts]), *arrays)

    def __len__(self) -> int:
        return len(self.pieces)

    def __getitem__(self, rows: Indices) -> "Stock":
        return replace(take(self, rows), pieces=take(self.pieces, rows))


@dataclass(frozen=True, eq=False)
class Seating:
    """Seats that can all be used at once. Every array is `[seat]`.

    A seat is one place in a string: a cell, a module, or a set of cut cells in parallel.
    """

    stock: Stock
    members: Indices
    """`[seat, member]`: into the stock, in their order, and then `NONE`."""
    patch: Indices
    """Each patch has its own rows and columns."""
    row: Indices
    column: Indices
    pitch: tuple[float, float]
    """From seat to seat, along a row and between rows [m]."""

    @classmethod
    def of_lattice(cls, seats: Seats, gap: float) -> "Seating":
        across, up = np.ptp(seats.cells.outlines[0], axis=0) + gap
        stock, members = Stock.whole(seats.cells, seats.standoff), np.arange(len(seats))[:, None]
        return cls(stock, members, seats.patch, seats.row, seats.column, (float(across), float(up)))

    @classmethod
    def of_sets(cls, stock: Stock, sets: Sequence[Indices], outline: Array) -> "Seating":
        """Of any pieces, where a whole one has this outline. Rows are found by walking."""
        size, centres = np.ptp(outline, axis=0), stock.pieces.center[stock.fraction > WHOLE]
        if len(centres) > 1:
            nearest = KDTree(centres).query(centres, 2)[0][:, 1]
            size = size + max(float(np.median(nearest)) - size.min(), 0.0)
        patch, row, column = np.full((3, len(sets)), NONE)
        seating = cls(stock, padded(sets), patch, row, column, (float(size[0]), float(size[1])))
        for first in range(len(sets)):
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
        return len(self.members)

    def __getitem__(self, rows: Indices) -> "Seating":
        return take(self, rows)

    @property
    def sets(self) -> list[Indices]:
        """Each seat's pieces, as rows of the stock."""
        return [members[members != NONE] for members in self.members]

    @property
    def held(self) -> Indices:
        """`[piece]`: the same, in one array."""
        return self.members[self.members != NONE]

    @property
    def holder(self) -> Indices:
        """`[piece]`: the seat of each of `held`."""
        return np.nonzero(self.members != NONE)[0]

    @cached_property
    def whole(self) -> Mask:
        """Which hold one whole piece."""
        single = np.count_nonzero(self.members != NONE, axis=1) == 1
        return single & (self.stock.fraction[self.members[:, 0]] > WHOLE)

    @cached_property
    def pieces(self) -> Cells:
        """What stands for each seat: its first piece, moved to the middle of its set."""
        pieces, used = self.stock.pieces, (self.members != NONE)[..., None]
        middle = (pieces.center[self.members] * used).sum(axis=1) / used.sum(axis=1)
        return replace(take(pieces, self.members[:, 0]), center=middle)

    @property
    def reach(self) -> float:
        """A cut cell lies beside another cell if their centres are no further apart [m]."""
        return BESIDE * max(self.pitch)

    @cached_property
    def sides(self) -> Indices:
        """`[seat, 4]`: the seat to its right, above it, to its left and below it, or `NONE`."""
        sides, whole = np.full((len(self), 4), NONE, np.int64), np.flatnonzero(self.whole)
        if len(whole):
            found = _in_rows(take(self.pieces, whole), self.pitch)
            sides[whole] = np.where(found == NONE, NONE, whole[found])
        # A set is longer than a cell, so it takes the free side that points most nearly its way.
        for pair in self._beside_sets() if len(whole) < len(self) else ():
            free = sides[pair] == NONE
            if pair[1] not in sides[pair[0]] and free.any(axis=1).all():
                ends = take(self.pieces, pair)
                way = ends.center[::-1] - ends.center
                along = np.column_stack([np.sum(way * ends.right, 1), np.sum(way * ends.up, 1)])
                sides[pair, np.where(free, along @ _SIDES.T, -np.inf).argmax(axis=1)] = pair[::-1]
        return sides

    def _beside_sets(self) -> Indices:
        """`[pair, 2]`: seats that touch, not both whole. First pairs of sets, then the nearest."""
        pieces, holder = take(self.stock.pieces, self.held), self.holder
        one, other = KDTree(pieces.center).query_pairs(self.reach, output_type="ndarray").T
        pairs = np.column_stack([holder[one], holder[other]])
        wholes = self.whole[pairs].sum(axis=1)
        alike = np.sum(pieces.normal[one] * pieces.normal[other], axis=1) > 0.5
        order = np.lexsort(
            (np.linalg.norm(pieces.center[one] - pieces.center[other], axis=1), wholes)
        )
        return pairs[order[(alike & (wholes < 2) & (pairs[:, 0] != pairs[:, 1]))[order]]]

    def jumps(self, string: Indices) -> Mask:
        """`[link]`: the links between a string's seats that do not join neighbours."""
        return ~(self.sides[string[:-1]] == string[1:, None]).any(axis=1)

    def smoothed(self, values: Array, rounds: int) -> Array:
        """Values `[seat]`, each blurred with those of the seats up to `rounds` away."""
        around = np.where(self.sides == NONE, np.arange(len(self))[:, None], self.sides)
        for _ in range(rounds):
            values = (values + values[around].sum(axis=1)) / 5
        return values


def padded(sets: Sequence[Indices]) -> Indices:
    """Sets of any size as `Seating.members`."""
    members = np.full((len(sets), max(map(len, sets), default=1)), NONE)
    for row, own in zip(members, sets, strict=True):
        row[: len(own)] = own
    return members


def _in_rows(pieces: Cells, pitch: tuple[float, float]) -> Indices:
    """`Seating.sides` of like pieces."""
    count = len(pieces)
    most = min(count, 8 + math.ceil(6 * max(pitch) / min(pitch)))
    near = KDTree(pieces.center).query(pieces.center, range(1, most + 1))[1]
    axes = np.stack([pieces.right, pieces.up, pieces.normal], axis=-1)
    offset = (pieces.center[near] - pieces.center[:, None]) @ axes
    offset /= [*pitch, max(pitch)]
    ahead, aside = offset[..., :2] @ _SIDES.T, offset[..., 1::-1] @ _SIDES.T
    alike = np.einsum("snk,sk->sn", pieces.normal[near], pieces.normal) > 0.5
    alike &= np.abs(offset[..., 2]) < 0.5
    beside = alike[..., None] & (ahead > 0.6) & (ahead < 1.4) & (np.abs(aside) < 0.55)
    miss = np.where(beside, ahead + np.abs(aside), np.inf)
    if pieces.bent.any():
        # Round a post neighbours face far apart, but the middles of their edges still meet.
        rim = pieces.at(_SIDES * np.array(pitch) / 2)
        apart = np.linalg.norm(np.roll(rim, 2, axis=1)[near] - rim[:, None], axis=-1) / min(pitch)
        meet = (apart < 0.45) & (near != np.arange(count)[:, None])[..., None]
        miss = np.where(meet, apart, miss)
    found = np.isfinite(miss).any(axis=1)
    sides = np.where(found, np.take_along_axis(near, miss.argmin(axis=1), 1), NONE)
    mutual = (sides[sides] == np.arange(count)[:, None, None]).any(axis=-1)
    return np.where(mutual, sides, NONE)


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
