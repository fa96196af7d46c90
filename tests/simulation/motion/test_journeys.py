"""Whole runs of a vehicle: its itinerary, its load, its surroundings and its weather."""

import numpy as np
import pandas as pd
import pvlib
import pytest
from pytest import approx

import vr4pv
from vr4pv.errors import InputError
from vr4pv.readers.weather.era5 import grid_places
from vr4pv.simulation.pipeline import Simulation
from vr4pv.simulation.stage_cache import StageCache

KM = 1 / 111.3195
"""Degrees of longitude along the equator."""
CAR = {"mass": 300, "drag_area": 0.12, "rolling_resistance": 0.005, "efficiency": 0.95}
G = 9.80665


def scene_of(motion, start="2021-03-21T00:00", end="2021-03-22T00:00", step="10min", **tables):
    """A horizontal cell and one that faces ahead, on a small box."""
    poses = [{"position": (0, 0, 1.1)}, {"position": (0, 1, 0.5), "tilt": 90, "azimuth": 0}]
    scene = {
        "site": {"timezone": "UTC"},
        "weather": {"clear_sky": True, "temp_air": 15, "wind_speed": 0},
        "period": {"start": start, "end": end, "step": step},
        "physics": {"shadows": "rays", "reflections": False, "diffuse_shading": False},
        "objects": [{"name": "car", "box": (1, 1, 1), "motion": motion}],
        "cells": [{"name": "c", "on": "car", "type": "perc", "poses": poses}],
    }
    return vr4pv.Scene(**scene | tables)


def table(path, **columns):
    pd.DataFrame(columns).to_csv(path, index=False)
    return path


def eastward(folder, km, start="2021-03-21T08:00:00", speed=20, **keys):
    route = table(folder / "route.csv", lat=[0, 0], lon=[10, 10 + km * KM], **keys.pop("more", {}))
    return {"track": route, "start": start, "speed": speed, **keys}


def notices(scene):
    with StageCache() as cache:
        return {note.code: note for note in Simulation(scene, cache).warnings}


def test_an_itinerary_equals_the_same_trip_as_a_timed_track(tmp_path):
    plan = {"hours": "08:00-17:00", "stops": [{"km": 288, "minutes": 30}]}
    plan["stretches"] = [{"to_km": 36, "speed": 10}]
    hours = [8, 9, 12.5, 13, 17, 32, 35]
    km = [0, 36, 288, 288, 576, 576, 792]
    # By the minute, as a receiver would log it.
    minutes = np.arange(8 * 60, 35 * 60 + 1)
    timed = table(
        tmp_path / "timed.csv",
        time=pd.Timestamp("2021-03-21") + pd.to_timedelta(minutes, unit="min"),
        lat=0,
        lon=10 + KM * np.interp(minutes / 60, hours, km),
    )
    tables = {"load": {"vehicle": CAR}, "battery": {"capacity": 20_000}}
    planned, logged = (
        vr4pv.simulate(scene_of(motion, end="2021-03-23T00:00", **tables))
        for motion in (eastward(tmp_path, 792, **plan), {"track": timed})
    )
    for key in ("energy_wh", "load_wh", "distance_km", "final_state_of_charge"):
        assert planned.summary[key] == approx(logged.summary[key], rel=1e-4)
    assert planned.summary["arrival"] == "2021-03-22T11:00:00+00:00"
    assert planned.timeseries.distance_km.iloc[-1] == approx(792, rel=1e-5)


@pytest.mark.parametrize("grade", [0, 0.04, -0.08])
def test_the_load_is_drag_rolling_and_climbing(tmp_path, grade):
    motion = eastward(tmp_path, 24, more={"ele": [2000 - 12e3 * grade, 2000 + 12e3 * grade]})
    load = {"vehicle": CAR | {"regeneration": 0.6}}
    scene = scene_of(motion, "2021-03-21T08:05", "2021-03-21T08:15", "1min", load=load)
    found = vr4pv.simulate(scene).timeseries.load_w.mean()
    # The standard atmosphere has 79,495 Pa at 2,000 m.
    density, slope = 79_495 / 287.05 / 288.15, np.arctan(grade)
    force = 0.5 * density * 0.12 * 20**2 + 300 * G * (0.005 * np.cos(slope) + np.sin(slope))
    assert found == approx(20 * force * (1 / 0.95 if force > 0 else 0.6), rel=2e-3)


@pytest.mark.parametrize(("wind_from", "push"), [(90, 25**2), (270, 15**2), (0, 20 * 425**0.5)])
def test_the_wind_adds_to_the_air_that_a_vehicle_meets(tmp_path, wind_from, push):
    index = pd.date_range("2021-03-21T00:30Z", periods=24, freq="h")
    air = {"ghi": 0, "temp_air": 15, "wind_speed": 10, "wind_direction": wind_from}
    weather = {"frame": pd.DataFrame(air, index), "stamps": "middle"}
    load = {"vehicle": CAR | {"rolling_resistance": 0, "efficiency": 1, "wind_fraction": 0.5}}
    period = "2021-03-21T09:00", "2021-03-21T10:00"
    result = vr4pv.simulate(scene_of(eastward(tmp_path, 300), *period, weather=weather, load=load))
    assert result.summary["load_wh"] == approx(0.5 * 1.225 * 0.12 * push * 20, rel=1e-3)


def test_a_start_costs_its_kinetic_energy_and_braking_returns_a_part(tmp_path):
    bare = {"drag_area": 0, "rolling_resistance": 0, "efficiency": 0.8, "regeneration": 0.5}
    tables = {"load": {"vehicle": CAR | bare}, "battery": {"capacity": 1000, "initial": 0.5}}
    summary = vr4pv.simulate(scene_of(eastward(tmp_path, 72), **tables)).summary
    assert summary["load_wh"] == approx(0.5 * 300 * 20**2 / 3600 * (1 / 0.8 - 0.5), rel=1e-3)
    assert summary["solar_km"] == approx(72 * summary["energy_wh"] / summary["load_wh"], rel=0.05)
    assert summary["solar_km_per_year"] == approx(365 * summary["solar_km"])


def test_what_a_vehicle_exports_takes_it_nowhere(tmp_path):
    # The load runs only under way, at noon, where the cells give more than its 1 W.
    trip = eastward(tmp_path, 72, start="2021-03-21T11:00:00")
    tables = {"load": {"by_speed": [[20, 1]]}, "grid": {}}
    summary = vr4pv.simulate(scene_of(trip, **tables)).summary
    assert summary["export_wh"] > 10 * summary["load_wh"]
    assert summary["solar_km"] == approx(72, rel=1e-3)
    assert "grid-under-way" in [notice["code"] for notice in summary["notices"]]


def test_a_car_that_passes_cells_has_no_solar_range(tmp_path):
    post = [{"name": "c", "type": "perc", "poses": [{"position": (0, 9, 3)}]}]
    scene = scene_of(eastward(tmp_path, 72), cells=post, load={"power": 1}, grid={})
    scene.site = {"timezone": "UTC", "latitude": 0, "longitude": 10}
    summary = vr4pv.simulate(scene).summary
    assert not {"solar_km", "consumption_wh_km"} & set(summary)
    assert "grid-under-way" not in [notice["code"] for notice in summary["notices"]]
    scene.load = {"vehicle": CAR}
    with pytest.raises(InputError, match="nothing that carries cells travels"):
        vr4pv.simulate(scene)


def test_a_folder_of_weather_under_a_track_points_to_along_track(tmp_path):
    with pytest.raises(InputError, match="along_track = true"):
        notices(scene_of(eastward(tmp_path, 72), weather={"file": tmp_path}))


def test_a_trip_in_the_dark_is_far_from_no_weather(tmp_path):
    scene = scene_of(eastward(tmp_path, 72), weather=None, ambient={"lux": 100})
    assert "track-far-from-site" not in notices(scene)


def test_a_vehicle_that_goes_nowhere_is_named():
    scene = scene_of({"parking": [{"start": "08:00"}]}, load={"vehicle": CAR})
    scene.site = {"latitude": 0, "longitude": 10}
    with pytest.raises(InputError, match="nothing that carries cells travels"):
        vr4pv.simulate(scene)


def test_3000_km_from_its_start_a_car_has_the_north_and_the_sun_of_that_place(tmp_path):
    route = table(tmp_path / "r.csv", lat=[55, 55, 55.01], lon=[-5, 43, 43])
    motion = {"track": route, "start": "2021-03-19T11:00:00", "speed": 22}
    physics = {"physics": {"shadows": "rays"}}
    far = vr4pv.simulate(scene_of(motion, **physics))
    site = {"timezone": "UTC", "latitude": 55.01, "longitude": 43}
    fixed = vr4pv.simulate(scene_of(None, site=site, **physics))
    assert np.hypot(far.timeseries.x[12], far.timeseries.y[12]) > 3e6
    assert list(far.cells.energy_wh) == approx(list(fixed.cells.energy_wh), rel=0.01)


def steps_of(scene):
    scene.physics.sky = "liu-jordan"
    result = vr4pv.simulate(scene, per_cell=True)
    return result, result.cell_steps.iloc[::2].reset_index()


def test_a_city_street_hides_the_sun_behind_its_walls_and_55_percent_of_the_sky(tmp_path):
    # At the equator's equinox the sun crosses a street that runs north.
    route = table(tmp_path / "r.csv", lat=[0, 0.01], lon=[10, 10])
    motion = {"track": route, "start": "2021-03-21T00:00:00", "speed": 1}
    free, in_the_open = steps_of(scene_of(motion))
    city, in_the_street = steps_of(scene_of(motion | {"stretches": [{"surroundings": "city"}]}))
    over_the_walls = free.timeseries.solar_elevation > np.degrees(np.arccos(0.45))
    assert 0 < over_the_walls.sum() < 30
    assert list(in_the_street.poa_direct) == approx(list(in_the_open.poa_direct * over_the_walls))
    assert in_the_street.poa_sky_diffuse.sum() == approx(0.45 * in_the_open.poa_sky_diffuse.sum())
    # The loss is booked as shade: the balance starts from the same light.
    first = next(iter(free.summary["balance_wh"]))
    assert city.summary["balance_wh"][first] == approx(free.summary["balance_wh"][first], rel=1e-4)
    assert sum(city.summary["balance_wh"].values()) == approx(city.summary["energy_wh"], rel=1e-4)


def test_a_horizon_holds_for_its_stretch_even_within_a_long_step(tmp_path):
    wall = table(tmp_path / "wall.csv", azimuth=np.arange(0, 361, 30), altitude=60)
    period = "2021-03-21T08:00", "2021-03-21T09:00", "1h"
    stretch = {"from_km": 9, "to_km": 27, "horizon": wall}
    _, free = steps_of(scene_of(eastward(tmp_path, 100), *period))
    _, hidden = steps_of(scene_of(eastward(tmp_path, 100, stretches=[stretch]), *period))
    assert hidden.poa_direct[0] / free.poa_direct[0] == approx(0.75, rel=1e-3)
    assert hidden.poa_sky_diffuse[0] / free.poa_sky_diffuse[0] == approx(0.75 + 0.25**2, rel=2e-3)


def test_a_stretch_says_when_it_takes_a_horizon_from_north(tmp_path):
    wall = table(tmp_path / "wall.csv", azimuth=np.arange(-180, 181, 30), altitude=60)
    scene = scene_of(eastward(tmp_path, 100, stretches=[{"to_km": 27, "horizon": wall}]))
    assert not notices(scene)["azimuth-zero-assumed"].minor
    wall.write_text("# azimuth from south\n" + wall.read_text())
    assert "azimuth-zero-assumed" not in notices(scene)


def test_surroundings_follow_the_parking_place():
    site = {"timezone": "UTC", "latitude": 0, "longitude": 10}
    parking = [{"start": "09:00", "surroundings": "forest"}, {"start": "17:00"}]
    _, free = steps_of(scene_of(None, site=site))
    _, parked = steps_of(scene_of({"parking": parking}, site=site))
    left = (parked.poa_sky_diffuse / free.poa_sky_diffuse)[[6 * 8, 6 * 10, 6 * 17]]
    assert list(left) == approx([1, 0.2, 1])


MIAMI, ORLANDO = (25.817, -80.3), (28.433, -81.333)


def test_a_day_at_a_station_is_that_stations_own_and_the_way_lies_between(data, tmp_path):
    route = table(tmp_path / "r.csv", lat=[MIAMI[0], ORLANDO[0]], lon=[MIAMI[1], ORLANDO[1]])
    motion = {"track": route, "start": "2021-06-02T06:00:00", "speed": 7}
    period = "2021-06-01T00:00", "2021-06-04T00:00"

    def days(step, motion, **weather):
        scene = scene_of(motion, *period, step, site={}, weather=weather)
        scene.cells[0].poses = scene.cells[0].poses[:1]
        result = vr4pv.simulate(scene)
        return result, result.timeseries.groupby(result.timeseries.time.dt.day).power_w.mean()

    for step in (None, "10min"):
        along, daily = days(step, motion, file=data / "stations", along_track=True)
        miami, at_miami = days(step, None, file=data / "stations/722020TYA.CSV")
        orlando, at_orlando = days(step, None, file=data / "stations/722050TYA.CSV")
        assert (daily[1], daily[3]) == approx((at_miami[1], at_orlando[3]), rel=1e-3)
        hourly = np.array([miami.timeseries.temp_air, orlando.timeseries.temp_air])
        assert (along.timeseries.temp_air >= hourly.min(axis=0) - 0.01).all()
        assert (along.timeseries.temp_air <= hourly.max(axis=0) + 0.01).all()
        both = np.array([miami.timeseries.ghi, orlando.timeseries.ghi])
        high = along.timeseries.solar_elevation > 30
        assert (along.timeseries.ghi >= 0.97 * both.min(axis=0))[high].all()
        assert (along.timeseries.ghi <= 1.03 * both.max(axis=0))[high].all()
        assert not [text for text in along.summary["warnings"] if "far from" in text]


def hazy(times, latitude, longitude, clearness=1.0):
    """pvlib's Ineichen sky at a Linke turbidity of 3."""
    zenith = pvlib.solarposition.get_solarposition(times, latitude, longitude).apparent_zenith
    airmass = pvlib.atmosphere.get_relative_airmass(zenith)
    light = pvlib.clearsky.ineichen(zenith.clip(upper=89.99), airmass, 3.0).fillna(0.0)
    return light.mul(clearness * (zenith < 90), axis=0).round(2)


def test_between_stations_an_hour_apart_a_place_keeps_its_own_sun(tmp_path):

    (folder := tmp_path / "stations").mkdir()
    times = pd.date_range("2021-03-20T00:02:30Z", "2021-03-23T00:00Z", freq="5min")
    for longitude, clearness in ((2.5, 1.0), (17.5, 0.5)):
        rows = hazy(times, 0, longitude, clearness).assign(temp_air=longitude, wind_speed=1)
        head = f"Latitude: 0\nLongitude: {longitude}\n"
        (folder / f"{longitude}.csv").write_text(head + rows.to_csv(index_label="time"))
    weather = {"file": folder, "along_track": True, "stamps": "middle"}
    result = vr4pv.simulate(scene := scene_of(eastward(tmp_path, 0.1), weather=weather))
    found, wanted = result.timeseries, hazy(pd.DatetimeIndex(result.timeseries.time), 0, 10, 0.75)
    np.testing.assert_allclose(found.ghi, wanted.ghi, atol=12)
    assert found.ghi.sum() == approx(wanted.ghi.sum(), rel=0.01)
    assert found.dni.sum() == approx(wanted.dni.sum(), rel=0.01)
    assert found.temp_air.mean() == approx(10, abs=0.01)
    assert "835 km" in notices(scene)["route-far-from-stations"]


@pytest.mark.parametrize("site", [{}, {"latitude": 0, "longitude": 10}])
def test_weather_logged_on_board_is_checked_against_the_sun_where_it_was(tmp_path, site):
    # 60° of longitude in three days: by then the sun is four hours ahead of the start's.
    times = pd.date_range("2021-03-21T00:05Z", periods=3 * 144, freq="10min")
    longitude = 10 + 60 * (np.arange(len(times)) + 0.5) / len(times)
    motion = eastward(tmp_path, 60 / KM, "2021-03-21T00:00:00", 60e3 / KM / 3 / 86400)

    def doubts(ahead):
        local = times + pd.to_timedelta((longitude + ahead) * 240, unit="s")
        ghi = hazy(local, 0, 0).ghi.to_numpy()
        log = table(tmp_path / "log.csv", time=times, ghi=ghi, temp_air=20, wind_speed=0)
        weather = {"file": log, "stamps": "middle", "along_track": bool(site)}
        scene = scene_of(motion, end="2021-03-24T00:00", weather=weather)
        scene.site = {"timezone": "UTC", **site}
        scene.cells[0].mounting = "flat-roof"
        try:
            return [note for note in notices(scene).values() if not note.minor]
        except InputError as error:
            return [str(error)]

    assert doubts(0) == []
    assert any("sun" in doubt for doubt in doubts(45))


def test_on_a_grid_point_the_weather_is_that_points_own(data, tmp_path):
    grid = data / "weather" / "ERA5_example_data.nc"
    first, *_, last = grid_places(grid)
    ends = {"lat": [first.latitude, last.latitude], "lon": [first.longitude, last.longitude]}

    def series(motion=None, along=False, place=None):
        site = {"timezone": "UTC"} | (vars(place) if place else {})
        weather = {"file": grid, "along_track": along}
        scene = scene_of(motion, None, None, None, site=site, weather=weather)
        return vr4pv.simulate(scene).timeseries[["time", "ghi", "dni", "temp_air", "wind_speed"]]

    at_first, at_last = series(place=first), series(place=last)
    half = len(at_first) // 2
    start = at_first.time[half].isoformat()
    along = series({"track": table(tmp_path / "r.csv", **ends), "start": start, "speed": 100}, True)
    for rows, own in ((slice(half), at_first), (slice(half + 2, None), at_last)):
        pd.testing.assert_frame_equal(along[rows], own[rows], rtol=1e-3, atol=0.01)
    assert not np.allclose(at_first.ghi, at_last.ghi, rtol=0.01)


def test_along_track_needs_a_track():
    scene = scene_of(None, weather={"file": "stations", "along_track": True})
    with pytest.raises(InputError, match="along_track needs cells on an object that follows"):
        vr4pv.simulate(scene)
