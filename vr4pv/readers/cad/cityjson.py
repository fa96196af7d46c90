"""CityJSON 1.0 to 2.0, and its text sequences. A part is "type/id/semantic surface"."""

import json
import re
from array import array
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from vr4pv.arrays import Array
from vr4pv.errors import InputError
from vr4pv.geometry.mesh import Material, Mesh
from vr4pv.geometry.polygons import triangulate, triangulate_all
from vr4pv.readers.cad.assembly import Node, Numbering, check_indices, flatten, path_of
from vr4pv.readers.cad.limits import NESTING, TRIANGLES
from vr4pv.readers.cad.model import Model
from vr4pv.readers.text import decode

Json = dict[str, Any]

_DEPTHS = {"MultiSurface": 0, "CompositeSurface": 0, "Solid": 1, "MultiSolid": 2}
_DEPTHS |= {"CompositeSolid": 2}
"""How many levels of lists lie above a geometry's list of surfaces."""
AIR = ("BuildingRoom", "BuildingStorey", "BuildingUnit", "CityObjectGroup", "TunnelHollowSpace")
_COLORS = {
    "RoofSurface": (0.65, 0.33, 0.26),
    "Road": (0.42, 0.42, 0.44),
    "WaterBody": (0.35, 0.55, 0.72),
    "PlantCover": (0.42, 0.58, 0.33),
    "SolitaryVegetationObject": (0.3, 0.5, 0.25),
    "": (0.82, 0.8, 0.76),
}
_MATERIALS = tuple(Material(color=(*color, 1.0)) for color in _COLORS.values())
_LOOKS = {kind: index for index, kind in enumerate(_COLORS)}
IN_DEGREES = r"\b(4326|4979|4258|4937|6697|6668|4269|CRS84h?)$"


def read_cityjson(path: Path) -> Model:
    """Each city object in its finest level of detail, at its map coordinates."""
    documents = _documents(decode(path.read_bytes(), ""))
    city = next(documents)
    system = str(city.get("metadata", {}).get("referenceSystem", ""))
    if re.search(IN_DEGREES, system):
        cause = f"its coordinates are degrees ({system})"
        raise InputError(cause, "Project it to a system in metres, as `cjio crs_reproject` does")
    transform = city.get("transform", {})
    library = city.get("geometry-templates", {})
    points = np.array(library.get("vertices-templates", ()), dtype=float).reshape(-1, 3)
    templates = [CitySurfaces().add(each, "").mesh(points) for each in library.get("templates", ())]
    root = Node()
    for document in chain([city], documents):
        vertices = np.array(document["vertices"], dtype=float).reshape(-1, 3)
        vertices = vertices * transform.get("scale", 1.0) + transform.get("translate", 0.0)
        root.children.append(_objects(document["CityObjects"], vertices, templates))
    # The unit is the reference system's, which only its number names.
    return Model(flatten(root), up="z")


def _documents(text: str) -> Iterator[Json]:
    decoder, position, start = json.JSONDecoder(), 0, re.compile(r"\S")
    while found := start.search(text, position):
        document, position = decoder.raw_decode(text, found.start())
        yield document


def _objects(objects: dict[str, Json], vertices: Array, templates: list[Mesh]) -> Node:
    surfaces, node = CitySurfaces(), Node()
    for key, item in objects.items():
        shapes = [
            g for g in item.get("geometry", ()) if g["type"] in (*_DEPTHS, "GeometryInstance")
        ]
        if not shapes or item["type"] in AIR or _only_a_footprint(item, objects):
            continue
        path, finest = _path(key, objects), max(map(_detail, shapes))
        for geometry in shapes:
            if geometry["type"] == "GeometryInstance":
                matrix = np.array(geometry["transformationMatrix"], dtype=float).reshape(4, 4)
                matrix[:3, 3] += vertices[geometry["boundaries"][0]]
                node.children.append(Node(path, [templates[geometry["template"]]], [], matrix))
            elif _detail(geometry) == finest:
                surfaces.add(geometry, path, item["type"])
    node.meshes = [surfaces.mesh(vertices)]
    return node


def _detail(geometry: Json) -> float:
    return float(geometry.get("lod", 0))


def _only_a_footprint(item: Json, objects: dict[str, Json]) -> bool:
    """Whether an object's own geometry is flat, and its parts give its shape."""
    parts = (objects.get(child, {}) for child in item.get("children", ()))
    return max(map(_detail, item["geometry"])) < 1 and any(part.get("geometry") for part in parts)


def _path(key: str, objects: dict[str, Json]) -> str:
    line = [key]
    while (parents := objects[line[0]].get("parents")) and parents[0] in objects:
        line.insert(0, parents[0])
        NESTING.check(len(line))
    return path_of(*(name for each in line for name in (objects[each]["type"], each)))


class CitySurfaces:
    """Polygons with their parts, gathered to be triangulated together."""

    def __init__(self) -> None:
        self.parts: Numbering[tuple[str, str, str]] = Numbering()
        self.corners, self.counts, self.part = array("i"), array("i"), array("i")
        self.holed: list[tuple[list[list[int]], int]] = []

    def add(self, geometry: Json, path: str, kind: str = "") -> "CitySurfaces":
        semantics = geometry.get("semantics") or {}
        names = [surface["type"] for surface in semantics.get("surfaces", ())]
        depth = _DEPTHS.get(geometry["type"])
        surfaces = geometry["boundaries"] if depth is not None else []
        for rings, value in _walk(surfaces, semantics.get("values"), depth or 0):
            self.add_polygon(rings, self.parts[path, kind, "" if value is None else names[value]])
        TRIANGLES.check(len(self.corners) - 2 * len(self.counts))
        return self

    def add_polygon(self, rings: list[list[int]], part: int) -> None:
        if len(rings) == 1:
            self.corners.extend(rings[0])
            self.counts.append(len(rings[0]))
            self.part.append(part)
        elif rings and len(rings[0]) > 2:
            self.holed.append((rings, part))

    def mesh(self, vertices: Array) -> Mesh:
        check_indices(corners := np.array(self.corners), len(vertices))
        triangles, polygon = triangulate_all(vertices, corners, np.array(self.counts))
        faces, parts = [corners[triangles]], [np.array(self.part)[polygon]]
        for rings, number in self.holed:
            check_indices(corners := np.concatenate(rings).astype(np.int32), len(vertices))
            outline, *holes = (vertices[ring] for ring in rings if len(ring))
            faces.append(corners[triangulate(outline, holes)])
            parts.append(np.full(len(faces[-1]), number, dtype=np.int32))
        part = np.concatenate(parts)
        looks = [_LOOKS.get(name or kind, _LOOKS[""]) for _, kind, name in self.parts]
        names = tuple(path_of(path, name) for path, _, name in self.parts)
        material = np.array(looks, dtype=np.int32)[part]
        return Mesh(vertices, np.concatenate(faces), part, names, material, _MATERIALS)


def _walk(boundaries: list, values: list | None, depth: int) -> Iterator[tuple[list, Any]]:
    """Each surface's rings, with its semantic value."""
    pairs = zip(boundaries, values or [None] * len(boundaries), strict=True)
    if not depth:
        yield from pairs
        return
    for inner, inner_values in pairs:
        yield from _walk(inner, inner_values, depth - 1)
