import numpy as np
import pytest
import shapely
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.geometry.placement.checks import (
    SIDE,
    SQUARE,
    assert_resting,
    block,
    flat,
    indexed,
    least_distance,
    plans,
    plate,
    spoiled,
    terrain,
)
from vr4pv.errors import InputError
from vr4pv.geometry.cells import rectangle
from vr4pv.geometry.frames import move, pose
from vr4pv.geometry.placement.fill import Filling
from vr4pv.geometry.placement.seats import Rules

MODULE = rectangle(1.0, 1.7)
MAP = (85_000.0, 5_447_000.0, 12.0)


def fill(*pieces, outline=SQUARE, gap=0.002, margin=0.0, **keys):
    return Filling(indexed(*pieces), Rules(outline, gap, margin), **keys).seats()


@given(st.floats(0.3, 1.5), st.floats(0.3, 1.5), st.floats(0, 0.03), st.sampled_from([0, 0.03]))
def test_a_rectangle_takes_as_many_cells_as_arithmetic_says(width, length, gap, margin):
    seats = fill(plate((0, width), (0, length)), gap=gap, margin=margin)
    room = (np.array([width, length]) - 2 * margin + gap) / (SIDE + gap)
    assert np.floor(room).prod() <= len(seats) <= np.floor(room + 1e-4).prod()
    assert seats.cells.center.mean(axis=0) == pytest.approx([width / 2, length / 2, 0.0003])


def test_cells_with_no_gap_tile_a_plate_exactly():
    assert len(fill(plate((0, 1), (0, 0.5)).astype(np.float32), gap=0.0)) == 32


@given(st.floats(0, 360), st.sampled_from([0, 3, 20, 45]))
def test_rows_follow_a_roofs_own_edges_at_map_coordinates(heading, tilt):
    roof = move(pose(MAP, heading, tilt), spoiled(terrain(lambda x, y: 0, (0, 5.2), (0, 5.2), 3)))
    seats = fill(roof, outline=MODULE, gap=0.02)
    assert len(seats) == 15
    if tilt > 5:
        assert np.abs(seats.cells.right[:, 2]).max() < 1e-6


def test_rows_on_a_hip_run_with_its_eave():
    hip = move(pose(heading=25, pitch=35), np.array([[[-6.0, 0, 0], [6, 0, 0], [0, 6, 0]]]))
    assert np.abs(fill(hip, outline=MODULE).cells.right[:, 2]).max() < 1e-9


def test_no_module_lies_over_a_low_ridge():
    roof = terrain(lambda x, y: -0.14 * np.abs(y), (0, 6), (-4.4, 4.4), 2)
    y = fill(roof, outline=MODULE).cells.corners()[..., 1]
    assert len(y) == 2 * 2 * 5
    assert ((y > -1e-3).all(axis=1) | (y < 1e-3).all(axis=1)).all()


@given(st.integers(0, 1000), st.sampled_from([0.0, 0.02]))
@settings(max_examples=20)
def test_cells_keep_off_edges_and_holes(seed, margin):
    random = np.random.default_rng(seed)
    turn = np.linspace(0, 2 * np.pi, 9, endpoint=False)
    rim = random.uniform(0.6, 1.0, (9, 1)) * np.column_stack([np.cos(turn), np.sin(turn)])
    holes = shapely.buffer(shapely.points(random.uniform(-0.4, 0.4, (4, 2))), 0.006, quad_segs=2)
    shape = shapely.Polygon(rim).difference(shapely.union_all(holes))
    cells = plans(fill(spoiled(flat(shape), seed), margin=margin).cells)
    assert shapely.area(cells).sum() > 0.35 * shape.area
    assert shape.buffer(1e-5 - margin).contains(cells).all()


@given(
    st.floats(-0.3, 0.3),
    st.floats(-0.3, 0.3),
    st.sampled_from([0.002, 0.03, 0.4]),
    st.sampled_from([0.004, 0.05, 2.0]),
)
def test_no_cell_meets_a_wire_a_mast_or_a_hatch(x, y, width, height):
    thing = block((x, x + width), (y, y + width), (-0.1, height))
    seats = fill(plate((-0.8, 0.8), (-0.8, 0.8)), thing)
    low = seats.cells.center[:, 2] < 0.001
    base = shapely.box(x, y, x + width, y + width)
    assert low.sum() >= 144 - (width // SIDE + 2) ** 2
    assert not base.buffer(-1e-5).intersects(plans(seats.cells)[low]).any()
    assert base.buffer(1e-5).contains(plans(seats.cells)[~low]).all()


def test_a_fin_of_no_thickness_is_in_the_way():
    fin = np.array([[[0.03, -1, 0], [0.03, 1, 0], [0.03, 0, 0.01]]])
    cells = plans(fill(plate((-0.3, 0.3), (-0.3, 0.3)), fin).cells)
    assert len(cells) == 12
    assert not shapely.LineString([(0.03, -1), (0.03, 1)]).intersects(cells).any()


def test_planks_that_share_no_corners_make_one_deck():
    planks = [
        block((x, x + 0.05), (-x / 50, 0.52 + x / 50), (-0.02, 0)) for x in np.arange(11) * 0.05
    ]
    assert len(fill(*planks)) == 16


def test_a_roof_hides_what_lies_under_it_and_a_rope_does_not():
    deck = plate((-0.2, 0.2), (-0.2, 0.2))
    assert len(fill(deck, block((-1, 1), (-0.005, 0.005), (1, 1.01)))) == 9
    assert (fill(deck, plate((-0.2, 0.2), (-0.2, 0.2), 1.0)).cells.center[:, 2] > 1).all()


@given(st.integers(0, 1000), st.sampled_from([0.0, 0.002, 0.02]), st.sampled_from([7, 30]))
@settings(max_examples=12)
def test_cells_on_hills_and_hollows_rest_on_them_a_gap_apart(seed, gap, count):
    a, b, c, d = np.random.default_rng(seed).uniform(-1, 1, 4)
    land = terrain(
        lambda x, y: 0.08 * np.sin(3 * a * x + 3 * b * y + 2) + 0.3 * (c * x**2 + d * y**2),
        (-0.6, 0.6),
        (-0.6, 0.6),
        count,
    )
    land = spoiled(land, seed) + MAP
    seats = fill(land, gap=gap, max_angle=60)
    assert len(seats) * (SIDE + gap) ** 2 > 0.66 * 1.2**2
    assert least_distance(seats.cells) > gap - 1e-7
    assert_resting(seats.cells, land, 0.03, every=3)


@pytest.mark.parametrize("max_angle", [30, 60, 90])
def test_cells_cover_most_of_a_cap_and_keep_within_its_angle(max_angle):
    ball = trimesh.creation.icosphere(4, 1.5).triangles
    seats = fill(ball, max_angle=max_angle)
    cap = 2 * np.pi * 1.5**2 * (1 - np.cos(np.radians(max_angle)))
    assert 0.8 < len(seats) * SIDE**2 / cap < 1.02
    assert seats.cells.angles()[0].max() < max_angle + 0.02
    assert least_distance(seats.cells) > 0.002


def test_a_wall_is_filled_from_the_side_that_is_looked_at():
    seats = fill(block((0, 1.02), (0, 0.2), (0, 0.52)), direction=(0, 1, 0))
    assert len(seats) == 32
    assert seats.cells.normal == pytest.approx(np.tile([0, -1, 0], (32, 1)))
    assert seats.cells.right == pytest.approx(np.tile([1, 0, 0], (32, 1)))


def test_each_cell_of_a_fill_lies_beside_the_one_before():
    centers = fill(plate((0, 1), (0, 0.7))).cells.center
    assert np.linalg.norm(np.diff(centers, axis=0), axis=1) == pytest.approx(SIDE + 0.002)


def test_a_region_is_filled_as_a_plate_of_its_size_would_be():
    region = np.array([[1.0, 2.0, -1.0], [1.51, 2.26, 0.0]])
    seats = fill(plate((-500, 500), (-500, 500)), region=region)
    assert len(seats) == 8
    assert shapely.box(1, 2, 1.51, 2.26).contains(plans(seats.cells)).all()


def test_a_lattice_has_its_rows_and_columns_at_any_offset_and_spin():
    filling = Filling(indexed(plate((-1, 1), (-1, 1))), Rules(rectangle(0.2, 0.1), 0.01))
    seats = filling.seats(offset=(0.25, 0.5), spin=30)
    right, up = np.array([[3**0.5, 1, 0], [-1, 3**0.5, 0]]) / 2
    across = seats.cells.center @ right / 0.21 - 0.25
    along = seats.cells.center @ up / 0.11 - 0.5
    assert across - across.min() == pytest.approx(seats.column)
    assert along - along.min() == pytest.approx(seats.row)
    assert across == pytest.approx(across.round(), abs=1e-9)
    # Every place of that lattice that the plate holds is there.
    i, j = np.mgrid[-20:20, -20:20].reshape(2, -1, 1, 1)
    x, y = rectangle(0.2, 0.1).T[..., None]
    corners = ((i + 0.25) * 0.21 + x) * right + ((j + 0.5) * 0.11 + y) * up
    assert len(seats) == (np.abs(corners) <= 1).all(axis=(1, 2)).sum()


def test_millimetres_taken_for_metres_are_refused_at_once():
    with pytest.raises(InputError, match=r"200,000.*units"):
        fill(plate((0, 1500), (0, 4000)))


@pytest.mark.parametrize(
    "outline",
    [
        0.06 * np.array([(np.cos(a), np.sin(a)) for a in np.linspace(0, 2 * np.pi, 24, False)]),
        0.06 * np.array([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]),
        0.06 * np.array([(-1, -1), (1, -1), (0, 1)]),
    ],
    ids=["round", "concave", "triangle"],
)
def test_cells_of_any_outline_rest_a_gap_apart(outline):
    vault = terrain(lambda x, y: -0.3 * x**2, (-0.39, 0.39), (-0.39, 0.39))
    seats = fill(vault, outline=outline)
    assert len(seats) == 36
    assert least_distance(seats.cells) > 0.002 - 1e-7
    assert_resting(seats.cells, vault, 0.02)
