"""The Objects panel."""

from functools import partial

import numpy as np
from imgui_bundle import icons_fontawesome_6 as icons
from imgui_bundle import imgui

from vr4pv.output.quantities import counted
from vr4pv.scene.objects import Object
from vr4pv.scene.places import Keys
from vr4pv.scene.schema import Scene
from vr4pv.scene.writing import Document
from vr4pv.studio.editing import objects
from vr4pv.studio.editing.fields import fields_of
from vr4pv.studio.panels import widgets
from vr4pv.studio.panels.forms import scene_form
from vr4pv.studio.panels.widgets import button, heading
from vr4pv.studio.scenery import Scenery
from vr4pv.studio.session import Session

TABLES = ("objects",)

_UNSET = {
    "units": "as in the file",
    "up": "as in the file",
    "forward": "usual",
    "reflectance": "0.2",
}


def show(session: Session) -> None:
    scenery, brush = session.scenery, session.brush
    if session.tool == "route":
        heading("New route")
        about = "It sets out at the time that is shown. Both can be changed under Motion."
        brush.speed = widgets.number("Speed [m/s]", brush.speed, 0.01, 400, about)
    heading("Objects")
    turning = ("objects", session.object, "heading")
    form = scene_form(session, unset=_UNSET, own={turning: partial(_turning, session, turning)})
    sizes = (counted(len(shape.mesh.faces), "triangle") for shape in scenery.shapes)
    at = form.entries(("objects",), fields_of(Scene)["objects"], sizes)
    size = widgets.button_size(2)
    if button(f"{icons.ICON_FA_PLUS}  Model…", "Or drop its file on the window", size):
        session.browse("Add a model", lambda path: session.receive([path]), listed="model")
    imgui.same_line()
    if button(f"{icons.ICON_FA_PLUS}  Box", "A wall, a chimney or a neighbour", size):
        session.editor.edit("add a box", partial(_with_box, session))
    if at is None or session.object >= len(scenery.shapes):
        return
    shape = scenery.shapes[session.object]
    heading(shape.name)
    if not (box := session.drafts.get((*at, "box"))):
        widgets.figure("Size", " × ".join(f"{s:.4g}" for s in shape.mesh.size.round(3)) + " m")
    form.table(at, Object, ("box",) if box else ("units", "up", "forward"))
    form.unfinished("objects")
    if button("Delete object", "With the cells and lamps on it", widgets.button_size(1)):
        form.remove(at)


def _with_box(session: Session, document: Document, scenery: Scenery) -> Document:
    """Beside what is being looked at, and of a size to shade it."""
    subject, moment = session.viewpoint.subject, session.clock.moment
    size = float(f"{subject.radius:.1g}") * np.array([0.25, 0.25, 1.0])
    beside = subject.foot(moment) + np.array([1.3 * size[2], 0.0, 0.0])
    position = np.round(objects.free_place(scenery, moment, beside, size), 3) + 0.0
    return objects.add_object(
        document, "box", box=size, position=position if scenery.shapes else None
    )


def _turning(session: Session, keys: Keys) -> None:
    """A slider under the heading's field. Its whole drag is undone as one."""
    imgui.set_cursor_pos_x(widgets.LABEL_WIDTH + imgui.get_style().window_padding.x)
    imgui.set_next_item_width(-1.0)
    imgui.push_style_var_y(imgui.StyleVar_.frame_padding, 0.0)
    now = (session.drafts.get(keys) or 0.0) % 360.0
    changed, value = imgui.slider_float("##turn", now, 0.0, 359.0, "", imgui.SliderFlags_.no_input)
    imgui.pop_style_var()
    if imgui.is_item_activated():
        session.gesture = object()
    if changed and not session.editor.busy:
        session.editor.set(keys, round(value), session.gesture)
