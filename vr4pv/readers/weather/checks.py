"""Whether the light agrees with the sun, and if not, the likely cause. No value is changed."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from vr4pv.arrays import Array, take
from vr4pv.errors import Notice
from vr4pv.readers.notices import NoticeLog
from vr4pv.readers.weather.extraterrestrial import RADIANS_PER_SECOND, Extraterrestrial
from vr4pv.readers.weather.source import Stamps

TO_MIDDLE = {"start": 0.5, "middle": 0.0, "instant": 0.0, "end": -0.5}
"""Steps from a row's time to its middle."""

_LEAST_LAG = 20 * 60
_LEAST_EXCESS = 2e-4
"""The fraction of the light that must be impossible before the clock is doubted."""


@dataclass(frozen=True)
class Assumptions:
    """How the rows were read. A warning names the one that may be wrong."""

    step: pd.Timedelta
    longitude: float
    stamps: str | None
    """None where the format fixes them."""


def lag(light: Array, sun: Extraterrestrial) -> float | None:
    """How long [s] the light comes after the sun; None if it shows no day and night.

    Clouds shift the day's centre of light, but hardly its dawn and dusk, so the light is capped
    at a low value first. The same measure of a model day takes out the effect of the rows' phase.
    """
    known = ~np.isnan(light)
    light, sun = np.maximum(light[known], 0), take(sun, known)
    if not light.any():
        return None
    turn = np.exp(1j * sun.hour_angle)

    def centre(values: Array) -> complex:
        cap = 0.15 * np.percentile(values[values > 0], 90) if values.any() else 1.0
        return complex(np.minimum(values / cap, 1) @ turn / len(values))

    seen = centre(light)
    if abs(seen) < 0.03 or (light < 0.02 * light.max()).mean() < 0.05:
        return None
    estimate = float(np.angle(seen)) / RADIANS_PER_SECOND
    if abs(model := centre(sun.horizontal(-estimate))) > 0.03:
        missed = np.angle(seen / model) / RADIANS_PER_SECOND
        estimate += float(missed)
    return estimate


def likely_stamps(light: Array, sun: Extraterrestrial, step: pd.Timedelta) -> Stamps | None:
    """The stamps that fit best, given the sun at the rows' times; None if none fits."""
    known = ~np.isnan(light)
    light, sun = np.maximum(light[known], 0), take(sun, known)
    if len(light) * step < pd.Timedelta(hours=20) or (late := lag(light, sun)) is None:
        return None
    seconds = step.total_seconds()
    choices: list[Stamps] = ["start", "middle", "end"]
    for stamps in sorted(choices, key=lambda s: abs(late + TO_MIDDLE[s] * seconds)):
        later = TO_MIDDLE[stamps] * seconds
        if abs(late + later) < seconds / 2 and _excess(light, sun, True, later) < _LEAST_EXCESS:
            return stamps
    return None


def check_light(frame: pd.DataFrame, sun: Extraterrestrial, assumed: Assumptions) -> list[Notice]:
    """Warnings about irradiance that the sun cannot have given."""
    is_ghi = "ghi" in frame
    key = next(key for key in ("ghi", "poa_global", "dni") if key in frame)
    light = np.maximum(frame[key].to_numpy(), 0)
    known = ~np.isnan(light)
    light, sun = light[known], take(sun, known)
    if not light.any() and key == "dni":
        return []
    if not light.any():
        dark = Notice("light-always-zero", f"The weather's {key} is 0 throughout, also by day.")
        return [dark] if sun.cosine().max() > 0.2 else []
    if wrong_size := _check_size(light, sun, key, assumed.step):
        return [wrong_size]
    if wrong_time := _check_time(light, sun, is_ghi, assumed):
        return [wrong_time]
    negative = (frame[key].to_numpy()[known] <= -5) & (sun.cosine() > 0.2)
    if key != "dni" and negative.any():
        return [
            Notice(
                "light-negative",
                f"The weather's {key} is negative in {negative.sum():,} rows by day, which count "
                "as dark. If that is a code for a gap, add a line above the table, as "
                f"'# no data: {frame[key].to_numpy()[known][negative].min():g}'.",
            )
        ]
    return _check_parts(frame[known], sun) if {"ghi", "dni", "dhi"} <= set(frame) else []


def check_air(frame: pd.DataFrame, notes: NoticeLog) -> None:
    """Warn of temperatures and winds outside any weather on record."""
    if "temp_air" in frame and ((t := frame["temp_air"]).max() > 60 or t.min() < -90):
        cause = "kelvin" if t.median() > 200 else "°F, tenths of a degree, or a code for a gap"
        notes.add(
            "implausible-temp-air",
            f"The weather's temp_air runs from {t.min():.4g} to {t.max():.4g} °C. The likely "
            f"cause is its units: {cause}. Set weather.units.temp_air, or correct the file.",
        )
    if "wind_speed" in frame and ((w := frame["wind_speed"]).mean() > 20 or w.max() > 80):
        notes.add(
            "implausible-wind",
            f"The weather's wind_speed averages {w.mean():.3g} and reaches {w.max():.3g} m/s. The "
            "likely cause is its units, or a code for a gap. Set weather.units.wind_speed.",
        )


def _samples_days(light: Array, step: pd.Timedelta, days: int) -> bool:
    """Whether the rows show the weather of that many days, which a few far apart do not."""
    return len(light) * min(step, pd.Timedelta(hours=6)) > pd.Timedelta(days=days)


def _check_size(light: Array, sun: Extraterrestrial, key: str, step: pd.Timedelta) -> Notice | None:
    """Peaks are compared, not rows, so that a wrong clock is not taken for a wrong unit."""
    peak, possible = np.percentile(light, 99.5), np.percentile(sun.horizontal(), 99.5)
    month = _samples_days(light, step, 25)
    if peak > 1700:
        found, units = f"reaches {light.max():,.0f}", "kJ/m2 or J/m2"
    elif (
        key != "dni"
        and possible > 100
        and peak < (0.35 if month and possible > 600 else 0.012) * possible
    ):
        found = f"reaches only {light.max():.3g}"
        units = "kW/m2 or MJ/m2" if peak < 5 else "J/cm2, or Wh/m2 per row"
    elif light.max() > 2200:
        return Notice(
            "light-above-limit",
            f"The weather's {key} reaches {light.max():,.0f} W/m², which the sun cannot give. "
            "The likely cause is a spike or a code for a missing value: empty those cells.",
        )
    else:
        return None
    return Notice(
        "light-units",
        f"The weather's {key} {found} W/m². The likely cause is its units, such as {units}. "
        f"Set weather.units.{key}.",
    )


def _excess(light: Array, sun: Extraterrestrial, is_ghi: bool, later: float = 0.0) -> float:
    """The fraction of the light beyond what even bright clouds and twilight could give."""
    cosine = sun.cosine(later)
    most = sun.normal * (cosine if is_ghi else np.minimum(12 * cosine, 1.2))
    if sun.seconds < 600:  # the edge of a cloud adds light for a few minutes
        most = most * 1.3
    return float(np.maximum(light - most - 15, 0).sum() / light.sum())


def _check_time(
    light: Array, sun: Extraterrestrial, is_ghi: bool, assumed: Assumptions
) -> Notice | None:
    excess = _excess(light, sun, is_ghi)
    # Over a season the clouds even out, and a lag is evidence by itself. Over less it is not.
    season = is_ghi and _samples_days(light, assumed.step, 90)
    if excess < _LEAST_EXCESS and not season:
        return None
    if excess >= _LEAST_EXCESS and is_ghi and (summer_time := _check_summer_time(light, sun)):
        return summer_time
    late = lag(light, sun) or 0.0
    if abs(late) > _LEAST_LAG and _excess(light, sun, is_ghi, -late) <= excess / 2:
        amount = f"{abs(late) / 3600:.1f} h" if abs(late) > 3000 else f"{abs(late) / 60:.0f} min"
        side = "after" if late > 0 else "before"
        return Notice(
            "light-out-of-phase",
            f"The weather's light comes about {amount} {side} the sun. {_cause(late, assumed)}.",
        )
    if excess < 0.02:
        return None
    if _excess(light, replace(sun, offset=-sun.offset), is_ghi) < excess / 5:
        cause = "the latitude's sign: south is negative. Set site.latitude"
    else:
        cause = "the position, the zone, the dates or the units: check each"
    return Notice(
        "light-beyond-sun",
        f"{excess:.0%} of the weather's light is more than the sun can give at those times. "
        f"The likely cause is {cause}.",
    )


def _check_summer_time(light: Array, sun: Extraterrestrial) -> Notice | None:
    summer = sun.offset > 0.3 * np.abs(sun.offset).max()
    winter = sun.offset < -0.6 * np.abs(sun.offset).max()
    if min(summer.mean(), winter.mean()) < 0.1 or np.ptp(sun.normal) < 30:
        return None
    in_summer, in_winter = (lag(light[rows], take(sun, rows)) for rows in (summer, winter))
    if in_summer is None or in_winter is None or not 2700 < abs(in_summer - in_winter) < 4500:
        return None
    mend = (
        'keeps summer time: name its zone, as weather.timezone = "Europe/Amsterdam"'
        if in_summer > in_winter
        else 'keeps no summer time: give its zone as an offset, as weather.timezone = "+01:00"'
    )
    return Notice(
        "summer-time-shift",
        "The weather's light shifts against the sun by an hour between winter and summer. "
        f"The likely cause is that the file's clock {mend}.",
    )


def _cause(late: float, assumed: Assumptions) -> str:
    causes = []
    mirrored = (2 * assumed.longitude * 240 - late + 43200) % 86400 - 43200
    if abs(mirrored) < 900 and abs(assumed.longitude) > 2:
        causes.append(
            f"the longitude's sign (west is negative): try site.longitude = {-assumed.longitude:g}"
        )
    step = assumed.step.total_seconds()
    if assumed.stamps is not None:
        for stamps in ("start", "instant", "end"):
            moved = (TO_MIDDLE[stamps] - TO_MIDDLE[assumed.stamps]) * step
            if moved and abs(late + moved) < min(step / 4, 900):
                causes.append(f'the stamps: try weather.stamps = "{stamps}"')
    hours = round(late / 3600)
    if hours and abs(late - hours * 3600) < 900:
        side = "east" if hours > 0 else "west"
        causes.append(f"the zone: set weather.timezone {abs(hours)} h further {side}")
    if not causes:
        causes.append(
            "the zone or the stamps: check weather.timezone and weather.stamps"
            if assumed.stamps
            else "the zone: check weather.timezone"
        )
    return f"The likely cause is {'; or '.join(causes)}"


def _check_parts(frame: pd.DataFrame, sun: Extraterrestrial) -> list[Notice]:
    ghi, dni, dhi = (np.maximum(frame[key].to_numpy(), 0) for key in ("ghi", "dni", "dhi"))
    parts = dni * sun.cosine() + dhi
    rows = ~np.isnan(parts)
    if (total := ghi[rows].sum()) < 100 or (off := np.abs(parts - ghi)[rows].sum() / total) < 0.1:
        return []
    return [
        Notice(
            "closure-mismatch",
            f"The weather's DNI and DHI miss its GHI by {off:.0%}. The likely cause is swapped "
            "columns, a beam given on the horizontal, or their units: check weather.columns.",
        )
    ]
