"""From a type's figures to its diode, with what had to be assumed and what is in doubt."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from vr4pv.circuit.diode import Diode
from vr4pv.circuit.fitting import Datasheet, fit_datasheet, relative_efficiency, with_coefficients
from vr4pv.circuit.matrix_fit import fit_matrix
from vr4pv.circuit.sera import fit_sera
from vr4pv.circuit.technologies import TECHNOLOGIES, CellDefaults
from vr4pv.errors import Notice, at
from vr4pv.readers.cell_measurements import read_matrix
from vr4pv.scene.cell_types import PARAMETERS, Ratings
from vr4pv.simulation.power.responses import rated_irradiance

DEFAULT_TECHNOLOGY = "c-si"
_POOR_FIT = 0.03
"""The RMS error of power over a matrix from which its fit is doubted."""
_ONE_TEMPERATURE = 8.0
"""A matrix that spans less [K] says too little of temperature."""

Fitted = tuple[Diode, list[Notice]]


def rated_diode(name: str, table: Ratings, series: int) -> Fitted:
    """The diode of `series` cells that has the table's figures."""
    defaults = TECHNOLOGIES[table.technology or DEFAULT_TECHNOLOGY]
    if table.matrix is not None:
        return _from_matrix(name, table, defaults, series, table.matrix)
    rated, said = 1000.0, list[Notice]()
    if table.rated_at is not None:
        rated = rated_irradiance(table.rated_at, table.technology or DEFAULT_TECHNOLOGY, table.eqe)
    if table.isc and table.voc and table.imp and table.vmp:
        sheet = Datasheet(table.isc, table.voc, table.imp, table.vmp, series, rated)
        diode, said = _from_datasheet(name, table, defaults, sheet)
    else:
        diode = Diode(**table.model_dump(include=set(PARAMETERS)), cells_in_series=series)
    diode, assumed = _temperature_fit(name, table, defaults, with_breakdown(diode, table), rated)
    return diode, said + assumed


def default_technology(name: str, minor: bool = False) -> Notice:
    text = f"'{name}' has no technology: {DEFAULT_TECHNOLOGY} is assumed."
    return Notice("default-technology", text, minor=minor)


def with_breakdown(diode: Diode, table: Ratings) -> Diode:
    keys = {f"breakdown_{key}": value for key, value in table.breakdown}
    return replace(diode, **keys)


def _from_datasheet(name: str, table: Ratings, defaults: CellDefaults, sheet: Datasheet) -> Fitted:
    if table.fit == "sera" and (diode := fit_sera(sheet)):
        return diode, []
    diode, said = fit_datasheet(sheet, defaults, table.low_light), []
    if table.fit == "sera":
        text = f"Sera's fit has no physical solution for '{name}', so the default fit is used."
        said.append(Notice("fallback-fit", text))
    technology = table.technology or DEFAULT_TECHNOLOGY
    if table.technology is None:
        low, high = defaults.voc
        unlikely = not low - 0.1 < sheet.voc / sheet.cells_in_series < high + 0.05
        said.append(default_technology(name, minor=not (unlikely or table.rated_at)))
    if table.low_light is None and table.rated_at is None:
        text = (
            f"'{name}' has no low_light: as a {technology} cell, it is taken to keep "
            f"{relative_efficiency(diode):.0%} of its efficiency at 200 W/m²."
        )
        said.append(Notice("default-low-light", text, minor=True))
    if abs((voltage := diode.maximum(sheet.irradiance, 25)[1]) / sheet.vmp - 1) > 0.03:
        text = (
            f"No {technology} cell has the knee of '{name}'. The model keeps its isc, voc and "
            f"peak power, which it reaches at {voltage:.4g} V, not {sheet.vmp:.4g} V."
        )
        said.append(Notice("peak-moved", text, minor=True))
    return diode, said


def _from_matrix(
    name: str, table: Ratings, defaults: CellDefaults, series: int, path: Path
) -> Fitted:
    matrix, read = read_matrix(path)
    with at(str(path)):
        diode, said = with_breakdown(fit_matrix(matrix, defaults, series), table), list(read)
    keys = [key for key in ("alpha_isc", "beta_voc", "gamma_pmp") if key in table.model_fields_set]
    if np.ptp(matrix.temperature) < _ONE_TEMPERATURE and np.ptp([25, *matrix.temperature]) < 10:
        diode, assumed = _temperature_fit(
            name, table, defaults, diode, min(matrix.irradiance.max(), 1000)
        )
        said += assumed
    elif np.ptp(matrix.temperature) < _ONE_TEMPERATURE:
        text = f"The matrix of '{name}' has one temperature: its technology gives the others."
        said.append(Notice("default-coefficient", text))
    elif keys:
        text = f"The matrix of '{name}' gives its change with temperature, in place of"
        said.append(Notice("unused-coefficient", f"{text} {', '.join(keys)}.", minor=True))
    error = matrix.power_error(diode)
    rms = np.sqrt(np.mean(error**2))
    text = f"'{name}' fits the power of its matrix to {rms:.1%} RMS"
    text += f", and {np.abs(error).max():.1%} at worst."
    if table.technology is None:
        text += f" Beyond it, {DEFAULT_TECHNOLOGY} is assumed."
    return diode, [*said, Notice("matrix-fit", text, minor=bool(rms < _POOR_FIT))]


def _temperature_fit(
    name: str, table: Ratings, defaults: CellDefaults, diode: Diode, rated: float
) -> Fitted:
    """With the table's temperature coefficients, which hold at `rated` [W/m²]."""
    said, given = [], {}
    for key in ("alpha_isc", "beta_voc"):
        given[key] = getattr(table if key in table.model_fields_set else defaults, key) / 100
        if key not in table.model_fields_set:
            whose = "silicon" if table.technology in (None, "c-si") else table.technology
            text = f"'{name}' has no {key}: {whose}'s {100 * given[key]:g} %/K is assumed."
            said.append(Notice("default-coefficient", text))
    gamma = None if table.gamma_pmp is None else table.gamma_pmp / 100
    if gamma is None and "beta_voc" not in table.model_fields_set:
        # A technology's own coefficients are those of full sun.
        rated = 1000.0
    diode = with_coefficients(diode, given["alpha_isc"], given["beta_voc"], gamma, rated)
    return diode, said + list(gamma_pmp_warnings(name, table.gamma_pmp, diode, rated, 1e-3))


def gamma_pmp_warnings(
    name: str, gamma_pmp: float | None, diode: Diode, rated: float, tolerance: float
) -> Iterator[Notice]:
    """A warning if the diode's power misses `gamma_pmp` by over `tolerance` [%/K]."""
    if gamma_pmp is not None:
        cool, warm = np.prod(diode.maximum(rated, (25, 50)), axis=0)
        if abs((reached := 4 * (warm / cool - 1)) - gamma_pmp) > tolerance:
            said = f"The temperature coefficients of '{name}' disagree: its power changes by"
            said += f" {reached:.3f} %/K in the model, not {gamma_pmp:g} %/K."
            yield Notice("coefficients-disagree", said)


def unit_warnings(name: str, table: Ratings, diode: Diode, area: float) -> Iterator[Notice]:
    """Warnings of figures that seem to be in another unit. The cells cover `area` [m²]."""
    if -0.05 < table.beta_voc < 0:
        said = f"'{name}' has a beta_voc of only {table.beta_voc:g}. Its unit is %/K."
        yield Notice("coefficient-unit", said)
    if (voltage := diode.voc / diode.cells_in_series) > 3.5:
        said = f"'{name}' has {voltage:.3g} V a cell, more than cells give."
        yield Notice("cell-voltage", f"{said} Check its number of cells in series.")
    if not 0.01 < (efficiency := diode.peak_power / (1000 * area)) < 0.4:
        said = f"'{name}' would turn {100 * efficiency:.3g}% of the light into power."
        mend = "Check that its size is in metres and its currents in amperes."
        yield Notice("cell-efficiency", f"{said} {mend}")
