"""Cells stay with their model, fills keep to a face, and warnings come with their cause."""

from dataclasses import replace

import numpy as np
import pytest
import trimesh
from scipy.spatial import KDTree

from tests.studio.conftest import ROW, TABLE, edited, hit_at, settled
from vr4pv.geometry.index import index_of
from vr4pv.resources import shipped
from vr4pv.studio.camera import Projection
from vr4pv.studio.editing import cells, fittings
from vr4pv.studio.editing.opening import is_listed
from vr4pv.studio.fitting_lines import fitting_lines
from vr4pv.studio.guides import Dome
from vr4pv.studio.session import Session

SLAB = '[[objects]]\nname = "slab"\nmodel = "slab.stl"\n'
WAYS = {
    "poses": "poses = [{ position = [0.8, 2.5, 1.001], spin = 20 }]",
    "points": "points = [[0.8, 2.5, 1.1]]",
    "grid": "grid = { center = [1, 2.5, 2], rows = 1, columns = 3 }",
    "fill": "fill = { region = [[0.2, 2], [1.1, 2.5]], "
    "keep_out = [{ box = [[0, 2], [0.5, 2.2]] }] }",
}


@pytest.fixture
def slab(tmp_path):
    trimesh.creation.box(bounds=[[0, 0, 0], [2, 3, 1]]).export(tmp_path / "slab.stl")


def codes(session):
    return {notice.code for notice in settled(session, True).checks.fresh}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("key", "value", "moved"),
    [("forward", "+x", lambda x, y, z: (-y, x, z)), ("up", "y", lambda x, y, z: (x, -z, y))],
)
def test_cells_and_lamps_turn_with_their_model(opened, slab, way, key, value, moved):
    lamp = '[[lamps]]\nname = "l"\non = "slab"\nposition = [1, 2, 3]\nlumens = 9\n'
    session = opened(f'{SLAB}{lamp}[[cells]]\nname = "c"\non = "slab"\n{WAYS[way]}')
    before = session.scenery.cells
    session.drafts.put(("objects", 0, key), value)
    after = settled(session).scenery.cells
    wanted = np.transpose(moved(*before.center.T))
    assert len(after) == len(before) and KDTree(after.center).query(wanted)[0].max() < 0.002
    assert after.normal[0] == pytest.approx(moved(0, 0, 1), abs=1e-4)
    assert session.scenery.scene.lamps[0].position == pytest.approx(moved(1, 2, 3))


@pytest.mark.parametrize("way", WAYS)
def test_cells_stay_on_a_model_whose_units_change(opened, slab, way):
    session = opened(f'{SLAB}units = "m"\n[[cells]]\nname = "c"\non = "slab"\n{WAYS[way]}')
    before = session.scenery.cells.center.mean(axis=0)
    session.editor.set(("objects", 0, "units"), 2.0)
    after = settled(session).scenery.cells.center
    assert after[:, 2] == pytest.approx(2.0, abs=0.0015)
    assert after.mean(axis=0) == pytest.approx(2 * before, abs=0.125)  # One cell.


def test_the_priuss_roof_is_filled_alone_and_keeps_its_yield_when_it_is_turned(opened, data):
    model = data / "cad/prius/meshes/Hybrid.obj"
    session = opened(f"[[objects]]\nname = 'car'\nmodel = '{model}'\nunits = 'cm'")
    scenery = edited(session, cells.fill, hit=hit_at(session, 0.0, 0.3), brush=session.brush)
    assert scenery.scene.cells[0].fill and len(scenery.cells) > 50
    assert scenery.cells.center[:, 2].min() > 1.35  # The bonnet is under 1.1 m.
    before = settled(session, True).numbers.run.energy
    session.editor.set(("objects", 0, "forward"), "-y")
    scenery = settled(session, True).scenery
    nearest = index_of(scenery.shapes[0].mesh).nearest(scenery.cells.center)[0]
    assert np.abs(nearest - scenery.cells.center).max() < 0.005
    assert session.numbers.run.energy == pytest.approx(before, rel=0.1)


def test_a_face_ends_where_it_has_bent_as_far_as_its_limit(opened, tmp_path):
    trimesh.creation.icosphere(4, 3.0).export(tmp_path / "slab.stl")
    session = opened(SLAB)
    brush = replace(session.brush, bend=20.0)
    placed = edited(session, cells.fill, hit=hit_at(session, 0.01, 0.01), brush=brush).cells
    assert 15.0 < placed.angles()[0].max() < 26.0


def test_warnings_come_with_the_edit_that_causes_them_and_go_with_their_fix(opened):
    posed = "poses = [{ position = [0, 0, 1.001] }, { position = [0.13, 0, 1.001] }]"
    session = opened(f'{TABLE}[[cells]]\nname = "c"\non = "table"\nmounting = 1\n{posed}')
    assert codes(session) == set()
    session.editor.set(("cells", 0, "type"), "perc")
    assert codes(session) == {"cells-overlap"}
    session.editor.undo()
    settled(session).editor.set(("objects", 1, "position"), [0, 0, 0])
    assert "cells-pierced" in codes(session)


def test_cells_on_glass_are_warned_of_at_once_and_one_click_takes_them_off(opened):
    car = f"[[objects]]\nname = 'car'\nmodel = '{shipped('models') / 'car.glb'}'\n"
    car += "parts = { tint = { transmittance = 0.5 } }\n"
    session = opened(f"{car}[[cells]]\nname = 'c'\non = 'car'\nmounting = 1\nfill = {{}}")
    assert codes(session) == {"cells-on-glass"}
    (mend,) = session.checks.review.notices[session.checks.fresh[0]]
    session.editor.set(mend.keys, mend.value)
    assert codes(session) == set()


def test_a_string_shows_its_cells_voc_times_their_number(opened):
    own = "[cell_types.own]\nsize = [0.1, 0.1]\nisc = 4.0\nvoc = 0.7\nimp = 3.8\nvmp = 0.59\n"
    session = settled(opened(TABLE + ROW.replace("back-contact", "own") + own), True)
    assert session.checks.review.ratings["a"][:2] == pytest.approx((8 * 0.7, 4.0), rel=0.005)
    assert session.checks.review.ratings["a"].voc_cold is None  # A clear sky has no winter.


def test_a_new_model_stands_beside_the_house_and_not_in_it(opened, tmp_path):
    trimesh.creation.box((1.0, 1.0, 2.0)).export(tmp_path / "shed.stl")
    session = opened('[[objects]]\nname = "house"\nbox = [10, 8, 6]')
    session.receive([tmp_path / "shed.stl"])
    x, y, z = settled(session).scenery.scene.objects[1].position
    assert (5.5 < abs(x) < 9 or 4.5 < abs(y) < 8) and z == 1.0


@pytest.mark.parametrize("name", ["boat", "house", "car", "lamppost"])
def test_the_sun_starts_in_view(name):
    (session := Session()).open(shipped("scenes") / f"{name}.toml")
    scenery, moment = settled(session).scenery, session.clock.moment
    sun = Dome(scenery, moment, session.viewpoint.subject).at(moment.sun)
    pixel = Projection(session.viewpoint.camera(scenery, moment), (190, 100)).pixels(sun)
    assert (pixel > 0).all() and (pixel < (190, 100)).all()


def test_a_dialog_lists_the_files_that_it_is_for():
    names = ["a.epw", "b.csv", "c.STEP", "d.glb", "e.toml", "f.json"]
    assert [n for n in names if is_listed(n, "table")] == ["a.epw", "b.csv", "f.json"]
    assert [n for n in names if is_listed(n, "model")] == ["c.STEP", "d.glb", "f.json"]


def test_a_drawn_route_passes_its_points_and_is_shown(opened):
    session, points = opened(TABLE + ROW), np.array([[0.0, 0.0], [300.0, 0.0], [300.0, 400.0]])
    given = {"index": 0, "points": points, "start": session.clock.time, "speed": 10.0}
    scenery = edited(session, fittings.with_route, **given)
    end = scenery.moment(session.clock.seconds + 70.0).world_from_object[0, :2, 3]
    assert end == pytest.approx([300.0, 400.0], abs=0.05)
    (line,) = fitting_lines(scenery, session.clock.moment)
    assert KDTree(line.points[:, :2]).query(points)[0].max() < 0.05


def test_racks_stand_on_legs_that_reach_the_roof(opened):
    session = opened(TABLE)
    brush = replace(session.brush, stand="rack", tilt=30.0)
    scenery = edited(session, cells.fill, hit=hit_at(session, 0, 0), brush=brush)
    (legs,) = fitting_lines(scenery, session.clock.moment)
    assert scenery.cells.angles()[0] == pytest.approx(30.0)
    assert legs.points[:, 1, 2] == pytest.approx(1.0) and legs.points[:, 0, 2].min() > 1.09
