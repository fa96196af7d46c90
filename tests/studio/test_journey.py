"""The shipped race, as it is shown and edited."""

import shutil
from datetime import date, datetime

import pytest

import vr4pv
from tests.studio.conftest import settled
from vr4pv.resources import shipped
from vr4pv.scene.reading import load_scene

MOTION = ("objects", 0, "motion")


@pytest.fixture
def race(opened, tmp_path):
    shutil.copy(shipped("scenes") / "race-route.csv", tmp_path)
    text = (shipped("scenes") / "race.toml").read_text()
    return opened(
        text.replace("fill = { gap", "grid = { center = [0, 0, 1], rows = 1, columns = 2 } #")
    )


def test_an_edited_race_gives_the_numbers_of_a_run_of_its_file(race):
    race.drafts.put((*MOTION, "speed"), 20.5)
    settled(race).drafts.put((*MOTION, "stops", 0, "minutes"), 90)
    settled(race).clock.choose_day(date(2021, 10, 12))
    race.study_runs.start_study("run", race.editor.document, race.scenery)
    settled(race, numbers=True).editor.save()

    scene = load_scene(race.editor.path)
    assert (scene.objects[0].motion.speed, scene.objects[0].motion.stops[0].minutes) == (20.5, 90)
    result = vr4pv.simulate(scene)
    assert race.study_runs.result("run").summary == result.summary
    that_day = result.timeseries.power_w[result.timeseries.time.dt.day == 12].sum() / 6
    assert race.numbers.run.energy == pytest.approx(that_day, rel=0.005)


def test_a_stop_is_moved_one_coordinate_at_a_time(race):
    race.drafts.put((*MOTION, "stops", 1, "latitude"), -23.70)
    assert "off the route" in settled(race).drafts.pending["objects"].lack.cause
    race.drafts.put(("site", "albedo"), 0.3)
    settled(race).drafts.put((*MOTION, "stops", 1, "longitude"), 133.88)
    scene = settled(race).scenery.scene
    stop = scene.objects[0].motion.stops[1]
    assert (stop.latitude, stop.longitude, scene.site.albedo) == (-23.70, 133.88, 0.3)
    assert not race.drafts.pending


def test_a_forest_hides_the_morning_sun_in_the_view_too(race):
    nine = race.scenery.almanac.seconds(datetime(2021, 10, 11, 9))
    assert race.scenery.moment(nine).sunny
    race.drafts.put((*MOTION, "stretches"), [{"surroundings": "forest"}])
    assert not settled(race).scenery.moment(nine).sunny
