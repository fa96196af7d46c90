"""Simulated annealing of a tour: Kirkpatrick, Gelatt and Vecchi (1983), Science 220(4598).

Every move takes a stretch out of the tour and puts a stretch in: the same one, either way round,
or a new one on empty seats. Most are turned down at once, for the jumpers that they need.
"""

import math
from typing import NamedTuple

import numpy as np

from vr4pv.arrays import Indices
from vr4pv.kernels import helper, kernel
from vr4pv.studies.layout.incremental_cost import IncrementalCost, close, follow, gain, transfer
from vr4pv.studies.layout.seating import NONE
from vr4pv.studies.layout.surrogate import Surrogate
from vr4pv.studies.layout.tours import (
    Limits,
    Prices,
    allowed,
    edge_penalty,
    heading,
    leads,
    link,
    link_penalty,
)

_HOPE = 0.08
"""The most that a move is hoped to save in mismatch. One that needs more is not solved."""
_SHORTER = 0.3
"""The same for what it saves in diode leads."""
_COOLING = 8.0
_MULTIPLIER, _INCREMENT = np.uint64(6364136223846793005), np.uint64(1442695040888963407)
_LOOSE = 3  # The end of a string or a jumper is tried as often as so many turns.
_STRETCH = 16  # The most cells that move to other seats at once.


class AnnealedTour(NamedTuple):
    """A tour by the surrogate, in units of one seat's energy."""

    tour: Indices
    energy: float
    price: float
    """Of its jumpers, turns, edges and leads."""


class _State(NamedTuple):
    tour: Indices
    """With spare places at its end, for new seats that are tried."""
    trial: Indices
    place_of: Indices
    """`[seat]`, or `NONE`."""
    loose: Indices
    """Places where most moves start: turns, and more often loose ends. First, how many."""
    random: Indices


def anneal(
    tour: Indices,
    table: Surrogate,
    price: Prices,
    limits: Limits,
    heat: float,
    work: float,
    seed: int,
) -> AnnealedTour:
    """The best tour found from this one. `work` is counted in what takes about a nanosecond."""
    state = _State(
        np.append(tour, [NONE] * _STRETCH),
        tour.copy(),
        np.full(len(table.alone), NONE, np.int64),
        np.zeros(_LOOSE * len(tour), np.int64),
        np.array([seed], np.uint64),
    )
    costs = IncrementalCost.empty(table, limits, int(np.count_nonzero(tour == NONE)) - 1)
    best = tour.copy()
    return AnnealedTour(
        best, *_anneal(state, costs, table, price, limits, float(heat), float(work), best)
    )


@helper
def _draw(state: _State, count: int) -> int:
    """A whole number below `count`, by Knuth's linear congruential generator."""
    # Unsigned, because the compiler takes it that signed numbers never overflow.
    state.random[0] = state.random[0] * _MULTIPLIER + _INCREMENT
    return int(np.int64(state.random[0] >> np.uint64(33)) * count) >> 31


@helper
def _somewhere(state: _State) -> int:
    if _draw(state, 4):
        return state.loose[1 + _draw(state, state.loose[0])]
    return 1 + _draw(state, len(state.trial) - 2)


@helper
def _beside(state: _State, price: Prices, seat: int) -> int:
    return NONE if seat == NONE else price.sides[seat, _draw(state, 4)]


@helper
def _regrow(state: _State, price: Prices, start: int, here: bool) -> tuple[int, int, int, int, int]:
    """A stretch leaves its seats and grows anew, mostly straight, here or elsewhere."""
    tour, spare, nothing = state.tour, len(state.trial), (0, 0, 0, 0, 0)
    more = _draw(state, 2) if _draw(state, 2) else _draw(state, 1 + _draw(state, _STRETCH))
    a, forward = start - more * _draw(state, 2), _draw(state, 2)
    b = a + more
    anchor = (a - 1 if forward else b + 1) if here else _somewhere(state)
    if a < 1 or b > spare - 2 or a <= anchor <= b or tour[anchor] == NONE:
        return nothing
    seat, side = tour[anchor], _draw(state, 4)
    for step in range(more + 1):
        found = False
        side = side if _draw(state, 4) else _draw(state, 4)
        for turn in range(4):
            way = (side + turn * (1 + 2 * forward)) % 4
            other = price.sides[seat, way]
            found = other != NONE and (state.place_of[other] < 0 or a <= state.place_of[other] <= b)
            for earlier in range(step if found else 0):
                found = found and tour[spare + earlier] != other
            if found:
                seat, side = other, way
                break
        if not found or tour[a + step] == NONE:
            return nothing
        tour[spare + step] = seat
    if forward:
        return a, b, spare, spare + more, anchor
    return a, b, spare + more, spare, anchor - 1


@helper
def _propose(state: _State, price: Prices) -> tuple[int, int, int, int, int]:
    """Take out the places a to b, and put those from `head` to `tail` after `at`. 0s for none."""
    tour, end, nothing = state.tour, len(state.trial) - 1, (0, 0, 0, 0, 0)
    start, kind, forward = _somewhere(state), _draw(state, 8), _draw(state, 2)
    if kind < 3:
        return _regrow(state, price, start, kind == 0)
    if tour[start] == NONE:  # Two strings meet elsewhere.
        return start, start, start, start, _somewhere(state) - forward
    seat = _beside(state, price, tour[start]) if _draw(state, 8) else tour[_somewhere(state)]
    if seat == NONE or state.place_of[seat] == NONE:
        return nothing
    anchor = state.place_of[seat]
    if kind < 5:  # A stretch is reversed, so that two neighbours follow each other.
        a, b = min(start, anchor) + forward, max(start, anchor) + forward - 1
        return (a, b, b, a, a - 1) if a < b else nothing
    stop = _somewhere(state) if kind == 5 else start + (2 * forward - 1) * _draw(state, 3)
    a, b = min(start, stop), max(start, stop)  # A stretch moves next to a neighbour.
    if a < 1 or b >= end or a <= anchor <= b:
        return nothing
    return (a, b, start, stop, anchor) if _draw(state, 2) else (a, b, stop, start, anchor - 1)


@helper
def _relinking(
    tour: Indices, price: Prices, a: int, b: int, head: int, tail: int, at: int
) -> float:
    """What a move adds to the price of the links at its joints."""
    added = link(price, tour[at], tour[head])
    added -= link(price, tour[a - 1], tour[a]) + link(price, tour[b], tour[b + 1])
    if at == a - 1:
        return added + link(price, tour[tail], tour[b + 1])
    added += link(price, tour[tail], tour[at + 1]) + link(price, tour[a - 1], tour[b + 1])
    return added - link(price, tour[at], tour[at + 1])


@helper
def _splice(state: _State, a: int, b: int, head: int, tail: int, at: int) -> None:
    """Write the trial, which differs from the tour between a, b and `at` alone."""
    tour, trial, size = state.tour, state.trial, b - a + 1
    for place in range(at + 1, a):
        trial[place + size] = tour[place]
    for place in range(b + 1, at + 1):
        trial[place - size] = tour[place]
    first, way = at + 1 if at < a else at + 1 - size, 1 if tail >= head else -1
    for step in range(size):
        trial[first + step] = tour[head + way * step]


@helper
def _fill(state: _State, price: Prices, first: int, last: int, filled: bool) -> float:
    """Fill or empty the seats at these places. Gives what that adds to the price of edges."""
    added = 0.0
    for place in range(first, last + 1):
        seat = state.tour[place]
        if seat != NONE:
            state.place_of[seat] = place if filled else NONE
            added += edge_penalty(price, seat, state.place_of)
    return added if filled else -added


@helper
def _adopt(state: _State, price: Prices) -> None:
    """Make the trial the tour."""
    trial, count, before = state.trial, 0, np.int64(NONE)
    for place in range(1, len(trial) - 1):
        seat = state.tour[place] = trial[place]
        if seat != NONE:
            state.place_of[seat] = place
        side = heading(price, seat, trial[place + 1])
        for _ in range(_LOOSE if min(before, side) == NONE else int(side != before)):
            count += 1
            state.loose[count] = place
        before = side
    state.loose[0] = count


@kernel
def _anneal(
    state: _State,
    costs: IncrementalCost,
    table: Surrogate,
    price: Prices,
    limits: Limits,
    heat: float,
    work: float,
    best: Indices,
) -> tuple[float, float]:
    tour, trial, end, points = state.tour, state.trial, len(best) - 1, len(table.charge)
    zero, yes, no = np.int64(0), np.bool_(True), np.bool_(False)  # Literals would compile twice.
    cost = _fill(state, price, zero, end, yes) + link_penalty(price, trial, zero, end)
    lead = leads(price, limits, trial)
    cost += lead
    follow(costs, table, limits, trial, no)
    energy = gain(costs, table)
    follow(costs, table, limits, trial, yes)
    close(costs, yes)
    _adopt(state, price)
    for seat in trial:
        energy += table.rest[seat] if seat != NONE else 0.0
    record, spent = (energy, cost), 0.0
    while spent < work:
        spent += 80.0
        a, b, head, tail, at = _propose(state, price)
        at = a - 1 if at == b else at
        if a == 0 or (at == a - 1 and head == a):
            continue
        fresh, rest, alone = head > end, 0.0, 0.0
        for step in range(b - a + 1 if fresh else 0):
            new, old = tour[end + 1 + step], tour[a + step]
            rest += table.rest[new] - table.rest[old]
            alone += table.alone[new] - table.alone[old]
        added = _relinking(tour, price, a, b, head, tail, at)
        for place in range(a, b if fresh else a):
            added -= link(price, tour[place], tour[place + 1])
        if added - alone > _HOPE + 10 * heat:
            continue
        luck = math.log((1 + _draw(state, np.int64(1 << 30))) / (1 << 30))
        needed = heat * _COOLING ** (-spent / work) * luck
        _splice(state, a, b, head, tail, at)
        first, last = max(min(a, at) - 2, 0), min(max(b, at) + 2, end)
        added = link_penalty(price, trial, first, last) - link_penalty(price, tour, first, last)
        spent += 100.0 + 10.0 * (last - first)
        if fresh:
            added += _fill(state, price, a, b, no)
            added += _fill(state, price, end + 1, max(head, tail), yes)
        taken, relaid = no, lead
        if price.lead and alone - added + _HOPE + min(lead, _SHORTER) > needed:
            relaid = leads(price, limits, trial)
            added += relaid - lead
            spent += 2.0 * end
        if alone - added + _HOPE > needed and allowed(limits, trial):
            moved = follow(costs, table, limits, trial, no)
            for place in range(a, b + 1 if fresh else a):
                if state.place_of[tour[place]] == NONE:
                    moved += transfer(costs, table, tour[place], zero + NONE, no)
            more = rest + gain(costs, table)
            spent += 4.0 * end + (0.6 * points * (moved + 2) if moved else 0.0)
            taken = more - added > needed
            close(costs, taken)
            energy += more if taken else 0.0
        if taken:
            follow(costs, table, limits, trial, yes)
            for place in range(a, b + 1 if fresh else a):
                if state.place_of[tour[place]] == NONE:
                    transfer(costs, table, tour[place], zero + NONE, yes)
            _adopt(state, price)
            spent, cost, lead = spent + 8.0 * end, cost + added, relaid
            if energy - cost > record[0] - record[1] + 1e-5:
                record = energy, cost
                for place in range(end):
                    best[place] = trial[place]
        else:
            if fresh:
                _fill(state, price, end + 1, max(head, tail), no)
                _fill(state, price, a, b, yes)
            for place in range(first, last):
                trial[place] = tour[place]
    return record
