from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pvlib
import pytest

from tests.readers.weather.samples import PVLIB_DATA, ROME, clear_days
from vr4pv.errors import InputError
from vr4pv.scene.schema import Scene
from vr4pv.simulation.weather import load_weather, scene_zone


@pytest.fixture(scope="module")
def ghi():
    return pvlib.iotools.read_tmy3(PVLIB_DATA / "723170TYA.CSV")[0]["ghi"].to_numpy()


def greensboro(**tables):
    return load_weather(Scene(weather={"sample": "greensboro"}, **tables))


def test_a_typical_year_is_laid_on_the_year_of_the_period(ghi):
    table = greensboro(period={"start": datetime(2030, 7, 1)}).table
    assert table.index[0] == pd.Timestamp("2030-01-01 00:30-05:00")
    assert np.array_equal(table["ghi"], ghi)


def test_a_typical_year_wraps_on_past_new_year(ghi):
    table = greensboro(period={"start": datetime(2021, 10, 1), "end": datetime(2022, 4, 1)}).table
    assert np.array_equal(table.loc["2022-01", "ghi"], ghi[: 31 * 24])
    assert table.index[-1] == pd.Timestamp("2022-03-31 23:30-05:00")


def test_a_typical_year_keeps_its_dates_in_a_leap_year(ghi):
    weather = greensboro(period={"start": datetime(2024, 1, 1)})
    assert np.array_equal(weather.table.loc["2024-03-01":, "ghi"], ghi[59 * 24 :])
    assert weather.warnings == ("The weather has no 29 February 2024: the 28th is repeated.",)
    assert greensboro(period={"start": datetime(2024, 7, 1)}).warnings == ()


def test_a_typical_year_fills_the_calendar_year_of_the_scenes_zone(ghi):
    table = greensboro(site={"timezone": "Europe/Amsterdam"}).table
    assert table.index[0].isoformat() == "2021-01-01T00:30:00+01:00"
    assert np.array_equal(table["ghi"], np.roll(ghi, 6))


def test_the_sites_position_goes_over_the_files_and_a_far_one_is_noted():
    assert greensboro(site={"latitude": 36.0, "elevation": 5}).elevation == 5
    weather = greensboro(site={"longitude": 79.95})
    assert weather.longitude == 79.95
    assert "km from the weather's own position" in weather.warnings[0]
    assert "the longitude's sign" in weather.warnings[1]


def test_a_logger_in_utc_can_serve_a_scene_in_local_time():
    days = clear_days()
    section = {
        "frame": days.tz_convert(UTC).tz_localize(None),
        "timezone": "UTC",
        "stamps": "middle",
    }
    scene = Scene(site=ROME | {"timezone": "Europe/Rome"}, weather=section)
    weather = load_weather(scene)
    assert weather.table.index.equals(days.index.tz_convert("Europe/Rome"))
    assert str(scene_zone(scene, weather)) == "Europe/Rome"


def test_a_folder_gives_its_nearest_station(tmp_path):
    for name in ("723170TYA.CSV", "12839.tm2"):
        (tmp_path / name).write_bytes((PVLIB_DATA / name).read_bytes())
    (tmp_path / "README.txt").write_text("Stations of 2021")
    orlando = {"latitude": 28.5, "longitude": -81.4}
    assert load_weather(Scene(site=orlando, weather={"file": tmp_path})).format == "TMY2"
    with pytest.raises(InputError, match=r"site\.latitude"):
        load_weather(Scene(weather={"file": tmp_path}))


def test_a_clear_sky_has_no_rows():
    assert load_weather(Scene(site=ROME, weather={"clear_sky": True})) is None


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({}, "the scene has no weather"),
        ({"weather": {"file": "absent.epw"}}, r"weather\.file.*absent\.epw: there is no such file"),
        ({"weather": {"sample": "greensboro"}, "site": {"timezone": "Mars"}}, r"site\.timezone"),
        ({"weather": pd.DataFrame({"ghi": [1.0, 2.0]})}, "no column of times"),
    ],
)
def test_a_mistake_names_its_key(tables, message):
    with pytest.raises(InputError, match=message):
        load_weather(Scene(**tables))
