import numpy as np
import pytest
import trimesh
from hypothesis import given
from hypothesis import strategies as st

from vr4pv import load_scene, simulate
from vr4pv.resources import shipped
from vr4pv.scene.schema import Scene
from vr4pv.simulation.checks.design import design_warnings
from vr4pv.simulation.pipeline import Simulation
from vr4pv.simulation.stage_cache import StageCache

DAY = {
    "site": {"latitude": 52, "longitude": 5, "timezone": "+01:00"},
    "weather": {"clear_sky": True, "temp_air": 20, "wind_speed": 1},
    "period": {"start": "2021-03-21", "end": "2021-03-22"},
}
HOUSE = {"name": "house", "box": [6, 4, 3]}
SIDE = 0.125


def checked(scene, stage_cache=None):
    run = Simulation(scene, stage_cache or StageCache())
    steps = run.weather_steps if run.rig.moving else None
    return design_warnings(scene, run.assembly, run.rig, steps, run.stage_cache)


def scene_of(objects, site=None, **group):
    tables = DAY | {"site": DAY["site"] | (site or {})}
    group = {"name": "c", "on": objects[0]["name"], "mounting": "flat-roof"} | group
    return Scene(
        **tables, objects=objects, cells=[{k: v for k, v in group.items() if v is not None}]
    )


def found(objects, **group):
    return {note.code: note for note in checked(scene_of(objects, **group))}


def at(*positions, **angles):
    return [{"position": position, **angles} for position in positions]


def box(size, centre):
    return trimesh.creation.box(size).apply_translation(centre)


@given(st.floats(5, 85), st.floats(0, 360), st.floats(-0.2, 0.2), st.floats(0, 360))
def test_a_tilted_cell_is_pierced_while_its_centre_is_within_half_its_rise_of_a_roof(
    tilt, azimuth, height, heading
):
    reach = SIDE / 2 * np.sin(np.radians(tilt))
    poses = at([1, 1, 3 + height], tilt=tilt, azimuth=azimuth)
    codes = set(found([HOUSE | {"heading": heading, "position": [40, -7, 2]}], poses=poses))
    if height >= reach:
        assert not codes
    elif abs(height) < reach - 0.005:
        assert codes == {"cells-pierced"}
    elif height < -reach - 0.002:
        assert codes == {"cells-inside"}


def test_a_cell_in_the_plane_of_a_face_is_sound_and_one_a_hair_under_it_is_named():
    notes = found([HOUSE], poses=at([0, 0, 3], [1, 0, 2.9995], [2, 0, 3.0003]))
    assert list(notes) == ["cells-inside"]
    assert "c.1 lies inside 'house'" in notes["cells-inside"]


def test_a_fill_is_named_where_another_object_stands_on_it():
    chimney = {"name": "chimney", "box": [0.3, 0.3, 1], "position": [0, 0, 2.5]}
    grid = {"center": [0, 0, 9], "rows": 5, "columns": 5}
    notes = found([HOUSE, chimney], grid=grid)
    assert "c.12 lies inside 'chimney'" in notes["cells-inside"]
    assert "c.6-8, c.11, c.13, c.16-18 lie partly inside 'chimney'" in notes["cells-pierced"]


def test_a_rod_through_a_sensor_is_named_though_it_meets_no_edge():
    rod = {"name": "rod", "box": [0.004, 0.004, 2], "position": [0.03, -0.01, 0]}
    assert "'rod'" in found([rod], on=None, poses=at([0, 0, 1]))["cells-pierced"]


@pytest.mark.parametrize("fault", ["none", "inverted", "floorless", "doubled"])
def test_a_solid_buries_however_it_is_modelled(fault):
    solid = box([4, 4, 4], [0, 0, 2])
    faces = {
        "none": solid.faces,
        "inverted": solid.faces[:, ::-1],
        "floorless": solid.faces[solid.face_normals[:, 2] > -0.5],
        "doubled": np.vstack([solid.faces[:, ::-1], solid.faces]),
    }[fault]
    thing = {"name": "solid", "model": trimesh.Trimesh(solid.vertices, faces, process=False)}
    assert set(found([thing], on=None, poses=at([1, 0, 1]))) == {"cells-inside"}


def test_a_room_and_a_greenhouse_bury_nothing():
    walls = trimesh.util.concatenate(box([4, 4, 4], [0, 0, 2]), box([3, 3, 3], [0, 0, 2]).invert())
    shell = box([4, 4, 4], [0, 0, 2]).subdivide().subdivide()
    shell.update_faces(np.linalg.norm(shell.triangles_center - [2, 0.5, 2.5], axis=1) > 0.3)
    for keys in ({"model": walls}, {"model": shell}, {"box": [4, 4, 4], "transmittance": 0.8}):
        assert not found([{"name": "room", **keys}], on=None, poses=at([0, 0, 1]))


def test_a_closed_box_is_a_room_if_a_lamp_is_in_it():
    scene = scene_of([HOUSE | {"position": [9, 0, 0]}], poses=at([0, 0, 0.8]), mounting=1)
    for on, codes in (("house", []), (None, ["cells-inside"])):
        scene.lamps = [{"name": "bulb", "on": on, "position": [0, 0, 2.9], "lumens": 800}]
        assert [note.code for note in checked(scene)] == codes


def test_cells_that_are_bent_round_a_pole_are_not_pierced_by_it():
    pole = trimesh.creation.cylinder(0.06, 1, 48).apply_translation([0, 0, 0.5])
    sheet = {"isc": 1, "voc": 0.7, "imp": 0.9, "vmp": 0.57, "size": [0.2, 0.1], "flexible": True}
    scene = scene_of([{"name": "pole", "model": pole}], poses=at([0, -0.06, 0.5], tilt=90))
    scene.cell_types, scene.cells[0].type = {"film": sheet}, "film"
    assert Simulation(scene, StageCache()).assembly.cells.bent.all()
    assert checked(scene) == ()


def test_what_moves_is_named_only_if_it_never_gets_clear():
    def turning(pivot):
        hinge = {"axis": [0, 0, 1], "pivot": pivot, "rpm": 0.0123}
        return {
            "name": "arm",
            "box": [0.2, 0.2, 0.01],
            "position": [0, 0, 1],
            "motion": {"hinge": hinge},
        }

    assert set(found([turning([0, 0, 0]), HOUSE], fill={"gap": 0.01})) == {"cells-inside"}
    assert not found([turning([20, 0, 0]), HOUSE], fill={"gap": 0.01})


def test_cells_under_a_height_map_are_named(tmp_path):
    header = "ncols 2\nnrows 2\nxllcenter 0\nyllcenter 0\ncellsize 10\n"
    (tmp_path / "hill.asc").write_text(header + "0 10\n0 10\n")
    hill = {"name": "hill", "model": tmp_path / "hill.asc"}
    notes = found([hill], on=None, poses=at([5, 5, 6], [5, 5, 4]))
    assert list(notes) == ["cells-inside"]
    assert "c.1 lies inside 'hill'" in notes["cells-inside"]


def test_cells_under_the_ground_are_named():
    poses = at([0, -2.001, 0.9], [0, -2.001, 1.2], [1, -2.001, 1.01], tilt=90)
    assert (
        "c.0, c.2 lie under" in found([HOUSE], site={"ground": 1}, poses=poses)["cells-underground"]
    )


@pytest.mark.parametrize("depth", [0.0003, 0.05])
def test_cells_that_face_down_under_an_object_on_the_ground_get_no_light(depth):
    slab, poses = {"name": "slab", "box": [2, 2, 0.1]}, at([0, 0, -depth], tilt=180)
    buried, raised = (
        simulate(scene_of([slab], site={"ground": ground}, poses=poses)).summary["energy_wh"]
        for ground in (0, -20)
    )
    assert buried < 0.01 * raised


def test_poses_in_the_worlds_frame_are_far_from_their_object_and_a_long_wing_is_not():
    moved = HOUSE | {"position": [20, 0, 0]}
    assert (
        "c.1 lies far" in found([moved], poses=at([0, 0, 3], [20, 0, 3]))["cells-far-from-object"]
    )
    wing = at(*([0.13 * k, 0, 0.11] for k in range(40)))
    assert not found([{"name": "hub", "box": [0.1, 0.1, 0.1]}], poses=wing)


def test_cells_on_glass_are_named_unless_the_glass_is_their_part():
    parts = {"Roof": box([1, 1, 0.01], [-0.5, 0, 1]), "Skylight": box([1, 1, 0.01], [0.5, 0, 1])}
    roof = {"name": "roof", "model": trimesh.Scene(parts)}
    roof["parts"] = {"Skylight": {"transmittance": 0.6}}
    notes = found([roof], points=[[-0.5, 0, 2], [0.5, 0, 2]])
    assert "c.1 lies on glass of 'roof'" in notes["cells-on-glass"]
    assert not found([roof], fill={"part": "Roof"})
    assert not found([roof], fill={"part": "Skylight"})


def test_the_default_mounting_is_named_on_a_body_alone():
    fill, panel = {"gap": 0.5}, {"name": "panel", "box": [1, 1.6, 0.04]}
    assert set(found([HOUSE], mounting=None, fill=fill)) == {"default-mounting"}
    assert set(found([HOUSE], mounting=None, poses=at([0, 0, 3.01]))) == {"default-mounting"}
    assert not found([HOUSE], mounting="free-standing", fill=fill)
    assert not found([HOUSE], mounting=None, poses=at([0, 0, 3.5], tilt=30))
    assert not found([panel], mounting=None, fill=fill)


@pytest.mark.parametrize(
    ("keys", "named"),
    [
        ({"reflectance": 0.9}, True),
        ({"transmittance": 0.7}, True),
        ({}, False),
        ({"reflectance": 0.9, "position": [0, -1.951, 1]}, False),
        ({"reflectance": 0.9, "position": [0, -2.05, 1]}, False),
        ({"reflectance": 0.9, "position": [0, 0, 3]}, False),
    ],
)
def test_faces_in_one_plane_are_named_if_they_are_seen_and_differ(keys, named):
    poster = {"name": "poster", "box": [2, 0.1, 1], "position": [0, -1.95, 1]} | keys
    notes = found([HOUSE, poster], on=None, poses=at([0, -3.5, 1.5], tilt=90, azimuth=0))
    assert list(notes) == ["coincident-faces"] * named
    assert all("'house'" in note and "'poster'" in note for note in notes.values())


def test_coincident_parts_of_one_turned_model_are_named():
    parts = {"Slab": box([9, 9, 1], [0, 0, 0.5]), "Paint": box([4, 4, 0.5], [0, 0, 0.75])}
    yard = {"name": "yard", "model": trimesh.Scene(parts), "heading": 31, "pitch": 4}
    yard["parts"] = {"Paint": {"reflectance": 0.8}}
    assert list(found([yard], poses=at([0, 0, 2], tilt=90))) == ["coincident-faces"]


@pytest.mark.parametrize(
    ("case", "code"),
    [
        ("designs/buried.toml", "cells-pierced"),
        ("scenes/coplanar-order/a.toml", "coincident-faces"),
        ("scenes/coplanar-order/b.toml", "coincident-faces"),
        ("scenes/face-down-on-ground/a.toml", "cells-underground"),
    ],
)
def test_a_simulation_warns_of_the_cases(data, case, code):
    simulation = Simulation(load_scene(data.parent / "cases" / case), StageCache())
    assert code in [note.code for note in simulation.warnings]


def test_the_checks_run_again_only_when_something_moves():
    with StageCache() as cache:
        scene = scene_of([HOUSE], poses=at([0, 0, 1]))
        first = checked(scene, cache)
        scene.cells[0].soiling, scene.site.albedo = 0.1, 0.5
        assert checked(scene, cache) is first
        scene.cells[0].poses = at([0, 0, 3])
        assert first and not checked(scene, cache)


@pytest.mark.parametrize("path", sorted(shipped("scenes").glob("*.toml")), ids=lambda p: p.stem)
def test_an_example_is_sound(path):
    assert checked(load_scene(path)) == ()


@pytest.mark.parametrize(
    ("model", "keys", "fill"),
    [
        ("prius/meshes/Hybrid.obj", {"units": "cm"}, {"max_angle": 15}),
        ("boat_wamv.dae", {}, {}),
        ("cessna_body_sketchup.dae", {}, {"gap": 0.3, "glass": False}),
        ("lod2_buildings_v3.gml", {}, {"gap": 4, "max_angle": 70}),
    ],
)
def test_a_fill_on_a_real_model_is_sound(data, model, keys, fill):
    assert not found([{"name": "thing", "model": data / "cad" / model, **keys}], fill=fill)


@pytest.mark.parametrize(
    ("latitude", "rack", "named"),
    [(-34, {}, True), (-34, {"azimuth": 180}, False), (52, {}, False)],
)
def test_racks_that_face_the_pole_by_default_are_named(latitude, rack, named):
    scene = scene_of([HOUSE], {"latitude": latitude}, fill={"rack": {"tilt": 20} | rack})
    codes = {note.code for note in Simulation(scene, StageCache()).warnings}
    assert ("racks-face-south" in codes) == named
