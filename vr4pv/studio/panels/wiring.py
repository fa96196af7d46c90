"""The Wiring panel, and the chosen string's I–V curve."""

from functools import partial

import numpy as np
from imgui_bundle import icons_fontawesome_6 as icons
from imgui_bundle import imgui, implot

from vr4pv.output.quantities import quantity
from vr4pv.scene.electrical import String
from vr4pv.scene.schema import Scene
from vr4pv.studio.editing import wiring
from vr4pv.studio.editing.fields import fields_of
from vr4pv.studio.guides import string_color
from vr4pv.studio.overlays import plots, theme
from vr4pv.studio.panels import widgets
from vr4pv.studio.panels.cells import amount
from vr4pv.studio.panels.forms import scene_form
from vr4pv.studio.panels.widgets import button, heading
from vr4pv.studio.session import Session

TABLES = ("strings", "mppt")


def show(session: Session) -> None:
    scenery, form = session.scenery, scene_form(session)
    written = [table.get("name", "") for table in session.drafts.get(("strings",)) or ()]
    automatic = [string.name for string in scenery.wiring[len(scenery.scene.strings) :]]
    heading("Strings")
    for row, name in enumerate(names := written + automatic):
        known = row < len(scenery.wiring)
        detail = amount(scenery, scenery.wiring[row].cells) if known else "not wired"
        if widgets.row(f"string{row}", name, detail, row == session.string, string_color(row)):
            session.string = row
    if not names:
        widgets.note("Draw over cells with the wire tool to put them in series.")
    _loose(session)
    if (index := session.string) is not None and index < len(names):
        heading(names[index])
        if index < len(scenery.wiring):
            _figures(session, index)
        if index < len(written):
            _string(session, index)
        else:
            widgets.note("Its inverter has strung it. Change that under System.")
    form.unfinished("strings")
    if button(
        f"{icons.ICON_FA_PLUS}  A string by its cells' names", None, widgets.button_size(1), "flat"
    ):
        form.add(("strings",), fields_of(Scene)["strings"])
        session.string = len(written)
        session.unfolded.add(("strings", len(written), "more"))
    heading("Where the strings end")
    form.top("mppt")


def _loose(session: Session) -> None:
    scenery = session.scenery
    if not len(loose := scenery.loose):
        return
    if scenery.in_module[loose].all():
        how = "works at its own maximum, as with an optimiser. An inverter can string them"
    else:
        how = "counts at its own best, which no real wiring of cells reaches"
    widgets.note(f"{amount(scenery, loose)} in no string: each {how}.", theme.SUN)
    if button("Wire them as one string", "In the order of their numbers", widgets.button_size(1)):
        session.editor.edit("wire a string", partial(wiring.wire, cells=loose))


def _figures(session: Session, index: int) -> None:
    string, day = session.scenery.wiring[index], session.numbers.run
    rated = session.checks.review.ratings.get(string.name)
    both = f"{quantity(rated.voc, 'V')}, {quantity(rated.isc, 'A')}" if rated else "…"
    widgets.figure("Voc, Isc at STC", both)
    if rated and rated.voc_cold:
        widgets.figure("Voc at the coldest", quantity(rated.voc_cold, "V"))
    widgets.figure("Bypass diodes", str(len(string.diodes)))
    energy = "…"
    if day and (column := f"string.{string.name}.power_w") in day.accumulator.series:
        joules = day.weather_steps.duration @ day.accumulator.series[column]
        energy = quantity(float(joules) / 3600, "Wh")
    widgets.figure("This day", energy)


def _string(session: Session, index: int) -> None:
    scenery, at = session.scenery, ("strings", index)
    known = index < min(len(scenery.wiring), len(scenery.scene.strings))
    diodes = "as its modules" if known and scenery.wiring[index].diodes else "none"
    diodes = "set by hand" if session.drafts.get((*at, "bypass")) else diodes
    form = scene_form(session, unset={"bypass_every": diodes, "mppt": "its own"})
    form.table(at, String)
    size = widgets.button_size(2)
    if button("Select its cells", None, size, enabled=known):
        session.select(scenery.wiring[index].cells)
    imgui.same_line()
    if button("Delete string", "Its cells stay", size):
        form.remove(at)


def curve(session: Session) -> None:
    """Current, and power on a scale of its own, against voltage."""
    day, strings, seconds = session.numbers.shown, session.scenery.wiring, session.clock.seconds
    pen = widgets.pen_here(18.0)
    pen.text((0, 0), "I–V curve", size=theme.BODY, bold=True)
    if session.string is None or session.string >= len(strings):
        widgets.note("Wire a string to see its curve.")
        return
    name, color = strings[session.string].name, string_color(session.string)
    pen.dot((pen.width - 10 - pen.text((pen.width, 1), name, anchor=(1, 0)), 8), 4.0, color)
    if day is None or f"string.{name}.current_a" not in day.accumulator.series:
        return
    voltage, current = day.curve(name, seconds)
    power = voltage * current
    room = imgui.get_content_region_avail()
    with plots.plot("curve", (room.x, room.y)) as shown:
        if not shown:
            return
        most_volts, most_amperes = day.curve_limits(name)
        plots.value_axis(implot.ImAxis_.x1, most_volts, "V", 4)
        plots.value_axis(implot.ImAxis_.y1, most_amperes, "A")
        if power.max(initial=0.0) <= 0.0:
            implot.setup_finish()
            pen = plots.plot_pen()
            pen.text((pen.width / 2, pen.height / 2), "No light", theme.SOFT, anchor=(0.5, 0.5))
            return
        plots.curve(voltage, power / most_volts, (*theme.SOFT, 150), 1.0, 22)
        plots.curve(voltage, current, color, 2.0)
        watts, amperes = (
            day.series(f"string.{name}.{k}", seconds) for k in ("power_w", "current_a")
        )
        if amperes > 0.0:
            pen, place = plots.plot_pen(), implot.plot_to_pixels(watts / amperes, amperes)
            pen.dot(np.subtract(tuple(place), pen.origin), 4.0, theme.TEXT)
            working = f"{quantity(watts, 'W')} at {quantity(watts / amperes, 'V')}"
            pen.text((pen.width, -3), working, theme.TEXT, theme.TINY, (1, 0))
