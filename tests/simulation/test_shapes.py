"""Models in their objects' frames, and the real files against their sources' figures."""

import csv
import re
from functools import cache

import numpy as np
import pytest
import trimesh
from pytest import approx

from tests.readers.cad.files import area, ifc
from vr4pv.errors import InputError
from vr4pv.geometry.frames import move, pose
from vr4pv.readers.cad.reading import read_model
from vr4pv.scene.schema import Scene
from vr4pv.simulation.objects.maps import georeferenced
from vr4pv.simulation.objects.shapes import load_shape
from vr4pv.simulation.objects.sizes import likely_units, size_warnings

UNDECLARED = {"prius/meshes/Hybrid.obj": "cm", "uav_x8_wing.dae": "mm"}
FILES = [
    "AC20-FZK-Haus.ifc",
    "CesiumMilkTruck.glb",
    "RhinoLogo_breps.3dm",
    "boat_wamv.dae",
    "box_sides_inch.STEP",
    "cessna_body_sketchup.dae",
    "delft.city.json",
    "denhaag_DH_01_subs.city.json",
    "engel_house_rhino.obj",
    "massing_breps.3dm",
    "oak_tree/meshes/oak_tree.dae",
    *UNDECLARED,
]


def shape_of(**keys):
    return load_shape(Scene(objects=[{"name": "thing", **keys}]), 0)


@cache
def real(data, name, units=None):
    return shape_of(model=data / "cad" / name, units=units)


@pytest.mark.parametrize("name", FILES)
def test_a_real_file_has_the_size_and_triangles_that_its_source_lists(data, name):
    with (data / "SOURCES.tsv").open(encoding="utf-8") as file:
        notes = {row["file"]: row["notes"] for row in csv.DictReader(file, delimiter="\t")}
    count, size = re.match(r"(\d+) triangles.*?size ([\d.,]+) m", notes[f"cad/{name}"]).groups()
    shape = real(data, name, UNDECLARED.get(name))
    # The list gives sizes to the millimetre.
    assert shape.mesh.size == approx(np.array(size.split(","), float), rel=0.002, abs=0.0005)
    if not name.endswith("STEP"):
        assert len(shape.mesh.faces) == int(count)
    assert not any("implausible" in warning for warning in shape.warnings)


@pytest.mark.parametrize(("name", "unit"), UNDECLARED.items())
def test_an_implausible_size_names_the_likely_unit(data, name, unit):
    assert f"The likely unit is {unit}" in real(data, name).warnings[0]


@pytest.mark.parametrize(
    ("size", "unit", "likely"),
    [
        ((75, 150, 9), None, "mm"),  # a phone
        ((12000, 9000, 7000), None, "mm"),  # a house
        ((1600, 1000, 35), None, "mm"),  # a module
        ((0.005, 0.002, 0.001), 0.001, "m"),  # a boat drawn in metres, saved as millimetres
        ((45, 34, 18), None, None),  # a block of flats
        ((60, 60, 200), 1.0, None),  # a tower
    ],
)
def test_everyday_things_give_their_unit_away(size, unit, likely):
    assert next(iter(likely_units(np.array([(0, 0, 0), size], float), unit)), None) == likely


def test_a_step_file_in_millimetres_is_that_much_smaller(data, tmp_path):
    text = (data / "cad/box_sides_inch.STEP").read_text(encoding="latin-1")
    inch = r"CONVERSION_BASED_UNIT \( 'INCH', #\d+ \) LENGTH_UNIT \( \) NAMED_UNIT \( #\d+ \)"
    text = re.sub(inch, "LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.)", text)
    (tmp_path / "a.step").write_text(text, encoding="latin-1")
    model = read_model(tmp_path / "a.step")
    assert (model.unit, model.mesh.size) == (0.001, approx([7.25, 4.5, 3.75], rel=0.002))


def test_every_face_of_the_doubled_wing_counts_once(data):
    assert len(real(data, "uav_x8_wing.dae", "mm").surfaces(1)) == approx(28440 / 2, abs=2)


@pytest.mark.parametrize(
    ("name", "part"),
    [
        ("AC20-FZK-Haus.ifc", "Roof"),
        ("denhaag_DH_01_subs.city.json", "RoofSurface"),
        ("delft.city.json", "b1105d28c-00ba-11e6-b420-2bdcc4ab5d7f"),
        ("box_sides_inch.STEP", "box_top"),
        ("prius/meshes/Hybrid.obj", "Steering_Wheel"),
        ("CesiumMilkTruck.glb", "Wheels"),
    ],
)
def test_a_real_files_parts_go_by_their_names(data, name, part):
    assert 0 < real(data, name, UNDECLARED.get(name)).mesh.select(part).mean() < 0.5


def test_the_ifc_house_has_its_site_its_north_and_its_glazing(data):
    house = real(data, "AC20-FZK-Haus.ifc", None)
    assert (house.location.latitude, house.location.longitude) == approx(
        (49.1004, 8.4365), abs=1e-4
    )
    assert move(pose(heading=house.north), np.array([0.766, 0.643, 0])) == approx(
        [0, 1, 0], abs=1e-3
    )
    assert not any("IfcSpace" in part or "IfcOpening" in part for part in house.mesh.parts)
    passing = house.surfaces(6).transmittance
    assert passing[passing > 0] ** 2 == approx(0.88)


@pytest.mark.parametrize(
    ("keys", "corner"),
    [
        ({}, (1, 2, 3)),
        ({"units": "in"}, (0.0254, 0.0508, 0.0762)),
        ({"up": "y"}, (1, -3, 2)),
        ({"up": "y", "forward": "+z"}, (-1, 3, 2)),
        ({"forward": "+x", "units": 2}, (-4, 2, 6)),
        ({"up": "x"}, (-3, 2, 1)),
    ],
)
def test_up_and_forward_turn_a_model_without_mirroring_it(keys, corner):
    model = trimesh.Trimesh([[1, 2, 3], [0, 0, 0], [1, 0, 0]], [[0, 1, 2]], process=False)
    assert shape_of(model=model, **keys).mesh.vertices[0] == approx(corner)


def test_forward_cannot_be_up():
    with pytest.raises(InputError, match="cannot point ahead"):
        shape_of(box=(1, 1, 1), forward="-z")


def test_a_box_stands_on_its_origin_and_is_wound_outwards():
    mesh = shape_of(box=(2, 4, 3)).mesh
    assert mesh.bounds.tolist() == [[-1, -2, 0], [1, 2, 3]]
    assert trimesh.Trimesh(mesh.vertices, mesh.faces).volume == approx(24)


def test_a_part_that_is_left_out_is_neither_shown_nor_shades(data):
    car = shape_of(model=data / "cad/prius/meshes/Hybrid.obj", units="cm", omit=["*interior"])
    assert "Hybrid_Interior" not in car.mesh.parts
    assert len(car.surfaces(1)) <= len(car.mesh.faces) <= 2180 - 1106


def test_a_simpler_model_shades_in_place_of_the_one_shown():
    fine, coarse = (trimesh.creation.icosphere(level) for level in (3, 0))
    ball = shape_of(model=fine, shadow_model=coarse, units="cm")
    assert (len(ball.mesh.faces), len(ball.surfaces(1)), ball.warnings) == (1280, 20, ())
    assert area(ball.surfaces(1)) == approx(coarse.area * 1e-4)
    astray = shape_of(model=fine, shadow_model=coarse.copy().apply_scale(1000))
    assert "does not lie where its model" in astray.warnings[0]


def test_a_georeferenced_building_lines_up_with_a_city(data, tmp_path):
    conversion = {"Eastings": 84900.0, "Northings": 447500.0, "OrthogonalHeight": 2.0}
    conversion |= {"XAxisAbscissa": 0.6, "XAxisOrdinate": 0.8, "Scale": 0.001}
    objects = [
        {"name": "wall", "model": ifc(tmp_path / "a.ifc", conversion=conversion)},
        {"name": "city", "model": data / "cad/delft.city.json"},
        {"name": "shed", "box": (1, 1, 1)},
    ]
    scene = Scene(objects=objects)
    shapes = [load_shape(scene, index) for index in range(3)]
    assert shapes[1].mesh.bounds[0] == approx([84616.468, 447422.999, -0.452], abs=1e-6)
    mapped, warnings = georeferenced(scene, shapes)
    end = move(pose(mapped.objects[0].position, shapes[0].north), np.array([5.0, 0, 0]))
    assert end == approx([84903, 447504, 2], abs=1e-6)
    assert "Object 'shed' is 455 km from" in warnings[-1]
    alone, warnings = georeferenced(Scene(objects=objects[:1]), shapes[:1])
    assert (alone.objects[0].position, warnings) == ((0, 0, 0), ())


def test_the_unit_that_a_size_warning_offers_to_keep_is_one_that_the_scene_takes():
    [warning] = size_warnings(np.array([[0.0, 0.0, 0.0], [4e3, 4e3, 4e3]]), 1000.0)
    assert warning.endswith("set units = 1000.")
