"""Reflectance and transmittance by object, part, material, texture and month."""

import numpy as np
import pytest
import trimesh
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from pytest import approx

from tests.readers.cad.files import area, written
from tests.simulation.test_shapes import shape_of
from vr4pv import simulate
from vr4pv.errors import InputError
from vr4pv.scene.schema import Scene

SQUARE = "v 0 0 {z}\nv 1 0 {z}\nv 1 1 {z}\nv 0 1 {z}\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\n"
FACE = "f -4/-4 -3/-3 -2/-2 -1/-1\n"


@pytest.fixture
def house(tmp_path):
    """Unit squares: a roof at height 0, a window at 1 and leaves at 2."""
    written(tmp_path / "a.mtl", "newmtl Tile\nnewmtl Clear\nd 0.4\nnewmtl Green\n")
    parts = (("Roof", "Tile"), ("Window", "Clear"), ("Leaves", "Green"))
    text = "".join(
        f"{SQUARE.format(z=z)}g {g}\nusemtl {m}\n{FACE}" for z, (g, m) in enumerate(parts)
    )
    return written(tmp_path / "a.obj", "mtllib a.mtl\n" + text)


def passing(surfaces, x, y):
    """The share of a vertical ray that passes all the surfaces."""
    a, b, c = (surfaces.triangles[..., :2] - [x, y]).swapaxes(0, 1)
    sides = np.array([p[:, 0] * q[:, 1] - p[:, 1] * q[:, 0] for p, q in ((a, b), (b, c), (c, a))])
    return surfaces.transmittance[(sides > 0).all(axis=0) | (sides < 0).all(axis=0)].prod()


def weighted_area(surfaces, weights):
    a, b, c = surfaces.triangles.swapaxes(0, 1)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1) @ weights / 2


def test_a_part_overrides_its_object_and_a_later_entry_an_earlier(house):
    parts = {
        "*": {"reflectance": 0.1},
        "tile": {"reflectance": 0.5},
        "Win*": {"transmittance": 0.8},
    }
    shape = shape_of(model=house, reflectance=0.3, parts=parts)
    assert shape.surfaces(1).reflectance[::2] == approx([0.5, 0.1, 0.1])
    assert shape.surfaces(1).transmittance[::2] == approx([0, 0.8, 0])
    assert not shape.warnings


def test_a_files_transparency_is_a_stated_assumption(house):
    shape = shape_of(model=house, reflectance=0.7)
    assert shape.surfaces(1).transmittance[::2] == approx([0, 0.6, 0])
    assert shape.surfaces(1).reflectance[::2] == approx([0.7, 0.4, 0.7])
    assert "'Clear' 0.6" in shape.warnings[0]


def test_a_tree_is_bare_in_its_months(house):
    shape = shape_of(model=house, parts={"Leaves": {"bare": [11, 12, 1]}})
    assert [area(shape.surfaces(month)) for month in (1, 2, 10, 11, 12)] == [2, 3, 3, 2, 2]
    assert shape.surfaces(1) is shape.surfaces(12)
    assert shape.surfaces(5) is shape.surfaces(6)


def test_more_light_out_than_in_is_refused(house):
    both = {"reflectance": 0.5, "transmittance": 0.6}
    for keys in (both, {"parts": {"Roof": both}}):
        with pytest.raises(InputError, match="add up to more than 1"):
            shape_of(model=house, **keys)
    with pytest.raises(InputError, match=r"Roof.*add up to more than 1"):
        shape_of(model=house, transmittance=0.6, parts={"Roof": {"reflectance": 0.5}})


@pytest.mark.parametrize("keys", [{"parts": {"Door": {"reflectance": 0.1}}}, {"omit": ["Door"]}])
def test_a_part_that_the_model_lacks_is_refused_with_those_it_has(house, keys):
    with pytest.raises(InputError, match=r"'Door'.*Roof, Window, Leaves.*Tile, Clear, Green"):
        shape_of(model=house, **keys)


@given(st.floats(0.05, 0.95), st.floats(0.001, 0.09), st.lists(st.integers(0, 11)))
def test_a_pane_passes_its_transmittance_once_however_it_is_wound(share, thickness, flipped):
    box = trimesh.creation.box([2, 3, thickness])
    faces = box.faces.copy()
    faces[flipped] = faces[flipped, ::-1]
    pane = shape_of(model=trimesh.Trimesh(box.vertices, faces, process=False), transmittance=share)
    surfaces = pane.surfaces(1)
    assert passing(surfaces, 0.1, 0.7) == approx(share)
    assert (surfaces.reflectance + surfaces.transmittance).max() <= 1 + 1e-12


def test_a_sensor_under_a_glass_slab_is_lit_by_its_transmittance():
    scene = Scene(
        site={"latitude": 52, "longitude": 0, "ground": 0},
        weather={"clear_sky": True},
        period={"start": "2021-06-21T11:00Z", "end": "2021-06-21T13:00Z", "step": "1h"},
        objects=[
            {"name": "glass", "box": (9, 9, 0.01), "position": (0, 0, 1), "transmittance": 0.6}
        ],
        cells=[{"name": "sensor", "poses": [{"position": (0, 0, 0.5)}]}],
    )
    assert simulate(scene, per_cell=True).cell_steps["lit_fraction"].tolist() == approx(
        [0.6] * 2, abs=0.005
    )


def test_a_curved_pane_counts_once_and_each_wall_of_a_greenhouse_counts():
    tube = trimesh.creation.annulus(1.0, 1.01, 3.0, transform=np.eye(4)[[2, 0, 1, 3]])
    assert passing(shape_of(model=tube, transmittance=0.6).surfaces(1), 0.1, 0.3) == approx(0.36)
    greenhouse = shape_of(box=(3, 4, 2), transmittance=0.6)
    assert greenhouse.surfaces(1).transmittance == approx(0.6)
    assert "keeps 0.36" in greenhouse.warnings[0]


def test_glass_backed_by_a_default_face_stays_glass(house):
    written(house, house.read_text() + "g Back\nusemtl Tile\nf 8 7 5\nf 7 6 5\n")
    surfaces = shape_of(model=house, omit=["Roof", "Leaves"]).surfaces(1)
    assert (area(surfaces), passing(surfaces, 0.2, 0.3)) == approx((1, 0.6))


@pytest.mark.parametrize("statement", ["map_Kd leaf.png", "map_d leaf.png", "map_d grey.png", None])
def test_light_passes_where_a_texture_is_clear(house, statement):
    pixels = np.zeros((64, 64, 4), np.uint8)
    pixels[:32, :20] = 255  # opaque at the top left
    Image.fromarray(pixels).save(house.parent / "leaf.png")
    Image.fromarray(pixels[..., 3]).save(house.parent / "grey.png")
    written(house.parent / "a.mtl", f"newmtl Green\n{statement or ''}")
    parts = {} if statement else {"Leaves": {"texture": house.parent / "leaf.png"}}
    leaves = shape_of(model=house, omit=["Roof", "Window"], parts=parts, reflectance=0.4).surfaces(
        7
    )
    assert [passing(leaves, *at) for at in ((0.11, 0.8), (0.11, 0.2), (0.7, 0.81))] == [0, 1, 1]
    assert weighted_area(leaves, 1 - leaves.transmittance) == approx(32 * 20 / 64**2, rel=0.01)
    assert leaves.reflectance == approx(0.4 * (1 - leaves.transmittance))


def test_the_oak_is_three_quarters_air(data):
    oak = shape_of(model=data / "cad/oak_tree/meshes/oak_tree.dae", omit=["Bark"])
    leaves = oak.surfaces(7)
    assert weighted_area(leaves, 1 - leaves.transmittance) / area(oak.mesh) == approx(
        0.265, abs=0.01
    )
    assert len(leaves) < 8000


def test_the_paint_mask_in_a_cars_texture_cuts_no_holes(data):
    car = shape_of(model=data / "cad/prius/meshes/Hybrid.obj", units="cm", omit=["Windows"])
    assert not car.surfaces(1).transmittance.any()
    assert area(car.surfaces(1)) == approx(area(car.mesh), rel=0.001)
    assert car.mesh.materials[0].texture[..., 3].min() == 255


def test_a_later_entry_with_no_bare_months_keeps_its_part_all_year(house):
    parts = {"*": {"bare": [1]}, "Roof": {"bare": []}, "Leaves": {"reflectance": 0.1}}
    assert area(shape_of(model=house, parts=parts).surfaces(1)) == 1


def test_a_reflectance_that_the_files_transparency_leaves_no_room_for_is_warned_of(house):
    shape = shape_of(model=house, parts={"Window": {"reflectance": 0.7}})
    assert shape.surfaces(1).reflectance[2] == approx(1 - 0.6)
    assert any("is lowered" in text and "Clear" in text for text in shape.warnings)
