import subprocess
import sys
import threading
from datetime import date
from pathlib import Path

import numpy as np
import pvlib
import pytest
import trimesh

from tests.release.interface import command
from tests.studio.conftest import ROW, TABLE, edited, settled
from vr4pv import optimize_layout
from vr4pv.errors import InputError
from vr4pv.geometry.frames import direction
from vr4pv.output.flags import in_flags
from vr4pv.resources import shipped
from vr4pv.studio.editing import cells
from vr4pv.studio.editing.jobs import explained
from vr4pv.studio.editing.opening import open_example
from vr4pv.studio.session import Session

GREENSBORO = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
HEADING = ("objects", 0, "heading")


def turn(session, degrees, gesture=None):
    session.editor.set(HEADING, degrees, gesture)
    return settled(session)


def again(path):
    session = Session()
    session.open(path)
    return settled(session)


@pytest.fixture
def model(tmp_path):
    trimesh.creation.box((1.0, 1.0, 1.0)).export(tmp_path / "cube.stl")
    return tmp_path / "cube.stl"


def test_undo_takes_back_a_whole_drag_and_redo_brings_it_again(opened):
    session, drag = turn(opened(TABLE), 10.0), object()
    for degrees in (20.0, 30.0, 40.0):
        turn(session, degrees, drag)
    seen = []
    for step in ("undo", "undo", "undo", "redo", "redo", "redo"):
        getattr(session.editor, step)()
        seen.append(settled(session).scenery.scene.objects[0].heading)
    assert seen == [10, 0, 0, 10, 40, 40]


def test_undoing_a_deletion_brings_back_the_rule_and_the_selection(opened):
    session = opened(TABLE + ROW)
    session.select(np.array([2, 3]))
    session.delete_selected()
    settled(session).editor.undo()
    assert settled(session).editor.selected.tolist() == [2, 3]
    assert session.editor.document.text() == TABLE + ROW and not session.editor.unsaved


def test_saving_keeps_the_comments(opened):
    session = turn(opened(TABLE), 45.0)
    session.save()
    assert session.editor.path.read_text() == TABLE.replace("oak\n", "oak\nheading = 45.0\n")


def test_a_save_that_fails_leaves_the_file_whole_and_the_work_unsaved(opened, monkeypatch):
    def full_disk(path, text, **_):
        path.write_bytes(text[:20].encode())
        raise OSError(28, "No space left on device")

    session = turn(opened(TABLE), 45.0)
    monkeypatch.setattr(Path, "write_text", full_disk)
    with pytest.raises(InputError, match="No space"):
        session.save()
    assert session.editor.path.read_text() == TABLE and session.editor.unsaved


def test_a_file_changed_by_another_program_is_not_overwritten_unasked(opened):
    session = turn(opened(TABLE), 45.0)
    session.editor.path.write_text(TABLE + "# mine\n")
    session.save()
    assert session.question and session.editor.path.read_text().endswith("# mine\n")


def test_unsaved_work_is_offered_again_until_it_is_saved(opened):
    first = turn(opened(TABLE), 45.0)
    first.editor.keep()
    second = again(first.editor.path)
    second.question.answers["Restore"]()
    assert settled(second).editor.document.text() == first.editor.document.text()
    second.editor.save()
    assert again(first.editor.path).question is None


def test_a_damaged_copy_of_unsaved_work_is_passed_over(opened, state):
    session = turn(opened(TABLE), 45.0)
    session.editor.keep()
    (copy,) = state.rglob("*.json")
    copy.write_text(copy.read_text()[:100])
    assert again(session.editor.path).question is None


def test_a_bare_model_opens_under_a_clear_sky_and_is_saved_only_by_name(model):
    model.with_suffix(".toml").write_text("# someone else's")
    session = again(model)
    assert session.scenery.scene.weather.clear_sky and session.scenery.problem is None
    session.save()
    assert session.browsing and model.with_suffix(".toml").read_text() == "# someone else's"


def test_a_shipped_example_is_never_saved_over(tmp_path):
    session = Session()
    session.open(tmp_path / "desk.toml", open_example)
    settled(session).save()
    assert session.browsing.folder == tmp_path and len(session.scenery.cells) == 4


def test_dropped_weather_brings_its_own_place(model):
    session = Session()
    session.receive([model, GREENSBORO])
    observer = settled(settled(session)).scenery.observer
    assert (observer.latitude, observer.longitude) == (36.1, -79.95)
    assert session.scenery.shapes[0].name == "cube"


def test_the_sun_follows_the_place_that_the_user_gives(model):
    session = again(model)
    session.editor.set(("site", "latitude"), -33.9)
    moment = settled(session).clock.moment
    sun = pvlib.solarposition.get_solarposition(session.clock.time, -33.9, 6.85).iloc[0]
    assert moment.sun == pytest.approx(direction(sun.azimuth, sun.apparent_elevation), abs=1e-4)


def test_a_model_of_implausible_size_is_pointed_out_until_its_units_are_set(tmp_path):
    trimesh.creation.box((180.0, 450.0, 150.0)).export(tmp_path / "car.stl")
    session = again(tmp_path / "car.stl")
    (warning,) = settled(session, True).checks.fresh
    mend = session.checks.review.notices[warning][0]
    assert session.tab == "Objects" and mend.label == "Use cm"
    session.editor.set(mend.keys, mend.value)
    assert not settled(session, True).checks.fresh
    assert session.scenery.shapes[0].mesh.size == pytest.approx([1.8, 4.5, 1.5])


def test_a_horizon_that_does_not_say_where_its_azimuths_start_is_asked_about(opened, tmp_path):
    (hill := tmp_path / "hill.csv").write_text("-180,0\n-40,0\n-30,30\n30,30\n40,0\n179,0\n")
    session = opened(TABLE)
    session.receive([hill])
    settled(session).question.answers["South"]()
    seen = settled(session).scenery.horizon.visible(direction([0.0, 180.0], 20.0))
    assert seen.tolist() == [True, False]


def test_a_studys_refusal_does_not_start_with_an_option_of_its_command():
    refusal = InputError("nine cells do not fit", "Ask for fewer", "`count=`")
    assert explained(refusal) == "Nine cells do not fit. Ask for fewer."


def test_a_layout_is_taken_in_with_the_warnings_that_its_command_prints(opened, tmp_path, capsys):
    session = opened("# mine\n" + TABLE + ROW)
    document, scene = session.editor.document, session.scenery.scene
    on = scene.cells[0].on
    command(f"layout scene.toml --on {on} --count 2 --out laid.toml", tmp_path)
    printed = [line.removeprefix("Warning: ") for line in capsys.readouterr().err.splitlines()]
    session.study_runs.start("layout", document, lambda _: optimize_layout(scene, on=on, count=2))
    shown = settled(session, numbers=True).study_runs.warnings("layout")
    assert "With --keep they stay" in printed[0] and list(map(in_flags, shown)) == printed
    assert session.editor.document.text() == (tmp_path / "laid.toml").read_text()


def test_python_does_not_end_around_a_running_job():
    script = """
from vr4pv.studio.editing.jobs import BackgroundJob as Job

def endless(progress):
    try:
        while True:
            progress(0.5)
    finally:
        print("ended")

Job(endless)
"""
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=120)
    assert ended.stdout.split() == [b"ended"]


def test_a_file_of_no_known_sort_is_refused_in_the_window(opened, tmp_path):
    session = opened(TABLE)
    (tmp_path / "letter.txt").write_text("Dear Sir,\n")
    session.receive([tmp_path / "letter.txt"])
    assert "not a scene, a model, weather or a horizon" in settled(session).notice.text


def test_a_value_out_of_range_changes_nothing(opened):
    session = opened(TABLE)
    session.editor.set(("site", "latitude"), 95)
    assert "Site › Latitude" in settled(session).notice.text and not session.editor.undoable


def test_a_scene_whose_cells_do_not_fit_still_shows_its_model_and_can_be_mended(opened, model):
    cube = '[[objects]]\nname = "table"\nmodel = "cube.stl"\nunits = "mm"\n'
    session = opened(cube + ROW.replace("columns = 8", "columns = 2"))
    assert "no cell fits" in str(session.scenery.problem) and session.scenery.shapes
    edited(session, cells.delete, cells=np.empty(0, int))
    assert not session.editor.undoable
    session.editor.set(("objects", 0, "units"), "m")
    assert len(settled(session).scenery.cells) == 2 and session.scenery.problem is None


def test_a_scene_whose_weather_is_gone_opens_and_gives_no_numbers(opened):
    session = settled(opened((TABLE + ROW).replace("clear_sky = true", 'file = "gone.epw"')), True)
    assert "gone.epw" in str(session.scenery.problem) and session.numbers.run is None


def test_a_run_can_be_cancelled_and_one_that_ends_colours_the_cells(opened):
    session, begun = opened(TABLE + ROW), threading.Event()

    def endless(progress):
        while True:
            progress(0.5)
            begun.set()

    session.study_runs.start("run", session.editor.document, endless)
    job = session.study_runs.latest["run"].job
    begun.wait()
    session.study_runs.cancel("run")
    job.wait()
    assert job.fraction == 0.5 and job.result is None and job.error is None
    session.study_runs.start_study("run", session.editor.document, session.scenery)
    assert settled(session, True).paint().title == "The period's yield"
    assert settled(turn(session, 5.0), True).paint().title == "Irradiance"


def test_a_walker_keeps_eye_height_and_climbs_a_step(opened):
    session = opened(TABLE + '[[objects]]\nname = "floor"\nbox = [9, 9, 0.3]')
    scenery, moment, viewpoint = session.scenery, session.clock.moment, session.viewpoint
    viewpoint.choose("walk", scenery, moment)
    away = np.hypot(*viewpoint.camera(scenery, moment).eye[:2])
    assert viewpoint.camera(scenery, moment).eye[2] == pytest.approx(1.7)
    viewpoint.walk(away - 3.0, 0.0, scenery, moment)
    assert viewpoint.camera(scenery, moment).eye[2] == pytest.approx(2.0)


def test_the_view_from_the_sun_looks_along_its_rays(opened):
    session = opened(TABLE)
    session.viewpoint.choose("sun", session.scenery, session.clock.moment)
    session.clock.go_to(session.clock.seconds + 7200)
    camera = session.viewpoint.camera(session.scenery, session.clock.moment)
    assert camera.parallel and camera.axes[2] == pytest.approx(session.clock.moment.sun)


def test_a_rider_stays_as_far_from_the_car_all_the_way():
    session = again(shipped("scenes") / "car-commute.toml")
    session.clock.choose_day(date(2021, 6, 8))
    cars, gaps = [], []
    for hour in (7.0, 8.1, 12.0):
        session.clock.go_to(session.clock.span[0] + 3600 * hour)
        moment = session.clock.moment
        cars.append(moment.world_from_object[0, :3, 3])
        gaps.append(
            np.linalg.norm(session.viewpoint.camera(session.scenery, moment).eye - cars[-1])
        )
    assert np.linalg.norm(cars[2] - cars[0]) > 5000 and np.ptp(gaps) < 1e-6
