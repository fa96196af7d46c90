"""The scene's objects with their cells on them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from vr4pv.arrays import Array, Indices
from vr4pv.errors import InputError, Notice, at, suggest
from vr4pv.geometry.cells import Cells
from vr4pv.scene.schema import Scene
from vr4pv.simulation.objects.filling import Bearings, bearings
from vr4pv.simulation.objects.laminates import PLACED_KEYS, cut_kind
from vr4pv.simulation.objects.placing import PlacedGroup, place_group
from vr4pv.simulation.objects.shapes import Shape, load_shape
from vr4pv.simulation.power.kinds import CellKind, cell_kind
from vr4pv.simulation.stage_cache import StageCache, only, without

NO_OBJECT = -1
RUNNING_KEYS = ("mounting", "thermal", "temp_air", "thermal_lag", "soiling", "cover")
"""A group's keys that do not move its cells."""
POSE_KEYS = ("position", "heading", "pitch", "roll", "parent", "motion")


@dataclass(frozen=True, eq=False)
class Assembly:
    """Shapes by object; all else by group. The cell axis is the groups in order."""

    shapes: tuple[Shape, ...]
    group_names: tuple[str, ...]
    carriers: tuple[int, ...]
    """The object that each group is on, or `NO_OBJECT`."""
    kinds: tuple[CellKind, ...]
    groups: tuple[PlacedGroup, ...]

    @cached_property
    def cells(self) -> Cells:
        """Each in its object's frame; sensors in the world."""
        return Cells.joined([group.cells for group in self.groups])

    @property
    def counts(self) -> list[int]:
        return [len(group.cells) for group in self.groups]

    @cached_property
    def names(self) -> list[str]:
        groups = zip(self.group_names, self.counts, strict=True)
        return [f"{name}.{number}" for name, count in groups for number in range(count)]

    @property
    def carrier(self) -> Indices:
        """`[cell]`: the object that each is on, or `NO_OBJECT`."""
        return np.repeat(np.array(self.carriers, dtype=int), self.counts)

    def per_cell(self, by_group: ArrayLike) -> Array:
        """`[cell]` from a value for each group."""
        return np.repeat(np.asarray(by_group, dtype=float), self.counts)

    @property
    def warnings(self) -> tuple[Notice, ...]:
        """Each once, however many groups are of one type."""
        stages = (self.shapes, self.kinds, self.groups)
        notes = (note for stage in stages for item in stage for note in item.warnings)
        return tuple(dict.fromkeys(notes))


def load_shapes(scene: Scene, stage_cache: StageCache) -> tuple[Shape, ...]:
    """Each object's model, in its own frame."""
    shapes = []
    for index, thing in enumerate(scene.objects):
        # Only the warnings about a shadow model ask which cells the object carries.
        cells = [only(group, "on") for group in scene.cells if thing.shadow_model is not None]
        tables = only(scene, objects={index: without(thing, *POSE_KEYS)}, cells=cells)
        shapes.append(stage_cache.build(("shape", index), load_shape, tables, index, stage_cache))
    return tuple(shapes)


def assemble(scene: Scene, shapes: tuple[Shape, ...], stage_cache: StageCache) -> Assembly:
    """Place every group of cells, clear of the groups before it."""
    carriers = tuple(_carrier(scene, index) for index in range(len(scene.cells)))
    kinds: list[CellKind] = []
    groups: list[PlacedGroup] = []
    for index, (group, carrier) in enumerate(zip(scene.cells, carriers, strict=True)):
        named = {index: only(group, "name", "type", "module")}
        types = only(scene, "cell_types", "module_types", cells=named)
        kind = stage_cache.build(("kind", index), cell_kind, types, index)
        mesh = None if carrier == NO_OBJECT else shapes[carrier].mesh
        earlier = [placed for placed, on in zip(groups, carriers, strict=False) if on == carrier]
        if group.cut > 1:
            with at(scene.where("cells", index, "cut")):
                kind = stage_cache.build(("cut", index), cut_kind, kind, group.cut)
        outlines, norths = only(kind, *PLACED_KEYS), [shape.north for shape in shapes]
        known = Bearings() if mesh is None else bearings(scene, carrier, norths, group.fill)
        places = without(group, "type", "module", *RUNNING_KEYS)
        inputs = (only(scene, cells={index: places}), index, mesh, outlines, earlier, *known)
        groups.append(stage_cache.build(("group", index), place_group, *inputs))
        kinds.append(kind)
    names = tuple(group.name for group in scene.cells)
    return Assembly(shapes, names, carriers, tuple(kinds), tuple(groups))


def object_index(scene: Scene, name: str, place: str) -> int:
    """Which object has this name."""
    names = [thing.name for thing in scene.objects]
    if name not in names:
        raise InputError(f"there is no object '{name}'", suggest(name, names), place)
    return names.index(name)


def _carrier(scene: Scene, index: int) -> int:
    on = scene.cells[index].on
    return NO_OBJECT if on is None else object_index(scene, on, scene.where("cells", index, "on"))
