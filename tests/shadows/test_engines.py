import numpy as np
import pytest

from tests.shadows import exact
from vr4pv.geometry import frames
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.surfaces import Surfaces
from vr4pv.shadows.engines import ENGINES

pytestmark = pytest.mark.parametrize("engine", ENGINES)
UP = np.array([0.0, 0.0, 1.0])


def sheet(x0, x1, y0, y1, z):
    a, b, c, d = [x0, y0, z], [x1, y0, z], [x1, y1, z], [x0, y1, z]
    return np.array([[a, b, c], [a, c, d]], dtype=float)


@pytest.fixture(scope="module")
def hard():
    triangles, cells, suns = exact.hard_scene()
    return (
        triangles,
        cells,
        suns,
        np.array([exact.exact_lit_share(triangles, cells, s) for s in suns]),
    )


@pytest.fixture(scope="module")
def craft():
    scene = exact.craft_under_bridge()
    return *scene, exact.exact_moving_share(*scene, body=1)


def test_poles_loose_triangles_and_a_far_tower_shade_as_polygon_clipping_says(engine, hard):
    triangles, cells, suns, expected = hard
    found = exact.lit_fraction_by(engine, [triangles], cells, suns)
    mean, worst = exact.errors(found, expected, suns @ cells.normal.T)
    assert mean < 0.02
    assert worst < 0.08


def test_a_rolling_craft_under_a_slatted_bridge_is_shaded_as_clipping_says(engine, craft):
    bodies, cells, sun, poses, expected = craft
    found = exact.lit_fraction_by(engine, bodies, cells, sun, poses, body=1)
    cos_incidence = frames.turn(frames.inverse(poses[:, 1]), sun) @ cells.normal.T
    mean, worst = exact.errors(found, expected, cos_incidence)
    assert mean < 0.02
    assert worst < 0.08
    assert np.sum(found * cos_incidence) == pytest.approx(np.sum(expected * cos_incidence), 0.01)


@pytest.mark.parametrize(
    ("front_height", "rear_height", "offset", "shaded"),
    [(0.2, 0, 0, 1), (0.1, 0, 0.05, 0.937191), (0, 0.1, 0, 0.30605), (0, 0.2, 0, 0)],
)
def test_one_row_shades_the_next_as_in_pvlib(engine, front_height, rear_height, offset, shaded):
    front = exact.flat_cells([0, 0, front_height], tilt=50)
    corners = sheet(-50, 50, -0.25, 0.25, offset)
    triangles = front.center + corners @ np.concatenate([front.right, front.up, front.normal])
    center = np.array([0, 1, rear_height]) + offset * frames.direction(180, 65)
    rear = exact.flat_cells(center, tilt=25, size=(0.5, 0.5))
    lit = exact.lit_fraction_by(engine, [triangles], rear, frames.direction(180, 10))
    assert 1 - lit.item() == pytest.approx(shaded, abs=0.02)


def test_the_face_that_a_cell_lies_on_does_not_shade_it(engine):
    roof = frames.pose(exact.MAP_ORIGIN, 30, 35, 0)
    triangles = frames.move(roof, sheet(-20, 20, -20, 20, 0))
    centers = frames.move(roof, np.array([[0.0, 0, 0], [15, -12, 0]]))
    cells = exact.flat_cells(centers, tilt=35, azimuth=210)
    suns = frames.turn(roof, frames.direction(np.arange(0, 360, 20), np.linspace(3, 89, 18)))
    assert np.all(exact.lit_fraction_by(engine, [triangles], cells, suns) == 1)


def test_a_cell_with_the_sun_behind_it_is_not_lit(engine):
    assert exact.lit_fraction_by(
        engine, [np.empty((0, 3, 3))], exact.flat_cells(UP), [UP, -UP]
    ).tolist() == [[1], [0]]


def test_panes_multiply_and_a_doubled_pane_counts_once(engine):
    low, high = sheet(-1, 1.3, -1, 1, 1), sheet(0, 1, -1, 1, 2)
    panes = Surfaces.of(np.concatenate([low, low[:, ::-1], high]), 0.1, [0.8] * 4 + [0.5] * 2)
    lit = exact.lit_fraction_by(
        engine, [panes], exact.flat_cells([[-0.5, 0, 0], [0.5, 0.3, 0]]), UP
    )
    assert lit[0] == pytest.approx([0.8, 0.4], abs=0.005)


def test_what_two_bodies_hide_is_lost_once(engine):
    bodies = [sheet(0, 1, -1, 1, 1), sheet(0, 1, -1, 1, 2)]
    poses = np.stack([np.eye(4), frames.pose([-0.03125, 0, 0])])[None]
    lit = exact.lit_fraction_by(engine, bodies, exact.flat_cells([0, 0, 0]), UP, poses)
    assert lit.item() == pytest.approx(0.25, abs=0.02)


def test_one_sample_is_the_centre_alone(engine):
    cells = exact.flat_cells([[-0.01, 0, 0], [0.01, 0.2, 0]])
    lit = exact.lit_fraction_by(engine, [sheet(0, 1, -1, 1, 1)], cells, UP, samples=1)
    assert lit.tolist() == [[1, 0]]


def test_only_the_inside_of_an_outline_counts(engine):
    ell = np.array([[0, 0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]]) * 0.1 - 0.1
    cells = Cells(np.zeros((1, 3)), UP[None], np.array([[1.0, 0, 0]]), np.zeros(1, int), (ell,))
    lit = exact.lit_fraction_by(engine, [sheet(0, 1, -1, 1, 1)], cells, UP)
    assert lit.item() == pytest.approx(2 / 3, abs=0.02)


def test_rays_from_inside_a_box_all_meet_it_at_the_right_distance(engine):
    opened = ENGINES[engine]([Surfaces.of(exact.box([2, 2, 2], exact.MAP_ORIGIN), 0.2, 0.5)])
    directions = frames.unit(np.random.default_rng(1).normal(size=(5000, 3)))
    origins = np.tile(exact.MAP_ORIGIN, (5000, 1))
    face, distance = opened.caster(0).first_hit(origins, directions)
    through = opened.caster(0).transmission(origins, directions)
    missed, never = opened.caster(0).first_hit(origins + 9 * directions, directions)
    opened.close()
    assert np.all(face >= 0)
    assert distance == pytest.approx(1 / np.abs(directions).max(axis=1), rel=1e-4)
    assert through == pytest.approx(0.5)
    assert np.all(missed == -1)
    assert np.all(np.isinf(never))
