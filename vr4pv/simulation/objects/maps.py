"""Objects in map coordinates, lined up with each other."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from vr4pv.arrays import Array
from vr4pv.scene.schema import Scene

if TYPE_CHECKING:
    from vr4pv.simulation.objects.shapes import Shape

_FAR = 10_000.0
"""Only map coordinates put a model this far from its origin [m]."""


def on_a_map(bounds: Array) -> bool:
    """Whether a model with these bounds `[2, 3]` [m] lies in map coordinates."""
    return _distance(bounds) > _FAR


def lined_up(scene: Scene, shapes: Sequence["Shape"]) -> tuple[Scene, tuple[str, ...]]:
    """The scene with its georeferenced models on the map, and warnings about strays.

    A model whose file gives the map coordinates of its origin goes there if it has no position
    and another object lies on a map. Alone, it keeps its own handy coordinates.
    """
    objects = list(scene.objects)
    free = [index for index, thing in enumerate(objects) if not (thing.parent or thing.motion)]

    def bounds(index: int) -> Array:
        return shapes[index].mesh.bounds + objects[index].position

    notes = []
    referenced = [k for k in free if shapes[k].map_origin and not any(objects[k].position)]
    if len(referenced) > 1 or any(on_a_map(bounds(k)) for k in free if k not in referenced):
        for index in referenced:
            origin = shapes[index].map_origin
            objects[index] = objects[index].model_copy(update={"position": origin})
            notes.append(f"Object '{shapes[index].name}' stands where its file puts it: {origin}.")
    mapped = [index for index in free if on_a_map(bounds(index))]
    for index in mapped:
        if on_a_map(shapes[index].mesh.bounds) and objects[index].heading % 360:
            notes.append(
                f"Object '{shapes[index].name}' lies in map coordinates, and its heading turns it "
                "about the map's origin, far from where it was."
            )
    if mapped:
        middle = bounds(mapped[0]).mean(axis=0)
        places = {f"Object '{shapes[index].name}'": bounds(index) for index in free}
        for group in scene.cells:
            if group.on is None and group.poses:
                places[f"The group '{group.name}'"] = np.array([group.poses[0].position] * 2)
        notes += [
            f"{what} is {away / 1000:,.0f} km from '{shapes[mapped[0]].name}', which lies in map "
            f"coordinates around [{middle[0]:.0f}, {middle[1]:.0f}]. To bring them together, give "
            "it a `position` on that map."
            for what, box in places.items()
            if (away := _distance(box - middle)) > 5 * _FAR
        ]
    return scene.model_copy(update={"objects": objects}), tuple(notes)


def _distance(bounds: Array) -> float:
    """How far a box `[2, 3]` is from the origin, seen from above."""
    return float(np.hypot(*np.clip(0.0, bounds[0, :2], bounds[1, :2])))
