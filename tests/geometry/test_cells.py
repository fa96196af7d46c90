import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from vr4pv.geometry.cells import Cells, rectangle
from vr4pv.geometry.frames import pose

OBLONG = rectangle(2.0, 1.0)
ELL = np.array([[0.0, 0.0], [2, 0], [2, 1], [1, 1], [1, 2], [0, 2]])


@pytest.mark.parametrize(
    ("angles", "normal", "right"),
    [
        ((0, 180, 0), (0, 0, 1), (1, 0, 0)),
        ((0, 180, 90), (0, 0, 1), (0, 1, 0)),
        ((90, 180, 0), (0, -1, 0), (1, 0, 0)),
        ((90, 90, 0), (1, 0, 0), (0, 1, 0)),
        ((90, 90, 90), (1, 0, 0), (0, 0, 1)),
        ((180, 180, 0), (0, 0, -1), (1, 0, 0)),
    ],
)
def test_a_cell_faces_its_azimuth_with_its_width_level(angles, normal, right):
    cells = Cells.posed((0, 0, 0), *angles, OBLONG)
    assert cells.normal[0] == pytest.approx(normal)
    assert cells.right[0] == pytest.approx(right)


@given(st.sampled_from([0, 180]) | st.floats(0, 180), st.floats(0, 360), st.floats(-180, 180))
def test_a_cells_angles_give_the_same_cell_again(tilt, azimuth, spin):
    cells = Cells.posed((1, 2, 3), tilt, azimuth, spin, OBLONG)
    again = Cells.posed(cells.center, *cells.angles(), OBLONG)
    assert again.corners() == pytest.approx(cells.corners(), abs=1e-6)


def test_triangles_tile_cells_of_mixed_and_concave_outlines():
    groups = [
        Cells.posed([(5 * i, 0, 0), (5 * i, 5, 0)], 0, 180, 30, o)
        for i, o in enumerate((ELL, OBLONG))
    ]
    cells = Cells.joined(groups)
    triangles, owner = cells.triangles()
    for cell, corners in enumerate(cells.corners()):
        tiles = shapely.polygons(triangles[owner == cell, :, :2])
        assert shapely.area(tiles).sum() == pytest.approx([3, 3, 2, 2][cell])
        assert shapely.Polygon(corners[:, :2]).buffer(1e-9).contains(tiles).all()


def test_cells_turn_with_their_object():
    cells = Cells.posed((0, 1, 0), 30, 180, 10, OBLONG).moved(pose((5, 0, 0), heading=90))
    assert cells.center[0] == pytest.approx([6, 0, 0])
    assert np.ravel(cells.angles()) == pytest.approx([30, 270, 10])


@pytest.mark.parametrize("azimuth", [0.0, 360.0, -1e-13, 720.0])
def test_a_cell_that_faces_north_has_an_azimuth_of_zero(azimuth):
    assert Cells.posed([[0, 0, 0]], [30.0], [azimuth], [0.0], OBLONG).angles()[1] == 0.0
