"""What the report says of a product that travels."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from vr4pv.arrays import Array
from vr4pv.output import page
from vr4pv.output.quantities import prefixed, significant
from vr4pv.output.report.charts import delivered, length, moment
from vr4pv.output.report.clock import TimeBins
from vr4pv.output.viewer.measure import SCALE
from vr4pv.simulation.result import Result

_MOST_POINTS = 1000


def journey_cards(result: Result, clock: TimeBins) -> str:
    """Its figures and route, and the charge along the way; nothing if it stays where it is."""
    summary, series = result.summary, result.timeseries
    if not summary.get("distance_km"):
        return ""
    cards = page.card("The journey", page.facts(_facts(summary, clock)), wide=True)
    if "distance_km" not in series:
        return cards
    battery = result._inputs.scene.battery
    note = "North is up. The colour is the mean solar power while it passes there."
    cards += page.card("The route", _route(series, delivered(result)), note, wide=not battery)
    if battery:
        note = "An upright stretch is a stop."
        cards += page.card("Charge along the way", _charge(series, battery.initial), note)
    return cards


def _facts(summary: dict[str, Any], clock: TimeBins) -> Iterator[tuple[str, str, str]]:
    way = significant(summary["distance_km"])
    if "range_km" in summary:
        stranded = summary["stranded_at"]
        whole = "when the period ends" if summary.get("arrival", "") is None else "the whole way"
        note = f"of {way} km; stranded on {moment(stranded)}" if stranded else whole
        yield "Range", f"{significant(summary['range_km'])} km", note
    else:
        yield "Distance", f"{way} km", ""
    if "arrival" in summary and not summary.get("stranded_at"):
        arrival = summary["arrival"]
        yield "Arrival", moment(arrival) if arrival else "Not in the period", ""
    if (consumption := summary.get("consumption_wh_km")) is not None:
        yield "Consumption", f"{significant(consumption)} Wh/km", ""
    if (solar := summary.get("solar_km")) is not None:
        yield "On solar energy", f"{significant(solar)} km", "in the period"
    if (yearly := summary.get("solar_km_per_year")) is not None and clock.days > 0.99:
        period = f"{clock.days:.3g} days" if clock.days > 1.5 else length(86400 * clock.days)
        note = f"if the whole year were like these {period}" * (clock.days < 360)
        yield "Solar kilometres a year", f"{significant(yearly)} km", note


def _route(series: pd.DataFrame, column: str) -> str:
    """Steps under way, gathered by squares of the plan, so that a daily trip shows its mean."""
    way = np.diff(series["distance_km"], prepend=0.0)
    points = series[["x", "y"]].to_numpy()
    extent = max(float(np.ptp(points, axis=0).max()), 1.0)
    metres, unit = (1000.0, "km") if extent > 2000.0 else (1.0, "m")
    steps = pd.DataFrame(points / metres, columns=["x", "y"]).assign(
        power=series[column].to_numpy()
    )
    squares = np.floor(points[way > 0.0] / extent * 150).astype(int)
    spots = steps[way > 0.0].groupby(list(squares.T), sort=False).mean()
    size, power_unit = prefixed(spots["power"].max(), "W")
    line = steps.iloc[_evenly(series["distance_km"].to_numpy())]
    bar = {"title": {"text": power_unit}, "thickness": 12, "outlinewidth": 0}
    marker = {"color": spots["power"] / size, "colorscale": SCALE, "colorbar": bar}
    ends = steps.iloc[[0, -1]]
    back = np.hypot(*(points[-1] - points[0])) < 0.05 * extent
    traces: list[dict[str, Any]] = [
        {"x": line["x"], "y": line["y"], "mode": "lines", "hoverinfo": "skip"}
        | {"line": {"color": "#cfd7df", "width": 1.5}},
        {"x": spots["x"], "y": spots["y"], "mode": "markers", "marker": marker | {"size": 7}}
        | {"hovertemplate": f"%{{marker.color:,.3r}} {power_unit}<extra></extra>"},
        {"x": ends["x"], "y": ends["y"], "text": ["Start", "End" * (not back)], "hoverinfo": "skip"}
        | {"mode": "markers+text", "textposition": "middle right", "cliponaxis": False}
        | {"marker": {"symbol": "circle-open", "size": 14, "color": page.INK}},
    ]
    layout = {
        "xaxis": {"title": {"text": f"East, {unit}"}},
        "yaxis": {"title": {"text": f"North, {unit}"}, "scaleanchor": "x"},
    }
    return page.chart(traces, layout | {"showlegend": False}, 380)


def _evenly(distance: Array) -> Array:
    """Some steps, evenly along the way."""
    return np.unique(np.searchsorted(distance, np.linspace(0.0, distance[-1], 4 * _MOST_POINTS)))


def _charge(series: pd.DataFrame, initial: float) -> str:
    """Of each stretch of steps, its lowest and its highest charge."""
    charge = series["state_of_charge"].reset_index(drop=True)
    stretches = charge.groupby(charge.index // math.ceil(len(charge) / _MOST_POINTS))
    kept = np.unique(np.r_[stretches.idxmin(), stretches.idxmax(), len(charge) - 1])
    trace = {
        "x": np.r_[0.0, series["distance_km"].iloc[kept]],
        "y": 100.0 * np.r_[initial, charge[kept]],
        "mode": "lines",
        "line": {"color": page.SKY, "width": 1.6},
        "fill": "tozeroy",
        "fillcolor": "rgba(74,144,217,.16)",
    }
    digits = page.tip_format(series["distance_km"].iloc[-1])
    trace["hovertemplate"] = f"%{{y:.1f}}% at %{{x:{digits}}} km<extra></extra>"
    axes = {"xaxis": {"title": {"text": "km"}}, "yaxis": {"range": [0, 102], "ticksuffix": "%"}}
    return page.chart([trace], axes, 380)
