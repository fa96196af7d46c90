"""The keyboard."""

from datetime import timedelta

import numpy as np
from imgui_bundle import imgui

from vr4pv.studio.fitting_tools import finish_route
from vr4pv.studio.panels.bars import choose_tool
from vr4pv.studio.session import Session
from vr4pv.studio.tools import TOOLS

_PACE = 1.8
"""[m/s]"""
_Key = imgui.Key
_STRIDES = {
    (_Key.w, _Key.up_arrow): (1, 0),
    (_Key.s, _Key.down_arrow): (-1, 0),
    (_Key.d, _Key.right_arrow): (0, 1),
    (_Key.a, _Key.left_arrow): (0, -1),
}


def follow_keys(session: Session) -> None:
    io = imgui.get_io()
    if io.want_text_input or session.question or session.browsing or session.helping:
        return
    if io.key_ctrl:
        _commands(session, io.key_shift)
        return
    editor, clock, pressed = session.editor, session.clock, imgui.is_key_pressed
    for number, name in enumerate(TOOLS, 1):
        if pressed(getattr(_Key, f"_{number % 10}"), False):
            choose_tool(session, name)
    if pressed(_Key.escape, False):
        session.notice = None
        session.route.clear()
        session.tool = session.tool if len(editor.selected) else "select"
        session.select(np.empty(0, int))
    if pressed(_Key.delete, False) or pressed(_Key.backspace, False):
        session.delete_selected()
    if pressed(_Key.enter, False) and session.route:
        finish_route(session)
    if pressed(_Key.r):
        session.spin(-15.0 if io.key_shift else 15.0)
    if pressed(_Key.home, False):
        session.frame_all()
    session.helping = pressed(_Key.f1, False)
    clock.playing ^= pressed(_Key.space, False)
    if days := pressed(_Key.page_down) - pressed(_Key.page_up):
        clock.choose_day(clock.date + timedelta(days))
    if session.viewpoint.mode == "walk":
        held = [way for keys, way in _STRIDES.items() if any(map(imgui.is_key_down, keys))]
        if held:
            metres = np.sum(held, axis=0) * _PACE * min(io.delta_time, 0.2) * (1 + 4 * io.key_shift)
            session.viewpoint.walk(metres[0], metres[1], session.scenery, clock.moment)
    elif steps := pressed(_Key.right_arrow) - pressed(_Key.left_arrow):
        clock.go_to(clock.seconds + steps * min(session.scenery.almanac.step, 300.0))


def _commands(session: Session, shift: bool) -> None:
    editor, pressed = session.editor, imgui.is_key_pressed
    if pressed(_Key.y) or (pressed(_Key.z) and shift):
        editor.redo()
    elif pressed(_Key.z):
        editor.undo()
    elif pressed(_Key.s, False):
        session.save(shift)
    elif pressed(_Key.o, False):
        session.browse_to_open()
    elif pressed(_Key.a, False):
        session.select(np.arange(len(session.scenery.cells)))
    elif pressed(_Key.q, False):
        session.quit()
