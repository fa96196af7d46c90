"""Edits of the weather and its place."""

from pathlib import Path

from vr4pv.readers.weather.describe import describe_weather
from vr4pv.scene.writing import Document
from vr4pv.studio.scenery import Scenery, solar_zone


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
    return in_the_same_place(document, scenery).set(("weather",), {"clear_sky": True})


def with_download(document: Document, scenery: Scenery) -> Document:
    return in_the_same_place(document, scenery).set(("weather",), {"download": "pvgis"})


def in_the_same_place(document: Document, scenery: Scenery) -> Document:
    """With the place of its weather written out."""
    observer, site = scenery.observer, scenery.scene.site
    zone = getattr(scenery.almanac.zone, "key", None) or solar_zone(observer.longitude)
    place = {"latitude": observer.latitude, "longitude": observer.longitude, "timezone": zone}
    for key, value in place.items():
        if getattr(site, key) is None:
            document = document.set(("site", key), value)
    return document
