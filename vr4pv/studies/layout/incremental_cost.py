"""Incremental cost: the surrogate's energy of a tour, kept up to date as a few seats change."""

from typing import NamedTuple

import numpy as np

from vr4pv.arrays import Array, Indices, Mask
from vr4pv.kernels import helper
from vr4pv.studies.layout.seating import NONE
from vr4pv.studies.layout.surrogate import LEVELS, Surrogate
from vr4pv.studies.layout.tours import Limits


class IncrementalCost(NamedTuple):
    """The voltage `[point]` of each block of seats under one diode, and of each string.

    The first axis of the arrays of numbers holds what is committed, and then what is on trial.
    """

    block_of: Indices
    """`[seat]`, or `NONE`. Each string has as many blocks as the longest one can have."""
    blocks: Array
    strings: Array
    energy: Array
    """`[2, string]`."""
    touched: Mask
    """`[block]`: those that the trial changes."""
    best: Array
    """`[moment]`, to work in."""

    @classmethod
    def empty(cls, table: Surrogate, limits: Limits, strings: int) -> "IncrementalCost":
        seats, points = table.voltage.shape
        blocks = strings * -(-limits.longest // limits.every)
        return cls(
            np.full(seats, NONE, np.int64),
            np.zeros((2, blocks, points), np.float32),
            np.zeros((2, strings, points), np.float32),
            np.zeros((2, strings)),
            np.zeros(blocks, bool),
            np.zeros(points // LEVELS, np.float32),
        )


@helper
def _enter(costs: IncrementalCost, table: Surrogate, seat: int, block: int, sign: float) -> None:
    if block != NONE:
        source, voltage = costs.blocks[int(costs.touched[block]), block], table.voltage[seat]
        target = costs.blocks[1, block]
        if costs.touched[block]:
            for point in range(len(target)):
                target[point] += np.float32(sign) * voltage[point]
        else:
            for point in range(len(target)):
                target[point] = source[point] + np.float32(sign) * voltage[point]
        costs.touched[block] = True


@helper
def transfer(costs: IncrementalCost, table: Surrogate, seat: int, block: int, commit: bool) -> int:
    """Move a seat to a block, or to `NONE`: on trial, or for good. Gives 1 if that is a change."""
    if costs.block_of[seat] == block:
        return 0
    if commit:
        costs.block_of[seat] = block
    else:
        _enter(costs, table, seat, costs.block_of[seat], -1.0)
        _enter(costs, table, seat, block, 1.0)
    return 1


@helper
def follow(
    costs: IncrementalCost, table: Surrogate, limits: Limits, tour: Indices, commit: bool
) -> int:
    """Transfer every seat of a tour to its block. Gives the number that move."""
    each = len(costs.touched) // costs.energy.shape[1]
    first, block, room, moved = -each, 0, 0, 0
    for seat in tour:
        if seat == NONE:
            first += each
            block, room = first, limits.every
            continue
        if not room:
            block, room = block + 1, limits.every
        room -= 1
        if costs.block_of[seat] != block:
            moved += transfer(costs, table, seat, block, commit)
    return moved


@helper
def gain(costs: IncrementalCost, table: Surrogate) -> float:
    """How much more energy the trial gives than what is committed."""
    each, total = len(costs.touched) // costs.energy.shape[1], 0.0
    floor, best = np.float32(table.floor), costs.best
    for string in range(costs.energy.shape[1]):
        voltage, changed = costs.strings[1, string], False
        for block in range(string * each, (string + 1) * each):
            if costs.touched[block]:
                if not changed:
                    _copy(costs.strings[0, string], voltage)
                old, new, changed = costs.blocks[0, block], costs.blocks[1, block], True
                for point in range(len(voltage)):
                    voltage[point] += max(new[point], floor) - max(old[point], floor)
        if changed:
            for moment in range(len(best)):
                best[moment] = 0.0
            for level in range(LEVELS):
                volts, charge = voltage[level * len(best) :], table.charge[level * len(best) :]
                for moment in range(len(best)):
                    best[moment] = max(best[moment], volts[moment] * charge[moment])
            energy = 0.0
            for moment in range(len(best)):
                energy += best[moment]
            costs.energy[1, string] = energy
            total += energy - costs.energy[0, string]
    return total


@helper
def close(costs: IncrementalCost, commit: bool) -> None:
    """End a trial whose `gain` is known: commit it, or drop it."""
    each, last = len(costs.touched) // costs.energy.shape[1], NONE
    for block in range(len(costs.touched)):
        if costs.touched[block] and commit:
            _copy(costs.blocks[1, block], costs.blocks[0, block])
            if block // each != last:
                last = block // each
                _copy(costs.strings[1, last], costs.strings[0, last])
                costs.energy[0, last] = costs.energy[1, last]
        costs.touched[block] = False


@helper
def _copy(source: Array, target: Array) -> None:
    for point in range(len(target)):
        target[point] = source[point]
