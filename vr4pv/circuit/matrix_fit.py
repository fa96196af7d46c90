"""Diode parameters from curves measured at several irradiances and temperatures (IEC 61853-1)."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from vr4pv.arrays import Array
from vr4pv.circuit.diode import Diode, open_circuit
from vr4pv.circuit.fitting import CurveShape, Datasheet, typical_shape
from vr4pv.circuit.technologies import CellDefaults

_WEIGHTS = np.array([1.0, 0.3, 0.3, 0.15])[:, None]
"""Of the relative errors in power, Isc, Voc and Vmp."""
_RATED_WEIGHT = 30.0
"""Of the row at 1000 W/m² and 25 °C, which is the rating."""
_PULL = 0.002
"""The error that a parameter's usual spread is worth. It settles what the rows leave open."""
_DIM = 50.0
"""Only rows under this irradiance [W/m²] say anything of the dark shunt."""


class Matrix(NamedTuple):
    """Each `[row]`, in °C, W/m², A and V."""

    temperature: Array
    irradiance: Array
    i_sc: Array
    v_oc: Array
    i_mp: Array
    v_mp: Array

    def power_error(self, diode: Diode) -> Array:
        """`[row]`: the diode's power over the measured one, less 1."""
        current, voltage = diode.maximum(self.irradiance, self.temperature)
        return current * voltage / (self.i_mp * self.v_mp) - 1


def fit_matrix(matrix: Matrix, defaults: CellDefaults, cells_in_series: int) -> Diode:
    """By least squares, from the datasheet fit of the row nearest to 1000 W/m² and 25 °C."""
    distance = np.abs(np.log(matrix.irradiance / 1000)) + np.abs(matrix.temperature - 25) / 25
    row = int(np.argmin(distance))
    _, light, isc, voc, imp, vmp = (float(column[row]) for column in matrix)
    sheet = Datasheet(isc, voc, imp, vmp, cells_in_series, light)
    sheet.check()
    shape = typical_shape(sheet, defaults)
    weights = _WEIGHTS * np.where(distance < 0.01, _RATED_WEIGHT, 1.0)
    measured = np.array([matrix.i_mp * matrix.v_mp, matrix.i_sc, matrix.v_oc, matrix.v_mp])
    dim = matrix.irradiance.min() < _DIM
    # Each parameter's first value, usual spread and bounds.
    start, spread, low, high = np.transpose(
        [
            (1.0, 0.1, 0.5, 2.0),
            (1.0, 0.1, 0.5, 2.0),
            (shape.a, 0.2 * shape.a, min(sheet.least_a, shape.a), max(0.5, 2 * shape.a)),
            (shape.series, 0.05, 0.0, 1.0),
            (max(shape.shunt - shape.leak - shape.dark, 0.0), 0.05, 0.0, 0.39),
            (shape.leak, 0.02, 0.0, 0.3),
            (0.0, 1.0, *((-5.0, np.log(0.3 / shape.dark)) if dim else (-0.01, 0.01))),
            (shape.collection_loss, 0.05, -0.1, 0.5),
            (defaults.alpha_isc / 100, 5e-4, -5e-3, 5e-3),
            (defaults.beta_voc / 100, 1e-3, -0.01, 2e-3),
            (0.0, 2e-3, -0.02, 0.02),
            (0.0, 5e-3, -0.02, 0.02),
        ]
    )

    def diode_of(values: Array) -> Diode:
        current, voltage, a, series, photo, leak, log_dark, loss = values[:8].tolist()
        alpha, beta, drift, own = values[8:].tolist()
        dark = shape.dark * float(np.exp(log_dark))
        curve = CurveShape(a, series, photo + leak + dark, leak, dark, loss)
        diode = curve.diode(sheet._replace(isc=isc * current, voc=voc * voltage))
        return replace(diode, alpha_isc=alpha, beta_voc=beta, drift=drift, series_drift=own)

    def errors(values: Array) -> Array:
        diode = diode_of(values)
        conditions = matrix.irradiance, matrix.temperature
        photocurrent, saturation, series, shunt, a = diode.parameters(*conditions)
        current, voltage = diode.maximum(*conditions)
        ends = photocurrent / (1 + series / shunt), open_circuit(photocurrent, saturation, shunt, a)
        found = np.array([current * voltage, *ends, voltage])
        return np.append(weights * (found / measured - 1), _PULL * (values - start) / spread)

    first = np.clip(start, low + 1e-3 * spread, high - 1e-3 * spread)
    return diode_of(least_squares(errors, first, bounds=(low, high), x_scale=spread, ftol=1e-6).x)
