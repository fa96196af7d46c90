"""The string plan: each face that has cells, seen from the front, with its wiring."""

from collections.abc import Iterator
from html import escape

import numpy as np
import pandas as pd

from vr4pv.arrays import Array, Indices, Mask
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.frames import azimuth_elevation, unit
from vr4pv.output import page
from vr4pv.output.quantities import compass
from vr4pv.output.report.scenery import ReportScene
from vr4pv.output.wiring_plan import WiringPlan, wired
from vr4pv.scene.schema import Scene
from vr4pv.simulation.objects.assembly import NO_OBJECT
from vr4pv.simulation.power.stringing import Stringing
from vr4pv.simulation.result import Result

_MOST_PIECES = 2500
_MOST_FACES = 8
_ONE_FACE = np.cos(np.radians(50.0))
"""Pieces that face within this of each other's mean are drawn in one view."""


def string_plan_card(result: Result, scenery: ReportScene) -> str:
    """Nothing with no strings. Modules are drawn whole."""
    inputs, assembly = result._inputs, result._inputs.assembly
    if not (strings := inputs.strings):
        return ""
    sizes = np.repeat([len(kind.offsets) for kind in assembly.kinds], assembly.counts)
    number = np.concatenate([np.arange(count) for count in assembly.counts])
    first_of_piece = np.arange(len(sizes)) - number % sizes
    pieces = {name: pd.unique(first_of_piece[cells]) for name, cells in strings.items()}
    first = np.concatenate(list(pieces.values()))
    if len(first) > _MOST_PIECES:
        return ""
    rows = pd.DataFrame(
        {"string": np.repeat(list(pieces), [len(each) for each in pieces.values()])}
    )
    wiring = Stringing(inputs.scene, assembly.kinds, assembly.counts).strings
    followers = [cell for string in wiring for cells in string.parallel for cell in cells[1:]]
    place = pd.Series(~np.isin(first, followers)).groupby(rows["string"]).cumsum()
    rows = wired(rows.assign(place=place, diode=1, jumper_mm=None))
    outlines = _outlines(scenery.cells, first, sizes[first])
    normal, carrier = scenery.cells.normal[first], assembly.carrier[first]
    drawings = []
    for on in np.unique(carrier):
        moves = on != NO_OBJECT and _moves(inputs.scene, inputs.scene.objects[on].name)
        # What moves is drawn in its own frame.
        turn = inputs.world_from_object[on][:3, :3] if moves else np.eye(3)
        name = "Sensors" if on == NO_OBJECT else inputs.scene.objects[on].name
        for face, front in _faces(normal @ turn, carrier == on):
            corners = (outlines[face] - scenery.center) @ turn
            plan = WiringPlan(corners, -front, "forward" if moves else "north")
            title = f"{name}, {_side(front, moves)}"
            drawings.append(f"<h3>{escape(title)}</h3>{plan.svg(corners, rows[face])}")
    note = "Each string has a colour, and runs from − to + in the order of its numbers."
    note += " Cells with the same number are in parallel." * bool(followers)
    note += f" The first {_MOST_FACES} faces are drawn." * (len(drawings) > _MOST_FACES)
    return page.card("String plan", "".join(drawings[:_MOST_FACES]), note, wide=True)


def _moves(scene: Scene, name: str | None) -> bool:
    """Whether an object has a motion, or rides on one that has."""
    thing = next((each for each in scene.objects if each.name == name), None)
    return thing is not None and (thing.motion is not None or _moves(scene, thing.parent))


def _outlines(cells: Cells, first: Indices, sizes: Indices) -> Array:
    """`[piece, corner, 3]`: a cell's own outline, or the rectangle around a module's cells."""
    corners, up = cells.corners(), cells.up
    corners = corners[:, np.minimum(np.arange(max(corners.shape[1], 4)), corners.shape[1] - 1)]
    outlines = corners[first]
    for piece in np.flatnonzero(sizes > 1):
        cell = first[piece]
        axes, origin = np.array([cells.right[cell], up[cell]]), cells.center[cell]
        flat = (corners[cell : cell + sizes[piece]].reshape(-1, 3) - origin) @ axes.T
        (left, low), (right, high) = flat.min(axis=0), flat.max(axis=0)
        outlines[piece] = origin + np.array([left, high]) @ axes
        outlines[piece, :3] = origin + np.array([[left, low], [right, low], [right, high]]) @ axes
    return outlines


def _faces(normal: Array, wanted: Mask) -> Iterator[tuple[Mask, Array]]:
    """The wanted pieces in sets that face alike, the largest first, each with its direction."""
    left = wanted.copy()
    while left.any():
        alike = (normal[left] @ normal.T > _ONE_FACE) & left
        face = alike[alike.sum(axis=1).argmax()]
        front = unit(normal[face].sum(axis=0))
        yield face, np.array([0.0, 0.0, 1.0]) if front[2] > 0.97 else front
        left &= ~face


def _side(front: Array, moves: bool) -> str:
    azimuth, elevation = map(float, azimuth_elevation(front))
    if abs(elevation) > 75.0:
        return "from above" if elevation > 0.0 else "from below"
    if moves:
        return f"facing {('forward', 'right', 'back', 'left')[round(azimuth / 90.0) % 4]}"
    return f"facing {compass(azimuth)}"
