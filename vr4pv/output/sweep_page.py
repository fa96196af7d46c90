"""A sweep as one page: a plot of its cases, and their table."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from vr4pv.errors import Notice
from vr4pv.output import page
from vr4pv.output.quantities import decimals, quantity
from vr4pv.output.side_by_side import FIGURES, MOST_ABREAST, scaled, side_by_side
from vr4pv.studies.sweep.names import VARIANT, case_names, short_keys, value_text
from vr4pv.studies.sweep.study import Sweep

_PLOTTED = (
    "npv", "range_km", "lowest_state_of_charge", "outage_h", "unmet_wh", "self_sufficiency",
    "peak_power_w", "irradiation_kwh_m2", "specific_yield_kwh_kwp",
)  # fmt: skip
"""Beside the energy, the first two of these that tell something else."""
_MOST_LINES = 8
_MOST_ROWS = 200
_MOST_NOTICES = 12


def energy_column(done: pd.DataFrame) -> str:
    """What ranks the cases: the AC energy, if all have it."""
    return (
        "energy_ac_wh"
        if "energy_ac_wh" in done and done["energy_ac_wh"].notna().all()
        else "energy_wh"
    )


def failures(sweep: Sweep) -> list[Notice]:
    """A warning for each case that failed."""
    cases = zip(case_names(sweep.keys, sweep.table), sweep.table["error"], strict=True)
    return [Notice("case-failed", f"The case {name} failed: {why}") for name, why in cases if why]


def sweep_page(title: str, sweep: Sweep) -> str:
    keys = sweep.keys
    table = sweep.table.assign(name=case_names(keys, sweep.table))
    done, failed = table[table["error"] == ""], failures(sweep)
    notices = [*failed, *sweep.warnings]
    if len(notices) > _MOST_NOTICES:
        notices[_MOST_NOTICES:] = [f"sweep.csv has {len(notices) - _MOST_NOTICES} more."]
    blocks = [page.notices(notices)]
    if len(done):
        blocks.insert(0, _headlines(done, len(failed)))
        energy = energy_column(done)
        if 1 < len(done) <= MOST_ABREAST:
            blocks.append(side_by_side(done))
        others = [name for name in _PLOTTED if _adds_news(done, name)]
        # The size of a battery changes no energy, so the figure that it does change comes first.
        lead = others.pop(0) if others and done[energy].nunique() == 1 else energy
        blocks.append(page.card(FIGURES[lead][0], _plot(keys, table, lead, 420), wide=True))
        others = others[:2]
        blocks += [
            page.card(FIGURES[name][0], _plot(keys, table, name, 320), wide=len(others) < 2)
            for name in others
        ]
        note = f"The best {_MOST_ROWS}; sweep.csv has all." * (len(done) > _MOST_ROWS)
        blocks.append(page.card("The cases, best first", _ranking(keys, done), note, wide=True))
    subtitle = "Variants compared" if keys == (VARIANT,) else f"A sweep of {' and '.join(keys)}"
    return page.page(title, subtitle, blocks)


def _headlines(done: pd.DataFrame, failed: int) -> str:
    done = done.assign(energy_wh=done[energy := energy_column(done)])
    noun = "AC energy" if energy == "energy_ac_wh" else "energy"
    ranked = done.sort_values("energy_wh", kind="stable", ascending=False)
    best, worst = ranked.iloc[0], ranked.iloc[-1]
    spread = 100 * (1 - worst["energy_wh"] / best["energy_wh"]) if best["energy_wh"] else 0.0

    def tile(label: str, case: pd.Series) -> tuple[str, str, str, str]:
        value, unit = quantity(case["energy_wh"], "Wh").split()
        return label, value, unit, case["name"]

    tiles = [tile(f"Most {noun}", best), tile(f"Least {noun}", worst)]
    tiles.append(("Spread", f"{spread:.1f}", "%", "of the most"))
    if not spread:
        tiles = [(*tile("Energy", best)[:3], "in every case")]
    if "unmet_wh" in done and "import_wh" not in done:
        met = int((done["unmet_wh"] == 0.0).sum())
        tiles.append(("Load met", f"{met:,}", f"of {len(done):,}", "cases never lack power"))
    ran = f"{failed:,} failed" if failed else "all ran"
    return page.tiles([*tiles, ("Cases", f"{len(done) + failed:,}", "", ran)])


def _adds_news(done: pd.DataFrame, name: str) -> bool:
    """Whether a figure varies, and otherwise than the energy does."""
    if name not in done or done[name].round(6).nunique() < 2:
        return False
    if np.ptp(done[name].dropna()) < 0.005 * done[name].abs().max():
        return False
    ratio = done[name] / done[energy_column(done)].clip(lower=1e-12)
    return bool(ratio.max() > 1.001 * ratio.min())


def _plot(keys: Sequence[str], table: pd.DataFrame, figure: str, height: int) -> str:
    """Against the key with the most values, numbers first; the other keys part the series."""
    numeric = {key: pd.api.types.is_numeric_dtype(table[key]) for key in keys}
    across = max(keys, key=lambda k: (numeric[k] and table[k].nunique() > 2, table[k].nunique()))
    others = [key for key in keys if key != across]
    label, unit = FIGURES[figure]
    values, unit = scaled(table[figure], unit)
    lines = numeric[across] and table[across].nunique() > 2
    frame = pd.DataFrame(
        {
            "x": table[across] if lines else [escape(value_text(value)) for value in table[across]],
            "y": values,
            "series": [escape(name) for name in case_names(others, table)] if others else label,
        }
    )
    series = list((frame.sort_values("x") if lines else frame).groupby("series", sort=False))
    series.sort(key=lambda pair: pair[1].index.min())
    xaxis = {"title": {"text": escape(across)}, "type": "linear" if lines else "category"}
    if lines and frame["x"].nunique() <= 13:
        xaxis["tickvals"] = frame["x"].unique()
    digits = f",.{_decimals(values)}f"
    hover = f"%{{x}}: %{{{'z' if len(series) > _MOST_LINES else 'y'}:{digits}}} {unit}"
    traces: list[dict[str, Any]]
    if len(series) > _MOST_LINES:
        grid = {"x": series[0][1]["x"], "y": [name for name, _ in series]}
        grid["z"] = [rows["y"] for _, rows in series]
        style = {"colorscale": page.HEAT, "colorbar": {"title": {"text": unit}, "thickness": 12}}
        traces = [
            {"type": "heatmap", "hovertemplate": hover + "<extra>%{y}</extra>"} | grid | style
        ]
        return page.chart(traces, {"xaxis": xaxis, "yaxis": {"type": "category"}}, height)
    style = {"mode": "lines+markers"} if lines else {"type": "bar"}
    traces = [
        {"x": rows["x"], "y": rows["y"], "name": name, "hovertemplate": hover} | style
        for name, rows in series
    ]
    layout = {"xaxis": xaxis, "yaxis": {"title": {"text": unit}}, "bargap": 0.45}
    return page.chart(traces, layout | {"showlegend": bool(others)}, height)


def _ranking(keys: Sequence[str], done: pd.DataFrame) -> str:
    done = done.nlargest(_MOST_ROWS, energy := energy_column(done))
    columns = {
        name: list(map(value_text, done[key]))
        for name, key in zip(short_keys(keys), keys, strict=True)
    }
    for name, (label, unit) in FIGURES.items():
        if (
            name in done
            and done[name].notna().any()
            and (name == energy or done[name].nunique(False) > 1)
        ):
            values, unit = scaled(done[name], unit)
            digits = _decimals(values)
            shown = ["" if np.isnan(value) else f"{value:,.{digits}f}" for value in values]
            columns[f"{label}\n{unit}"] = shown
        if name == energy:
            relative = done[name] / (done[name].max() or 1.0)
            columns["Of the most\n%"] = [f"{100 * value:.1f}" for value in relative]
    return page.table(list(columns), zip(*columns.values(), strict=True))


def _decimals(values: pd.Series) -> int:
    return decimals(values.abs().max() / 10)
