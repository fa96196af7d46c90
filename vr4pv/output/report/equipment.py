"""Tables of what is built: arrays, inverters, strings and modules."""

from collections.abc import Sequence
from typing import Any

from vr4pv.output import page
from vr4pv.output.quantities import aligned, energy_prefixed, prefixed, quantity
from vr4pv.simulation.result import Result

Summary = dict[str, Any]
Rows = Sequence[dict[str, Any]]

_MOST_ROWS = 24
_MOST_MODULES = 8


def arrays_card(summary: Summary) -> str:
    if not (arrays := summary.get("arrays")):
        return ""
    rows, note = _least(arrays, "summary.json")
    table = {
        "Array": _words(rows, "group"),
        "Product": _words(rows, "product"),
        **_counts(rows),
        "Tilt": _angles(rows, "tilt"),
        "Azimuth": _angles(rows, "azimuth"),
        **_scaled(rows, "peak_power_w", "Peak power", "Wp"),
        "Irradiation\nkWh/m²": aligned(row["irradiation_kwh_m2"] for row in rows),
        **_scaled(rows, "energy_wh", "Cells' energy", "Wh"),
        "Inverter": [", ".join(row["inverters"]) for row in rows],
    }
    body = page.columns(table, words=["Product", "Inverter"])
    return page.card("Arrays", body, f"Azimuths run clockwise from north. {note}", wide=True)


def inverters_card(summary: Summary) -> str:
    if not (inverters := summary.get("inverters")):
        return ""
    rows, note = list(inverters.values()), "The ratio is the cells' rating over the AC rating."
    table = {
        "Inverter": list(inverters),
        "Product": _words(rows, "product"),
        "Count": _words(rows, "count"),
        **_scaled(rows, "ac_power_w", "Rating, each", "W"),
        "DC to AC\nratio": [
            f"{r['peak_power_w'] / r['ac_power_w'] / r['count']:.2f}" for r in rows
        ],
        **_scaled(rows, "energy_ac_wh", "AC energy", "Wh"),
        "Clipped": [f"{r['clipped_wh'] / (r['energy_dc_wh'] or 1.0):z.1%}" for r in rows],
    }
    return page.card("Inverters", page.columns(table, words=["Product"]), note, wide=True)


def strings_card(summary: Summary) -> str:
    if not (strings := summary.get("strings")):
        return ""
    rows, note = _least([each | {"name": name} for name, each in strings.items()], "summary.json")
    total = sum(each["energy_wh"] for each in strings.values())
    table = {
        "String": _words(rows, "name"),
        **_counts(rows),
        "MPPT": [row["mppt"] * (row["mppt"] != row["name"]) for row in rows],
        "Inverter": _words(rows, "inverter"),
        "Optimisers": ["yes" * bool(row.get("optimizers")) for row in rows],
        **_scaled(rows, "peak_power_w", "Peak power", "Wp"),
        "Open circuit,\ncoldest V": aligned(row.get("voc_cold_v") for row in rows),
        **_scaled(rows, "energy_wh", "Energy", "Wh"),
        "Of the\ntotal": [f"{row['energy_wh'] / total:.1%}" if total > 0.0 else "" for row in rows],
    }
    note = f"What the cells give, before the MPPTs and the inverter. {note}"
    if hot := summary["reverse_heat_cell"]:
        heat = quantity(summary["reverse_heat_w"], "W")
        note += f" In reverse bias, {hot} takes the most heat: {heat}."
    return page.card("Strings", page.columns(table), note, wide=True)


def modules_card(result: Result) -> str:
    """Those that yield least for their rating."""
    modules = result.modules
    if modules is None or len(modules) < 2:
        return ""
    key = "specific_yield_kwh_kwp"
    weakest = modules.nsmallest(_MOST_MODULES, key).astype(object)
    rows, best = weakest.where(weakest.notna(), None).to_dict("records"), modules[key].max()
    table = {
        "Module": _words(rows, "module"),
        "String": _words(rows, "string"),
        "Irradiation\nkWh/m²": aligned(row["irradiation_kwh_m2"] for row in rows),
        **_scaled(rows, "energy_wh", "Energy", "Wh"),
        "Specific yield\nkWh/kWp": aligned(row[key] for row in rows),
        "Of the\nbest module": [f"{row[key] / best:.0%}" if best > 0.0 else "" for row in rows],
    }
    note = f"The {len(rows)} of {len(modules):,} that yield least. " * (len(rows) < len(modules))
    return page.card("Modules", page.columns(table), f"{note}modules.csv has them all.", wide=True)


def _least(rows: Rows, file: str) -> tuple[Rows, str]:
    """All of a few rows, or else those with least energy and a note that says so."""
    if len(rows) <= _MOST_ROWS:
        return rows, ""
    note = f"These {_MOST_ROWS} of {len(rows):,} give least; {file} has all."
    return sorted(rows, key=lambda row: row["energy_wh"])[:_MOST_ROWS], note


def _words(rows: Rows, key: str) -> list[str]:
    return [str(row.get(key) or "") for row in rows]


def _angles(rows: Rows, key: str) -> list[str]:
    return ["varies" if row[key] is None else f"{row[key]:z.0f}°" for row in rows]


def _counts(rows: Rows) -> dict[str, list[str]]:
    cells = [{} if row.get("modules") else row for row in rows]
    return {"Modules": _words(rows, "modules"), "Cells": _words(cells, "cells")}


def _scaled(rows: Rows, key: str, name: str, unit: str) -> dict[str, list[str]]:
    top = max(abs(row.get(key) or 0.0) for row in rows)
    size, unit = energy_prefixed(top) if unit == "Wh" else prefixed(top, unit)
    return {f"{name}\n{unit}": aligned(row.get(key) and row[key] / size for row in rows)}
