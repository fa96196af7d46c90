"""A horizon's losses in the forms that NREL's System Advisor Model imports: percent, no header."""

from datetime import UTC, datetime, timedelta

import numpy as np

from vr4pv.arrays import Array
from vr4pv.geometry.frames import direction
from vr4pv.simulation.site.weather_steps import WeatherSteps
from vr4pv.sky.horizon import HorizonMask
from vr4pv.sky.sun import DAY

_HOUR = 3600.0
_MONTH_OF_DAY = np.repeat(np.arange(12), [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


def sam_losses(
    weather_steps: WeatherSteps, horizon: HorizonMask, normal: Array
) -> dict[str, Array]:
    """Three forms of the beam's loss, of which SAM needs one, and the diffuse loss [%].

    The month-by-hour and diffuse losses are for the plane with this normal `[1, 3]`.
    """
    by_step = _by_time_step(weather_steps, horizon)
    return {
        "beam_timestep": by_step[:, None],
        "beam_month_hour": _by_month_and_hour(weather_steps, horizon, normal, by_step),
        "beam_azimuth_altitude": _by_azimuth_and_altitude(horizon),
        "diffuse": 100.0 * (1.0 - horizon.visible_fractions(normal)[0][:, None]),
    }


def _standard_offset(weather_steps: WeatherSteps) -> float:
    """Seconds by which local standard time is ahead of UTC."""
    winters = (
        datetime(weather_steps.time[0].year, month, 1, tzinfo=weather_steps.time.tz)
        for month in (1, 7)
    )
    return min((time.utcoffset() or timedelta()).total_seconds() for time in winters)


def _by_time_step(weather_steps: WeatherSteps, horizon: HorizonMask) -> Array:
    """A year with no leap day, at the weather's step if that is whole minutes of an hour."""
    step = float(weather_steps.duration[0])
    if _HOUR % step or step % 60.0:
        step = _HOUR
    year, offset = (
        weather_steps.time[len(weather_steps.time) // 2].year,
        _standard_offset(weather_steps),
    )
    new_year, march = (datetime(year, m, 1, tzinfo=UTC).timestamp() - offset for m in (1, 3))
    days = np.concatenate([new_year + DAY * np.arange(59), march + DAY * np.arange(306)])
    starts = (days[:, None] + np.arange(0.0, DAY, step)).ravel()
    if weather_steps.instant:
        seconds = starts + (weather_steps.seconds[0] + offset) % step
    else:
        seconds = weather_steps.observer.daylight_middle(starts + step / 2.0, step)
    return 100.0 * ~horizon.visible(direction(*weather_steps.observer.sun(seconds)))


def _by_month_and_hour(
    weather_steps: WeatherSteps, horizon: HorizonMask, normal: Array, by_step: Array
) -> Array:
    """The fraction of the beam's energy that is lost; in an hour with no beam, of the time."""
    daily = by_step.reshape(365, 24, -1).mean(axis=2)
    losses = np.array([daily[month == _MONTH_OF_DAY].mean(axis=0) for month in range(12)]).ravel()
    clock = (weather_steps.seconds + _standard_offset(weather_steps)).astype("datetime64[s]")
    month, hour = (clock.astype(f"datetime64[{unit}]").astype(np.int64) for unit in "Mh")
    slot = month % 12 * 24 + hour % 24
    beam = weather_steps.sky.on_planes(normal)[0][:, 0] * weather_steps.duration
    whole = np.bincount(slot, beam, len(losses))
    lost = np.bincount(slot, beam * ~horizon.visible(weather_steps.sky.sun), len(losses))
    return np.divide(100.0 * lost, whole, out=losses, where=whole > 0.0).reshape(12, 24)


def _by_azimuth_and_altitude(horizon: HorizonMask) -> Array:
    """Every degree, with azimuths in the first row and altitudes in the first column."""
    seen = np.pad(np.pad(horizon.coarse(1), ((1, 1), (0, 0)), "edge"), ((0, 0), (1, 1)), "wrap")
    at_corners = (seen[:-1, :-1] + seen[1:, :-1] + seen[:-1, 1:] + seen[1:, 1:]) / 4.0
    table = np.zeros((92, 362))
    table[0, 1:], table[1:, 0] = np.arange(361), np.arange(91)
    table[1:, 1:] = 100.0 * (1.0 - at_corners)
    return table
