import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.readers.weather.samples import clear_days, read_frame
from vr4pv.errors import InputError

LIGHT = ["ghi", "dni", "dhi"]


@pytest.mark.parametrize("code", [np.nan, -999, -9999.9, 9999])
def test_a_short_gap_is_filled_along_the_suns_course(code):
    days = clear_days()
    holed = days.copy()
    holed.loc["2021-07-14 11:00":"2021-07-14 13:00", LIGHT] = code
    weather = read_frame(holed)
    assert weather.table["ghi"].to_numpy() == pytest.approx(days["ghi"].to_numpy(), rel=0.015)
    (note,) = weather.warnings
    assert "short gap from 2021-07-14 11:00 to 2021-07-14 13:00" in note


def test_a_long_gap_is_darkness_and_says_so_if_it_lies_in_the_period():
    days = clear_days(days=4)
    holed = days[days.index.day != 15]
    weather = read_frame(holed)
    assert weather.table.index.equals(days.index)
    assert weather.table.loc["2021-07-15", "ghi"].max() == 0
    assert "from 2021-07-15 00:00 to 2021-07-16 00:00" in weather.warnings[0]
    assert "darkness" in weather.warnings[0]
    assert read_frame(holed, start=pd.Timestamp("2021-07-17")).warnings == ()


def test_a_logger_that_sleeps_by_night_has_no_gap():
    days = clear_days(minutes=10)
    weather = read_frame(days[days["ghi"] > 0])
    assert weather.warnings == ()
    assert weather.table["ghi"].sum() == pytest.approx(days["ghi"].sum(), rel=1e-3)


@pytest.mark.parametrize("absent", LIGHT)
def test_any_two_parts_of_the_light_give_the_third(absent):
    days = clear_days(minutes=10)
    table = read_frame(days.drop(columns=absent)).table
    assert table[absent].sum() == pytest.approx(days[absent].sum(), rel=0.015)


def test_missing_air_gets_a_stated_default_or_the_users_value():
    weather = read_frame(clear_days()[["ghi"]], constants={"wind_speed": 4})
    assert weather.table[["temp_air", "wind_speed"]].mean().tolist() == [20, 4]
    (note,) = weather.warnings
    assert "no temp_air, so 20 °C" in note


def test_wind_between_north_west_and_north_east_is_north():
    days = clear_days().iloc[10:13].assign(wind_direction=[340, np.nan, 20])
    assert read_frame(days).table["wind_direction"].tolist() == [340, 0, 20]


def test_ozone_and_water_vapour_come_in_pvlibs_units():
    days = clear_days().assign(**{"ozone (DU)": 300, "precipitable_water [mm]": 15})
    table = read_frame(days).table
    assert table[["ozone", "precipitable_water"]].iloc[0].tolist() == pytest.approx([0.3, 1.5])


def test_an_absent_leap_day_repeats_the_day_before():
    days = clear_days("2020-02-27", 5)
    weather = read_frame(days[days.index.day != 29])
    ghi = weather.table["ghi"]
    assert np.array_equal(ghi["2020-02-29"], ghi["2020-02-28"])
    assert "no 29 February" in weather.warnings[0]


def test_a_jittering_clock_keeps_its_step():
    days = clear_days(minutes=10)
    jitter = pd.to_timedelta(np.random.default_rng(1).integers(-3, 4, len(days)), unit="s")
    weather = read_frame(days.set_axis(days.index + jitter))
    assert weather.table.index.equals(days.index)
    assert weather.warnings == ()


def test_two_rows_for_one_time_are_averaged_with_a_warning_only_if_they_differ():
    days = clear_days()
    assert read_frame(pd.concat([days, days.iloc[10:14]])).warnings == ()
    weather = read_frame(pd.concat([days, days.iloc[[12]].assign(temp_air=14.5)]))
    assert weather.table["temp_air"].iloc[12] == 13.5
    assert "different rows for one time" in weather.warnings[0]


def test_one_wrong_year_does_not_fill_the_memory():
    times = pd.date_range("2021-07-01", periods=99, freq="s", tz="UTC")
    frame = pd.DataFrame({"ghi": 1.0}, times.append(pd.DatetimeIndex(["1970-01-01"], tz="UTC")))
    with pytest.raises(InputError, match="wrong date"):
        read_frame(frame)


@given(st.sets(st.tuples(st.integers(0, 47), st.integers(0, 4)), max_size=80), st.randoms())
def test_filling_changes_no_value_that_is_present(holes, random):
    days = clear_days()
    for row, column in holes:
        days.iloc[row, column] = np.nan
    table = read_frame(days.iloc[random.sample(range(48), 48)]).table[days.columns]
    assert (table >= 0).all(axis=None)
    present = days.notna().to_numpy()
    assert np.array_equal(table.to_numpy()[present], days.to_numpy()[present])
