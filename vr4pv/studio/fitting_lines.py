"""Lines for what has no body in the model: lamps, keep-outs, the legs of racks, and routes."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from vr4pv.arrays import Array
from vr4pv.geometry.frames import move, unit
from vr4pv.geometry.index import index_of
from vr4pv.geometry.mesh import Mesh
from vr4pv.light.lamps.luminaires import Luminaire
from vr4pv.scene.cells import KeepOut
from vr4pv.studio.guides import Color, Line
from vr4pv.studio.scenery import Moment, Scenery

KEEP_OUT: Color = (240, 106, 92, 255)
ROUTE: Color = (70, 140, 250, 255)
_LAMP: Color = (255, 200, 90, 255)
_LEG: Color = (70, 78, 88, 255)
_SQUARE = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]) / 2
_AIM = 0.3
"""[m] Of the line that shows where a lamp points."""
_MOST_POINTS = 4000
_OFFSET = 0.004
"""Off the surface, as a fraction of the figure's size, so that the line is not half hidden."""


def fitting_lines(scenery: Scenery, moment: Moment) -> list[Line]:
    return [
        Line(move(moment.world_from_object[carrier], line.points), line.color, line.width)
        for carrier, line in _in_own_frames(scenery)
    ] + list(_routes(scenery, moment))


def lamp_places(scenery: Scenery, moment: Moment) -> Array:
    """`[lamp, 3]` in the world."""
    lamps = scenery.scene.lamps
    frames = moment.world_from_object[[scenery.object_named(lamp.on) for lamp in lamps]]
    return move(frames, np.reshape([lamp.position for lamp in lamps], (-1, 3)))


@lru_cache(maxsize=1)
def _in_own_frames(scenery: Scenery) -> list[tuple[int, Line]]:
    lines, assembly = [], scenery.assembly
    for lamp in scenery.scene.lamps:
        axes, middle = Luminaire.aimed(np.array(lamp.direction), lamp.spin), np.array(lamp.position)
        aim = middle + np.outer([0.0, 1.0], unit(lamp.direction) * _AIM)
        panel = [middle + (_SQUARE * lamp.size) @ axes[:2]] if lamp.size else []
        lines += [(scenery.object_named(lamp.on), Line(each, _LAMP, 2.0)) for each in (aim, *panel)]
    groups = zip(scenery.simulation.scene.cells, assembly.groups, assembly.carriers, strict=True)
    for group, placed, carrier in groups:
        if not (rule := group.grid or group.fill):
            continue
        mesh = scenery.shapes[carrier].mesh
        zones = (zone for zone in rule.keep_out if zone.part is None)
        lines += [(carrier, Line(_outline(zone, mesh), KEEP_OUT, 2.0)) for zone in zones]
        if group.fill and (group.fill.rack or group.fill.louvres):
            corners = placed.pieces.corners().reshape(-1, 3)
            legs = np.stack([corners, index_of(mesh).nearest(corners)[0]], axis=1)
            lines.append((carrier, Line(legs, _LEG, 2.0)))
    return lines


def _outline(zone: KeepOut, mesh: Mesh) -> Array:
    """One that is given in plan is draped over the model."""
    corners = np.array(zone.outline or zone.box, float)
    if zone.box:
        corners = corners.mean(axis=0)[:2] + _SQUARE[:-1] * np.ptp(corners, axis=0)[:2]
    ring = np.concatenate([corners, corners[:1]])
    points = np.linspace(ring[:-1], ring[1:], 12, axis=1).reshape(-1, ring.shape[1])
    offset, index = _OFFSET * float(np.ptp(points, axis=0).max()), index_of(mesh)
    if points.shape[1] == 3:
        nearest, face = index.nearest(points)
        return nearest + np.multiply.outer([offset, -offset], index.normal[face])
    top = max(corner[2] for corner in zone.box) if zone.box and zone.box[0][2:] else np.inf
    starts = np.column_stack([points, np.full(len(points), min(top, mesh.bounds[1, 2] + offset))])
    depth, face = index.first_hit(starts, np.tile([0.0, 0.0, -1.0], (len(starts), 1)))
    starts[:, 2] = np.where(face >= 0, starts[:, 2] - depth, mesh.bounds[0, 2]) + offset
    return starts


def _routes(scenery: Scenery, moment: Moment) -> Iterator[Line]:
    for index, thing in enumerate(scenery.scene.objects):
        if thing.motion and thing.parent is None and (way := scenery.rig.way(index)) is not None:
            stride = -(-len(way.seconds) // _MOST_POINTS)
            x, y = (np.append(way.values[k][::stride], way.values[k][-1]) for k in "xy")
            height = moment.ground + 0.01 * float(scenery.shapes[index].mesh.size.max())
            yield Line(np.column_stack([x, y, np.full(len(x), height)]), ROUTE, 3.0)
