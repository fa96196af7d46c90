"""From a file that the user names to a document."""

from pathlib import Path

from vr4pv.errors import InputError
from vr4pv.readers.cad.reading import is_model
from vr4pv.readers.horizon import read_horizon
from vr4pv.readers.weather.describe import is_weather
from vr4pv.resources import shipped
from vr4pv.scene.writing import Document


def open_document(path: Path) -> Document:
    """Of a scene file, or of a new scene around a model."""
    bare = path.suffix.lower() != ".toml" and path.is_file() and is_model(path)
    return Document.of_model(path) if bare else Document.read(path)


def open_example(path: Path) -> Document:
    """A shipped scene of this name, as one that is yet to be saved there."""
    return Document.read(shipped("scenes") / path.name).saved_as(path.absolute())


def sort_of(path: Path) -> str:
    """What a dropped file is: "scene", "model", "weather" or "horizon"."""
    if not path.is_file():
        raise InputError("there is no such file", "Give a file, not a folder", str(path))
    if path.suffix.lower() == ".toml":
        return "scene"
    if is_model(path):
        return "model"
    if is_weather(path):
        return "weather"
    try:
        read_horizon(path, "north")
    except InputError as error:
        cause = "this is not a scene, a model, weather or a horizon"
        raise InputError(cause, "`vr4pv inspect` says more about it", str(path)) from error
    return "horizon"


def lacks_a_zero(horizon: Path) -> bool:
    """Whether a horizon file can be read only once it is known where its azimuths start."""
    read_horizon(horizon, "north")
    try:
        read_horizon(horizon)
    except InputError:
        return True
    return False
