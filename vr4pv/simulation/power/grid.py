"""The exchange with the public grid, and what it is worth."""

from dataclasses import dataclass
from datetime import datetime, tzinfo
from pathlib import Path
from typing import Any

import numpy as np

from vr4pv.arrays import Array
from vr4pv.errors import InputError, Notice, at
from vr4pv.readers.prices import read_prices
from vr4pv.readers.text import read_bytes
from vr4pv.scene.grid import Economics, UtilityGrid
from vr4pv.scene.schema import Scene

YEAR = 365.25 * 86400
_NEARLY_WHOLE = 0.01
"""A period within this fraction of a year of whole years counts as so many."""
_LARGE_UNITS = (None, "EUR", "USD", "GBP", "CHF", "€", "$", "£")
_DEAR = 2.0
"""In those currencies no kWh usually costs this much."""


@dataclass(frozen=True, eq=False)
class GridExchange:
    """Energy by step [Wh], with the steps' middles and durations [s]."""

    middle: Array
    duration: Array
    supply: Array
    load: Array
    imported: Array
    exported: Array
    spilled: Array


def whole_years(seconds: float) -> int:
    """How many whole years a period holds."""
    return int(seconds / YEAR + _NEARLY_WHOLE)


def check_grid(scene: Scene) -> None:
    """Raise what can be known to be wrong before the run."""
    grid = scene.grid or UtilityGrid()
    for side in ("import", "export"):
        if isinstance(price := getattr(grid, f"{side}_price"), Path):
            with at(scene.where("grid", f"{side}_price")):
                read_bytes(price)
    if scene.economics and (missing := _missing_prices(scene, grid)):
        raise InputError(
            f"[economics] needs {missing}, since no price is assumed",
            "Give the price of a kWh under [grid], or 0 if it is worth nothing",
            scene.where("economics"),
        )


def prices(
    scene: Scene, side: str, middle: Array, duration: Array, zone: tzinfo, warnings: list[Notice]
) -> Array | float:
    """A kWh's mean price in each step, for "import" or "export"; 0 if there is none."""
    if not isinstance(given := getattr(scene.grid, f"{side}_price", None), Path):
        return given or 0.0
    with at(scene.where("grid", f"{side}_price")):
        tariff = read_prices(given, zone, side)
        warnings += tariff.warnings
        first = tariff.seconds[0]
        last = tariff.seconds[-1] + np.diff(tariff.seconds).max(initial=0)
        if not tariff.daily and (first > middle[0] or first < last < middle[-1]):
            a, b, c, d = (
                f"{datetime.fromtimestamp(seconds, zone):%Y-%m-%d %H:%M}"
                for seconds in (first, last, middle[0], middle[-1])
            )
            raise InputError(
                f"the prices run from {a} to {b}, and the period from {c} to {d}",
                "Set [period] within their dates, add prices, or give times of day alone",
            )
    return tariff.mean(middle, duration, zone)


def grid_totals(
    scene: Scene, flows: GridExchange, zone: tzinfo, warnings: list[Notice]
) -> dict[str, Any]:
    """The summary's entries for the grid and the investment."""
    grid = scene.grid or UtilityGrid()
    supply, load, imported, exported, spilled = (
        float(energy.sum())
        for energy in (flows.supply, flows.load, flows.imported, flows.exported, flows.spilled)
    )
    summary: dict[str, Any] = {
        "self_consumption": max(1 - (exported + spilled) / supply, 0.0) if supply else None,
        "self_sufficiency": max(1 - imported / load, 0.0) if load else None,
        "savings": None,
        "currency": grid.currency,
    }
    span = float(flows.duration.sum())
    years = (
        span / YEAR if abs(span / YEAR - whole_years(span)) > _NEARLY_WHOLE else whole_years(span)
    )
    if grid.co2 is not None:
        summary["co2_avoided_kg"] = grid.co2 * (load - imported + exported) / 1000 / max(years, 1)
    if missing := _missing_prices(scene, grid):
        if grid.import_price is not None or grid.export_price is not None:
            said = f"There are no savings without {missing}: no price is assumed. It may be 0."
            warnings.append(Notice("no-price", said, scene.where("grid")))
        return summary
    bought, sold = (
        prices(scene, side, flows.middle, flows.duration, zone, warnings)
        for side in ("import", "export")
    )
    if (usual := max(np.median(bought), np.median(sold))) > _DEAR and grid.currency in _LARGE_UNITS:
        said = f"A kWh is taken to cost {usual:g}. If that is in cents or for a MWh, give it for a "
        said += "kWh, in the unit of the other sums; if it is right, name grid.currency."
        warnings.append(Notice("price-unit", said, scene.where("grid")))
    worth = (flows.load - flows.imported) * bought + flows.exported * sold
    summary["savings"] = float(worth.sum()) / 1000 / max(years, 1)
    if years > 1 and years % 1:
        said = f"The savings are a mean over {years:.2f} years, so some seasons count more."
        warnings.append(Notice("partial-year", said))
    if scene.economics and years >= 1:
        return summary | investment(scene.economics, summary["savings"])
    if scene.economics:
        said = "The period is shorter than a year, so it gives no payback or net present value."
        warnings.append(Notice("no-whole-year", said, scene.where("economics")))
        summary |= {"npv": None, "payback_years": None}
    return summary


def investment(economics: Economics, savings: float) -> dict[str, Any]:
    """Net present value, and the simple payback, which is interpolated within its year."""
    year = np.arange(economics.years + 1)
    flows = savings * (1 - economics.degradation) ** (year - 1.0) - economics.annual_cost
    flows[0] = -economics.cost
    balance, payback = np.cumsum(flows), None
    if (paid := np.flatnonzero(balance >= 0)).size:
        payback = float(paid[0] - balance[paid[0]] / flows[paid[0]]) if paid[0] else 0.0
    return {
        "npv": float(flows @ (1 + economics.discount_rate) ** -year.astype(float)),
        "payback_years": payback,
        "cash_flows": flows.tolist(),
    }


def _missing_prices(scene: Scene, grid: UtilityGrid) -> str:
    needed = {"import_price": scene.load is not None, "export_price": grid.export_limit != 0}
    return " and ".join(
        f"grid.{k}" for k, used in needed.items() if used and getattr(grid, k) is None
    )
