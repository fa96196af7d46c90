from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vr4pv import Scene
from vr4pv.geometry.cells import Cells
from vr4pv.light.time_sampling import stratified
from vr4pv.simulation.power.kinds import named_module, named_type
from vr4pv.studies.layout.annealing import anneal
from vr4pv.studies.layout.sampling import SeatIrradiance
from vr4pv.studies.layout.search import Field, search
from vr4pv.studies.layout.seating import Seating, Stock
from vr4pv.studies.layout.stringing import StringSizing
from vr4pv.studies.layout.tours import prices, strings_of, tour_of

MODULE = {"type": "perc", "rows": 6, "columns": 4, "diodes": 2}
SCENE = Scene(module_types={"whole": MODULE, "halved": MODULE | {"half_cut": True}})


def wiring(name="back-contact", strings=1, every=None):
    kind = (named_module if name in SCENE.module_types else named_type)(SCENE, name, "")
    return StringSizing(kind, strings, every, 0.5, False, None)


def field(stringing, rows, columns, seed, moments=150):
    """A horizontal lattice with a slope in its light, over which a band of shade wanders."""
    rng, kind = np.random.default_rng(seed), stringing.kind
    row, column = np.divmod(np.arange(rows * columns), columns)
    xy = np.column_stack([column, row]) * (np.ptp(kind.outline, axis=0) + 0.002)
    pieces = Cells.posed(np.column_stack([xy, 0 * row]), 0, 180, 0, kind.outline)
    x, y, _ = (pieces.expanded(kind.offsets, kind.cell_outline).center / (xy.max() + 0.1)).T
    sun, slope, place, slant = rng.random((4, moments, 1))
    shade = np.clip(np.abs(x + slant * y - 3 * place) * 8, 0.2, 1)
    light = (1000 * sun * shade * (1 - 0.2 * slope * y)).astype(np.float32)
    samples = SeatIrradiance(light, 20 + light / 40, rng.random(moments))
    stock, sets = Stock.whole(pieces, np.zeros(len(pieces))), list(np.arange(len(pieces))[:, None])
    return Field.of(Seating.of_sets(stock, sets, pieces.outlines[0]), samples, stringing, rng)


def judged(seats, stringing, tour, work=0.0, seed=0):
    count = np.count_nonzero(tour >= 0)
    price = prices(seats.seating, count, False)
    return anneal(tour, seats.table, price, stringing.limits(count), 0.1, work, seed)


@pytest.mark.parametrize(
    ("name", "every"),
    [("back-contact", None), ("perc", None), ("perc", 5), ("whole", None), ("halved", None)],
)
def test_the_stand_in_is_within_two_percent_of_the_circuit_solver(name, every):
    stringing = wiring(name, 2, every)
    seats = field(stringing, 5, 8, 1)
    strings = stringing.even(np.arange(30))
    guess = judged(seats, stringing, tour_of(strings)).energy * seats.unit
    assert guess == pytest.approx(stringing.energy(seats.samples, strings), rel=0.02)


@settings(max_examples=25)
@given(st.integers(3, 30), st.integers(1, 3), st.none() | st.integers(1, 9), st.integers(0, 999))
def test_annealing_keeps_to_the_limits_and_its_books_add_up(count, strings, every, seed):
    stringing = wiring("perc", strings, every)
    seats = field(stringing, 5, 6, seed, 20)
    even = stringing.even(np.random.default_rng(seed).permutation(30)[:count])
    before, after = (judged(seats, stringing, tour_of(even), work, seed) for work in (0.0, 3e6))
    found = strings_of(after.tour)
    assert len(found) == strings
    assert len(set(np.concatenate(found))) == count == sum(map(len, found))
    diodes = [sum(-(-len(s) // (every or 99)) for s in layout) for layout in (found, even)]
    assert diodes[0] <= diodes[1]
    assert after.energy - after.price >= before.energy - before.price
    assert after[1:] == pytest.approx(judged(seats, stringing, after.tour)[1:], abs=0.01)


def test_the_search_finds_the_best_of_all_strings_of_neighbours_on_a_small_lattice():
    stringing = wiring("perc", 1, 2)
    seats = field(stringing, 3, 3, 5)
    every = (np.array(order) for order in permutations(range(9), 4) if order[0] < order[-1])
    best = max(
        stringing.energy(seats.samples, [s]) for s in every if not seats.seating.jumps(s).any()
    )
    found = search([seats], 4, stringing, np.random.default_rng(0), lambda share: None)
    assert not found.seating.jumps(found.order).any()
    assert stringing.energy(seats.samples, found.strings) > 0.985 * best


@given(st.integers(1, 300), st.integers(1, 64), st.integers(0, 999))
def test_thinning_keeps_the_whole_weight(rows, count, seed):
    rng = np.random.default_rng(seed)
    weight = rng.random(rows) ** 4 * (rng.random(rows) < 0.7)
    kept, scale = stratified(rng.random((rows, 3)), weight, count, rng)
    assert len(kept) == min(count, np.count_nonzero(weight))
    assert weight[kept] @ scale == pytest.approx(weight.sum())


def test_thinning_keeps_an_integral():
    x = (np.arange(4000) + 0.5) / 4000
    kept, scale = stratified(x[:, None], x, 100, np.random.default_rng(0))
    assert (x[kept] * np.sin(np.pi * x[kept])) @ scale / 4000 == pytest.approx(1 / np.pi, rel=0.005)
