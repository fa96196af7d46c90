"""Edits of objects and of the weather."""

from pathlib import Path

import numpy as np

from vr4pv.arrays import Array
from vr4pv.errors import InputError
from vr4pv.geometry.frames import inverse, turn
from vr4pv.readers.weather.describe import describe_weather
from vr4pv.scene.writing import Document
from vr4pv.studio.editing import cells
from vr4pv.studio.editing.editor import Change
from vr4pv.studio.editing.wiring import fresh_name
from vr4pv.studio.scenery import Moment, Scenery, solar_zone


def add_object(document: Document, name: str, **keys: object) -> Document:
    names = [thing.name for thing in document.scene.objects]
    name = fresh_name(name, names) if name in names else name
    return document.append(("objects",), {"name": name, **keys})


def delete_object(document: Document, scenery: Scenery, index: int) -> Change:
    """With the cells on it."""
    scene = scenery.scene
    name = scene.objects[index].name
    if riders := [thing.name for thing in scene.objects if thing.parent == name]:
        raise InputError(f"'{riders[0]}' stands on '{name}'", "Delete that first")
    if any(group.on == name for group in scene.cells):
        carried = np.flatnonzero(scenery.carrier == index)
        document = cells.delete(document, scenery, carried).document
    return Change(document.delete(("objects", index)), ())


def moved_object(
    document: Document, scenery: Scenery, moment: Moment, index: int, by: Array, degrees: float
) -> Document:
    """Shifted by a vector of the world, and turned clockwise."""
    names, thing = [thing.name for thing in scenery.scene.objects], scenery.scene.objects[index]
    if thing.parent:
        by = turn(inverse(moment.world_from_object[names.index(thing.parent)]), by)
    if by.any():
        document = document.set(("objects", index, "position"), np.round(thing.position + by, 3))
    if degrees:
        document = document.set(("objects", index, "heading"), round(thing.heading + degrees) % 360)
    return document


def with_weather(document: Document, file: Path | None) -> Document:
    """A weather file, or pvlib's sample. The place of a clear sky gives way to the weather's."""
    scene = document.scene
    needs = describe_weather(file)["needs"] if file else ()
    tracked = any(thing.motion and thing.motion.track for thing in scene.objects)
    if scene.weather and scene.weather.clear_sky and not tracked and "site.latitude" not in needs:
        for key in ("latitude", "longitude", "elevation", "timezone"):
            if f"site.{key}" not in needs:
                document = document.delete(("site", key))
        document = document.set(("site",), document.get(("site",)) or None)
    source = {"file": document.relative(file)} if file else {"sample": "greensboro"}
    return document.set(("weather",), source)


def with_clear_sky(document: Document, scenery: Scenery) -> Document:
    return _in_the_same_place(document, scenery).set(("weather",), {"clear_sky": True})


def with_download(document: Document, scenery: Scenery) -> Document:
    return _in_the_same_place(document, scenery).set(("weather",), {"download": "pvgis"})


def _in_the_same_place(document: Document, scenery: Scenery) -> Document:
    """With the place of its weather written out."""
    observer, site = scenery.observer, scenery.scene.site
    zone = getattr(scenery.almanac.zone, "key", None) or solar_zone(observer.longitude)
    place = {"latitude": observer.latitude, "longitude": observer.longitude, "timezone": zone}
    for key, value in place.items():
        if getattr(site, key) is None:
            document = document.set(("site", key), value)
    return document


def at_place(document: Document, scenery: Scenery, key: str, degrees: object) -> Document:
    """With another latitude or longitude. A clear sky's clock follows a move of over an hour."""
    scene = document.scene
    document = document.set(("site", key), degrees)
    clear = scene.weather is not None and scene.weather.clear_sky
    longitude = document.scene.site.longitude
    if clear and longitude is not None and abs(longitude - scenery.observer.longitude) > 15.0:
        document = document.set(("site", "timezone"), solar_zone(longitude))
    return document
