import numpy as np
import pytest
import trimesh
from hypothesis import given
from hypothesis import strategies as st

from tests.geometry.placement.checks import SQUARE, block, indexed, plate, spoiled, terrain
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.frames import direction
from vr4pv.geometry.placement.footprint import CURVED, EDGE, FITS, OVERLAP, STEP
from vr4pv.geometry.placement.points import snap
from vr4pv.geometry.placement.seats import Rules

RULES = Rules(SQUARE)
BALL = indexed(spoiled(trimesh.creation.icosphere(4, 1.0).triangles))
CRATE = indexed(spoiled(block((-1, 1), (-1, 1), (0, 1))))


@given(st.floats(0, 360), st.floats(-90, 90), st.sampled_from([0.995, 1.0, 1.3]))
def test_a_cell_on_a_ball_is_normal_to_it(azimuth, elevation, distance):
    outwards = direction(azimuth, elevation)
    seats, inwards = snap(BALL, RULES, distance * outwards)
    assert seats.misfit[0] == FITS
    assert not inwards[0]
    center = seats.cells.center[0]
    assert seats.cells.normal[0] @ center / np.linalg.norm(center) > np.cos(np.radians(0.5))
    assert center == pytest.approx(outwards, abs=0.012)


def test_a_point_on_a_closed_body_puts_its_cell_outside():
    normals = np.vstack([np.eye(3), -np.eye(3)])
    seats, _ = snap(CRATE, RULES, normals * [1, 1, 0.5] + [0, 0, 0.5])
    assert seats.cells.normal == pytest.approx(normals)


def test_a_point_deep_inside_gives_a_cell_that_faces_inwards_and_says_so():
    seats, inwards = snap(CRATE, RULES, [(0, 0, 0.8)])
    assert seats.cells.center[0] == pytest.approx([0, 0, 0.9997])
    assert inwards.all()


def test_a_sheet_takes_cells_on_the_side_of_the_point_and_else_on_top():
    points = [(0, 0, 0.001), (0, 0, -0.001), (0.5, 0, 0)]
    seats, _ = snap(indexed(plate((-1, 1), (-1, 1))[:, ::-1]), RULES, points)
    assert (seats.misfit == FITS).all()
    assert seats.cells.normal[:, 2] == pytest.approx([1, -1, 1])


def test_a_point_at_an_edge_a_step_or_another_cell_cannot_be_used():
    index = indexed(plate((-1, 1), (-1, 1)), block((-1, -0.5), (-1, 1), (0, 0.004)))
    rules = Rules(SQUARE, taken=Cells.posed((0.5, 0.5, 0.002), 0, 180, 45, SQUARE))
    points = [(0, 0, 1), (0.1, 0, 1), (0.95, 0, 1), (-0.52, 0, 1), (0.5, 0.64, 1), (0.5, 0.66, 1)]
    assert snap(index, rules, points)[0].misfit.tolist() == [
        FITS,
        OVERLAP,
        EDGE,
        STEP,
        OVERLAP,
        FITS,
    ]


def test_no_cell_balances_on_a_ridge():
    roof = indexed(terrain(lambda x, y: -0.4 * np.abs(y), (-1, 1), (-1, 1), 2))
    assert snap(roof, Rules(SQUARE, max_standoff=1.0), [(0, 0, 0.1)])[0].misfit[0] == EDGE


def test_the_limit_on_stand_off_is_kept():
    # A flat square on a unit ball stands off by 3.9 mm at its corners.
    verdicts = [
        snap(BALL, Rules(SQUARE, max_standoff=m), (0, 0, 2))[0].misfit[0] for m in (0.003, 0.006)
    ]
    assert verdicts == [CURVED, FITS]
