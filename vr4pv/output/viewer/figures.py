"""Objects as the 3D view draws them: plain in colour, and cut down to a bounded size."""

from dataclasses import dataclass, replace

import numpy as np

from vr4pv.arrays import Array, Indices, Mask
from vr4pv.geometry.mesh import Material, Mesh

MOST_FACES = 100_000
"""Of all the models together. It bounds their vertices too."""

_SAMPLE = 30_000
_FINEST = 2.0**-20
"""The smallest grain, as a fraction of a model's size: three such indices fill an int64."""


@dataclass(frozen=True, eq=False)
class Figure:
    """One object as it is drawn."""

    name: str
    vertices: Array
    """`[vertex, 3]` in the world."""
    faces: Indices
    colors: Array
    """`[face, 3]`, sRGB."""
    clear: Mask
    """`[face]`: whether it lets much light through."""
    carries: bool
    """Whether cells are on it."""
    grain: float
    """The size of the detail that it has lost [m]; 0 for none."""
    parts: np.ndarray | None = None
    """`[face]`: the name of its part, if the model has several."""
    glows: bool = False
    """Whether it is a lamp, which is not shaded and casts no shadow."""


def plain_figure(name: str, mesh: Mesh, carries: bool) -> Figure:
    """An opaque mesh in its own frame, with at most `MOST_FACES` triangles."""
    mesh, grain = simplified(mesh, MOST_FACES)
    clear = np.zeros(len(mesh.faces), bool)
    return Figure(name, mesh.vertices, mesh.faces, face_colors(mesh), clear, carries, grain)


def face_colors(mesh: Mesh) -> Array:
    """`[face, 3]`, sRGB."""
    return np.array([_color(material) for material in mesh.materials])[mesh.material]


def _color(material: Material) -> Array:
    """A cut-out, such as a leaf, has its texture decoded already, so it takes the mean of that."""
    color = np.array(material.color[:3])
    if not material.cutout or material.texture is None:
        return color
    texels = material.texture[::7, ::7].reshape(-1, 4) / 255.0
    return color * np.average(texels[:, :3], axis=0, weights=texels[:, 3] + 1e-6)


def weight(mesh: Mesh) -> int:
    """What counts against an allowance."""
    return max(len(mesh.faces), len(mesh.vertices))


def simplified(mesh: Mesh, allowance: int) -> tuple[Mesh, float]:
    """A mesh within the allowance, and the size [m] of the detail that it lost.

    Vertex clustering: Rossignac and Borrel (1993), Modeling in Computer Graphics.
    """
    if weight(mesh) <= allowance:
        return mesh, 0.0
    finest = grain = _FINEST * float(mesh.size.max())
    # A random sample, since a regular one may fall in step with the mesh's own grid.
    sample = mesh.vertices[mesh.faces[np.random.default_rng(0).choice(len(mesh.faces), _SAMPLE)]]
    while _apart(_keys(sample, mesh, grain)).mean() * len(mesh.faces) > allowance:
        grain *= 1.25
    simple = _clustered(mesh, grain)
    while weight(simple) > allowance:
        grain = max(1.4 * grain, 1000.0 * finest)
        simple = _clustered(simple, grain)
    return simple, grain if grain > finest else 0.0


def _keys(points: Array, mesh: Mesh, grain: float) -> Indices:
    """A number for the cube of a grid over `mesh` that each point `[..., 3]` lies in."""
    x, y, z = (
        ((points[..., axis] - low) / grain).astype(np.int64)
        for axis, low in enumerate(mesh.bounds[0])
    )
    return x << 42 | y << 21 | z


def _apart(corners: Indices) -> Mask:
    first, second, third = corners.T
    return (first != second) & (second != third) & (third != first)


def _clustered(mesh: Mesh, grain: float) -> Mesh:
    keys = _keys(mesh.vertices, mesh, grain)
    kept = np.flatnonzero(_apart(keys[mesh.faces]))
    # Loose triangles fall on the same few clusters, and each copy would cover the picture again.
    kept = kept[np.sort(np.unique(np.sort(keys[mesh.faces[kept]]), axis=0, return_index=True)[1])]
    corners = mesh.faces[kept].ravel()
    cluster = np.unique(keys[corners], return_inverse=True)[1]
    sums = np.stack([np.bincount(cluster, axis) for axis in mesh.vertices[corners].T], axis=1)
    return replace(
        mesh,
        vertices=sums / np.bincount(cluster)[:, None],
        faces=cluster.reshape(-1, 3),
        part=mesh.part[kept],
        material=mesh.material[kept],
        uv=None,
    )
