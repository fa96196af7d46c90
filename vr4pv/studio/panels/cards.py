"""What floats over the view: the day's figures, a cell's numbers, hints and messages."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from imgui_bundle import icons_fontawesome_6 as icons
from imgui_bundle import imgui

from vr4pv.errors import Notice
from vr4pv.output.quantities import counted, quantity
from vr4pv.studio.editing.fields import label
from vr4pv.studio.editing.jobs import explained
from vr4pv.studio.editing.opening import open_example
from vr4pv.studio.editing.wording import for_the_window, with_own_keys
from vr4pv.studio.guides import string_color
from vr4pv.studio.overlays import theme
from vr4pv.studio.overlays.marks import MARGIN
from vr4pv.studio.overlays.pen import Pen, Place, text_width
from vr4pv.studio.panels import widgets
from vr4pv.studio.panels.results import offer
from vr4pv.studio.panels.widgets import button, figure
from vr4pv.studio.session import Session
from vr4pv.studio.tools import TOOLS

_FIGURES = (248.0, 68.0)
_MESSAGE_WIDTH, _MOST_WARNINGS = 440.0, 2
_EXAMPLES = {"Boat": "boat", "House": "house", "Car": "car-commute", "Desk": "desk"}
_WALKING = "W, A, S and D walk, and Shift runs. Drag to look around."


def figures(session: Session, pen: Pen) -> None:
    """Figures that are not yet those of the last edit are grey."""
    numbers, clock, scenery = session.numbers, session.clock, session.scenery
    if not scenery.runnable:
        return
    run, day = numbers.run, numbers.shown
    settled = day is not None and (day.scenery, day.date) == (scenery, clock.date)
    power = quantity(day.series("power_w", day.same_time(clock.time)), "W") if day else "…"
    step = widgets.duration(float(day.weather_steps.duration[0])) if day else ""
    energy = quantity(run.energy, "Wh") if run else "…"
    outside = not scenery.almanac.in_period(clock.date)
    pen.box((MARGIN, MARGIN), _FIGURES, theme.CARD)
    for x, title, value, color in (
        (18, f"Power, over {step}" if day else "Power", power, theme.TEXT if settled else None),
        (138, "Day's yield", energy, theme.SUN if numbers.current(scenery, clock.date) else None),
    ):
        pen.text((MARGIN + x, MARGIN + 12), title, theme.SOFT, theme.TINY)
        pen.text((MARGIN + x, MARGIN + 30), value, color or theme.SOFT, 25.0, bold=True)
    remarks = ["This day lies outside the period of a run."] * outside
    if numbers.job and numbers.job.age > 1.0:
        remarks.append(f"Working out the day: {numbers.job.fraction:.0%}")
    for row, remark in enumerate(remarks):
        _pill(pen, (MARGIN, 2 * MARGIN + _FIGURES[1] - 6 + 28 * row), remark, theme.SOFT, 0.0)


def cell(session: Session, index: int) -> None:
    """Beside the pointer."""
    scenery, numbers = session.scenery, session.numbers
    with widgets.tooltip():
        pen = widgets.pen_here()
        imgui.dummy((210, 18))
        pen.text((0, 0), scenery.assembly.names[index], size=theme.BODY, bold=True)
        if (string := scenery.string_of[index]) >= 0:
            width = pen.text((210, 1), scenery.wiring[string].name, theme.SOFT, anchor=(1, 0))
            pen.dot((200 - width, 8), 4.0, string_color(string))
        if (day := numbers.shown) and day.scenery is scenery and day.date == session.clock.date:
            values = {
                name: float(day.cells(name, session.clock.seconds)[index])
                for name in day.cell_steps
            }
            figure("Irradiance", f"{values['poa_global']:,.0f} W/m²")
            figure("In the sun", f"{values['lit_fraction']:.0%}")
            figure("Temperature", f"{values['temp_cell']:.1f} °C")
            figure(
                "Power",
                quantity(values["power_w"], "W"),
                theme.BAD if values["power_w"] < -1e-9 else theme.TEXT,
            )
        if numbers.run and numbers.current(scenery, session.clock.date):
            energy = numbers.run.accumulator.sums["power"]
            figure("This day", quantity(float(energy[index]), "Wh"))
            if scenery.in_module[index]:
                whole = energy[scenery.piece_of == scenery.piece_of[index]].sum()
                figure("Its module, this day", quantity(float(whole), "Wh"))
        if session.study_runs.paint("yield", session.editor.document):
            figure(
                "The period",
                quantity(session.study_runs.result("run").cells["energy_wh"].iloc[index], "Wh"),
            )


def hint(session: Session, pen: Pen) -> None:
    """Along the bottom: what the tool does, or what is being waited for."""
    busy = session.editor.busy
    words = _WALKING if session.viewpoint.mode == "walk" else TOOLS[session.tool].hint
    words = with_own_keys(words)
    if busy:
        words = f"{icons.ICON_FA_HOURGLASS_HALF}  Working: {busy}…"
    room = pen.width - 2 * MARGIN - _FIGURES[0] * session.scenery.runnable
    if (session.scenery.shapes or busy) and text_width(words, theme.SMALL) + 36 < room:
        _pill(pen, (pen.width - MARGIN, MARGIN), words, theme.SUN if busy else theme.TEXT, 1.0)


def messages(session: Session, pen: Pen) -> None:
    """A mistake stays for as long as the scene has it, and a warning until it is put away."""
    problem, notice, checks = session.scenery.problem, session.notice, session.checks
    lasting = explained(problem) if problem else session.numbers.error or checks.error
    shown = [(lasting, True)] if lasting else []
    shown += [(notice.text, notice.bad)] if notice else []
    if waiting := [label(top) for top, table in session.drafts.pending.items() if table.lack]:
        shown.append((f"Not finished, and not in these numbers: {', '.join(waiting)}.", False))
    top = MARGIN + 36
    for words, bad in dict.fromkeys(shown):
        icon = icons.ICON_FA_TRIANGLE_EXCLAMATION if bad else icons.ICON_FA_CIRCLE_INFO
        top += _message(pen, top, words, icon, theme.BAD if bad else theme.SKY)[1] + 8
    for warning in checks.fresh[:_MOST_WARNINGS]:
        top += _warning(session, pen, top, warning) + 8
    if count := len(checks.serious):
        words = f"{icons.ICON_FA_TRIANGLE_EXCLAMATION}  {counted(count, 'warning')}"
        corner = (MARGIN, pen.height - MARGIN - 96)
        with (
            _floating("warnings", pen, corner, (110, 26)),
            widgets.font(theme.SMALL),
            widgets.colors(button=theme.CARD, text=theme.SUN),
        ):
            if button(f"{words}###warnings", "What may change the answer"):
                session.tab = "Results"


def _warning(session: Session, pen: Pen, top: float, warning: Notice) -> float:
    """With its fixes under it. It gives its height."""
    fixes, icon = session.checks.review.notices[warning], icons.ICON_FA_TRIANGLE_EXCLAMATION
    words = for_the_window(warning)
    left, height = _message(pen, top, words, icon, theme.SUN, 32.0 * bool(fixes), closable=True)
    width = pen.width - MARGIN - left
    with _floating(f"warning {top}", pen, (left, top), (width, height)):
        imgui.set_cursor_pos((width - 32, 6))
        if widgets.small(f"{icons.ICON_FA_XMARK}##{warning.code}", "Put it away", "flat"):
            session.checks.dismiss(warning)
        if fixes:
            imgui.set_cursor_pos((40, height - 34))
            offer(session, fixes, width)
    return height


def _message(
    pen: Pen,
    top: float,
    words: str,
    icon: str,
    color: theme.Color,
    under: float = 0.0,
    closable: bool = False,
) -> tuple[float, float]:
    """A card on the right, with room `under` its text. It gives its left edge and its height."""
    room = min(_MESSAGE_WIDTH, pen.width - 120)
    with widgets.font(theme.SMALL):
        size = imgui.calc_text_size(words, wrap_width=room)
    width, height = (room + 80 if closable else size.x + 54), size.y + 22 + under
    left = pen.width - MARGIN - width
    pen.box((left, top), (width, height), (*theme.PANEL, 245))
    pen.text((left + 14, top + 10), icon, color, theme.BODY)
    at = pen.at((left + 40, top + 11))
    pen.list.add_text(theme.font(), theme.SMALL, at, theme.packed(theme.TEXT), words, room)
    return left, height


@contextmanager
def _floating(name: str, pen: Pen, corner: Place, size: Place) -> Iterator[None]:
    """For controls over the view, whose clicks the view must not get."""
    imgui.set_cursor_screen_pos(pen.at(corner))
    imgui.begin_child(name, (size[0], size[1]), 0, imgui.WindowFlags_.no_scrollbar)
    try:
        yield
    finally:
        imgui.end_child()


def welcome(session: Session, pen: Pen) -> None:
    """Over a scene with nothing in it."""
    left, top = (pen.width - 420) / 2, (pen.height - 250) / 2
    pen.box((left, top), (420, 236), theme.PANEL, 12.0)
    middle = left + 210
    pen.text((middle, top + 26), "Drop a model here", size=24.0, anchor=(0.5, 0), bold=True)
    formats = "STEP, IFC, glTF, OBJ, STL, COLLADA, 3DM, CityJSON and more"
    pen.text((middle, top + 60), formats, theme.SOFT, anchor=(0.5, 0))
    imgui.set_cursor_screen_pos(pen.at((middle - 90, top + 94)))
    if button("Open a file…", None, (180, 34), "main"):
        session.browse_to_open()
    pen.text((middle, top + 152), "or look at an example", theme.SOFT, anchor=(0.5, 0))
    imgui.set_cursor_screen_pos(pen.at((middle - 172, top + 178)))
    for title, name in _EXAMPLES.items():
        if button(title, None, (80, 30)):
            session.open(Path(f"{name}.toml"), open_example)
        imgui.same_line()
    imgui.new_line()


def _pill(
    pen: Pen, corner: tuple[float, float], words: str, color: theme.Color, anchor: float
) -> None:
    width = text_width(words, theme.SMALL) + 24
    pen.box((corner[0] - anchor * width, corner[1]), (width, 26), theme.CARD)
    pen.text((corner[0] - anchor * width + 12, corner[1] + 6), words, color)
