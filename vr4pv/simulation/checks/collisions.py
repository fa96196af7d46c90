"""Cells that an object passes through or shuts in. All is in the object's frame."""

import numpy as np

from vr4pv.arrays import Array, Indices, Mask
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.frames import unit
from vr4pv.geometry.index import MeshIndex, index_of
from vr4pv.geometry.mesh import Mesh
from vr4pv.simulation.checks.obstacles import COINCIDENT, Obstacle, fibonacci_sphere

TYPED = 0.0015
"""Poses are typed to the millimetre, so what touches may seem to overlap by as much [m]."""

_ESCAPE_RAYS = (8, 32, 128, 512)
"""Rounds of rays from a cell that seems shut in. The last finds a window of 0.2% of its view."""
_MOST_RAYS = 500_000
"""In a round. Where that many cells are still shut in, it is not for a small window."""
_MOST_WALLS = 16


def inset_triangles(cells: Cells) -> tuple[Array, Indices]:
    """`Cells.triangles`, drawn back from their edges by what typing a pose may miss."""
    triangles, cell = cells.triangles()
    inwards = triangles.mean(axis=1, keepdims=True) - triangles
    length = np.linalg.norm(inwards, axis=-1, keepdims=True)
    return triangles + inwards * 2 * TYPED / np.maximum(length, 20 * TYPED), cell


def pierced(cells: Cells, obstacle: Obstacle) -> Mask:
    """`[cell]`: whether it crosses a face, by more than resting on it would."""
    triangles, cell = inset_triangles(cells)
    fronts = unit(np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]))
    rows = np.arange(len(cell))
    for lift in (COINCIDENT, TYPED):
        lifted = triangles[rows] + lift * fronts[rows, None]
        near = obstacle.reaches(lifted.min(axis=1), lifted.max(axis=1))
        if not len(rows := rows[near]):
            break
        rows = rows[_crossing(lifted[near], obstacle)]
    return np.bincount(cell[rows], minlength=len(cells)) > 0


def _crossing(triangles: Array, obstacle: Obstacle) -> Mask:
    """Two triangles cross where an edge of either passes through the other."""
    tails, edges, lengths = _edges(triangles)
    distance = obstacle.first_hit(tails, edges, lengths.max())[0]
    crossing = np.asarray((distance < lengths).reshape(-1, 3).any(axis=1))
    faces = obstacle.triangles
    for axis in range(3):
        a, b, c = faces[..., axis].T
        low, high = triangles[..., axis].min(), triangles[..., axis].max()
        faces = faces[
            ((a >= low) | (b >= low) | (c >= low)) & ((a <= high) | (b <= high) | (c <= high))
        ]
    if len(faces):
        tails, edges, lengths = _edges(faces)
        distance, met = MeshIndex(triangles).first_hit(tails, edges, far=lengths.max())
        crossing[met[distance < lengths]] = True
    return crossing


def _edges(triangles: Array) -> tuple[Array, Array, Array]:
    edges = (np.roll(triangles, -1, axis=1) - triangles).reshape(-1, 3)
    return triangles.reshape(-1, 3), edges, np.linalg.norm(edges, axis=1)


def inside(points: Array, obstacle: Obstacle) -> Mask:
    """`[point]`: whether it lies within a solid, with no opening and no glass in sight.

    A room or a cabin is thus no solid. Models are often open or miswound, so rays decide.
    """
    rows = np.flatnonzero(obstacle.reaches(points, points))
    for count in _ESCAPE_RAYS:
        if len(rows) and (count <= _ESCAPE_RAYS[1] or count * len(rows) <= _MOST_RAYS):
            rows = rows[
                np.concatenate([_shut(part, obstacle, count) for part in _parts(points[rows])])
            ]
    if len(rows):
        rows = rows[_in_solid(points[rows], obstacle)]
    return np.bincount(rows, minlength=len(points)) > 0


def under_terrain(points: Array, mesh: Mesh) -> Mask:
    """`[point]`: whether a part named as terrain is over it. Such a sheet is open from below."""
    names = (set(part.lower().split("/")) for part in mesh.parts)
    terrain = np.array([bool(levels & {"terrain", "tinrelief"}) for levels in names])
    if not terrain.any():
        return np.zeros(len(points), dtype=bool)
    face = index_of(mesh).first_hit(points, [0.0, 0.0, 1.0])[1]
    return (face >= 0) & terrain[mesh.part[face]]


def _parts(points: Array) -> list[Array]:
    return np.array_split(points, 1 + len(points) // 2000)


def _shut(points: Array, obstacle: Obstacle, count: int) -> Mask:
    """`[point]`: whether opaque faces stop every ray. A building may lack its floor."""
    rays = fibonacci_sphere(count)
    rays = np.tile(rays[rays[:, 2] > -0.1], (len(points), 1))
    origins = np.repeat(points, len(rays) // len(points), axis=0)
    distance, _, passing = obstacle.first_hit(origins, rays)
    return (np.isfinite(distance) & (passing == 0.0)).reshape(len(points), -1).all(axis=1)


def _in_solid(points: Array, obstacle: Obstacle) -> Mask:
    """By most rays: they meet a face from behind, or cross an odd number of faces."""
    ways = fibonacci_sphere(10)[:5]
    origins, rays = np.repeat(points, len(ways), axis=0), np.tile(ways, (len(points), 1))
    behind = np.sum(obstacle.first_hit(origins, rays)[1] * rays, axis=1) > 0.0
    odd, going = np.zeros(len(rays), dtype=bool), np.flatnonzero(~behind)
    for _ in range(_MOST_WALLS):
        if not len(going):
            break
        distance = obstacle.first_hit(origins[going], rays[going])[0]
        going, distance = going[np.isfinite(distance)], distance[np.isfinite(distance)]
        origins[going] += rays[going] * (distance[:, None] + COINCIDENT)
        odd[going] ^= True
    return (behind | odd).reshape(len(points), -1).mean(axis=1) > 0.5
