"""The stations in a folder of weather files."""

from pathlib import Path

import numpy as np

from vr4pv.errors import InputError, Notice
from vr4pv.geometry.motion.earth import distance, on_earth
from vr4pv.readers.tables.reading import table_text
from vr4pv.readers.text import read_head
from vr4pv.readers.weather.formats import HEAD, is_json, read_source
from vr4pv.readers.weather.source import Options, Place


def distance_km(one: Place, other: Place) -> float:
    """The great-circle distance; infinite if a position is not known."""
    angles = np.array([one.latitude, one.longitude, other.latitude, other.longitude], dtype=float)
    km = distance(on_earth(*angles[:2]), on_earth(*angles[2:])) / 1e3
    return np.inf if np.isnan(km) else float(km)


def stations_in(folder: Path) -> dict[Path, Place]:
    """The files that are weather with a position."""
    places = {path: place_of(path) for path in sorted(folder.iterdir()) if path.is_file()}
    stations = {path: at for path, at in places.items() if None not in (at.latitude, at.longitude)}
    if not stations:
        raise InputError(
            "no file in this folder is weather with a position",
            "Name the weather file itself",
            str(folder),
        )
    return stations


def nearest_station(folder: Path, latitude: float, longitude: float) -> tuple[Path, Notice]:
    """The file whose position is nearest, and a sentence that says which it is."""
    site = Place(latitude, longitude)
    stations = {path: distance_km(site, place) for path, place in stations_in(folder).items()}
    path = min(stations, key=lambda path: stations[path])
    return path, Notice(
        "nearest-station",
        f"The weather is from {path.name}, {stations[path]:,.0f} km away: "
        f"the nearest station of the {len(stations)} in {folder}.",
    )


def place_of(path: Path) -> Place:
    """From the head of a file alone where that will do, since a folder may hold thousands."""
    try:
        head = read_head(path, HEAD)
        text = table_text(path) if head is None or is_json(head) else head
        return read_source(text, str(path), Options()).place
    except InputError:
        return Place()
