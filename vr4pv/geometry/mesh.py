"""A model as it is shown: triangles with their parts and materials."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from vr4pv.arrays import Array, Indices


@dataclass(frozen=True, eq=False)
class Material:
    """How a surface looks."""

    name: str = ""
    color: tuple[float, float, float, float] = (0.8, 0.8, 0.8, 1.0)
    """sRGB and alpha, each 0 to 1."""
    texture: NDArray[np.uint8] | None = None
    """RGBA `[row, column, 4]`, top row first; it multiplies `color`."""


@dataclass(frozen=True, eq=False)
class Mesh:
    """Triangles in metres. They may be open, doubled and of mixed winding."""

    vertices: Array
    """`[vertex, 3]`, float64."""
    faces: Indices
    """`[face, 3]`."""
    part: Indices
    """`[face]`, into `parts`."""
    parts: tuple[str, ...]
    material: Indices
    """`[face]`, into `materials`."""
    materials: tuple[Material, ...]
    uv: Array | None = None
    """`[face, 3, 2]` texture coordinates; v = 0 is a texture's bottom row."""

    @classmethod
    def plain(cls, vertices: Array, faces: Indices, part: str = "") -> "Mesh":
        """A mesh of one part and one grey material."""
        first = np.zeros(len(faces), dtype=np.int32)
        vertices, faces = np.asarray(vertices, dtype=float), np.asarray(faces, dtype=np.int32)
        return cls(vertices, faces, first, (part,), first, (Material(),))

    @property
    def triangles(self) -> Array:
        """`[face, corner, 3]`."""
        return self.vertices[self.faces]
