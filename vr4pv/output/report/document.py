"""`report.html`: what it says, and in which order."""

from importlib.resources import files

from vr4pv.output import page
from vr4pv.output.quantities import position
from vr4pv.output.report import charts, equipment
from vr4pv.output.report.balance import balance_card
from vr4pv.output.report.charts import day
from vr4pv.output.report.clock import TimeBins
from vr4pv.output.report.headlines import headlines
from vr4pv.output.report.inputs import inputs_card
from vr4pv.output.report.journey import journey_cards
from vr4pv.output.report.periods import periods_card
from vr4pv.output.report.scenery import ReportScene
from vr4pv.output.report.string_plan import string_plan_card
from vr4pv.output.report.supply import grid_card, supply_card
from vr4pv.output.report.view import view_card
from vr4pv.output.report.weakest import weakest_card, weakest_cells
from vr4pv.simulation.result import Result


def report(result: Result, scenery: ReportScene) -> str:
    """The whole page."""
    summary, clock, scene = result.summary, TimeBins(result), result._inputs.scene
    lit = summary["irradiation_kwh_m2"] > 0.0
    weakest = weakest_cells(result.cells)
    warnings = ["No light reaches the cells in this period."] * (not lit) + summary["warnings"]
    doubts, notes = page.doubts_and_notes(summary | {"warnings": warnings})
    blocks = [
        f"<style>{files(__package__).joinpath('report.css').read_text('utf-8')}</style>",
        page.tiles(headlines(result, clock)),
        doubts,
        view_card(result, scenery, weakest),
        weakest_card(result, scenery, weakest),
        journey_cards(result, clock),
    ]
    if lit:
        # Long steps say nothing of the course of a day.
        coarse = clock.step > 3 * 3600
        blocks.append(charts.energy_bars(result, clock, wide=coarse))
        if not coarse:
            blocks += [charts.power_curve(result, clock), charts.day_by_hour(result, clock)]
        blocks += [periods_card(result, clock), balance_card(summary)]
    blocks += [
        supply_card(result, clock),
        grid_card(summary, clock),
        equipment.arrays_card(summary),
        equipment.inverters_card(summary),
        equipment.strings_card(summary),
        string_plan_card(result, scenery),
        equipment.modules_card(result),
        charts.iv_curves(result),
        inputs_card(result, clock),
        notes,
    ]
    name, heading = scene.title, scene.report
    title = heading.project or name[:1].upper() + name[1:].replace("-", " ").replace("_", " ")
    place = [position(summary["latitude"], summary["longitude"], 2)] if scene.weather else []
    people = {"For": heading.client, "By": heading.author}
    subtitle = " · ".join(["Solar yield report", *place, _period(clock)]) + "\n"
    subtitle += " · ".join(f"{word} {who}" for word, who in people.items() if who)
    footer = (
        f"Simulated with VR4PV {summary['version']}. The figures hold for this weather and these "
        "models; they are an estimate, not a guarantee."
    )
    return page.page(title, subtitle.strip(), blocks, footer)


def _period(clock: TimeBins) -> str:
    start, end = clock.start, clock.end
    if clock.days > 2.0 or (start == start.normalize() and end == end.normalize()):
        return " to ".join(dict.fromkeys(map(day, clock.periods("D")[0][[0, -1]])))
    return f"{day(start)} {start:%H:%M} to {day(end)} {end:%H:%M}"
