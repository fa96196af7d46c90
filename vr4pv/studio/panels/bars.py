"""The bar along the top, the tools down the left, and the tabs of the right-hand panel."""

from imgui_bundle import icons_fontawesome_6 as icons
from imgui_bundle import imgui

from vr4pv.studio.overlays import theme
from vr4pv.studio.overlays.pen import Pen, shortened
from vr4pv.studio.panels import (
    cells,
    lamps,
    objects,
    results,
    site,
    studies,
    system,
    widgets,
    wiring,
)
from vr4pv.studio.panels.widgets import button
from vr4pv.studio.session import Session
from vr4pv.studio.tools import TOOLS

PANELS = {
    "Cells": (icons.ICON_FA_SOLAR_PANEL, cells.show),
    "Wiring": (icons.ICON_FA_BOLT, wiring.show),
    "System": (icons.ICON_FA_CAR_BATTERY, system.show),
    "Objects": (icons.ICON_FA_CUBE, objects.show),
    "Lamps": (icons.ICON_FA_LIGHTBULB, lamps.show),
    "Site": (icons.ICON_FA_CLOUD_SUN, site.show),
    "Results": (icons.ICON_FA_CHART_SIMPLE, results.show),
    "Studies": (icons.ICON_FA_FLASK, studies.show),
}
_VIEWS = {
    "orbit": ("Orbit", "Drag to turn, Shift with the right button to pan, and roll to zoom"),
    "walk": ("Walk", "At eye height: W, A, S and D walk, and a drag looks around"),
    "ride": ("Ride", "Go along with what moves"),
    "sun": ("From the sun", "What you see is lit; what is hidden is in shade"),
}
_COLORINGS = {
    "irradiance": "Irradiance",
    "temperature": "Temperature",
    "power": "Power",
    "day": "The day's yield",
    "yield": "The period's yield",
    "map": "Map",
    "plain": "As they look",
}
_SQUARE = (32.0, 0.0)


def top(session: Session, pen: Pen) -> None:
    editor = session.editor
    pen.dot((26, pen.height / 2), 13, (*theme.SUN, 40))
    pen.text((26, pen.height / 2), icons.ICON_FA_SUN, theme.SUN, 20.0, (0.5, 0.5))
    imgui.set_cursor_pos_x(56)
    if button(f"{icons.ICON_FA_FOLDER_OPEN}  Open", "A scene or a model (Ctrl+O)", style="flat"):
        session.browse_to_open()
    imgui.same_line(0, 2)
    about = f"{editor.path} (Ctrl+S). With Shift: save as"
    if button(f"{icons.ICON_FA_FLOPPY_DISK}  Save", about, style="flat"):
        session.save(imgui.get_io().key_shift)
    for icon, name, label, keys, act in (
        (icons.ICON_FA_ROTATE_LEFT, "Undo", editor.undoable, "Ctrl+Z", editor.undo),
        (icons.ICON_FA_ROTATE_RIGHT, "Redo", editor.redoable, "Ctrl+Y", editor.redo),
    ):
        imgui.same_line(0, 2)
        about = f"{name}{f': {label}' if label else ''} ({keys})"
        if button(f"{icon}##{name}", about, _SQUARE, "flat", label is not None):
            act()

    right = pen.width - 664
    pen.list.push_clip_rect(pen.at((296, 0)), pen.at((max(right - 12, 296), pen.height)), True)
    name = shortened(editor.path.name, right - 308, theme.BODY, bold=True)
    width = pen.text((296, pen.height / 2), name, size=theme.BODY, anchor=(0, 0.5), bold=True)
    if editor.unsaved and width + 360 < right:
        pen.text((306 + width, pen.height / 2), "edited", theme.SOFT, anchor=(0, 0.5))
    pen.list.pop_clip_rect()
    imgui.same_line(right)
    _views(session)
    imgui.same_line(pen.width - 298)
    _coloring(session)
    imgui.same_line(0, 6)
    _options(session)
    imgui.same_line(0, 2)
    if button(icons.ICON_FA_CIRCLE_QUESTION, "Mouse and keys (F1)", _SQUARE, "flat"):
        session.helping = True


def _views(session: Session) -> None:
    viewpoint, scenery = session.viewpoint, session.scenery
    for mode, (label, about) in _VIEWS.items():
        enabled = mode != "ride" or scenery.rig.moving
        style = "on" if viewpoint.mode == mode else "flat"
        if button(
            label, about if enabled else "Nothing moves in this scene", style=style, enabled=enabled
        ):
            viewpoint.choose(mode, scenery, session.clock.moment)
        imgui.same_line(0, 2)
    if button(icons.ICON_FA_EXPAND, "Back to the first view (Home)", _SQUARE, "flat"):
        session.frame_all()


def _coloring(session: Session) -> None:
    study_runs, document = session.study_runs, session.editor.document
    imgui.align_text_to_frame_padding()
    imgui.text_disabled("Colour")
    imgui.same_line()
    imgui.set_next_item_width(162)
    options = [name for name in _COLORINGS if name != "map" or study_runs.paint(name, document)]
    chosen = widgets.choice("##Colour", session.coloring, options, [_COLORINGS[o] for o in options])
    if chosen == "yield" and study_runs.paint(chosen, document) is None:
        session.tab = "Results"
        if session.scenery.runnable:
            study_runs.start_study("run", document, session.scenery)
    else:
        session.coloring = chosen


def _options(session: Session) -> None:
    if button(icons.ICON_FA_EYE, "What is shown", _SQUARE, "flat"):
        imgui.open_popup("shown")
    if imgui.begin_popup("shown"):
        session.sun_path = imgui.checkbox("The sun's path", session.sun_path)[1]
        session.wiring = imgui.checkbox("Wiring, with any panel", session.wiring)[1]
        session.fine = imgui.checkbox("Five-minute steps", session.fine)[1]
        widgets.tip(
            "Where a run's steps are longer, the cells' values come from a second run in "
            "five-minute steps, to follow the shadows. The day's yield is always the run's."
        )
        imgui.end_popup()


def tools(session: Session) -> None:
    side = min((imgui.get_content_region_avail().y - 17.0) / len(TOOLS) - 7.0, 36.0)
    for number, (name, tool) in enumerate(TOOLS.items(), 1):
        if name in ("place", "wire", "move"):
            widgets.pen_here(1.0).line([(6, 0.5), (30, 0.5)], theme.LINE)
        with widgets.font(theme.LARGE):
            style = "main" if session.tool == name else "flat"
            if button(f"{tool.icon}##{name}", f"{tool.title} ({number % 10})", (36, side), style):
                choose_tool(session, name)


def choose_tool(session: Session, name: str) -> None:
    session.route.clear()
    session.tool, session.tab = name, TOOLS[name].tab or session.tab


def tabs(session: Session, pen: Pen) -> None:
    width = (pen.width - 4) / len(PANELS)
    pen.line([(0, pen.height - 0.5), (pen.width, pen.height - 0.5)], theme.LINE)
    for slot, (name, (icon, _)) in enumerate(PANELS.items()):
        left = 2 + slot * width
        imgui.set_cursor_screen_pos(pen.at((left, 0)))
        if imgui.invisible_button(name, (width, pen.height)):
            session.tab = name
        chosen = session.tab == name
        color = theme.SUN if chosen else theme.TEXT if imgui.is_item_hovered() else theme.SOFT
        pen.text((left + width / 2, 8), icon, color, 17.0, (0.5, 0))
        pen.text((left + width / 2, 29), name, color, theme.TINY, (0.5, 0))
        if chosen:
            pen.box((left + 4, pen.height - 2), (width - 8, 2), theme.SUN, 0.0)
