"""Under the view: the strip of tiles, the date, the time and the day's power."""

from datetime import timedelta

import numpy as np
from imgui_bundle import icons_fontawesome_6 as icons
from imgui_bundle import imgui

from vr4pv.studio.editing.clock import SPEEDS
from vr4pv.studio.overlays import strip, theme
from vr4pv.studio.overlays.pen import Pen, shortened
from vr4pv.studio.overlays.plots import power_plot
from vr4pv.studio.panels import widgets
from vr4pv.studio.panels.widgets import button
from vr4pv.studio.session import Session
from vr4pv.studio.view import Shot

_CAPTION = 92.0


class TileStrip:
    """As many tiles as there is room for. They follow the selection, and the wheel scrolls them."""

    def __init__(self, drawn: strip.Strip) -> None:
        self._strip = drawn
        self._first = 0
        self._followed: object = None

    def show(self, session: Session, shot: Shot) -> None:
        pen, scenery = widgets.pen_here(), shot.scenery
        if not (count := len(scenery.cells)):
            words = "Each cell shows here face-on, with the shape of the shadow on it."
            pen.text((pen.width / 2, strip.HEIGHT / 2), words, theme.SOFT, anchor=(0.5, 0.5))
            return
        room = min(
            max(int(pen.width - _CAPTION + strip.PITCH - strip.SIDE) // strip.PITCH, 1), count
        )
        self._follow(session, room)
        for icon, way in ((icons.ICON_FA_CHEVRON_LEFT, -1), (icons.ICON_FA_CHEVRON_RIGHT, 1)):
            imgui.set_cursor_screen_pos(pen.at((20 + 20 * way, 32)))
            more = self._first > 0 if way < 0 else self._first + room < count
            with widgets.font(theme.TINY):
                self._first += way * room * button(f"{icon}##tiles", None, (36, 22), enabled=more)
        imgui.set_cursor_screen_pos(pen.at((_CAPTION, 0)))
        clicked = imgui.invisible_button("tiles", (room * strip.PITCH, strip.HEIGHT))
        io, hovered = imgui.get_io(), imgui.is_item_hovered()
        self._first -= hovered * round(3 * (io.mouse_wheel + io.mouse_wheel_h))
        self._first = min(max(self._first, 0), count - room)
        cells = np.arange(self._first, self._first + room)
        tiles = Pen(tuple(pen.at((_CAPTION, 0))), (pen.width - _CAPTION, strip.HEIGHT))
        self._strip.draw(tiles, scenery, shot.moment, cells, shot.cell_colors())
        names = [scenery.assembly.group_names[group] for group in scenery.group_of[cells]]
        caption = shortened(", ".join(dict.fromkeys(names)), _CAPTION - 8, theme.SMALL, True)
        pen.text((0, -1), caption, bold=True)
        pen.text((0, 15), f"{room} of {count:,}", theme.SOFT, theme.TINY)
        for start in np.flatnonzero(np.diff(scenery.group_of[cells])) + 1:
            x = int(start) * strip.PITCH - 3
            tiles.line([(x, -4), (x, strip.HEIGHT)], theme.SUN)
        if hovered:
            slot = int((io.mouse_pos.x - tiles.origin[0]) // strip.PITCH)
            session.hovered = int(cells[min(max(slot, 0), room - 1)])
            if clicked:
                session.select(np.array([session.hovered]), io.key_shift or io.key_ctrl)

    def _follow(self, session: Session, room: int) -> None:
        chosen, count = session.editor.selected, len(session.scenery.cells)
        latest = int(chosen[0]) if len(chosen) else None
        if self._followed is not None and (count, latest) != self._followed:
            wanted = (
                latest if latest is not None else count - 1 if session.tool == "place" else None
            )
            if wanted is not None and not self._first <= wanted < self._first + room:
                self._first = wanted - room // 2
        self._followed = count, latest


def controls(session: Session) -> None:
    clock, almanac = session.clock, session.scenery.almanac
    icon = icons.ICON_FA_PAUSE if clock.playing else icons.ICON_FA_PLAY
    if button(f"{icon}###play", "Play the day (Space)", (38, 0), "main"):
        clock.playing = not clock.playing
    imgui.same_line()
    imgui.set_next_item_width(104)
    clock.speed = widgets.choice("##Speed", clock.speed, list(SPEEDS))
    imgui.same_line(0, 18)
    width = (imgui.get_content_region_avail().x - 18 - 2 * 26) / 2

    first, last = almanac.days
    day = (clock.date - first).days
    day -= button(f"{icons.ICON_FA_CHEVRON_LEFT}##day", "The day before", (26, 0), "flat")
    imgui.same_line(0, 0)
    label = f"{clock.date.day} {clock.date:%B %Y}"
    day = round(_slider("Date", label, day, 0, (last - first).days, width))
    imgui.same_line(0, 0)
    day += button(f"{icons.ICON_FA_CHEVRON_RIGHT}##day", "The day after", (26, 0), "flat")
    if first + timedelta(day) != clock.date:
        clock.choose_day(first + timedelta(day))

    imgui.same_line(0, 18)
    start, end = clock.span
    exact = SPEEDS[clock.speed] < 60 or end - start < 7200
    label = f"{clock.time:%H:%M:%S}" if exact else f"{clock.time:%H:%M}"
    if (seconds := _slider("Time", label, clock.seconds, start, end, width)) != clock.seconds:
        clock.go_to(seconds)
        clock.playing = False


def _slider(name: str, label: str, value: float, low: float, high: float, width: float) -> float:
    """A label, and a thin track with a knob."""
    pen, middle = widgets.pen_here(), imgui.get_frame_height() / 2
    imgui.invisible_button(name, (max(width, 1.0), 2 * middle))
    left = 146.0 if name == "Date" else 22.0 + 8 * len(label)
    length = max(width - left - 8, 1.0)
    if imgui.is_item_active() and high > low:
        fraction = (imgui.get_io().mouse_pos.x - pen.origin[0] - left) / length
        value = low + min(max(fraction, 0.0), 1.0) * (high - low)
    knob = left + length * min(max((value - low) / max(high - low, 1e-9), 0.0), 1.0)
    pen.text((4, middle), label, size=theme.BODY, anchor=(0, 0.5), bold=True)
    pen.box((left, middle - 2), (length, 4), theme.RAISED, 2.0)
    pen.box((left, middle - 2), (knob - left, 4), (*theme.SUN, 170), 2.0)
    pen.dot((knob, middle), 7.5 if imgui.is_item_hovered() else 6.5, theme.TEXT)
    return value


def power(session: Session) -> None:
    """The day's curve, along which the time can be dragged."""
    clock, numbers = session.clock, session.numbers
    corner, size = imgui.get_cursor_screen_pos(), imgui.get_content_region_avail()
    day = numbers.shown or numbers.run
    # While another date is being worked out, the last curve stays in its place.
    shift = session.scenery.almanac.midnights(day.date)[0] if day else 0.0
    shift -= session.scenery.almanac.midnights(clock.date)[0] if day else 0.0
    start, end = clock.span
    run = numbers.run if day and numbers.run and numbers.run.date == day.date else None
    span, seconds = (start + shift, end + shift), clock.seconds + shift
    pen = power_plot((size.x, size.y), session.scenery.almanac, span, seconds, day, run)
    if pen and not len(session.scenery.cells):
        words = "The day's power is drawn here once there are cells."
        pen.text((pen.width - 8, 4), words, theme.SOFT, anchor=(1, 0))
    imgui.set_cursor_screen_pos(corner)
    imgui.invisible_button("power", (max(size.x, 1.0), max(size.y, 1.0)))
    if pen and imgui.is_item_active():
        fraction = (imgui.get_io().mouse_pos.x - pen.origin[0]) / pen.width
        clock.go_to(start + fraction * (end - start))
        clock.playing = False
