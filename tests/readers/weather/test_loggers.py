"""What a logger's table says in its header and above it."""

import pytest

from tests.readers.weather.samples import clear_days, read_written
from vr4pv.readers.tables.zones import parse_zone
from vr4pv.readers.weather.describe import describe_weather

DAYS = clear_days()
NAMES = "time,ghi,temp_air,wind_speed"


def logged(names=NAMES, above="", more=""):
    rows = (f"{time:%Y-%m-%d %H:%M},{ghi},20,3{more}\n" for time, ghi in DAYS["ghi"].items())
    return f"{above}{names}\n{''.join(rows)}"


def read(folder, text, **options):
    site = {"latitude": 41.9, "longitude": 12.5, "zone": parse_zone("+01:00"), "stamps": "middle"}
    return read_written(folder, text, **site, **options)


@pytest.mark.parametrize(
    ("column", "unit", "known"),
    [
        ("ghi", "Btu/h/ft2", False),
        ("ghi", "µmol m-2 s-1", False),
        ("wind_speed", "0.1 m/s", False),
        ("wind_speed", "Bft", False),
        ("temp_air", "0.1 °C", False),
        ("wind_speed", "meters/second", True),
        ("temp_air", "S/N: 123", True),
        ("temp_air", "avg", True),
    ],
)
def test_an_unknown_unit_is_not_passed_over(tmp_path, column, unit, known):
    weather = read(tmp_path, logged(NAMES.replace(column, f"{column} ({unit})")))
    assert ["weather.units" in warning for warning in weather.warnings] == ([] if known else [True])


@pytest.mark.parametrize("word", ["INF", "-INF"])
def test_a_reading_out_of_range_is_a_gap(tmp_path, word):
    noon = DAYS["ghi"].max()
    weather = read(tmp_path, logged().replace(f",{noon},", f",{word},"))
    assert "short gap" in weather.warnings[0]
    assert weather.table["ghi"].max() == pytest.approx(noon, rel=0.03)


@pytest.mark.parametrize(
    ("keys", "differs"),
    [
        ({"above": "# Time zone: UTC\n"}, True),
        ({"above": "All times are in UTC.\n"}, True),
        ({"above": "Timezone,Europe/Rome\n"}, True),
        ({"names": f"{NAMES},timezone", "more": ",UTC"}, True),
        ({"above": "Time zone: UTC+1\n"}, False),
        ({"above": "UTC offset: 1\n"}, False),
        ({"above": "Time zone: local\n"}, False),
    ],
)
def test_another_zone_that_the_file_names_is_pointed_out(tmp_path, keys, differs):
    warnings = read(tmp_path, logged(**keys)).warnings
    assert ["names the zone" in warning for warning in warnings] == [True] * differs
    assert not read(tmp_path, logged(**keys), file_zone=parse_zone("+01:00")).warnings


@pytest.mark.parametrize(
    ("latitude", "longitude"),
    [
        (": -33.51", ": -0.75"),
        (": 33.51 S", ": 0.75°W"),
        (": 33.51 South", ": 0.75 degrees west"),
        (": S 33.51", ": W0.75"),
        (" (°S): 33.51", " (deg W): 0.75"),
        (" (°N): -33.51", " (°E): -0.75"),
        (": 33° 30' 36'' S", ": -0°45'"),
    ],
)
def test_a_position_keeps_its_minutes_and_its_side(tmp_path, latitude, longitude):
    path = tmp_path / "log.csv"
    path.write_text(logged(above=f"Latitude{latitude}\nLongitude{longitude}\n"), encoding="utf-8")
    facts = describe_weather(path)
    assert (facts["latitude"], facts["longitude"]) == pytest.approx((-33.51, -0.75))


def test_a_typical_year_from_the_nsrdb_that_stops_early_says_so(tmp_path, data):
    lines = (data / "weather/nsrdb_tmy_phoenix.csv").read_text(encoding="utf-8").splitlines(True)
    (tmp_path / "cut.csv").write_text("".join(lines[: 3 + 100 * 24]), encoding="utf-8")
    assert "stops after 100 days" in describe_weather(tmp_path / "cut.csv")["warnings"][0]
