"""What must change along with a key: cells go with their object's frame, and names are kept up."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from vr4pv.arrays import Array
from vr4pv.errors import InputError
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.index import index_of
from vr4pv.scene.places import Keys
from vr4pv.scene.writing import Document
from vr4pv.simulation.objects.assembly import assemble, load_shapes
from vr4pv.simulation.objects.shapes import frame_of, load_model
from vr4pv.studio.editing.seating import RESTING, poses
from vr4pv.studio.scenery import Scenery, solar_zone

_FRAME = ("units", "up", "forward")
_NAMED_BY = {
    "objects": ("objects.parent", "cells.on", "lamps.on"),
    "cells": (
        *(f"strings.{key}" for key in ("cells", "modules", "parallel", "bypass")),
        *("inverters.each", "inverters.auto_string"),
    ),
    "strings": ("inverters.mppt", "strings.mppt"),
}
_SAME_PLACE = 0.002
"""[m]"""


def followed(before: Document, scenery: Scenery, after: Document) -> Document:
    """`after`, with all that its changes entail. `scenery` is that of `before`."""
    for table in _NAMED_BY:
        for _, old, new in _changed(before, after, table):
            if old["name"] != new.get("name"):
                after = _renamed(after, table, old["name"], new.get("name"))
    for index, old, new in _changed(before, after, "objects"):
        same_model = old.get("model") and old["model"] == new.get("model")
        if same_model and any(old.get(key) != new.get(key) for key in _FRAME):
            after = _reframed(after, scenery, index)
    longitude = after.scene.site.longitude
    if longitude is not None and longitude != before.scene.site.longitude:
        # A clear sky's clock follows a move of over an hour.
        far = abs(longitude - scenery.observer.longitude) > 15.0
        if far and after.get(("weather", "clear_sky")):
            after = after.set(("site", "timezone"), solar_zone(longitude))
    return after


def _changed(before: Document, after: Document, table: str) -> Iterator[tuple[int, Any, Any]]:
    olds, news = before.get((table,), []), after.get((table,), [])
    for index, (old, new) in enumerate(
        zip(olds, news, strict=True) if len(olds) == len(news) else ()
    ):
        if old != new:
            yield index, old, new


def _renamed(document: Document, table: str, old: str, new: str) -> Document:
    def rename(value: Any) -> Any:
        if isinstance(value, list):
            return [rename(each) for each in value]
        group, _, cells = value.rpartition(".")
        ranged = table == "cells" and group == old and cells[:1].isdigit()
        return new if value == old else f"{new}.{cells}" if ranged else value

    for top, key in (place.split(".") for place in _NAMED_BY[table]):
        for index, entry in enumerate(document.get((top,), [])):
            if key in entry:
                document = document.set((top, index, key), rename(entry[key]))
    if table == "strings" and (mppt := document.get(("mppt", old))) is not None:
        document = document.delete(("mppt", old)).set(("mppt", new), mppt)
    return document


def _reframed(document: Document, scenery: Scenery, index: int) -> Document:
    """With all that is given in an object's frame where it was on the model."""
    old, new = scenery.scene.objects[index], document.scene.objects[index]
    model = load_model(old.model, scenery.simulation.stage_cache)
    new_from_old = frame_of(new, model) @ np.linalg.inv(frame_of(old, model))
    scale = float(np.cbrt(np.linalg.det(new_from_old)))
    turn, scene = new_from_old / scale, document.scene

    def carry(keys: Keys, by: Array, default: Any = None) -> None:
        nonlocal document
        if (value := document.get(keys, default)) is not None:
            moved = _carried(np.array(value, float), by, scenery.shapes[index].mesh.bounds)
            document = document.set(keys, None if moved == list(default or ()) else moved)

    for table, key in (("lamps", "on"), ("objects", "parent")):
        for number, entry in enumerate(getattr(scene, table)):
            if getattr(entry, key) == new.name:
                carry((table, number, "position"), new_from_old)
                if table == "lamps":
                    carry((table, number, "direction"), turn, entry.direction)
    for joint in ("hinge", "tracker"):
        for key, by in (("pivot", new_from_old), ("axis", turn), ("face", turn)):
            carry(("objects", index, "motion", joint, key), by)
    placed = dict(enumerate(scenery.assembly.groups))
    for number, group in enumerate(scene.cells):
        if group.on != new.name:
            continue
        at = ("cells", number)
        pieces = placed[number].pieces if number in placed else None
        wanted = pieces and _moved_with(pieces, scenery, index, new_from_old, turn)
        carry((*at, "points"), new_from_old)
        if rule := group.grid or group.fill:
            way = (*at, "grid" if group.grid else "fill")
            zones = ((*way, "keep_out", k) for k in range(len(rule.keep_out)))
            shapes = ((*zone, key) for zone in zones for key in ("box", "outline"))
            for keys in ((*way, "center"), (*way, "region"), *shapes):
                carry(keys, new_from_old)
            # Roofs, racks and louvres are reckoned from the vertical, whatever the model's axes.
            if group.fill and (group.fill.facing or group.fill.rack or group.fill.louvres):
                continue
            carry((*way, "direction"), turn, (0.0, 0.0, -1.0))
            if wanted and np.isclose(scale, 1.0):
                document = _same_cells(document, scenery, way, wanted)
        elif wanted and not group.points:
            document = document.delete((*at, "file")).set((*at, "poses"), poses(wanted))
    return document


def _carried(points: Array, by: Array, bounds: Array) -> list[Any]:
    if points.shape[-1] == 2 and np.abs(by[2, :2]).max() < 1e-9:
        by = by[:2, :2]
    elif points.shape[-1] == 2:
        # A plan of a model that is tipped over becomes a figure in space.
        heights = bounds[:, 2] if len(points) == 2 else np.full(len(points), bounds[1, 2])
        points = np.column_stack([points, heights])
    return (np.round(points @ by.T, 6) + 0.0).tolist()


def _moved_with(pieces: Cells, scenery: Scenery, index: int, by: Array, turn: Array) -> Cells:
    """Cells keep their size, so those that rest on the surface keep their height over it."""
    offset = pieces.center - index_of(scenery.shapes[index].mesh).nearest(pieces.center)[0]
    offset[np.linalg.norm(offset, axis=1) > RESTING] = 0.0
    center = (pieces.center - offset) @ by.T + offset @ turn.T
    return replace(
        pieces, center=center, normal=pieces.normal @ turn.T, right=pieces.right @ turn.T
    )


def _same_cells(document: Document, scenery: Scenery, way: Keys, wanted: Cells) -> Document:
    """The rule with the spin that lays these cells, or else their poses.

    Their order matters only where a string names some of the group.
    """
    cache, name = scenery.simulation.stage_cache, document.get((*way[:2], "name"))
    strings = document.get(("strings",), [])
    ordered = any(f"'{name}." in repr(each) or "bypass_every" in each for each in strings)
    for more in (0.0, 90.0, -90.0, 180.0):
        tried = document.set((*way, "spin"), document.get((*way, "spin"), 0.0) + more or None)
        scene = tried.scene.model_copy(update={"cells": tried.scene.cells[: int(way[1]) + 1]})
        try:
            laid = assemble(scene, load_shapes(scene, cache), cache).groups[-1].pieces.center
        except InputError:
            continue
        if len(laid) == len(wanted):
            apart = KDTree(laid).query(wanted.center)[0]
            apart = np.linalg.norm(laid - wanted.center, axis=1) if ordered else apart
            if apart.max() < _SAME_PLACE:
                return tried
    return document.delete(way).set((*way[:2], "poses"), poses(wanted))
