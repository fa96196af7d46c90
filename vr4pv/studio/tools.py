"""What the left button does in the view, by tool."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from imgui_bundle import icons_fontawesome_6 as icons

from vr4pv.arrays import Array, take
from vr4pv.errors import InputError
from vr4pv.geometry.cells import Cells
from vr4pv.geometry.placement.footprint import FITS
from vr4pv.geometry.placement.seats import Seats
from vr4pv.studio import fitting_tools
from vr4pv.studio.editing import cells, objects, seating, wiring
from vr4pv.studio.editing.editor import Change
from vr4pv.studio.guides import over_cells, string_color
from vr4pv.studio.overlays import theme
from vr4pv.studio.picking import centers, surface_at, unhidden
from vr4pv.studio.pointer import Drag, Hand, Pointer

_MOST_OUTLINED = 600
_STRIDE = 3.0
"""[px] Between the points at which a quick stroke is looked under."""


@dataclass(frozen=True)
class Tool:
    title: str
    icon: str
    hint: str
    tab: str
    """The panel that goes with it."""
    click: Callable[[Pointer], object]
    grab: Callable[[Hand, Pointer], Drag | None] = lambda hand, start: None
    """Starts a drag; with none, the camera turns."""
    hover: Callable[[Pointer], str | None] = lambda pointer: None
    """Draws what a click would do, and says why it would not."""


def outline(pointer: Pointer, pieces: Cells, carrier: int, color: theme.Color, fill: int) -> None:
    pieces = take(pieces, np.s_[:_MOST_OUTLINED]).moved(pointer.moment.world_from_object[carrier])
    for corners in pointer.projection.pixels(pieces.corners()):
        if fill:
            pointer.pen.polygon(corners, (*color[:3], fill))
        pointer.pen.line([*corners, corners[0]], color, 1.6)


def _ghosts(pointer: Pointer, pieces: Cells, misfit: np.ndarray, carrier: int) -> None:
    outline(pointer, take(pieces, misfit == FITS), carrier, theme.GOOD, 90)
    outline(pointer, take(pieces, misfit != FITS), carrier, theme.BAD, 70)


def _select(pointer: Pointer) -> None:
    session, adding = pointer.session, bool(pointer.keys & {"shift", "ctrl"})
    if pointer.cell is None:
        session.select(np.empty(0, int), adding)
        return
    session.group = int(pointer.scenery.group_of[pointer.cell])
    whole = np.flatnonzero(pointer.scenery.group_of == session.group)
    session.select(whole if "double" in pointer.keys else np.array([pointer.cell]), adding)


def _grab_cells(hand: Hand, start: Pointer) -> Drag | None:
    if "shift" in start.keys:
        return _select_box(hand, start)
    return None if start.cell is None else _drag_cells(hand, start, start.cell)


def _select_box(hand: Hand, start: Pointer) -> Drag:
    while True:
        low, high = np.sort([start.pixel, hand.now.pixel], axis=0)
        if not hand.now.down:
            break
        hand.now.pen.box(low, high - low, (*theme.SUN, 45), 0.0)
        hand.now.pen.line([low, (high[0], low[1]), high, (low[0], high[1]), low], theme.SUN)
        yield
    now = hand.now
    points = centers(now.scenery, now.moment)
    pixels = now.projection.pixels(points)
    inside = np.flatnonzero(((pixels >= low) & (pixels <= high)).all(axis=1))
    seen = inside[unhidden(now.scenery, now.moment, now.projection.camera.eye, points[inside])]
    now.session.select(np.r_[now.session.editor.selected, seen])


def _drag_cells(hand: Hand, start: Pointer, cell: int) -> Drag:
    """Every place is worked out from where the cells were, so that no error adds up."""
    session, scenery, editor = start.session, start.scenery, start.session.editor
    if cell not in editor.selected:
        session.select(np.array([cell]))
    document, chosen, carrier = editor.document, editor.selected, int(scenery.carrier[cell])
    first = surface_at(scenery, start.moment, *start.ray, carrier) if carrier >= 0 else None
    if first is None:
        raise InputError("these cells lie on no surface", "Change their poses under Cells")
    gesture, last, shifts = object(), start.pixel, []
    while True:
        now = hand.now
        hit = surface_at(scenery, now.moment, *now.ray, carrier)
        if hit and not editor.busy and (now.pixel != last).any():
            last, shifts = now.pixel, seating.dragged(scenery, chosen, first, hit)
            if not any(moved.misfit.any() for moved in shifts):
                moved_to = cells.shift(document, scenery, shifts)
                editor.edit("move cells", lambda *_, done=moved_to: done, gesture)
        for moved in shifts:
            if cause := seating.why_not(moved.misfit):
                _ghosts(now, moved.pieces, moved.misfit, carrier)
                if not now.down:
                    session.say(f"{cause} there.")
        yield


def _seat(pointer: Pointer) -> Seats | None:
    if pointer.hit is None:
        return None
    brush, scenery = pointer.session.brush, pointer.scenery
    if pointer.session.tool == "grid":
        return seating.grid_at(scenery, pointer.hit, brush)
    return seating.one_at(scenery, pointer.hit, brush, "alt" not in pointer.keys)


def _show_seats(pointer: Pointer) -> str | None:
    brush = pointer.session.brush
    too_many = pointer.session.tool == "grid" and brush.rows * brush.columns > _MOST_OUTLINED
    if pointer.hit is None or pointer.cell is not None or too_many or not (seats := _seat(pointer)):
        return None
    if len(seats) > 1:
        # A grid cannot say where the cells would lie that have no surface under them.
        seats = seats[np.linalg.norm(seats.cells.normal, axis=1) > 0.5]
    _ghosts(pointer, seats.cells, seats.misfit, pointer.hit.object)
    return seating.why_not(seats.misfit) if seats.misfit.all() else None


def _place(pointer: Pointer) -> None:
    session = pointer.session
    if pointer.cell is not None:
        _select(pointer)
    elif pointer.hit and (seats := _seat(pointer)):
        if cause := seating.why_not(seats.misfit):
            raise InputError(cause, "Choose another place, or a smaller cell")
        put = partial(cells.put, hit=pointer.hit, brush=replace(session.brush), pieces=seats.cells)
        session.editor.edit("place a cell", put)


def _on_surface(label: str, edit: Callable[..., Change], pointer: Pointer) -> None:
    if pointer.hit:
        session = pointer.session
        session.editor.edit(label, partial(edit, hit=pointer.hit, brush=replace(session.brush)))


def _show_fill(pointer: Pointer) -> str | None:
    session = pointer.session
    if pointer.hit is None or pointer.cell is not None:
        return None
    job = session.preview.at(pointer.scenery, pointer.hit, session.brush)
    if job is None or job.result is None:
        return "Nothing fits here" if job and job.refusal else None
    outline(pointer, job.result, pointer.hit.object, theme.GOOD, 90)
    shape = pointer.scenery.shapes[pointer.hit.object]
    part = shape.mesh.parts[shape.mesh.part[pointer.hit.face]]
    return f"{len(job.result):,} on {part or shape.name}"


def _crossed(pointer: Pointer, start: Array) -> list[int]:
    """The cells under a stroke from a pixel to the pointer, less those whose corner it clips."""
    count = min(int(np.linalg.norm(pointer.pixel - start) / _STRIDE) + 1, 150)
    scenery, crossed = pointer.scenery, []
    for pixel in np.linspace(start, pointer.pixel, count + 1):
        if (cell := pointer.at(pixel).cell) is not None:
            pose = pointer.moment.world_from_object[scenery.carrier[cell]]
            corners = take(scenery.cells, np.array([cell])).moved(pose).corners()[0]
            around = pointer.projection.pixels(corners)
            nearest = np.linalg.norm(around - pixel, axis=1).min()
            if nearest > 0.4 * np.linalg.norm(around.mean(axis=0) - pixel):
                crossed.append(cell)
    return crossed


def _draw_wire(hand: Hand, start: Pointer, first: int) -> Drag:
    """From a free cell it starts a string, and from a string's last cell it carries that on."""
    scenery, session = start.scenery, start.session
    piece, onto = scenery.piece_of, int(scenery.string_of[first])
    if onto >= 0 and piece[first] != piece[scenery.wiring[onto].cells[-1]]:
        raise InputError("this cell is wired", "Start at a free cell, or at a string's + end")
    path, last = [first], start.pixel
    while True:
        now = hand.now
        for cell in _crossed(now, last):
            if len(path) > 1 and piece[cell] == piece[path[-2]]:
                path.pop()
            elif piece[cell] not in piece[path] and scenery.string_of[cell] < 0:
                path.append(cell)
        last = now.pixel
        if not now.down:
            break
        color = string_color(onto if onto >= 0 else len(scenery.wiring))
        pixels = now.projection.pixels(over_cells(scenery, now.moment, np.array(path)))
        now.pen.line([*pixels, now.pixel], color, 3.0)
        for pixel in pixels:
            now.pen.dot(pixel, 3.5, color)
        yield
    if len(path) > 1:
        wire = partial(wiring.wire, cells=np.array(path), onto=onto if onto >= 0 else None)
        session.editor.edit("wire a string", wire)


def _click_wire(pointer: Pointer) -> None:
    session = pointer.session
    if pointer.cell is not None and (string := pointer.scenery.string_of[pointer.cell]) >= 0:
        session.string = int(string)
    elif pointer.cell is not None:
        wire = partial(wiring.wire, cells=np.array([pointer.cell]), onto=session.string)
        session.editor.edit("wire a cell", wire)


def _draw_diode(hand: Hand, start: Pointer, first: int) -> Drag:
    scenery, last = start.scenery, first
    while True:
        now = hand.now
        if now.cell is not None and scenery.string_of[now.cell] == scenery.string_of[first]:
            last = now.cell
        if not now.down or scenery.string_of[first] < 0:
            break
        spanned = take(scenery.cells, wiring.stretch(scenery, first, last))
        outline(now, spanned, int(scenery.carrier[first]), theme.WHITE, 90)
        yield
    _bypass(start, first, last)


def _bypass(pointer: Pointer, first: int | None, last: int | None) -> None:
    if first is not None and last is not None:
        pointer.session.editor.edit("set a diode", partial(wiring.bypass, first=first, last=last))
        if (string := pointer.scenery.string_of[first]) >= 0:
            pointer.session.string = int(string)


def _from_a_cell(
    drag: Callable[[Hand, Pointer, int], Drag], hand: Hand, start: Pointer
) -> Drag | None:
    return None if start.cell is None else drag(hand, start, start.cell)


def _choose_object(pointer: Pointer) -> None:
    if pointer.hit:
        pointer.session.object = pointer.hit.object


def _drag_object(hand: Hand, start: Pointer) -> Drag:
    _choose_object(start)
    session, editor, held = start.session, start.session.editor, start.point
    move = partial(objects.moved_object, editor.document, start.scenery, start.moment)
    gesture = object()
    while True:
        now, by, degrees = start.at(hand.now.pixel), np.zeros(3), 0.0
        # The camera of the drag's start, since one that rides would go with the object.
        now.projection = start.projection
        right, down = now.pixel - start.pixel
        if "shift" in start.keys:
            degrees = -right / 2
        elif "ctrl" in start.keys:
            by[2] = -down * start.projection.metres_per_pixel
        elif (point := now.at_height(held[2])) is not None:
            by[:2] = (point - held)[:2]
        document = move(session.object, by, float(degrees))
        if not editor.busy and document.tables != editor.document.tables:
            editor.edit("move an object", lambda *_, done=document: done, gesture, False)
        yield


TOOLS = {
    "select": Tool(
        "Select",
        icons.ICON_FA_ARROW_POINTER,
        "Click a cell, or drag it. Shift-drag selects many. Drag the sun to change the time.",
        "",
        _select,
        _grab_cells,
    ),
    "place": Tool(
        "Place a cell",
        icons.ICON_FA_SQUARE_PLUS,
        "Click a surface to put a cell on it. R spins it; Alt keeps it from lining up.",
        "Cells",
        _place,
        _grab_cells,
        _show_seats,
    ),
    "grid": Tool(
        "Lay a grid",
        icons.ICON_FA_TABLE_CELLS,
        "Click where the middle of the grid goes. R spins it.",
        "Cells",
        partial(_on_surface, "lay a grid", cells.lay_grid),
        hover=_show_seats,
    ),
    "fill": Tool(
        "Fill a face or a part",
        icons.ICON_FA_FILL_DRIP,
        "Click a surface to fill it with as many cells as fit.",
        "Cells",
        partial(_on_surface, "fill a surface", cells.fill),
        hover=_show_fill,
    ),
    "wire": Tool(
        "Wire a string",
        icons.ICON_FA_ROUTE,
        "Draw over cells to wire them in series. A click adds one to the chosen string.",
        "Wiring",
        _click_wire,
        partial(_from_a_cell, _draw_wire),
    ),
    "diode": Tool(
        "Add a diode",
        icons.ICON_FA_FORWARD_STEP,
        "Drag from one cell of a string to another to bypass them. A click removes a diode.",
        "Wiring",
        lambda pointer: _bypass(pointer, pointer.cell, pointer.cell),
        partial(_from_a_cell, _draw_diode),
    ),
    "move": Tool(
        "Move an object",
        icons.ICON_FA_UP_DOWN_LEFT_RIGHT,
        "Drag an object to move it. Shift-drag turns it; Ctrl-drag lifts it.",
        "Objects",
        _choose_object,
        lambda hand, start: _drag_object(hand, start) if start.hit else None,
    ),
    "keep_out": Tool(
        "Keep a place bare",
        icons.ICON_FA_BAN,
        "Drag a rectangle on a surface. Its grids and fills keep off that place.",
        "Cells",
        _select,
        fitting_tools.grab_surface,
    ),
    "lamp": Tool(
        "Place a lamp",
        icons.ICON_FA_LIGHTBULB,
        "Click what a lamp is to light, or a ceiling. Drag a lamp; Ctrl-drag lifts it.",
        "Lamps",
        fitting_tools.place_lamp,
        fitting_tools.grab_lamp,
    ),
    "route": Tool(
        "Draw a route",
        icons.ICON_FA_ROAD,
        "Click the ground where the chosen object is to go. Enter ends the route.",
        "Objects",
        fitting_tools.extend_route,
        hover=fitting_tools.show_route,
    ),
}
