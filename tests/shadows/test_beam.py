import builtins

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.shadows import exact
from vr4pv.errors import InputError
from vr4pv.geometry import frames
from vr4pv.geometry.cells import rectangle
from vr4pv.geometry.surfaces import Surfaces
from vr4pv.raytrace.caster import CLEARANCE, EngineUnavailable
from vr4pv.raytrace.cell_points import sample_points
from vr4pv.shadows import engines
from vr4pv.shadows.rays import RayEngine


def ray_by_ray(bodies, cells, sun, poses):
    """Embree alone, with a ray from every point at every step."""
    engine = RayEngine(bodies)
    points = cells.at(sample_points(cells.outlines[0], 64))
    lit = np.zeros((len(sun), len(cells)))
    for step, direction in enumerate(sun):
        facing = cells.normal @ direction
        origins = points + (CLEARANCE / np.maximum(facing, 1e-9))[:, None, None] * direction
        fraction = np.ones(points.shape[:2]).ravel()
        for body, body_from_world in enumerate(frames.inverse(poses[step])):
            starts = frames.move(body_from_world, origins.reshape(-1, 3))
            rays = np.tile(frames.turn(body_from_world, direction), (len(starts), 1))
            fraction *= engine.caster(body).transmission(starts, rays)
        lit[step] = fraction.reshape(len(cells), -1).mean(axis=1) * (facing > 0)
    return lit


def clutter(random):
    """Slivers, specks and large sheets, near and far, some of them glass."""
    sizes = 10 ** random.uniform(-2, 0.7, (40, 1, 1)) * 10 ** random.uniform(-2, 0, (40, 3, 1))
    places = random.normal(size=(40, 1, 3)) * 10 ** random.uniform(-1, 0.7, (40, 1, 1))
    triangles = places + sizes * random.normal(size=(40, 3, 3)) * [[1], [1], [3]]
    return Surfaces.of(triangles, 0.1, random.choice([0, 0, 0, 0.6], 40))


@given(st.integers(0, 10_000))
def test_culling_and_packets_change_no_ray_that_embree_casts(seed):
    random = np.random.default_rng(seed)
    bodies = [clutter(random), clutter(random)]
    angles = random.uniform(0, 180, (3, 30))
    cells = exact.flat_cells(random.normal(size=(30, 3)) * 0.5, *angles[:2], (0.2, 0.1), angles[2])
    sun = frames.unit(random.normal(size=(40, 3)))
    moving = frames.pose(random.normal(size=(40, 3)) * 2, *random.uniform(0, 360, (3, 40)))
    poses = np.stack([np.broadcast_to(np.eye(4), moving.shape), moving], axis=1)
    found = exact.lit_fraction_by("rays", bodies, cells, sun, poses)
    difference = np.abs(found - ray_by_ray(bodies, cells, sun, poses))
    # Rounding may put a point on the other side of an edge.
    assert difference.max() <= 1 / 64 + 1e-6
    assert np.count_nonzero(difference > 1e-5) <= 2


def test_a_thin_pole_far_away_is_never_missed():
    pole = exact.pole([0, -80, 0], [0, -80, 60])
    sun = frames.direction(180, np.linspace(11, 35, 50))
    lit = exact.lit_fraction_by("rays", [pole], exact.flat_cells([0, 0, 0]), sun)
    assert lit == pytest.approx(1 - 0.025 / 0.125, abs=0.03)


def test_a_wide_cell_under_a_fine_mesh_is_shaded_by_its_covered_share():
    corner = np.array([[0, 0, 0], [0.01, 0, 0], [0, 0.01, 0]])
    grid = np.stack(np.meshgrid(np.arange(-60, 60), np.arange(-60, 60), [100]), -1) * 0.01
    lower = grid.reshape(-1, 1, 3) + corner
    roof = np.concatenate([lower, lower * [-1, -1, 1]])
    roof = roof[roof[:, :, 0].mean(axis=1) > -0.25]
    lit = exact.lit_fraction_by(
        "rays", [roof], exact.flat_cells([0, 0, 0], size=(1, 1)), [0, 0, 1.0]
    )
    assert lit.item() == pytest.approx(0.25, abs=0.02)


@given(st.floats(0, 180), st.floats(-0.09, 0.09))
def test_the_default_points_measure_a_straight_shadow_to_within_0_06(angle, offset):
    across = frames.direction(angle, 0)
    edge = offset * across + np.outer([-9, 9], np.cross(across, [0, 0, 1]))
    triangle = np.vstack([edge, 9 * across]) + np.array([0, 0, 1])
    expected = exact.exact_lit_share(triangle[None], exact.flat_cells([0, 0, 0]), np.eye(3)[2])
    found = np.mean(sample_points(rectangle(0.125, 0.125), 64) @ across[:2] < offset)
    assert found == pytest.approx(expected.item(), abs=0.06)


def unavailable(bodies):
    raise EngineUnavailable("no OpenGL 3.3: install Mesa")


@pytest.fixture
def no_embree(monkeypatch):
    real = builtins.__import__

    def importing(name, *arguments, **options):
        if name == "vr4pv.shadows.rays":
            raise ImportError("No module named 'embreex'")
        return real(name, *arguments, **options)

    monkeypatch.setattr(builtins, "__import__", importing)


@pytest.mark.parametrize(("gpu", "expected"), [(True, "shadow-map"), (False, "rays")])
def test_auto_takes_shadow_maps_only_on_a_gpu(monkeypatch, gpu, expected):
    monkeypatch.setattr(engines, "has_gpu", lambda: gpu)
    engine = engines.open_engine("auto", [Surfaces.of([])])
    engine.close()
    assert engine.name == expected


def test_without_embree_auto_takes_software_opengl(no_embree):
    engine = engines.open_engine("auto", [Surfaces.of([])])
    engine.close()
    assert engine.name == "shadow-map"


def test_with_no_engine_the_message_says_what_to_install(no_embree, monkeypatch):
    monkeypatch.setitem(engines.ENGINES, "shadow-map", unavailable)
    with pytest.raises(InputError, match=r"pip install embreex.*install Mesa"):
        engines.open_engine("auto", [])
