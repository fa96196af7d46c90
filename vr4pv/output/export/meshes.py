"""The cells as triangles in their model's own axes and unit, to lay over it in a CAD tool."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from vr4pv.arrays import Array
from vr4pv.errors import Notice
from vr4pv.geometry.mesh import listed
from vr4pv.output.glb import GLTF_FROM_WORLD, GlbNode, write_glb
from vr4pv.readers.cad.model import unit_name
from vr4pv.simulation.objects.assembly import NO_OBJECT
from vr4pv.simulation.objects.shapes import frame_of, load_model
from vr4pv.simulation.pipeline import Simulation

_BLUE = (0.1, 0.2, 0.5)


def object_from_model(simulation: Simulation, carrier: int) -> Array:
    """`[3, 3]`, with the scale to metres. A box and the world have the object's own frame."""
    if carrier == NO_OBJECT or (thing := simulation.scene.objects[carrier]).box:
        return np.eye(3)
    return frame_of(thing, load_model(thing.model, simulation.stage_cache))


def write_mesh(
    simulation: Simulation, groups: Sequence[int], path: Path, binary: bool
) -> tuple[list[tuple[str, str]], list[Notice]]:
    """A glTF or OBJ file with a part for each group; the frames used, and any doubts."""
    assembly, nodes, rows, notes = simulation.assembly, [], [], []
    carriers = dict.fromkeys(assembly.carriers[group] for group in groups)
    names = {c: "the world" if c == NO_OBJECT else assembly.shapes[c].name for c in carriers}
    for carrier, name in names.items():
        frame = object_from_model(simulation, carrier)
        unit, up = unit_name(float(np.linalg.norm(frame[0]))), "xyz"[np.abs(frame[2]).argmax()]
        rows.append(("Frame", f"that of {name}: {unit}, {up} up"))
        if binary and (unit, up) != ("m", "y"):
            text = (
                f"The cells on {name} keep its unit and axes ({unit}, {up} up), and importers "
                "take glTF as m, y up. Turn that conversion off, or export an .obj file."
            )
            notes.append(Notice("not-gltf-frame", text, minor=True))
        for group in (group for group in groups if assembly.carriers[group] == carrier):
            triangles = assembly.groups[group].cells.triangles()[0] @ np.linalg.inv(frame).T
            # `write_glb` turns z up into y up, which this undoes beforehand.
            triangles = triangles @ GLTF_FROM_WORLD if binary else triangles
            extras = {"object": name, "unit": unit, "up": up}
            nodes.append(
                GlbNode(assembly.group_names[group], triangles, _BLUE, True, extras=extras)
            )
    if len(names) > 1:
        text = (
            f"The cells lie on several objects ({listed(list(names.values()), 5)}), and each group "
            "is in the frame of its own. For a file with one object's cells, give `on=`."
        )
        notes.append(Notice("several-frames", text))
    if binary:
        write_glb(nodes, path)
    else:
        path.write_text("".join(_obj_lines(nodes)), encoding="utf-8")
    return rows, notes


def _obj_lines(nodes: Sequence[GlbNode]) -> Iterator[str]:
    count = 1
    for node in nodes:
        points, faces = np.unique(node.triangles.reshape(-1, 3), axis=0, return_inverse=True)
        yield f"o {'_'.join(node.name.split())}\n"
        yield from (f"v {x:.13g} {y:.13g} {z:.13g}\n" for x, y, z in points.tolist())
        yield from (f"f {a} {b} {c}\n" for a, b, c in (faces.reshape(-1, 3) + count).tolist())
        count += len(points)
