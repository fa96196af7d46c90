"""The Cells panel: what the tools put down, the selection and the groups."""

from functools import partial

import numpy as np
from imgui_bundle import icons_fontawesome_6 as icons
from imgui_bundle import imgui

from vr4pv.arrays import Indices
from vr4pv.output.quantities import counted, quantity
from vr4pv.scene.cells import CellGroup
from vr4pv.scene.schema import Scene
from vr4pv.simulation.power.catalogue import DEFAULT_TYPE
from vr4pv.studio.editing import wiring
from vr4pv.studio.editing.fields import fields_of
from vr4pv.studio.editing.seating import Brush
from vr4pv.studio.editing.suggestions import suggestions
from vr4pv.studio.overlays import theme
from vr4pv.studio.panels import controls, widgets
from vr4pv.studio.panels.forms import scene_form
from vr4pv.studio.panels.widgets import button, heading, number
from vr4pv.studio.scenery import Scenery
from vr4pv.studio.session import Session

TABLES = ("cells", "cell_types", "module_types")


def show(session: Session) -> None:
    if len(session.editor.selected):
        _selection(session)
    if session.tool in ("place", "grid", "fill") or not session.scenery.scene.cells:
        _brush(session)
    _groups(session)


def type_choice(session: Session, label: str, name: str) -> tuple[str, str] | None:
    """A key (`type` or `module`) and a name, when one is chosen."""
    field = widgets.labelled(label, "A cell type, or any module of the CEC list.")
    with widgets.dropdown(field, widgets.spaced(name)) as opened:
        if opened:
            types, modules = (
                suggestions(session.scenery, (key,), None) for key in ("type", "module")
            )
            if chosen := controls.searched([*types, *modules], name):
                return "type" if chosen in types else "module", chosen
    return None


def _brush(session: Session) -> None:
    brush = session.brush
    heading("New cells")
    if chosen := type_choice(session, "Type", brush.name):
        brush.key, brush.name = chosen
    kind = brush.kind(session.scenery)
    size = " × ".join(f"{side:.4g}" for side in np.ptp(kind.outline, axis=0))
    widgets.figure(
        "", f"{size} m, {quantity(kind.peak_power * len(kind.offsets), 'W')}", theme.SOFT
    )
    if session.tool == "grid":
        brush.rows = number("Rows", brush.rows, 1, 400)
        brush.columns = number("Columns", brush.columns, 1, 400)
    if session.tool == "fill":
        _filling(brush)
    brush.gap = number("Gap [m]", brush.gap, 0, 100, "The least distance between cells.")
    brush.spin = number("Spin [°]", brush.spin, -360, 360, "Anticlockwise, seen from the front.")


def _filling(brush: Brush) -> None:
    name = widgets.labelled("Fill", "A face ends at a crease. A part is as the model names it.")
    brush.whole_part = widgets.choice(name, brush.whole_part, (False, True), ("a face", "a part"))
    if brush.whole_part:
        steepest = "How far a cell may face away from the way that the surface is filled from."
        brush.max_angle = number("Max angle [°]", brush.max_angle, 0, 90, steepest)
    else:
        limit = "The face ends where it has curved so far from the point under the pointer."
        brush.bend = number("Up to a bend of [°]", brush.bend, 0, 90, limit)
    name = widgets.labelled("Stand", "Racks stand on a flat roof, and louvres hang on a wall.")
    stands = ("on the surface", "on racks", "as louvres")
    brush.stand = widgets.choice(name, brush.stand, ("", "rack", "louvres"), stands)
    if brush.stand:
        brush.tilt = number("Tilt [°]", brush.tilt, 0, 90, "From horizontal.")
    brush.glass = imgui.checkbox(widgets.labelled("On glass too"), brush.glass)[1]
    brush.margin = number("Margin [m]", brush.margin, 0, 100, "From edges and obstacles.")


def _selection(session: Session) -> None:
    chosen, scenery, day = session.editor.selected, session.scenery, session.numbers.run
    heading("Selection")
    name = scenery.assembly.names[chosen[0]] if len(chosen) == 1 else amount(scenery, chosen)
    widgets.figure(name, f"{scenery.cells.area[chosen].sum():.3g} m²")
    known = day and day.scenery is scenery
    energy = (
        quantity(float(day.accumulator.sums["power"][chosen].sum()), "Wh") if day and known else "…"
    )
    widgets.figure("This day", energy)
    size = widgets.button_size(4)
    for icon, degrees, way in (
        (icons.ICON_FA_ROTATE_LEFT, 15.0, "anticlockwise (R)"),
        (icons.ICON_FA_ROTATE_RIGHT, -15.0, "clockwise (Shift+R)"),
    ):
        if button(f"{icon}##spin", f"Spin 15° {way}", size):
            session.spin(degrees)
        imgui.same_line()
    free = bool((scenery.string_of[chosen] < 0).any())
    if button("Wire", "Wire them in series, in the order selected", size, enabled=free):
        session.editor.edit("wire a string", partial(wiring.wire, cells=chosen))
        session.tab = "Wiring"
    imgui.same_line()
    if button(f"{icons.ICON_FA_TRASH_CAN}##cells", "Delete them (Del)", size):
        session.delete_selected()


def _groups(session: Session) -> None:
    scenery, form, key = session.scenery, scene_form(session), fields_of(Scene)["cells"]
    groups, counts = scenery.scene.cells, scenery.assembly.counts
    heading("Groups")
    placed = (
        counted(len(group.pieces), "module" if len(kind.offsets) > 1 else "cell")
        for group, kind in zip(scenery.assembly.groups, scenery.assembly.kinds, strict=True)
    )
    if at := form.entries(("cells",), key, placed if counts else ["not placed"] * len(groups)):
        index = session.group
        name = str(session.drafts.get((*at, "module")) or session.drafts.get((*at, "type")) or "")
        if chosen := type_choice(session, "Cell type", name or DEFAULT_TYPE):
            table = {k: v for k, v in session.drafts.get(at).items() if k not in ("type", "module")}
            session.drafts.put(at, table | dict([chosen]))
        form.table(at, CellGroup)
        form.unfinished("cells")
        size = widgets.button_size(2)
        if button("Select all", None, size, enabled=index < len(counts)):
            session.select(np.flatnonzero(scenery.group_of == index))
        imgui.same_line()
        if button("Delete group", None, size):
            form.remove(at)
    else:
        widgets.note(
            "There are no cells yet. Click the model to place one, or lay a grid or fill a "
            "surface with the tools on the left."
        )
    about = "Such as sensors, or cells from a table of poses"
    if button(
        f"{icons.ICON_FA_PLUS}  A group by its figures", about, widgets.button_size(1), "flat"
    ):
        form.add(("cells",), key)
        session.unfolded.add(("cells", len(groups), "more"))
    heading("Your own types")
    form.top("cell_types")
    form.top("module_types")


def amount(scenery: Scenery, cells: Indices) -> str:
    """Such as "12 modules", "3 cells" or both."""
    whole = scenery.in_module[cells]
    counts = {"module": len(np.unique(scenery.piece_of[cells[whole]])), "cell": int((~whole).sum())}
    return ", ".join(counted(count, noun) for noun, count in counts.items() if count) or "0 cells"
