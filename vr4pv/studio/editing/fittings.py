"""Edits that put lamps, keep-outs and routes into the scene."""

import hashlib
import re
from datetime import datetime

import numpy as np

from vr4pv.arrays import Array
from vr4pv.errors import InputError
from vr4pv.geometry.cells import horizontal_edge
from vr4pv.geometry.frames import unit
from vr4pv.geometry.motion.earth import coordinates, on_earth
from vr4pv.output.atomic import replace_text
from vr4pv.scene.writing import Document
from vr4pv.studio.editing.seating import Brush
from vr4pv.studio.editing.weather import in_the_same_place
from vr4pv.studio.editing.wiring import fresh_name
from vr4pv.studio.picking import Hit
from vr4pv.studio.scenery import Scenery

_UNDER_A_CEILING = 0.02
"""[m]"""


def add_lamp(document: Document, scenery: Scenery, hit: Hit, brush: Brush) -> Document:
    """Hung from a ceiling, or else so far off the surface and aimed at it."""
    hung = hit.normal[2] < -0.7
    position = hit.point + (_UNDER_A_CEILING if hung else brush.lamp_distance) * hit.normal
    aim = (np.round(hit.normal if hung else -hit.normal, 4) + 0.0).tolist()
    lamp = {
        "name": fresh_name("lamp", (lamp.name for lamp in scenery.scene.lamps)),
        "on": scenery.scene.objects[hit.object].name,
        "position": np.round(position, 3) + 0.0,
        "direction": None if aim == [0.0, 0.0, -1.0] else aim,
        "lumens": brush.lumens,
    }
    return document.append(("lamps",), lamp)


def rectangle_between(start: Hit, end: Array) -> Array:
    """`[4, 3]`: in the surface's plane at one corner, with a horizontal edge."""
    right = horizontal_edge(start.normal)
    across, up = (
        axis * (axis @ (end - start.point)) for axis in (right, np.cross(start.normal, right))
    )
    return start.point + np.array([0.0 * up, across, across + up, up])


def keep_out(document: Document, scenery: Scenery, carrier: int, outline: Array) -> Document:
    """In each grid and fill of an object."""
    name, before = scenery.scene.objects[carrier].name, document
    for index, group in enumerate(scenery.scene.cells):
        if group.on == name and (group.grid or group.fill):
            keys = ("cells", index, "grid" if group.grid else "fill", "keep_out")
            document = document.append(keys, {"outline": np.round(outline, 4) + 0.0})
    if document is before:
        raise InputError(f"'{name}' has no grid or fill to keep off this place", "Lay one first")
    return document


def with_route(
    document: Document, scenery: Scenery, index: int, points: Array, start: datetime, speed: float
) -> Document:
    """An object on a track through points `[point, 2]` of the world, which is written as a file.

    The file is named after its content, so that an undone route still finds its own.
    """
    thing = scenery.scene.objects[index]
    if thing.parent:
        raise InputError(f"'{thing.name}' moves with '{thing.parent}'", "Draw the route for that")
    document = in_the_same_place(document, scenery)
    origin = on_earth(document.scene.site.latitude or 0.0, document.scene.site.longitude or 0.0)
    latitude, longitude = coordinates(origin)
    east = np.array([-np.sin(np.radians(longitude)), np.cos(np.radians(longitude)), 0.0])
    north = unit(on_earth(latitude + 1e-4, longitude) - on_earth(latitude - 1e-4, longitude))
    latitude, longitude = coordinates(origin + (points - thing.position[:2]) @ [east, north])
    rows = (f"{a:.8f},{b:.8f}\n" for a, b in zip(latitude, longitude, strict=True))
    text = "latitude,longitude\n" + "".join(rows)
    stem, mark = re.sub(r"\W+", "-", thing.name), hashlib.sha256(text.encode()).hexdigest()[:6]
    replace_text(file := document.folder / f"{stem}-route-{mark}.csv", text)
    at = ("objects", index, "motion")
    motion = {"start": start.replace(tzinfo=None, second=0, microsecond=0), "speed": speed}
    kept = document.get(at, {})
    if "speed" not in kept:
        kept = {key: value for key, value in kept.items() if key not in ("start", "keyframes")}
    return document.set(at, motion | kept | {"track": document.relative(file)})
