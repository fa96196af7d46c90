"""The Lamps panel."""

from imgui_bundle import icons_fontawesome_6 as icons
from imgui_bundle import imgui

from vr4pv.scene.lamps import Lamp
from vr4pv.scene.schema import Scene
from vr4pv.studio.editing.fields import fields_of
from vr4pv.studio.panels import widgets
from vr4pv.studio.panels.forms import scene_form
from vr4pv.studio.panels.site import weather_source
from vr4pv.studio.panels.widgets import button, heading, number
from vr4pv.studio.session import Session

TABLES = ("lamps", "ambient")


def show(session: Session) -> None:
    form, brush, key = scene_form(session), session.brush, fields_of(Scene)["lamps"]
    if session.tool == "lamp":
        heading("New lamps")
        brush.lumens = number("Flux [lm]", brush.lumens, 0, 1e9)
        about = "From the surface that is clicked. A click on a ceiling hangs it there."
        brush.lamp_distance = number("Distance [m]", brush.lamp_distance, 0.001, 1e3, about)
    heading("Lamps")
    lumens = (lamp.lumens for lamp in session.scenery.scene.lamps)
    if at := form.entries(("lamps",), key, (f"{lm:,.0f} lm" if lm else "" for lm in lumens)):
        form.table(at, Lamp)
    else:
        widgets.note("With the lamp tool, click the surface that a lamp is to light.")
    form.unfinished("lamps")
    size = widgets.button_size(2)
    if button(f"{icons.ICON_FA_PLUS}  Lamp", "By its figures; or use the lamp tool", size):
        form.add(("lamps",), key)
    imgui.same_line()
    if button("Delete lamp", None, size, enabled=bool(at)) and at:
        form.remove(at)
    heading("Other light")
    weather_source(session)
    form.top("ambient")
