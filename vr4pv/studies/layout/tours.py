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


class Limits(NamedTuple):
    """What the strings must keep to, counted in seats."""

    shortest: int
    longest: int
    every: int
    """How many share a diode; `longest` where there are no diodes."""
    blocks: int
    """The most diodes in all; one for each string where there are none."""


class Prices(NamedTuple):
    """What each blemish is worth giving up to be rid of, in units of one seat's energy."""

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


def prices(seating: Seating, count: int, cabled: bool) -> Prices:
    """Modules are `cabled`: their wires are plugged, not soldered, and may go anywhere."""
    center = np.ascontiguousarray(seating.pieces.center / math.hypot(*seating.pitch))
    if cabled:
        return Prices(seating.sides, center, 0.001, 0.012, 0.015)
    return Prices(seating.sides, center, 0.025, 0.03, max(0.75, math.sqrt(count) / 10))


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
def link(price: Prices, seat: int, other: int) -> float:
    """The price of wiring one seat to another."""
    if seat == NONE or other == NONE or heading(price, seat, other) != NONE:
        return 0.0
    square = 0.0
    for axis in range(3):
        square += (price.center[seat, axis] - price.center[other, axis]) ** 2
    length = math.sqrt(square)
    return price.jumper * (length / 3 if length < 1.15 else 1.0 + length / 20)


@helper
def blemishes(price: Prices, tour: Indices, first: int, last: int) -> float:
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
def exposure(price: Prices, seat: int, place_of: Indices) -> float:
    """What filling a seat adds to the price of edges. Empty seats have a `place_of` of `NONE`."""
    edges = 4
    for side in range(4):
        other = price.sides[seat, side]
        if other != NONE and place_of[other] != NONE:
            edges -= 2
    return price.edge * edges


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
