import numpy as np
import pandas as pd
import pvlib
import pytest
from hypothesis import given
from hypothesis import strategies as st
from solposx import solarposition

from vr4pv.geometry.frames import direction
from vr4pv.sky.almanac import almanac
from vr4pv.sky.sun import Observer, day_of_year

PLACES = [(52.3, 4.77, 0.0), (-33.9, 151.2, 50.0), (71.3, -156.6, 10.0), (0.1, -78.5, 2800.0)]


def unix(times):
    return pd.DatetimeIndex(times).as_unit("ms").asi8 / 1e3


def through(year):
    return pd.date_range(f"{year}-01-01", f"{year}-12-31", freq="431min", tz="UTC")


def apart(observer, times, azimuth, elevation):
    """Degrees between our sun and another, `[step]`."""
    ours, theirs = direction(*observer.sun(unix(times))), direction(azimuth, elevation)
    return np.degrees(np.linalg.norm(ours - theirs, axis=1))


@pytest.mark.parametrize("year", [1965, 2024])
@pytest.mark.parametrize("place", PLACES)
def test_the_splined_spa_is_pvlibs_to_a_ten_thousandth_of_a_degree(place, year):
    sun = pvlib.solarposition.get_solarposition(through(year), *place)
    assert apart(Observer(*place), sun.index, sun.azimuth, sun.apparent_elevation).max() < 1e-4


@pytest.mark.parametrize(
    ("model", "year", "options", "limit"),
    [
        ("psa", 2010, {"coefficients": 2001}, 1e-5),
        ("psa", 2031, {"coefficients": 2020}, 1e-5),
        ("michalsky", 2015, {}, 0.003),
    ],
)
@pytest.mark.parametrize("place", PLACES)
def test_psa_and_michalsky_agree_with_solposx(place, model, year, options, limit):
    sun = getattr(solarposition, model)(through(year), *place[:2], **options)
    sun = sun[sun.elevation > 0.0]
    millibar = pvlib.atmosphere.alt2pres(place[2]) / 100.0
    bent = pvlib.spa.atmospheric_refraction_correction(millibar, 12.0, sun.elevation, 0.5667)
    observer = Observer(*place, model)
    assert apart(observer, sun.index, sun.azimuth, sun.elevation + bent).max() < limit


def test_coopers_sun_is_within_a_degree_and_a_half_of_spa():
    sun = pvlib.solarposition.get_solarposition(through(2021), -33.9, 151.2)
    sun = sun[sun.elevation > 2.0]
    observer = Observer(-33.9, 151.2, model="cooper")
    assert apart(observer, sun.index, sun.azimuth, sun.apparent_elevation).max() < 1.5


def test_a_travellers_sun_is_that_of_each_place_passed():
    times = pd.date_range("2021-10-10", periods=5, freq="25h", tz="UTC")
    latitude, longitude = np.linspace(-12.5, -34.9, 5), np.linspace(130.8, 138.6, 5)
    sun = pd.concat(map(pvlib.solarposition.get_solarposition, times, latitude, longitude))
    observer = Observer(0.0, 0.0, locate=lambda seconds: (latitude, longitude))
    assert apart(observer, times, sun.azimuth, sun.apparent_elevation).max() < 1e-4


@given(st.floats(-89, 89), st.floats(-180, 180), st.integers(0, 364))
def test_an_hours_sun_stands_in_the_middle_of_its_daylight(latitude, longitude, day):
    observer = Observer(latitude, longitude)
    hours = 1609459200.0 + 86400.0 * day + 3600.0 * (np.arange(24) + 0.5)
    fine = hours[:, None] + np.arange(-1795.0, 1800.0, 10.0)
    up = observer.sun(fine.ravel())[1].reshape(fine.shape) > 0.0
    found = observer.daylight_middle(hours, 3600.0)
    plain = (np.abs(np.diff(up.astype(int))).sum(axis=1) < 2) & (up.sum(axis=1) > 30)
    expected = (fine * up).sum(axis=1)[plain] / up.sum(axis=1)[plain]
    assert found[plain] == pytest.approx(expected, abs=15.0 if abs(latitude) < 60 else 400.0)
    assert (observer.sun(found)[1][plain] > 0.0).all()


def test_days_are_numbered_from_new_year_in_leap_years_too():
    times = pd.date_range("1967-12-30 23:59", "1969-01-02", freq="17h", tz="UTC")
    assert day_of_year(unix(times)).tolist() == times.day_of_year.tolist()


def test_sunrise_and_sunset_are_spas():
    days = pd.date_range("2021-01-01 12:00", periods=26, freq="14D", tz="Europe/Amsterdam")
    expected = pvlib.solarposition.sun_rise_set_transit_spa(days, 52.3, 4.77)
    found = almanac(Observer(52.3, 4.77), unix(days))
    for ours, name in (
        (found.sunrise, "sunrise"),
        (found.noon, "transit"),
        (found.sunset, "sunset"),
    ):
        assert ours == pytest.approx(unix(expected[name]), abs=5.0)


def test_the_sun_neither_rises_nor_sets_in_a_polar_summer_or_winter():
    found = almanac(Observer(78.2, 15.6), unix(["2021-06-21 11:00Z", "2021-12-21 11:00Z"]))
    assert np.isnan([found.sunrise, found.sunset]).all()
    assert found.day_length.tolist() == [24.0, 0.0]
    assert found.extraterrestrial[1] == 0.0


def test_bengtsons_examples_hold():
    """Bengtson, Introduction to Solar Energy, examples 3 to 6: 15 February."""
    february = unix(pd.date_range("2021-02-01 18:00", periods=28, freq="D", tz="UTC"))
    st_louis = Observer(38.75, -90.2, model="cooper")
    days = almanac(st_louis, february)
    kansas_city = almanac(Observer(39.3, -94.6, model="cooper"), february)
    assert days.declination[14] == pytest.approx(-13.3, abs=0.05)
    assert st_louis.sun(days.noon)[1][14] == pytest.approx(37.9, abs=0.1)
    assert 7.5 * kansas_city.day_length[14] == pytest.approx(78.8, abs=0.06)
    assert days.extraterrestrial.mean() == pytest.approx(5.84, abs=0.04)


@pytest.mark.parametrize(
    ("latitude", "expected"),
    [
        # The text has 7.72 for April at 20°, a misprint.
        (20, [7.49, 8.48, 9.65, 10.52, 10.91, 10.98, 10.91, 10.61, 9.89, 8.78, 7.68, 7.15]),
        (40, [4.24, 5.65, 7.64, 9.64, 11.04, 11.60, 11.28, 10.11, 8.27, 6.19, 4.53, 3.81]),
        (65, [0.34, 1.51, 3.90, 7.08, 9.95, 11.39, 10.64, 8.08, 4.90, 2.14, 0.55, 0.10]),
    ],
)
def test_extraterrestrial_irradiation_is_that_of_bengtsons_table_2(latitude, expected):
    days = pd.date_range("2021-01-01 12:00", periods=365, freq="D", tz="UTC")
    daily = almanac(Observer(latitude, 0.0, model="cooper"), unix(days)).extraterrestrial
    assert pd.Series(daily).groupby(days.month).mean().tolist() == pytest.approx(expected, abs=0.04)
