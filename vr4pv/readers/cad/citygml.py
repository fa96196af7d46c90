"""CityGML 1.0 to 3.0. A part is "type/id/semantic surface", as in CityJSON."""

import re
from array import array
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from lxml import etree

from vr4pv.errors import Notice
from vr4pv.geometry.mesh import Mesh
from vr4pv.readers.cad.assembly import Node, flatten, path_of
from vr4pv.readers.cad.cityjson import AIR, IN_DEGREES, CitySurfaces
from vr4pv.readers.cad.limits import INSTANCES, NESTING, TRIANGLES, damaged
from vr4pv.readers.cad.model import Model
from vr4pv.readers.cad.xml import SAFE, Element, numbers, tag_of

_HREF = "{http://www.w3.org/1999/xlink}href"
_IDS = ".//@*[local-name() = 'id']"
_LINKS = etree.XPath("descendant-or-self::*/@*[local-name() = 'href']")
_POLYGONS = [f"{{*}}{name}" for name in ("Polygon", "Triangle", "Rectangle", "PolygonPatch")]
_LEFT_OUT = {*AIR, "Room", "Storey", "HollowSpace", "ClosureSurface", "Appearance", "Address"}
_LEFT_OUT |= {"IntBuildingInstallation"}
_OPENINGS = ("Window", "Door")

Shapes = dict[int, list[tuple[Element, str]]]
"""By level of detail: a feature's geometry properties, each with its semantic surface."""


def read_citygml(path: Path) -> Model:
    """Each city object in its finest level of detail, at its map coordinates."""
    city = _City()
    tags = ("{*}Envelope", "{*}cityObjectMember", "{*}featureMember")
    with path.open("rb") as file:
        for _, element in etree.iterparse(file, tag=tags, **SAFE):
            city.system = city.system or element.get("srsName", "")
            if tag_of(element) != "Envelope" and element.getparent().getparent() is None:
                city.read(element)
                element.clear()
    return city.model()


class _Polygons(CitySurfaces):
    """Surfaces that bring their own vertices, as GML has no shared list of them."""

    def __init__(self) -> None:
        super().__init__()
        self.points = array("d")

    def take(self, polygon: Element, part: tuple[str, str, str]) -> None:
        rings = []
        for ring in polygon.iter("{*}LinearRing"):
            points, first = _points(ring), len(self.points) // 3
            points = points[:-1] if len(points) and (points[0] == points[-1]).all() else points
            self.points.frombytes(points.tobytes())
            rings.append(list(range(first, first + len(points))))
        self.add_polygon(rings, self.parts[part])
        TRIANGLES.check(len(self.points) // 3 - 2 * len(self.counts))

    def vertices(self) -> np.ndarray:
        return np.array(self.points).reshape(-1, 3)


class _City:
    def __init__(self) -> None:
        self.system = ""
        self.polygons = _Polygons()
        self.templates: dict[str, Mesh] = {}
        self.copies: list[tuple[str, str, np.ndarray]] = []
        """Of implicit geometry: the part, the template's id and the matrix."""
        self.ids: dict[str, Element] = {}

    def read(self, member: Element) -> None:
        """Take in one member of the city model. Links lead within it, or to templates."""
        self.ids = {str(name): name.getparent() for name in member.xpath(_IDS)}
        self.system = self.system or "".join(member.xpath("(.//@srsName)[1]"))
        for template in member.iter("{*}relativeGMLGeometry", "{*}relativeGeometry"):
            if len(template):
                polygons = _Polygons()
                for polygon in self._polygons(template, set()):
                    polygons.take(polygon, ("", "", ""))
                template.set(_HREF, name := _id(template[0]) or f"{len(self.templates)}")
                self.templates[name] = polygons.mesh(polygons.vertices())
        for feature in member.iterchildren("{*}*"):
            self._feature(feature, "", 0)

    def _feature(self, feature: Element, outer: str, depth: int) -> int:
        """Gives the finest level of detail in it."""
        if (kind := tag_of(feature)) in _LEFT_OUT:
            return -1
        path, inner = path_of(outer, kind, _id(feature)), list[Element]()
        shapes: Shapes = defaultdict(list)
        _gather(feature, "", shapes, inner, depth)
        levels = [(self._feature(each, path, depth + 1), tag_of(each)) for each in inner]
        finest = max(shapes, default=-1)
        # A building's own block stands in for its parts only where they have no more detail.
        if (parts := max((n for n, name in levels if name.endswith("Part")), default=-1)) > finest:
            return parts
        seen: set[Element] = set()
        # A solid links to the polygons of the semantic surfaces, which go first for their names.
        for shape, surface in sorted(shapes[finest], key=lambda each: not each[1]):
            if (implicit := shape.find("{*}ImplicitGeometry")) is not None:
                self._copy(implicit, path)
            else:
                for polygon in self._polygons(shape, seen):
                    self.polygons.take(polygon, (path, kind, surface))
        return finest

    def _polygons(self, shape: Element, seen: set[Element], depth: int = 0) -> Iterator[Element]:
        NESTING.check(depth)
        for polygon in shape.iter(*_POLYGONS):
            if polygon not in seen:
                seen.add(polygon)
                yield polygon
        for link in _LINKS(shape):
            target = self.ids.get(link.lstrip("#"))
            if target is not None and target not in seen:
                yield from self._polygons(target, seen, depth + 1)
                seen.add(target)

    def _copy(self, implicit: Element, path: str) -> None:
        values = numbers(implicit.findtext("{*}transformationMatrix"))
        matrix = values.reshape(4, 4) if len(values) else np.eye(4)
        matrix[:3, 3] += _points(implicit.find("{*}referencePoint"))[0]
        links = [each.get(_HREF) for each in implicit if tag_of(each).startswith("relative")]
        self.copies.append((path, ((links and links[0]) or "").lstrip("#"), matrix))
        INSTANCES.check(len(self.copies))

    def model(self) -> Model:
        vertices, notes, location = self.polygons.vertices(), [], None
        anchors = np.reshape([matrix[:3, 3] for *_, matrix in self.copies], (-1, 3))
        if any(re.search(IN_DEGREES, part) for part in self.system.split(",")) and len(vertices):
            from vr4pv.readers.cad.projection import WGS84, in_utm

            # EPSG's systems in degrees give the latitude first.
            order = [0, 1, 2] if "CRS84" in self.system else [1, 0, 2]
            points, location, note = in_utm(WGS84, np.vstack([vertices, anchors])[:, order])
            vertices, anchors, notes = points[: len(vertices)], points[len(vertices) :], [note]
        root = Node(meshes=[self.polygons.mesh(vertices)])
        for (path, name, matrix), anchor in zip(self.copies, anchors, strict=True):
            matrix[:3, 3] = anchor
            if name in self.templates:
                root.children.append(Node(path, [self.templates[name]], [], matrix))
        if missing := len(self.copies) - len(root.children):
            text = f"{missing:,} objects take their shape from another file, and are left out."
            notes.append(Notice("entities-unread", text))
        # The unit is the reference system's, which only its number names.
        return Model(flatten(root), up="z", location=location, warnings=tuple(notes))


def _gather(feature: Element, surface: str, shapes: Shapes, inner: list, depth: int) -> None:
    """A feature's geometry, with that of its boundary; and the features within it."""
    NESTING.check(depth)
    for held in feature.iterchildren("{*}*"):
        name = tag_of(held)
        if level := re.match(r"lod(\d)(?!Terrain|.*Curve|Point|Network)|tin$", name):
            shapes[int(level[1] or 1)].append((held, surface))
            continue
        for child in held.iterchildren("{*}*"):
            if (kind := tag_of(child)) in _LEFT_OUT or not len(child):
                continue
            if kind.endswith("Surface") or kind in _OPENINGS:
                _gather(child, kind, shapes, inner, depth + 1)
            else:
                inner.append(child)


def _id(element: Element) -> str:
    return next((value for name, value in element.items() if name.endswith("}id")), "")


def _points(holder: Element) -> np.ndarray:
    """`[point, 3]`, in any of GML's three ways."""
    rows = [np.empty((0, 3))]
    for each in holder.iter("{*}posList", "{*}pos", "{*}coordinates"):
        text = each.text or ""
        values = numbers(text.replace(",", " ") if tag_of(each) == "coordinates" else text)
        if len(values) % (width := int(each.get("srsDimension", 3))):
            raise damaged(f"line {each.sourceline} does not hold points of {width} coordinates")
        values = values.reshape(-1, width)
        rows.append(values if width == 3 else np.pad(values, ((0, 0), (0, 1))))
    return np.concatenate(rows)
