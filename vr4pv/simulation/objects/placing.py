"""From a group of the scene to cells in its object's frame."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from vr4pv.arrays import Array, Indices
from vr4pv.errors import InputError, Notice, at
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.index import index_of
from vr4pv.geometry.mesh import Mesh, listed
from vr4pv.geometry.placement.footprint import CURVED, FITS, LIFT, MISFITS, TIGHT
from vr4pv.geometry.placement.grid import lay_grid
from vr4pv.geometry.placement.points import snap
from vr4pv.geometry.placement.racks import TiltedRows
from vr4pv.geometry.placement.seats import LIES_FLAT, Rules, Seats
from vr4pv.geometry.placement.spacing import crowded
from vr4pv.readers.layout import read_layout
from vr4pv.scene.cells import CellGroup, Fill
from vr4pv.scene.facing import parse_facing
from vr4pv.scene.schema import Scene
from vr4pv.simulation.objects.bending import bends, laid_on, strained, too_tight
from vr4pv.simulation.objects.filling import Bearings, filled, kept_out
from vr4pv.simulation.objects.laminates import assumed_glass, cells_of, panels_of
from vr4pv.simulation.power.kinds import CellKind

MOST_CELLS = 3_000_000
"""In one group, once its modules are expanded."""

_NAMED = 6  # How many cells a message names.


@dataclass(frozen=True, eq=False)
class PlacedGroup:
    """A group's cells, in its object's frame; sensors in the world."""

    cells: Cells
    """With modules expanded."""
    pieces: Cells
    """What was placed: the cells, or whole modules."""
    panels: Array
    """`[face, corner, 3]`: the triangles with which they cast shadows; none for sensors."""
    transmittance: Array
    """`[face]`: of the panels."""
    standoff: Array
    """`[cell]`: how far its piece stands off the surface at most [m]; NaN for sensors and racks."""
    bend_radius: Array
    """`[cell]`: the least that its piece has, or would need to lie on the surface [m], or NaN."""
    strain: Array
    """`[cell]`: of its piece, as a fraction; NaN unless that is bent."""
    seats: Seats | None
    """The pieces' patches, rows and columns, or those of the strips under racks; None for poses."""
    unplaced: int
    """How many points or places of a grid could not be used."""
    warnings: tuple[Notice, ...]

    @property
    def covered(self) -> Cells:
        """What it takes of the surface."""
        return self.pieces if self.seats is None else self.seats.cells


def place_group(
    scene: Scene,
    group_index: int,
    mesh: Mesh | None,
    kind: CellKind,
    earlier: Sequence[PlacedGroup] = (),
    heading: float = 0.0,
    clear_parts: tuple[str, ...] = (),
) -> PlacedGroup:
    """Place a group on its object's mesh, clear of the earlier groups on that object.

    The last two arguments are the object's `Bearings`.
    """
    group = scene.cells[group_index]
    rules = rules_for(kind, group, Cells.joined([placed.covered for placed in earlier]))
    way = group.one_of("points", "grid", "fill", "poses", "file") or ""
    seats, tilted, unplaced = None, None, 0
    with at(scene.where("cells", group_index, way)):
        if mesh is None or way in ("poses", "file"):
            pieces, standoff, notes = _posed(group, rules, mesh)
        else:
            if group.fill:
                known = Bearings(heading, clear_parts)
                seats, tilted, notes = _filled(group.fill, mesh, rules, known, group.cut > 1)
            else:
                every, notes = _seats(group, mesh, rules)
                seats = every.fitting()
                unplaced = len(every) - len(seats)
            pieces = tilted.mounted(seats.cells) if tilted else seats.cells
            standoff = np.full(len(pieces), np.nan) if tilted else seats.standoff
        if (count := len(pieces) * len(kind.offsets)) > MOST_CELLS:
            raise InputError(
                f"its modules hold {count:,} cells, and one group takes {MOST_CELLS:,}",
                "Name the module with `type`, which makes each one element",
            )
    curved = pieces.bent | ((standoff > LIES_FLAT) & (standoff <= rules.footprints[0].limit))
    index = index_of(mesh) if mesh is not None and curved.any() else None
    radius, strain = bends(index, pieces, curved) if index else np.full((2, len(pieces)), np.nan)
    strain[~pieces.bent] = np.nan
    cells = cells_of(pieces, kind, index)
    panels: Array = np.empty((0, 3, 3))
    passes: Array = np.empty(0)
    if mesh is not None:
        panels, passes = panels_of(pieces, cells, kind)
        notes += [*strained(strain, kind.outline), *assumed_glass(kind)]
    return PlacedGroup(
        cells=cells,
        pieces=pieces,
        panels=panels,
        transmittance=passes,
        standoff=np.repeat(standoff, len(kind.offsets)),
        bend_radius=np.repeat(radius, len(kind.offsets)),
        strain=np.repeat(strain, len(kind.offsets)),
        seats=seats,
        unplaced=unplaced,
        warnings=tuple(note.at(f"Cells '{group.name}'") for note in notes),
    )


def rules_for(kind: CellKind, group: CellGroup, taken: Cells) -> Rules:
    """What a group's type asks of a seat, beside the cells that are there."""
    rules = Rules(kind.outline, max_standoff=group.max_standoff, taken=taken)
    return replace(rules, flexible=kind.flexible, min_bend_radius=kind.min_bend_radius)


def _filled(
    fill: Fill, mesh: Mesh, rules: Rules, known: Bearings, cut: bool
) -> tuple[Seats, TiltedRows | None, list[Notice]]:
    seats, tilted = filled(mesh, fill, rules, known, cut)
    notes = []
    if rules.min_bend_radius and not tilted:
        loose = filled(mesh, fill, replace(rules, min_bend_radius=None), known, cut)[0]
        if lost := max(len(loose) - len(seats), 0):
            cause = f"{lost} {MISFITS[TIGHT]}"
            mend = too_tight(index_of(mesh), rules, loose.cells)
            if not len(seats):
                raise InputError(f"no cell fits: {cause}", mend)
            notes.append(Notice("bend-too-tight", f"{cause}, and are left out. {mend}."))
    if not len(seats):
        view = "facing" if fill.facing else "direction, max_angle"
        raise InputError(
            f"no cell fits. {_sizes(mesh, rules.outline)}",
            f"Check the model's units and up axis, and the fill's {view}, part, "
            f"region{', keep_out' * bool(fill.keep_out)}{', glass' * (not fill.glass)} and margin",
        )
    if fill.facing and 180.0 < (facing := parse_facing(fill.facing)).width < 360.0:
        middle = (facing.first + facing.width / 2) % 360.0
        text = f"facing runs clockwise, here through {facing.width:g}° about azimuth {middle:g}°."
        notes.append(Notice("wide-facing", text, minor=True))
    return seats, tilted, notes


def _posed(group: CellGroup, rules: Rules, mesh: Mesh | None) -> tuple[Cells, Array, list[Notice]]:
    """Cells as given, and their stand-offs. Sensors, which have no mesh, may overlap."""
    outline = rules.outline
    if group.file is not None:
        table = read_layout(group.file)
        cells = Cells.posed(table.position, table.tilt, table.azimuth, table.spin, outline)
        notes = list(table.warnings)
    else:
        rows = [(pose.position, pose.tilt, pose.azimuth, pose.spin) for pose in group.poses or ()]
        position, tilt, azimuth, spin = zip(*rows, strict=True)
        cells, notes = Cells.posed(position, tilt, azimuth, spin, outline), []
    standoff = np.full(len(cells), np.nan)
    if mesh is not None and rules.flexible:
        cells, standoff, said = laid_on(index_of(mesh), rules, cells)
        notes += said
    if mesh is not None:
        points = np.concatenate([cells.corners(), cells.center[:, None]], axis=1)
        nearest = index_of(mesh).nearest(points)[0].reshape(points.shape)
        standoff = np.where(cells.bent, standoff, np.linalg.norm(nearest - points, axis=2).max(1))
    # Poses are typed to the millimetre, so cells that touch may seem to overlap by as much.
    if mesh is not None and (over := crowded(cells, rules.taken, -0.0015, LIFT)).any():
        text = (
            f"{_named('pose', np.flatnonzero(over))} would overlap another cell, but given poses "
            "are kept. Their light may be counted twice."
        )
        notes.append(Notice("cells-overlap", text))
    return cells, standoff, notes


def _seats(group: CellGroup, mesh: Mesh, rules: Rules) -> tuple[Seats, list[Notice]]:
    """Every place that was asked for, and what the user should know of them."""
    notes = []
    if grid := group.grid:
        rules = kept_out(replace(rules, gap=grid.gap), mesh, grid)
        ray = grid.center, grid.direction
        seats = lay_grid(index_of(mesh), rules, *ray, grid.rows, grid.columns, grid.spin)
    else:
        seats, inwards = snap(index_of(mesh), rules, group.points or ())
        if (inwards := inwards & (seats.misfit == FITS)).any():
            text = (
                f"the cell of {_named('point', np.flatnonzero(inwards))} faces the inside of the "
                "model, where the point lies. For the outside, move the point out."
            )
            notes.append(Notice("cell-faces-inside", text))
    left_out = np.count_nonzero(seats.misfit != FITS)
    if not left_out:
        return seats, notes
    causes = "; ".join(
        f"{len(which) if grid else _named('point', which)} {cause}"
        for misfit, cause in MISFITS.items()
        if len(which := np.flatnonzero(seats.misfit == misfit))
    )
    if (seats.misfit == CURVED).any():
        causes += f" (max_standoff is {rules.footprints[0].limit:.3g} m)"
    mend = "Choose a flatter or wider place, or check the model's units"
    if (tight := seats.misfit == TIGHT).any():
        mend = too_tight(index_of(mesh), rules, seats[tight].cells)
    elif rules.flexible:
        mend = "Choose a wider place, with no crease over 32°, or check the model's units"
    elif (seats.misfit == CURVED).any():
        mend += ". A type that bends needs `flexible = true`"
    if left_out == len(seats):
        raise InputError(f"no cell fits: {causes}. {_sizes(mesh, rules.outline)}", mend)
    text = (
        f"{left_out} of {len(seats)} do not fit and are left out: {causes}. "
        "The rest are numbered without gaps." + f" {mend}." * bool(tight.any())
    )
    notes.append(Notice("cells-left-out", text))
    return seats, notes


def _named(noun: str, which: Indices) -> str:
    """Such as "points 0, 3 and 2 more"."""
    return f"{noun}{'s' * (len(which) > 1)} {listed(list(map(str, which)), _NAMED)}"


def _sizes(mesh: Mesh, outline: Array) -> str:
    model, cell = (" × ".join(f"{x:.3g}" for x in s) for s in (mesh.size, np.ptp(outline, axis=0)))
    return f"The model measures {model} m, and what is placed {cell} m"
