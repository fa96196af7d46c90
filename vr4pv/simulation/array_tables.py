"""A run's results by module, and by array: the cells of a group that face alike."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from vr4pv.arrays import Array
from vr4pv.geometry.frames import azimuth_elevation, turn
from vr4pv.simulation.objects.assembly import NO_OBJECT
from vr4pv.simulation.pipeline import Simulation
from vr4pv.simulation.power.sizing import by_facing

_MOST_FACINGS = 8
"""A group that faces more ways than this is curved, and is one array with no tilt or azimuth."""
_HORIZONTAL = 0.01
"""Below this tilt [°] an array is said to face south, as a cell is."""
_SUMMED = ("area_m2", "peak_power_w", "energy_wh", "energy_ideal_wh")


def module_table(simulation: Simulation, cells: pd.DataFrame) -> pd.DataFrame | None:
    """`modules.csv`, from `cells.csv`; None if there are no modules."""
    assembly, tables = simulation.assembly, []
    ends = np.cumsum(assembly.counts)
    for name, kind, placed, end in zip(
        assembly.group_names, assembly.kinds, assembly.groups, ends, strict=True
    ):
        if not (kind.substrings and len(placed.cells)):
            continue
        size, start, pieces = len(kind.offsets), end - len(placed.cells), placed.pieces
        first = np.arange(start, end, size)
        sums = {
            key: cells[key].to_numpy()[start:end].reshape(-1, size).sum(axis=1)
            for key in (*_SUMMED, "irradiation_kwh_m2")
        }
        sums["irradiation_kwh_m2"] /= size
        table = {
            "module": [f"{name}.{number}" for number in range(len(first))],
            "group": name,
            "first_cell": first,
            "cells": size,
            **simulation.pv_system.connections(first),
            **dict(zip("xyz", pieces.center.T, strict=True)),
            **dict(zip(("tilt", "azimuth", "spin"), pieces.angles(), strict=True)),
            **sums,
            "specific_yield_kwh_kwp": sums["energy_wh"] / sums["peak_power_w"],
        }
        tables.append(pd.DataFrame(table).astype({"place": "Int64"}))
    return pd.concat(tables, ignore_index=True) if tables else None


def arrays(
    simulation: Simulation, cells: pd.DataFrame, world_from_object: Array
) -> Iterator[dict[str, Any]]:
    """The summary's `arrays`. Tilt and azimuth are in the world, and None for what moves."""
    assembly, start = simulation.assembly, 0
    for name, kind, placed, carrier in zip(
        assembly.group_names, assembly.kinds, assembly.groups, assembly.carriers, strict=True
    ):
        size, normals = len(kind.offsets), placed.pieces.normal
        fixed = carrier == NO_OBJECT or not simulation.rig.body_of[carrier]
        if carrier != NO_OBJECT:
            normals = turn(world_from_object[carrier], normals)
        flat = not placed.cells.bent.any()
        facings = by_facing(normals, _MOST_FACINGS) if fixed and flat else None
        for pieces in [np.arange(len(normals))] if facings is None else facings:
            if not len(pieces):
                continue
            rows = cells.iloc[start + (size * pieces[:, None] + np.arange(size)).ravel()]
            azimuth, elevation = azimuth_elevation(normals[pieces].mean(axis=0))
            tilt = 90.0 - float(elevation)
            inverters = simulation.pv_system.connections(start + size * pieces)["inverter"]
            yield {
                "group": name,
                "product": kind.name,
                "modules": len(pieces) if kind.substrings else None,
                "cells": len(rows),
                "tilt": tilt if facings else None,
                "azimuth": (float(azimuth) if tilt > _HORIZONTAL else 180.0) if facings else None,
                **{key: float(rows[key].sum()) for key in _SUMMED},
                "irradiation_kwh_m2": float(rows["irradiation_kwh_m2"].mean()),
                "inverters": [each for each in dict.fromkeys(inverters) if each],
            }
        start += len(placed.cells)
