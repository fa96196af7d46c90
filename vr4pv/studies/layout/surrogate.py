"""A surrogate of the circuit: each seat's voltage at a few currents, which add up in series."""

from typing import NamedTuple

import numpy as np

from vr4pv.arrays import Array
from vr4pv.circuit.diode import Diode
from vr4pv.circuit.solver import Circuit
from vr4pv.simulation.power.kinds import CellKind
from vr4pv.studies.layout.sampling import SeatIrradiance
from vr4pv.threads import in_parallel

LEVELS = 16
"""How many currents a string may choose from at each moment."""
_MOMENTS = (32, 192)
_TABLE_SIZE = 20_000_000
_CELLS_AT_ONCE = 200


class Surrogate(NamedTuple):
    """Energies are in units of what a good seat gives. A point is a level at a moment."""

    voltage: Array
    """`[seat, point]` [V], at 25 °C, level by level."""
    charge: Array
    """`[point]`: the energy for each volt of a string at that current, over that moment's hours."""
    alone: Array
    """`[seat]`: the energy that it gives at its own maximum."""
    rest: Array
    """`[seat]`: the part of `alone` that the table's few moments miss. It may be negative."""
    floor: float
    """The least voltage of the cells under one diode [V]."""


def build_surrogate(
    samples: SeatIrradiance, kind: CellKind, bypass_voltage: float, rng: np.random.Generator
) -> tuple[Surrogate, float]:
    """The table for the seats whose cells were sampled, and its unit of energy [Wh]."""
    cells, size = samples.effective.shape[1], len(kind.offsets)
    few = samples.thinned(int(np.clip(_TABLE_SIZE // (cells * LEVELS), *_MOMENTS)), rng)
    circuit = Circuit([kind.diode], np.zeros(cells, int))
    alone = samples.hours @ circuit.solve(samples.effective, samples.temp_cell).cell_ideal
    work = circuit.solve(few.effective, few.temp_cell)
    derating = work.cell_ideal.sum(axis=1) / np.maximum(work.cell_ideal_25c.sum(axis=1), 1e-30)
    hours = few.hours * derating
    alone, seen = (x.reshape(-1, size).sum(axis=1) for x in (alone, hours @ work.cell_ideal_25c))
    unit = max(float(np.quantile(alone, 0.75)), 1e-3 * float(alone.max()), 1e-30)

    current = _currents(few.effective, kind.diode, rng).astype(np.float32)
    light = _net_light(few.effective, kind.diode).T.reshape(len(alone), size, 1, len(hours))
    voltage = np.empty((len(alone), current.size), np.float32)
    junction = _junction(kind.diode)

    def tabulate(rows: slice) -> None:
        stride = max(_CELLS_AT_ONCE // size, 1)
        for start in range(rows.start, rows.stop, stride):
            some = slice(start, min(start + stride, rows.stop))
            volts = _voltage(light[some], current, kind, junction, bypass_voltage)
            voltage[some] = volts.reshape(len(volts), current.size)

    in_parallel(tabulate, len(alone))
    halves = 2 if kind.substrings and kind.substrings[0].halves else 1
    charge = (halves * current * hours / unit).astype(np.float32).ravel()
    return Surrogate(voltage, charge, alone / unit, (alone - seen) / unit, -bypass_voltage), unit


def _currents(effective: Array, diode: Diode, rng: np.random.Generator) -> Array:
    """`[level, moment]` [A]: the best currents of cells from the dimmest to the brightest.

    One suits the cells in full shade. Of the others half are spread evenly, and half lie where
    the cells are many. Each moment's are shifted at random, so that having so few favours
    no layout.
    """
    ranked, shift = np.sort(effective, axis=1) + 1e-6, rng.random(len(effective))
    even, many = ((np.arange(n)[:, None] + shift) / n for n in (LEVELS // 2 - 1, LEVELS // 2))
    last = ranked.shape[1] - 1
    low, high = np.maximum(ranked[:, last // 100], 0.02 * ranked[:, last]), ranked[:, last]
    crowded = ranked[np.arange(len(ranked)), np.rint(many * last).astype(int)]
    return diode.maximum(np.vstack([1.03 * low, low * (high / low) ** even, crowded]), 25.0)[0]


def _net_light(effective: Array, diode: Diode) -> Array:
    """Irradiance less what the cell fails to collect, and what a lit shunt takes near the peak."""
    photocurrent, _, _, shunt, _ = diode.parameters(effective, 25.0)
    lost = 0.8 * diode.voc * (1 / shunt - 1 / diode.reverse_resistance)
    return (np.maximum(photocurrent - lost, 0) * 1000 / diode.photocurrent).astype(np.float32)


def _junction(diode: Diode) -> tuple[Array, Array]:
    """The current [A] that a cell's junction takes, rising, and its voltage [V] then."""
    _, saturation, a = diode.at(25.0)
    breakdown = diode.breakdown_voltage * diode.cells_in_series
    reverse = breakdown * (1 - np.geomspace(1e-3, 1.0, 40)[:-1])
    voltage = np.concatenate([reverse, np.linspace(0.0, 1.1 * diode.voc, 200)])
    leak = diode.leak(voltage)[0] * diode.shunt_resistance / diode.reverse_resistance
    return saturation * np.expm1(voltage / a) + leak, voltage


def _voltage(
    light: Array, current: Array, kind: CellKind, junction: tuple[Array, Array], bypass: float
) -> Array:
    """`[seat, level, moment]` [V], from the light `[seat, cell, 1, moment]` on its cells."""

    def in_series(cells: Array) -> Array:
        spare = cells * np.float32(kind.diode.photocurrent / 1000) - current
        drop = cells.shape[1] * kind.diode.series_resistance * current
        return np.interp(spare, *junction).sum(axis=1) - drop

    if not kind.substrings:
        return in_series(light)
    total, first = np.zeros((len(light), *current.shape)), 0
    for count, halves, bypassed in kind.substrings:
        cells = light[:, first : first + count]
        if halves:
            # Two branches in parallel act much as one, whose dimmest cell is the mean of theirs.
            cells = np.sort(np.split(cells, 2, axis=1), axis=2).mean(axis=0)
        total += np.maximum(in_series(cells), -bypass if bypassed else -np.inf)
        first += count
    return total
