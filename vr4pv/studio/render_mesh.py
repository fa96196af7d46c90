"""An object's triangles, packed for drawing. This is the slow part, and needs no OpenGL."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from vr4pv.arrays import Array, Indices, Mask
from vr4pv.geometry.mesh import Pixels
from vr4pv.geometry.normals import corner_normals
from vr4pv.scene.objects import Object
from vr4pv.simulation.objects.optics import face_optics
from vr4pv.simulation.objects.shapes import Shape

VERTEX = np.dtype([("position", "f4", 3), ("normal", "i1", 4), ("color", "u1", 4), ("uv", "f4", 2)])
CASTER = np.dtype([("position", "f4", 3), ("passed", "f4")])

_BATCH = 60_000
"""Faces that are drawn, or skipped as out of sight, together."""


@dataclass(frozen=True, eq=False)
class Batch:
    """Triangles near each other. Positions count from `middle`, so float32 is enough."""

    vertices: np.ndarray
    """`[corner]`, of `VERTEX` or `CASTER`."""
    middle: Array
    half: Array
    """Half the size of their box [m]."""
    glass: bool = False
    texture: Pixels | None = None
    bare: int = 0
    """Bit m is set if they are absent in month m."""


@dataclass(frozen=True, eq=False)
class RenderMesh:
    shape: Shape
    batches: list[Batch]
    glass: Mask
    """`[face]`."""
    bare: Indices
    """`[face]`, as in a batch."""
    _casters: dict[int, list[Batch]] = field(default_factory=dict)

    def shown(self, month: int) -> list[Batch]:
        return [batch for batch in self.batches if not batch.bare >> month & 1]

    def see_through(self, faces: Indices, month: int) -> Mask:
        return self.glass[faces] | (self.bare[faces] >> month & 1 > 0)

    def casters(self, month: int) -> list[Batch]:
        """What casts shadows: the very surfaces that the simulation uses."""
        surfaces = self.shape.surfaces(month)
        if id(surfaces) not in self._casters:
            self._casters[id(surfaces)] = casters(surfaces.triangles, surfaces.transmittance)
        return self._casters[id(surfaces)]


def render_mesh(shape: Shape, thing: Object) -> RenderMesh:
    mesh = shape.mesh
    _, passed, bare, _, _ = face_optics(mesh, thing, lambda *keys: thing.name)
    colors = np.array([material.color for material in mesh.materials])
    triangles = mesh.triangles
    normals = corner_normals(mesh, triangles)
    textured = np.array([mesh.uv is not None and m.decode is not None for m in mesh.materials])
    picture = np.where(textured[mesh.material], mesh.material + 1, 0).astype(np.int64)
    kinds = (picture << 14) + (bare.astype(np.int64) << 1) + (passed > 0.0)
    batches = []
    for faces in _grouped(triangles, kinds):
        first = faces[0]
        vertices, middle, half = packed(triangles[faces], VERTEX)
        vertices["normal"][:, :3] = normals[faces].reshape(-1, 3)
        color = colors[mesh.material[faces]]
        color[:, 3] = np.maximum(1.0 - passed[faces], 0.2)
        vertices["color"] = np.repeat(np.rint(255.0 * color.clip(0.0, 1.0)), 3, axis=0)
        texture = None
        if picture[first] and mesh.uv is not None:
            vertices["uv"] = mesh.uv[faces].reshape(-1, 2)
            texture = mesh.materials[mesh.material[first]].texture
        glass = bool(passed[first] > 0.0)
        batches.append(Batch(vertices, middle, half, glass, texture, int(bare[first])))
    built = RenderMesh(shape, batches, passed > 0.0, bare)
    built.casters(7)
    return built


def casters(triangles: Array, passed: Array) -> list[Batch]:
    """Batches for shadows, from `[face, corner, 3]` and the fraction of light that each passes."""
    batches = []
    for faces in _grouped(triangles, (passed > 0.0).astype(int)):
        vertices, middle, half = packed(triangles[faces], CASTER)
        vertices["passed"] = np.repeat(passed[faces], 3)
        batches.append(Batch(vertices, middle, half, bool(passed[faces[0]] > 0.0)))
    return batches


def packed(triangles: Array, layout: np.dtype) -> tuple[np.ndarray, Array, Array]:
    """Vertices with only their positions filled in, and the middle and half size of their box."""
    corners = triangles.reshape(-1, 3)
    low, high = np.array([(axis.min(), axis.max()) for axis in corners.T]).T
    vertices = np.zeros(len(corners), layout)
    vertices["position"] = corners - (low + high) / 2
    return vertices, (low + high) / 2, (high - low) / 2


def _grouped(triangles: Array, kinds: Indices) -> Iterator[Indices]:
    """Faces of one kind; where they are many, halved across their longest side until few."""
    order = np.argsort(kinds, kind="stable")
    pending = np.split(order, np.flatnonzero(np.diff(kinds[order])) + 1) if len(order) else []
    places = triangles[:, 0].T.copy()
    while pending:
        faces = pending.pop()
        if len(faces) <= _BATCH:
            yield faces
        else:
            longest = np.ptp(places[:, faces[::97]], axis=1).argmax()
            halves = np.argpartition(places[longest, faces], len(faces) // 2)
            pending += np.array_split(faces[halves], 2)
