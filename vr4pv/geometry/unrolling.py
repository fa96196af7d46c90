"""Which cells are neighbours on a surface, and where each lies from the other once it is unrolled.

A point of the plane is a complex number [m].
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from vr4pv.arrays import Array, Indices, Mask, take
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.frames import dots, unit
from vr4pv.geometry.index import CREASE, MeshIndex
from vr4pv.geometry.placement.geodesics import footing

Points = NDArray[np.complexfloating]

_TILE_TURN = np.radians(25.0)  # A piece that bends further has several stations.
_STEP_TURN = np.radians(0.4)  # A step over several creases is too long by its turn² / 12.
_WIDEST_TURN = np.cos(np.radians(110.0))  # Between two stations, so no three ring a post.
_STANDOFF = 0.06  # [m] A piece further from the surface is not on it.
_PLANE = 1e-6  # [m] and [rad]
_NEIGHBOURS = 12


@dataclass(frozen=True, eq=False)
class Stations:
    """The middles of the pieces, or of the tiles of those that are long or much bent."""

    piece: Indices
    offset: Points
    """In its piece's outline."""
    radius: Array
    """Half its tile's diagonal [m]."""
    frame: Array
    """`[station, 3, 3]`: its point, normal and right."""


@dataclass(frozen=True, eq=False)
class Hinges:
    """Pairs of stations with a smooth way between them."""

    ends: Indices
    """`[hinge, 2]`."""
    reach: Points
    """Where the second lies once the way is unrolled, along the right and up of the first."""
    turn: Points
    """The second's right, in the same way."""


def stations_of(pieces: Cells) -> Stations:
    """The sample points of cells or modules: one to a tile that is about square and flat."""
    low = np.array([outline.min(axis=0) for outline in pieces.outlines])[pieces.shape]
    size = np.array([np.ptp(outline, axis=0) for outline in pieces.outlines])[pieces.shape]
    counts = np.ones_like(size)
    for axis in (0, 1):
        line = np.full((9, 2), 0.5)
        line[:, axis] = np.linspace(0.0, 1.0, 9)
        chords = unit(np.diff(pieces.at(low[:, None] + size[:, None] * line), axis=1))
        turn = np.linalg.norm(np.diff(chords, axis=1), axis=-1).sum(axis=1) * 8 / 7
        counts[:, axis] = np.maximum(np.ceil(turn / _TILE_TURN), 1)
    shorter = (size / counts).min(axis=1, keepdims=True)
    counts = np.maximum(counts, np.minimum(np.rint(size / shorter / 1.7), 16))
    parts = []
    for columns, rows in np.unique(counts, axis=0).astype(int).tolist():
        some = np.flatnonzero((counts == (columns, rows)).all(axis=1))
        tile, alike = (size[some] / (columns, rows))[:, None], take(pieces, some)
        at = low[some, None] + tile * (np.array(list(np.ndindex(columns, rows))) + 0.5)
        right, up = (alike.at(at + tile * e) - alike.at(at - tile * e) for e in np.eye(2) / 2)
        frame = np.stack([alike.at(at), unit(np.cross(right, up)), unit(right)], axis=2)
        radius = np.repeat(np.linalg.norm(tile[:, 0], axis=1) / 2, columns * rows)
        piece = np.repeat(some, columns * rows)
        parts.append((piece, (at @ [1, 1j]).ravel(), radius, frame.reshape(-1, 3, 3)))
    return Stations(*(np.concatenate(each) for each in zip(*parts, strict=True)))


def hinges_of(stations: Stations, index: MeshIndex | None) -> Hinges:
    """Between neighbours, and between the nearest stations of clusters that lie apart."""
    points, count = stations.frame[:, 0], len(stations.piece)
    feet, seated = _feet(stations.frame, index)
    distance, other = KDTree(points).query(points, list(range(2, 2 * _NEIGHBOURS + 2)))
    own, rank = np.nonzero(np.isfinite(distance))
    pairs, distance = np.column_stack([own, other[own, rank]]), distance[own, rank]
    near = distance < 1.15 * stations.radius[pairs].sum(axis=1)
    lonely = (np.bincount(own[near], minlength=count) < 2)[own] & (rank < _NEIGHBOURS / 2)
    pairs, found = pairs[near | lonely], list[Hinges]()
    clusters = count + 1
    while True:
        pairs = np.unique(np.sort(pairs[pairs[:, 0] != pairs[:, 1]], axis=1), axis=0)
        found.append(_unrolled(stations, feet, seated, index, pairs))
        ends = np.concatenate([each.ends for each in found])
        left, label = components(ends, count)
        if left in (1, clusters) or not seated.any():
            break
        clusters, pairs = left, _bridges(stations.frame, label, seated)
    reach, turn = (np.concatenate([getattr(h, key) for h in found]) for key in ("reach", "turn"))
    return take(Hinges(ends, reach, turn), np.unique(ends, axis=0, return_index=True)[1])


def components(ends: Indices, count: int) -> tuple[int, Indices]:
    """How many sets of stations these pairs join, and the set `[station]` of each."""
    return connected_components(coo_array((np.ones(len(ends)), ends.T), (count, count)), False)


def _bridges(frame: Array, label: Indices, seated: Mask) -> Indices:
    """The few shortest pairs from each cluster to others that face about the same way."""
    pairs = [np.empty((0, 2), int)]
    place = np.column_stack([frame[:, 0], frame[:, 1] * np.ptp(frame[:, 0], axis=0).max() / 4])
    # Any two labels differ in some bit, so a tree for each bit finds every nearest stranger.
    for bit in range(int(label.max()).bit_length()):
        for side in (0, 1):
            here = (label >> bit) % 2 == side
            own, others = np.flatnonzero(seated & here), np.flatnonzero(seated & ~here)
            if len(own) and len(others):
                nearest = others[KDTree(place[others]).query(place[own])[1]]
                pairs.append(np.column_stack([own, nearest]))
    found = np.unique(np.concatenate(pairs), axis=0)
    length = np.linalg.norm(place[found[:, 0]] - place[found[:, 1]], axis=1)
    found = found[np.lexsort((length, label[found[:, 0]]))]
    cluster = label[found[:, 0]]
    return found[np.arange(len(found)) - np.searchsorted(cluster, cluster) < _NEIGHBOURS]


def _feet(frame: Array, index: MeshIndex | None) -> tuple[Array, Mask]:
    """The frames on the surface straight under stations, and which stations lie on it."""
    if index is None:
        return frame, np.zeros(len(frame), bool)
    point, normal, right = frame.swapaxes(0, 1)
    foot, front, _ = footing(index, point, normal, right).swapaxes(0, 1)
    cosine = dots(front, normal)
    seated = (np.linalg.norm(point - foot, axis=1) < _STANDOFF) & (cosine[:, 0] > np.cos(CREASE))
    under = point - normal * dots(point - foot, front) / np.maximum(cosine, 0.5)
    return np.where(seated[:, None, None], footing(index, under, normal, right), frame), seated


def _unrolled(
    stations: Stations, feet: Array, seated: Mask, index: MeshIndex | None, pairs: Indices
) -> Hinges:
    """The pairs that a sheet can join: along the surface, or else by one fold between them."""
    frames = stations.frame[pairs]
    chord, normals = frames[:, 1, 0] - frames[:, 0, 0], frames[:, :, 1]
    length, cosine = np.linalg.norm(chord, axis=1), dots(normals[:, 0], normals[:, 1])[:, 0]
    turned = np.linalg.norm(normals[:, 1] - normals[:, 0], axis=1)
    step = np.abs(dots(chord, normals.sum(axis=1)))[:, 0] / 2
    near = length < 1.5 * stations.radius[pairs].sum(axis=1)
    reach, turn = _developed(frames[:, :, 0], normals, frames[:, :, 2])
    smooth = near & (cosine > np.cos(CREASE)) & (step < 0.05 * length)
    plane = (turned < _PLANE) & (step < _PLANE)
    smooth |= plane & (near | ~seated[pairs].any(axis=1))
    walked = seated[pairs].all(axis=1) & (cosine > _WIDEST_TURN) & ~(plane & near)
    steps = 2 ** np.ceil(np.log2(np.clip(turned / _STEP_TURN, np.where(near, 8, 64), 256)))
    for count in np.unique(steps[walked]).astype(int).tolist():
        assert index is not None
        every = np.flatnonzero(walked & (steps == count))
        for some in np.array_split(every, 1 + len(every) * count // 500_000):
            points, fronts, whole = _way(index, frames[some], feet[pairs[some]], count)
            some, rights = some[whole], feet[pairs[some[whole]], 2]
            reach[some], turn[some] = _developed(points[whole], fronts[whole], rights)
            smooth[some] = True
    return take(Hinges(pairs, reach, turn), smooth & (np.abs(reach) > _PLANE))


def _way(index: MeshIndex, frames: Array, feet: Array, steps: int) -> tuple[Array, Array, Mask]:
    """Points and normals `[pair, step, 3]` under an arc between stations; which have no break."""
    t = np.linspace(0.0, 1.0, steps + 1)[:, None]
    (a, b), (m, n) = frames[:, :, None, 0].swapaxes(0, 1), frames[:, :, None, 1].swapaxes(0, 1)
    normal = unit(m + t * (n - m))
    bulge = dots(b - a, n - m) / (1.0 + np.sqrt((1.0 + dots(m, n)) / 2))
    arc = a + t * (b - a) + t * (1 - t) * bulge * normal
    points, face = index.nearest(arc)
    points, front = points.reshape(arc.shape), index.normal[face].reshape(arc.shape)
    front = front * np.where(dots(front, normal) < 0.0, -1.0, 1.0)
    points[:, [0, -1]], front[:, [0, -1]] = feet[:, :, 0], feet[:, :, 1]
    rise = np.abs(dots(np.diff(points, axis=1), front[:, 1:] + front[:, :-1]))[..., 0] / 2
    stride = np.linalg.norm(np.diff(points, axis=1), axis=-1)
    length = np.linalg.norm(b - a, axis=-1)
    whole = dots(front[:, 1:], front[:, :-1])[..., 0] > np.cos(CREASE)
    whole &= (stride < length / 4) & (rise < 0.3 * stride + 0.01 * length)
    return points, front, whole.all(axis=1)


def _developed(points: Array, normals: Array, rights: Array) -> tuple[Points, Points]:
    """Cartan's development of ways `[way, step, 3]`: each step is turned flat about its crease.

    Gives each way's end, and the second of `rights[way, 2, 3]`, in the frame of the first.
    """
    right, reach = rights[:, 0], np.zeros(len(points), complex)
    for step in range(points.shape[1] - 1):
        normal, front = normals[:, step], normals[:, step + 1]
        chord = points[:, step + 1] - points[:, step]
        halfway = (normal + front) / np.maximum(1.0 + dots(normal, front), 1e-9)
        reach += _in_plane(chord - dots(chord, normal) * halfway, normal, right)
        right = unit(right - dots(right, front) * halfway)
    return reach, np.exp(1j * np.angle(_in_plane(rights[:, 1], normals[:, -1], right)))


def _in_plane(vector: Array, normal: Array, right: Array) -> Points:
    return (dots(vector, right) + 1j * dots(vector, np.cross(normal, right)))[:, 0]
