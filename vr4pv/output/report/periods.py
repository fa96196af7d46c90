"""The run's figures by month; a short run's by day, and a very long one's by year."""

import numpy as np

from vr4pv.output import page
from vr4pv.output.quantities import aligned, energy_prefixed
from vr4pv.output.report.clock import TimeBins
from vr4pv.simulation.result import Result

_PERIODS = (
    # Up to so many days: the word, pandas' unit, and the label.
    (31.5, "day", "D", "%d\xa0%b"),
    (1100, "month", "M", "%b\xa0%Y"),
    (np.inf, "year", "Y", "%Y"),
)
_ENERGIES = {
    "power_w": "Energy",
    "power_ac_w": "AC energy",
    "load_w": "Load",
    "unmet_w": "Not met",
    "import_w": "Import",
    "export_w": "Export",
}


def periods_card(result: Result, clock: TimeBins) -> str:
    """Nothing for a run within one day."""
    word, unit, label = next(row[1:] for row in _PERIODS if clock.days <= row[0])
    periods, edges = clock.periods(unit)
    if len(periods) < 2:
        return ""
    series = result.timeseries

    def summed(column: str) -> np.ndarray:
        parts = clock.energy(column, edges)
        return np.r_[parts, parts.sum()]

    names = _ENERGIES | ({"power_w": "DC energy"} if "power_ac_w" in series else {})
    energies = {
        name: summed(key) for key, name in names.items() if key in series and series[key].any()
    }
    top = max((each[:-1].max() for each in energies.values()), default=0.0)
    size, unit = energy_prefixed(top)
    table = {word.title(): [*periods.strftime(label), "All"]}
    for key, name in (("ghi", "GHI"), ("poa_global", "On the cells")):
        if series[key].any():
            table[f"{name}\nkWh/m²"] = _column(summed(key) / 1000.0)
    if "illuminance" in series:
        means = (clock.mean("illuminance", each) for each in (edges, clock.span))
        table["Mean\nlx"] = _column(np.nan_to_num(np.concatenate(list(means))))
    table |= {f"{name}\n{unit}": _column(each / size) for name, each in energies.items()}
    if "distance_km" in series:
        ends = np.r_[clock.span[0], clock.middles + clock.duration / 2]
        way = np.diff(np.interp(edges, ends, np.r_[0.0, series["distance_km"]]))
        table["Distance\nkm"] = _column(np.r_[way, way.sum()])
    return page.card(f"{word.title()} by {word}", page.columns(table, total=True), wide=True)


def _column(values: np.ndarray) -> list[str]:
    """The total, which comes last, has the decimals of its parts."""
    parts = aligned(values[:-1])
    return [*parts, f"{values[-1]:z,.{len(parts[0].partition('.')[2])}f}"]
