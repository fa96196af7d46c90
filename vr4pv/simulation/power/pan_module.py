"""A PAN file as a module type, with its own diode and cover."""

from pathlib import Path
from typing import cast

from vr4pv.errors import Notice, at
from vr4pv.optics.iam import IamTable
from vr4pv.readers.pan import read_pan
from vr4pv.scene.cell_types import DATASHEET, ModuleType, Technology
from vr4pv.simulation.power.catalogue import cell_gap, square_columns
from vr4pv.simulation.power.ratings import (
    Fitted,
    default_technology,
    gamma_pmp_warnings,
    with_breakdown,
)


def pan_module(path: Path) -> tuple[ModuleType, Fitted, IamTable | None]:
    """The layout, the whole module's diode and the incidence table, if it has one."""
    pan, name = read_pan(path), path.name
    series, (width, height) = pan.sheet.cells_in_series, sorted(pan.size)
    wafers = pan.technology in (None, "c-si", "heterojunction", "gaas")
    half_cut = pan.parallel % 2 == 0 and (pan.twin or (wafers and pan.parallel == 2))
    columns = square_columns(series, height / width) if wafers else series
    rows, diodes = series // columns * (1 + half_cut), min(pan.diodes, series)
    table = ModuleType(
        **{key: getattr(pan.sheet, key) for key in DATASHEET},
        technology=cast(Technology | None, pan.technology),
        bifaciality=pan.bifaciality,
        size=(width, height),
        rows=rows,
        columns=columns,
        gap=cell_gap(wafers, (width, height), columns, rows),
        diodes=diodes,
        half_cut=half_cut,
    )
    with at(str(path)):
        diode = with_breakdown(pan.model.diode(pan.sheet, pan.alpha_isc / 100), table)
    text = f"{name} gives no grid: {columns} × {rows} {'half ' * half_cut}cells are assumed"
    if (lumped := pan.parallel // (1 + half_cut)) > 1:
        text += f", each of which stands for {lumped} in parallel"
    text += "." if pan.iam else ". It has no incidence table, so `physics.iam` holds."
    said = [Notice("pan-layout", text, minor=True)]
    if pan.technology is None:
        said.append(default_technology(name))
    if abs(diode.peak_power / pan.power - 1) > 0.02:
        text = f"The diode model of {name} gives {diode.peak_power:.4g} W, not its {pan.power:g} W."
        said.append(Notice("pan-power", text))
    said += gamma_pmp_warnings(name, pan.gamma_pmp, diode, 1000.0, 0.03)
    return table, (diode, said), pan.iam
