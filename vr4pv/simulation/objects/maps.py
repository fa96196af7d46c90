"""Georeferencing: objects in map coordinates."""

from collections.abc import Sequence

import numpy as np

from vr4pv.arrays import Array
from vr4pv.errors import Notice
from vr4pv.scene.schema import Scene
from vr4pv.simulation.objects.shapes import Shape
from vr4pv.simulation.objects.sizes import MAP_DISTANCE, horizontal_distance, on_a_map


def georeferenced(scene: Scene, shapes: Sequence[Shape]) -> tuple[Scene, tuple[Notice, ...]]:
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
            text = f"Object '{shapes[index].name}' stands where its file puts it: {origin}."
            notes.append(Notice("georeferenced", text, minor=True))
    mapped = [index for index in free if on_a_map(bounds(index))]
    for index in mapped:
        if on_a_map(shapes[index].mesh.bounds) and objects[index].heading % 360:
            text = (
                f"Object '{shapes[index].name}' lies in map coordinates, and its heading turns it "
                "about the map's origin, far from where it was."
            )
            notes.append(Notice("heading-on-map", text))
    if mapped:
        middle = bounds(mapped[0]).mean(axis=0)
        places = {f"Object '{shapes[index].name}'": bounds(index) for index in free}
        for group in scene.cells:
            if group.on is None and group.poses:
                places[f"The group '{group.name}'"] = np.array([group.poses[0].position] * 2)
        notes += [
            Notice(
                "far-from-map",
                f"{what} is {away / 1000:,.0f} km from '{shapes[mapped[0]].name}', which lies in "
                f"map coordinates around [{middle[0]:.0f}, {middle[1]:.0f}]. To bring them "
                "together, give it a `position` on that map.",
            )
            for what, box in places.items()
            if (away := horizontal_distance(box - middle)) > 5 * MAP_DISTANCE
        ]
    return scene.model_copy(update={"objects": objects}), tuple(notes)
