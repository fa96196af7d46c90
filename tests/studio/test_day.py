"""The studio's day against `simulate` over the scene's whole period."""

from datetime import date

import numpy as np
import pytest

import vr4pv
from tests.studio.conftest import ROW, TABLE
from vr4pv.resources import shipped
from vr4pv.scene.writing import Document
from vr4pv.simulation.stage_cache import StageCache
from vr4pv.studio import day as days
from vr4pv.studio.scenery import Scenery


def day_and_run(scene, day, fine=False):
    with StageCache(keep=2) as stage_cache:
        shown = days.simulate_day(
            Scenery(scene, stage_cache), day, stage_cache, fine, lambda fraction: None
        )
    if fine:
        scene.period.step = "5min"
    result = vr4pv.simulate(scene, per_cell=True)
    steps, cells = result.timeseries, result.cell_steps
    return shown, steps[steps.time.dt.date == day], cells[cells.time.dt.date == day]


def table(tmp_path, **period):
    (tmp_path / "scene.toml").write_text(TABLE + ROW.replace("[0, 0, 2]", "[0.6, -0.4, 2]"))
    document = Document.read(tmp_path / "scene.toml")
    return document.set(("period",), document.get(("period",)) | period)


def test_a_day_of_the_demo_boat_is_that_day_of_its_year():
    shown, steps, cells = day_and_run(
        vr4pv.load_scene(shipped("scenes") / "boat.toml"), date(2021, 3, 9)
    )
    assert shown.energy == pytest.approx(steps.power_w.sum(), rel=1e-5)
    for name, values in shown.cell_steps.items():
        assert values.ravel() == pytest.approx(cells[name].to_numpy(), rel=1e-3, abs=1e-3)


@pytest.mark.parametrize(
    ("period", "fine"),
    [({}, True), ({"step": "7min"}, False), ({"start": "2025-06-21T09:10", "step": "1h"}, False)],
)
def test_the_steps_shown_are_the_steps_of_a_run(tmp_path, period, fine):
    shown, steps, _ = day_and_run(table(tmp_path, **period).scene, date(2025, 6, 21), fine)
    assert list(shown.weather_steps.time) == list(steps.time)
    assert shown.accumulator.series["power_w"] == pytest.approx(steps.power_w.to_numpy(), rel=1e-4)


def test_a_day_on_which_the_clocks_change_has_its_23_hours(tmp_path):
    document = table(tmp_path, start="2025-03-29", end="2025-04-01")
    scene = document.set(("site", "timezone"), "Europe/London").scene
    shown, steps, _ = day_and_run(scene, date(2025, 3, 30))
    assert len(shown.weather_steps.time) == 23
    assert shown.energy == pytest.approx(steps.power_w.sum(), rel=1e-5)


def test_a_moving_cars_day_is_within_half_a_percent_of_its_weeks():
    scene = vr4pv.load_scene(shipped("scenes") / "car-commute.toml")
    shown, steps, _ = day_and_run(scene, date(2021, 6, 9))
    assert shown.energy == pytest.approx(steps.power_w.sum() / 6, rel=0.005)


def test_a_day_too_large_to_keep_is_still_summed_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(days, "_MOST_KEPT", 500)
    shown, steps, cells = day_and_run(table(tmp_path, step="5min").scene, date(2025, 6, 21))
    assert shown.cell_steps["power_w"].size <= 500
    assert shown.energy == pytest.approx(steps.power_w.sum() / 12, rel=1e-5)
    noon = shown.weather_steps.seconds[147]
    rows = cells[cells.time == shown.weather_steps.time[shown.step(noon)]]
    assert np.allclose(shown.cells("power_w", noon), rows.power_w, rtol=1e-4)
