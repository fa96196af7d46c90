from dataclasses import replace

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.studio.conftest import ROW, TABLE, edited, hit_at, settled
from vr4pv.resources import shipped
from vr4pv.scene.reading import load_scene
from vr4pv.simulation.stage_cache import StageCache
from vr4pv.studio.editing import cells, objects, seating, wiring
from vr4pv.studio.scenery import Scenery

SIDE = 0.125


def place(session, x, y, magnetic=False):
    hit, brush = hit_at(session, x, y), session.brush
    seats = seating.one_at(session.scenery, hit, brush, magnetic)
    assert seating.why_not(seats.misfit) is None
    return edited(session, cells.put, hit=hit, brush=brush, pieces=seats.cells)


def string(session, key="cells"):
    return session.editor.document.get(("strings", 0, key))


def test_a_click_puts_a_cell_on_the_surface_and_normal_to_it(opened):
    session = opened(TABLE.replace("# oak", "\npitch = 20.0\nheading = 90.0"))
    scenery, moment = place(session, 0.1, 0.2), session.clock.moment
    placed = scenery.cells.moved(moment.world_from_object[0])
    lean = np.radians(20.0)
    assert placed.normal[0] == pytest.approx([-np.sin(lean), 0.0, np.cos(lean)], abs=1e-4)
    assert placed.center[0, :2] == pytest.approx([0.1, 0.2], abs=1e-3)
    assert 1.0 < scenery.cells.center[0, 2] < 1.001


def test_a_cell_near_another_lines_up_with_it_across_the_gap(opened):
    session = opened(TABLE)
    place(session, 0.0, 0.0)
    centers = place(session, 0.11, 0.02, magnetic=True).cells.center
    assert centers[1] - centers[0] == pytest.approx([SIDE + session.brush.gap, 0, 0], abs=1e-5)


def test_a_filled_face_holds_as_many_as_arithmetic_says(opened):
    session = opened(TABLE)
    brush = replace(session.brush, gap=0.01, margin=0.05)
    scenery = edited(session, cells.fill, hit=hit_at(session, 0, 0), brush=brush)
    assert len(scenery.cells) == int((2.0 - 0.1 + 0.01) / (SIDE + 0.01)) ** 2
    assert scenery.cells.center[:, 2] == pytest.approx(1.0, abs=1e-3)


def test_a_face_ends_at_the_ridge_and_a_part_goes_over_it(opened):
    house = shipped("models") / "house.glb"
    session = opened(f"[[objects]]\nname = 'house'\nmodel = '{house}'")
    brush = replace(session.brush, name="Canadian_Solar_Inc__CS6K_300MS")
    hit = hit_at(session, -3.0, -2.0)
    assert (edited(session, cells.fill, hit=hit, brush=brush).cells.normal[:, 1] < 0).all()
    session.editor.undo()
    whole = edited(settled(session), cells.fill, hit=hit, brush=replace(brush, whole_part=True))
    assert set(np.sign(whole.cells.normal[:, 1].round(2))) >= {-1, 1}


def test_dragged_cells_keep_their_turn_and_stop_at_an_edge(opened):
    session = opened(TABLE + ROW.replace("columns = 8", "columns = 2, spin = 30"))
    before, both, start = session.scenery.cells, np.arange(2), hit_at(session, 0, 0)
    shifts = seating.dragged(session.scenery, both, start, hit_at(session, 0.3, 0.4))
    after = edited(session, cells.shift, shifts=shifts).cells
    assert after.center - before.center == pytest.approx(np.tile([0.3, 0.4, 0], (2, 1)), abs=1e-5)
    assert after.right == pytest.approx(before.right, abs=1e-4)
    shifts = seating.dragged(session.scenery, both, start, hit_at(session, 0.65, 0.0))
    assert edited(session, cells.shift, shifts=shifts).cells is after
    assert "hang over an edge" in session.notice.text


def test_a_cell_on_a_rack_spins_without_falling_on_the_surface(opened):
    pose = "poses = [{ position = [0, 0, 1.5], tilt = 30 }]"
    session = opened(f"{TABLE}[[cells]]\nname = 'c'\non = 'table'\n{pose}")
    session.select(np.array([0]))
    session.spin(15.0)
    spun = {"position": [0, 0, 1.5], "tilt": 30, "azimuth": 180, "spin": 15}
    assert settled(session).editor.document.get(("cells", 0, "poses")) == [spun]


def test_a_string_and_its_diodes_close_up_around_a_deleted_cell(opened):
    session = opened(TABLE + ROW.replace('["row"]', '["row.7-4", "row.0-3"]'))
    edited(session, wiring.bypass, first=5, last=1)
    assert string(session, "bypass") == [["row.5-4", "row.0-1"]]
    edited(session, cells.delete, cells=np.array([4]))
    assert string(session) == ["row.6-4", "row.0-3"]
    assert string(session, "bypass") == [["row.4", "row.0-1"]]


def test_a_new_cell_does_not_join_a_string_that_names_its_whole_group(opened):
    session = opened(TABLE)
    place(session, 0.0, 0.0)
    place(session, 0.5, 0.0)
    edited(session, wiring.wire, cells=np.arange(2))
    assert string(session) == ["cells1"]
    assert place(session, 0.5, 0.5).string_of.tolist() == [0, 0, -1]


def test_a_click_on_a_diode_takes_it_away_and_leaves_the_others(opened):
    session = opened(TABLE + ROW + "bypass_every = 3")
    edited(session, wiring.bypass, first=4, last=4)
    assert string(session, "bypass") == ["row.0-2", "row.6-7"]


def test_a_string_with_no_cell_left_goes_with_its_mppt(opened):
    session = opened(TABLE + ROW + "[mppt.a]\nefficiency = 0.9")
    edited(session, objects.delete_object, index=0)
    assert set(session.editor.document.tables) == {"site", "weather", "period", "objects"}
    assert session.scenery.problem is None


def test_a_module_is_deleted_whole(opened):
    session = opened("")
    session.open(shipped("scenes") / "house.toml")
    count = len(settled(session).scenery.cells)
    session.select(np.array([70]))
    session.delete_selected()
    assert len(settled(session).scenery.cells) == count - 60
    assert session.scenery.problem is None and (session.scenery.string_of >= 0).all()


def test_a_fill_does_not_flow_into_the_place_of_a_deleted_cell(opened):
    fill = '[[cells]]\nname = "rest"\non = "table"\ntype = "back-contact"\nfill = {}'
    session = opened(TABLE + ROW + fill)
    before = session.scenery.cells.center
    after = edited(session, cells.delete, cells=np.arange(4)).cells.center
    assert after == pytest.approx(before[4:], abs=1e-6)


@settings(max_examples=15, suppress_health_check=list(HealthCheck))
@given(data=st.data())
def test_after_any_edits_the_saved_strings_join_the_same_places(opened, data):
    session = opened(TABLE + ROW[: ROW.index("[[strings]]")])
    order = np.array(data.draw(st.permutations(range(8))))
    places = session.scenery.cells.center[order, 0].round(4).tolist()
    edited(session, wiring.wire, cells=order)
    for _ in range(data.draw(st.integers(1, 3))):
        cell, other = (data.draw(st.integers(0, len(places) - 1)) for _ in range(2))
        edited(session, wiring.bypass, first=cell, last=other)
        places.remove(session.scenery.cells.center[cell, 0].round(4))
        edited(session, cells.delete, cells=np.array([cell]))
    session.editor.save()
    saved = Scenery(load_scene(session.editor.path), StageCache())
    assert saved.problem is None
    assert saved.cells.center[saved.wiring[0].cells, 0].round(4).tolist() == places
    assert np.array_equal(saved.cells.center, session.scenery.cells.center)
