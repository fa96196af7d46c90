"""What trimesh reads: text STL and PLY files, and its own meshes and scenes."""

import io
import re
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import trimesh

from vr4pv.geometry.mesh import Material, Mesh
from vr4pv.geometry.polygons import triangulate_all
from vr4pv.geometry.solids import are_cards
from vr4pv.readers.cad.assembly import Node, check_indices, flatten
from vr4pv.readers.cad.companions import Companions
from vr4pv.readers.cad.limits import TRIANGLES, damaged
from vr4pv.readers.cad.model import Model
from vr4pv.readers.text import decode


def read_text_stl(path: Path) -> Model:
    """An STL file in text. Each `solid` is a part."""
    data = decode(path.read_bytes(), "").encode()
    if b"endsolid" not in data[-1000:].lower():
        raise damaged("it does not end with 'endsolid'")
    loaded = trimesh.exchange.stl.load_stl_ascii(io.BytesIO(data))
    solids = loaded.get("geometry", {loaded.get("metadata", {}).get("name") or "": loaded})
    meshes = [Mesh.plain(each["vertices"], each["faces"], name) for name, each in solids.items()]
    return Model(flatten(Node(meshes=meshes)))


def read_any_ply(path: Path) -> Model:
    """A PLY file, with its colours or its texture."""
    data = path.read_bytes()
    header, _, body = data.partition(b"end_header")
    stated = {name: int(count) for name, count in re.findall(rb"element (\w+) +(\d+)", header)}
    TRIANGLES.check(max(stated.get(b"face", 0), stated.get(b"vertex", 0) // 3))
    rows = body.strip().count(b"\n") + 1 if b"format ascii" in header else len(body)
    if rows < sum(stated.values()):
        raise damaged("it holds fewer vertices and faces than its header counts")
    loaded = trimesh.exchange.ply.load_ply(io.BytesIO(data), fix_texture=False, skip_materials=True)
    if loaded.get("faces") is None:
        return Model(flatten(Node()))
    table = loaded["metadata"]["_ply_raw"]["face"]["data"]
    names = table.dtype.names if isinstance(table, np.ndarray) else table
    lists = table[next(name for name in names if name.startswith("vertex_ind"))]
    polygons = lists["f1"] if lists.dtype.names else lists
    vertices = np.asarray(loaded["vertices"], dtype=float)
    if polygons.ndim == 2:
        corners, counts = polygons.ravel(), np.full(len(polygons), polygons.shape[1])
    else:
        corners, counts = np.concatenate(polygons), np.array([len(each) for each in polygons])
    check_indices(corners := corners.astype(int), len(vertices))
    triangles, owner = triangulate_all(vertices, corners, counts)
    mesh = Mesh.plain(vertices, corners[triangles])
    companions = Companions(path)
    uv = getattr(loaded.get("visual"), "uv", None)
    if uv is not None and (named := re.search(rb"(?i)comment TextureFile (.+)", header)):
        white = Material(color=(1.0, 1.0, 1.0, 1.0))
        material = companions.textured(white, named[1].decode(errors="replace"))
        mesh = replace(mesh, materials=(material,), uv=uv[mesh.faces])
    elif loaded.get("vertex_colors") is not None:
        mesh = _coloured(mesh, loaded["vertex_colors"][mesh.faces[:, 0]])
    elif loaded.get("face_colors") is not None:
        mesh = _coloured(mesh, loaded["face_colors"][owner])
    return Model(
        flatten(Node(meshes=[mesh])), warnings=companions.warnings, companions=companions.files
    )


def from_trimesh(source: Any) -> Model:
    """A trimesh mesh or scene. A scene's nodes are its parts."""
    if isinstance(source, trimesh.Scene):
        meshes = {name: _converted(geometry) for name, geometry in source.geometry.items()}
        root = Node()
        for node in source.graph.nodes_geometry:
            matrix, name = source.graph[node]
            root.children.append(Node(str(node), meshes[name], parent_from_node=np.array(matrix)))
    else:
        root = Node(source.metadata.get("name") or "", _converted(source))
    unit = trimesh.units.unit_conversion(source.units, "meters") if source.units else None
    return Model(flatten(root), unit, format="trimesh")


def _converted(geometry: Any) -> list[Mesh]:
    if not isinstance(geometry, trimesh.Trimesh):
        return []
    mesh = Mesh.plain(geometry.vertices, geometry.faces)
    visual: Any = geometry.visual
    if visual.kind in ("face", "vertex"):
        return [_coloured(mesh, visual.face_colors)]
    if visual.kind != "texture":
        return [mesh]
    look = visual.material
    image = getattr(look, "baseColorTexture", None) or getattr(look, "image", None)
    red, green, blue, alpha = (np.asarray(look.main_color) / 255).tolist()
    declared = hasattr(look, "alphaMode")
    blends = getattr(look, "alphaMode", "BLEND") in ("BLEND", "MASK")
    material = Material(look.name or "", (red, green, blue, alpha if blends else 1.0))
    if image is None or visual.uv is None:
        return [replace(mesh, materials=(material,))]
    material = Material(
        material.name,
        (1.0, 1.0, 1.0, material.color[3]),
        partial(np.asarray, image.convert("RGBA")),
        cutout=blends and image.has_transparency_data and (declared or are_cards(mesh.triangles)),
    )
    return [replace(mesh, materials=(material,), uv=np.asarray(visual.uv)[mesh.faces])]


def _coloured(mesh: Mesh, colors: np.ndarray) -> Mesh:
    """The mesh with a material for each group of like 8-bit colours `[face, 3 or 4]`."""
    rgb = np.asarray(colors)[:, :3].astype(int)
    _, first, material = np.unique(rgb // 43 @ [36, 6, 1], return_index=True, return_inverse=True)
    palette = tuple(Material(color=(r, g, b, 1.0)) for r, g, b in (rgb[first] / 255).tolist())
    return replace(mesh, material=material, materials=palette)
