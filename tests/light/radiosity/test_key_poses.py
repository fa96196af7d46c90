import numpy as np
import pytest

from tests.light.moving import assert_follows, swinging
from tests.light.scenes import (
    box,
    even_sky,
    irradiance,
    poses_of,
    quad,
    sensors,
)
from vr4pv.geometry.frames import pose


def test_cells_on_a_case_and_in_its_lid_see_each_other_as_it_opens():
    case, lid = box([-0.2, 0, 0], [0.2, 0.3, 0.05], 0.6), box([-0.2, 0, 0], [0.2, 0.3, 0.01], 0.8)
    cells = sensors([(0, 0.1, 0.05, 0, 0), (0.15, 0.25, 0.05, 0, 0), (0, 0.15, 0, 180, 0)])
    opening = pose([0, 0, 0.051], pitch=np.array([35.0, 70.0, 110.0]))
    assert_follows([case, lid], cells, np.array([0, 0, 1]), poses_of(opening))
    swing = swinging(poses_of(pose([0, 0, 0.051], pitch=np.linspace(28.3, 121.0, 200))))
    assert_follows([case, lid], cells, np.array([0, 0, 1]), poses_of(opening), run=swing)


@pytest.mark.parametrize("barge_moves", [True, False], ids=["barge", "gantry"])
def test_key_poses_do_not_step_over_a_narrow_bridge(barge_moves):
    barge = quad([-5, -55, 0], [10, 0, 0], [0, 110, 0], 0.0)
    bridge = quad([-50, -1, 1.5], [100, 0, 0], [0, 2, 0], 0.0)
    along = np.linspace(-47.0, 60.0, 300)
    sky, way = even_sky(len(along)), np.outer(along, [0, 1, 0])
    bodies, way = ([bridge, barge], way) if barge_moves else ([barge, bridge], -way)
    cells = sensors([(0, 0, 0, 0, 0)])
    light = irradiance(
        bodies, cells, sky, poses_of(pose(way)), body=int(barge_moves), reflections=False
    )
    # An endless strip hides half the difference of the sines of its edges' zenith angles.
    near, far = (np.sin(np.arctan2(along + edge, 1.5)) for edge in (-1, 1))
    assert light.poa_global[:, 0] == pytest.approx(100 * (1 - (far - near) / 2), abs=3.0)
