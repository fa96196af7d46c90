"""Edits of objects."""

from pathlib import Path

import numpy as np

from vr4pv.arrays import Array
from vr4pv.errors import InputError
from vr4pv.geometry.frames import direction, inverse, turn
from vr4pv.scene.writing import Document
from vr4pv.simulation.objects.assembly import load_shapes
from vr4pv.studio.editing import cells
from vr4pv.studio.editing.editor import Change
from vr4pv.studio.editing.wiring import fresh_name
from vr4pv.studio.picking import surface_at
from vr4pv.studio.scenery import Moment, Scenery


def add_object(document: Document, name: str, **keys: object) -> Document:
    names = [thing.name for thing in document.scene.objects]
    name = fresh_name(name, names) if name in names else name
    return document.append(("objects",), {"name": name, **keys})


def add_model(document: Document, scenery: Scenery, moment: Moment, file: Path) -> Document:
    """Beside the others, if it is drawn about its own origin and would stand inside one of them.

    Any other model is taken to share their coordinates.
    """
    document = add_object(document, file.stem, model=document.relative(file))
    low, high = load_shapes(document.scene, scenery.simulation.stage_cache)[-1].mesh.bounds
    smaller = any((high - low)[:2].prod() < shape.mesh.size[:2].prod() for shape in scenery.shapes)
    if not (smaller and (low[:2] <= 0.0).all() and (high[:2] >= 0.0).all()):
        return document
    foot = np.array([*(low + high)[:2] / 2, moment.ground])
    if not (shift := free_place(scenery, moment, foot, high - low) - foot).any():
        return document
    position = np.round(shift + np.array([0.0, 0.0, moment.ground - low[2]]), 3) + 0.0
    return document.set(("objects", len(scenery.shapes), "position"), position)


def free_place(scenery: Scenery, moment: Moment, foot: Array, size: Array) -> Array:
    """The nearest place to `foot`, at its height, where a thing of this size meets nothing."""
    fractions = np.linspace(-0.6, 0.6, 5)
    footprint = np.array([(x, y, 0.0) for x in fractions for y in fractions]) * size
    stride, down = max(float(size[:2].max()) / 2, 1e-3), np.array([0.0, 0.0, -1.0])
    above = 2.0 * max((float(shape.mesh.size.max()) for shape in scenery.shapes), default=1.0)
    for metres in (0.0, *(stride * 1.3**step for step in range(40))):
        for way in direction([90.0, 270.0, 0.0, 180.0], 0.0):
            starts = foot + metres * way + footprint - above * down
            hits = (surface_at(scenery, moment, start, down) for start in starts)
            if all(hit is None or hit.distance > above - 0.1 * size[2] for hit in hits):
                return foot + metres * way
    return foot


def delete_object(document: Document, scenery: Scenery, index: int) -> Change:
    """With the cells and the lamps on it."""
    scene = scenery.scene
    name = scene.objects[index].name
    if children := [thing.name for thing in scene.objects if thing.parent == name]:
        raise InputError(f"'{children[0]}' stands on '{name}'", "Delete that first")
    if any(group.on == name for group in scene.cells):
        carried = np.flatnonzero(scenery.carrier == index)
        document = cells.delete(document, scenery, carried).document
    lamps = [lamp for lamp in document.get(("lamps",), []) if lamp.get("on") != name]
    return Change(document.set(("lamps",), lamps or None).delete(("objects", index)), ())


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
