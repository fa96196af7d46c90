"""The geometric checks of a scene, as one stage, and their warnings."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from vr4pv.arrays import Array, Mask
from vr4pv.errors import Notice
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.frames import inverse, move
from vr4pv.geometry.mesh import listed
from vr4pv.scene.cells import CellGroup
from vr4pv.scene.schema import Scene
from vr4pv.simulation.checks.coincident import VIEWPOINTS, coincident_faces
from vr4pv.simulation.checks.collisions import inset_triangles, inside, pierced, under_terrain
from vr4pv.simulation.checks.obstacles import COINCIDENT, obstacle_of
from vr4pv.simulation.checks.support import on_a_body, on_glass, unsupported
from vr4pv.simulation.motion.rig import Rig
from vr4pv.simulation.objects.assembly import NO_OBJECT, Assembly
from vr4pv.simulation.objects.world import mounts
from vr4pv.simulation.power.stringing import as_ranges
from vr4pv.simulation.site.weather_steps import WeatherSteps
from vr4pv.simulation.stage_cache import StageCache, only

_POSES = 6
"""Of a scene that moves. Cells are named for what holds in all of them, not for a brush."""


class _Intent(NamedTuple):
    """What a group's keys say."""

    posed: bool
    part_chosen: bool
    cooling_chosen: bool

    @classmethod
    def of(cls, group: CellGroup) -> "_Intent":
        posed = group.poses is not None or group.file is not None
        cooling = bool(group.model_fields_set & {"mounting", "thermal"})
        fill = group.fill or group.layout_rules
        return cls(posed, bool(fill and fill.part), cooling)


def design_warnings(
    scene: Scene,
    assembly: Assembly,
    rig: Rig,
    weather_steps: WeatherSteps | None,
    stage_cache: StageCache,
) -> tuple[Notice, ...]:
    """What is amiss in where the cells and objects lie. What moves needs `weather_steps`."""
    body, body_from_object = mounts(np.append(np.arange(len(scene.objects)), NO_OBJECT), rig)
    world_from_object, ground = body_from_object[None], np.array([rig.ground])
    if rig.moving:
        if weather_steps is None:
            return ()
        # Steps of the golden ratio fall at all hours of the day.
        steps = (np.arange(_POSES) * 0.618034 % 1.0 * len(weather_steps.seconds)).astype(int)
        steps = np.unique(steps)
        poses = rig.poses(weather_steps.seconds[steps], weather_steps.sky.sun[steps])
        world_from_object, ground = poses.world_from_body[:, body] @ body_from_object, poses.ground
    placed = only(assembly, "shapes", "group_names", "carriers", "groups")
    frames = dict(zip((thing.name for thing in scene.objects), world_from_object[0], strict=False))
    lamps = [
        move(frames.get(lamp.on or "", np.eye(4)), np.array(lamp.position)) for lamp in scene.lamps
    ]
    intents = [_Intent.of(group) for group in scene.cells]
    inputs = (placed, intents, world_from_object, ground, np.reshape(lamps, (-1, 3)))
    return stage_cache.build("design", _check, *inputs)


def poleward_racks(scene: Scene, latitude: float) -> Iterator[Notice]:
    """Of racks that are left to face south, away from the equator."""
    for group in scene.cells if latitude < 0.0 else ():
        rack = group.fill and group.fill.rack
        if rack and rack.azimuth is None and not rack.east_west:
            text = (
                "the racks face south by default, which here is away from the equator. "
                "Set rack.azimuth = 0 for north, or 180 if south is meant."
            )
            yield Notice("racks-face-south", text, f"Cells '{group.name}'")


def _check(
    assembly: Assembly,
    intents: list[_Intent],
    world_from_object: Array,
    ground: Array,
    lamps: Array,
) -> tuple[Notice, ...]:
    """`world_from_object` is `[pose, object, 4, 4]`, and ends with the world's own."""
    notes: list[Notice] = []
    viewpoints: list[Array] = [np.empty((0, 3))]
    for index, intent in enumerate(intents):
        name, group = assembly.group_names[index], assembly.groups[index]
        if not len(pieces := group.pieces):
            continue
        carrier = assembly.carriers[index]
        findings = [
            *_collisions(assembly, index, intent, world_from_object, lamps),
            _underground(pieces, world_from_object[:, carrier], ground),
            *(() if carrier == NO_OBJECT else _support(assembly, index, intent)),
        ]
        notes += [
            Notice(
                code,
                f"{_named(name, which, len(group.cells) // len(which))} {text}",
                f"Cells '{name}'",
            )
            for code, which, text in findings
            if which.any()
        ]
        front = pieces.center + 2 * COINCIDENT * pieces.normal
        viewpoints.append(move(world_from_object[0, carrier], _some(front)))
    solid = [k for k, shape in enumerate(assembly.shapes) if len(shape.seasons.whole)]
    notes += coincident_faces(
        [assembly.shapes[k].name for k in solid],
        [obstacle_of(assembly.shapes[k].seasons.whole) for k in solid],
        world_from_object[0, solid],
        _some(np.concatenate(viewpoints)),
        float(ground[0]),
    )
    return tuple(notes)


Finding = tuple[str, Mask, str]
"""A warning's code, the pieces or cells that it holds for, and what it says of them."""


def _collisions(
    assembly: Assembly, index: int, intent: _Intent, world_from_object: Array, lamps: Array
) -> Iterator[Finding]:
    pieces, carrier = assembly.groups[index].pieces, assembly.carriers[index]
    reach = max(np.linalg.norm(outline, axis=1).max() for outline in pieces.outlines)
    low, high = pieces.center.min(axis=0), pieces.center.max(axis=0)
    corners = np.where(list(np.ndindex(2, 2, 2)), high + reach, low - reach)
    for number, shape in enumerate(assembly.shapes):
        # Placement keeps cells clear of their own object.
        if (number == carrier and not intent.posed) or not len(shape.seasons.whole):
            continue
        obstacle = obstacle_of(shape.seasons.whole)
        frames = inverse(world_from_object[:, number]) @ world_from_object[:, carrier]
        box = move(frames[:, None], corners)
        if not obstacle.reaches(box.min(axis=1), box.max(axis=1)).all():
            continue
        object_from_world = inverse(world_from_object[0, number])
        amiss = np.ones(len(pieces), dtype=bool)
        for frame in frames[:1] if np.ptp(frames, axis=0).max() < COINCIDENT else frames:
            cells = pieces.moved(frame)
            cut = pierced(cells, obstacle)
            fronts = cells.center + COINCIDENT * cells.normal
            shut = inside(fronts, obstacle)
            # A closed box with a lamp in it is a room.
            if shut.any() and inside(move(object_from_world, lamps), obstacle).any():
                shut[:] = False
            shut |= under_terrain(fronts, shape.mesh)
            if not (amiss := amiss & (cut | shut)).any():
                break
        mend = "Move them or the object"
        if number == carrier:
            mend = "A pose gives the centre, in that object's frame: move them out"
        elif carrier != NO_OBJECT and not intent.posed:
            mend = "Keep them off it with `region`, or move the object"
        text = f"partly inside '{shape.name}', which cuts through and shades them. {mend}."
        yield "cells-pierced", amiss & cut, text
        yield "cells-inside", amiss & ~cut, f"inside '{shape.name}', where no light comes. {mend}."


def _underground(pieces: Cells, world_from_object: Array, ground: Array) -> Finding:
    triangles, piece = inset_triangles(pieces)
    below = np.ones(len(pieces), dtype=bool)
    for frame, height in zip(world_from_object, ground, strict=True):
        sunk = (triangles @ frame[2, :3] + frame[2, 3] < height - COINCIDENT).any(axis=1)
        below &= np.bincount(piece[sunk], minlength=len(pieces)) > 0
    text = (
        f"under the ground, which is at z = {ground[0]:.4g} m, so their light is not to be "
        "trusted. Raise them, or set `site.ground` lower."
    )
    return "cells-underground", below, text


def _support(assembly: Assembly, index: int, intent: _Intent) -> Iterator[Finding]:
    pieces, shape = assembly.groups[index].pieces, assembly.shapes[assembly.carriers[index]]
    if intent.posed:
        text = (
            f"far from '{shape.name}', which is to carry them. Poses are in metres in that "
            "object's frame, not in the world's: check them, and the model's `units`."
        )
        yield "cells-far-from-object", unsupported(pieces, shape.mesh), text
    glazed = on_glass(assembly.groups[index].cells, shape)
    if not (intent.part_chosen and glazed.all()):
        text = (
            f"on glass of '{shape.name}', and block it. Keep them off with `glass = false` in "
            "a fill; if they belong there, name the glass as its `part`."
        )
        yield "cells-on-glass", glazed, text
    if not intent.cooling_chosen and (resting := on_a_body(pieces, shape.mesh)).mean() > 0.5:
        text = (
            f"on the body of '{shape.name}', but by default they are cooled as if "
            '"free-standing", which overstates the yield. Set `mounting`: "flat-roof", '
            '"sloped-roof", "facade", "vehicle", or "free-standing" if air does flow behind them.'
        )
        yield "default-mounting", resting, text


def _some(points: Array) -> Array:
    return points[np.linspace(0, len(points) - 1, min(len(points), VIEWPOINTS)).astype(int)]


def _named(group: str, which: Mask, each: int) -> str:
    """Such as "roof.0-59, roof.120 lie", for pieces of `each` cells."""
    cells = np.flatnonzero(np.repeat(which, each))
    return f"{listed(as_ranges(group, cells), 6)} {'lie' if len(cells) > 1 else 'lies'}"
