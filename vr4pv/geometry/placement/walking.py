"""Rows of cells, stepped out along a surface.

A spine runs from a seed, along the cells' height. Each row is the surface's section by a plane
through a point of the spine. The planes are parallel, so rows look straight; steps are measured
along the surface and widened where its curve would bring two cells closer than the gap. Over a
hole or past an edge the walk goes straight on, and takes up the surface where it returns.
"""

import math
from typing import NamedTuple

import numpy as np

from vr4pv.arrays import Array, Indices
from vr4pv.geometry.bvh.queries import ANY, BvhArrays, cast
from vr4pv.geometry.placement.footprint import (
    CURVED,
    EDGE,
    FITS,
    HIDDEN,
    LIFT,
    OUTSIDE,
    TOUCH,
    Footprint,
)
from vr4pv.geometry.placement.spacing import ROUNDING, separation
from vr4pv.geometry.vec3 import (
    Triple,
    along,
    cross,
    dot,
    minus,
    normed,
    row,
    scaled,
    three,
)
from vr4pv.kernels import helper, kernel

_TRIES = 6  # To find a step that keeps the gap.
_STRETCH = 1.5  # A step grows to this many pitches at most.
_TURN = math.radians(60.0)  # Where the spine has turned further, the rows' planes turn with it.
_BEND = math.cos(math.radians(50.0))  # The walk follows no sharper bend in one step.
_DRIFT = 4  # By how many columns neighbours in two rows may differ.
_SPLAY = 0.15  # The most sideways room that a cell is given, as a fraction of its relief.


class Ground(NamedTuple):
    """The surface that is walked on, and the part of it that cells may take."""

    tree: BvhArrays
    normals: Array
    """`[face, 3]`."""
    label: Indices
    """`[face]`."""
    patch: int
    """The label of the faces to walk on. With `ANY`, cells need not be seen by the viewer."""
    viewer: Triple
    """The direction towards the viewer."""
    least_cosine: float
    """Between a cell's normal and `viewer`."""
    region: Array
    """`[2, 3]`: the least and the greatest corner of a box that holds the cells."""
    scratch: Array
    """`[MOST_FEET, 3]`: room to work in, for one thread."""


class Lattice(NamedTuple):
    """Where rows and columns lie."""

    seed: Triple
    normal: Triple
    right: Triple
    pitch: tuple[float, float]
    """Along a row and between rows [m]."""
    offset: tuple[float, float]
    """From the seed to the home cell [m]."""
    home: tuple[int, int]
    """The column and the row of the cell from which the others are stepped out."""
    gap: float
    """The least distance between cells [m]; −inf steps by the pitch alone, which is quicker."""


class Nodes(NamedTuple):
    """The places of a lattice, row by row."""

    frames: Array
    """`[node, 3, 3]`: a point of the surface, and the cell's normal and right."""
    corners: Array
    """`[node, corner, 3]`, at about the height where the cell will rest."""
    relief: Array
    """`[node]`: how uneven the surface under the cell is [m]."""
    misfit: Indices
    """`[node]`."""

    @classmethod
    def empty(cls, count: int, cell: Footprint) -> "Nodes":
        """Room for so many nodes."""
        corners = np.empty((count, len(cell.hull), 3))
        return cls(np.zeros((count, 3, 3)), corners, np.zeros(count), np.full(count, EDGE))


@helper
def _advance(
    ground: Ground, home: Triple, point: Triple, normal: Triple, plane: Triple, step: float
) -> tuple[Triple, Triple, bool]:
    """The point and normal a step further along a plane's section, and whether it has a surface."""
    tree, label, patch = ground.tree, ground.label, ground.patch
    ahead = normed(cross(plane, normal))
    down = normed(cross(plane, ahead))
    target, reach = along(point, ahead, step), abs(step) + LIFT
    above = reach
    if patch == ANY:
        # With nothing in the way the surface lies below, and whatever hangs over it is ignored.
        way = scaled(ahead, math.copysign(1.0, step))
        if cast(tree, along(point, down, -LIFT), way, 0.0, abs(step), label, patch)[1] < 0:
            distance, face = cast(tree, target, down, -LIFT, reach, label, patch)
            above = LIFT if face >= 0 else reach
    distance, face = cast(tree, target, down, -above, reach, label, patch)
    if face < 0 and patch != ANY:
        normal, down = home, normed(cross(plane, cross(plane, home)))
        distance, face = cast(tree, target, down, -np.inf, np.inf, label, patch)
    if face >= 0:
        facing = dot(row(ground.normals, face), normal)
        if abs(facing) > _BEND or patch != ANY:
            front = scaled(row(ground.normals, face), math.copysign(1.0, facing))
            return along(target, down, distance), front, True
    return target, normal, False


@helper
def _lag(pitch: float, last: Triple, last_normal: Triple, point: Triple, normal: Triple) -> float:
    """What a step lacks of a pitch because the surface curves [m]; a jump in height is no curve."""
    lag = pitch - math.sqrt(dot(minus(point, last), minus(point, last)))
    curved = dot(normal, last_normal) < 1.0 - 1e-6
    return 0.9 * lag if curved and 0.001 * pitch < abs(lag) < 0.15 * pitch else 0.0


@helper
def _lean(
    ground: Ground, feet: Array, reach: float, point: Triple, normal: Triple, right: Triple
) -> tuple[Triple, float, float]:
    """The normal of the surface under some feet, and its lowest and highest; NaN if one hangs."""
    tree, label, under = ground.tree, ground.label, ground.scratch
    up, down = cross(normal, right), scaled(normal, -1.0)
    for i in range(len(feet)):
        foot = along(scaled(right, feet[i, 0]), up, feet[i, 1])
        distance, face = cast(
            tree, along(point, foot, 1.0), down, -reach, reach, label, ground.patch
        )
        if face < 0:
            return normal, np.nan, np.nan
        under[i, 0], under[i, 1], under[i, 2] = along(foot, down, distance)
    area = (0.0, 0.0, 0.0)
    for i in range(len(feet)):
        area = along(area, cross(row(under, i), row(under, (i + 1) % len(feet))), 1.0)
    normal, low, high = normed(area), 0.0, 0.0
    for i in range(len(feet)):
        low, high = min(low, dot(row(under, i), normal)), max(high, dot(row(under, i), normal))
    return normal, low, high


@helper
def _seen(ground: Ground, feet: Array, point: Triple, normal: Triple, right: Triple) -> bool:
    """Whether the viewer sees a cell's centre, or else most corners: a rope hides no cell."""
    tree, label, anything = ground.tree, ground.label, np.int64(ANY)
    if cast(tree, point, ground.viewer, LIFT, np.inf, label, anything)[1] < 0:
        return True
    hidden, up = 0, cross(normal, right)
    for i in range(len(feet)):
        foot = along(along(point, right, feet[i, 0]), up, feet[i, 1])
        hidden += cast(tree, foot, ground.viewer, LIFT, np.inf, label, anything)[1] >= 0
        if 4 * hidden > len(feet):
            return False
    return True


@helper
def _settle(
    ground: Ground,
    cell: Footprint,
    border: Footprint,
    nodes: Nodes,
    node: int,
    point: Triple,
    normal: Triple,
    plane: Triple,
) -> int:
    """Tilt a node's cell to the surface under it, with its width in a plane; why it is unfit."""
    frames, corners, hull = nodes.frames, nodes.corners, cell.hull
    right = normed(cross(plane, normal))
    if ground.patch != ANY and not _seen(ground, cell.feet, point, normal, right):
        return HIDDEN
    normal, low, high = _lean(ground, cell.feet, cell.reach, point, normal, right)
    right = normed(cross(plane, normal))
    for k in range(3):
        frames[node, 0, k], frames[node, 1, k], frames[node, 2, k] = point[k], normal[k], right[k]
    if math.isnan(low):
        return EDGE
    if dot(normal, ground.viewer) < ground.least_cosine:
        return OUTSIDE
    up, center, slack = cross(normal, right), along(point, normal, high), high - low + TOUCH
    for i in range(len(hull)):
        place = along(along(center, right, hull[i, 0]), up, hull[i, 1])
        for k in range(3):
            corners[node, i, k] = place[k] + LIFT * normal[k]
            give = TOUCH + slack * abs(normal[k])
            if not ground.region[0, k] - give <= place[k] <= ground.region[1, k] + give:
                return OUTSIDE
    if border.limit > cell.limit and math.isnan(
        _lean(ground, border.feet, border.reach, point, normal, right)[1]
    ):
        return EDGE
    nodes.relief[node] = high - low
    return CURVED if high - low > cell.limit else FITS


@kernel
def settle_all(ground: Ground, cell: Footprint, nodes: Nodes) -> None:
    """Tilt each node's cell to the surface under it, from the frame that it has."""
    for node in range(len(nodes.misfit)):
        point, normal, right = three(nodes.frames, node)
        plane = cross(normal, right)
        nodes.misfit[node] = _settle(ground, cell, cell, nodes, node, point, normal, plane)


@helper
def _shortfall(nodes: Nodes, one: int, other: int, gap: float) -> float:
    """How much further apart two nodes' cells must be [m]."""
    if gap == -np.inf or nodes.misfit[one] != FITS or nodes.misfit[other] != FITS:
        return 0.0
    a, b = three(nodes.frames, one)[1], three(nodes.frames, other)[1]
    # Each cell will yet rise along its own normal, by some part of its relief.
    splay = math.sqrt(dot(minus(a, b), minus(a, b)))
    wanted = gap + min(splay, _SPLAY) * (nodes.relief[one] + nodes.relief[other])
    view = normed(along(a, b, 1.0))
    short = wanted - separation(nodes.corners, one, nodes.corners, other, view, wanted)
    return 1.1 * short + 1e-3 * splay * gap if short > ROUNDING / 2 else 0.0


@helper
def _row(
    ground: Ground,
    cell: Footprint,
    border: Footprint,
    lattice: Lattice,
    nodes: Nodes,
    first: int,
    columns: int,
    spine: Triple,
    spine_normal: Triple,
) -> None:
    """Step out the row through a point of the spine, both ways from its home column."""
    up = cross(lattice.normal, lattice.right)
    turn = math.atan2(-dot(spine_normal, up), dot(spine_normal, lattice.normal))
    turn -= min(max(turn, -_TURN), _TURN)
    plane = along(scaled(up, math.cos(turn)), lattice.normal, math.sin(turn))
    pitch, home = lattice.pitch[0], first + lattice.home[0]
    start, start_normal = spine, spine_normal
    for way, begin, end in ((1, home, first + columns), (-1, home - 1, first - 1)):
        last, last_normal = start, start_normal
        point, normal = last, last_normal
        for node in range(begin, end, way):
            step = lattice.offset[0] if node == home else way * pitch
            for attempt in range(_TRIES):
                point, normal, found = _advance(
                    ground, lattice.normal, last, last_normal, plane, step
                )
                short = _lag(pitch, last, last_normal, point, normal)
                if attempt == 0 and node != home and short != 0.0:
                    step += way * short
                    continue
                nodes.misfit[node] = (
                    _settle(ground, cell, border, nodes, node, point, normal, plane)
                    if found
                    else EDGE
                )
                short = 0.0 if node == home else _shortfall(nodes, node, node - way, lattice.gap)
                if short == 0.0 or abs(step) + short > _STRETCH * pitch:
                    break
                step += way * short
            if nodes.misfit[node] == FITS:
                normal = three(nodes.frames, node)[1]
            last, last_normal = point, normal
            if node == home:
                start, start_normal = point, normal


@kernel
def walk(
    ground: Ground, cell: Footprint, border: Footprint, lattice: Lattice, nodes: Nodes, columns: int
) -> None:
    """Step out all the nodes of a lattice. `border` is the cell with its margin."""
    pitch, home, plane = lattice.pitch[1], lattice.home[1], scaled(lattice.right, -1.0)
    rows = len(nodes.misfit) // columns
    start, start_normal = lattice.seed, lattice.normal
    for way, begin, end in ((1, home, rows), (-1, home - 1, -1)):
        last, last_normal = start, start_normal
        point, normal = last, last_normal
        for line in range(begin, end, way):
            step = lattice.offset[1] if line == home else way * pitch
            first = line * columns
            for attempt in range(_TRIES):
                point, normal, _ = _advance(ground, lattice.normal, last, last_normal, plane, step)
                short = _lag(pitch, last, last_normal, point, normal)
                if attempt == 0 and line != home and short != 0.0:
                    step += way * short
                    continue
                _row(ground, cell, border, lattice, nodes, first, columns, point, normal)
                short = 0.0
                for column in range(0 if line == home else columns):
                    for beside in range(max(column - _DRIFT, 0), min(column + _DRIFT + 1, columns)):
                        before = first - way * columns + beside
                        need = _shortfall(nodes, first + column, before, lattice.gap)
                        if abs(step) + need <= _STRETCH * pitch:
                            short = max(short, need)
                if short == 0.0:
                    break
                step += way * short
            last, last_normal = point, normal
            if line == home:
                start, start_normal = point, normal
