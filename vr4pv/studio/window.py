"""The window and its loop. It draws only when there is something new to see."""

import sys
import time
from pathlib import Path

import moderngl
from imgui_bundle import imgui

from vr4pv.raytrace.gl.context import is_software
from vr4pv.studio.editing.jobs import end_jobs
from vr4pv.studio.events import SETTLING, Events
from vr4pv.studio.overlays import theme
from vr4pv.studio.panels.layout import WindowLayout
from vr4pv.studio.screen import open_window, quit_by_closing
from vr4pv.studio.session import Session
from vr4pv.studio.view import View

_LEAST = (1080, 600)
_NAP = 0.006
_STILL = 0.25
"""[s] On software OpenGL, the view gets smooth edges once it has stood still for so long."""
_PROGRESS = 0.2
"""[s] Between frames that only show how far some work is."""


class Window:
    def __init__(self, session: Session, size: tuple[int, int] | None = None) -> None:
        """`size` is in points; by default it suits the screen."""
        self.session = session
        self.native = open_window(resizable=True, file_drops=True, visible=False)
        screen = self.native.screen
        fitted = (
            min(1600 * self._scale, 0.9 * screen.width),
            min(940 * self._scale, 0.88 * screen.height),
        )
        pixels = [side * self._scale for side in size] if size else fitted
        self.native.set_size(*map(round, pixels))
        self.native.set_minimum_size(*_LEAST)
        self.native.set_visible(True)
        self.context = moderngl.create_context(require=330)
        self._software = is_software(self.context.info["GL_RENDERER"])
        self._view = View(self.context, 1536 if self._software else 4096)
        self._layout, self.events = WindowLayout(self._view), Events(self.native)
        self.native.push_handlers(self.events)
        self.native.push_handlers(on_close=self._on_close, on_file_drop=self._on_file_drop)
        # After a fault in a panel, ImGui closes what that left open and goes on.
        io = imgui.get_io()
        io.config_error_recovery_enable_assert = io.config_error_recovery_enable_tooltip = False
        io.config_input_text_cursor_blink = False
        self._drawn_at = self._changed_at = time.monotonic()
        self._state: object = None
        self._smooth = False

    def run(self) -> None:
        """In pyglet's own loop: by its manual, polling for events breaks down on Apple silicon."""
        import pyglet.app

        failures: list[BaseException] = []

        def tick(seconds: float) -> None:
            # Cocoa's loop would swallow what is raised here.
            try:
                self.turn(poll=False)
            except BaseException as failure:
                failures.append(failure)
            if failures or self.session.closed:
                pyglet.app.exit()

        if sys.platform == "darwin":
            quit_by_closing()
        self.native.draw = tick
        try:
            pyglet.app.run(_NAP)
            if failures:
                raise failures[0]
        finally:
            # Whatever ends the loop but the user's own choice leaves the work to be restored.
            if not self.session.closed:
                self.session.editor.keep()
            self.close()

    @property
    def _scale(self) -> float:
        """It changes when the window goes to another screen."""
        return max(self.native.scale, 1.0)

    def close(self) -> None:
        self._view.gui.close()
        self.native.close()
        end_jobs()

    def turn(self, poll: bool = True) -> bool:
        """Take events, and draw a frame if one is due. It says whether it drew."""
        if poll:
            self.native.dispatch_events()
        session, events, now = self.session, self.events, time.monotonic()
        with session.guarded():
            session.update()
        numbers = (session.numbers.run, session.numbers.shown, session.checks.review, self._scale)
        state = (session.scenery, *numbers, session.notice, session.working, session.question)
        if state != self._state:
            # A dialog is measured, unseen, in its first frame.
            measured = session.question or session.checks.fresh
            self._state, events.due = state, max(events.due, SETTLING if measured else 1)
        lively = events.due > 0 or session.clock.playing or events.repeating
        resting = not (lively or session.working or self._layout.viewport.held)
        smooth = resting and not self._smooth and now > max(self._changed_at, events.last) + _STILL
        if lively or smooth or (session.working and now > self._drawn_at + _PROGRESS):
            self.draw(smooth)
            return True
        return False

    def draw(self, smooth: bool = False) -> None:
        session, now = self.session, time.monotonic()
        elapsed, self._drawn_at = now - self._drawn_at, now
        self.events.due = max(self.events.due - 1, 0)
        session.clock.advance(min(elapsed, 0.25))
        pixels = self.native.get_framebuffer_size()
        width, height = (
            max(side / self._scale, least) for side, least in zip(pixels, (640, 400), strict=True)
        )
        fine = smooth or not self._software
        self._view.gui.begin((width, height), self._scale, elapsed)
        self._layout.show(session, width, height, max(self._scale, 2.0) if fine else 1.0)
        screen = self.context.screen
        screen.viewport = whole = (0, 0, pixels[0], pixels[1])
        screen.use()
        screen.scissor = whole
        screen.clear(*theme.vector(theme.PANEL))
        self._view.gui.finish(screen)
        self.native.flip()
        self.events.show_cursor()
        if self._layout.viewport.changed:
            self._changed_at = time.monotonic()
        self._smooth = fine or (self._smooth and not self._layout.viewport.changed)
        title = f"{session.editor.path.name}{'*' * session.editor.unsaved} - VR4PV"
        if title != self.native.caption:
            self.native.set_caption(title)

    def _on_close(self) -> bool:
        self.session.quit()
        self.events.on_expose()
        return True

    def _on_file_drop(self, x: int, y: int, paths: list[str]) -> None:
        self.session.receive([Path(path) for path in paths])
