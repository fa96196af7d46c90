import calendar

import numpy as np
import pandas as pd
import pvlib
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.readers.weather.samples import PVLIB_DATA, read_frame, read_written, sun
from vr4pv.readers.weather.reading import read_weather

GREENSBORO = {"latitude": 36.1, "longitude": -79.95}


@pytest.fixture(scope="module")
def observed():
    return read_weather(PVLIB_DATA / "723170TYA.CSV").table["ghi"]


def on_plane(ghi, tilt, azimuth):
    at = sun(ghi.index, **GREENSBORO)
    parts = pvlib.irradiance.orgill_hollands(ghi, at["zenith"], ghi.index)
    return pvlib.irradiance.get_total_irradiance(
        tilt, azimuth, at["zenith"], at["azimuth"], parts["dni"], ghi, parts["dhi"]
    )["poa_global"].sum()


@settings(max_examples=15)
@given(
    st.lists(st.floats(0, 8), min_size=12, max_size=12),
    st.floats(-90, 90),
    st.floats(-180, 180),
)
def test_each_month_keeps_its_energy_anywhere(means, latitude, longitude):
    frame = pd.DataFrame({"month": range(1, 13), "ghi (kWh/m2/day)": means})
    weather = read_frame(frame, latitude=latitude, longitude=longitude)
    kept = weather.table["ghi"].resample("MS").mean().to_numpy() * 24 / 1000
    assert kept == pytest.approx(means, abs=1e-9)
    assert weather.table["ghi"].min() >= 0
    assert (weather.synthetic, weather.typical) == (True, True)


def test_hours_from_monthly_totals_light_planes_as_the_observed_hours_do(tmp_path, observed):
    totals = observed.resample("MS").sum() / 1000
    rows = "".join(f"{calendar.month_name[t.month]},{total}\n" for t, total in totals.items())
    made = read_written(tmp_path, f"Month,GHI (kWh/m²)\n{rows}", **GREENSBORO).table["ghi"]
    assert made[sun(made.index, **GREENSBORO)["elevation"] < -8].max() == 0
    assert made.max() < 1100
    for plane in ((35, 180), (90, 180), (90, 90), (90, 270)):
        assert on_plane(made, *plane) == pytest.approx(on_plane(observed, *plane), rel=0.04)
    spread = [ghi.resample("D").sum().std() for ghi in (made, observed)]
    assert spread[0] == pytest.approx(spread[1], rel=0.15)


def test_each_day_keeps_its_energy_and_a_missing_day_is_a_gap(observed):
    daily = observed.resample("D").sum().tz_localize(None)
    frame = pd.DataFrame({"ghi [MJ/m2]": daily * 0.0036}).drop(pd.Timestamp("2021-03-05"))
    weather = read_frame(frame, **GREENSBORO)
    expected = np.where(daily.index == "2021-03-05", 0, daily)
    assert weather.table["ghi"].resample("D").sum().to_numpy() == pytest.approx(expected)
    assert "darkness" in " ".join(weather.warnings)


def test_nasas_climatology_is_a_typical_year(tmp_path):
    text = (
        "-BEGIN HEADER-\nLocation: Latitude  -33.9   Longitude 18.4 \n"
        "ALLSKY_SFC_SW_DWN  All Sky Surface Shortwave Downward Irradiance (kW-hr/m^2/day)\n"
        "-END HEADER-\nPARAMETER,JAN,FEB,MAR,APR,MAY,JUN,JUL,AUG,SEP,OCT,NOV,DEC,ANN\n"
        "ALLSKY_SFC_SW_DWN,8,7,6,4,3,2,3,3,5,6,7,8,5.2\n"
    )
    weather = read_written(tmp_path, text, start=pd.Timestamp("2030-06-01"))
    assert weather.table.loc["2030-06", "ghi"].sum() == pytest.approx(30 * 2000)
