from datetime import date, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.simulation.moving import EIGHT, climate_of, columns, off, rig_of, write_table
from vr4pv.errors import InputError
from vr4pv.geometry.frames import direction, move

SPIN = {"hinge": {"axis": (0, 0, 1), "rpm": 1}}
UP = np.array([[0.0, 0.0, 1.0]])


@pytest.fixture
def keyed(tmp_path):
    def motion(after, **values):
        return {"keyframes": write_table(tmp_path / "poses.csv", after, **values)}

    return motion


def test_a_child_stands_in_its_parents_frame_and_all_that_is_still_is_one_body():
    rig = rig_of({"parent": "box1", "position": (0, 3, 1)}, {"position": (10, 0, 0), "heading": 90})
    assert (rig.moving, rig.bodies, list(rig.body_of)) == (False, 1, [0, 0])
    np.testing.assert_allclose(move(rig.body_from_object[0], np.eye(3)[1]), [14, 0, 1], atol=1e-12)


def test_a_child_shares_its_parents_body_unless_it_moves_itself():
    rig = rig_of({"motion": SPIN}, {"parent": "box0"}, {"parent": "box1", "motion": SPIN}, {})
    assert list(rig.body_of) == [1, 1, 2, 0]
    assert columns(rig, 10, 2).heading[0] == pytest.approx(360 - 2 * 60, abs=1e-4)


def test_two_parts_of_one_survey_turn_to_true_north_once():
    rig = rig_of({"heading": 10}, {"parent": "box0"}, {"parent": "box0"}, norths=[30, 30, 0])
    assert [columns(rig, 0, k).heading[0] for k in range(3)] == pytest.approx([40, 40, 40])


@pytest.mark.parametrize(
    ("parents", "message"),
    [
        ([None, "bax0"], "no object 'bax0'. Did you mean 'box0'"),
        (["box0"], "loop: box0 > box0"),
        (["box1", "box2", "box1"], "loop: box0 > box1 > box2 > box1"),
    ],
)
def test_unknown_parents_and_loops_are_named(parents, message):
    with pytest.raises(InputError, match=message):
        rig_of(*({"parent": parent} for parent in parents))


def test_the_ground_is_the_sites_or_the_lowest_point_or_zero():
    tilted = {"position": (0, 0, 5), "pitch": 30}
    assert rig_of(tilted, {"position": (0, 0, 9)}).ground == pytest.approx(5 - 2 * 0.5)
    assert rig_of(tilted, site={"ground": 1.5}).ground == 1.5
    assert rig_of().ground == 0


def test_the_ground_neither_heaves_with_waves_nor_rises_with_a_drone(keyed):
    boat = rig_of({"motion": {"waves": {"roll": 20, "heave": 1}}})
    drone = rig_of({"motion": keyed([0, 10, 20], z=[7, 2, 30])})
    seconds, sun = EIGHT + np.arange(20.0), UP.repeat(20, axis=0)
    np.testing.assert_array_equal(boat.poses(seconds, sun).ground, 0)
    np.testing.assert_array_equal(drone.poses(seconds, sun).ground, 2)


def test_a_tracker_never_dips_into_the_ground():
    rig = rig_of({"position": (0, 0, 3), "motion": {"tracker": {"max_angle": 30}}})
    assert rig.ground == pytest.approx(3 - 1 * 0.5)


def test_keyframes_turn_the_short_way_and_hold_beyond_their_ends(keyed):
    rig = rig_of({"motion": keyed([0, 10, 20], heading=[350, 10, 300], roll=[170, -170, -170])})
    found = columns(rig, [-99, 2.5, 7.5, 15, 99])
    assert off(found.heading, [350, 355, 5, 335, 300]).max() < 1e-6
    assert off(found.roll, [170, 175, -175, -170, -170]).max() < 1e-6


def test_the_object_gives_what_its_keyframes_leave_out(keyed):
    motion = keyed([0, 5, 10], x=[0, np.nan, 20], pitch=[0, 8, 0])
    rig = rig_of({"position": (100, 2, 3), "heading": 40, "motion": motion})
    np.testing.assert_allclose(columns(rig, 5).iloc[0], [10, 2, 3, 40, 8, 0, 2], atol=1e-9)


def test_an_object_held_by_its_keyframes_is_the_same_as_one_fixed_there(keyed):
    held = rig_of({"motion": keyed([0, 60], z=2, heading=[-60, 300], roll=5)}, norths=[7])
    fixed = rig_of({"position": (0, 0, 2), "heading": 300, "roll": 5}, norths=[7])
    assert not held.moving
    assert "differ only by whole turns" in held.warnings[0]
    np.testing.assert_allclose(held.body_from_object, fixed.body_from_object, atol=1e-12)


def test_a_walker_on_a_ferry_has_both_velocities(tmp_path):
    ferry = write_table(tmp_path / "ferry.csv", [0, 100], y=[0, 500], heading=90)
    walker = write_table(tmp_path / "walker.csv", [0, 100], y=[0, 100])
    rig = rig_of(
        {"motion": {"keyframes": ferry}}, {"parent": "box0", "motion": {"keyframes": walker}}
    )
    velocity = rig.poses(np.array([EIGHT + 50]), UP).velocity[0]
    np.testing.assert_allclose(velocity, [[0, 0, 0], [0, 5, 0], [1, 5, 0]], atol=1e-12)


def test_a_steps_mean_speed_gives_the_distance_though_its_middle_is_parked(keyed):
    rig = rig_of({"motion": keyed([0, 600], x=[0, 6000])}, {"parent": "box0"})
    assert columns(rig, 1800, 1).speed[0] == 0
    assert columns(rig, 1800, 1, np.array([3600.0])).speed[0] * 3600 == pytest.approx(6000)


def test_a_lid_follows_its_schedule_the_long_way_if_told_to(tmp_path):
    schedule = write_table(tmp_path / "lid.csv", [0, 30], angle=[0, 270])
    hinge = {"axis": (1, 0, 0), "pivot": (0, -2, 0), "schedule": schedule}
    found = columns(rig_of({"motion": {"hinge": hinge}}), [0, 10, 20])
    np.testing.assert_allclose(found[["y", "z"]], [[0, 0], [-2, 2], [-4, 0]], atol=1e-9)


def test_waves_rock_an_object_about_the_pose_of_its_keyframes(keyed):
    motion = keyed([0, 400], x=[0, 800], heading=90, roll=5)
    rig = rig_of({"motion": motion | {"waves": {"roll": 10, "pitch": 3, "heave": 0.2}}})
    after = np.arange(0, 400, 0.1)
    found = columns(rig, after)
    np.testing.assert_allclose(found.x, 2 * after, atol=1e-5)
    ranges = found[["heading", "roll", "pitch", "z"]].agg(["min", "max"])
    np.testing.assert_allclose(ranges, [[90, -5, -3, -0.2], [90, 15, 3, 0.2]], atol=0.01)


@pytest.mark.parametrize(
    ("start", "hours_later"),
    [
        (date(2021, 7, 3), 48),
        ("2021-07-03", 48),
        ("2021-12-01", 153 * 24 + 1),
        (datetime(2021, 7, 1, 15), 5),
        ("2021-07-01T00:00:00", -10),
        ("2021-07-01T15:00:00Z", 7),
    ],
)
def test_a_start_moves_a_motion_by_the_local_clock(keyed, start, hours_later):
    motion = keyed([0, 100], x=[0, 100]) | {"start": start}
    rig = rig_of({"motion": motion}, zone=ZoneInfo("Europe/Amsterdam"))
    assert columns(rig, hours_later * 3600 + 40).x[0] == pytest.approx(40)


def test_a_daily_trip_keeps_to_the_clock_through_the_year_and_parks_between(keyed):
    motion = keyed([0, 100], x=[0, 100]) | {"repeat": "daily"}
    rig = rig_of({"motion": motion}, zone=ZoneInfo("Europe/Amsterdam"))
    winter = 153 * 86400 + 3600
    found = columns(rig, [-3 * 86400 + 40, 86400 + 40, winter - 1, winter + 40, winter + 9000])
    np.testing.assert_allclose(found[["x", "speed"]].T, [[40, 40, 100, 40, 100], [1, 1, 0, 1, 0]])
    year = columns(rig, 3600 * np.arange(-0.5, 8759), duration=np.full(8760, 3600.0))
    assert year.speed.sum() * 3600 == pytest.approx(365 * 100)


def test_what_lasts_over_a_day_cannot_repeat_daily(keyed):
    with pytest.raises(InputError, match=r"poses\.csv: it lasts 25\.0 hours"):
        rig_of({"motion": keyed([0, 90_000], x=[0, 1]) | {"repeat": "daily"}})


def test_keyframes_outside_the_period_are_named_and_partly_outside_warned_of(keyed):
    rig = rig_of({"motion": keyed([0, 6000], x=[0, 1])})
    with pytest.raises(InputError, match=r"outside the period.*2021-07-01 08:00:00.*= 2021-07-02"):
        rig.check(climate_of(86400))
    with pytest.raises(InputError, match="start = 2022-07-01"):
        rig.check(climate_of(200 * 86400, hours=8000))
    with pytest.raises(InputError, match="start = 2021-07-03 in"):
        rig.check(climate_of(86400 + 15 * 3600, hours=24))
    with pytest.raises(InputError, match="start = 2021-07-02T12:00:00 in"):
        rig.check(climate_of(86400 + 4 * 3600, hours=2))
    assert "only part of the keyframes of 'box0'" in rig.check(climate_of(3600))[0]
    assert rig.check(climate_of(-3600, hours=5)) == rig.check(climate_of(600)) == ()


def test_instants_too_far_apart_to_see_a_trip_are_warned_of(keyed):
    rig = rig_of({"motion": keyed([0, 600], heading=[0, 90])})
    assert "instants 60 minutes apart" in rig.check(climate_of(0, instant=True))[0]


def test_a_lid_propped_open_by_one_row_is_open_on_any_day(tmp_path):
    schedule = write_table(tmp_path / "lid.csv", [0], angle=[40])
    rig = rig_of({"motion": {"hinge": {"axis": (1, 0, 0), "schedule": schedule}}})
    weather_steps = climate_of(1e6, hours=3)
    assert rig.check(weather_steps) == ()
    assert list(rig.subdivide(weather_steps.seconds, weather_steps.duration)[0]) == [0, 1, 2]
    assert columns(rig, 1e6).pitch[0] == pytest.approx(40)


@given(st.lists(st.floats(-3e5, 3e5), min_size=2, max_size=9))
def test_a_pose_does_not_depend_on_the_other_times_asked_for(tmp_path_factory, after):
    file = write_table(
        tmp_path_factory.mktemp("keys") / "poses.csv", [0, 8e4], x=[0, 9], roll=[0, 9]
    )
    boat = {"motion": {"keyframes": file, "repeat": "daily", "waves": {"pitch": 4}}}
    rig = rig_of(boat, {"parent": "box0", "motion": {"tracker": {"axes": 2}}})
    seconds, sun = EIGHT + np.array(after), direction(after, 30)
    together = rig.poses(seconds, sun).world_from_body
    alone = [rig.poses(seconds[[k]], sun[[k]]).world_from_body[0] for k in range(len(after))]
    np.testing.assert_allclose(together, alone, atol=1e-12)
