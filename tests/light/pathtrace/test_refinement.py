"""Single cells in long runs: 10% at worst and 3% for 19 in 20, of at least 20 W/m²."""

import numpy as np
import pytest

from benchmarks.long_runs import SCENES, Run, differences, long_run
from tests.light.scenes import box, even_sky, poses_of, quad, sensors
from vr4pv.geometry.frames import pose
from vr4pv.light.quality import LARGE_ERROR


@pytest.mark.parametrize(
    ("name", "every"),
    [("trackers", 5), ("barge", 1), ("street", 3), ("trees", 1), ("undersides-wheels", 5)],
)
def test_each_cell_of_a_long_run_is_lit_as_in_a_fixed_run(name, every):
    error = np.abs(differences(SCENES[name](), range(0, 12, every))[0])
    assert error.max() < 0.1
    assert np.quantile(error, 0.95) < 0.03


def under_a_bridge(count, height, **settings):
    """Cells along a black barge, the error of their light under an even sky, and its estimate."""
    barge, along = box([-5, -45, -1], [5, 45, 0], 0.0), np.linspace(-44.0, 44.0, count)
    bridge = quad([-500, -2, height], [1000, 0, 0], [0, 4, 0], 0.0)
    way = np.array([-20.3, 11.0])
    poses = poses_of(pose(np.outer(way, [0, 1, 0])), ground=-1.0)
    cells = sensors([(0, y, 0.001, 0, 0) for y in along])
    light = long_run(Run([bridge, barge], cells, poses), even_sky(2), reflections=False, **settings)
    # An endless strip hides half the difference of the sines of its edges' zenith angles.
    near, far = (np.sin(np.arctan2(way[:, None] + along + edge, height)) for edge in (-2, 2))
    exact = 100 * (1 - (far - near) / 2)
    found = light.irradiance(even_sky(2), poses).poa_global
    return np.abs(found - exact) / np.maximum(exact, 20), light.solver.error


@pytest.mark.parametrize("count", [40, 60])
def test_a_bridge_darkens_the_cells_beneath_it_and_no_others(count):
    error, estimate = under_a_bridge(count, 3.0)
    assert error.max() < 0.1
    assert np.quantile(error, 0.95) < 0.03
    assert estimate.max() < LARGE_ERROR


def test_the_estimate_is_large_for_cells_that_the_paths_cannot_resolve():
    error, estimate = under_a_bridge(300, 0.3, effort=0.1)
    assert error.max() > 0.2
    assert estimate[error.max(axis=0).argmax()] > LARGE_ERROR
    assert np.mean(estimate > LARGE_ERROR) < 0.5
