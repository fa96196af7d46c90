"""The window under Xvfb, with real mouse and key events."""

import json
import os
import shutil
import subprocess
import sys
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from tests.studio.conftest import ROW, TABLE
from tests.studio.user import User
from vr4pv.output.quantities import quantity
from vr4pv.resources import shipped

DECK = 0.45


def command(*arguments, **variables):
    env = {name: value for name, value in (os.environ | variables).items() if value is not None}
    line = [sys.executable, "-m", "vr4pv", *map(str, arguments)]
    return subprocess.run(line, env=env, capture_output=True, text=True, timeout=600)


def test_a_run_of_the_saved_scene_gives_the_numbers_that_the_window_showed(
    display, state, tmp_path
):
    shutil.copy(shipped("models") / "boat.glb", tmp_path)
    with User(display, state, tmp_path / "boat.glb") as user:
        user.drag((500, 200), (500, 300), button=3)
        user.do("mousemove", *user.place(user.point(0, -1.5, DECK)), "click", "--repeat", 4, 4)
        for x, y in [(-0.25, -1.8), (0, -1.8), (0.25, -1.8), (0.25, -1.4), (0, -1.4)]:
            user.click(user.point(x, y, DECK))
        user.press("ctrl+z")
        user.press("5")
        user.drag(*(user.cell(f"cells1.{number}") for number in (3, 2, 0)))
        user.press("6")
        user.drag(user.cell("cells1.3"), user.cell("cells1.2"))
        user.press("ctrl+z", "ctrl+y")
        user.click("Site")
        user.fill_in("##period.start", "2025-06-20")
        user.fill_in("##period.end", "2025-06-23")
        user.fill_in("##period.step", "10min")
        user.click("Results")
        user.click("Run the period")
        whole = user.reads(user.ask("next(w for w in words if 'steps of' in w)"))
        user.click("power")
        user.hover(user.cell("cells1.1"))
        shown = {label: user.reads(label) for label in ("Day's yield", "Power, over 10 min")}
        cell = {label: user.reads(label) for label in ("Irradiance", "Temperature", "Power")}
        time = datetime.fromisoformat(user.ask("session.clock.time.isoformat()"))
        user.press("ctrl+s")
        user.type("mine")
        user.press("ctrl+q", settle=False)
        assert user.process.wait(30) == 0

    text = (tmp_path / "mine.toml").read_text()
    assert 'cells = ["cells1.3-0"]' in text and 'bypass = ["cells1.3-2"]' in text
    assert command("run", tmp_path / "mine.toml", "--out", tmp_path, "--per-cell").returncode == 0
    summary = json.loads((tmp_path / "summary.json").read_text())
    steps, cells = (
        pd.read_csv(tmp_path / f"{name}.csv", parse_dates=["time"])
        for name in ("timeseries", "cell_steps")
    )
    now = steps.loc[(steps.time - time).abs().idxmin()]
    (row,) = cells[(cells.time == now.time) & (cells.cell == "cells1.1")].itertuples()
    assert summary["cells"] == 4 and whole == quantity(summary["energy_wh"], "Wh")
    assert now.power_w > 1.0
    assert shown == {
        "Day's yield": quantity(steps.power_w[steps.time.dt.date == time.date()].sum() / 6, "Wh"),
        "Power, over 10 min": quantity(now.power_w, "W"),
    }
    assert cell == {
        "Irradiance": f"{row.poa_global:,.0f} W/m²",
        "Temperature": f"{row.temp_cell:.1f} °C",
        "Power": quantity(row.power_w, "W"),
    }


def test_work_done_with_each_tool_survives_a_crash(display, state, tmp_path):
    (scene := tmp_path / "scene.toml").write_text(TABLE + ROW)
    counts = "session.scenery.assembly.counts"
    with User(display, state, scene) as user:
        user.drag((500, 200), (500, 330), button=3)
        user.press("3")
        user.hover("Cells")  # The click comes in the very frame in which the pointer enters.
        user.click(user.point(0.0, 0.6, 1.0))
        assert user.ask(counts) == [8, 12]
        while user.ask("len(session.checks.fresh)"):
            user.click(user.ask("'##' + session.checks.fresh[0].code"))

        user.press("1")
        user.drag(user.cell("row.0"), user.point(-0.7, -0.3, 1.0))
        user.press("r")
        moved = user.ask("session.editor.document.get(('cells', 0, 'poses', 0))")
        assert moved["position"] == pytest.approx([-0.7, -0.3, 1.0], abs=0.02)
        assert moved["spin"] == pytest.approx(15.0, abs=0.02)

        user.press("Escape")
        ends = np.array([user.cell("row.6"), user.cell("row.7")])
        user.drag(ends.min(axis=0) - 3, ends.max(axis=0) + 3, holding="shift")
        user.press("Delete")
        assert user.ask(counts) == [6, 12]

        user.press("7")
        user.drag(user.point(0.8, -0.5, 1.0), user.point(0.8, 0.0, 1.0))
        position = user.ask("session.scenery.scene.objects[0].position")
        assert position == pytest.approx([0.0, 0.5, 0.0], abs=0.03)

        user.fill_in("##objects[0].reflectance", "7")
        assert "Reflectance" in user.notice
        user.ask(f"window.native.dispatch_event('on_file_drop', 0, 0, [{str(tmp_path)!r}])")
        assert "no such file" in user.notice
        (hill := tmp_path / "hill.csv").write_text("-90,5\n90,5\n")
        user.ask(f"window.native.dispatch_event('on_file_drop', 0, 0, [{str(hill)!r}])")
        user.ask("0")
        user.click("Cancel")
        assert user.ask("session.question is None")
        text = user.ask("session.editor.document.text()")
        while not user.ask("session.editor._kept is session.editor.document"):
            pass
    assert scene.read_text() == TABLE + ROW

    with User(display, state, scene) as user:
        user.click("Restore")
        user.press("ctrl+s")
    assert scene.read_text() == text and "# oak" in text


def test_time_views_and_studies_answer_to_the_mouse(display, state, tmp_path):
    (scene := tmp_path / "scene.toml").write_text(TABLE + ROW)
    with User(display, state, scene) as user:
        sun = "pixel(last['shot'].dome.at(last['shot'].moment.sun))"
        user.do("mousemove", 500, 300, "click", "--repeat", 3, 5)
        user.drag(
            user.ask(sun), user.ask("pixel(last['shot'].dome.at(last['shot'].dome.path[108]))")
        )
        assert user.ask("session.clock.seconds % 86400") == pytest.approx(9 * 3600, abs=300)
        user.press("Next")
        assert "22 June 2025" in user.ask("words")
        before = user.ask("session.clock.seconds")
        user.click("###play", settle=False)
        while user.ask("now session.clock.seconds") == before:
            pass
        user.press("space")

        for label in ("Walk", "From the sun", "Orbit", "Wiring", "Objects", "Site", "Studies"):
            user.click(label)
        user.fill_in("##map.resolution", "0,5")
        user.click("Map the light")
        assert user.reads("Irradiation") == "kWh/m²"
        assert user.ask("session.study_runs.result('map').parts['object'].tolist()") == ["table"]
        user.click("Sweep")
        user.fill_in("##sweep.vary[0].values", "0,90")
        user.click("Run the sweep")
        assert any(word.endswith("(best)") for word in user.ask("words"))
        user.click("Layout")
        user.fill_in("##layout.count", "4")
        user.click("Find a layout")
        assert user.ask("len(session.scenery.cells)") == 4
        user.choose("##Colour", "Temperature")
        assert user.reads("Cell temperature") == "°C" and user.notice is None


def test_with_no_screen_view_says_so_and_run_still_writes_its_report(tmp_path):
    (scene := tmp_path / "scene.toml").write_text(TABLE + ROW)
    bare = {"DISPLAY": None, "MESA_GL_VERSION_OVERRIDE": "2.1"}
    ended = command("view", scene, **bare)
    assert ended.returncode == 2 and "needs a screen" in ended.stderr
    assert command("run", scene, "--out", tmp_path, **bare).returncode == 0
    assert (tmp_path / "report.html").exists()


def test_with_an_old_opengl_view_says_so(display):
    ended = command("view", DISPLAY=display, MESA_GL_VERSION_OVERRIDE="2.1")
    assert ended.returncode == 2 and "needs OpenGL 3.3" in ended.stderr
