"""Look-up tables that spare the solver every exponential.

A quantity that spans many decades is tabulated in equal steps within each octave, so that its row
is simply the leading bits of the floating-point number.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import wrightomega

from vr4pv.arrays import Array, Indices
from vr4pv.circuit.diode import Diode
from vr4pv.kernels import kernel_with

# Sums may not be reordered: the compiler would vectorise them, with gathers that cost far more.
_FAST = {"nnan", "ninf", "nsz", "arcp", "contract"}
# No kernel allocates, so none needs Numba's runtime and its reference counts at every call.
kernel = kernel_with(fastmath=_FAST, _nrt=False)
inlined = kernel_with(fastmath=_FAST, _nrt=False, forceinline=True)

COLDEST, HOTTEST = -100.0, 200.0
"""The range of temperatures [°C]; beyond it, cells behave as at its ends."""

LINE_BITS = 8
LINES = 32 << LINE_BITS
"""The rows of one curve: 32 octaves, each of 256 straight lines."""
SHIFT = 32.0
"""Added to the argument of the Wright omega function, so that its knee lies where rows are fine."""

_PEAK_BITS = 4
_PEAK_OCTAVES = 23
_PEAK_FLOOR = 2.0**-6
_PEAK_KELVIN = 5.0
_LIGHT_ROWS = _PEAK_OCTAVES << _PEAK_BITS
DIODE_LINES = LINES + 4 * _LIGHT_ROWS
"""The rows of one diode: those of `_reverse`, then those of `_by_light`."""


class DiodeTables(NamedTuple):
    """What the kernels know of a list of diodes."""

    lines: Array
    """`[row, 2]`, intercept and slope: ln ω(y − SHIFT) from y = 16, then each diode's own."""
    thermal: Array
    """`[diode, kelvin, 10]`: the columns of `_thermal`."""
    peaks: Array
    """`[diode, irradiance, temperature]`: maximum power over irradiance [m²]."""


def tabulate(diodes: Sequence[Diode]) -> DiodeTables:
    """The tables of these diodes. Each diode's are kept for the next call."""
    own, thermal, peaks = zip(*map(_tabulate_one, diodes), strict=True)
    return DiodeTables(np.vstack([_forward(), *own]), np.stack(thermal), np.stack(peaks))


@inlined
def row_of(value: float, first: float, bits: int) -> np.uint64:
    """The row of `value` in a table that starts at `first`, with 2^bits rows to the octave."""
    distance = np.float64(value).view(np.uint64) - np.float64(first).view(np.uint64)
    return distance >> np.uint64(52 - bits)


@inlined
def temperature_row(temp_cell: float, kelvin: float) -> tuple[np.uint64, float]:
    """The row at or below a temperature, where rows are `kelvin` apart, and the way to the next."""
    place = (min(max(temp_cell, COLDEST), HOTTEST) - COLDEST) * (1 / kelvin)
    row = min(np.uint64(place), np.uint64((HOTTEST - COLDEST) / kelvin - 1))
    return row, place - row


@inlined
def light_row(effective: float) -> np.uint64:
    """The first of the four lines of `_by_light` at an irradiance, within a diode's rows."""
    row = min(row_of(effective + _PEAK_FLOOR, _PEAK_FLOOR, _PEAK_BITS), np.uint64(_LIGHT_ROWS - 1))
    return np.uint64(LINES) + np.uint64(4) * row


@kernel
def own_maxima(
    peaks: Array, diode: Indices, effective: Array, temp_cell: Array, power: Array, at_25c: Array
) -> None:
    """Fill `power` and `at_25c`, `[step, cell]`, with each cell's own maximum power [W]."""
    one = np.uint64(1)
    standard = temperature_row(25.0, _PEAK_KELVIN)[0]
    for step in range(effective.shape[0]):
        for cell in range(effective.shape[1]):
            light = max(np.float64(effective[step, cell]), 0.0)
            shifted = light + _PEAK_FLOOR
            row = min(row_of(shifted, _PEAK_FLOOR, _PEAK_BITS), np.uint64(peaks.shape[1] - 2))
            up = (row_of(shifted, _PEAK_FLOOR, _PEAK_BITS + 24) & np.uint64(2**24 - 1)) * 2.0**-24
            column, warmer = temperature_row(np.float64(temp_cell[step, cell]), _PEAK_KELVIN)
            kind, above, after = np.uint64(diode[cell]), row + one, column + one
            dim, bright = light * (1 - up), light * up
            cool = dim * peaks[kind, row, column] + bright * peaks[kind, above, column]
            warm = dim * peaks[kind, row, after] + bright * peaks[kind, above, after]
            power[step, cell] = cool + warmer * (warm - cool)
            at_25c[step, cell] = (
                dim * peaks[kind, row, standard] + bright * peaks[kind, above, standard]
            )


def _nodes(first: float, octaves: int, bits: int) -> Array:
    octave, within = np.divmod(np.arange((octaves << bits) + 1), 1 << bits)
    return first * 2.0**octave * (1 + within / (1 << bits))


def _lines(nodes: Array, values: Array) -> Array:
    slope = np.diff(values) / np.diff(nodes)
    return np.column_stack([values[:-1] - slope * nodes[:-1], slope])


@lru_cache(1)
def _forward() -> Array:
    nodes = _nodes(SHIFT / 2, LINES >> LINE_BITS, LINE_BITS)
    return _lines(nodes, np.log(wrightomega(nodes - SHIFT)))


@lru_cache(64)
def _tabulate_one(diode: Diode) -> tuple[Array, Array, Array]:
    # A shunt beyond this takes no power, and would run off the tables' ends.
    most = 1e7 * diode.voc / diode.photocurrent
    diode = replace(diode, shunt_resistance=min(diode.shunt_resistance, most))
    return np.vstack([_reverse(diode), _by_light(diode)]), _thermal(diode), _peaks(diode)


def _reverse(diode: Diode) -> Array:
    """Vd against 1 + (I − Iph)·Rsh/|Vbr|, the current that the cell is forced to pass."""
    remaining = np.geomspace(1, 1e-9, 8192)
    avalanche = np.exp(np.minimum(-diode.breakdown_exponent * np.log(remaining), 200))
    forced = (1 - remaining) * (1 + diode.breakdown_fraction * avalanche)
    nodes = _nodes(1.0, LINES >> LINE_BITS, LINE_BITS)
    ratio = np.interp(nodes - 1, forced, 1 - remaining) if diode.breakdown_fraction else nodes - 1
    return _lines(nodes, ratio * diode.breakdown_voltage * diode.cells_in_series)


def _by_light(diode: Diode) -> Array:
    """Against irradiance, in turn: the factors on Iph and on Rsh, the latter's log, that on Rs."""
    light = _nodes(_PEAK_FLOOR, _PEAK_OCTAVES, _PEAK_BITS) - _PEAK_FLOOR
    collection, leakage, series = diode.factors(light)
    columns = (collection, 1 / leakage, -np.log(leakage), series)
    lines = np.stack([_lines(light, column) for column in columns], axis=1)
    return lines.reshape(-1, 2)


def _thermal(diode: Diode) -> Array:
    """By temperature: Iph for 1 W/m², a, I0, scale, offset, Rs, Rsh/|Vbr|, knee, bend, twist.

    With the avalanche's conductance held at its value for Vd = knee, the forward solution is
    Vd = a·(ln ω(offset + scale·(I0 + Iph − I)) − offset). That leaves out a small current,
    (bend + twist·Vd)·Vd·(knee − Vd), which the kernel takes off to second order.
    """
    temp = np.arange(COLDEST, HOTTEST + 1)
    photocurrent, saturation, a = diode.at(temp)
    knee = 0.8 * diode.voc
    shunt = diode.leak(knee)[0] / knee
    bend = (diode.leak(0.0)[1] - shunt) / knee
    twist = ((diode.leak(knee / 2)[0] / (knee / 2) - shunt) / (knee / 2) - bend) / (knee / 2)
    if bend * knee < 1e-4 * shunt:
        bend = twist = np.zeros(1)
    scale = 1 / (shunt * a)
    offset = np.log(saturation * scale)
    reverse = diode.reverse_resistance / -(diode.breakdown_voltage * diode.cells_in_series)
    columns = (photocurrent / 1000, a, saturation, scale, offset, diode.series_at(temp), reverse)
    return np.column_stack(np.broadcast_arrays(*columns, knee, bend, twist))


def _peaks(diode: Diode) -> Array:
    light = (_nodes(_PEAK_FLOOR, _PEAK_OCTAVES, _PEAK_BITS) - _PEAK_FLOOR)[1:, None]
    current, voltage = diode.maximum(light, np.arange(COLDEST, HOTTEST + 1, _PEAK_KELVIN))
    return np.pad(current * voltage / light, ((1, 0), (0, 0)))
