"""Coloured triangles as a binary glTF file, which CAD tools and browsers open."""

import json
import struct
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from vr4pv.arrays import Array

GLTF_FROM_WORLD = np.array([[1.0, 0.0, 0.0], [0.0, 0.0, 1.0], [0.0, -1.0, 0.0]])
_FLOAT, _UNSIGNED_SHORT, _ARRAY_BUFFER = 5126, 5123, 34962
_UNLIT = "KHR_materials_unlit"


@dataclass(frozen=True, eq=False)
class GlbNode:
    """One node of the file."""

    name: str
    triangles: Array
    """`[face, corner, 3]` [m], z up."""
    colors: ArrayLike
    """sRGB from 0 to 1: `[face, 3]`, or one colour for all."""
    lit: bool = False
    """Whether viewers shade it. Colours that stand for values must not be shaded."""
    two_sided: bool = True
    """If false, a face shows only on the side from which its corners run anticlockwise."""
    extras: dict[str, Any] = field(default_factory=dict)
    """Facts for the node, such as the range of its colours."""


def colors_on(scale: Sequence[Sequence[Any]], fractions: ArrayLike) -> Array:
    """sRGB `[..., 3]` at fractions from 0 to 1 of a scale of `[fraction, "#rrggbb"]` stops."""
    stops = [stop for stop, _ in scale]
    channels = np.array([list(bytes.fromhex(color[1:])) for _, color in scale]).T / 255.0
    return np.stack([np.interp(np.asarray(fractions), stops, each) for each in channels], axis=-1)


def write_glb(nodes: Iterable[GlbNode], path: Path) -> None:
    """Write the nodes that have faces, with y up as glTF has it."""
    tree: dict[str, Any] = {
        key: [] for key in ("nodes", "meshes", "materials", "accessors", "bufferViews")
    }
    binary = bytearray()

    def accessor(values: np.ndarray, **facts: Any) -> int:
        view = {"byteOffset": len(binary), "byteLength": values.nbytes}
        tree["bufferViews"].append({"buffer": 0, "target": _ARRAY_BUFFER, **view})
        binary.extend(values.tobytes())
        index = len(tree["accessors"])
        shape = {"count": len(values), "type": f"VEC{values.shape[1]}"}
        tree["accessors"].append({"bufferView": index, **shape, **facts})
        return index

    for index, node in enumerate(node for node in nodes if len(node.triangles)):
        points = np.einsum("ij,pj->pi", GLTF_FROM_WORLD, node.triangles.reshape(-1, 3))
        # Map coordinates do not fit in float32, so the node holds the large part.
        origin = np.round(points.mean(axis=0), -2)
        points = (points - origin).astype("<f4", order="C")
        bounds = {"min": points.min(axis=0).tolist(), "max": points.max(axis=0).tolist()}
        attributes = {
            "POSITION": accessor(points, componentType=_FLOAT, **bounds),
            "COLOR_0": accessor(_linear(node), componentType=_UNSIGNED_SHORT, normalized=True),
        }
        entry = {"name": node.name, "mesh": index, "translation": origin.tolist()}
        tree["nodes"].append(entry | ({"extras": node.extras} if node.extras else {}))
        primitive = {"attributes": attributes, "material": index}
        tree["meshes"].append({"name": node.name, "primitives": [primitive]})
        material = {"pbrMetallicRoughness": {"metallicFactor": 0}, "doubleSided": node.two_sided}
        tree["materials"].append(material | ({} if node.lit else {"extensions": {_UNLIT: {}}}))

    tree |= {
        "asset": {"version": "2.0", "generator": "VR4PV"},
        "extensionsUsed": [_UNLIT],
        "scene": 0,
        "scenes": [{"nodes": list(range(len(tree["nodes"])))}],
        "buffers": [{"byteLength": len(binary)}],
    }
    text = json.dumps(tree, separators=(",", ":"), allow_nan=False).encode()
    text += b" " * (-len(text) % 4)
    with path.open("wb") as file:
        file.write(struct.pack("<4sII", b"glTF", 2, 28 + len(text) + len(binary)))
        file.write(struct.pack("<I4s", len(text), b"JSON") + text)
        file.write(struct.pack("<I4s", len(binary), b"BIN\0"))
        file.write(binary)


def _linear(node: GlbNode) -> np.ndarray:
    """`[corner, 4]`: glTF's vertex colours are linear, and eight bits would band the dark ones."""
    srgb = np.broadcast_to(np.asarray(node.colors, dtype=float), (len(node.triangles), 3))
    linear = np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055) ** 2.4)
    opaque = np.c_[linear, np.ones(len(linear))]
    return np.repeat(np.rint(65535 * opaque).astype("<u2", order="C"), 3, axis=0)
