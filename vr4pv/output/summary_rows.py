"""A run's main figures as labelled lines, for the terminal and the studio."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from vr4pv.output.quantities import quantity, significant, to_the_minute

_SHADE = ("beam_shade", "hidden_sky", "reflections")
_DAYLIGHT = ("horizontal", "orientation", *_SHADE)
_INDOORS = 0.8
"""Cells that lose more of their daylight to shade are taken to be indoors."""


def summary_rows(summary: dict[str, Any]) -> Iterator[tuple[str, str]]:
    cells = f"{summary['cells']:,}, {significant(summary['area_m2'])} m²"
    if summary["standoff_max_mm"] > 0:
        cells += f", standing up to {summary['standoff_max_mm']:.1f} mm off the surface"
    if "modules" in summary:
        yield "Modules", f"{summary['modules']:,}"
    yield "Cells", cells
    if radius := summary["bend_radius_min_mm"]:
        strain = f", with {summary['strain_max_percent']:.2g}% strain at most"
        yield "Least radius", f"{radius:,.0f} mm" + strain * (summary["strain_max_percent"] > 0)
    yield "Peak power", quantity(summary["peak_power_w"], "Wp")
    lux = summary.get("illuminance_lx")
    light, ghi = (significant(summary[f"{key}_kwh_m2"]) for key in ("irradiation", "ghi"))
    outside = f" (GHI {ghi})" * (summary["ghi_kwh_m2"] > 0 or lux is None)
    yield "Irradiation", f"{light} kWh/m²{outside}"
    if lux is not None:
        yield "Mean illuminance", f"{significant(lux)} lx"
        yield "Mean power", quantity(summary["energy_wh"] / _hours(summary), "W")
    yield "Energy", quantity(summary["energy_wh"], "Wh")
    if "energy_ac_wh" in summary:
        yield "AC energy", quantity(summary["energy_ac_wh"], "Wh")
    specific = f"{significant(summary['specific_yield_kwh_kwp'])} kWh/kWp"
    if (ac := summary.get("specific_yield_ac_kwh_kwp")) is not None:
        specific = f"{significant(ac)} kWh/kWp AC"
    yield "Specific yield", specific
    if summary["performance_ratio_iec"] is not None:
        yield "Performance ratio", f"{summary['performance_ratio_iec']:.1%} (IEC 61724)"
    elif summary["performance_ratio"] is not None:
        yield "Performance ratio", f"{summary['performance_ratio']:.1%} (of the light on the cells)"
    if "p90_wh" in summary:
        yield "P50, P90", ", ".join(quantity(summary[f"p{n}_wh"], "Wh") for n in (50, 90))
    ac_losses = dict(list(summary.get("balance_ac_wh", {}).items())[1:])
    if losses := _largest_losses(summary["balance_wh"] | ac_losses):
        yield "Largest losses", losses
    yield from _supply_rows(summary)
    if "import_wh" in summary:
        yield from _grid_rows(summary)


def _supply_rows(summary: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if "load_wh" in summary and "import_wh" not in summary:
        load, unmet = (quantity(summary[key], "Wh") for key in ("load_wh", "unmet_wh"))
        short = f"{unmet} unmet; the longest outage is {significant(summary['longest_outage_h'])} h"
        yield "Load", f"{load}, {short if summary['unmet_wh'] else 'all met'}"
    if "lowest_state_of_charge" in summary:
        lowest, final = (summary[f"{key}_state_of_charge"] for key in ("lowest", "final"))
        yield "Battery", f"{lowest:.0%} at its lowest, {final:.0%} at the end"
    drains = {
        key: summary.get(f"{key}_wh") for key in ("quiescent", "cold_start", "self_discharge")
    }
    if lost := [
        f"{key.replace('_', ' ')} {quantity(wh, 'Wh')}" for key, wh in drains.items() if wh
    ]:
        yield "Lost besides", ", ".join(lost)
    late = summary.get("arrival", "") is None and not summary.get("stranded_at")
    if "range_km" in summary:
        reach, way = (significant(summary[key]) for key in ("range_km", "distance_km"))
        whole = f"{way} km when the period ends" if late else f"all {way} km"
        yield "Range", f"{reach} of {way} km" if summary["stranded_at"] else whole
    if late or summary.get("arrival"):
        yield "Arrival", "not in the period" if late else to_the_minute(summary["arrival"])
    if summary.get("solar_km") is not None:
        yield "On solar energy", f"{significant(summary['solar_km'])} km"


def _grid_rows(summary: dict[str, Any]) -> Iterator[tuple[str, str]]:
    def money(value: float) -> str:
        return f"{value:,.{0 if abs(value) >= 100 else 2}f} {summary['currency'] or ''}".strip()

    # The other rows are sums over the whole period.
    yearly = " a year" * (_hours(summary) > 366 * 24)
    if (covered := summary["self_sufficiency"]) is not None:
        yield "Load", f"{quantity(summary['load_wh'], 'Wh')}, {covered:.0%} of it solar"
    flows = {"imported": "import_wh", "exported": "export_wh", "over the limit": "spilled_wh"}
    parts = [f"{quantity(summary[key], 'Wh')} {way}" for way, key in flows.items() if summary[key]]
    yield "Grid", ", ".join(parts) or "nothing either way"
    if covered is not None and summary["self_consumption"] is not None:
        yield "Self-consumption", f"{summary['self_consumption']:.0%}"
    if summary["savings"] is not None:
        yield "Savings", money(summary["savings"]) + yearly
    if summary.get("npv") is not None:
        years = summary["payback_years"]
        yield "Payback", "not within its life" if years is None else f"{years:.1f} years"
        yield "Net present value", money(summary["npv"])
    if "co2_avoided_kg" in summary:
        yield "CO₂ avoided", f"{significant(summary['co2_avoided_kg'])} kg{yearly}"


def _hours(summary: dict[str, Any]) -> float:
    start, end = (datetime.fromisoformat(summary[key]) for key in ("start", "end"))
    return (end - start).total_seconds() / 3600


def _largest_losses(balance: dict[str, float]) -> str:
    """Each as a fraction of what was left before it.

    Indoors the causes that keep daylight out are one: each alone would be a fraction of a remnant.
    """
    shade = sum(balance[cause] for cause in _SHADE)
    unshaded = balance["horizontal"] + balance["orientation"]
    if -shade > _INDOORS * unshaded:
        rest = {cause: part for cause, part in balance.items() if cause not in _DAYLIGHT}
        balance = {"unshaded": unshaded, "daylight_kept_out": shade} | rest
    losses, left = {}, 0.0
    for cause, part in balance.items():
        if left > 0 and -part / left >= 0.0005:
            losses[cause.replace("_", " ").replace("mppt", "MPPT")] = -part / left
        left += part
    largest = sorted(losses, key=losses.__getitem__, reverse=True)[:4]
    return ", ".join(f"{cause} {losses[cause]:.1%}" for cause in largest)
