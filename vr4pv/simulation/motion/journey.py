"""An object's travel: its road load, its arrival, and its solar range."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np
import pvlib

from vr4pv.arrays import Array
from vr4pv.geometry.frames import direction
from vr4pv.geometry.motion.paths import TRAVEL
from vr4pv.geometry.motion.timeline import DAY
from vr4pv.scene.vehicle import Vehicle
from vr4pv.simulation.motion.itineraries import arrival_of
from vr4pv.simulation.motion.rig import Rig
from vr4pv.simulation.site.weather_steps import WeatherSteps

GRAVITY = 9.80665
DRY_AIR = 287.05
"""Its gas constant [J/(kg K)]."""
_NOT_FOR_THE_LOAD = ("spilled_wh", "export_wh", "battery_loss_wh", "quiescent_wh", "cold_start_wh")


@dataclass(frozen=True, eq=False)
class Journey:
    """An object's travel through a period. Spans of time are given by middles and durations [s]."""

    rig: Rig
    index: int
    weather_steps: WeatherSteps
    carries_cells: bool
    """If not, it only passes by, and their energy takes it nowhere."""

    def __call__(self, middles: Array, durations: Array) -> Array:
        """The mean speed [m/s]."""
        return self.rig.speed(middles, self.index, durations)

    def traction(self, vehicle: Vehicle, middles: Array, durations: Array) -> Array:
        """The drive's mean power [W] in spans that follow each other; negative if it regenerates.

        A wind of unknown direction blows across the course.
        """
        weather, way = self.weather_steps, self.rig.way(self.index)
        if way is None:
            return np.zeros(len(middles))
        begins, ends = middles - durations / 2.0, middles + durations / 2.0
        east, north, climb = (way.gained(name, begins, ends) / durations for name in TRAVEL)
        speed = self(middles, durations)
        step = np.searchsorted(weather.seconds + weather.duration / 2.0, middles)
        step = np.minimum(step, len(weather.seconds) - 1)

        wind, headwind = weather.wind_speed[step] * vehicle.wind_fraction, np.zeros(len(step))
        if weather.wind_direction is not None:
            course = np.degrees(np.arctan2(east, north))
            headwind = wind * direction(weather.wind_direction[step] - course, 0.0)[:, 1]
        airspeed = np.sqrt(np.maximum((speed + headwind) ** 2 + wind**2 - headwind**2, 0.0))
        altitude = way.at(middles, "altitude")[0] if "altitude" in way.values else weather.elevation
        density = pvlib.atmosphere.alt2pres(altitude) / DRY_AIR / (weather.temp_air[step] + 273.15)

        drag = 0.5 * density * vehicle.drag_area * airspeed * (speed + headwind) * speed
        rolling = vehicle.rolling_resistance * np.sqrt(np.maximum(speed**2 - climb**2, 0.0))
        kinetic = np.diff(speed**2, prepend=speed[0] ** 2) / 2.0 / durations
        wheels = drag + vehicle.mass * (GRAVITY * (rolling + climb) + kinetic)
        return np.where(wheels > 0.0, wheels / vehicle.efficiency, wheels * vehicle.regeneration)

    def columns(self) -> dict[str, Array]:
        """For the time series."""
        seconds, duration = self.weather_steps.seconds, self.weather_steps.duration
        way = self(seconds, duration) * duration
        return {"distance_km": np.cumsum(way) / 1e3} if way.any() else {}

    def totals(self, supply: Mapping[str, Any], delivered: float) -> dict[str, Any]:
        """For the summary, from the supply's own and the energy that the cells deliver [Wh]."""
        weather, way = self.weather_steps, self.rig.way(self.index)
        km = float(self(weather.seconds, weather.duration) @ weather.duration) / 1e3
        if way is None or not km:
            return {}
        totals: dict[str, Any] = {"distance_km": km}
        if way.daily is None:
            arrival = arrival_of(way)
            arrives = arrival <= weather.seconds[-1] + weather.duration[-1] / 2.0 + 1.0
            when = datetime.fromtimestamp(round(arrival), weather.time.tz)
            totals["arrival"] = (
                when.isoformat() if arrives and not supply.get("stranded_at") else None
            )
        if self.carries_cells and (load := supply.get("load_wh", 0.0)) > 0.0:
            lost = sum(supply.get(key, 0.0) for key in _NOT_FOR_THE_LOAD)
            solar = max(delivered - lost, 0.0) / load * km
            totals |= {
                "consumption_wh_km": load / km,
                "solar_km": solar,
                "solar_km_per_year": solar * 365.0 * DAY / float(weather.duration.sum()),
            }
        return totals
