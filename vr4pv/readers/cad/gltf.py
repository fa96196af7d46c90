"""glTF 2.0, as JSON or GLB: metres, y up.

trimesh ignores skins, sparse accessors and EXT_mesh_gpu_instancing, so it gives another shape.
"""

import json
import struct
from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property, reduce
from pathlib import Path
from typing import Any

import numpy as np

from vr4pv.arrays import Array, Indices
from vr4pv.errors import InputError
from vr4pv.geometry.frames import move
from vr4pv.geometry.mesh import Material, Mesh
from vr4pv.geometry.polygons import fan, strip
from vr4pv.readers.cad.assembly import Node, check_indices, flatten
from vr4pv.readers.cad.companions import Companions
from vr4pv.readers.cad.gltf_materials import material_of
from vr4pv.readers.cad.limits import NESTING, TRIANGLES, damaged
from vr4pv.readers.cad.model import Model

_TYPES = {5120: "<i1", 5121: "<u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}
_TRIANGLES, _STRIP, _FAN = 4, 5, 6
_DRACO = "KHR_draco_mesh_compression"
_IDENTITY = {"translation": (0, 0, 0), "rotation": (0, 0, 0, 1), "scale": (1, 1, 1)}

Json = dict[str, Any]


def read_gltf(path: Path) -> Model:
    """The file's default scene. Nodes and meshes name the parts."""
    companions = Companions(path)
    mesh = parse_gltf(path.read_bytes(), companions)
    return Model(mesh, unit=1.0, up="y", warnings=companions.warnings, companions=companions.files)


def parse_gltf(data: bytes, companions: Companions) -> Mesh:
    """The mesh in the bytes of a glTF or GLB file."""
    binary = memoryview(b"")
    if data.startswith(b"glTF"):
        length, text = struct.unpack_from("<II", data, 8)
        if len(data) < length:
            raise damaged(f"it has {len(data):,} of its {length:,} bytes")
        data, binary = data[20 : 20 + text], memoryview(data)[28 + text :]
    tree = json.loads(data)
    if not str(tree["asset"]["version"]).startswith("2"):
        raise InputError("this is not version 2 of glTF", "Export it as glTF 2.0")
    for extension in tree.get("extensionsRequired", ()):
        if "compression" in extension and extension != _DRACO:
            cause = f"its meshes are compressed with {extension}"
            raise InputError(cause, "Export it again without compression")
    return flatten(_GltfDocument(tree, binary, companions).scene())


class _GltfDocument:
    def __init__(self, tree: Json, binary: memoryview, companions: Companions) -> None:
        self.tree, self.binary, self.companions = tree, binary, companions
        self.needs_draco = _DRACO in tree.get("extensionsRequired", ())
        self.buffer = cache(self._buffer)
        self.material = cache(self._material)
        self.primitives = cache(self._primitives)
        self.joints = cache(self._joints)
        self.posed_triangles = 0
        self.points = cache(lambda index: self.accessor(index).astype(float))

    def scene(self) -> Node:
        entries = self.tree.get("nodes", [])
        meshes = {entry["mesh"] for entry in entries if "mesh" in entry}
        TRIANGLES.check(sum(map(self._stated_triangles, meshes)))
        nodes = [Node(entry.get("name") or "", parent_from_node=_pose(entry)) for entry in entries]
        for index, (node, entry) in enumerate(zip(nodes, entries, strict=True)):
            extensions = entry.get("extensions", {})
            if not extensions.get("KHR_node_visibility", {}).get("visible", True):
                continue
            node.children = [nodes[child] for child in entry.get("children", ())]
            if "mesh" not in entry:
                continue
            mesh = self.tree["meshes"][entry["mesh"]]
            weights = tuple(entry.get("weights", mesh.get("weights", ())))
            held = Node(mesh.get("name") or "")
            held.meshes = self.primitives(entry["mesh"], weights, entry.get("skin"))
            if "skin" in entry:
                # Its joints alone place a skinned mesh.
                held.parent_from_node = np.linalg.pinv(self.scene_from_node(index))
            elif copies := extensions.get("EXT_mesh_gpu_instancing"):
                poses = {k.lower(): self.accessor(v) for k, v in copies["attributes"].items()}
                held.parent_from_node = _matrices(poses)
            node.children.append(held)
        if scenes := self.tree.get("scenes"):
            return Node(children=[nodes[i] for i in scenes[self.tree.get("scene", 0)]["nodes"]])
        inner = {child for node in nodes for child in node.children}
        return Node(children=[node for node in nodes if node not in inner])

    @cached_property
    def _parents(self) -> dict[int, int]:
        entries = enumerate(self.tree["nodes"])
        return {child: index for index, entry in entries for child in entry.get("children", ())}

    def scene_from_node(self, index: int) -> Array:
        line = [index]
        while line[-1] in self._parents:
            line.append(self._parents[line[-1]])
            NESTING.check(len(line))
        poses = (_pose(self.tree["nodes"][each]) for each in reversed(line))
        return reduce(np.matmul, (p.reshape(4, 4) for p in poses if p is not None), np.eye(4))

    def _joints(self, index: int) -> Array:
        """`[joint, 4, 4]`: from a skin's bind pose to the pose that the file is saved in."""
        skin = self.tree["skins"][index]
        joints = np.array([self.scene_from_node(joint) for joint in skin["joints"]])
        if "inverseBindMatrices" not in skin:
            return joints
        bind = self.accessor(skin["inverseBindMatrices"]).reshape(-1, 4, 4).swapaxes(1, 2)
        return joints @ bind[: len(joints)]

    def accessor(self, index: int) -> np.ndarray:
        """`[element, component]`."""
        entry = self.tree["accessors"][index]
        TRIANGLES.check(entry["count"] // 3)
        kind, shape = entry["componentType"], (entry["count"], _WIDTHS[entry["type"]])
        values = self._array(entry, kind, shape)
        if sparse := entry.get("sparse"):
            count, where = sparse["count"], sparse["indices"]
            rows = self._array(where, where["componentType"], (count, 1))[:, 0]
            values = values.copy()
            values[rows] = self._array(sparse["values"], kind, (count, shape[1]))
        return _dequantized(values, entry)

    def _stated_triangles(self, mesh: int) -> int:
        return sum(
            self.tree["accessors"][each.get("indices", each["attributes"]["POSITION"])]["count"]
            // 3
            for each in self.tree["meshes"][mesh]["primitives"]
            if "POSITION" in each["attributes"]
        )

    def _array(self, entry: Json, kind: int, shape: tuple[int, int]) -> np.ndarray:
        dtype = np.dtype(_TYPES[kind])
        if "bufferView" not in entry:
            return np.zeros(shape, dtype)
        packed = shape[1] * dtype.itemsize
        stride = self.tree["bufferViews"][entry["bufferView"]].get("byteStride") or packed
        data = self._view(entry["bufferView"])
        return np.ndarray(shape, dtype, data, entry.get("byteOffset", 0), (stride, dtype.itemsize))

    def _view(self, index: int) -> memoryview:
        view = self.tree["bufferViews"][index]
        return self.buffer(view["buffer"])[view.get("byteOffset", 0) :][: view["byteLength"]]

    def _buffer(self, index: int) -> memoryview:
        if (uri := self.tree["buffers"][index].get("uri")) is None:
            return self.binary
        if (data := self.companions.read(uri)) is None:
            cause = f"its buffer '{uri}' is not on this computer, and nothing is ever downloaded"
            raise InputError(cause, "Put that file beside the model, or export the model as GLB")
        return memoryview(data)

    def _primitives(self, index: int, weights: tuple[float, ...], skin: int | None) -> list[Mesh]:
        if any(weights) or skin is not None:
            # Each pose of a mesh is a copy of it.
            self.posed_triangles += self._stated_triangles(index)
            TRIANGLES.check(self.posed_triangles)
        meshes = []
        for entry in self.tree["meshes"][index]["primitives"]:
            if entry.get("mode", _TRIANGLES) < _TRIANGLES or "POSITION" not in entry["attributes"]:
                continue
            material, texture = self.material(entry.get("material"))
            if material is None:
                continue
            # A file that does not require Draco also holds its meshes plain.
            packed = _DRACO in entry.get("extensions", ()) and self.needs_draco
            attribute, corners = (self._unpacked if packed else self._plain)(entry)
            vertices, names = attribute("POSITION"), entry["attributes"]
            for weight, target in zip(weights, entry.get("targets", ()), strict=False):
                if weight and "POSITION" in target:
                    vertices = vertices + weight * self.points(target["POSITION"])
            if skin is not None and "JOINTS_0" in names:
                sets = [name[7:] for name in names if name.startswith("JOINTS_")]
                joint, influence = (
                    np.hstack([attribute(f"{kind}_{each}") for each in sets])
                    for kind in ("JOINTS", "WEIGHTS")
                )
                vertices = _skinned(vertices, self.joints(skin), joint.astype(int), influence)
            uv_name = f"TEXCOORD_{texture.get('texCoord', 0)}"
            uv = attribute(uv_name) if uv_name in names else None
            check_indices(corners, len(vertices))
            mesh = Mesh.plain(vertices, corners, material=material)
            if uv is not None:
                mesh = replace(mesh, uv=_uv(uv, texture)[mesh.faces])
            # Primitives may share one long array of vertices, and each use a few.
            if corners.size < len(vertices):
                used, faces = np.unique(mesh.faces, return_inverse=True)
                mesh = replace(
                    mesh, vertices=vertices[used], faces=faces.reshape(-1, 3).astype(np.int32)
                )
            meshes.append(mesh)
        return meshes

    def _plain(self, entry: Json) -> tuple[Callable[[str], Array], Indices]:
        """A primitive's attributes by their names, and its triangles' corners."""
        mode, attributes = entry.get("mode", _TRIANGLES), entry["attributes"]
        if "indices" in entry:
            corners = self.accessor(entry["indices"])[:, 0]
        else:
            corners = np.arange(len(self.points(attributes["POSITION"])))
        if mode != _TRIANGLES:
            corners = corners[{_STRIP: strip, _FAN: fan}[mode](len(corners))]
        return lambda name: self.points(attributes[name]), corners

    def _unpacked(self, entry: Json) -> tuple[Callable[[str], Array], Indices]:
        """The same, of a primitive that is compressed with Draco."""
        import DracoPy

        packing = entry["extensions"][_DRACO]
        decoded = DracoPy.decode(bytes(self._view(packing["bufferView"])))

        def attribute(name: str) -> Array:
            if name not in packing["attributes"]:
                return self.points(entry["attributes"][name])
            values = decoded.get_attribute_by_unique_id(packing["attributes"][name])["data"]
            accessor = self.tree["accessors"][entry["attributes"][name]]
            return _dequantized(values, accessor).astype(float)

        return attribute, np.asarray(decoded.faces)

    def _image(self, texture: Json) -> str | bytes:
        """The file or the bytes of a texture's image; empty where it has none."""
        sources = self.tree["textures"][texture["index"]] if texture else {}
        source = sources.get("extensions", {}).get("EXT_texture_webp", sources).get("source")
        if source is None:
            return ""
        image = self.tree["images"][source]
        return image.get("uri") or bytes(self._view(image["bufferView"]))

    def _material(self, index: int | None) -> tuple[Material | None, Json]:
        if index is None:
            return Material(), {}
        return material_of(self.tree["materials"][index], self._image, self.companions)


def _dequantized(values: np.ndarray, accessor: Json) -> np.ndarray:
    """An accessor's values; `normalized` integers become the fractions that they stand for."""
    if accessor.get("normalized"):
        return np.maximum(values / np.iinfo(values.dtype).max, -1.0)
    return values


def _skinned(vertices: Array, joints: Array, joint: Indices, weights: Array) -> Array:
    """Linear blend skinning, by each vertex's joints and their weights `[vertex, influence]`."""
    moved = sum(
        weight[:, None] * move(joints[each], vertices)
        for each, weight in zip(joint.T, weights.T, strict=True)
    )
    total = weights.sum(axis=1, keepdims=True)
    return np.where(total > 0.0, moved / total, vertices)


def _pose(node: Json) -> Array | None:
    if "matrix" in node:
        return np.reshape(node["matrix"], (4, 4)).T.astype(float)
    return _matrices(node) if _IDENTITY.keys() & node.keys() else None


def _matrices(pose: Json) -> Array:
    """`[copy, 4, 4]` from translations, rotations as quaternions (x, y, z, w) and scales."""
    shift, turn, scale = (
        np.atleast_2d(np.asarray(pose.get(key, default), dtype=float))
        for key, default in _IDENTITY.items()
    )
    turn = turn / np.linalg.norm(turn, axis=1, keepdims=True)
    twice = 2 * np.cross(turn[:, None, :3], np.eye(3))
    axes = np.eye(3) + turn[:, None, 3:] * twice + np.cross(turn[:, None, :3], twice)
    matrices = np.tile(np.eye(4), (max(len(shift), len(turn), len(scale)), 1, 1))
    matrices[:, :3, :3] = axes.swapaxes(1, 2) * scale[:, None, :]
    matrices[:, :3, 3] = shift
    return matrices


def _uv(coordinates: Array, texture: Json) -> Array:
    """Texture coordinates after KHR_texture_transform, with v counted from the bottom."""
    change = texture.get("extensions", {}).get("KHR_texture_transform", {})
    cos, sin = np.cos(change.get("rotation", 0.0)), np.sin(change.get("rotation", 0.0))
    turned = coordinates * change.get("scale", 1.0) @ np.array([[cos, -sin], [sin, cos]])
    return (turned + change.get("offset", 0.0)) * [1, -1] + [0, 1]
