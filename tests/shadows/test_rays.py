import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.shadows import exact
from tests.shadows.test_coplanar_shadows import crown, expected, module
from vr4pv.geometry.cells import Cells, rectangle
from vr4pv.geometry.frames import direction, pose
from vr4pv.geometry.mesh import Mesh
from vr4pv.geometry.surfaces import Surfaces
from vr4pv.shadows.interface import OccluderCandidate
from vr4pv.shadows.rays import RayEngine


def test_points_lose_the_sun_to_a_wall_that_stands_and_half_of_it_to_a_pane_that_passes():
    wall = Surfaces.of(Mesh.box([100, 0.002, 1]).triangles)
    pane = Surfaces.of([[[-9, 0, 0], [9, 0, 0], [0, 0, 99]]], 0.0, 0.5)
    north = np.array([0.5, 1.5, 3.0])
    cells = Cells.posed(np.c_[0 * north, north, 0 * north], 0, 180, 0, rectangle(0.1, 0.1))
    sun, everywhere = direction(180, [45, 30]), np.ones((2, 3), bool)
    passing = OccluderCandidate(1, everywhere, pose([[50, 2, 0], [0, 2, 0]]))
    shader = RayEngine([wall, pane]).shader(cells, 1)
    lit = shader.lit_fraction(sun, [OccluderCandidate(0, everywhere), passing])
    np.testing.assert_allclose(lit, [[0, 1, 1], [0, 0, 0.5]])


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.sampled_from([1.5, 12.0, 50.0, 88.0]), st.booleans())
def test_suns_that_share_a_traversal_each_cast_their_own_shadow(seed, elevation, far):
    random, origin = np.random.default_rng(seed), far * exact.MAP_ORIGIN
    body = crown(random, origin=origin)
    cells = exact.flat_cells(module(origin).center[::16], tilt=random.uniform(0, 3, 5))
    azimuth = random.uniform(60, 300) + random.uniform(-3, 3, 40)
    suns = direction(azimuth, elevation + random.uniform(-1.4, 1.4, 40))
    error = np.abs(exact.lit_fraction_by("rays", [body], cells, suns) - expected(body, cells, suns))
    assert error.mean() < 1e-4
    assert error.max() < 0.02
