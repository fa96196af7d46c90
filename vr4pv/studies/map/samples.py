"""Where a map takes its samples: one for each exposed side of each tile."""

import math
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from vr4pv.arrays import Array, Indices, Mask
from vr4pv.errors import InputError, Notice, at
from vr4pv.geometry.cells import Cells, horizontal_edge, rectangle
from vr4pv.geometry.cleaning import distinct_faces, face_areas
from vr4pv.geometry.frames import inverse, move, turn
from vr4pv.geometry.tiling import Tiling, first_by, tile_surface
from vr4pv.shadows.engines import open_engine
from vr4pv.simulation.objects.assembly import object_index
from vr4pv.simulation.objects.world import bodies
from vr4pv.simulation.pipeline import Simulation
from vr4pv.studies.map.sides import Surroundings
from vr4pv.studies.map.skin import Skin

Sides = Literal["outer", "inner", "all"]

_FEW_TILES = 100
"""So few do not show where the light falls on an object."""
_USUAL_TILES = 12_000
_MOST_TILES = 2_000_000


@dataclass(frozen=True, eq=False)
class MapSensors:
    """Sensors, each in the frame of its object."""

    cells: Cells
    carrier: Indices
    """`[sample]`: its object."""
    table: pd.DataFrame
    """Object, part, pose and `area_m2`."""
    skin: Skin
    resolution: float
    warnings: tuple[Notice, ...]


def choose_faces(
    simulation: Simulation, on: Sequence[str], parts: Sequence[str]
) -> dict[int, Indices]:
    """The distinct faces to map, by object. Foliage is left out unless it is named."""
    scene = simulation.scene
    if not scene.objects:
        mend = "Add an [[objects]] table with a model or a box"
        raise InputError("the scene has no object to map", mend, scene.where())
    indices = sorted(
        {object_index(scene, name, "`on=`") for name in on} or range(len(scene.objects))
    )
    meshes = {index: simulation.shapes[index].mesh for index in indices}
    for name in parts:
        if not any(mesh.find(name).any() for mesh in meshes.values()):
            with at("`part=`"):
                max(meshes.values(), key=lambda mesh: len(mesh.parts)).select(name)
    chosen = {}
    for index, mesh in meshes.items():
        if parts:
            wanted = np.any([mesh.find(name) for name in parts], axis=0)
        else:
            leaves = [mesh.find(k) for k, part in scene.objects[index].parts.items() if part.bare]
            wanted = ~np.any([np.zeros(len(mesh.faces), bool), *leaves], axis=0)
            wanted |= not wanted.any()
        if wanted.any():
            chosen[index] = np.flatnonzero(wanted)[
                distinct_faces(mesh.vertices, mesh.faces[wanted])
            ]
    return {index: faces for index, faces in chosen.items() if len(faces)}


def take_samples(
    simulation: Simulation,
    chosen: dict[int, Indices],
    resolution: float | None,
    asked: Sides | None,
) -> MapSensors:
    """Tile the chosen faces, and keep the sides asked for; by default those that the lamps suit."""
    rig, weather_steps, shapes = simulation.rig, simulation.weather_steps, simulation.shapes
    size = _resolution(simulation, chosen, resolution)
    ray_offset = float(np.clip(size / 200.0, 2e-4, 2e-3))
    noon = [int(np.argmax(weather_steps.sky.ghi))]
    poses = rig.poses(weather_steps.seconds[noon], weather_steps.sky.sun[noon])
    world_from_object = rig.world_from_object(poses)
    barest = min(range(1, 13), key=lambda month: sum(len(s.surfaces(month)) for s in shapes))
    solids = bodies(simulation.assembly, rig, barest)
    lamps: Array = np.zeros((0, 3))
    dark = not (simulation.scene.weather or simulation.scene.ambient)
    if simulation.spectra:
        lamps = simulation.spectra.lamps.positions(world_from_object)
    found, notes, indoors = [], [], False
    with closing(open_engine(simulation.scene.physics.shadows, solids)) as engine:
        for index, faces in chosen.items():
            shape, body = shapes[index], int(rig.body_of[index])
            mesh, body_from_object = shape.mesh, rig.body_from_object[index]
            tiling = tile_surface(mesh.vertices[mesh.faces[faces]], mesh.part[faces], size)
            *up, height = poses.world_from_body[0, body, 2]
            ground = float(poses.ground[0] - height)
            lights = move(inverse(poses.world_from_body[0, body]), lamps), dark
            around = Surroundings(solids[body], engine.caster(body), np.array(up), ground, *lights)
            normal = turn(body_from_object, tiling.normal)
            points = move(body_from_object, tiling.point) + ray_offset * np.stack([normal, -normal])
            which = asked or _usual_sides(around)
            sides, said = _sides(around, which, points, normal, shape.name)
            notes += said
            indoors |= which == "inner"
            if simulation.scene.objects[index].shadow_model is not None:
                text = f"'{shape.name}' is not mapped where its shadow model covers it."
                notes.append(Notice("shadow-model-over-map", text, minor=True))
            found.append((index, tiling, sides))
    if not any(sides.any() for _, _, sides in found):
        cause = "no daylight reaches the chosen surfaces: they are enclosed or under the ground"
        mend = "Choose other parts, or check site.ground"
        if indoors:
            cause, mend = "none of the chosen surfaces is lit indoors", "Set `sides=` to all"
        raise InputError(cause, mend, simulation.scene.where())
    if indoors and not (asked or dark):
        text = "Lamps hang indoors, so the outside is not mapped: `sides=` chooses outer or all."
        notes.append(Notice("mapped-inner-sides", text, minor=True))

    groups, tables, skins, count = [], [], [], 0
    for index, tiling, sides in (each for each in found if each[2].any()):
        side, piece = np.nonzero(sides)
        sample = np.unique(2 * tiling.tile[piece] + side, return_inverse=True)[1]
        best = first_by(sample, -tiling.area[piece])
        normal = (1.0 - 2.0 * side[best, None]) * tiling.normal[piece[best]]
        center = tiling.point[piece[best]] + ray_offset * normal
        groups.append(
            Cells.alike(center, normal, horizontal_edge(normal), rectangle(size, size) / 8)
        )
        part = np.array(shapes[index].mesh.parts, dtype=object)[tiling.part[piece[best]]]
        columns = {"object": shapes[index].name, "part": part}
        columns |= dict(zip(("x", "y", "z"), center.T, strict=True))
        columns |= dict(zip(("tilt", "azimuth"), groups[-1].angles(), strict=False))
        tables.append(pd.DataFrame(columns | {"area_m2": np.bincount(sample, tiling.area[piece])}))
        skins.append(_skin(index, tiling, sides, count + sample))
        count += len(best)
        if resolution is None and len(chosen) > 1 and len(best) < _FEW_TILES:
            name = shapes[index].name
            text = f"'{name}' gets few samples ({len(best)}): naming it in `on=` maps it finely."
            notes.append(Notice("few-samples", text, minor=True))
    carrier = np.repeat([skin[1][0] for skin in skins], [len(group) for group in groups])
    triangles, owner, sample, backed = map(np.concatenate, zip(*skins, strict=True))
    rest, ground = _unmapped(simulation, chosen, found), float(poses.ground[0])
    if indoors:  # the rest would hide the room
        rest = tuple(each[:0] for each in rest)
    skin = Skin(triangles, owner, sample, backed, rest, world_from_object, ground, indoors)
    table = pd.concat(tables, ignore_index=True)
    return MapSensors(Cells.joined(groups), carrier, table, skin, size, tuple(notes))


def _usual_sides(around: Surroundings) -> Sides:
    if not len(around.lamps):
        return "outer"
    return "inner" if around.houses_a_lamp() else "all"


def _sides(
    around: Surroundings, which: Sides, points: Array, normal: Array, name: str
) -> tuple[Mask, list[Notice]]:
    ways = {"outer": around.outer_sides, "inner": around.inner_sides, "all": around.daylit_sides}
    if (sides := ways[which](points, normal)).any():
        return sides, []
    if which == "outer" and (sides := around.daylit_sides(points, normal)).any():
        text = f"'{name}' sees no open sky, so it is mapped as if indoors."
        return sides, [Notice("mapped-indoors", text)]
    why = "none of it is lit indoors" if which == "inner" else "it is enclosed or under the ground"
    return sides, [Notice("not-mapped", f"'{name}' is not mapped: {why}.")]


def _resolution(simulation: Simulation, chosen: dict[int, Indices], asked: float | None) -> float:
    meshes = [(simulation.shapes[index].mesh, faces) for index, faces in chosen.items()]
    area = sum(float(face_areas(mesh.vertices, mesh.faces[faces]).sum()) for mesh, faces in meshes)
    if asked is None:
        return _round_up(math.sqrt(area / _USUAL_TILES))
    if not 0.0 < asked < math.inf:
        cause = f"a resolution of {asked:g} is not a length"
        raise InputError(cause, "Give the tiles' width in metres", "`resolution=`")
    if asked < (finest := math.sqrt(area / _MOST_TILES)):
        raise InputError(
            f"{area:,.4g} m² at {asked:g} m would be over {_MOST_TILES:,} samples",
            f"Give {_round_up(finest):g} or more, or map less with `on=` and `part=`",
            "`resolution=`",
        )
    return asked


def _round_up(length: float) -> float:
    decade = math.floor(math.log10(length))
    return next(size for k in (1, 2, 2.5, 5, 10) if (size := float(f"{k}e{decade}")) >= length)


def _skin(
    index: int, tiling: Tiling, sides: Mask, sample: Indices
) -> tuple[Array, Indices, Indices, Mask]:
    """The first fields of a `Skin`. `sample` is for each side that is mapped, in order."""
    sample_of = np.zeros(sides.shape, dtype=np.int64)
    sample_of[sides] = sample
    side, shard = np.nonzero(sides[:, tiling.piece])
    triangles, piece = tiling.shards[shard], tiling.piece[shard]
    triangles[side == 1] = triangles[side == 1, ::-1]
    return (
        triangles,
        np.full(len(shard), index),
        sample_of[side, piece],
        (sides[0] & sides[1])[piece],
    )


def _unmapped(
    simulation: Simulation, chosen: dict[int, Indices], found: list[tuple[int, Tiling, Mask]]
) -> tuple[Array, ...]:
    """By object: the faces that were not chosen, less doubles of chosen ones, and hidden shards."""
    hidden = {
        index: tiling.shards[~(sides[0] | sides[1])[tiling.piece]] for index, tiling, sides in found
    }
    rest = []
    for index, shape in enumerate(simulation.shapes):
        mesh, mapped = shape.mesh, np.zeros(len(shape.mesh.faces))
        mapped[chosen.get(index, [])] = 1.0
        faces = distinct_faces(mesh.vertices, mesh.faces, mapped)
        others = mesh.vertices[mesh.faces[faces[mapped[faces] == 0.0]]]
        rest.append(np.concatenate([others, hidden.get(index, others[:0])]))
    return tuple(rest)
