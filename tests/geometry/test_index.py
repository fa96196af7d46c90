import numpy as np
import pytest
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st

from vr4pv.geometry.index import MeshIndex, index_of
from vr4pv.geometry.mesh import Mesh


def scattered(seed, count):
    random = np.random.default_rng(seed)
    return random.uniform(-1, 1, (count, 1, 3)) + random.normal(0, 0.2, (count, 3, 3)), random


@given(st.integers(0, 1000), st.sampled_from([1, 7, 200]), st.sampled_from([0.0, 5e6]))
@settings(max_examples=15)
def test_a_ray_hits_what_solving_for_every_triangle_finds_first(seed, count, shift):
    triangles, random = scattered(seed, count)
    origins, rays = random.uniform(-1, 1, (30, 3)), trimesh.unitize(random.normal(size=(30, 3)))
    a, b, c = np.moveaxis(triangles, 1, 0)
    matrix = np.stack(np.broadcast_arrays(b - a, c - a, -rays[:, None]), axis=-1)
    u, v, t = np.linalg.solve(matrix, (origins[:, None] - a)[..., None])[..., 0].transpose(2, 0, 1)
    expected = np.where((u > 0) & (v > 0) & (u + v < 1) & (t > 0), t, np.inf)
    distance, face = MeshIndex(triangles + shift).first_hit(origins + shift, rays)
    assert distance == pytest.approx(expected.min(axis=1), abs=1e-6)
    assert (face == np.where(np.isfinite(distance), expected.argmin(axis=1), -1)).all()


@given(st.integers(0, 1000), st.sampled_from([1, 7, 200]))
@settings(max_examples=10)
def test_the_nearest_point_is_trimeshs(seed, count):
    triangles, random = scattered(seed, count)
    points = random.uniform(-2, 2, (10, 3))
    for point, found in zip(points, MeshIndex(triangles).nearest(points)[0], strict=True):
        each = trimesh.triangles.closest_point(triangles, np.tile(point, (count, 1)))
        assert found == pytest.approx(each[np.linalg.norm(each - point, axis=1).argmin()])


def test_no_ray_slips_through_the_corners_of_a_closed_body():
    ball = trimesh.creation.icosphere(3)
    assert MeshIndex(ball.triangles).first_hit((0, 0, 0), ball.vertices)[0] == pytest.approx(1)


def test_a_ball_has_no_edges_and_a_cube_has_twelve():
    ball = trimesh.creation.icosphere(2).triangles.copy()
    ball[::2] = ball[::2, ::-1]
    assert (MeshIndex(ball).neighbour >= 0).all()
    assert (MeshIndex(trimesh.creation.box().triangles).neighbour < 0).sum() == 2 * 12


def test_a_mesh_keeps_its_index():
    mesh = Mesh.box((1, 1, 1), "box")
    assert index_of(mesh) is index_of(mesh)
