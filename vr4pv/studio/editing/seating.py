"""Where cells come to rest when they are put down, dragged or spun by hand."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from vr4pv.arrays import Array, Indices, take
from vr4pv.errors import InputError
from vr4pv.geometry.cells import Cells, rectangle
from vr4pv.geometry.frames import unit
from vr4pv.geometry.index import index_of
from vr4pv.geometry.mesh import Mesh
from vr4pv.geometry.placement.footprint import FITS, MISFITS
from vr4pv.geometry.placement.grid import lay_grid
from vr4pv.geometry.placement.points import snap
from vr4pv.geometry.placement.seats import Rules, Seats
from vr4pv.simulation.objects.assembly import NO_OBJECT
from vr4pv.simulation.power.catalogue import DEFAULT_TYPE
from vr4pv.simulation.power.kinds import CellKind, named_module, named_type
from vr4pv.studio.picking import Hit
from vr4pv.studio.scenery import Scenery

_NUDGE = 0.001
"""[m] Off the surface, to say which side of it is meant."""
_PULL = 0.33
"""A cell jumps into line with a neighbour from this fraction of their pitch."""
RESTING = 0.052
"""[m] A cell whose middle is further from the surface stands on a rack of its own."""


@dataclass
class Brush:
    """What the placing tools put down."""

    key: str = "type"
    """`type` or `module`."""
    name: str = DEFAULT_TYPE
    spin: float = 0.0
    gap: float = 0.003
    rows: int = 3
    columns: int = 4
    margin: float = 0.01
    max_angle: float = 45.0
    whole_part: bool = False
    bend: float = 15.0
    """[°] A face ends where the surface has turned so far from the point that was clicked."""
    glass: bool = False
    """Whether a fill may cover glass."""
    stand: str = ""
    """`rack` or `louvres`, for a fill that does not lie on the surface."""
    tilt: float = 15.0
    lumens: float = 800.0
    lamp_distance: float = 0.5
    speed: float = 10.0
    """[m/s] Along a new route."""

    def kind(self, scenery: Scenery) -> CellKind:
        return (named_module if self.key == "module" else named_type)(scenery.scene, self.name, "")


@dataclass(frozen=True, eq=False)
class Shift:
    """New poses for some of a group's pieces."""

    group: int
    rows: Indices
    pieces: Cells
    misfit: Indices


@cache
def warm_up() -> None:
    """Load or compile what the pointer needs, so that the window does not stop for it."""
    index, rules = index_of(Mesh.box((1.0, 1.0, 1.0))), Rules(rectangle(0.1, 0.1))
    snap(index, rules, (0.0, 0.0, 1.1))
    lay_grid(index, rules, (0.0, 0.0, 1.1), (0.0, 0.0, -1.0), 2, 2)


def why_not(misfit: Indices) -> str | None:
    """Why the first that does not fit does not."""
    wrong = misfit[misfit != FITS]
    if not len(wrong):
        return None
    cause = MISFITS[int(wrong[0])].replace("by more than max_standoff", "too far")
    return f"{'It' if len(misfit) == 1 else 'A cell'} {cause}"


def one_at(scenery: Scenery, hit: Hit, brush: Brush, magnetic: bool) -> Seats:
    """A seat under the pointer; if `magnetic`, in line with a neighbour where there is one."""
    index, taken = index_of(scenery.shapes[hit.object].mesh), _taken(scenery, hit.object)
    rules = _rules(brush.kind(scenery), taken)
    if magnetic and len(taken):
        near = take(taken, np.linalg.norm(taken.center - hit.point, axis=1).argmin()[None])
        pitch = (np.ptp(rules.outline, axis=0) + np.ptp(near.outlines[near.shape[0]], axis=0)) / 2
        pitch += brush.gap
        offset = np.concatenate([near.right, near.up]) @ (hit.point - near.center[0]) / pitch
        slot = np.round(offset)
        in_line = np.abs(slot).max() == 1 and np.abs(offset - slot).max() < _PULL
        if in_line and near.normal[0] @ hit.normal > 0.8:
            beside = replace(near, center=near.at((slot * pitch)[None])[0])
            if (seats := _rested(scenery, hit.object, rules, beside)).misfit[0] == FITS:
                return seats
    return snap(index, rules, hit.point + _NUDGE * hit.normal, brush.spin)[0]


def grid_keys(hit: Hit, brush: Brush) -> dict[str, Any]:
    """A group's `grid` around a point."""
    keys = {
        "center": np.round(hit.point + 5 * _NUDGE * hit.normal, 4) + 0.0,
        "direction": np.round(-hit.normal, 4) + 0.0,
        "rows": brush.rows,
        "columns": brush.columns,
        "gap": brush.gap,
    }
    return keys | ({"spin": brush.spin} if brush.spin else {})


def grid_at(scenery: Scenery, hit: Hit, brush: Brush) -> Seats:
    rules = _rules(brush.kind(scenery), _taken(scenery, hit.object), gap=brush.gap)
    keys = grid_keys(hit, brush)
    index, center = index_of(scenery.shapes[hit.object].mesh), keys["center"]
    return lay_grid(index, rules, center, keys["direction"], brush.rows, brush.columns, brush.spin)


def poses(pieces: Cells) -> list[dict[str, Any]]:
    """To a thousandth of a millimetre, and of a degree."""
    angles = (np.round(angle, 3).tolist() for angle in pieces.angles())
    rows = zip((np.round(pieces.center, 6) + 0.0).tolist(), *angles, strict=True)
    return [
        {"position": position, "tilt": tilt, "azimuth": azimuth} | ({"spin": spin} if spin else {})
        for position, tilt, azimuth, spin in rows
    ]


def dragged(scenery: Scenery, cells: Indices, start: Hit, end: Hit) -> list[Shift]:
    """The cells, carried over the surface as far as from one point of it to another."""
    if (scenery.carrier[cells] != start.object).any():
        raise InputError("only cells on one object can be dragged together")
    # Facets make the normal jump, so cells are tipped only where the pointer goes round a corner.
    tipped = start.normal @ end.normal < 0.9
    turn = Rotation.align_vectors(end.normal, start.normal)[0] if tipped else Rotation.identity()
    return _shifted(scenery, cells, turn, start.point, end.point, always_rest=True)


def spun(scenery: Scenery, cells: Indices, degrees: float) -> list[Shift]:
    """The cells, turned as one about their middle, anticlockwise seen from the front."""
    if len(set(scenery.carrier[cells])) > 1:
        raise InputError("only cells on one object can be spun together")
    middle, axis = scenery.cells.center[cells].mean(axis=0), scenery.cells.normal[cells].sum(axis=0)
    turn = Rotation.from_rotvec(np.radians(degrees) * unit(axis))
    return _shifted(scenery, cells, turn, middle, middle, always_rest=False)


def piece_rows(scenery: Scenery, cells: Indices) -> dict[int, Indices]:
    """By group: which of its pieces hold these cells."""
    firsts = np.cumsum([0, *(len(group.pieces) for group in scenery.assembly.groups)])
    groups, pieces = scenery.group_of[cells], scenery.piece_of[cells]
    return {int(g): np.unique(pieces[groups == g]) - firsts[g] for g in np.unique(groups)}


def _shifted(
    scenery: Scenery, cells: Indices, turn: Rotation, start: Array, end: Array, always_rest: bool
) -> list[Shift]:
    after_from_before = np.eye(4)
    after_from_before[:3] = np.column_stack([turn.as_matrix(), end - turn.apply(start)])
    carrier, moving = int(scenery.carrier[cells[0]]), piece_rows(scenery, cells)
    taken, shifts = _taken(scenery, carrier, moving), []
    for group, rows in moving.items():
        before = take(scenery.assembly.groups[group].pieces, rows)
        pieces, misfit = before.moved(after_from_before), np.full(len(rows), FITS)
        if carrier != NO_OBJECT and (always_rest or _rests(scenery, carrier, before)):
            limit = scenery.scene.cells[group].max_standoff
            rules = _rules(scenery.assembly.kinds[group], taken, max_standoff=limit)
            seats = _rested(scenery, carrier, rules, pieces)
            pieces, misfit = seats.cells, seats.misfit
            taken = Cells.joined([taken, take(pieces, misfit == FITS)])
        shifts.append(Shift(group, rows, pieces, misfit))
    return shifts


def _rules(kind: CellKind, taken: Cells, **more: Any) -> Rules:
    more |= {"flexible": kind.flexible, "min_bend_radius": kind.min_bend_radius}
    return Rules(kind.outline, taken=taken, **more)


def _rests(scenery: Scenery, carrier: int, pieces: Cells) -> bool:
    index = index_of(scenery.shapes[carrier].mesh)
    nearest, face = index.nearest(pieces.center)
    flush = np.abs(np.sum(index.normal[face] * pieces.normal, axis=1)) > 0.95
    return bool((flush & (np.linalg.norm(nearest - pieces.center, axis=1) < RESTING)).all())


def _rested(scenery: Scenery, carrier: int, rules: Rules, wanted: Cells) -> Seats:
    """On the surface nearest to each pose, facing its way and turned as it is."""
    index = index_of(scenery.shapes[carrier].mesh)
    nearest, face = index.nearest(wanted.center)
    side = np.where(np.sum(index.normal[face] * wanted.normal, axis=1) < 0.0, -1.0, 1.0)
    points = nearest + _NUDGE * side[:, None] * index.normal[face]
    spin = np.zeros(len(points))
    for _ in range(3):
        seats = snap(index, rules, points, spin)[0]
        along = (
            np.sum(wanted.right * axis, axis=1) for axis in (seats.cells.up, seats.cells.right)
        )
        if np.abs(missing := np.degrees(np.arctan2(*along))).max() < 0.01:
            break
        spin += missing
    return seats


def _taken(scenery: Scenery, carrier: int, but: dict[int, Indices] | None = None) -> Cells:
    """The pieces on an object, less these rows of some groups."""
    assembly, pieces = scenery.assembly, []
    for index, (group, on) in enumerate(zip(assembly.groups, assembly.carriers, strict=True)):
        if on == carrier:
            rows = np.delete(np.arange(len(group.pieces)), (but or {}).get(index, []))
            pieces.append(take(group.pieces, rows))
    return Cells.joined(pieces)
