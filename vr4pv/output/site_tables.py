"""A site survey's summary in words and formatted rows, for the terminal and the page."""

from collections.abc import Mapping
from typing import Any

from vr4pv.output.quantities import compass, position

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")

Summary = Mapping[str, Any]
Rows = tuple[list[str], list[list[str]]]
"""A header and its rows."""

_NONE = "–"
_PARTS = {"Direct": "poa_direct", "Sky": "poa_sky_diffuse", "Ground": "poa_reflected"}


def place(summary: Summary) -> str:
    """Such as "52.300° N, 4.770° E, 2 m, UTC+01:00"."""
    site = summary["site"]
    where = position(site["latitude"], site["longitude"], 3)
    return f"{where}, {site['elevation']:,.0f} m, {site['timezone']}"


def facing(plane: Summary) -> str:
    """Such as "tilt 34.2°, azimuth 181.0° (S)"."""
    point = compass(plane["azimuth"])
    return f"tilt {plane['tilt']:.1f}°, azimuth {plane['azimuth']:.1f}° ({point})"


def light_rows(summary: Summary, open_parts: bool = False) -> Rows:
    """Irradiation [kWh/m²] on the plane by month, and a last row for the whole period.

    With `open_parts`, the direct and sky light without the horizon have columns too.
    """
    shaded = summary["horizon"] is not None
    columns = [(name, "shaded", key) for name, key in _PARTS.items()]
    columns.append(("Total", "shaded", "poa_global"))
    if shaded and open_parts:
        columns += [(f"{name}\nin the open", "open", _PARTS[name]) for name in ("Direct", "Sky")]
    if shaded:
        columns.append(("Total\nin the open", "open", "poa_global"))

    def row(name: str, light: Summary) -> list[str]:
        values = [light["ghi_kwh_m2"], *(light[side][f"{key}_kwh_m2"] for _, side, key in columns)]
        access = _NONE if light["solar_access"] is None else f"{light['solar_access']:.1%}"
        return [name, *(f"{value:,.1f}" for value in values), *[access] * shaded]

    header = ["Month", "GHI", *(name for name, _, _ in columns), *["Solar\naccess"] * shaded]
    rows = [row(MONTHS[month["month"] - 1], month) for month in summary["months"]]
    return header, [*rows, row("All", summary["total"])]


def sun_rows(summary: Summary) -> Rows:
    """The best plane and the sun's day, by month."""

    def row(month: Summary) -> list[str]:
        best, minutes = month["optimum"], round(60.0 * month["day_length_h"])
        return [
            MONTHS[month["month"] - 1],
            *(f"{best[key]:.0f}°" if best else _NONE for key in ("tilt", "azimuth")),
            f"{best['irradiation_kwh_m2']:,.1f}" if best else _NONE,
            *(month[key] or _NONE for key in ("sunrise", "sunset")),
            f"{minutes // 60}:{minutes % 60:02}",
            f"{month['extraterrestrial_kwh_m2_day']:.2f}",
        ]

    header = ["Month", "Best\ntilt", "Best\nazimuth", "Its\nkWh/m²", "Sunrise", "Sunset"]
    header += ["Day\nlength", "In space\nkWh/m²/d"]
    return header, [row(month) for month in summary["months"]]
