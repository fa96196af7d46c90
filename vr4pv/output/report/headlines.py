"""The figures at the top of the report. With an inverter they are all of its AC side."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from vr4pv.output.quantities import counted, energy_prefixed, prefixed, quantity, significant
from vr4pv.output.report.charts import length, moment
from vr4pv.output.report.clock import TimeBins
from vr4pv.simulation.result import Result

Tile = tuple[str, str, str, str]


def headlines(result: Result, clock: TimeBins) -> Iterator[Tile]:
    summary = result.summary
    has_inverter = "energy_ac_wh" in summary
    energy = summary.get("energy_ac_wh", summary["energy_wh"])
    note = f"in {length(86400 * clock.days)}"
    if clock.days > 400:
        note = f"{quantity(365.25 * energy / clock.days, 'Wh')} a year"
    elif clock.days > 1.5:
        note = f"{quantity(energy / clock.days, 'Wh')} a day"
    size, unit = energy_prefixed(energy)
    yield "AC energy" if has_inverter else "Energy", significant(energy / size), unit, note
    size, unit = prefixed(summary["peak_power_w"], "Wp")
    yield "Peak power", significant(summary["peak_power_w"] / size), unit, _extent(summary)
    if summary["ghi_kwh_m2"] > 0.0:
        side = "of AC energy" if has_inverter else "over the period"
        yield "Specific yield", significant(energy / summary["peak_power_w"]), "kWh/kWp", side
    else:
        mean = energy / (24.0 * clock.days)
        size, unit = prefixed(mean, "W")
        yield "Mean power", significant(mean / size), unit, "day and night"
    yield _light(result)
    ratio = summary["performance_ratio_iec"]
    if ratio is not None and "lamps" not in summary["balance_wh"]:
        yield "Performance ratio", f"{100 * ratio:.1f}", "%", "IEC 61724; shade counts as a loss"
    if "lowest_state_of_charge" in summary:
        yield _battery(result)


def _extent(summary: dict[str, Any]) -> str:
    whole = summary.get("modules") and all(each["modules"] for each in summary["arrays"])
    count, noun = (summary["modules"], "module") if whole else (summary["cells"], "cell")
    area = summary["area_m2"]
    area = f"{significant(area)} m²" if area >= 0.1 else f"{significant(1e4 * area)} cm²"
    return f"{counted(count, noun)}, {area}{' of cells' * bool(whole)}"


def _light(result: Result) -> Tile:
    summary, series = result.summary, result.timeseries
    if (
        "illuminance" in series
        and (hours := series["duration_s"] * (series["poa_global"] > 0)).any()
    ):
        lux, watts = (hours @ series[key] / hours.sum() for key in ("illuminance", "poa_global"))
        return "Illuminance", significant(lux), "lx", f"{significant(watts)} W/m²; means while lit"
    light, ghi = summary["irradiation_kwh_m2"], summary["ghi_kwh_m2"]
    note = f"{light / ghi:.0%} of GHI" if ghi else "on the cells"
    return "Irradiation", significant(light), "kWh/m²", note


def _battery(result: Result) -> Tile:
    summary, series = result.summary, result.timeseries

    def end_of(step: int) -> str:
        row = series.iloc[step]
        return moment(row["time"] + pd.Timedelta(seconds=row["duration_s"] / 2))

    if summary.get("outage_h"):
        first = end_of(int((series["unmet_w"] > 0.0).argmax()))
        return "Battery", "Falls short", "", f"first by {first}"
    lowest = f"{summary['lowest_state_of_charge']:.0%}"
    when = end_of(int(series["state_of_charge"].argmin()))
    if "import_wh" in summary:
        return "Battery", lowest, "", f"at its lowest, on {when}"
    return "Battery", "Lasts", "", f"lowest {lowest}, on {when}"
