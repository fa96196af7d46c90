import numpy as np
import pytest
import shapely
import trimesh

from tests.geometry.placement.checks import assert_resting, least_distance, plans
from vr4pv.errors import InputError
from vr4pv.scene.schema import Scene
from vr4pv.simulation.objects.placing import place_group
from vr4pv.simulation.objects.shapes import load_shape
from vr4pv.simulation.power.kinds import cell_kind

BOX = {"box": (1.02, 0.52, 0.5)}
MODULE = {"six": {"type": "back-contact", "rows": 3, "columns": 2, "diodes": 1}}


def place(thing, *groups, **tables):
    """The object's mesh, and each group placed on it."""
    cells = [{"name": f"g{i}", "on": "thing", **group} for i, group in enumerate(groups)]
    scene = Scene(objects=[{"name": "thing", **thing}], cells=cells, **tables)
    mesh, placed = load_shape(scene, 0).mesh, []
    for i, group in enumerate(scene.cells):
        placed.append(
            place_group(scene, i, mesh if group.on else None, cell_kind(scene, i), placed)
        )
    return mesh, *placed


def test_posed_cells_stay_where_they_are_put_and_only_sensors_cast_no_shadow(tmp_path):
    (tmp_path / "a.csv").write_text("x,y,z,tilt,azimuth,spin\n0,0,0.25,30,100,15\n")
    poses = [{"position": (0, 0, 0.25), "tilt": 30, "azimuth": 100, "spin": 15}]
    _, filed, sensor = place(BOX, {"file": tmp_path / "a.csv"}, {"poses": poses, "on": None})
    for group in (filed, sensor):
        assert group.cells.center.tolist() == [[0, 0, 0.25]]
        assert np.ravel(group.cells.angles()) == pytest.approx([30, 100, 15])
        assert not group.warnings
    assert trimesh.triangles.area(filed.panels).sum() == pytest.approx(0.125**2)
    assert len(sensor.panels) == 0


def test_posed_cells_may_touch_but_an_overlap_is_warned_of():
    _, group = place(BOX, {"poses": [{"position": (x, 0, 1)} for x in (0, 0.125, 0.2)]})
    assert len(group.cells) == 3
    assert "pose 2 would overlap" in group.warnings[0]


def test_a_module_is_placed_whole_and_expanded_into_its_cells():
    _, group = place(BOX, {"module": "six", "fill": {}}, module_types=MODULE)
    assert (len(group.pieces), len(group.cells), len(group.standoff)) == (4, 24, 24)
    assert shapely.contains(
        shapely.buffer(plans(group.pieces), 1e-9).repeat(6), plans(group.cells)
    ).all()
    assert least_distance(group.cells) == pytest.approx(0.002)


def test_a_later_group_keeps_clear_of_an_earlier_one():
    _, first, second = place(BOX, {"points": [(0, 0, 1)]}, {"fill": {}})
    assert len(second.cells) == 32 - 4
    assert shapely.distance(plans(first.cells)[0], plans(second.cells)).min() >= 0.002


def test_cells_that_do_not_fit_are_counted_and_explained():
    grid = {"center": (0, 0, 1), "rows": 6, "columns": 2}
    _, rows, points = place(BOX, {"grid": grid}, {"points": [(0.3, 0, 1), (0.5, 0, 1), (0, 0, 1)]})
    assert (len(rows.cells), rows.unplaced, len(points.cells), points.unplaced) == (8, 4, 1, 2)
    assert "4 of 12 do not fit" in rows.warnings[0]
    assert "point 1 would hang over an edge" in points.warnings[0]
    assert "point 2 would overlap" in points.warnings[0]


def test_a_fill_keeps_to_its_part():
    model = trimesh.Scene()
    model.add_geometry(trimesh.creation.box((2, 2, 1)), node_name="deck", geom_name="deck")
    hatch = trimesh.creation.box((0.55, 0.55, 1.001))
    model.add_geometry(hatch, node_name="hatch", geom_name="hatch")
    _, deck, hatch = place(
        {"model": model}, {"fill": {"part": "deck"}}, {"fill": {"part": ["hat*"]}}
    )
    assert len(deck.cells) >= 15**2 - 5**2
    assert not shapely.box(-0.275, -0.275, 0.275, 0.275).intersects(plans(deck.cells)).any()
    assert len(hatch.cells) == 16


@pytest.mark.parametrize(
    ("group", "message"),
    [
        ({"fill": {"part": "roof"}}, "no part or material 'roof'"),
        ({"fill": {"margin": 0.3}}, r"no cell fits.*1.02 × 0.52 × 0.5 m"),
        ({"fill": {"region": [[5, 5], [6, 6]]}}, "no cell fits"),
        ({"points": [(9, 0, 9)]}, "no cell fits: point 0 would hang"),
    ],
)
def test_a_group_with_no_cells_is_refused(group, message):
    with pytest.raises(InputError, match=message):
        place(BOX, group)


@pytest.mark.parametrize(
    "group",
    [
        {"fill": {}, "on": None},
        {"fill": {"direction": (0, 0, 0)}},
        {"fill": {"region": [[0, 0], [1, 1, 1]]}},
        {"poses": []},
    ],
)
def test_a_placement_that_means_nothing_is_refused(group):
    with pytest.raises(InputError):
        place(BOX, group)


@pytest.mark.parametrize(
    ("model", "units", "least"),
    # A quarter of the Prius's plan, and the catamaran's deck of 1.1 m by 1.8 m alone.
    [("prius/meshes/Hybrid.obj", "cm", 150), ("boat_wamv.dae", None, 90)],
)
def test_cells_rest_on_real_models(data, model, units, least):
    mesh, group = place({"model": data / "cad" / model, "units": units}, {"fill": {}})
    assert len(group.cells) > least
    assert least_distance(group.cells) > 0.002 - 1e-7
    assert_resting(group.cells, mesh.triangles, 0.03)


def test_modules_rest_on_the_roofs_of_a_city(data):
    panel = {"size": (1.0, 1.7), "isc": 10, "voc": 41, "imp": 9.5, "vmp": 34, "cells_in_series": 60}
    fill = {"type": "panel", "fill": {"part": "Building"}}
    mesh, group = place(
        {"model": data / "cad" / "delft.city.json"}, fill, cell_types={"panel": panel}
    )
    walls_and_roofs = mesh.triangles[mesh.select("Building")]
    plan = shapely.polygons(walls_and_roofs[..., :2])
    roofs = shapely.union_all(plan[shapely.area(plan) > 1e-6]).area
    assert 0.55 * roofs < group.cells.area.sum() < roofs
    assert_resting(group.cells, mesh.triangles, 0.06, every=40)
