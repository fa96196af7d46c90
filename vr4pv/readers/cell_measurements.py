"""A laboratory's tables: the matrix of IEC 61853-1, and the incidence angle modifier of 61853-2."""

import re
from pathlib import Path

import numpy as np

from vr4pv.arrays import Array
from vr4pv.circuit.matrix_fit import Matrix
from vr4pv.errors import InputError, Notice
from vr4pv.optics.iam import IamTable
from vr4pv.readers.tables.reading import read_table
from vr4pv.readers.tables.table import Table

_LEAST_POINTS, _LEAST_IRRADIANCES = 5, 3
_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "µ": 1e-6, "μ": 1e-6, "n": 1e-9}
_ELECTRICAL_UNIT = re.compile(
    r"(?i)(?:[\W_]|^[iv]_?(?:sc|oc|mp))([muµμn]?)(?:[av]|amps|volts)(?![^\W_])"
)


def read_matrix(path: Path) -> tuple[Matrix, tuple[Notice, ...]]:
    """A table of temperature, irradiance, i_sc, v_oc, i_mp and v_mp, and what was assumed."""
    table = read_table(path)
    temp = table.numbers("temperature", "temp_cell", "temp", "t", unit="degC")
    light = table.numbers("irradiance", "effective_irradiance", "g", unit="W/m2")
    isc, voc, imp, vmp = (_in_base_unit(table, name) for name in Matrix._fields[2:])
    table.refuse(np.abs(temp - 25) > 100, "this is no cell's temperature", "Give it in °C")
    table.refuse((light <= 0) | (light > 1e4), "this is no test's irradiance", "Give it in W/m²")
    table.refuse(
        ~((isc > imp) & (imp > 0) & (voc > vmp) & (vmp > 0)),
        "the maximum power point does not lie within i_sc and v_oc",
        "Give positive values, with i_mp under i_sc and v_mp under v_oc",
    )
    points = len(np.unique(np.round([temp, 10 * np.log(light)]), axis=1).T)
    levels = len(np.unique(np.round(10 * np.log(light))))
    if points < _LEAST_POINTS or levels < _LEAST_IRRADIANCES or light.max() < 2 * light.min():
        raise InputError(
            f"the matrix has too few points: {points}, at {levels} irradiance{'s' * (levels > 1)}",
            f"Supply {_LEAST_POINTS} or more, at {_LEAST_IRRADIANCES} or more irradiances that "
            "span a factor of two; or give isc, voc, imp and vmp, with low_light",
            table.source,
        )
    table.refuse(
        np.abs(np.log(isc / light / np.median(isc / light))) > np.log(2),
        "i_sc is far from proportional to the irradiance here",
        "Check this row, and that the table is of one module",
    )
    return Matrix(temp, light, isc, voc, imp, vmp), table.warnings


def read_iam(path: Path) -> tuple[IamTable, tuple[Notice, ...]]:
    """A table of the angle of incidence [°] and the modifier, and what was assumed."""
    table = read_table(path)
    angle = table.find("aoi", "angle", "theta") or 0
    modifier = table.find("iam")
    if modifier is None and sum(column.notna().any() for column in table.columns) > 2:
        raise InputError("no column is called 'iam'", "Name the modifier's so", table.source)
    values = table.numbers(int(not angle) if modifier is None else modifier, unit="fraction")
    return iam_table(table.numbers(angle, unit="deg"), values, table.source), table.warnings


def iam_table(aoi: Array, iam: Array, source: str) -> IamTable:
    """From 1 at 0° to 0 at 90°, with the two sides of the normal averaged."""
    angles, row = np.unique(np.abs(aoi), return_inverse=True)
    if len(angles) < 3 or not 60 <= angles[-1] <= 90:
        mend = "Supply three or more angles, in degrees, of which the last lies from 60 to 90"
        raise InputError("the incidence table does not cover the angles that matter", mend, source)
    means = np.bincount(row, iam) / np.bincount(row)
    if means.min() < 0 or means.max() > 1.2 or (angles[0] <= 30 and means[0] < 0.8):
        mend = "Give fractions that are 1 at normal incidence, or put [%] in the header"
        raise InputError("these are no incidence angle modifiers", mend, source)
    if angles[0] == 0:
        means /= means[0]
    inner = (angles > 0) & (angles < 90)
    return IamTable((0.0, *angles[inner].tolist(), 90.0), (1.0, *means[inner].tolist(), 0.0))


def _in_base_unit(table: Table, name: str) -> Array:
    """A current [A] or a voltage [V]; those of small cells are written in mA, µA or mV."""
    spellings = [name, *(f"{name}_{prefix}{unit}" for prefix in _PREFIXES for unit in "AV")]
    column = table.require(*spellings)
    prefixes = _ELECTRICAL_UNIT.findall(header := table.names[column])
    unknown = not prefixes and table.unit(column).lower() not in ("", "oc")  # v_oc is not in °C
    if unknown or re.search(r"m\W*[2²]", header):
        cause = f"column '{header}' is in no known unit of current or voltage"
        mend = "Give A, mA, µA, nA, V or mV; multiply a current density by the cell's area"
        raise InputError(cause, mend, table.source)
    return table.numbers(column) * _PREFIXES[prefixes[-1].lower() if prefixes else ""]
