"""The report of a layout: what was gained, and how the cells lie and are wired."""

from dataclasses import replace
from typing import Any

import numpy as np

from vr4pv.output.page import card, doubts_and_notes, page, table, tiles
from vr4pv.output.quantities import quantity, significant
from vr4pv.output.viewer.card import viewer_card
from vr4pv.output.viewer.figures import plain_figure
from vr4pv.output.viewer.measure import Measure
from vr4pv.output.viewer.scene import PatchRun, ViewerScene
from vr4pv.output.wiring_plan import STRING_COLORS, WiringPlan, wired
from vr4pv.studies.layout.study import Layout, Plan

_KEY = (
    "Each string has a colour and runs from − to +. The shade changes from one bypass diode to "
    "the next. A dashed red line is a jumper: a wire to any but the next cell in a row or column. "
    "A purple line joins cut cells in parallel."
)
_LENGTHS = {
    "jumpers_m": "Their length",
    "diode_leads_m": "Diode leads",
    "longest_diode_lead_m": "The longest lead",
}


def layout_page(title: str, layout: Layout) -> str:
    summary, (doubts, notes) = layout._details, doubts_and_notes(layout.summary)
    plans = [(plan, plan.seats.corners()) for plan in layout._plans]
    view = WiringPlan(
        np.concatenate([seats for _, seats in plans]), plans[0][0].view, "forward, +y"
    )
    chosen, baseline = (view.svg(seats[p.order], wired(p.wiring), seats) for p, seats in plans)
    noun, other = summary["noun"], summary["baseline"]
    value, unit = quantity(summary["energy_wh"], "Wh").split()
    figures = [
        ("Energy", value, unit, "over the period, by a whole run of the new scene"),
        ("Gain", gain(summary), "", f"over {other}: {quantity(summary['baseline_wh'], 'Wh')}"),
        (
            noun,
            f"{summary['count']:,}",
            f"of {summary['room']:,} that fit",
            f"{summary['type']}, {area(summary)}",
        ),
        ("Strings", str(summary["strings"]), "", wiring(summary)),
    ]
    weighed = (
        "Every place that was weighed: by the string that takes it, or by what it gives alone."
    )
    blocks = [
        tiles(figures),
        doubts,
        viewer_card(f"The {noun} on the object", _model(layout), weighed),
        card("The wiring", chosen, _KEY, wide=True),
        card(f"Compared with {other}", baseline, "The same view."),
        card("Where the gain comes from", _gains(summary), "For all the scene's cells."),
        card("Strings", _strings(summary), "Voltages at maximum power, in full sun.", wide=True),
        notes,
    ]
    rules = f": {summary['rules']}" if summary["rules"] else ", rewired"
    subtitle = f"{noun.capitalize()} on '{summary['on']}'{rules}"
    return page(title, subtitle, blocks, f"Searched with seed {summary['seed']}.")


def gain(summary: dict[str, Any]) -> str:
    """Such as "+5.2%"."""
    fraction = summary["gain"]
    return "–" if fraction is None else f"{fraction:+.{2 if abs(fraction) < 0.01 else 1}%}"


def area(summary: dict[str, Any]) -> str:
    """Such as "5.078 m², with 38 halves in parallel sets that count as one cell"."""
    cut = " and ".join(f"{count:,} {name}" for name, count in summary["cut_cells"].items())
    sets = f", with {cut} in parallel sets that count as one cell" if cut else ""
    return f"{summary['area_m2']:.4g} m²{sets}"


def wiring(summary: dict[str, Any]) -> str:
    """Such as "3 bypass diodes, 1 jumper"."""
    counts = (summary["diodes"], "bypass diode"), (summary["jumpers"], "jumper")
    return ", ".join(f"{count or 'no'} {noun}{'s' * (count != 1)}" for count, noun in counts)


def _model(layout: Layout) -> ViewerScene:
    plan, name = layout._plans[0], layout._details["on"]
    world_from_object = np.eye(3) if layout._attitude is None else layout._attitude
    figure = plain_figure(name, plan.mesh, carries=True)
    figure = replace(figure, vertices=figure.vertices @ world_from_object.T)
    triangles, seat = plan.seats.triangles()
    worth = 100.0 * plan.worth / max(plan.worth.max(), 1e-30)
    return ViewerScene(
        triangles @ world_from_object.T,
        seat,
        [PatchRun("place", len(plan.seats))],
        [_by_string(plan), Measure.of("Yield alone", "% of the best", worth, decimals=1)],
        [figure],
        float(figure.vertices[:, 2].min()),
        north=layout._attitude is not None,
    )


def _by_string(plan: Plan) -> Measure:
    number, names = plan.wiring["string"].factorize()
    kinds = [(name, STRING_COLORS[at % len(STRING_COLORS)][1]) for at, name in enumerate(names)]
    kind = np.full(len(plan.seats), len(kinds))
    kind[plan.order] = number
    unused = [("left free", "#f4f6f9")] * (len(plan.order) < len(kind))
    return Measure.of_kinds("String", kinds + unused, kind)


def _strings(summary: dict[str, Any]) -> str:
    header = ("String", summary["noun"].capitalize(), "Diodes", "Jumpers", "Hot to cold\n[V]")
    rows = (
        (
            *(str(row[key]) for key in ("string", "count", "diodes", "jumpers")),
            f"{significant(row['hot_v'])} to {significant(row['cold_v'])}",
            quantity(row["energy_wh"], "Wh"),
        )
        for row in summary["by_string"]
    )
    return table((*header, "Energy"), rows)


def _gains(summary: dict[str, Any]) -> str:
    ideal = summary["energy_ideal_wh"], summary["baseline_ideal_wh"]
    real = summary["energy_wh"], summary["baseline_wh"]
    lost = (
        f"{1 - got / could:.2%}" if could else "–" for got, could in zip(real, ideal, strict=True)
    )
    rows = [
        ("Bypass diodes", str(summary["diodes"]), str(summary["baseline_diodes"])),
        ("Jumpers", str(summary["jumpers"]), str(summary["baseline_jumpers"])),
        *(
            (name, f"{summary[key]:.2f} m", f"{summary[f'baseline_{key}']:.2f} m")
            for key, name in _LENGTHS.items()
            if summary[key] or summary[f"baseline_{key}"]
        ),
        ("Each cell at its own best", *(quantity(energy, "Wh") for energy in ideal)),
        ("Lost to mismatch, diodes and MPPTs", *lost),
        ("Delivered", *(quantity(energy, "Wh") for energy in real)),
    ]
    other = summary["baseline"].removeprefix("a ").capitalize()
    return table(("", "Layout", other), rows, total=True)
