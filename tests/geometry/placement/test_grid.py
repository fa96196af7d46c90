import numpy as np
import pytest
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.geometry.placement.checks import (
    DOWN,
    SIDE,
    SQUARE,
    assert_resting,
    block,
    indexed,
    least_distance,
    plate,
    spoiled,
    terrain,
)
from vr4pv.errors import InputError
from vr4pv.geometry.cells import rectangle
from vr4pv.geometry.frames import move, pose
from vr4pv.geometry.placement.footprint import EDGE, FITS, HIDDEN, OBSTACLE
from vr4pv.geometry.placement.grid import lay_grid
from vr4pv.geometry.placement.seats import Rules

RULES = Rules(SQUARE, 0.002)


def test_a_grid_on_a_plane_is_centred_on_the_hit_and_snakes():
    index = indexed(plate((-2, 2), (-2, 2), 0.5))
    cells = lay_grid(index, Rules(rectangle(0.2, 0.1), 0.01), (1, 0, 2), DOWN, 2, 3).fitting().cells
    x, y = [0.79, 1, 1.21, 1.21, 1, 0.79], [-0.055] * 3 + [0.055] * 3
    assert cells.center == pytest.approx(np.column_stack([x, y, np.full(6, 0.5003)]))
    assert cells.right == pytest.approx(np.tile([1, 0, 0], (6, 1)))


def test_a_grid_on_a_slope_has_level_rows_and_is_spaced_along_it():
    roof = move(pose(heading=40, pitch=35), plate((-2, 2), (-2, 2)))
    cells = lay_grid(indexed(roof), RULES, (0, 0, 5), DOWN, 4, 5).fitting().cells
    assert np.linalg.norm(np.diff(cells.center, axis=0), axis=1) == pytest.approx(
        np.full(19, 0.127)
    )
    assert np.transpose(cells.angles()) == pytest.approx(np.tile([35, 220, 0], (20, 1)))


@pytest.mark.parametrize(("rows", "columns", "spin"), [(3, 17, 0), (17, 3, 90)])
def test_a_grid_wraps_round_a_pipe_past_what_is_seen(rows, columns, spin):
    pipe = move(pose(pitch=90), trimesh.creation.cylinder(0.5, 2.0, sections=180).triangles)
    seats = lay_grid(indexed(pipe), RULES, (0, 0, 2), DOWN, rows, columns, spin).fitting()
    assert len(seats) == 51
    assert seats.cells.angles()[0].max() == pytest.approx(np.degrees(8 * 0.127 / 0.5), abs=1)
    assert seats.standoff == pytest.approx(0.5 - (0.25 - SIDE**2 / 4) ** 0.5 + 0.0003, abs=2e-4)
    assert 0.002 - 1e-9 < least_distance(seats.cells) < 0.004


@given(st.floats(0.7, 3), st.sampled_from([-1, 1]), st.sampled_from([0.0, 0.002, 0.01]))
@settings(max_examples=10)
def test_a_whole_grid_fits_on_a_dome_and_in_a_thin_bowl(radius, way, gap):
    def shell(depth):
        return terrain(
            lambda x, y: way * (radius**2 - x**2 - y**2) ** 0.5 - depth,
            (-0.48, 0.48),
            (-0.48, 0.48),
            40,
        )

    both = spoiled(np.concatenate([shell(0.0), shell(0.002)]))
    seats = lay_grid(indexed(both), Rules(SQUARE, gap), (0, 0, 4), DOWN, 5, 6).fitting()
    assert len(seats) == 30
    assert gap - 1e-7 < least_distance(seats.cells) < gap + 0.005
    sag = radius - (radius**2 - SIDE**2 / 2) ** 0.5
    assert seats.standoff == pytest.approx(sag + 0.0003, abs=4e-4)
    distance = np.linalg.norm(seats.cells.center, axis=1)
    assert distance == pytest.approx(
        radius + 0.0003 if way > 0 else radius - sag - 0.0003, abs=4e-4
    )
    assert_resting(seats.cells, both, 0.02, every=7)


def test_places_past_the_edge_and_at_a_mast_are_reported():
    index = indexed(plate((-0.2, 0.2), (-0.2, 0.2)), block((0.12, 0.13), (0.01, 0.02), (0, 1)))
    seats = lay_grid(index, RULES, (0, 0, 2), DOWN, 1, 5)
    assert seats.misfit.tolist() == [EDGE, FITS, FITS, OBSTACLE, EDGE]


def test_a_grid_carries_on_beyond_a_cabin_and_puts_nothing_in_it():
    index = indexed(plate((-2, 2), (-1, 1)), block((0.1, 0.55), (-0.3, 0.3), (-0.1, 0.5)))
    seats = lay_grid(index, RULES, (0, 0, 2), DOWN, 1, 13)[6:]
    assert seats.misfit.tolist() == [FITS, HIDDEN, HIDDEN, HIDDEN, HIDDEN, FITS, FITS]
    assert seats.cells.center[-1] == pytest.approx([6 * 0.127, 0, 0.0003])


def test_a_grid_can_lie_on_the_floor_of_a_closed_room():
    seats = lay_grid(indexed(block((-2, 2), (-2, 2), (0, 3))), RULES, (0, 0, 1), DOWN, 4, 4)
    assert seats.fitting().cells.center[:, 2] == pytest.approx(np.full(16, 0.0003))


def test_a_ray_that_misses_is_told_where_the_model_is():
    with pytest.raises(InputError, match=r"misses.*\[3, 1, 0\] to \[4, 2, 0\]"):
        lay_grid(indexed(plate((3, 4), (1, 2))), RULES, (0, 0, 1), DOWN, 1, 1)


def test_an_endless_grid_is_refused():
    with pytest.raises(InputError, match="200,000"):
        lay_grid(indexed(plate((0, 1), (0, 1))), RULES, (0, 0, 1), DOWN, 10**6, 10**6)
