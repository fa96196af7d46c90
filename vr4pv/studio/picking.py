"""What lies under the pointer."""

from dataclasses import dataclass

import numpy as np

from vr4pv.arrays import Array, Indices, Mask
from vr4pv.geometry.frames import inverse, move, turn
from vr4pv.geometry.index import index_of
from vr4pv.studio.scenery import Moment, Scenery

_MOST_PANES = 6


@dataclass(frozen=True, eq=False)
class Hit:
    """A ray's first point on an object, with vectors in the object's frame."""

    object: int
    face: int
    distance: float
    point: Array
    normal: Array
    """On the ray's side."""
    ray: Array


def surface_at(
    scenery: Scenery, moment: Moment, origin: Array, ray: Array, only: int | None = None
) -> Hit | None:
    """The nearest surface of any object, or `only` of one."""
    hits = []
    for index in range(len(scenery.shapes)) if only is None else [only]:
        object_from_world = inverse(moment.world_from_object[index])
        start, along = move(object_from_world, origin), turn(object_from_world, ray)
        mesh = index_of(scenery.shapes[index].mesh)
        distance, face = mesh.first_hit(start, along)
        if face >= 0:
            normal = mesh.normal[face] * -np.sign(mesh.normal[face] @ along)
            point = start + distance * along
            hits.append(Hit(index, int(face), float(distance), point, normal, along))
    return min(hits, key=lambda hit: hit.distance, default=None)


def cell_at(scenery: Scenery, moment: Moment, origin: Array, ray: Array) -> int | None:
    """The cell that is seen along a ray."""
    patches, object_from_world = scenery.patches, inverse(moment.world_from_object)
    starts, rays = move(object_from_world, origin), turn(object_from_world, ray)
    aside = np.cross(scenery.cells.center - starts[scenery.carrier], rays[scenery.carrier])
    reach = np.array([(outline**2).sum(axis=1).max() for outline in scenery.cells.outlines])
    # A bent cell is lifted off its curve, which makes it a little larger.
    near = np.flatnonzero((_dot(aside, aside) <= 1.1 * reach[scenery.cells.shape])[patches.owner])
    start, along = starts[patches.carrier[near]], rays[patches.carrier[near]]
    # Möller and Trumbore (1997), Journal of Graphics Tools 2(1).
    a, b, c = patches.triangles[near].swapaxes(0, 1)
    across, turned = np.cross(along, c - a), np.cross(start - a, b - a)
    area = _dot(b - a, across)
    area[np.abs(area) < 1e-30] = np.nan
    u, v = _dot(start - a, across) / area, _dot(along, turned) / area
    distance = _dot(c - a, turned) / area
    faces = np.flatnonzero((u >= 0.0) & (v >= 0.0) & (u + v <= 1.0) & (distance > 0.0))
    if not len(faces):
        return None
    face = faces[distance[faces].argmin()]
    if not unhidden(scenery, moment, origin, (origin + distance[face] * ray)[None])[0]:
        return None
    return int(patches.owner[near[face]])


def unhidden(scenery: Scenery, moment: Moment, eyes: Array, points: Array) -> Mask:
    """Which points `[point, 3]` eyes `[3]` or `[point, 3]` see, if need be through glass."""
    seen = np.ones(len(points), bool)
    for drawn, world_from_object in zip(
        scenery.render_meshes, moment.world_from_object, strict=False
    ):
        object_from_world, mesh = inverse(world_from_object), index_of(drawn.shape.mesh)
        rows = np.flatnonzero(seen)
        ends = move(object_from_world, points[rows])
        starts = move(object_from_world, np.broadcast_to(eyes, points.shape)[rows])
        for _ in range(_MOST_PANES):
            length = np.linalg.norm(ends - starts, axis=1)
            distance, face = mesh.first_hit(starts, ends - starts, near=1e-5)
            before = distance < length - 2e-4
            clear = drawn.see_through(face, moment.month)
            seen[rows[before & ~clear]] = False
            if not (on := before & clear).any():
                break
            starts = starts[on] + (ends - starts)[on] * (distance / length)[on, None]
            rows, ends = rows[on], ends[on]
    return seen


def centers(scenery: Scenery, moment: Moment, cells: Indices | slice = slice(None)) -> Array:
    """`[cell, 3]` in the world."""
    return move(moment.world_from_object[scenery.carrier[cells]], scenery.cells.center[cells])


def _dot(a: Array, b: Array) -> Array:
    return np.einsum("fk,fk->f", a, b)
