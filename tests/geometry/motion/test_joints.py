import numpy as np
import pandas as pd
import pvlib
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from vr4pv.geometry.frames import direction, move, pose, turn
from vr4pv.geometry.motion.joints import OneAxis, Spin, TwoAxes, hinged
from vr4pv.geometry.motion.link import Link
from vr4pv.geometry.motion.waves import Sea

ZERO = np.zeros(3)
X, Y, Z = np.eye(3)
angles = st.floats(-360, 360)
vectors = st.tuples(*[st.floats(-5, 5)] * 3).map(np.array)
directions = st.builds(direction, angles, st.floats(-90, 90))


@given(directions, vectors, angles, vectors)
def test_a_hinge_is_a_right_handed_turn_about_its_pivot(axis, pivot, angle, point):
    expected = Rotation.from_rotvec(axis * angle, degrees=True).apply(point - pivot) + pivot
    turned = hinged(3 * axis, pivot, np.array([angle]))[0]
    np.testing.assert_allclose(move(turned, point), expected, atol=1e-9)


@pytest.mark.parametrize(("rpm", "tip"), [(15, Y), (-15, -Y)])
def test_fifteen_turns_a_minute_is_a_quarter_turn_a_second(rpm, tip):
    turned = Spin(Z, ZERO, rpm)(np.array([1_600_000_001.0]), Z[None])
    np.testing.assert_allclose(turn(turned, X)[0], tip, atol=1e-6)


@pytest.mark.parametrize("gcr", [None, 0.35])
@pytest.mark.parametrize(
    ("azimuth", "tilt", "limit"), [(180, 0, 60), (0, 0, 45), (160, 25, 90), (90, 0, 55)]
)
def test_a_one_axis_tracker_turns_as_pvlib_says(azimuth, tilt, limit, gcr):
    times = pd.date_range("2021-01-01", "2022-01-01", freq="427min", tz="UTC")
    sun = pvlib.solarposition.ephemeris(times, 45, 8).query("apparent_elevation > 0")
    expected = pvlib.tracking.singleaxis(
        sun.apparent_zenith, sun.azimuth, tilt, azimuth, limit, gcr is not None, gcr or 1
    )
    link = Link(None, ZERO, np.array([azimuth, -tilt, 0]), joint=OneAxis(Y, ZERO, Z, limit, gcr))
    towards = direction(sun.azimuth, sun.apparent_elevation)
    poses = link.world_from_object(np.eye(4), np.zeros(len(sun)), towards)
    normal = direction(expected.surface_azimuth, 90 - expected.surface_tilt)
    np.testing.assert_allclose(turn(poses, Z), normal, atol=1e-6)


@given(angles, st.floats(-20, 20), st.floats(-20, 20), angles, st.floats(1, 90), directions)
def test_two_axes_face_the_sun_however_the_deck_lies(heading, pitch, roll, azimuth, height, face):
    sun = direction(azimuth, height)[None]
    link = Link(0, ZERO, ZERO, joint=TwoAxes(Z, face, 180))
    poses = link.world_from_object(pose((1, 2, 3), heading, pitch, roll), np.zeros(1), sun)
    np.testing.assert_allclose(turn(poses, face), sun, atol=1e-6)


def test_two_axes_tilt_no_further_than_their_limit_and_keep_an_edge_level():
    turned = TwoAxes(ZERO, Z, 60)(np.zeros(1), direction(100, 10)[None])[0]
    np.testing.assert_allclose(turn(turned, Z), direction(100, 30), atol=1e-12)
    np.testing.assert_allclose(turn(turned, X), direction(10, 0), atol=1e-12)


@pytest.mark.parametrize("joint", [OneAxis(Y, Z, Z, 60, 0.4), TwoAxes(Z, Z, 90)])
def test_a_tracker_rests_at_night(joint):
    link = Link(None, X, np.array([30.0, 10.0, 0.0]), joint=joint)
    night = direction(np.arange(0, 360, 45), -5)
    poses = link.world_from_object(np.eye(4), np.zeros(len(night)), night)
    np.testing.assert_allclose(poses - link.rest, 0, atol=1e-12)


@given(st.integers(0, 1000), st.floats(2, 12))
def test_waves_have_their_amplitudes_and_their_period(seed, period):
    seconds = 1.6e9 + np.arange(0, 300 * period, period / 20)
    rocking = Sea(10, 4, 0.3, period, seed)(seconds)
    np.testing.assert_allclose(np.abs(rocking).max(axis=1), [10, 4, 0.3], rtol=0.01)
    np.testing.assert_allclose(rocking.std(axis=1) * np.sqrt(2), [10, 4, 0.3], rtol=0.01)
    np.testing.assert_allclose(np.diff(rocking > 0).sum(axis=1), 600, atol=4)


def test_the_seed_decides_the_sea():
    first, again, other = (Sea(10, 4, 0.3, 4, seed)(np.arange(100.0)) for seed in (1, 1, 2))
    np.testing.assert_array_equal(first, again)
    assert np.abs(first - other).max() > 5
