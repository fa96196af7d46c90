from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.shadows import exact
from tests.shadows.test_engines import UP, sheet
from vr4pv.geometry import frames
from vr4pv.geometry.surfaces import Surfaces
from vr4pv.raytrace.caster import CLEARANCE
from vr4pv.raytrace.cell_points import sample_points
from vr4pv.shadows.coplanar import GROUP, coplanar_groups
from vr4pv.shadows.engines import ENGINES

every_engine = pytest.mark.parametrize("engine", ENGINES)


def crown(random, count=150, size=0.3, origin=0.0):
    """Loose leaves of any transmittance over the origin, some opaque, around a trunk."""
    leaves = random.uniform([-1, -1.5, -0.1], [1, 0.5, 1.5], (count, 1, 3))
    leaves = leaves + random.normal(0, size, (count, 3, 3))
    trunk = exact.pole([0, -0.8, -0.5], [0, -0.8, 2], 0.15)
    passes = np.r_[random.uniform(-0.1, 0.95, count).clip(0), np.zeros(len(trunk))]
    return Surfaces.of(np.concatenate([leaves, trunk]) + origin, 0.05, passes)


def module(origin=0.0, tilt=20.0):
    spots = np.stack(np.meshgrid(np.arange(10) - 4.5, np.arange(8) - 3.5, [0]), -1).reshape(-1, 3)
    one = exact.flat_cells([0, 0, 0], tilt)
    axes = np.concatenate([one.right, one.up, one.normal])
    return exact.flat_cells(origin + 0.13 * spots @ axes, tilt)


def by_every_face(body, points, sun):
    """`[point]`: the product over all faces, by Möller and Trumbore's test."""
    a, b, c = body.triangles.transpose(1, 0, 2)
    matrices = np.linalg.inv(np.stack([b - a, c - a, np.broadcast_to(-sun, a.shape)], axis=2))
    u, v, distance = np.einsum("fij,pfj->ipf", matrices, points[:, None] - a)
    met = (u >= 0) & (v >= 0) & (u + v <= 1) & (distance > 0)
    return np.where(met, body.transmittance, 1.0).prod(axis=1)


def expected(body, cells, suns, samples=64):
    points = cells.at(sample_points(cells.outlines[0], samples))
    lit = np.zeros((len(suns), len(cells)))
    for step, sun in enumerate(suns):
        cosine = cells.normal @ sun
        starts = points + (CLEARANCE / cosine)[:, None, None] * sun
        passed = by_every_face(body, starts.reshape(-1, 3), sun).reshape(len(cells), -1)
        lit[step] = passed.mean(axis=1) * (cosine > 0)
    return lit


@settings(max_examples=8, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.sampled_from([1, 9, 64]), st.booleans(), st.booleans())
def test_a_crown_passes_the_product_of_the_leaves_over_each_point(seed, samples, coplanar, far):
    random, origin = np.random.default_rng(seed), far * exact.MAP_ORIGIN
    body, cells = crown(random, origin=origin), module(origin)
    if not coplanar:
        cells = exact.flat_cells(cells.center[::3], tilt=random.uniform(0, 60, 27))
    suns = frames.direction(random.uniform(60, 300, 3), random.uniform(3, 85, 3))
    found = exact.lit_fraction_by("rays", [body], cells, suns, samples=samples)
    error = np.abs(found - expected(body, cells, suns, samples))
    assert error.mean() < 1e-4
    assert error.max() < 0.02


@every_engine
def test_every_engine_shades_a_module_under_a_crown_alike(engine):
    body, cells = crown(np.random.default_rng(1)), module()
    suns = frames.direction([120, 180, 250], [20, 60, 35])
    found = exact.lit_fraction_by(engine, [body], cells, suns)
    assert found == pytest.approx(expected(body, cells, suns), abs=0.02)


def test_an_opaque_body_shades_a_module_as_polygon_clipping_says():
    triangles, _, suns = exact.hard_scene()
    cells, suns = module(exact.MAP_ORIGIN), suns[::3]
    clipped = np.array([exact.exact_lit_share(triangles, cells, sun) for sun in suns])
    found = exact.lit_fraction_by("rays", [triangles], cells, suns)
    mean, worst = exact.errors(found, clipped, suns @ cells.normal.T)
    assert mean < 0.02
    assert worst < 0.08


def strips(x0, x1, z, passes):
    """A sheet of 80 clear faces that share their edges."""
    edges = np.linspace(-1, 1, 41)
    faces = [sheet(x0, x1, low, high, z) for low, high in pairwise(edges)]
    return Surfaces.of(np.concatenate(faces), 0.05, passes)


@every_engine
@pytest.mark.parametrize("apart", [False, True])
def test_leaves_and_a_wall_combine_point_by_point(engine, apart):
    leaves, cell = strips(0, 1, 2, 0.5), exact.flat_cells([0, 0, 0])
    for wall, lit in ((sheet(0, 1, -1, 1, 1), 0.5), (sheet(-1, 0, -1, 1, 1), 0.25)):
        bodies = [Surfaces.of(wall), leaves]
        found = exact.lit_fraction_by(
            engine, bodies if apart else [Surfaces.joined(bodies)], cell, UP
        )
        assert found.item() == pytest.approx(lit, abs=0.02)


@every_engine
def test_a_doubled_pane_under_leaves_counts_once(engine):
    pane = Surfaces.of([*sheet(-2, 2, -2, 2, 1), *sheet(-3, 3.3, -3, 3, 1)], 0.1, 0.8)
    body = Surfaces.joined([pane, strips(-1, 1, 2, 0.5)])
    assert exact.lit_fraction_by(engine, [body], module(tilt=0), UP) == pytest.approx(
        0.4, abs=0.005
    )


def test_a_point_under_the_edge_of_two_leaves_is_dimmed_once():
    cell = exact.flat_cells([0, 0, 0])
    assert exact.lit_fraction_by("rays", [strips(-1, 1, 2, 0.5)], cell, UP, samples=1).item() == 0.5


def test_leaves_that_move_shade_from_where_they_are():
    poses = np.stack(
        [np.tile(np.eye(4), (3, 1, 1)), frames.pose(np.outer([0, 1, 3], [1, 0, 0]))], 1
    )
    bodies = [np.empty((0, 3, 3)), strips(-1, 1, 2, 0.4)]
    lit = exact.lit_fraction_by("rays", bodies, exact.flat_cells([0, 0, 0]), [UP] * 3, poses)
    assert lit[:, 0] == pytest.approx([0.4, 0.7, 1.0], abs=0.005)


def test_a_cell_that_is_wide_for_its_leaves_is_shaded_all_the_same():
    body = crown(np.random.default_rng(3), count=3000, size=0.03)
    cell, suns = exact.flat_cells([0, -0.5, -0.6], size=(2, 2)), frames.direction([170], [80])
    found = exact.lit_fraction_by("rays", [body], cell, suns, samples=16)
    assert found == pytest.approx(expected(body, cell, suns, 16), abs=1e-3)


def test_groups_hold_each_cell_once_and_in_its_place():
    centers = np.concatenate([module().center, module(UP).center, [[5, 5, 5]]])
    groups = coplanar_groups(exact.flat_cells(centers, tilt=20), 4)
    sizes = np.diff(groups.start)
    assert sorted(sizes) == [1, 80 - GROUP, 80 - GROUP, GROUP, GROUP]
    assert sorted(groups.cell) == list(range(len(centers)))
    frame = np.repeat(groups.frames, sizes, axis=0)
    placed = frame[:, 0] + np.einsum("ac,cak->ck", groups.place, frame[:, 1:3])
    assert placed == pytest.approx(centers[groups.cell], abs=1e-6)
