"""Every file that a scene depends on: to tell whether it changed, and to send it elsewhere."""

import hashlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel

from vr4pv.errors import InputError
from vr4pv.readers.cad.reading import read_model
from vr4pv.scene.reading import load_scene
from vr4pv.scene.schema import Scene
from vr4pv.simulation.site.horizon import download_horizon
from vr4pv.simulation.site.weather import weather_file

T = TypeVar("T")

_SELF_CONTAINED = {".stl", ".step", ".stp", ".ifc", ".3dm", ".3mf"}
_SELF_CONTAINED |= {".skp", ".dxf", ".igs", ".iges", ".gml"}
"""Formats that refer to no other file, and need not be read to find that out."""


def load_variants(scene: Scene, paths: Sequence[Path]) -> dict[str, Scene]:
    """Scenes to compare with this one, each by its file's name, or by its path if that recurs."""
    names = [scene.title, *(path.stem for path in paths)]
    return {str(p) if names.count(p.stem) > 1 else p.stem: load_scene(p) for p in paths}


def with_plain_files(scene: Scene) -> tuple[Scene, tuple[str, ...]]:
    """With files in place of downloads and folders of stations, and what was assumed for that.

    Weather along a track takes many stations, so it stays as it is.
    """
    changes: dict[str, BaseModel] = {}
    notes: tuple[str, ...] = ()
    weather, horizon = scene.weather, scene.horizon
    single = weather and not weather.along_track
    if weather and single and (weather.download or (weather.file and weather.file.is_dir())):
        path, notes = weather_file(scene, weather)
        changes["weather"] = weather.model_copy(update={"file": path, "download": None})
    if horizon and horizon.download:
        path = download_horizon(scene)
        changes["horizon"] = horizon.model_copy(update={"file": path, "download": None})
    return scene.model_copy(update=changes), notes


def with_paths(value: T, change: Callable[[Path], Any]) -> T:
    """A copy of a scene, or of a piece of one, with each path changed."""
    changed: Any = value
    if isinstance(value, Path):
        changed = change(value)
    elif isinstance(value, BaseModel):
        given = {key: inner for key, inner in value if key in value.model_fields_set}
        changed = value.model_copy(update=with_paths(given, change))
    elif isinstance(value, dict):
        changed = {key: with_paths(inner, change) for key, inner in value.items()}
    elif type(value) in (list, tuple):
        changed = type(changed)(with_paths(inner, change) for inner in changed)
    return changed


class SceneFiles:
    """Looks into each file once, however many scenes name it. They have plain files."""

    def __init__(self) -> None:
        self.companions = cache(_companions)
        self._digest = cache(self._content)
        self._stamps: dict[Path, tuple[int, int] | None] = {}

    def of(self, scene: Scene) -> list[Path]:
        """Those that it names, those that its models name, and those in a folder that it names."""
        files: list[Path] = []
        with_paths(scene, files.append)
        named = [file for model in models_of(scene) for file in self.companions(model)]
        return files + named + [file for folder in files for file in _members(folder)]

    def digests(self, scene: Scene) -> dict[Path, str | None]:
        """Of the contents of its files."""
        files = self.of(scene)
        self._stamps |= {file: _stamp(file) for file in files if file not in self._stamps}
        return {file: self._digest(file) for file in files}

    def unchanged(self, scene: Scene) -> bool:
        """Whether its files are untouched since their digests were taken."""
        return all(_stamp(file) == self._stamps.get(file) for file in self.of(scene))

    def _content(self, path: Path) -> str | None:
        if members := [(file.name, self._digest(file)) for file in _members(path)]:
            return hashlib.sha256(repr(members).encode()).hexdigest()
        return _digest(path)


def files_at_risk(scene: Scene, outputs: Sequence[Path]) -> list[Path]:
    """Those that it names; and, as reading a model is slow, only the textures beside a picture."""
    files: list[Path] = []
    with_paths(scene, files.append)
    folders = {output.parent.resolve() for output in outputs if output.suffix == ".png"}
    beside = (model for model in models_of(scene) if model.parent.resolve() in folders)
    return files + [file for model in beside for file in _companions(model)]


def models_of(scene: Scene) -> list[Path]:
    """Its CAD files."""
    sources = (source for thing in scene.objects for source in (thing.model, thing.shadow_model))
    return [source for source in sources if isinstance(source, Path)]


def _members(folder: Path) -> list[Path]:
    with suppress(OSError):
        return sorted(file for file in folder.iterdir() if file.is_file())
    return []


def _companions(model: Path) -> tuple[Path, ...]:
    # A broken model is reported by the work that needs it.
    with suppress(InputError):
        if model.suffix.lower() not in _SELF_CONTAINED:
            return read_model(model).companions
    return ()


def _digest(file: Path) -> str | None:
    with suppress(OSError):
        if file.is_file():
            with file.open("rb") as content:
                return hashlib.file_digest(content, "sha256").hexdigest()
    return None


def _stamp(file: Path) -> tuple[int, int] | None:
    with suppress(OSError):
        return file.stat().st_mtime_ns, file.stat().st_size
    return None
