"""The report's charts over time. Their size is bounded, however many steps a run has."""

import math
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from vr4pv.arrays import Array
from vr4pv.output import page
from vr4pv.output.quantities import energy_prefixed, prefixed
from vr4pv.output.report.clock import TimeBins
from vr4pv.simulation.result import Result

Trace = dict[str, Any]

_MOST_POINTS = 1500
_MOST_CURVES = 12
_LOST = "#d5dce4"
_BARS = (
    # Up to so many days: the word, pandas' unit, and the label.
    (1 / 12, "minute", "min", "%H:%M"),
    (2.1, "hour", "h", "%d %b<br>%H:%M"),
    (62, "day", "D", "%d %b"),
    (2200, "month", "M", "%b<br>%Y"),
    (math.inf, "year", "Y", "%Y"),
)


def delivered(result: Result) -> str:
    """The column of the power that leaves the product."""
    return "power_ac_w" if "power_ac_w" in result.timeseries else "power_w"


def energy_bars(result: Result, clock: TimeBins, wide: bool) -> str:
    """Energy by month, or by the unit that suits the period."""
    days = max(clock.days, 3.0 * clock.step / 86400.0)
    word, unit, label = next(row[1:] for row in _BARS if days <= row[0])
    periods, edges = clock.periods(unit)
    if "<br>" in label:
        short = {"h": "%H:%M", "M": "%b"}[unit]
        label = short if periods.strftime(short).is_unique else label
    given, ideal = (clock.energy(column, edges) for column in (delivered(result), "power_ideal_w"))
    size, energy_unit = energy_prefixed(ideal.max())
    parts = [("Delivered", given, page.SUN), ("Lost in the circuit", ideal - given, _LOST)]
    names = list(periods.strftime(label))
    traces = [
        {"type": "bar", "name": name, "x": names, "y": values / size, "marker": {"color": color}}
        for name, values, color in parts
        if name == "Delivered" or values.sum() > 1e-4 * ideal.sum()
    ]
    if "load_w" in result.timeseries:
        load = {"name": "Load", "x": names, "y": clock.energy("load_w", edges) / size}
        marker = {"symbol": "line-ew", "size": min(300 / len(names), 24), "line": {"width": 2}}
        traces.append(load | {"mode": "markers", "marker": marker})
    layout = _layout(energy_unit, ideal.max() / size) | {"barmode": "stack", "bargap": 0.25}
    every = math.ceil(len(names) / (12 if label == "%b" else 8))
    layout["xaxis"] = {"type": "category", "dtick": every, "range": [-0.5, len(names) - 0.5]}
    note = "Each bar's top is what the cells would give, each at its own best."
    return page.card(f"Energy by {word}", page.chart(traces, layout, 320), note, wide)


def power_curve(result: Result, clock: TimeBins) -> str:
    """Power through a short period, or through the best day of a long one."""
    title, (first, last) = "Power", clock.span
    if clock.days > 10:
        days, edges = clock.periods("D")
        best = int(clock.energy(delivered(result), edges).argmax())
        title, first, last = f"The best day, {day(days[best])}", edges[best], edges[best + 1]
    steps = max(int(np.diff(np.searchsorted(clock.middles, [first, last]))[0]), 1)
    count = math.ceil(steps / math.ceil(steps / _MOST_POINTS))
    edges = np.linspace(first, last, count + 1)
    time = _times(clock, (edges[:-1] + edges[1:]) / 2)
    given, ideal = (clock.mean(column, edges) for column in (delivered(result), "power_ideal_w"))
    size, unit = prefixed(float(np.nanmax(ideal)), "W")
    line = {"x": time, "mode": "lines" if count > 1 else "markers"}
    traces = [
        line
        | {"name": "Delivered", "y": given / size, "line": {"color": page.SUN, "width": 2}}
        | {"fill": "tozeroy", "fillcolor": "rgba(242,165,22,.22)"},
        line
        | {"name": "Each cell at its own best", "y": ideal / size}
        | {"line": {"color": page.SHADE, "width": 1.2}},
    ]
    note = "The gap is what mismatch and the electronics cost."
    if steps > count:
        note += f" Means over {length((last - first) / count)}."
    return page.card(title, page.chart(traces, _layout(unit) | _time_axis(), 320), note)


def day_by_hour(result: Result, clock: TimeBins) -> str:
    """Power at each time of each day; nothing for a period of under three days."""
    if clock.days < 2.9:
        return ""
    dates = clock.periods("D")[0].to_timestamp()
    slots = next((n for n in (144, 96, 48) if n * len(dates) <= 36_000), 24)
    slots = max(min(slots, round(86400 / clock.step)), 24)
    shown = pd.date_range(dates[0], periods=slots * len(dates) + 1, freq=f"{1440 // slots}min")
    edges = clock.unix(shown)
    # The hour that the clocks skip is no gap in the run.
    means = np.where(np.diff(edges) > 0.0, clock.mean(delivered(result), edges), 0.0)
    power = pd.DataFrame(means.reshape(-1, slots))
    together = math.ceil(len(dates) / 2000)
    power = power.groupby(power.index // together).mean().to_numpy()
    size, unit = prefixed(np.nanmax(power), "W")
    top = max(float(np.nanmax(power)) / size, 1.0)
    trace = {
        "type": "heatmap",
        "x": np.datetime_as_string(shown[:: slots * together].to_numpy(), unit="D"),
        "y": np.linspace(0, 24, slots + 1),
        "z": np.round(power.T / size, 2 - math.floor(math.log10(top))),
        "zmin": 0,
        "zmax": top,
        "colorscale": page.HEAT,
        "colorbar": {"title": {"text": unit}, "thickness": 12, "outlinewidth": 0},
        "hoverongaps": False,
        "hovertemplate": f"%{{x|%e %b}}, %{{y:.1f}} h: %{{z}} {unit}<extra></extra>",
    }
    hours = {"range": [24, 0], "dtick": 3, "ticksuffix": ":00", "showgrid": False}
    note = f"The power delivered, by the clock ({clock.zone})."
    note += f" Means of {together} days." * (together > 1)
    layout = {"yaxis": hours} | _time_axis()
    if len(dates) <= 21:
        layout["xaxis"] |= {"dtick": 86400e3 * math.ceil(len(dates) / 7), "ticklabelmode": "period"}
    chart = page.chart([trace], layout, 320)
    return page.card("Every day, hour by hour", chart, note, wide=True)


def charge_chart(result: Result, clock: TimeBins, initial: float) -> str:
    """The battery's charge from its `initial` fraction on, and where the load went short."""
    series, count = result.timeseries, len(result.timeseries)
    starts = np.arange(0, count, math.ceil(count / _MOST_POINTS))
    if clock.days > 100:
        days = np.searchsorted(clock.middles, clock.periods("D")[1][:-1])
        starts = np.unique(days[days < count])[:: math.ceil(clock.days / _MOST_POINTS)]
    charge = 100.0 * series["state_of_charge"].to_numpy()
    low, high = (each.reduceat(charge, starts) for each in (np.minimum, np.maximum))
    time = _times(clock, clock.middles[starts] + clock.duration[starts] / 2)
    line = {"x": time, "mode": "lines", "line": {"color": page.SKY, "width": 1.6}}
    filled = {"fill": "tozeroy", "fillcolor": "rgba(74,144,217,.16)"}
    traces: list[Trace] = [line | filled | {"name": "State of charge", "y": low}]
    if clock.days > 100:
        traces[0]["name"] = "Lowest charge of the day"
        pale = {"color": "#b5d0ec", "width": 1}
        traces.append(line | {"name": "Highest", "y": high, "line": pale})
    else:
        start = _times(clock, clock.span[:1])
        traces[0] |= {"x": np.r_[start, time], "y": np.r_[100.0 * initial, low]}
    if (short := np.maximum.reduceat(series["unmet_w"].to_numpy(), starts) > 0).any():
        # A tip takes the nearest mark, from whatever day, so the line itself tells of them.
        said = np.where(np.r_[[False] * (clock.days <= 100), short], ", load not met", "")
        traces[0] |= {"text": said, "hovertemplate": "%{y}%{text}"}
        marks = {"name": "Load not met", "x": time[short], "y": low[short], "cliponaxis": False}
        marks |= {"mode": "markers", "hoverinfo": "skip"}
        traces.append(marks | {"marker": {"color": page.LOSS, "size": 7}})
    layout = _layout("") | _time_axis()
    if clock.days > 100:
        layout["xaxis"]["hoverformat"] = "%e %b %Y"
    layout["yaxis"] = {"range": [0, 102], "ticksuffix": "%", "hoverformat": ".1f"}
    return page.chart(traces, layout, 260)


def iv_curves(result: Result) -> str:
    """The curves that were asked for, if any."""
    if result.curves is None:
        return ""
    traces = [
        {"x": curve["voltage_v"].to_numpy(), "y": curve["current_a"].to_numpy(), "mode": "lines"}
        | {"name": f"{escape(str(name))}, {day(time)} {time:%H:%M}"}
        for (time, name), curve in result.curves.groupby(["time", "name"], sort=False)
    ]
    note = f"The first {_MOST_CURVES}; curves.csv has all." * (len(traces) > _MOST_CURVES)
    layout = _layout("A") | {"xaxis": {"title": {"text": "V"}}, "hovermode": "closest"}
    return page.card("I–V curves", page.chart(traces[:_MOST_CURVES], layout), note, wide=True)


def day(time: Any) -> str:
    """Such as "7 Jun 2021"."""
    return f"{time.day} {time.strftime('%b %Y')}"


def moment(time: Any) -> str:
    """Such as "7 Jun 2021, 14:30", from a time or its ISO text."""
    time = pd.Timestamp(time).round("s") if isinstance(time, str) else time
    return f"{day(time)}, {time:%H:%M}"


def length(seconds: float) -> str:
    """Such as "10 min"."""
    size, unit = (3600, "h") if seconds >= 3600 else (60, "min") if seconds >= 60 else (1, "s")
    return f"{round(seconds / size, 1):,g} {unit}"


def _times(clock: TimeBins, seconds: Array) -> np.ndarray:
    return np.datetime_as_string(clock.local(seconds).to_numpy(), unit="s")


def _layout(unit: str, top: float = 0.0) -> Trace:
    axis = {
        "title": {"text": unit},
        "rangemode": "nonnegative",
        "hoverformat": page.tip_format(top),
    }
    return {"yaxis": axis, "hovermode": "x unified", "showlegend": True}


def _time_axis() -> Trace:
    # What follows a line break is shown only where it changes.
    stops = (([None, 59e3], "%H:%M:%S"), ([59e3, 86e6], "%H:%M\n%e %b"), ([86e6, 2e9], "%e %b"))
    formats: list[Trace] = [{"dtickrange": span, "value": text} for span, text in stops]
    formats.append({"dtickrange": ["M1", "M11"], "value": "%b<br>%Y"})
    axis = {"type": "date", "tickformatstops": formats, "hoverformat": "%e %b %Y, %H:%M"}
    return {"xaxis": axis | {"showgrid": False}}
