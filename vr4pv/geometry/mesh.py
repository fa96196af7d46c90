"""A model as it is shown: triangles with their parts and materials."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from vr4pv.arrays import Array, Indices, Mask
from vr4pv.errors import InputError, suggest

Pixels = NDArray[np.uint8]


@dataclass(frozen=True, eq=False)
class Material:
    """How a surface looks."""

    name: str = ""
    color: tuple[float, float, float, float] = (0.8, 0.8, 0.8, 1.0)
    """sRGB and alpha, each 0 to 1."""
    decode: Callable[[], Pixels] | None = None
    """Gives the texture. Most runs never need it, so it stays packed until one does."""
    cutout: bool = False
    """Whether the texture has an alpha channel that says where the surface is."""

    @cached_property
    def texture(self) -> Pixels | None:
        """RGBA `[row, column, 4]`, top row first; it multiplies `color`."""
        if self.decode is None:
            return None
        return self.decode() if self.cutout else self.decode() | np.array([0, 0, 0, 255], np.uint8)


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
    """Each a path from the outermost group inwards, such as "House/Roof"."""
    material: Indices
    """`[face]`, into `materials`."""
    materials: tuple[Material, ...]
    uv: Array | None = None
    """`[face, 3, 2]` texture coordinates; v = 0 is a texture's bottom row."""

    @classmethod
    def plain(
        cls,
        vertices: Array,
        faces: Indices,
        part: str = "",
        material: Material | None = None,
        uv: Array | None = None,
    ) -> "Mesh":
        """A mesh of one part and one material, by default grey."""
        vertices = np.asarray(vertices, dtype=float).reshape(-1, 3)
        faces = np.asarray(faces, dtype=np.int32).reshape(-1, 3)
        first = np.zeros(len(faces), dtype=np.int32)
        return cls(vertices, faces, first, (part,), first, (material or Material(),), uv)

    @classmethod
    def box(cls, size: Sequence[float], part: str = "") -> "Mesh":
        """A box wound outwards, centred in x and y, with its base at z = 0."""
        corners = np.array(list(np.ndindex(2, 2, 2))) - [0.5, 0.5, 0.0]
        sides = np.array(
            [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
        )
        return cls.plain(corners * size, sides[:, [0, 1, 2, 0, 2, 3]], part)

    @property
    def triangles(self) -> Array:
        """`[face, corner, 3]`."""
        return np.take(self.vertices, self.faces, axis=0)

    @cached_property
    def bounds(self) -> Array:
        """`[2, 3]`: the lowest and the highest coordinates."""
        return np.array([(axis.min(), axis.max()) for axis in self.vertices.T]).T

    @property
    def size(self) -> Array:
        """`[3]`: the extent along each axis."""
        return self.bounds[1] - self.bounds[0]

    def find(self, pattern: str) -> Mask:
        """`[face]`: the faces of the parts and materials of this name.

        A name matches any level of a part's path. Case is ignored; * and ? are wildcards.
        """
        wild = re.escape(pattern).replace(r"\*", ".*").replace(r"\?", ".")
        matches = re.compile(f"(^|/){wild}(/|$)", re.IGNORECASE).search
        in_part = np.array([bool(matches(name)) for name in self.parts])
        in_material = np.array([bool(matches(each.name)) for each in self.materials])
        return in_part[self.part] | in_material[self.material]

    def select(self, pattern: str) -> Mask:
        """As `find`, but a name that the mesh lacks is an InputError."""
        if not (chosen := self.find(pattern)).any():
            raise InputError(f"the model has no part or material '{pattern}'", self._offer(pattern))
        return chosen

    def subset(self, keep: Mask) -> "Mesh":
        """These faces, with only the vertices, parts and materials that they use."""
        faces, vertices = _renumber(self.faces[keep], len(self.vertices))
        part, parts = _renumber(self.part[keep], len(self.parts))
        material, materials = _renumber(self.material[keep], len(self.materials))
        return Mesh(
            np.take(self.vertices, vertices, axis=0),
            faces,
            part,
            tuple(self.parts[index] for index in parts),
            material,
            tuple(self.materials[index] for index in materials),
            None if self.uv is None else self.uv[keep],
        )

    def transformed(self, matrix: Array) -> "Mesh":
        """The mesh turned and scaled about its origin by a `[3, 3]` matrix."""
        return replace(self, vertices=mapped(self.vertices, matrix[None])[0])

    def _offer(self, unknown: str) -> str:
        parts = [name for path in self.parts for name in path.split("/") if name]
        materials = [each.name for each in self.materials if each.name]
        lists = [
            f"Its {kind}: {listed(names)}."
            for kind, names in (("parts", parts), ("materials", materials))
            if names
        ]
        nearest = suggest(unknown, parts[:5000] + materials)
        guess = [nearest] if nearest.endswith("?") else []
        return " ".join(guess + lists) or "It names none; export it in a format that keeps names."


def mapped(points: Array, matrices: Array) -> Array:
    """Points `[point, 3]` under each of the linear maps `[map, 3, 3]`, as `[map, point, 3]`."""
    if len(matrices) == 1 and (matrices == np.eye(3)).all():
        return points[None]
    # A matrix product this narrow only sets the threads of BLAS spinning.
    return np.einsum("mij,pj->mpi", matrices, points, order="C")


def listed(names: Sequence[str], most: int = 20) -> str:
    """Distinct names with commas between, and a count in place of the rest of a long list."""
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - most} more" if len(distinct) > most else ""
    return ", ".join(distinct[:most]) + more


def _renumber(indices: Indices, count: int) -> tuple[Indices, Indices]:
    """Indices into only the used ones of `count` items, and which those are."""
    used = np.zeros(count, dtype=bool)
    used[indices] = True
    return (np.cumsum(used, dtype=np.int32) - 1)[indices], np.flatnonzero(used)
