"""Strings as one sequence of seats, and what a sequence costs to build.

A tour lists the strings' seats in order, with `NONE` before, between and after the strings.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from vr4pv.arrays import Array, Indices
from vr4pv.kernels import helper
from vr4pv.studies.layout.seating import NONE, Seating

_LONG_LEAD = 4.0  # In the units of `Prices.center`: a lead this long costs double for its length.


class Limits(NamedTuple):
    """What the strings must keep to, counted in seats."""

    shortest: int
    longest: int
    every: int
    """How many share a diode; `longest` where there are no diodes."""
    blocks: int
    """The most diodes in all; one for each string where there are none."""


class Prices(NamedTuple):
    """Penalties for what makes a layout harder to build, in units of one seat's energy."""

    sides: Indices
    """`[seat, 4]`, as in `Seating`."""
    center: Array
    """`[seat, 3]`, in units of the distance to a diagonal neighbour."""
    turn: float
    """Of a string, from a row into a column."""
    edge: float
    """Of a cell, with no cell beside it."""
    jumper: float
    """A wire to any but a neighbour. A third of this if only to a diagonal one."""
    lead: float
    """From one end of a diode's cells to the other, for each unit of length while it is short."""
    own: Array
    """`[seat]`: of filling it at all. Cut cells take more joints, and may need jumpers."""


def prices(seating: Seating, count: int, cabled: bool, bypassed: bool = False) -> Prices:
    """Modules are `cabled`: their wires are plugged, not soldered, and may go anywhere."""
    center = np.ascontiguousarray(seating.pieces.center / math.hypot(*seating.pitch))
    turn, edge, jumper, lead = 0.025, 0.03, max(0.75, math.sqrt(count) / 10), 0.03
    if cabled:
        turn, edge, jumper, lead = 0.001, 0.012, 0.015, 0.001
    apart = np.linalg.norm(np.diff(seating.stock.pieces.center[seating.members], axis=1), axis=2)
    jumps = np.count_nonzero((apart > seating.reach) & (seating.members[:, 1:] != NONE), axis=1)
    own = 2 * edge * ~seating.whole + jumper * jumps
    return Prices(seating.sides, center, turn, edge, jumper, lead * bypassed, own)


def tour_of(strings: Sequence[Indices]) -> Indices:
    return np.concatenate([[NONE], *(np.append(string, NONE) for string in strings)]).astype("i8")


def strings_of(tour: Indices) -> list[Indices]:
    return [string[1:] for string in np.split(tour, np.flatnonzero(tour == NONE))[1:-1]]


@helper
def heading(price: Prices, seat: int, other: int) -> int:
    """On which side of a seat the other lies, or `NONE`."""
    if seat != NONE and other != NONE:
        for side in range(4):
            if price.sides[seat, side] == other:
                return side
    return NONE


@helper
def _distance(price: Prices, seat: int, other: int) -> float:
    square = 0.0
    for axis in range(3):
        square += (price.center[seat, axis] - price.center[other, axis]) ** 2
    return math.sqrt(square)


@helper
def leads(price: Prices, limits: Limits, tour: Indices) -> float:
    """The price of the diodes' leads. One long lead costs more than two of half its length."""
    total, first = 0.0, 1
    for place in range(1, len(tour) - 1 if price.lead else 1):
        if tour[place] == NONE:
            first = place + 1
        elif place - first + 1 == limits.every or tour[place + 1] == NONE:
            length = _distance(price, tour[first], tour[place])
            total, first = total + length * (1.0 + length / _LONG_LEAD), place + 1
    return price.lead * total


@helper
def link(price: Prices, seat: int, other: int) -> float:
    """The price of wiring one seat to another."""
    if seat == NONE or other == NONE or heading(price, seat, other) != NONE:
        return 0.0
    length = _distance(price, seat, other)
    return price.jumper * (length / 3 if length < 1.15 else 1.0 + length / 20)


@helper
def link_penalty(price: Prices, tour: Indices, first: int, last: int) -> float:
    """The price of the links and turns from one place of a tour to another."""
    total, before = 0.0, np.int64(NONE)
    for place in range(first, last):
        side = heading(price, tour[place], tour[place + 1])
        if side == NONE:
            total += link(price, tour[place], tour[place + 1])
        elif before != NONE and side != before:
            total += price.turn
        before = side
    return total


@helper
def edge_penalty(price: Prices, seat: int, place_of: Indices) -> float:
    """What filling a seat adds, in edges and by itself. Empty seats have a `place_of` of `NONE`."""
    edges = 4
    for side in range(4):
        other = price.sides[seat, side]
        if other != NONE and place_of[other] != NONE:
            edges -= 2
    return price.edge * edges + price.own[seat]


@helper
def allowed(limits: Limits, tour: Indices) -> bool:
    """Whether the strings' lengths and their diodes keep to the limits."""
    blocks, start = 0, 0
    for place in range(1, len(tour)):
        if tour[place] == NONE:
            length, start = place - start - 1, place
            if not limits.shortest <= length <= limits.longest:
                return False
            blocks += (length + limits.every - 1) // limits.every
    return blocks <= limits.blocks
