"""A few cases of a sweep as the columns of two tables: their figures, and their losses."""

import pandas as pd

from vr4pv.output import page
from vr4pv.output.quantities import aligned, energy_prefixed, prefixed
from vr4pv.output.report.balance import CAUSES, NEGLIGIBLE, named

FIGURES = {
    "energy_wh": ("Energy", "Wh"),
    "energy_ac_wh": ("AC energy", "Wh"),
    "specific_yield_kwh_kwp": ("Specific yield", "kWh/kWp"),
    "specific_yield_ac_kwh_kwp": ("AC specific yield", "kWh/kWp"),
    "performance_ratio_iec": ("Performance ratio", "fraction"),
    "irradiation_kwh_m2": ("Irradiation", "kWh/m²"),
    "peak_power_w": ("Peak power", "W"),
    "unmet_wh": ("Unmet load", "Wh"),
    "outage_h": ("Without power", "h"),
    "lowest_state_of_charge": ("Lowest charge", "fraction"),
    "range_km": ("Range", "km"),
    "self_consumption": ("Self-consumption", "fraction"),
    "self_sufficiency": ("Self-sufficiency", "fraction"),
    "savings": ("Savings", ""),
    "npv": ("Net present value", ""),
    "payback_years": ("Payback", "years"),
}
"""The label and the unit of the columns of `sweep.csv` that its page shows."""

MOST_ABREAST = 6


def side_by_side(done: pd.DataFrame) -> str:
    """`done` are rows of `sweep.csv`, each with its `name`."""
    rows = []
    for key, (label, unit) in FIGURES.items():
        if key in done and done[key].fillna(0.0).any():
            values, unit = scaled(done[key], unit)
            rows.append([f"{label}, {unit}" if unit else label, *aligned(values)])
    figures = page.table(["", *done["name"]], rows)
    return page.card("Side by side", figures, wide=True) + _losses(done)


def scaled(values: pd.Series, unit: str) -> tuple[pd.Series, str]:
    """In the unit that suits them."""
    if unit == "fraction":
        return 100.0 * values, "%"
    if unit not in ("Wh", "W"):
        return values, unit
    size, unit = energy_prefixed(values.max()) if unit == "Wh" else prefixed(values.max(), unit)
    return values / size, unit


def _losses(done: pd.DataFrame) -> str:
    """Nothing if a case comes from a journal that holds no balance."""
    parts = done.filter(regex="^balance_.*_wh$").rename(columns=lambda key: key[8:-3])
    if "horizontal" not in parts or parts["horizontal"].isna().any():
        return ""
    left = parts.pop("horizontal")
    size, unit = energy_prefixed(max(left.max(), done["energy_wh"].max()))
    rows = [[f"Sunlight, {unit}", *aligned(left / size)]]
    known = [cause for cause in CAUSES if cause in parts]
    for cause in (*known, *parts.columns.difference(known)):
        change = parts[cause].fillna(0.0)
        if (change.abs() > NEGLIGIBLE * left).any():
            rows.append([named(cause)[0], *map(_change, change, left, [size] * len(left))])
        left = left + change
    rows.append([f"Delivered, {unit}", *aligned(left / size)])
    note = "Each percentage is of what is left above it. Sunlight is on a horizontal plane."
    body = page.table(["", *done["name"]], rows, total=True)
    return page.card("The losses of each", body, note, wide=True)


def _change(change: float, before: float, size: float) -> str:
    text = f"{change / before:+z.1%}" if before else f"+{aligned([change / size])[0]}"
    return text.replace("-", "−") if change else "–"
