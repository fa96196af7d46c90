"""The live page, in Chromium with an emulated headset."""

import json
from contextlib import contextmanager

import numpy as np
import pytest
from pytest import approx

from tests.output.viewer.headset import EYE, EmulatedHeadset, emulator
from tests.web.headset.served import BARE, TOP, east_and_north
from vr4pv.cli.main import main
from vr4pv.output.quantities import quantity

HAND = [0.2, 1.5, 0.0]


@contextmanager
def worn(browser, served, eye=EYE // 2):
    context = browser.new_context(
        ignore_https_errors=True, viewport={"width": 2 * eye, "height": eye}
    )
    page, errors = context.new_page(), []
    page.on("pageerror", lambda error: errors.append(error))
    page.add_init_script(emulator())
    page.set_default_timeout(120_000)
    page.goto(served.server.link)
    page.wait_for_selector("#live-buttons button")
    headset = EmulatedHeadset(page)
    headset.enter()
    headset.aim("left", [0, 1, 1], [0, 9, 2])
    yield headset
    context.close()
    assert errors == []


def point_at(headset, east, north):
    headset.aim("right", HAND, headset.in_room(TOP + np.r_[east, north, 0.0]))


def wait_for(headset, words, part="status.title"):
    headset.until(f"viewer.headset.{part}.includes({json.dumps(words)})")
    return headset.page.evaluate(f"viewer.headset.{part}")


def test_what_is_placed_moved_and_removed_is_saved_and_a_run_gives_the_yield_shown(
    browser, serve, scene, tmp_path
):
    with worn(browser, served := serve(scene)) as headset:
        where = headset.in_room(TOP)
        headset.press("Place")
        for count, spot in enumerate([(0.5, 0.3), (-0.5, -0.3)], 2):
            point_at(headset, *spot)
            headset.until("viewer.headset.outline")
            headset.pull()
            wait_for(headset, f"from {count} cells · not saved")
        assert headset.costliest_frame()["calls"] <= 100

        headset.press("Move")
        point_at(headset, 0.52, 0.3)
        headset.hold(1)
        point_at(headset, 0.62, -0.4)
        headset.page.evaluate("void (window.unmoved = viewer.scene)")
        headset.hold(0)
        headset.until("viewer.scene !== unmoved")
        wait_for(headset, "from 3 cells")
        headset.press("Remove")
        point_at(headset, -0.5, -0.3)
        headset.pull()
        wait_for(headset, "from 2 cells")
        headset.press("Undo")
        wait_for(headset, "from 3 cells")
        point_at(headset, 0.0, 0.0)
        headset.pull()
        wait_for(headset, "from 2 cells")
        headset.press("Save")
        wait_for(headset, "Saved crate.toml", "note")
        shown = wait_for(headset, "from 2 cells")
        assert headset.in_room(TOP) == approx(where, abs=1e-6)

    assert east_and_north(scene) == approx(np.array([[0.6, -0.4], [-0.5, -0.3]]), abs=0.005)
    assert "# It is kept." in scene.read_text()
    with pytest.raises(SystemExit, match="0"):
        main(["run", str(scene), "--out", str(tmp_path / "results")])
    energy = json.loads((tmp_path / "results/summary.json").read_text())["energy_wh"]
    assert served.energy() == approx(energy, rel=1e-9)
    assert shown.startswith(f"{quantity(energy, 'Wh')} (−") and "not saved" not in shown


def test_a_bare_object_takes_its_first_cell_which_outlasts_the_browser_and_the_server(
    browser, serve, scene
):
    scene.write_text(BARE)
    with worn(browser, served := serve(scene)) as headset:
        wait_for(headset, "No cells yet")
        headset.press("Place")
        point_at(headset, -0.79, 0.0)
        wait_for(headset, "It ", "note")
        point_at(headset, 0.3, 0.1)
        headset.pull()
        wait_for(headset, "from 1 cell")
        served.stop()
        wait_for(headset, "does not answer", "note")
    assert scene.read_text() == BARE

    with worn(browser, serve(scene)) as headset:
        headset.press("Restore")
        wait_for(headset, "from 1 cell")
        headset.press("Save")
        wait_for(headset, "Saved", "note")
    assert east_and_north(scene) == approx(np.array([[0.3, 0.1]]), abs=0.002)
