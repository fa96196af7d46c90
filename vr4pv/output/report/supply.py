"""Where the energy goes: the battery, the load and the grid, and what that is worth."""

from collections.abc import Iterator
from html import escape
from typing import Any

import numpy as np

from vr4pv.output import page
from vr4pv.output.quantities import energy_prefixed, quantity, significant
from vr4pv.output.report import charts
from vr4pv.output.report.charts import length, moment
from vr4pv.output.report.clock import TimeBins
from vr4pv.simulation.result import Result

Summary = dict[str, Any]
Facts = Iterator[tuple[str, str, str]]


def supply_card(result: Result, clock: TimeBins) -> str:
    """On the grid a load is always met, so only a battery is told of."""
    summary, battery = result.summary, result._inputs.scene.battery
    on_grid = "import_wh" in summary
    if "load_wh" not in summary or (on_grid and not battery):
        return ""
    note = "The load is met throughout." * (summary["load_wh"] > 0.0 and not on_grid)
    if summary.get("outage_h"):
        note = f"The load goes short for {length(3600 * summary['outage_h'])} in all."
    body = page.facts([*(() if on_grid else _load_facts(summary)), *_battery_facts(summary)])
    if battery:
        body += charts.charge_chart(result, clock, battery.initial)
    title = "Battery" if on_grid else "Battery and load" if battery else "Load"
    return page.card(title, body, note, wide=True)


def _load_facts(summary: Summary) -> Facts:
    if load := summary["load_wh"]:
        unmet = summary["unmet_wh"]
        yield "Load", quantity(load, "Wh"), ""
        yield "Not met", quantity(unmet, "Wh"), f"{unmet / load:.1%} of the load"
    if start := summary["longest_outage_start"]:
        yield "Longest outage", length(3600 * summary["longest_outage_h"]), f"from {moment(start)}"
    yield "Surplus", quantity(summary["spilled_wh"], "Wh"), "neither used nor stored"
    if drawn := summary.get("quiescent_wh"):
        yield "Converter's own draw", quantity(drawn, "Wh"), ""
    if lost := summary.get("cold_start_wh"):
        yield "Lost before a cold start", quantity(lost, "Wh"), ""


def _battery_facts(summary: Summary) -> Facts:
    if "lowest_state_of_charge" in summary:
        final = f"{summary['final_state_of_charge']:.0%} at the end"
        yield "Lowest charge", f"{summary['lowest_state_of_charge']:.0%}", final
    if lost := summary.get("self_discharge_wh"):
        yield "Self-discharge", quantity(lost, "Wh"), ""


def grid_card(summary: Summary, clock: TimeBins) -> str:
    """With the cash flows, if the scene has economics."""
    if not (found := list(_grid_facts(summary, clock.days >= 364.5))):
        return ""
    body, note = page.facts(found), ""
    if flows := summary.get("cash_flows"):
        so_far, unit = np.cumsum(flows), summary.get("currency") or ""
        color = np.where(so_far < 0.0, page.LOSS, page.GROUND)
        bars = {"type": "bar", "x": np.arange(len(flows)), "y": so_far, "marker": {"color": color}}
        bars["hovertemplate"] = "Year %{x}: %{y:,.0f}<extra></extra>"
        axes = {"xaxis": {"title": {"text": "Year"}}, "yaxis": {"title": {"text": escape(unit)}}}
        body += page.chart([bars], axes, 240)
        note = "The bars are the savings up to each year's end, less the cost, not discounted."
    money = summary.get("savings") is not None
    title = "Grid and money" if money else "Grid" if "import_wh" in summary else "What to expect"
    return page.card(title, body, note, wide=True)


def _grid_facts(summary: Summary, yearly: bool) -> Facts:
    def money(key: str) -> str:
        amount = f"{summary[key]:,.{0 if abs(summary[key]) >= 100 else 2}f}"
        return f"{amount.replace('-', '−')} {summary.get('currency') or ''}".strip()

    def energy(key: str) -> str:
        size, unit = energy_prefixed(summary[key])
        return f"{significant(summary[key] / size)} {unit}"

    def has(key: str) -> bool:
        return summary.get(key) is not None

    if has("import_wh"):
        yield "Import", energy("import_wh"), ""
        yield "Export", energy("export_wh"), ""
        if summary.get("spilled_wh"):
            yield "Curtailed", energy("spilled_wh"), "over the export limit"
    if has("self_consumption"):
        yield "Self-consumption", f"{summary['self_consumption']:.0%}", "of the solar energy"
    if has("self_sufficiency"):
        yield "Self-sufficiency", f"{summary['self_sufficiency']:.0%}", "of the load"
    if has("savings"):
        yield "Savings", money("savings"), "in the first year" if yearly else "in the period"
    if has("npv"):
        years, payback = len(summary["cash_flows"]) - 1, summary["payback_years"]
        yield "Net present value", money("npv"), f"over {years} years"
        yield "Payback", f"over {years} years" if payback is None else f"{payback:.1f} years", ""
    if has("co2_avoided_kg"):
        avoided = f"{significant(summary['co2_avoided_kg'])} kg"
        yield "CO₂ avoided", avoided, "a year" if yearly else "in the period"
    for key, chance in (("p50_wh", "one year in two"), ("p90_wh", "nine years in ten")):
        if has(key):
            yield key[:3].upper(), energy(key), f"reached in {chance}"
