"""Where the panels lie in the window."""

from imgui_bundle import imgui

from vr4pv.studio.overlays import strip, theme
from vr4pv.studio.overlays.pen import Pen
from vr4pv.studio.panels import bars, dialogs, timeline, wiring
from vr4pv.studio.panels.shortcuts import follow_keys
from vr4pv.studio.panels.viewport import Viewport
from vr4pv.studio.session import Session
from vr4pv.studio.view import View, pane

_TOP, _RAIL, _SIDE, _TABS = 44, 52, 312, 50
_STRIP, _TIME = strip.HEIGHT + 16, 132
_CURVE = 172


class Layout:
    def __init__(self, view: View) -> None:
        self.viewport, self._tiles = Viewport(view), timeline.Tiles(view.strip)

    def show(self, session: Session, width: float, height: float, scale: float) -> None:
        """One frame. A panel that fails says so, and the others go on."""
        side, bottom = width - _SIDE, height - _STRIP - _TIME
        session.hovered = None
        with session.guarded():
            follow_keys(session)
        with pane("top", (0, 0), (width, _TOP), (0, 9)) as pen, session.guarded():
            _rule(pen, (0, _TOP - 0.5), (width, _TOP - 0.5))
            bars.top(session, pen)
        with pane("tools", (0, _TOP), (_RAIL, bottom - _TOP), (8, 10)), session.guarded():
            bars.tools(session)
        with pane("tabs", (side, _TOP), (_SIDE, _TABS)) as pen, session.guarded():
            bars.tabs(session, pen)
        top, curve = (
            _TOP + _TABS,
            _CURVE * bool(session.scenery.wiring and session.tab in ("Cells", "Wiring")),
        )
        with pane("side", (side, top), (_SIDE, height - top - curve)) as pen:
            _rule(pen, (0.5, 0), (0.5, pen.height))
            imgui.begin_child(session.tab, None, imgui.ChildFlags_.always_use_window_padding)
            with session.guarded():
                bars.PANELS[session.tab][1](session)
            imgui.end_child()
        with pane("time", (0, height - _TIME), (side, _TIME), (12, 8)) as pen, session.guarded():
            _rule(pen, (0, 0.5), (side, 0.5))
            timeline.controls(session)
            timeline.power(session)
        with pane("view", (_RAIL, _TOP), (side - _RAIL, bottom - _TOP)) as view, session.guarded():
            shot = self.viewport.show(session, view, scale)
            with pane("strip", (0, bottom), (side, _STRIP), (12, 10)):
                self._tiles.show(session, shot)
            self.viewport.mark_hovered(session, view)
        if curve:
            with (
                pane("curve", (side, height - curve), (_SIDE, curve), (14, 10)) as pen,
                session.guarded(),
            ):
                _rule(pen, (0.5, curve), (0.5, 0.5), (_SIDE, 0.5))
                wiring.curve(session)
        with session.guarded():
            dialogs.show(session)


def _rule(pen: Pen, *points: tuple[float, float]) -> None:
    pen.list.push_clip_rect_full_screen()
    pen.line(points, theme.LINE)
    pen.list.pop_clip_rect()
