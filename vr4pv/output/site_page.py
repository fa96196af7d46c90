"""The site survey as one page of charts."""

from datetime import datetime
from typing import Any

import numpy as np
import pandas as pd

from vr4pv.arrays import Array
from vr4pv.geometry.frames import direction
from vr4pv.output import page
from vr4pv.output.quantities import compass
from vr4pv.output.site_tables import MONTHS, Summary, facing, light_rows, place, sun_rows
from vr4pv.simulation.site.weather_steps import WeatherSteps
from vr4pv.sky.horizon import HorizonMask
from vr4pv.sky.sun import DAY
from vr4pv.studies.site.study import SiteSurvey

Trace = dict[str, Any]

_HILLS = "#8fa6bd"


def site_page(survey: SiteSurvey) -> str:
    summary, orientations, days = survey.summary, survey.orientations, survey.days
    weather_steps, horizon = survey._weather_steps, survey._horizon
    plane = facing(summary["plane"])
    # Charts put the equator in the middle, where the sun is.
    left = 0.0 if weather_steps.latitude >= 0.0 else -180.0
    doubts, notes = page.doubts_and_notes(summary)
    blocks = [
        _headlines(summary),
        doubts,
        page.card(
            "The sun's paths" + " and the horizon" * bool(horizon),
            _sun_chart(weather_steps, days, horizon, left),
            "On the 21st of each month from December to June; the other months mirror them. "
            "Hours are solar time.",
            wide=True,
        ),
        page.card("Irradiation by month", _months(summary), f"On the plane with {plane}."),
        page.card(
            "Every orientation",
            _orientations(summary, orientations, left),
            f"In percent of the best plane's irradiation{', behind the horizon' * bool(horizon)}.",
        ),
        page.card(
            "Irradiation in figures",
            page.table(*light_rows(summary, open_parts=True), total=True),
            f"In kWh/m², on the plane with {plane}.",
            wide=True,
        ),
        page.card(
            "Daylight through the year",
            _daylight(weather_steps, days, horizon),
            f"By the clock ({summary['site']['timezone']}).",
        ),
        page.card(
            "The best plane and the sun, by month",
            page.table(*sun_rows(summary)),
            "Times are for the 15th, over a flat horizon. In space: horizontal, above the air.",
        ),
        notes,
    ]
    period, models = summary["period"], summary["models"]
    subtitle = f"{place(summary)} · {period['start'][:10]} to {period['end'][:10]}"
    subtitle += f" · horizon from {summary['horizon']}" * bool(horizon)
    footer = ", ".join(f"{key}: {name}" for key, name in models.items())
    return page.page("Site survey", subtitle, blocks, f"Models. {footer}.")


def _headlines(summary: Summary) -> str:
    best, total = summary["optimum"], summary["total"]
    return page.tiles(
        [
            (
                "On the plane",
                f"{summary['plane']['irradiation_kwh_m2']:,.0f}",
                "kWh/m²",
                facing(summary["plane"]),
            ),
            (
                "Best tilt / azimuth",
                f"{best['tilt']:.0f}° / {best['azimuth']:.0f}°",
                "",
                f"gets {best['irradiation_kwh_m2']:,.0f} kWh/m²",
            ),
            (
                "Solar access",
                f"{100 * (total['solar_access'] or 0.0):.1f}",
                "%",
                f"of {total['open']['poa_global_kwh_m2']:,.0f} kWh/m² in the open",
            ),
            (
                "Of the site's potential",
                f"{100 * summary['share_of_best_open']:.1f}",
                "%",
                "of the best plane in the open",
            ),
        ]
    )


def _compass_axis(left: float) -> Trace:
    ticks = np.arange(left, left + 361.0, 45.0)
    names = [f"{compass(tick)}<br>{tick % 360:.0f}°" for tick in ticks]
    axis = {"range": [left, left + 360.0], "tickvals": ticks, "ticktext": names}
    return axis | {"ticklabeloverflow": "allow"}


def _path(azimuth: Array, elevation: Array, left: float) -> Trace:
    """A line in the sky, broken where it leaves the chart's side or goes well below it."""
    x = (azimuth - left) % 360.0 + left
    broken = (np.abs(np.diff(x, prepend=x[0])) > 180.0) | (elevation < -6.0)
    return {"x": x, "y": np.where(broken, np.nan, elevation), "mode": "lines"}


def _sun_chart(
    weather_steps: WeatherSteps, days: pd.DataFrame, horizon: HorizonMask | None, left: float
) -> str:
    noons = pd.DatetimeIndex(days["noon"]).as_unit("s").asi8.astype(float)
    twenty_firsts = noons[days["date"].str.endswith("-21")]
    december_to_june = twenty_firsts[[11, 0, 1, 2, 3, 4, 5]]
    traces: list[Trace] = []
    labels: list[Trace] = []
    if horizon:
        hidden = np.roll(1.0 - horizon.coarse(2), int(-left), axis=1)
        traces.append(
            {"type": "heatmap", "z": hidden, "x0": left + 0.5, "dx": 1, "y0": 0.25, "dy": 0.5}
            | {"colorscale": [[0, "rgba(143,166,189,0)"], [1, _HILLS]], "zmin": 0, "zmax": 1}
            | {"zsmooth": "best", "showscale": False, "hoverinfo": "skip"}
        )
    summer = -1 if weather_steps.latitude >= 0.0 else 0
    for hour in range(24):
        azimuth, elevation = weather_steps.observer.sun(december_to_june + 3600.0 * (hour - 12))
        line = _path(azimuth, elevation, left)
        traces.append(line | {"line": {"color": "#c9d4df", "width": 1}, "hoverinfo": "skip"})
        if elevation[summer] > 2.0:
            spot = {"x": line["x"][summer], "y": elevation[summer], "yshift": 11}
            labels.append(
                spot | {"text": str(hour), "showarrow": False, "font": {"color": page.INK}}
            )
    highest = 0.0
    for month, noon in enumerate(december_to_june, -1):
        azimuth, elevation = weather_steps.observer.sun(
            noon + np.arange(-DAY / 2, DAY / 2 + 1, 240.0)
        )
        highest, bold = max(highest, elevation.max()), month in (-1, 2, 5)
        hover = f"21 {MONTHS[month]}: %{{x:.0f}}°, %{{y:.1f}}° high<extra></extra>"
        style = {"color": page.SUN, "width": 2.5 if bold else 1.2}
        traces.append(_path(azimuth, elevation, left) | {"line": style, "hovertemplate": hover})
        if bold and elevation.max() > 4.0:
            spot = {"x": left + 180.0, "y": elevation.max(), "yshift": -11, "showarrow": False}
            labels.append(spot | {"text": f"<b>{MONTHS[month]}</b>", "font": {"color": page.INK}})
    if horizon:
        rows = np.flatnonzero(~horizon.table.all(axis=1))
        highest = max(highest, 90.0 * rows.max(initial=0) / len(horizon.table))
    layout = {
        "xaxis": _compass_axis(left) | {"gridcolor": "#e4ecf4"},
        "yaxis": {
            "range": [0, min(highest + 9.0, 94.0)],
            "ticksuffix": "°",
            "gridcolor": "#e4ecf4",
        },
        "plot_bgcolor": "#f5f9fd",
        "showlegend": False,
        "annotations": labels,
    }
    return page.chart(traces, layout, 420)


def _months(summary: Summary) -> str:
    months = summary["months"]

    def series(side: str, key: str) -> Array:
        return np.array([month[side][f"{key}_kwh_m2"] for month in months])

    bars = [
        ("Direct", series("shaded", "poa_direct"), page.SUN),
        ("Sky", series("shaded", "poa_sky_diffuse"), page.SKY),
        ("Ground", series("shaded", "poa_reflected"), page.GROUND),
    ]
    if summary["horizon"]:
        lost = series("open", "poa_global") - series("shaded", "poa_global")
        bars.append(("Lost to the horizon", lost, "#d5dce4"))
    names = [MONTHS[month["month"] - 1] for month in months]
    traces = [
        {"type": "bar", "name": name, "x": names, "y": values, "marker": {"color": color}}
        for name, values, color in bars
    ]
    axis = {"title": {"text": "kWh/m²"}, "hoverformat": ".1f"}
    layout = {"barmode": "stack", "bargap": 0.25, "hovermode": "x unified", "yaxis": axis}
    return page.chart(traces, layout)


def _orientations(summary: Summary, orientations: pd.DataFrame, left: float) -> str:
    azimuths = np.arange(left, left + 361.0, 5.0)
    best = summary["optimum"]["irradiation_kwh_m2"] or 1.0
    traces: list[Trace] = [
        {
            "type": "contour",
            "x": azimuths,
            "y": orientations.index,
            "z": 100.0 * orientations[azimuths % 360.0].to_numpy() / best,
            "colorscale": page.HEAT,
            "showscale": False,
            "contours": {"start": 5, "end": 95, "size": 5, "showlabels": True},
            "zmin": 100.0 * orientations.min(axis=None) / best,
            "zmax": 100.0,
            "line": {"color": "rgba(255,255,255,.55)", "width": 0.6},
            "hovertemplate": "tilt %{y}°, azimuth %{x}°: %{z:.1f}%<extra></extra>",
        }
    ]
    traces[0]["contours"]["labelfont"] = {"color": page.INK, "size": 10}
    marks = [("Best", summary["optimum"], "star")]
    if facing(summary["plane"]) != facing(summary["optimum"]):
        marks.append(("This plane", summary["plane"], "circle"))
    for name, plane, symbol in marks:
        spot = {"x": [(plane["azimuth"] - left) % 360.0 + left], "y": [plane["tilt"]]}
        marker = {"symbol": symbol, "size": 13, "color": page.LOSS}
        traces.append(
            spot | {"name": name, "mode": "markers", "marker": marker, "cliponaxis": False}
        )
    tilt = {"title": {"text": "Tilt"}, "range": [0, 90], "dtick": 15, "ticksuffix": "°"}
    return page.chart(traces, {"xaxis": _compass_axis(left), "yaxis": tilt, "showlegend": True})


def _daylight(weather_steps: WeatherSteps, days: pd.DataFrame, horizon: HorizonMask | None) -> str:
    dates, hours = days["date"][::2], (np.arange(240) + 0.5) / 10.0
    # Counted from noon, because the clocks change at night.
    noons = [
        datetime.fromisoformat(f"{d}T12:00").replace(tzinfo=weather_steps.time.tz) for d in dates
    ]
    seconds = np.array([noon.timestamp() for noon in noons]) + 3600.0 * (hours[:, None] - 12.0)
    azimuth, elevation = weather_steps.observer.sun(seconds.ravel())
    state = 2 * (elevation > 0.0)
    if horizon:
        state -= (elevation > 0.0) & ~horizon.visible(direction(azimuth, elevation))
    keys = {"Night": "#12263a", "Sun behind the horizon": _HILLS, "Sun in view": "#f7c45c"}
    traces: list[Trace] = [
        {"type": "heatmap", "x": dates, "y": hours, "z": state.reshape(seconds.shape)}
        | {"colorscale": list(zip((0, 0.5, 1), keys.values(), strict=True)), "zmin": 0, "zmax": 2}
        | {"showscale": False, "hovertemplate": "%{x|%e %b}, %{y:.1f} h<extra></extra>"}
    ]
    for name, color in keys.items():
        if horizon or "horizon" not in name:
            marker = {"symbol": "square", "size": 12, "color": color}
            traces.append({"x": [None], "y": [None], "mode": "markers", "marker": marker})
            traces[-1]["name"] = name
    layout = {
        "xaxis": {"type": "date", "tickformat": "%b", "dtick": "M1", "ticklabelmode": "period"},
        "yaxis": {"range": [24, 0], "dtick": 3, "ticksuffix": ":00"},
    }
    return page.chart(traces, layout, 470)
