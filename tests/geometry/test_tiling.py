import numpy as np
import pytest
import trimesh
from hypothesis import given
from hypothesis import strategies as st
from shapely import Polygon, box

from vr4pv.geometry.dicing import dice
from vr4pv.geometry.frames import move, pose
from vr4pv.geometry.tiling import tile_surface


def sheet(cuts, width=3.0, height=2.0):
    """A level rectangle of 2 × cuts² triangles, wound at random."""
    corner = np.array(list(np.ndindex(cuts, cuts)))[:, None, None]
    halves = np.array([[[0, 0], [1, 0], [1, 1]], [[0, 0], [1, 1], [0, 1]]])
    flat = ((corner + halves) / cuts * [width, height]).reshape(-1, 3, 2)
    flipped = np.random.default_rng(0).random(len(flat)) < 0.5
    flat[flipped] = flat[flipped, ::-1]
    return np.dstack([flat, np.zeros((len(flat), 3))])


def tiled(triangles, size):
    tiling = tile_surface(triangles, np.zeros(len(triangles), int), size)
    return tiling, np.bincount(tiling.tile, tiling.area)


@given(st.integers(0, 2**32))
def test_a_triangle_is_shared_among_squares_as_shapely_shares_it(seed):
    corners = np.random.default_rng(seed).uniform(-3, 3, (3, 2))
    shards, _, squares = dice(np.c_[corners, np.zeros(3)][None], corners[None])
    areas = np.array([Polygon(shard).area for shard in shards])
    assert areas.sum() == pytest.approx(Polygon(corners).area)
    for i, j in np.unique(squares, axis=0):
        share = Polygon(corners).intersection(box(i, j, i + 1, j + 1)).area
        assert areas[(squares == (i, j)).all(axis=1)].sum() == pytest.approx(share, abs=1e-5)


@pytest.mark.parametrize("cuts", [1, 7, 120])
@pytest.mark.parametrize("angles", [(0, 0, 0), (45, 45, 0), (23, 90, 0)])
def test_a_sheet_gets_the_same_tiles_from_two_triangles_as_from_thousands(cuts, angles):
    world_from_sheet = pose([85_000, 447_000, 3], *angles)
    tiling, areas = tiled(move(world_from_sheet, sheet(cuts)), 0.5)
    centers = [(0.25 + i / 2, 0.25 + j / 2, 0) for i, j in np.ndindex(6, 4)]
    gaps = np.linalg.norm(tiling.point[:, None] - move(world_from_sheet, np.array(centers)), axis=2)
    np.testing.assert_allclose(areas, np.full(24, 0.25), rtol=1e-3)
    assert gaps.min(axis=0).max() < 0.03
    assert np.ptp(tiling.normal, axis=0).max() < 1e-6


def test_triangles_that_do_not_touch_are_merged_too():
    triangles = sheet(60)
    triangles += 0.1 * (triangles.mean(axis=1, keepdims=True) - triangles)
    assert len(tiled(triangles, 0.5)[1]) == 24


def test_a_ball_keeps_its_area_and_its_points_lie_on_it():
    ball = trimesh.creation.icosphere(5)
    tiling, areas = tiled(ball.triangles, 0.2)
    assert areas.sum() == pytest.approx(4 * np.pi, rel=1e-3)
    assert 0.6 < len(areas) * 0.2**2 / (4 * np.pi) < 1.4
    np.testing.assert_allclose(np.abs(np.sum(tiling.point * tiling.normal, axis=1)), 1, atol=2e-3)


def test_no_tile_spans_two_parts():
    triangles = sheet(30)
    part = (triangles[..., 0].mean(axis=1) > 1.2).astype(int)
    tiling = tile_surface(triangles, part, 1.0)
    np.testing.assert_allclose(np.bincount(tiling.part, tiling.area), [2.4, 3.6])
    assert not set(tiling.tile[tiling.part == 0]) & set(tiling.tile[tiling.part == 1])
