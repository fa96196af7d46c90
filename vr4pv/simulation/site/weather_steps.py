"""The sun, the sky and the air at each step of a run."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from typing import cast

import numpy as np
import pandas as pd

from vr4pv.arrays import Array, Rows, take
from vr4pv.errors import InputError, Notice
from vr4pv.geometry.frames import direction
from vr4pv.geometry.motion.locator import Locator
from vr4pv.readers.notices import NoticeLog
from vr4pv.readers.tables.times import to_index
from vr4pv.readers.weather.data import WeatherData
from vr4pv.readers.weather.gaps import DEFAULTS
from vr4pv.scene.schema import Scene
from vr4pv.simulation.site.steps import HOUR, Steps, left_out, plan_steps, row_seconds
from vr4pv.simulation.site.weather import scene_zone
from vr4pv.sky.atmosphere import Atmosphere, Components
from vr4pv.sky.clearsky import clear_sky
from vr4pv.sky.decomposition import NEED_ROWS, complete, from_plane, on_plane
from vr4pv.sky.resampling import RESAMPLINGS, Light, Overlap, Slices
from vr4pv.sky.sky import Sky
from vr4pv.sky.sun import DAY, Locate, Observer
from vr4pv.sky.transposition import SKIES

Columns = dict[str, Array]

_LIGHT = ("ghi", "dni", "dhi")
_AIR = ("temp_air", "wind_speed", "wind_direction", "albedo", "ozone", "precipitable_water")
_ALOFT = 3000.0
"""[m] So far above the weather's station, a track is in other light."""
_UNEXPLAINED = 0.02
"""The fraction of a tilted sensor's light that may be beyond any sky before the run warns."""
_LONGEST_SLICE = 300.0
"""[s] Short enough to place a sunrise within a row."""


@dataclass(frozen=True, eq=False)
class WeatherSteps:
    """The whole period, night too. Every array is `[step]`."""

    time: pd.DatetimeIndex
    """The steps' middles or instants, in the scene's zone."""
    seconds: Array
    duration: Array
    """[s]"""
    instant: bool
    sky: Sky
    solar_elevation: Array
    """Apparent [°], at the middle of the step's daylight part."""
    solar_azimuth: Array
    temp_air: Array
    wind_speed: Array
    wind_direction: Array | None
    observer: Observer
    """Gives the sun at any other moment."""
    warnings: tuple[Notice, ...] = ()

    @property
    def latitude(self) -> float:
        return self.observer.latitude

    @property
    def longitude(self) -> float:
        return self.observer.longitude

    @property
    def elevation(self) -> float:
        """Metres above the sea."""
        return self.observer.elevation


def build_weather_steps(
    scene: Scene, weather: WeatherData | None, locate: Locate | None = None
) -> WeatherSteps:
    """A scene's weather at each step; under a clear sky if there is no weather.

    `locate` gives latitude and longitude at Unix seconds, for a trip on which they change.
    """
    zone = scene_zone(scene, weather)
    steps = plan_steps(scene, weather, zone)
    site = _SiteModel(scene, zone, _observer(scene, weather, locate, steps))
    if scene.site.albedo == "weather" and (weather is None or "albedo" not in weather.table):
        raise InputError(
            "the weather has no albedo",
            "Give a number such as 0.2, or twelve by month",
            scene.where("site", "albedo"),
        )
    if weather is not None:
        _note_flight(site, locate, steps)
    if weather is None:
        steps, columns, air = _cloudless(site, steps)
    elif steps.edges is None:
        columns, air = _from_rows(site, weather, steps)
    else:
        steps, columns, air = _resampled(site, weather, steps, steps.edges)
    ghi, dni, dhi = complete(columns, air, scene.physics.decomposition)
    return WeatherSteps(
        time=_times(steps.seconds, zone),
        seconds=steps.seconds,
        duration=steps.duration,
        instant=steps.instant,
        sky=SKIES[scene.physics.sky](ghi, dni, dhi, air),
        solar_elevation=air.solar_elevation,
        solar_azimuth=air.solar_azimuth,
        temp_air=columns["temp_air"],
        wind_speed=columns["wind_speed"],
        wind_direction=columns.get("wind_direction"),
        observer=site.observer,
        warnings=(*steps.warnings, *site.notes),
    )


def _times(seconds: Array, zone: tzinfo) -> pd.DatetimeIndex:
    return to_index(seconds).rename("time").tz_localize("UTC").tz_convert(zone)


def _observer(
    scene: Scene, weather: WeatherData | None, locate: Locate | None, steps: Steps
) -> Observer:
    place = {}
    for index, key in enumerate(("latitude", "longitude", "elevation")):
        value = getattr(scene.site, key)
        if value is None and weather is not None:
            value = getattr(weather, key)
        if value is None and key != "elevation":
            if locate is None:
                raise InputError(
                    f"the site's {key} is not known",
                    "Give latitude and longitude under [site]",
                    scene.where("site", key),
                )
            value = locate(steps.seconds[:1])[index][0]
        place[key] = float(value or 0.0)
    altitude = _altitude(locate) if weather is None and scene.site.elevation is None else None
    return Observer(**place, model=scene.physics.sun, locate=locate, altitude=altitude)


def _altitude(locate: Locate | None) -> Callable[[Array], Array] | None:
    """From Unix seconds to a track's metres above the sea, if it has them."""
    if not isinstance(locate, Locator) or locate.altitude(np.zeros(1)) is None:
        return None
    return cast("Callable[[Array], Array]", locate.altitude)


def _note_flight(site: "_SiteModel", locate: Locate | None, steps: Steps) -> None:
    altitude = _altitude(locate)
    if altitude and (highest := altitude(steps.seconds).max()) > site.observer.elevation + _ALOFT:
        site.notes.add(
            "weather-below-track",
            f"The track climbs to {highest:,.0f} m, but the weather is used as it is given. "
            "With weather.clear_sky = true the light follows the track's altitude.",
        )


@dataclass(frozen=True)
class _SiteModel:
    """Gives the atmosphere at any moment."""

    scene: Scene
    zone: tzinfo
    observer: Observer
    notes: NoticeLog = field(default_factory=NoticeLog)

    def air(self, seconds: Array, duration: Array | float, columns: Columns) -> Atmosphere:
        """For intervals with these middles; instants have no duration."""
        moments = self.observer.daylight_middle(seconds, duration) if np.any(duration) else seconds
        azimuth, elevation = self.observer.sun(moments)
        latitude, longitude = self.observer.place(moments)

        def gas(name: str) -> Array | None:
            given = getattr(self.scene.physics, name)
            return columns.get(name) if given is None else np.broadcast_to(given, seconds.shape)

        return Atmosphere(
            seconds=moments,
            solar_azimuth=azimuth,
            solar_elevation=elevation,
            latitude=latitude,
            longitude=longitude,
            elevation=self.observer.height(moments),
            albedo=self._albedo(seconds, columns),
            ozone=gas("ozone"),
            precipitable_water=gas("precipitable_water"),
        )

    def clear(self, seconds: Array) -> tuple[Light, Atmosphere]:
        air = self.air(seconds, 0.0, {})
        return clear_sky(air, self.scene.physics.clear_sky), air

    def _albedo(self, seconds: Array, columns: Columns) -> Array:
        albedo = self.scene.site.albedo
        if isinstance(albedo, list):
            return np.array(albedo, dtype=float)[_times(seconds, self.zone).month - 1]
        if isinstance(albedo, str):
            return columns.get("albedo", np.full(len(seconds), 0.2))
        return np.full(len(seconds), float(albedo))


def _cloudless(site: _SiteModel, steps: Steps) -> tuple[Steps, Columns, Atmosphere]:
    air = site.air(steps.seconds, steps.duration, {})
    if (step := steps.duration[0]) <= _LONGEST_SLICE or steps.edges is None:
        columns = clear_sky(air, site.scene.physics.clear_sky)
    else:
        rows = steps.edges[:-1] + step / 2.0
        slices = Slices(rows, step, False, int(np.ceil(step / _LONGEST_SLICE)))
        light, sliced_air = site.clear(slices.seconds)
        overlap = Overlap(slices, steps.edges)
        columns = {name: overlap.mean(values) for name, values in light.items()}
        columns["dni"] = _equivalent_dni(overlap.mean(light["dni"] * sliced_air.cos_zenith), air)
    notes = NoticeLog(steps.warnings)
    for name, (usual, unit) in DEFAULTS.items():
        given = getattr(site.scene.weather, name, None)
        columns[name] = np.full(len(steps.seconds), usual if given is None else given)
        if given is None:
            notes.add(
                "weather-default",
                f"The clear sky has no weather.{name}, so {usual:g} {unit} is taken.",
            )
    return replace(steps, warnings=tuple(notes)), columns, air


def _equivalent_dni(beam_horizontal: Array, air: Atmosphere) -> Array:
    """The DNI that keeps a step's beam energy on the horizontal, though its sun stands still."""
    dni = beam_horizontal / np.maximum(air.cos_zenith, 1e-6) * (air.cos_zenith > 0.0)
    return np.minimum(dni, air.dni_extra)


def _rows(
    site: _SiteModel, weather: WeatherData, near: Array, whole: bool
) -> tuple[Columns, Atmosphere]:
    """The weather's rows within a day of these seconds, and the atmosphere of each.

    With `whole`, GHI alone is decomposed too. The margin gives models the rows' neighbours.
    """
    seconds, spacing = row_seconds(weather), weather.step.total_seconds()
    rows = slice(*np.searchsorted(seconds, [near[0] - DAY - spacing, near[-1] + DAY + spacing]))
    table, physics = weather.table.iloc[rows], site.scene.physics
    columns = {name: table[name].to_numpy(float) for name in (*_LIGHT, *_AIR) if name in table}
    air = site.air(seconds[rows], 0.0 if weather.instant else spacing, columns)
    light = [name for name in _LIGHT if name in columns]
    if "ghi" in light or len(light) == 2:
        if whole or len(light) > 1 or physics.decomposition in NEED_ROWS:
            columns |= zip(_LIGHT, complete(columns, air, physics.decomposition), strict=True)
    elif weather.plane is not None:
        measured = table["poa_global"].to_numpy(float)
        columns |= zip(_LIGHT, _from_sensor(site, measured, weather.plane, air), strict=True)
    else:
        raise InputError(
            "the weather has too little irradiance",
            "It needs ghi; or both dni and dhi; or poa_global with its plane",
            site.scene.where("weather"),
        )
    return columns | {"seconds": seconds[rows]}, air


def _from_sensor(
    site: _SiteModel, measured: Array, plane: tuple[float, float], air: Atmosphere
) -> Components:
    """GHI, DNI and DHI from a tilted sensor, with a warning if no sky explains its light."""
    normal, sky = direction(plane[1], 90.0 - plane[0]), site.scene.physics.sky
    light = from_plane(measured, normal, air, sky)
    beyond = np.maximum(measured - on_plane(light, normal, air, sky), 0.0).sum()
    if beyond > _UNEXPLAINED * measured.sum():
        site.notes.add(
            "poa-unexplained",
            f"No sky explains {beyond / measured.sum():.0%} of the weather's poa_global on a plane "
            f"of tilt {plane[0]:g}° and azimuth {plane[1]:g}°, so that part is left out and the "
            "results are not to be trusted. Check weather.tilt and weather.azimuth (180 faces "
            "south), then the zone and the units.",
        )
    return light


def _taken(columns: Columns, rows: Rows) -> Columns:
    return {name: values[rows] for name, values in columns.items()}


def _from_rows(site: _SiteModel, weather: WeatherData, steps: Steps) -> tuple[Columns, Atmosphere]:
    columns, air = _rows(site, weather, steps.seconds, whole=True)
    first = int(np.searchsorted(columns["seconds"], steps.seconds[0]))
    rows = slice(first, first + len(steps.seconds))
    return _taken(columns, rows), take(air, rows)


def _resampled(
    site: _SiteModel, weather: WeatherData, steps: Steps, edges: Array
) -> tuple[Steps, Columns, Atmosphere]:
    spacing, step = weather.step.total_seconds(), float(steps.duration[0])
    columns, _ = _rows(site, weather, edges, whole=step > spacing)
    slices, columns = _sliced(site, weather, columns, edges, step)
    overlap = Overlap(slices, edges)
    if "wind_direction" in columns:
        bearing = np.radians(columns.pop("wind_direction"))
        columns |= {"east": np.sin(bearing), "north": np.cos(bearing)}
    if step > HOUR and "dni" in columns:
        columns["beam_horizontal"] = columns["dni"] * site.air(slices.seconds, 0.0, {}).cos_zenith

    means = {}
    for name in list(columns):
        values = columns.pop(name)
        rowwise = len(values) < len(slices.seconds)
        means[name] = overlap.mean(slices.interpolate(values) if rowwise else values)
    steps, means = _without_gaps(site, steps, means, overlap.covered)
    air = site.air(steps.seconds, steps.duration, means)
    if "east" in means:
        means["wind_direction"] = np.degrees(np.arctan2(means["east"], means["north"])) % 360.0
    if "beam_horizontal" in means:
        means["dni"] = _equivalent_dni(means["beam_horizontal"], air)
    return steps, means, air


def _sliced(
    site: _SiteModel, weather: WeatherData, columns: Columns, edges: Array, step: float
) -> tuple[Slices, Columns]:
    """The slices under these steps, with the light in each; other columns stay by row."""
    spacing = weather.step.total_seconds()
    reach = [edges[0] - 2.0 * spacing, edges[-1] + 2.0 * spacing]
    columns = _taken(columns, slice(*np.searchsorted(columns["seconds"], reach)))
    rows = columns.pop("seconds")
    if not len(rows):
        raise _in_a_gap(site)
    if weather.instant:
        # The first and last instants also stand for the time up to the weather's ends.
        rows = np.concatenate([rows[:1] - spacing, rows, rows[-1:] + spacing])
        columns = {name: np.pad(values, 1, mode="edge") for name, values in columns.items()}

    turns = (edges[:-1] - rows[0]) / spacing + 0.5
    whole_rows = not weather.instant and np.allclose(turns, np.round(turns), rtol=0.0, atol=1e-6)
    longest = spacing if whole_rows and step >= spacing else min(step, _LONGEST_SLICE)
    slices = Slices(rows, spacing, weather.instant, int(np.ceil(spacing / longest - 1e-9)))
    if slices.count > 1:
        light = {name: columns[name] for name in _LIGHT if name in columns}
        columns |= RESAMPLINGS[site.scene.physics.resampling](light, slices, site.clear)
    return slices, columns


def _without_gaps(
    site: _SiteModel, steps: Steps, columns: Columns, covered: Array
) -> tuple[Steps, Columns]:
    """Steps count only for the time that has weather: a typical year has no leap day."""
    if (missing := steps.duration.sum() - covered.sum()) < 1.0:
        return steps, columns
    kept = covered > 0.0
    if not kept.any():
        raise _in_a_gap(site)
    note = left_out(missing)
    steps = Steps(steps.seconds[kept], covered[kept], False, None, (*steps.warnings, note))
    return steps, _taken(columns, kept)


def _in_a_gap(site: _SiteModel) -> InputError:
    return InputError(
        "no row of the weather lies in the period",
        "Choose another period; a typical year has no 29 February",
        site.scene.where("period"),
    )
