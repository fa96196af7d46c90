"""Flat patterns: the surface under cells, unrolled where it can be, and else stretched least.

The stretch is spread by the local and global steps of an as-rigid-as-possible map.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order, minimum_spanning_tree
from scipy.sparse.linalg import splu

from vr4pv.arrays import Array, Indices, Mask, take
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.index import MeshIndex
from vr4pv.geometry.placement.footprint import LIFT
from vr4pv.geometry.placement.spacing import crowded
from vr4pv.geometry.unrolling import Hinges, Points, Stations, components, hinges_of, stations_of

LEAST_STRAIN = 1e-4
"""Less is called none: a mesh's own facets move lengths by as much."""

# A loop is closed if its ends miss by a lesser turn [rad] and so many hinges' lengths. An exact
# development keeps its seam; a sheet that is strained anyway takes the pull round a hole too.
_CLOSES_EXACT, _CLOSES_STRAINED = (0.05, 0.15), (0.25, 2.0)
_OVERLAP = 2e-5  # [m] Pieces that touch may seem to overlap by this much.
_ROUNDS = 40


@dataclass(frozen=True, eq=False)
class FlatPanel:
    """Pieces that lie on one sheet, seen from the front."""

    pieces: Indices
    """Rising."""
    center: Points
    """`[piece]` [m]."""
    right: Points
    """`[piece]`, unit."""
    scales: tuple[float, float]
    """The least and greatest ratio of a distance between neighbours to that along the surface."""
    seam: Indices
    """`[pair, 2]`: pieces that are neighbours on the surface, and apart on the sheet."""
    overlaps: bool = False

    @property
    def strain(self) -> float:
        return max(abs(scale - 1.0) for scale in self.scales)


@dataclass(frozen=True, eq=False)
class FlatSurface:
    """One smooth stretch of surface."""

    whole: FlatPanel
    """As it would be in one piece."""
    panels: list[FlatPanel]


def flat_surfaces(pieces: Cells, index: MeshIndex | None, max_strain: float) -> list[FlatSurface]:
    """Each smooth stretch, cut into strips until none strains more or has pieces that overlap."""
    stations = stations_of(pieces)
    hinges = hinges_of(stations, index)
    # Given poses may overlap on the object itself, which no cut would mend.
    clear = ~crowded(pieces, take(pieces, slice(0)), -10 * _OVERLAP, LIFT)

    def flattened(some: Stations, joints: Hinges) -> FlatPanel:
        return _spread(_flattened(some, joints), pieces, clear)

    def cut(panel: FlatPanel, some: Stations, joints: Hinges) -> list[FlatPanel]:
        if len(panel.pieces) == 1 or not (panel.overlaps or panel.strain > max_strain):
            return [panel]
        side = _halves(panel)[np.searchsorted(panel.pieces, some.piece)][joints.ends]
        parts = _parts(some, take(joints, side[:, 0] == side[:, 1]))
        return [each for part in parts for each in cut(flattened(*part), *part)]

    wholes = [(flattened(*part), *part) for part in _parts(stations, hinges)]
    return [FlatSurface(whole[0], cut(*whole)) for whole in wholes]


def _parts(stations: Stations, hinges: Hinges) -> Iterator[tuple[Stations, Hinges]]:
    """The sets that hang together, in the order of their first pieces."""
    # A piece holds its own stations together, whatever lies under it.
    order = np.argsort(stations.piece, kind="stable")
    own = np.column_stack([order[:-1], order[1:]])[np.diff(stations.piece[order]) == 0]
    label = components(hinges.ends, len(order))[1]
    own = own[label[own[:, 0]] != label[own[:, 1]]]
    reach = stations.offset[own[:, 1]] - stations.offset[own[:, 0]]
    turn = np.r_[hinges.turn, np.ones(len(own))]
    hinges = Hinges(np.vstack([hinges.ends, own]), np.r_[hinges.reach, reach], turn)
    label = components(hinges.ends, len(order))[1]
    for part in dict.fromkeys(label[order].tolist()):
        inside = label == part
        joints = take(hinges, inside[hinges.ends[:, 0]])
        yield take(stations, inside), replace(joints, ends=(np.cumsum(inside) - 1)[joints.ends])


def _flattened(stations: Stations, hinges: Hinges) -> FlatPanel:
    pieces, owner = np.unique(stations.piece, return_inverse=True)
    (first, second), length = hinges.ends.T, np.abs(hinges.reach)
    point, right, joined = _laid_flat(stations, hinges, owner)
    scale = (np.abs(point[second] - point[first]) / length)[joined]
    near = length < 1.15 * stations.radius[hinges.ends].sum(axis=1)
    seam = stations.piece[hinges.ends[near & ~joined]]
    tiles = np.bincount(owner)
    middle = _sums(owner, stations.offset) / tiles
    right = _unit(_sums(owner, right))
    center = _sums(owner, point) / tiles - middle * right
    # Upright as most pieces are, whichever of their sides they turn to each other.
    upright = np.exp(-1j * np.angle(np.sum((right / right[0]) ** 4)) / 4) / right[0]
    if abs(np.mean((right / right[0]) ** 4)) < 0.5 and abs(np.mean(right)) > 0.05:
        upright = np.exp(-1j * np.angle(np.mean(right)))
    scales = (float(scale.min()), float(scale.max())) if len(scale) else (1.0, 1.0)
    return FlatPanel(pieces, center * upright, right * upright, scales, seam)


def _laid_flat(stations: Stations, hinges: Hinges, owner: Indices) -> tuple[Points, Points, Mask]:
    """Each station's point and right on the sheet, and the hinges that no seam parts."""
    count, (first, second) = len(owner), hinges.ends.T
    if count == 1:
        return np.zeros(1, complex), np.ones(1, complex), np.zeros(0, bool)
    length = np.abs(hinges.reach)
    cost = 1.0 + length / length.max() + 2.0 * (owner[first] != owner[second])
    cost += 4.0 * _crosses_seam(stations, hinges, owner)
    tree = minimum_spanning_tree(coo_array((cost, (first, second)), (count, count)).tocsr())
    joined = (tree + tree.T)[first, second] > 0
    turns = dict(zip(map(tuple, hinges.ends[joined].tolist()), hinges.turn[joined], strict=True))
    order, parent = breadth_first_order(tree, 0, directed=False)
    right = np.ones(count, complex)
    for own, other in zip(order[1:].tolist(), parent[order[1:]].tolist(), strict=True):
        right[own] = right[other] * (turns.get((other, own)) or np.conj(turns[own, other]))
    while True:
        joined = _zipped(hinges.ends, joined, count)
        point, right = _relaxed(take(hinges, joined), right)
        twist = np.abs(np.angle(right[first] * hinges.turn / right[second]))
        span = point[second] - point[first]
        miss = np.abs(span - right[first] * hinges.reach) / length
        exact = np.abs(np.abs(span) / length - 1.0)[joined].max() < LEAST_STRAIN
        most = _CLOSES_EXACT if exact else _CLOSES_STRAINED
        closes = ~joined & (twist < most[0]) & (miss < most[1])
        if not closes.any():
            return point, right, joined
        joined |= closes


def _crosses_seam(stations: Stations, hinges: Hinges, owner: Indices) -> Mask:
    """The hinges over a straight seam, should one be needed: at the widest gap round the axis."""
    normal = stations.frame[:, 1]
    axes = np.linalg.eigh(np.cov(normal.T))[1]
    around = normal @ axes[:, 2] + 1j * (normal @ axes[:, 1])
    middle = np.angle(_sums(owner, around))
    rising = np.sort(middle)
    gaps = np.diff(rising, append=rising[0] + 2 * np.pi)
    seams = (rising + gaps / 2)[gaps > gaps.max() - 1e-3]
    # Of equal gaps, that between the first piece and the one furthest from it in number.
    ways = np.exp(1j * (seams - middle[0]))
    away = np.angle(ways) * np.angle(np.exp(1j * (middle[min(1, len(middle) - 1)] - middle[0])))
    seam = seams[np.argmax(ways.real - (away > 0))]
    angle = ((middle - seam) % (2 * np.pi))[owner] + np.angle(around * np.exp(-1j * middle[owner]))
    return np.abs(angle[hinges.ends[:, 0]] - angle[hinges.ends[:, 1]]) > np.pi


def _zipped(ends: Indices, joined: Mask, count: int) -> Mask:
    """With every hinge that closes a triangle, in turn. That closes no loop round a body."""
    while not joined.all():
        graph = coo_array((np.ones(joined.sum()), ends[joined].T), (count, count)).tocsr()
        graph, rest = graph + graph.T, np.flatnonzero(~joined)
        closing = graph[ends[rest, 0]].multiply(graph[ends[rest, 1]]).sum(axis=1) > 0
        if not closing.any():
            break
        joined = joined.copy()
        joined[rest[closing]] = True
    return joined


def _relaxed(hinges: Hinges, right: Points) -> tuple[Points, Points]:
    """As-rigid-as-possible: the points and rights that strain the hinges least, from a guess."""
    (first, second), weight = hinges.ends.T, 1.0 / np.abs(hinges.reach)
    rows = np.tile(np.arange(len(first)), 2)
    slope = coo_array((np.r_[-weight, weight], (rows, np.r_[first, second]))).tocsc()[:, 1:]
    factors = splu((slope.T @ slope).tocsc())

    def integrated(differences: Points) -> Points:
        pull = slope.T @ (weight * differences)
        return np.r_[0.0, factors.solve(np.column_stack([pull.real, pull.imag])) @ [1, 1j]]

    twist = np.angle(right[first] * hinges.turn / right[second])
    right = right * np.exp(1j * integrated(twist + 0j).real)
    back, ends = hinges.reach / hinges.turn, np.r_[first, second]
    for _ in range(_ROUNDS):
        point = integrated((right[first] * hinges.reach + right[second] * back) / 2)
        span = point[second] - point[first]
        before, right = right, _unit(_sums(ends, np.r_[span / hinges.reach, span / back]))
        if np.abs(right - before).max() < 1e-7:
            break
    return point, right


def _spread(panel: FlatPanel, pieces: Cells, clear: Mask) -> FlatPanel:
    """The panel, with its pieces moved apart just enough that none overlap."""
    own = take(pieces, panel.pieces[kept := clear[panel.pieces]])
    if not len(own) or np.ptp(own.normal, axis=0).max() < 1e-6:
        return panel
    up = np.tile([0.0, 0.0, 1.0], (len(own), 1))
    for factor in (1.0, *(1.0 + 1e-4 * 1.4 ** np.arange(24)).tolist()):
        center = panel.center * factor
        flat = Cells(
            _spatial(center[kept]), up, _spatial(panel.right[kept]), own.shape, own.outlines
        )
        if not crowded(flat, take(flat, slice(0)), -_OVERLAP, LIFT).any():
            low, high = panel.scales
            return replace(panel, center=center, scales=(factor * low, factor * high))
    return replace(panel, overlaps=True)


def _halves(panel: FlatPanel) -> Mask:
    """`[piece]`: a cut along the panel's length, since strain goes by the square of its width."""
    across, along = sorted((panel.center.real, panel.center.imag), key=np.ptp)
    for place in (across, along):
        rising = np.sort(place)
        gaps, cuts = np.diff(rising), (rising[1:] + rising[:-1]) / 2
        if np.ptp(place) > np.ptp(along) / len(place) / 2:
            central = (cuts - rising[0]) * (rising[-1] - cuts)
            return place > cuts[np.argmax(gaps * central**2)]
    return np.arange(len(along)) < len(along) // 2


def _spatial(points: Points) -> Array:
    return np.column_stack([points.real, points.imag, np.zeros(len(points))])


def _sums(label: Indices, values: Points) -> Points:
    return np.bincount(label, values.real) + 1j * np.bincount(label, values.imag)


def _unit(values: Points) -> Points:
    return np.exp(1j * np.angle(values))
