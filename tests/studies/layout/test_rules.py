"""Where cells may lie, and what they are wired to."""

import numpy as np
import pytest

from tests.studies.layout import scenes
from tests.studies.layout.test_study import MINE, PITCH, laid
from vr4pv import load_scene, save_scene, simulate
from vr4pv.errors import InputError
from vr4pv.scene.writing import Document
from vr4pv.simulation.pipeline import Simulation
from vr4pv.simulation.stage_cache import StageCache
from vr4pv.studies.layout.draft import Draft
from vr4pv.studies.layout.options import LayoutOptions
from vr4pv.studies.layout.sampling import SeatLighting
from vr4pv.studies.layout.surface import Surface

BOX = {"box": [[-0.1, -1], [0.1, 1]]}
INVERTER = {"name": "roof", "ac_power": 60, "window": [2, 6], "max_voltage": 8}


@pytest.mark.parametrize(
    ("cells", "options"),
    [
        ([], {"keep_out": "-0.1,-1,0.1,1"}),
        ([], {"keep_out": {"outline": [[-0.1, -1], [0.1, -1], [0.1, 1], [-0.1, 1]]}}),
        ([MINE | {"grid": MINE["grid"] | {"keep_out": [BOX]}}], {}),
        ([MINE | {"grid": None, "fill": {"keep_out": [BOX]}}], {"cut": 2}),
    ],
)
def test_the_layout_and_its_plain_grid_stay_off_a_keep_out(tmp_path, cells, options):
    document = scenes.table(tmp_path).set(("cells",), cells or None)
    for plan in laid(document, type="back-contact", count=12, **options)._plans:
        assert np.abs(plan.seats.corners()[..., 0]).min() > 0.1 - 1e-4


def test_on_its_own_output_it_keeps_its_rules_unless_others_are_given(tmp_path):
    rules = {
        "gap": 0.02,
        "margin": 0.03,
        "max_angle": 20,
        "keep_out": BOX,
        "region": (-1, -1, 1, 0),
    }
    first = laid(scenes.dome(tmp_path, period=scenes.JUNE), "dome", type="perc", count=2, **rules)
    save_scene(first.scene, tmp_path / "first.toml")
    document = Document.of(load_scene(tmp_path / "first.toml"))
    second = laid(document, "dome", count=2)
    assert "a gap of 20 mm, a margin of 30 mm, facing up within 20°" in second._details["rules"]
    assert second._details["rules"] == first._details["rules"]
    assert second.cells.equals(first.cells)
    assert "5 mm, a margin of 30" in laid(document, "dome", count=2, gap=0.005)._details["rules"]


def test_each_diodes_cells_go_out_and_come_back(tmp_path):
    """The plain grid's rows of 8 leave 7 pitches from end to end, and two rows of 4 leave one."""
    layout = laid(scenes.table(tmp_path), type="back-contact", count=32, bypass_every=8)
    summary, leads = layout._details, layout.cells["diode_lead_mm"].dropna()
    ends = layout.cells.groupby("diode")[["x", "y"]]
    assert list(leads) == list(
        (1000 * np.hypot(*(ends.first() - ends.last()).T.to_numpy())).round()
    )
    assert summary["baseline_diode_leads_m"] == pytest.approx(4 * 7 * PITCH, abs=0.005)
    assert summary["diode_leads_m"] == pytest.approx(4 * PITCH, abs=0.005)
    assert summary["jumpers"] == 0


@pytest.mark.parametrize("rewire", [False, True])
@pytest.mark.parametrize(
    "tables",
    [
        {"inverters": [INVERTER | {"mppt": ["a"]}], "strings": [{"name": "a", "cells": ["mine"]}]},
        {"inverters": [INVERTER | {"auto_string": ["mine"]}]},
    ],
)
def test_new_strings_take_over_the_inverter_and_keep_to_its_window(tmp_path, tables, rewire):
    document = scenes.table(tmp_path, cells=[MINE], **tables)
    layout = laid(document, **({"rewire": True} if rewire else {"count": 16}))
    (inverter,) = layout.scene.inverters
    assert inverter.mppt == [string.name for string in layout.scene.strings]
    assert all(2 < row["hot_v"] < row["cold_v"] < 6 for row in layout._details["by_string"])
    assert simulate(layout.scene).summary["energy_ac_wh"] > 0.85 * layout.summary["energy_ideal_wh"]


def test_cells_added_get_an_inverter_of_their_own_and_micro_inverters_are_refused(tmp_path):
    document = scenes.table(
        tmp_path, cells=[MINE], inverters=[INVERTER | {"auto_string": ["mine"]}]
    )
    layout = laid(document, count=8, keep=True)
    assert [inverter.name for inverter in layout.scene.inverters] == ["roof", "roof-2"]
    assert "added as a copy" in layout.summary["warnings"][0]
    with pytest.raises(InputError, match="micro-inverters"):
        laid(document.set(("inverters",), [INVERTER | {"each": "mine"}]), count=8)


def test_rewiring_gains_nothing_by_losing_the_cables(tmp_path):
    strings = [{"name": "a", "cells": ["mine"], "resistance": 0.2}]
    assert (
        laid(scenes.table(tmp_path, cells=[MINE], strings=strings), rewire=True).summary["gain"]
        == 0
    )


def test_bent_seats_get_the_light_and_shade_that_a_run_gives_their_cells(data):
    document = Document.read(data.parent / "cases" / "designs" / "buoy_cells.toml")
    mast = {"name": "mast", "box": [0.1, 0.1, 0.7], "position": [0.1, -0.7, 0]}
    document = document.set(("period",), scenes.JUNE).append(("objects",), mast)
    draft, rng = Draft(document.scene, LayoutOptions(on="buoy", count=1)), np.random.default_rng(0)
    with StageCache() as cache:
        simulation = Simulation(draft.base.scene, cache)
        sampler = SeatLighting(simulation, draft.carrier, draft.group, draft.stringing.kind)
        surface = Surface(sampler, draft.fill, [], rng)
        (field, *_) = surface.fields(surface.room, draft.stringing, lambda done: None)
        grid = surface.grid(surface.room, draft.stringing)
    assert field.seating.pieces.bent.all()
    assert not grid.seating.jumps(grid.order).any()
    cells = simulate(draft.with_cells(grid)[0].scene).cells
    sampled = (field.samples.hours @ field.samples.effective / 1000)[grid.order]
    assert sampled.min() < 0.9 * sampled.max()
    assert sampled == pytest.approx(cells["effective_kwh_m2"].to_numpy(), rel=0.02)
