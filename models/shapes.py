"""Shapes to build models from, in metres: x right, y forward, z up."""

from collections import defaultdict

import numpy as np
import trimesh
from numpy.typing import ArrayLike
from trimesh import Trimesh
from trimesh.visual import TextureVisuals
from trimesh.visual.material import PBRMaterial

from vr4pv.arrays import Array

PAINTS = {
    "white": "#f2f2ee",
    "pearl": "#dfe4e8",
    "navy": "#16355c",
    "orange": "#f0731e",
    "red": "#b8322a",
    "teal": "#1f7f86",
    "steel": "#aab2ba",
    "graphite": "#2c3036",
    "rubber": "#17181a",
    "tint": "#263c4e",
    "sky-blue": "#587c98",
    "pane": "#bfe0ee26",
    "paper": "#c9d1c4",
    "oak": "#c2955c",
    "teak": "#96633a",
    "brick": "#a9593f",
    "ochre": "#d3ac6e",
    "plaster": "#e9e1d0",
    "tiles": "#b5603c",
    "slate": "#555b66",
    "stone": "#b9b6ae",
    "asphalt": "#4a4c50",
    "bark": "#5c4533",
    "green": "#55893b",
    "lime": "#74a247",
}
"""sRGB, with alpha where light passes."""

_GLTF_FROM_OBJECT = np.array([[1, 0, 0, 0], [0, 0, 1, 0], [0, -1, 0, 0], [0, 0, 0, 1]], dtype=float)


class Model:
    """Shapes by part and paint."""

    def __init__(self) -> None:
        self._shapes: defaultdict[tuple[str, str], list[Trimesh]] = defaultdict(list)

    def add(self, part: str, paint: str, *shapes: Trimesh) -> None:
        """Add shapes to a part."""
        self._shapes[part, paint].extend(shapes)

    def include(self, other: "Model", position: ArrayLike, heading: float = 0.0) -> None:
        """Add another model's parts, turned clockwise by `heading` [°] and moved."""
        matrix = trimesh.transformations.rotation_matrix(-np.radians(heading), (0, 0, 1))
        matrix[:3, 3] = position
        for key, shapes in other._shapes.items():
            self.add(*key, *(shape.copy().apply_transform(matrix) for shape in shapes))

    def glb(self) -> bytes:
        """The file: a node for each part, holding a mesh for each of its paints."""
        scene = trimesh.Scene()
        materials = {paint: _material(paint) for paint in PAINTS}
        for (part, paint), shapes in self._shapes.items():
            mesh = trimesh.util.concatenate(shapes).apply_transform(_GLTF_FROM_OBJECT)
            mesh.update_faces(mesh.nondegenerate_faces(height=1e-7))
            mesh.remove_unreferenced_vertices()
            mesh.visual = TextureVisuals(material=materials[paint])
            name = f"{part} {paint}"
            if sum(key[0] == part for key in self._shapes) == 1:
                scene.add_geometry(mesh, node_name=part, geom_name=part)
                continue
            if part not in scene.graph.nodes:
                scene.graph.update(part, scene.graph.base_frame)
            scene.add_geometry(mesh, node_name=name, geom_name=name, parent_node_name=part)
        return scene.export(file_type="glb", include_normals=True)


def _material(paint: str) -> PBRMaterial:
    *srgb, alpha = np.array(list(bytes.fromhex(PAINTS[paint][1:].ljust(8, "f")))) / 255
    linear = [c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in srgb]
    return PBRMaterial(
        name=paint,
        baseColorFactor=[*linear, alpha],
        metallicFactor=0.0,
        roughnessFactor=0.6,
        doubleSided=True,
        alphaMode="OPAQUE" if alpha == 1.0 else "BLEND",
    )


def sheet(x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Trimesh:
    """A smooth surface through a grid of points, whose coordinates broadcast to `[row, column]`."""
    points = np.stack(np.broadcast_arrays(x, y, z), axis=-1)
    number = np.arange(points.shape[0] * points.shape[1]).reshape(points.shape[:2])
    a, b, c, d = number[:-1, :-1], number[:-1, 1:], number[1:, 1:], number[1:, :-1]
    return Trimesh(points.reshape(-1, 3), np.stack([a, b, c, a, c, d], axis=-1).reshape(-1, 3))


def solid(corners: ArrayLike) -> Trimesh:
    """The convex body around some corners, with sharp edges."""
    hull = trimesh.convex.convex_hull(np.asarray(corners, dtype=float))
    hull.unmerge_vertices()
    return hull


def box(x: tuple[float, float], y: tuple[float, float], z: tuple[float, float]) -> Trimesh:
    """A box between these limits."""
    return solid([(i, j, k) for i in x for j in y for k in z])


def rod(
    start: ArrayLike, end: ArrayLike, radius: float, taper: float = 1.0, sides: int = 12
) -> Trimesh:
    """A round bar, closed at both ends; `taper` is the end's radius over the start's."""
    length = float(np.linalg.norm(np.subtract(end, start)))
    rims = [(0, 0), (0.98 * radius, 0), (radius, 0), (radius * taper, length)]
    rims += [(0.98 * radius * taper, length), (0, length)]
    matrix = trimesh.geometry.align_vectors((0, 0, 1), np.subtract(end, start))
    matrix[:3, 3] = start
    return trimesh.creation.revolve(rims, sections=sides, transform=matrix)


def power(values: Array, exponent: float) -> Array:
    """A power that keeps the sign."""
    return np.sign(values) * np.abs(values.round(12)) ** exponent


def pebble(
    center: ArrayLike, radii: ArrayLike, plan: float = 1.0, side: float = 1.0, rings: int = 12
) -> Trimesh:
    """A superellipsoid. `plan` and `side` run from 1, round, towards 0, square."""
    around = np.linspace(0, 2 * np.pi, 2 * rings + 1)
    up = np.linspace(-np.pi / 2, np.pi / 2, rings + 1)[:, None]
    girth = power(np.cos(up), side)
    x, y = girth * power(np.cos(around), plan), girth * power(np.sin(around), plan)
    return sheet(x, y, power(np.sin(up), side)).apply_scale(radii).apply_translation(center)


def teardrop(center: ArrayLike, radii: ArrayLike, side: float = 1.0, rings: int = 20) -> Trimesh:
    """A streamlined body that is blunt ahead and drawn out behind."""
    ahead = -np.cos(np.linspace(0, np.pi, rings + 1))[:, None]
    around = np.linspace(0, 2 * np.pi, 29)
    girth = np.sqrt(1 - ahead**2) * (1 + 0.38 * ahead) / 1.06
    x, z = girth * power(np.sin(around), side), girth * power(np.cos(around), side)
    return sheet(x, ahead, z).apply_scale(radii).apply_translation(center)


def tree(height: float, seed: int, clumps: int = 14, detail: int = 2) -> Model:
    """A broadleaf tree: a trunk, a branch to each clump of leaves, and the clumps."""
    random = np.random.default_rng(seed)
    model = Model()
    fork = np.array([0.0, 0.0, 0.4 * height])
    model.add("trunk", "bark", rod((0, 0, 0), fork, 0.03 * height, 0.7, 8))
    for clump in range(clumps):
        # The golden angle spreads the clumps evenly over the crown.
        rise, turn = 1.0 - 1.45 * clump / clumps, 2.4 * clump + seed
        out = np.sqrt(1.0 - rise**2) * 0.21
        center = height * np.array([out * np.cos(turn), out * np.sin(turn), 0.62 + 0.22 * rise])
        leaves = trimesh.creation.icosphere(detail, height * random.uniform(0.12, 0.16))
        leaves.vertices *= random.normal(1.0, 0.035, (len(leaves.vertices), 1)) * (1.1, 1.1, 0.9)
        model.add("leaves", ("green", "lime")[clump % 3 == 0], leaves.apply_translation(center))
        branch = trimesh.creation.cone(0.016 * height, np.linalg.norm(center - fork) * 1.3, 5)
        branch.apply_transform(trimesh.geometry.align_vectors((0, 0, 1), center - fork))
        model.add("trunk", "bark", branch.apply_translation(0.92 * fork))
    return model
