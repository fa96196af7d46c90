"""From a group's `type` or `module` to the shape that is placed and the diode that is solved."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import cast

import numpy as np

from vr4pv.arrays import Array
from vr4pv.circuit.diode import Diode
from vr4pv.circuit.wiring import Substring, module_layout
from vr4pv.errors import InputError, Notice, at
from vr4pv.geometry.cells import polygon_area, rectangle
from vr4pv.optics.iam import IamTable
from vr4pv.readers.cell_measurements import read_iam
from vr4pv.scene.cell_types import Build, CellType, ModuleType, Ratings, Technology
from vr4pv.scene.schema import Scene
from vr4pv.simulation.power.catalogue import BUILT_IN, DEFAULT_TYPE, cec_cell, cec_module
from vr4pv.simulation.power.pan_module import pan_module
from vr4pv.simulation.power.ratings import (
    DEFAULT_TECHNOLOGY,
    Fitted,
    default_technology,
    rated_diode,
    unit_warnings,
)


@dataclass(frozen=True, eq=False)
class CellKind:
    """What a group is made of: single cells, or modules of them."""

    name: str
    outline: Array
    """`[corner, 2]` [m], anticlockwise: what is placed, a cell or a whole module."""
    offsets: Array
    """`[piece, 2]` [m]: the cells' centres in it; one row of zeros for a plain cell."""
    cell_outline: Array
    """`[corner, 2]` [m], anticlockwise, about a cell's centre."""
    diode: Diode
    """Of one cell."""
    bifaciality: float
    a_r: float
    """The cover's angular loss coefficient, after Martin and Ruiz."""
    substrings: tuple[Substring, ...] = ()
    """A module's inner wiring, in the order of `offsets`; none for a plain cell."""
    warnings: tuple[Notice, ...] = ()
    technology: Technology = "c-si"
    iam_table: IamTable | None = None
    """The cover's measured modifier, in place of `a_r`."""
    eqe: Path | None = None
    response_warnings: tuple[Notice, ...] = ()
    """What was assumed of its spectral response, which counts only in coloured light."""
    flexible: bool = False
    min_bend_radius: float | None = None
    transparency: float | None = None
    gap_transmittance: float | None = None
    gap: float = 0.0
    """Between a module's cells [m]."""

    @property
    def efficiency(self) -> float:
        """Over the whole outline, at 1000 W/m² and 25 °C."""
        return self.peak_power * len(self.offsets) / (1000 * polygon_area(self.outline))

    @property
    def peak_power(self) -> float:
        """Of one cell, at 1000 W/m² and 25 °C [W]."""
        return self.diode.peak_power

    def with_warnings(self, *assumed: Notice) -> "CellKind":
        """The same, with these before its own warnings."""
        return replace(self, warnings=assumed + self.warnings)


def cell_kind(scene: Scene, group_index: int) -> CellKind:
    """The kind of a group of cells."""
    group = scene.cells[group_index]
    if group.module is not None:
        return named_module(scene, group.module, scene.where("cells", group_index, "module"))
    kind = named_type(scene, group.type or DEFAULT_TYPE, scene.where("cells", group_index, "type"))
    if group.type is None:
        said = f"The cells '{group.name}' have no type: the 125 mm {DEFAULT_TYPE} cell is assumed."
        return kind.with_warnings(Notice("default-cell-type", said))
    return kind


def named_type(scene: Scene, name: str, place: str) -> CellKind:
    """A type of the scene, a built-in one or a lumped CEC module. `place` is where it is named."""
    if name in scene.cell_types:
        with at(scene.where("cell_types", name)):
            return _cell(name, scene.cell_types[name])
    if name in BUILT_IN:
        # What its fit assumes stands in the manual, and is nothing that a user could mend.
        return replace(_cell(name, CellType(**BUILT_IN[name])), warnings=())
    with at(place):
        if name in scene.module_types:
            raise InputError(f"'{name}' is a module type", "Name it with `module`, not `type`")
        if name.lower().endswith(".pan"):
            raise InputError("a PAN file is a whole module", "Name it with `module`, not `type`")
        table, assumed = cec_cell(name, [*scene.cell_types, *BUILT_IN])
        return _cell(name, table).with_warnings(*assumed)


def named_module(scene: Scene, name: str | Path, place: str) -> CellKind:
    """A module type of the scene, a CEC module or a PAN file. `place` is where it is named."""
    if isinstance(name, Path) or (name.lower().endswith(".pan") and name not in scene.module_types):
        name = Path(name)
        with at(place):
            table, fitted, iam_table = pan_module(name)
            return replace(_module(name.name, table, None, fitted), iam_table=iam_table)
    if name in scene.module_types:
        table = scene.module_types[name]
        cell = None
        if table.type is not None:
            cell = named_type(scene, table.type, scene.where("module_types", name, "type"))
        with at(scene.where("module_types", name)):
            return _module(name, table, cell)
    with at(place):
        if name in scene.cell_types or name in BUILT_IN:
            raise InputError(
                f"'{name}' is a cell type",
                "Name it with `type`, or lay out a module of it under [module_types]",
            )
        table, assumed = cec_module(name, scene.module_types)
        return _module(name, table, None).with_warnings(*assumed)


def _cell(name: str, table: CellType) -> CellKind:
    outline = rectangle(*table.size) if table.size else _simple_outline(np.array(table.outline))
    fitted = rated_diode(name, table, table.cells_in_series)
    cell = _fitted(name, table, outline, fitted, polygon_area(outline))
    return _built_as(table, cell)


def _built_as(table: Build, cell: CellKind) -> CellKind:
    """With those keys of its build that the table sets."""
    keys = {"flexible", "min_bend_radius", "transparency", "gap_transmittance"}
    return replace(cell, **table.model_dump(include=keys & table.model_fields_set))


def _module(
    name: str, table: ModuleType, cell: CellKind | None, fitted: Fitted | None = None
) -> CellKind:
    """Of these cells; or else of this whole module's diode; or else by the table's figures."""
    grid = np.array([table.columns, table.rows])
    if cell is None:
        size = np.array(table.size)
        pitch = size / grid
        if (pitch <= table.gap).any():
            raise InputError("the gaps leave no room for cells", "Give size and gap in metres")
        rows_in_parallel = 1 + table.half_cut
        series = int(grid.prod()) // rows_in_parallel
        fitted = fitted or rated_diode(name, table, series)
        cell = _fitted(name, table, rectangle(*(pitch - table.gap)), fitted, size.prod())
        cell = replace(cell, diode=cell.diode.scaled(1 / rows_in_parallel, 1 / series, 1))
    else:
        pitch = 2 * np.abs(cell.outline).max(axis=0) + table.gap
        needed = pitch * grid - table.gap
        size = np.array(table.size or needed)
        if (size < needed - 1e-9).any():
            raise InputError(
                f"its cells need {needed[0]:.3f} m × {needed[1]:.3f} m, more than its size",
                "Enlarge size, or leave it out",
            )
    centres, substrings = module_layout(table.rows, table.columns, table.diodes, table.half_cut)
    turn = np.array([[0.0, 1.0], [-1.0, 0.0]]) if table.landscape else np.eye(2)
    return replace(
        _built_as(table, cell),
        name=name,
        gap=table.gap,
        outline=rectangle(*(size[::-1] if table.landscape else size)),
        offsets=centres * pitch @ turn,
        cell_outline=cell.outline @ turn,
        substrings=substrings,
    )


def _fitted(name: str, table: Ratings, outline: Array, fitted: Fitted, area: float) -> CellKind:
    """One element of this outline, with the diode of cells that cover `area` [m²]."""
    diode, said = fitted
    iam_table, read = read_iam(table.iam) if table.iam else (None, ())
    return CellKind(
        *(name, outline, np.zeros((1, 2)), outline, diode, table.bifaciality, table.a_r),
        warnings=(*said, *read, *unit_warnings(name, table, diode, area)),
        technology=cast(Technology, table.technology or DEFAULT_TECHNOLOGY),
        iam_table=iam_table,
        eqe=table.eqe,
        response_warnings=() if table.technology or table.eqe else (default_technology(name),),
    )


def _simple_outline(corners: Array) -> Array:
    """The corners anticlockwise and without repeats; an InputError if they are no polygon."""
    corners = corners[(corners != np.roll(corners, -1, axis=0)).any(axis=1)]
    edges = np.roll(corners, -1, axis=0) - corners
    offsets = corners[None] - corners[:, None]
    side = np.sign(edges[:, None, 0] * offsets[..., 1] - edges[:, None, 1] * offsets[..., 0])
    straddles = side * np.roll(side, -1, axis=1) < 0
    if (straddles & straddles.T).any():
        raise InputError("the outline crosses itself", "List its corners in order round the cell")
    if abs(area := polygon_area(corners)) < 1e-12:
        raise InputError("the outline has no area", "Give three or more corners, not in one line")
    return corners if area > 0 else corners[::-1].copy()
