import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.studies.layout import scenes
from tests.studies.layout.test_study import energy, laid
from vr4pv import simulate
from vr4pv.errors import InputError
from vr4pv.output.layout_page import layout_page
from vr4pv.resources import shipped
from vr4pv.scene.writing import Document
from vr4pv.studies.layout.cut_cells import in_sets

CELL = 0.125**2
WHOLE = {
    "name": "whole",
    "on": "top",
    "type": "back-contact",
    "fill": {"region": [[-1, -0.1615], [1, 0.0915]]},
}
HALVES = {"name": "halves", "on": "top", "type": "back-contact", "cut": 2, "fill": {}}


def deck(folder, strip=0.07, **tables):
    """A top for 6 by 2 cells, and a strip along them."""
    return scenes.table(folder, size=(0.761, 0.253 + strip), **tables)


def most_area(document, on, **options):
    with pytest.raises(InputError, match="`area=`") as refusal:
        laid(document, on, area=20.0, **options)
    return float(re.search(r"Ask for ([\d.]+) m²", str(refusal.value))[1])


@pytest.mark.parametrize(("cut", "name", "sets"), [(2, "halves", 3), (3, "thirds", 2)])
def test_cut_cells_in_parallel_give_what_their_area_of_whole_ones_does(tmp_path, cut, name, sets):
    document, options = deck(tmp_path), {"type": "back-contact", "bypass_every": 4}
    whole = laid(document, count=12, **options)
    layout = laid(document, area=(12 + sets) * CELL, cut=cut, **options)
    assert layout._details["cut_cells"] == {name: 6}
    assert layout.summary["area_m2"] == pytest.approx((12 + sets) * CELL)
    run = simulate(layout.scene).summary
    assert run["area_m2"] == pytest.approx((12 + sets) * CELL)
    assert run["energy_wh"] == pytest.approx(whole.summary["energy_wh"] * (1 + sets / 12), rel=2e-3)
    assert "cells-overlap" not in [notice["code"] for notice in run["notices"]]
    places = layout.cells.groupby("place")
    assert list(places.size()) == list(places["cut"].max())
    assert places["diode"].nunique().max() == 1
    assert f"6 {name}" in layout_page("deck", layout)
    assert laid(Document.of(layout.scene), count=12 + sets)._details["cut_cells"] == {name: 6}


def test_the_car_gains_three_percent_in_area_and_in_energy():
    document = Document.read(shipped("scenes") / "car.toml").set(("period",), scenes.JUNE)
    whole, cut = (
        laid(document, "car", area=most_area(document, "car", cut=n), cut=n, strings=3)._details
        for n in (1, 2)
    )
    assert cut["area_m2"] > 1.03 * whole["area_m2"]
    assert cut["energy_wh"] > 1.03 * whole["energy_wh"]


def test_an_area_is_never_exceeded_and_one_too_large_is_named_with_what_fits(tmp_path):
    document = deck(tmp_path)
    assert laid(document, type="back-contact", area=0.1).summary["count"] == 6
    assert (
        laid(document, type="back-contact", area=0.12, strings=2, parallel=True).summary["count"]
        == 6
    )
    with pytest.raises(InputError, match=r"0\.188 m² do \(0\.235 m² with `cut=`"):
        laid(document, type="back-contact", area=0.22)
    with pytest.raises(InputError, match="square metres"):
        laid(document, type="back-contact", area=0.01)


def test_rewiring_parallels_halves_that_throttled_their_string(tmp_path):
    strings = [{"name": "a", "cells": ["whole", "halves"]}]
    document = deck(tmp_path, cells=[WHOLE, HALVES], strings=strings)
    layout = laid(document, rewire=True)
    assert layout.summary["baseline_wh"] == pytest.approx(energy(document), rel=1e-6)
    assert layout.summary["energy_wh"] == pytest.approx(layout.summary["energy_ideal_wh"], rel=2e-3)
    assert layout.summary["gain"] > 0.2
    assert len(layout.scene.strings[0].parallel) == 3
    assert laid(Document.of(layout.scene), rewire=True).scene.strings == layout.scene.strings


def test_halves_alone_are_rewired_in_series(tmp_path):
    layout = laid(deck(tmp_path, cells=[HALVES]), rewire=True)
    assert layout.scene.strings[0].parallel is None
    assert layout.summary["count"] == len(layout.cells)


def test_a_module_cannot_be_cut(tmp_path):
    document = deck(tmp_path, module_types={"m": {"type": "perc", "rows": 1, "columns": 4}})
    with pytest.raises(InputError, match=r"`cut=`.*cannot be cut"):
        laid(document, type="m", count=1, cut=2)


@given(st.integers(0, 30), st.integers(2, 3), st.integers(0, 999))
def test_a_strip_is_parted_into_neighbours_with_the_fewest_left_over(count, size, seed):
    x = np.random.default_rng(seed).permutation(count)
    sets = list(in_sets(np.outer(x, [1.0, 0, 0]), size, 1.15))
    assert len({*np.ravel(sets)}) == count - count % size
    assert all((np.abs(np.diff(x[own])) == 1).all() for own in sets)
