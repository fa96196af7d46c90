"""Seats, the candidate positions of cells on a mesh, and the rules that reject some."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from vr4pv.arrays import Array, Indices, Mask, Rows, take
from vr4pv.geometry.bvh.queries import ANY
from vr4pv.geometry.cells import Cells, horizontal_edge
from vr4pv.geometry.frames import direction, unit
from vr4pv.geometry.index import MeshIndex
from vr4pv.geometry.placement.curvature import curvature_under
from vr4pv.geometry.placement.draping import drape
from vr4pv.geometry.placement.footprint import (
    FITS,
    KEPT_OUT,
    LIFT,
    MOST_FEET,
    OVERLAP,
    TIGHT,
    Footprint,
    footprint,
    with_margin,
)
from vr4pv.geometry.placement.geodesics import footing
from vr4pv.geometry.placement.keep_outs import Prism, trespassing
from vr4pv.geometry.placement.resting import rest
from vr4pv.geometry.placement.spacing import crowded
from vr4pv.geometry.placement.walking import Ground
from vr4pv.threads import in_parallel

MOST_SEATS = 200_000
"""How many cells or modules one group may place."""

LIES_FLAT = LIFT + 5e-5
"""A cell that stands off by no more than this lies on a plane [m]."""

_OVER_A_CREASE = 0.006  # [m] A facet may stand off so far, as on the corners of a coarse mesh.
_COARSE_MESH = 0.95  # A faceted model may seem to curve so much more tightly than it does.

EVERYWHERE = np.array([[-np.inf] * 3, [np.inf] * 3])

_AROUND = np.vstack(
    [direction(np.arange(10.0, 360.0, 45.0), elevation) for elevation in (-65, -25, -5, 5, 25, 65)]
)


@dataclass(frozen=True, eq=False)
class Rules:
    """What is placed, and what it must keep to."""

    outline: Array
    """`[corner, 2]` [m]. A concave one is placed by its convex hull."""
    gap: float = 0.0
    """The least distance between cells [m]."""
    margin: float = 0.0
    """The least distance from edges, steps and obstacles [m]."""
    max_standoff: float | None = None
    """[m]; by default a tenth of the outline's diagonal, from 1 mm to 50 mm."""
    allowed: Mask | None = None
    """`[face]`: the faces that may carry cells; by default all."""
    taken: Cells = field(default_factory=lambda: Cells.joined([]))
    """Cells that are there already."""
    flexible: bool = False
    """Whether cells bend along the surface."""
    min_bend_radius: float | None = None
    """[m]."""
    keep_outs: tuple[Prism, ...] = ()
    row_pitch: float | None = None
    """[m]; by default rows lie `gap` apart."""

    @cached_property
    def footprints(self) -> tuple[Footprint, Footprint]:
        """The cell's footprint, and the same with its margin."""
        limit = self.max_standoff
        if self.flexible:
            # Rows are stepped out with the cell still flat, and it has yet to close this gap.
            limit = max(limit or 0.001, 0.1 * float(np.hypot(*np.ptp(self.outline, axis=0))))
        cell = footprint(self.outline, limit)
        return cell, with_margin(cell, self.margin) if self.margin > 0.0 else cell

    @cached_property
    def pitch(self) -> tuple[float, float]:
        """From cell to cell on a plane, along a row and between rows [m]."""
        across, up = np.ptp(self.outline, axis=0) + self.gap
        return float(across), float(self.row_pitch or up)


@dataclass(frozen=True, eq=False)
class Seats:
    """Places for cells. The pose of one that does not fit means nothing."""

    cells: Cells
    standoff: Array
    """`[seat]`: the greatest distance from the cell down to the surface [m]."""
    misfit: Indices
    """`[seat]`: `FITS`, or a key of `MISFITS`."""
    patch: Indices
    """`[seat]`: which smooth piece of the surface. Each has its own rows and columns."""
    row: Indices
    """`[seat]`, rising along the cells' height."""
    column: Indices
    """`[seat]`, rising along the cells' width."""

    @classmethod
    def joined(cls, parts: Sequence["Seats"], outline: Array) -> "Seats":
        """Seats of one outline, in order. The patches of each part are numbered on."""
        cells, none = Cells.joined([part.cells for part in parts]), np.empty(0, int)
        firsts = np.cumsum([0, *(part.patch.max(initial=-1) + 1 for part in parts)])
        return cls(
            replace(cells, shape=np.zeros_like(cells.shape), outlines=(outline,)),
            np.concatenate([np.empty(0), *(part.standoff for part in parts)]),
            np.concatenate([none, *(part.misfit for part in parts)]),
            np.concatenate([none, *(p.patch + n for p, n in zip(parts, firsts, strict=False))]),
            np.concatenate([none, *(part.row for part in parts)]),
            np.concatenate([none, *(part.column for part in parts)]),
        )

    def __len__(self) -> int:
        return len(self.misfit)

    def __getitem__(self, rows: Rows) -> "Seats":
        return replace(take(self, rows), cells=take(self.cells, rows))

    def fitting(self) -> "Seats":
        """The seats that fit, patch by patch, snaking row by row."""
        seats = self[self.misfit == FITS]
        line = seats.patch * (seats.row.max(initial=0) + 1) + seats.row
        rank = np.unique(line, return_inverse=True)[1]
        return seats[np.lexsort((np.where(rank % 2, -seats.column, seats.column), rank))]


def seat(
    index: MeshIndex, rules: Rules, frames: Array, misfit: Indices, numbers: Sequence[Indices]
) -> Seats:
    """Rest cells on the surface and keep them apart; the earlier of two that clash stays.

    `frames` `[seat, 3, 3]` holds a surface point, a normal and a right; `misfit` what is known to
    be wrong already; `numbers` the patches, rows and columns.
    """
    given = misfit
    misfit, height, standoff = rested(index, rules, frames, given)
    point, normal, right = (frames[:, vector].copy() for vector in range(3))
    cells = Cells.alike(point + height[:, None] * normal, normal, right, rules.outline)
    if rules.flexible:
        bent = np.flatnonzero((given == FITS) & ((misfit != FITS) | (standoff > LIES_FLAT)))
        under = point[bent], normal[bent], right[bent]
        laid, misfit[bent], standoff[bent] = bend(index, rules, footing(index, *under))
        cells = with_rows(cells, bent, laid)
    fits = np.flatnonzero(misfit == FITS)
    misfit[fits[trespassing(take(cells, fits), rules.keep_outs, rules.margin)]] = KEPT_OUT
    fits = np.flatnonzero(misfit == FITS)
    depth = rules.footprints[0].limit
    misfit[fits[crowded(take(cells, fits), rules.taken, rules.gap, depth)]] = OVERLAP
    return Seats(cells, standoff, misfit, *numbers)


def bend(index: MeshIndex, rules: Rules, frames: Array) -> tuple[Cells, Indices, Array]:
    """Flexible cells, each alone, from frames on the surface; their misfits and stand-offs [m]."""

    def rest_flat(outline: Array, frames: Array) -> tuple[Indices, Array, Array]:
        loose = replace(rules, outline=outline, max_standoff=_OVER_A_CREASE)
        return rested(index, loose, frames, np.full(len(frames), FITS))

    curvature = curvature_under(index, frames, rules.outline)
    cells, misfit, standoff = drape(index, frames, rules.outline, curvature, rest_flat)
    round_trip = np.linalg.norm(curvature.turn, axis=1) * (curvature.turn.min(axis=1) < 10.0)
    misfit[(misfit == FITS) & (round_trip > 359.0)] = OVERLAP
    tight = curvature.radius < _COARSE_MESH * (rules.min_bend_radius or 0.0)
    misfit[(misfit == FITS) & tight] = TIGHT
    return cells, misfit, standoff


def with_rows(cells: Cells, rows: Indices, others: Cells) -> Cells:
    """Cells of one outline, with others of that outline in these rows."""
    order = np.arange(len(cells))
    order[rows] = len(cells) + np.arange(len(rows))
    both = take(Cells.joined([cells, others]), order)
    return replace(both, shape=cells.shape, outlines=cells.outlines)


def rested(
    index: MeshIndex, rules: Rules, frames: Array, misfit: Indices
) -> tuple[Indices, Array, Array]:
    """Each cell alone: why it does not fit, its height over its point and its stand-off [m]."""
    cell, border = rules.footprints
    allowed = np.ones(len(index.area), dtype=bool) if rules.allowed is None else rules.allowed
    surface = index.tree, index.normal, index.neighbour, allowed
    height, standoff, misfit = np.zeros(len(frames)), np.zeros(len(frames)), misfit.copy()

    def work(rows: slice) -> None:
        for shape in (cell,) if border is cell else (border, cell):
            rest(*surface, shape, frames[rows], misfit[rows], height[rows], standoff[rows])

    in_parallel(work, len(frames), least=100)
    return misfit, height, standoff


def whole_surface(index: MeshIndex) -> Ground:
    """All of a mesh as ground, whether it is seen or not."""
    surface, scratch = (index.tree, index.normal, index.tree.order), np.empty((MOST_FEET, 3))
    return Ground(*surface, ANY, (0.0, 0.0, 1.0), -2.0, EVERYWHERE, scratch)


def upright(normal: Array, flat: Mask | bool) -> Array:
    """The direction `[..., 3]` of a cell's width: horizontal on a slope, else as near x as can be.

    On a gentle curve the horizontal direction swings about, so there x is kept longer.
    """
    gentle = np.abs(normal[..., 2]) > np.cos(np.radians(np.where(flat, 5.0, 30.0)))
    along_x = unit([1.0, 0.0, 0.0] - normal[..., :1] * normal)
    return np.where(gentle[..., None], along_x, horizontal_edge(normal))


def openness(index: MeshIndex, points: Array, normal: Array) -> Array:
    """The fraction `[point]` of some directions before surface points in which nothing stands."""
    before = normal @ _AROUND.T > 0.0
    start = np.broadcast_to((points + 1e-5 * normal)[:, None], (*before.shape, 3))
    free = np.zeros(before.shape)
    free[before] = index.first_hit(start[before], _AROUND[np.nonzero(before)[1]])[1] < 0
    return free.sum(axis=1) / np.maximum(before.sum(axis=1), 1)
