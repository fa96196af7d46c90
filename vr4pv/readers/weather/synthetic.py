"""Hours made from daily or monthly means, which keep each mean's energy."""

from datetime import tzinfo

import numpy as np
import pandas as pd

from vr4pv.arrays import Array, Indices
from vr4pv.errors import InputError
from vr4pv.readers.notices import NoticeLog
from vr4pv.readers.tables.times import to_seconds
from vr4pv.readers.weather.columns import IRRADIANCE
from vr4pv.readers.weather.extraterrestrial import Extraterrestrial
from vr4pv.readers.weather.timeline import index_of

HOUR = pd.Timedelta(hours=1)

_GOLDEN = (np.sqrt(5) - 1) / 2
_DARKEST_DAY = 0.05


def hours_from_means(
    means: pd.DataFrame,
    monthly: bool,
    zone: tzinfo,
    latitude: float,
    longitude: float,
    notes: NoticeLog,
) -> pd.DataFrame:
    """Hourly rows, indexed by their middles, from rows indexed by each day or month's first day.

    Temperature and wind keep their means. A day with no value stays without one.
    """
    if "ghi" not in means:
        raise InputError(
            "daily and monthly means must be of the light on the horizontal", "Give a column 'ghi'"
        )
    unit = "M" if monthly else "D"
    periods = index_of(means).tz_localize(None).to_period(unit)
    means = means.drop(columns=list(IRRADIANCE[1:]), errors="ignore").groupby(periods).mean()
    known = means.index[means["ghi"].notna()]
    means = means.reindex(pd.period_range(known[0], known[-1]))
    if monthly:
        means = _fill_months(means, notes)

    start, end = (
        period.start_time.tz_localize(zone, ambiguous=True, nonexistent="shift_forward")
        for period in (known[0], known[-1] + 1)
    )
    times = pd.date_range(start + HOUR / 2, end, freq=HOUR, unit="us")
    clock = times.tz_localize(None).to_numpy()
    day, row = (
        (ordinal := clock.astype(f"datetime64[{size}]").view(np.int64)) - ordinal[0]
        for size in ("D", unit)
    )
    sun = Extraterrestrial.at(to_seconds(times), 3600, latitude, longitude)
    above = sun.horizontal()
    energy = np.maximum(means["ghi"].to_numpy(), 0) * np.bincount(row)
    shape = above * _through_the_day(sun)
    shape *= _ratio(np.bincount(day, above), np.bincount(day, shape))[day]
    if monthly:
        month_of_day = row[np.flatnonzero(np.diff(day, prepend=-1))]
        shape *= _daily_clearness(_ratio(energy, np.bincount(row, above)), month_of_day)[day]
    # Twilight in a polar night has no sun to follow, and is spread evenly.
    shape[(np.bincount(row, shape) == 0)[row]] = 1
    hours = means.iloc[row].set_axis(times)
    hours["ghi"] = shape * _ratio(energy, np.bincount(row, shape))[row]

    kind = "month" if monthly else "day"
    notes.add(
        "synthetic-weather",
        f"The weather is synthetic: its hours are made from each {kind}'s mean and keep that "
        f"{kind}'s energy. Totals hold, but no hour of it was observed.",
    )
    if np.nansum(energy) > 0.85 * above.sum() or np.nansum(energy) < 0.1 * above.sum():
        notes.add(
            "implausible-means",
            f"The weather's means are {np.nansum(energy) / max(above.sum(), 1):.0%} of the light "
            "above the atmosphere. The likely cause is their units: set weather.units.ghi.",
        )
    return hours


def _ratio(above: np.ndarray, below: np.ndarray) -> Array:
    return above / np.where(below > 0, below, np.inf)


def _fill_months(means: pd.DataFrame, notes: NoticeLog) -> pd.DataFrame:
    """A month with no value takes that month's mean over the other years."""
    filled = means.fillna(means.groupby(pd.PeriodIndex(means.index).month).transform("mean"))
    if len(months := means.index[means["ghi"].isna() & filled["ghi"].notna()]):
        notes.add(
            "missing-months",
            f"The weather has no value for {len(months)} of its months, the first {months[0]}. "
            "Each takes that month's mean over the other years.",
        )
    return filled


def _through_the_day(sun: Extraterrestrial) -> Array:
    """An hour's clearness over its day's.

    Collares-Pereira and Rabl (1979), Solar Energy 22(2).
    """
    season = np.sin(sun.sunset - np.pi / 3)
    return np.maximum(
        0.409 + 0.5016 * season + (0.6609 - 0.4767 * season) * np.cos(sun.hour_angle), 0.05
    )


def _daily_clearness(mean: Array, month_of_day: Indices) -> Array:
    """Each day's clearness index `[day]`, from its month's mean `[month]`.

    The days of a month take the even quantiles of the distribution of Bendt, Collares-Pereira and
    Rabl (1981), Solar Energy 27(1), in a fixed order that spreads the dull days through the month.
    """
    mean = np.clip(np.nan_to_num(mean, nan=0.5), 0.1, 0.8)
    # Hollands and Huget (1983), Solar Energy 30(3), give the clearest day.
    clearest = np.maximum(0.6313 + 0.267 * mean - 11.9 * (mean - 0.75) ** 8, mean + 0.05)
    span = clearest - _DARKEST_DAY
    slopes = np.linspace(-30, 30, 600)  # an even count, so that none is 0
    centres = 1 / (1 - np.exp(-slopes)) - 1 / slopes
    slope = np.interp((mean - _DARKEST_DAY) / span, centres, slopes)[month_of_day]
    order = pd.Series(np.arange(len(month_of_day)) * _GOLDEN % 1).groupby(month_of_day).rank()
    quantile = (order.to_numpy() - 0.5) / np.bincount(month_of_day)[month_of_day]
    return _DARKEST_DAY + span[month_of_day] * np.log1p(quantile * np.expm1(slope)) / slope
