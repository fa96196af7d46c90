import gpxpy
import numpy as np
import pytest
from scipy.signal import lfilter

from tests.simulation.moving import (
    EIGHT,
    climate_of,
    columns,
    off,
    rig_of,
    write_table,
    write_track,
)
from vr4pv.errors import InputError

SITE = {"latitude": 45, "longitude": 8}
START = "2021-07-01T08:00:00"


@pytest.fixture
def tracked(tmp_path):
    def thing(after, east, north, **more):
        return {"motion": {"track": write_track(tmp_path / "trip.csv", after, east, north, **more)}}

    return thing


def gps_error(count, size, memory=0.0, seed=0):
    """East, north and up errors [m] by the second; `memory` is their correlation."""
    white = np.random.default_rng(seed).normal(0, size * np.sqrt(1 - memory**2), (3, count))
    return lfilter([1], [1, -memory], white)


def test_heading_follows_the_course_pitch_the_slope_and_the_ground_the_elevation(tracked):
    after = np.arange(0, 101, 5)
    rig = rig_of(tracked(after, 6 * after, -8 * after, elevation=300 + after))
    found = columns(rig, [1, 50, 99])
    np.testing.assert_allclose(found[["x", "y", "z"]], np.outer([1, 50, 99], [6, -8, 1]), atol=0.1)
    np.testing.assert_allclose(found.heading, np.degrees(np.arctan2(6, -8)), atol=0.02)
    np.testing.assert_allclose(found.pitch, np.degrees(np.arctan(0.1)), atol=0.01)
    np.testing.assert_allclose(found.speed, np.sqrt(101), rtol=2e-4)
    poses = rig.poses(np.array([EIGHT + 50]), np.array([[0, 0, 1.0]]))
    np.testing.assert_allclose([*poses.velocity[0, 1], *poses.ground], [6, -8, 1, 50], atol=0.01)
    assert rig.warnings == ()


def test_a_clean_circle_is_followed_along_its_tangent(tracked):
    after = np.arange(100.0)
    rig = rig_of(tracked(after, -50 * np.cos(after / 5), 50 * np.sin(after / 5)), site=SITE)
    found = columns(rig, after[2:-2] + 0.3)
    assert off(found.heading, np.degrees((after[2:-2] + 0.3) / 5)).max() < 0.1
    np.testing.assert_allclose(np.hypot(found.x, found.y), 50, atol=0.25)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("speed", "size", "memory"), [(10, 3, 0), (1.4, 3, 0), (10, 2, 0.97)])
def test_the_attitude_is_steady_through_noise_and_a_stop(tracked, speed, size, memory, seed):
    after = np.arange(901.0)
    way = speed * np.interp(after, [0, 300, 600, 900], [0, 300, 300, 600])
    east, north, up = gps_error(901, size, memory, seed)
    rig = rig_of(tracked(after, way + east, north, elevation=100 + up))
    found = columns(rig, after)
    assert np.sqrt(np.mean(off(found.heading, 90)[np.r_[:290, 610:901]] ** 2)) < 3
    assert off(found.heading, 90).max() < 15
    assert np.abs(found.pitch).max() < 3
    parked = found[330:570]
    assert parked.speed.max() == 0
    assert np.ptp(parked[["heading", "pitch", "z"]].to_numpy(), axis=0).max() < 1e-9
    assert found.speed.sum() == pytest.approx(way[-1], rel=0.02)


def test_a_receiver_that_only_jitters_stays_parked_at_the_objects_heading(tracked):
    east, north, _ = gps_error(600, 3)
    rig = rig_of(tracked(np.arange(600), east, north) | {"heading": 70})
    np.testing.assert_allclose(
        columns(rig, np.arange(600))[["heading", "speed"]] - [70, 0], 0, atol=1e-9
    )


def test_a_slow_mower_is_not_taken_for_parked(tracked):
    after = np.arange(200)
    found = columns(rig_of(tracked(after, -0.1 * after, 0)), [20, 150])
    np.testing.assert_allclose(found[["heading", "speed"]], [[270, 0.1]] * 2, rtol=1e-3)


def test_a_parked_car_keeps_the_heading_of_its_arrival(tracked):
    rig = rig_of(tracked([0, 600, 600, 30_000, 30_600], [0, 6000, 6000, 6000, 0], 0))
    found = columns(rig, [-100, 300, 15_000, 30_300, 40_000])
    assert off(found.heading, [90, 90, 90, 270, 270]).max() < 0.01
    np.testing.assert_allclose(found.speed, [0, 10, 0, 10, 0], rtol=1e-4)


def test_where_the_recording_pauses_the_object_waits(tracked):
    after = np.r_[0:60, 3600:3660]
    rig = rig_of(tracked(after, np.r_[0:600:10, 800:1400:10], 0))
    np.testing.assert_allclose(columns(rig, [1800, 3590]).x, [590, 700], atol=0.1)
    assert "pauses and resumes elsewhere" in rig.warnings[0]


def test_a_spike_is_left_out_and_named(tracked):
    after = np.arange(30)
    rig = rig_of(tracked(after, 10 * after, np.where(after == 12, 900, 0)))
    assert np.abs(columns(rig, after).y).max() < 0.1
    assert "line 14" in rig.warnings[0]


@pytest.mark.parametrize(
    ("after", "east", "message"),
    [
        ([0, 20, 10, 30], [0, 1, 2, 3], "line 4: the time runs backwards, from .*08:00:20 to"),
        ([0, 1, 2, 3], [0, 10, 9010, 9020], "line 4: the track leaps 9 km in 1 s"),
        ([5, 5, 5, 5], [0, 10, 20, 30], "times are all the same.*a start and a speed"),
    ],
)
def test_times_that_cannot_be_are_named(tracked, after, east, message):
    with pytest.raises(InputError, match=message):
        rig_of(tracked(after, np.array(east), 0))


def test_points_that_share_a_stamp_are_spread_over_the_way(tracked):
    after = np.arange(0, 181, 10)
    rig = rig_of(tracked(after // 60 * 60, 10 * after, 0))
    np.testing.assert_allclose(columns(rig, [25, 95]).x, [250, 950], atol=0.1)


def test_the_site_is_the_origin_when_near_and_the_position_shifts_the_track(tracked):
    car = tracked([0, 50, 100], [-500, 0, 500], 20, elevation=[90, 100, 110])
    near = columns(rig_of(car | {"position": (0, 1, 2)}, site=SITE), 50)
    far = columns(rig_of(car, site={"latitude": 46, "longitude": 8}), 50)
    np.testing.assert_allclose(near[["x", "y", "z"]], [[0, 21, 2]], atol=0.05)
    np.testing.assert_allclose(far[["x", "y", "z"]], [[500, 0, 10]], atol=0.05)


def test_neither_ground_nor_sun_follows_a_passing_lorry(tracked):
    lorry = tracked([0, 100], [0, 1000], 0, elevation=[0, 50])
    cells = [{"name": "roof", "on": "box1", "points": [(0, 0, 1)]}]
    rig = rig_of(lorry, {}, cells=cells)
    assert rig.locate is None
    assert rig.poses(np.array([EIGHT + 90]), np.array([[0, 0, 1.0]])).ground == 0


def test_a_long_leg_follows_the_great_circle_by_the_local_compass(tmp_path):
    """Against spherical trigonometry, which the Earth's flattening shifts a little."""
    places = {"latitude": [45, 45], "longitude": [0, 90]}
    rig = rig_of({"motion": {"track": write_table(tmp_path / "t.csv", [0, 1e6], **places)}})
    found = columns(rig, [0, 5e5, 1e6])
    vertex = np.degrees(np.arctan(np.sqrt(2)))
    np.testing.assert_allclose(found.heading, [vertex, 90, 180 - vertex], atol=0.15)
    assert found.speed[1] * 1e6 == pytest.approx(6_371_000 * np.pi / 3, rel=0.005)
    where = np.ravel(rig.locate(np.array([EIGHT + 5e5])))
    np.testing.assert_allclose(where, [vertex, 45], atol=0.01)
    np.testing.assert_array_equal(found[["latitude", "longitude"]].iloc[1], where)


def test_a_track_crosses_the_date_line(tmp_path):
    file = write_table(tmp_path / "t.csv", [0, 4000], latitude=0, longitude=[179.9, -179.9])
    found = columns(rig_of({"motion": {"track": file}}), [1000, 3000])
    np.testing.assert_allclose(found[["longitude", "heading"]], [[179.95, 90], [-179.95, 90]])


def test_a_track_far_from_the_weather_is_warned_of(tracked):
    rig = rig_of(tracked([0, 100], [0, 1000], 0), weather={"sample": "greensboro"})
    assert rig.check(climate_of(0, latitude=45.2)) == ()
    assert "at least 111 km" in rig.check(climate_of(0, latitude=46))[0]


@pytest.mark.parametrize(
    ("name", "steepest"), [("boat_sailing_160824.gpx", 3), ("car_visnjan.gpx", 10)]
)
def test_a_recorded_trip_has_the_length_that_gpxpy_finds(data, name, steepest):
    file = data / "tracks" / name
    points = [point for point, *_ in gpxpy.parse(file.read_text()).walk()]
    rig = rig_of({"motion": {"track": file, "start": START}})
    found = columns(rig, np.arange(0.5, 8000), duration=np.ones(8000))
    assert found.speed.sum() == pytest.approx(gpxpy.geo.length_2d(points), rel=0.04)
    assert np.abs(found.pitch).max() < steepest
    after = [point.time_difference(points[0]) for point in points]
    passed = zip(*rig.locate(EIGHT + np.array(after)), points, strict=True)
    misses = [point.distance_2d(gpxpy.geo.Location(lat, lon)) for lat, lon, point in passed]
    assert np.median(misses) < 2


@pytest.mark.parametrize("name", ["route_no_times.gpx", "hike_Mojstrovka_bogus_times.gpx"])
def test_a_route_with_no_usable_times_asks_for_a_start_and_a_speed(data, name):
    file = data / "tracks" / name
    with pytest.raises(InputError, match="a start and a speed"):
        rig_of({"motion": {"track": file}})
    gpx = gpxpy.parse(file.read_text())
    length = gpx.length_2d() + sum(route.length() for route in gpx.routes)
    rig = rig_of({"motion": {"track": file, "start": START, "speed": 2, "level": True}})
    speed = columns(rig, np.arange(0.5, 4000)).speed
    np.testing.assert_allclose(speed[: int(length / 2 * 0.99)], 2, rtol=1e-4)
    assert speed.sum() == pytest.approx(length, rel=0.005)
