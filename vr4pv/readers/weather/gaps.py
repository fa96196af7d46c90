"""Filling what the weather lacks, and saying so."""

import numpy as np
import pandas as pd

from vr4pv.arrays import Array, Indices, Mask
from vr4pv.errors import InputError, Notice
from vr4pv.readers.notices import NoticeLog
from vr4pv.readers.weather.columns import IRRADIANCE
from vr4pv.readers.weather.data import Gap
from vr4pv.readers.weather.extraterrestrial import Extraterrestrial
from vr4pv.readers.weather.timeline import DAY, index_of

SHORT_GAP = pd.Timedelta(hours=3)
"""The most daylight that is interpolated."""
DEFAULTS = {"temp_air": (20.0, "°C"), "wind_speed": (1.0, "m/s")}

_LOW_SUN = 0.02
"""The cosine of the zenith angle below which no beam is worked out from the other two parts."""


def trim(frame: pd.DataFrame, step: pd.Timedelta, notes: NoticeLog) -> pd.DataFrame:
    """Without more than a day of empty rows at either end: services pad up to today."""
    lit = np.flatnonzero(frame.filter(IRRADIANCE).notna().any(axis=1).to_numpy())
    if not lit.size:
        raise InputError("no row has a value of irradiance", "Check the file")
    first = lit[0] if lit[0] * step > DAY else 0
    last = lit[-1] if (len(frame) - 1 - lit[-1]) * step > DAY else len(frame) - 1
    kept = frame.iloc[first : last + 1]
    if len(kept) < len(frame):
        notes.add(
            "weather-trimmed",
            f"The weather has irradiance only from {kept.index[0]:%Y-%m-%d} to "
            f"{kept.index[-1]:%Y-%m-%d}. The {len(frame) - len(kept):,} empty rows outside that "
            "are left out.",
        )
    return kept


def repeat_leap_day(
    frame: pd.DataFrame, step: pd.Timedelta, wanted: Mask, notes: NoticeLog
) -> pd.DataFrame:
    """With the day before in place of 29 February, which typical years and the NSRDB leave out."""
    per_day, times = round(DAY / step), index_of(frame)
    for first, stop in _runs(frame.isna().all(axis=1).to_numpy()):
        middle = times[(first + stop) // 2]
        if stop - first == per_day <= first and (middle.month, middle.day) == (2, 29):
            frame = frame.copy()
            frame.iloc[first:stop] = frame.iloc[first - per_day : first].to_numpy()
            if wanted[first:stop].any():
                notes.add(
                    "leap-day-repeated",
                    f"The weather has no 29 February {middle.year}: the 28th is repeated.",
                    minor=True,
                )
    return frame


def drop_faulty_dhi(
    frame: pd.DataFrame, sun: Extraterrestrial, wanted: Mask, notes: NoticeLog
) -> pd.DataFrame:
    """Without the DHI of a few rows that fail the closure test, as under a slipped shade ring.

    Where there are many, the cause is no sensor's lapse, and the checks name it.
    """
    if not {"ghi", "dni", "dhi"} <= set(frame):
        return frame
    ghi, dni, dhi = (frame[key].to_numpy() for key in ("ghi", "dni", "dhi"))
    beam = dni * sun.cosine()
    faulty = (np.abs(beam + dhi - ghi) > 100 + 0.1 * ghi) & (beam < ghi)
    if not (count := int((faulty & wanted).sum())) or faulty.sum() > 0.1 * (ghi > 0).sum():
        return frame
    notes.add(
        "faulty-dhi",
        f"In {count:,} of the weather's rows, from {frame.index[faulty & wanted][0]:%Y-%m-%d}, DNI "
        "and DHI miss GHI by over 100 W/m² and a tenth. There DHI is taken as GHI less the beam.",
    )
    return frame.assign(dhi=np.where(faulty, np.nan, dhi))


def fill_light(
    frame: pd.DataFrame,
    step: pd.Timedelta,
    sun: Extraterrestrial | None,
    wanted: Mask,
    notes: NoticeLog,
) -> tuple[dict[str, Array], tuple[Gap, ...]]:
    """The irradiance columns with no value missing or negative, and the gaps that they had.

    Only gaps in `wanted` rows are noted.
    """
    light = {key: np.maximum(frame[key].to_numpy(), 0.0) for key in IRRADIANCE if key in frame}
    split = "dni" in light or "dhi" in light
    if len(light) != 2 and not any(np.isnan(values).any() for values in light.values()):
        return light, ()
    key = "poa_global" if "poa_global" in light else "ghi"
    absent = np.full(len(frame), np.nan)
    total, dni, dhi = (light.get(name, absent) for name in (key, "dni", "dhi"))
    if sun is None:
        if key not in light:
            raise InputError(
                "the weather has no GHI, and without a position it cannot be worked out",
                "Set site.latitude and site.longitude",
            )
        filled, gaps = _fill_total(total, np.ones(len(frame)), index_of(frame), step, wanted, notes)
        return {key: filled}, gaps

    cosine = sun.cosine()
    total = np.where(np.isnan(total), dni * cosine + dhi, total)
    unlit = np.isnan(total)
    filled, gaps = _fill_total(total, cosine, index_of(frame), step, wanted, notes)
    if not split:
        return {key: filled}, gaps

    guessed = np.isnan(dni) & np.isnan(dhi)
    if guessed.any():
        from pvlib.irradiance import orgill_hollands

        zenith = np.degrees(np.arccos(np.minimum(cosine, 1)))
        dhi = np.where(guessed, orgill_hollands(filled, zenith, 1, sun.normal)["dhi"], dhi)
        if count := int((guessed & ~unlit & wanted & (filled > 5)).sum()):
            notes.add(
                "partly-decomposed",
                f"{count:,} rows of the weather have GHI but no DNI or DHI, "
                "and are split by Orgill and Hollands's model.",
                minor=True,
            )
    beam = np.clip((filled - dhi) / np.maximum(cosine, _LOW_SUN), 0, sun.normal)
    dni = np.where(np.isnan(dni), np.where(cosine > _LOW_SUN, beam, 0.0), dni)
    dhi = np.where(np.isnan(dhi), np.maximum(filled - dni * cosine, 0), dhi)
    return {"ghi": filled, "dni": dni, "dhi": dhi}, gaps


def fill_air(
    frame: pd.DataFrame, constants: dict[str, float], counted: Mask, notes: NoticeLog
) -> dict[str, Array]:
    """The other columns, interpolated. Only values missing in `counted` rows are noted."""
    air = {}
    for key in frame.columns.difference(IRRADIANCE, sort=False):
        values = frame[key].to_numpy()
        known = np.flatnonzero(~np.isnan(values))
        if known.size == len(values):
            air[key] = values
        elif known.size:
            circular = key == "wind_direction"
            points = np.unwrap(values[known], period=360) if circular else values[known]
            between = np.interp(np.arange(len(values)), known, points)
            air[key] = np.where(np.isnan(values), between % 360 if circular else between, values)
            if key in DEFAULTS and (count := int((np.isnan(values) & counted).sum())):
                notes.add(
                    "weather-interpolated",
                    f"The weather lacks {key} in {_rows(count)}; it is interpolated.",
                    minor=True,
                )
    for key, (value, unit) in DEFAULTS.items():
        if key not in air and key not in constants:
            notes.add(
                "weather-default",
                f"The weather has no {key}, so {value:g} {unit} is assumed. "
                f"Set weather.{key}, or name its column in weather.columns.",
            )
    defaults = {key: value for key, (value, _) in DEFAULTS.items()} | constants
    return air | {k: np.full(len(frame), float(v)) for k, v in defaults.items() if k not in air}


def _rows(count: int) -> str:
    return "1 row" if count == 1 else f"{count:,} rows"


def _runs(mask: Mask) -> Indices:
    """The first row of each run of True, and the row after its last: `[run, 2]`."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def _fill_total(
    values: Array,
    cosine: Array,
    times: pd.DatetimeIndex,
    step: pd.Timedelta,
    wanted: Mask,
    notes: NoticeLog,
) -> tuple[Array, tuple[Gap, ...]]:
    """In short gaps the clearness index is interpolated; long ones are dark."""
    missing = np.isnan(values)
    runs = _runs(missing)

    def per_run(rows: Mask) -> Indices:
        total = np.concatenate([[0], np.cumsum(rows)])
        return total[runs[:, 1]] - total[runs[:, 0]]

    # Loggers stop for the night a little before sunset, and that is no gap.
    by_day = per_run(cosine > 0.05)
    short = by_day <= max(SHORT_GAP // step, 1)
    filled = np.where(missing, 0.0, values)
    known = np.flatnonzero(~missing & (cosine > 0.05))
    if known.size:
        rows = np.flatnonzero(missing)[np.repeat(short, runs[:, 1] - runs[:, 0])]
        filled[rows] = np.interp(rows, known, values[known] / cosine[known]) * cosine[rows]
    else:
        short[:] = False

    real = by_day > 0
    starts, ends = times[runs[real, 0]] - step / 2, times[runs[real, 1] - 1] + step / 2
    gaps = tuple(map(Gap, starts, ends, short[real].tolist()))
    noted = per_run(wanted & (cosine > 0.05))[real] > 0
    for is_short in (True, False):
        if alike := [g for g, n in zip(gaps, noted, strict=True) if n and g.filled == is_short]:
            notes.append(_gap_notice(alike))
    return filled, gaps


def _gap_notice(gaps: list[Gap]) -> Notice:
    longest = max(gaps, key=lambda gap: gap.end - gap.start)
    span = f"from {longest.start:%Y-%m-%d %H:%M} to {longest.end:%Y-%m-%d %H:%M}"
    kind = "short" if longest.filled else "long"
    hours = sum((gap.end - gap.start).total_seconds() for gap in gaps) / 3600
    found = (
        f"a {kind} gap {span}"
        if len(gaps) == 1
        else f"{len(gaps):,} {kind} gaps, {hours:,.1f} h in all, the longest {span}"
    )
    outcome = (
        "The missing irradiance is filled by interpolation"
        if longest.filled
        else "The missing irradiance counts as darkness, so the energy comes out too low"
    )
    return Notice(f"{kind}-gap", f"The weather has {found}. {outcome}.", minor=longest.filled)
