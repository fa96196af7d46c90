"""From what a controller points at to the studio's edit of it."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from vr4pv.arrays import Array, Indices, take
from vr4pv.errors import InputError
from vr4pv.geometry.cells import Cells
from vr4pv.simulation.objects.assembly import NO_OBJECT
from vr4pv.studio.editing import cells, seating
from vr4pv.studio.editing.editor import Edit
from vr4pv.studio.editing.seating import Brush
from vr4pv.studio.picking import Hit, surface_at
from vr4pv.studio.scenery import Scenery
from vr4pv.web.headset.commands import CellCommand, PlaceCell, RemoveCell, SurfacePoint
from vr4pv.web.headset.showing import LiveView

_SLACK = 0.002
"""[m] Covers the page's single precision, and is less than the gap to the next surface."""


class Proposal(NamedTuple):
    """An edit that is not made yet."""

    label: str
    edit: Edit
    outlines: Array
    """`[piece, corner, 3]` in the world: of what is put down or taken away."""
    objection: str | None
    """Why it cannot be made."""


def brushes(scenery: Scenery) -> list[Brush]:
    """One for each type of cell or module that the scene uses or defines, or else the default."""
    scene = scenery.simulation.scene
    named = [("module", g.module) if g.module else ("type", g.type) for g in scene.cells]
    named += [("module", name) for name in scene.module_types]
    named += [("type", name) for name in scene.cell_types]
    return [Brush(key, str(name)) for key, name in dict.fromkeys(named) if name] or [Brush()]


def propose(command: CellCommand, view: LiveView, kinds: list[Brush]) -> Proposal:
    """Raises `InputError` if it names a cell, a kind or a surface that is not there."""
    scenery = view.scenery
    if isinstance(command, PlaceCell):
        if command.kind >= len(kinds):
            raise InputError("there is no such type of cell", "Reload the page")
        brush, hit = replace(kinds[command.kind], spin=command.spin), _surface(view, command.at)
        seats = seating.one_at(scenery, hit, brush, magnetic=True)
        put = partial(cells.put, hit=hit, brush=brush, pieces=seats.cells)
        outlines = _outlines(view, seats.cells, hit.object)
        return Proposal("place a cell", put, outlines, seating.why_not(seats.misfit))

    if command.cell >= len(scenery.cells):
        raise InputError("there is no such cell", "Reload the page")
    chosen, carrier = np.array([command.cell]), int(scenery.carrier[command.cell])
    if isinstance(command, RemoveCell):
        outlines = _outlines(view, _piece(scenery, chosen), carrier)
        return Proposal("remove a cell", partial(cells.delete, cells=chosen), outlines, None)

    if carrier == NO_OBJECT:
        raise InputError("this cell lies on no surface", "Change its pose in the scene file")
    start, end = _surface(view, command.start, carrier), _surface(view, command.at)
    if end.object != carrier:
        raise InputError("a cell stays on its object", "Remove it, and place another")
    (moved,) = seating.dragged(scenery, scenery.whole_pieces(chosen), start, end)
    outlines = _outlines(view, moved.pieces, carrier)
    shift = partial(cells.shift, shifts=[moved])
    return Proposal("move a cell", shift, outlines, seating.why_not(moved.misfit))


def _surface(view: LiveView, at: SurfacePoint, only: int | None = None) -> Hit:
    """The true surface under a point of the drawn one, which may be simplified."""
    if abs((length := np.linalg.norm(at.normal)) - 1.0) > 0.01:
        raise InputError("the normal is no unit vector", "Reload the page")
    normal = np.array(at.normal) / length
    start = at.point + (_SLACK + view.grain) * normal
    if (hit := surface_at(view.scenery, view.moment, start, -normal, only)) is None:
        raise InputError("there is no surface here", "Point at an object")
    return hit


def _piece(scenery: Scenery, cell: Indices) -> Cells:
    ((group, rows),) = seating.piece_rows(scenery, cell).items()
    return take(scenery.assembly.groups[group].pieces, rows)


def _outlines(view: LiveView, pieces: Cells, carrier: int) -> Array:
    return pieces.moved(view.moment.world_from_object[carrier]).corners()
