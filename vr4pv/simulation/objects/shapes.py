"""An object's model, in its own frame: as it is shown, and as light meets it."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from vr4pv.arrays import Array
from vr4pv.errors import InputError, Notice, at
from vr4pv.geometry.mesh import Mesh
from vr4pv.geometry.surfaces import Surfaces
from vr4pv.readers.cad.model import UNITS, Location, Model
from vr4pv.readers.cad.reading import check_coordinates, read_model
from vr4pv.scene.objects import Object
from vr4pv.scene.schema import Scene
from vr4pv.scene.section import FARTHEST
from vr4pv.simulation.objects.optics import Seasons, seasons_of, textured_and_trimmed
from vr4pv.simulation.objects.sizes import on_a_map, size_warnings
from vr4pv.simulation.stage_cache import StageCache


@dataclass(frozen=True, eq=False)
class Shape:
    """An object in its own frame: metres, x right, y forward, z up."""

    name: str
    mesh: Mesh
    """As it is shown, and as cells are placed on it."""
    seasons: Seasons
    north: float = 0.0
    """What to add to the object's heading so that the model's true north points north [°]."""
    location: Location | None = None
    """Where its file says that it stands."""
    map_origin: tuple[float, float, float] | None = None
    """The map coordinates that its file gives for its origin [m]."""
    warnings: tuple[Notice, ...] = ()

    def surfaces(self, month: int) -> Surfaces:
        """What shades and reflects in a month, 1 to 12; the same object for months alike."""
        return self.seasons.surfaces(month)


def load_shape(scene: Scene, index: int, stage_cache: StageCache | None = None) -> Shape:
    """The shape of one of a scene's objects."""
    thing = scene.objects[index]
    with at(scene.where("objects", index, "model")):
        if thing.box:
            model = Model(Mesh.box(thing.box, thing.name), 1.0)
        else:
            model = load_model(thing.model, stage_cache or StageCache())
    return shape_from(model, scene, index)


def shape_from(model: Model, scene: Scene, index: int) -> Shape:
    """The shape of one of a scene's objects, whose model is read already."""
    thing = scene.objects[index]

    def place(*keys: str | int) -> str:
        return scene.where("objects", index, *keys)

    with at(place("forward")):
        object_from_model = frame_of(thing, model)
    meshes = [model.mesh.transformed(object_from_model)]
    if (reach := np.abs(meshes[0].bounds).max()) > FARTHEST:
        cause = f"it reaches {reach:.3g} m from its origin, far beyond the Earth"
        key = "box" if thing.box else "model" if thing.units is None else "units"
        raise InputError(cause, "Check its size and `units`", place(key))
    notes = list(model.warnings)
    if thing.units is None and not thing.box:
        notes += size_warnings(meshes[0].bounds, model.unit)
    if thing.shadow_model is not None:
        with at(place("shadow_model")):
            simple = _open(thing.shadow_model)
            simple = replace(simple, unit=simple.unit or model.unit, up=simple.up or model.up)
            meshes.append(simple.mesh.transformed(frame_of(thing, simple)))
        carries = any(group.on == thing.name for group in scene.cells)
        notes += [*simple.warnings, *_shadow_warnings(meshes[0], meshes[1], carries)]

    meshes = textured_and_trimmed(meshes, thing, place)
    seasons = seasons_of(meshes[-1], thing, place)
    north = north_turn(model, object_from_model)
    if abs(north) > 0.5 and on_a_map(meshes[0].bounds):
        text = (
            f"The model lies in map coordinates, so it is not turned by the {north:.1f}° that "
            "its true north asks for."
        )
        notes.append(Notice("north-on-map", text))
    return Shape(
        thing.name,
        meshes[0],
        seasons,
        0.0 if on_a_map(meshes[0].bounds) else north,
        model.location,
        model.map_origin,
        tuple(note.at(f"Object '{thing.name}'") for note in (*notes, *seasons.warnings)),
    )


def load_model(source: Any, stage_cache: StageCache) -> Model:
    """A file's or a trimesh's model. The last one is kept, for another try with other keys."""
    return stage_cache.build("model", _open, source)


def frame_of(thing: Object, model: Model) -> Array:
    """`object_from_model` as `[3, 3]`, with the scale to metres."""
    unit = UNITS[thing.units] if isinstance(thing.units, str) else thing.units or model.unit or 1.0
    up = thing.up or model.up or "z"
    forward = thing.forward or ("-z" if up == "y" else "+y")
    if forward[1] == up:
        mend = "Choose another axis for `forward`, or set `up`"
        raise InputError(f"{forward} cannot point ahead, since {up} is up", mend)
    axes = dict(zip("xyz", np.eye(3), strict=True))
    ahead = axes[forward[1]] * (1.0 if forward[0] == "+" else -1.0)
    return unit * np.array([np.cross(ahead, axes[up]), ahead, axes[up]])


def north_turn(model: Model, object_from_model: Array) -> float:
    """The heading [°] at which the model's true north points north."""
    if model.north is None:
        return 0.0
    x, y, _ = object_from_model @ [*model.north, 0.0]
    return float(np.degrees(np.arctan2(-x, y))) + 0.0


def _open(source: Any) -> Model:
    if isinstance(source, Path):
        return read_model(source)
    from vr4pv.readers.cad.meshes import from_trimesh

    model = from_trimesh(source)
    check_coordinates(model)
    return model


def _shadow_warnings(shown: Mesh, simple: Mesh, carries_cells: bool) -> list[Notice]:
    notes = []
    if np.abs(simple.bounds - shown.bounds).max() > 0.2 * shown.size.max():
        sizes = [" × ".join(f"{length:.3g}" for length in mesh.size) for mesh in (simple, shown)]
        text = (
            f"Its shadow model ({sizes[0]} m) does not lie where its model ({sizes[1]} m) does. "
            "Export both with the same units, axes and origin."
        )
        notes.append(Notice("shadow-model-misplaced", text))
    if carries_cells:
        text = "Its shadow model shades any of its cells that it bulges over."
        notes.append(Notice("shadow-model-over-cells", text, minor=True))
    return notes
