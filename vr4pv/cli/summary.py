"""A run's short summary in the terminal."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from vr4pv.cli.terminal import print_rows, print_warnings
from vr4pv.output.quantities import quantity, significant


def print_summary(title: str, summary: dict[str, Any], out: Path) -> None:
    print_warnings(summary["warnings"])
    start, end = (summary[key][:16].replace("T", " ") for key in ("start", "end"))
    print(f"{title}: {start} to {end}, {summary['steps']:,} steps, shadows by {summary['shadows']}")
    print_rows(_rows(summary))
    print(f"The results are in {out}")


def _rows(summary: dict[str, Any]) -> Iterator[tuple[str, str]]:
    cells = f"{summary['cells']:,}, {significant(summary['area_m2'])} m²"
    if summary["standoff_max_mm"] > 0:
        cells += f", standing up to {summary['standoff_max_mm']:.1f} mm off the surface"
    yield "Cells", cells
    yield "Peak power", quantity(summary["peak_power_w"], "Wp")
    light, level = (significant(summary[f"{key}_kwh_m2"]) for key in ("irradiation", "ghi"))
    yield "Irradiation", f"{light} kWh/m² (open level ground gets {level})"
    yield "Energy", quantity(summary["energy_wh"], "Wh")
    if "energy_ac_wh" in summary:
        yield "AC energy", quantity(summary["energy_ac_wh"], "Wh")
    yield "Specific yield", f"{significant(summary['specific_yield_kwh_kwp'])} kWh/kWp"
    if summary["performance_ratio"] is not None:
        yield "Performance ratio", f"{summary['performance_ratio']:.1%}"
    if losses := _largest_losses(summary["balance_wh"]):
        yield "Largest losses", losses
    yield from _supply_rows(summary)


def _supply_rows(summary: dict[str, Any]) -> Iterator[tuple[str, str]]:
    if "load_wh" in summary:
        load, unmet = (quantity(summary[key], "Wh") for key in ("load_wh", "unmet_wh"))
        short = f"{unmet} unmet; the longest outage is {significant(summary['longest_outage_h'])} h"
        yield "Load", f"{load}, {short if summary['unmet_wh'] else 'all met'}"
    if "lowest_state_of_charge" in summary:
        lowest, final = (summary[f"{key}_state_of_charge"] for key in ("lowest", "final"))
        yield "Battery", f"{lowest:.0%} at its lowest, {final:.0%} at the end"
    if "range_km" in summary:
        reach, way = (significant(summary[key]) for key in ("range_km", "distance_km"))
        yield "Range", f"{reach} of {way} km" if summary["stranded_at"] else f"all {way} km"


def _largest_losses(balance: dict[str, float]) -> str:
    """Each as a share of what was left before it."""
    shares, left = {}, 0.0
    for cause, part in balance.items():
        if left > 0 and -part / left >= 0.0005:
            shares[cause.replace("_", " ")] = -part / left
        left += part
    largest = sorted(shares, key=shares.__getitem__, reverse=True)[:4]
    return ", ".join(f"{cause} {shares[cause]:.1%}" for cause in largest)
