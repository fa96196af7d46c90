"""What is derived stays within the light that the sun gives."""

from dataclasses import replace

import numpy as np
import pvlib
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import vr4pv
from tests.sky.skies import climate_of, greensboro, on_plane
from tests.sky.test_models import air_at
from vr4pv.geometry.frames import direction
from vr4pv.sky.clearsky import CLEAR_SKIES, clear_sky
from vr4pv.sky.decomposition import DECOMPOSITIONS, complete, from_plane
from vr4pv.sky.transposition import SKIES

AIR = air_at([-5, 0.2, 1, 3.5, 8, 20, 45, 70, 90])
TOP = AIR.dni_extra * AIR.cos_zenith


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.floats(0, 180), st.floats(0, 360), st.floats(0, 5000), st.sampled_from(list(SKIES)))
def test_no_reading_on_any_plane_gives_more_ghi_than_the_sun(tilt, azimuth, reading, sky):
    ghi, dni, dhi = from_plane(np.full(9, reading), direction(azimuth, 90 - tilt), AIR, sky)
    assert (ghi <= TOP + 10.001).all() and (dni <= AIR.dni_extra).all()
    assert (dni >= 0).all() and (dhi >= 0).all()


@pytest.mark.parametrize("model", DECOMPOSITIONS)
@pytest.mark.parametrize("reading", [0.0, 3.0, 400.0, 3000.0])
def test_no_decomposition_gives_more_beam_than_the_sun(model, reading):
    _, dni, dhi = complete({"ghi": np.full(9, reading)}, AIR, model)
    assert ((dni >= 0) & (dni <= AIR.dni_extra) & (dhi >= 0)).all()


@pytest.mark.parametrize(("told", "named"), [((35, 180), False), ((35, 0), True), ((90, 90), True)])
def test_a_sensor_said_to_face_the_wrong_way_is_named(told, named):
    days = greensboro()["2021-03-01":"2021-03-20"]
    measured = days.assign(poa_global=on_plane(climate_of(days), 35, 180))[["poa_global"]]
    codes = [notice.code for notice in climate_of(measured, plane=told).warnings]
    assert ("poa-unexplained" in codes) == named


@pytest.mark.parametrize("model", CLEAR_SKIES)
def test_a_clear_sky_brightens_with_height_up_to_the_light_above_the_air(model):
    heights = [2000, 2001, 3000, 5000, 10_000, 20_000, 40_000]
    skies = [clear_sky(replace(AIR, elevation=float(height)), model) for height in heights]
    ghi, dni, dhi = (np.array([sky[name] for sky in skies]) for name in ("ghi", "dni", "dhi"))
    assert (ghi <= TOP)[1:].all() and (dni <= AIR.dni_extra).all() and (dhi >= 0).all()
    assert (np.diff(dni, axis=0) >= 0).all()
    assert ghi[1, 3:] == pytest.approx(ghi[0, 3:], rel=1e-3)
    assert ghi[-1, 5:] == pytest.approx(TOP[5:], rel=0.01)


@pytest.mark.parametrize("model", CLEAR_SKIES)
@pytest.mark.parametrize(("height", "within"), [(5000.0, 0.11), (10_000.0, 0.07), (20_000.0, 0.07)])
def test_the_beam_aloft_is_near_that_of_birds_model_in_dry_clean_air(model, height, within):
    air = replace(air_at([30, 60]), elevation=height)
    airmass = pvlib.atmosphere.get_relative_airmass(air.zenith)
    aerosol, water = 0.1 * np.exp(-height / 2000), 1.5 * np.exp(-height / 2000)
    bird = pvlib.clearsky.bird(
        air.zenith, airmass, aerosol, aerosol, water, 0.3, air.pressure, air.dni_extra
    )
    assert clear_sky(air, model)["dni"] == pytest.approx(bird["dni"], rel=within)


def test_a_flight_gets_the_clear_sky_of_its_own_altitude(data):
    folder = data.parent / "cases" / "scenes" / "track-altitude-ignored"
    by_track, by_site = (
        vr4pv.simulate(vr4pv.load_scene(folder / name)).summary for name in ("a.toml", "b.toml")
    )
    assert by_track["energy_wh"] == pytest.approx(by_site["energy_wh"], rel=1e-3)
