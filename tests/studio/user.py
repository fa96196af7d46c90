"""Someone at the studio's window, with xdotool for hands."""

import json
import os
import select
import subprocess
import sys
from pathlib import Path

from PIL import ImageGrab

ROOT = Path(__file__).parents[2]
PATIENCE = 120


class User:
    def __init__(self, display, state, *arguments, **variables):
        self._display = display
        self._env = os.environ | {"DISPLAY": display, "VR4PV_STATE": str(state)} | variables
        self.process = subprocess.Popen(
            [sys.executable, "-m", "tests.studio.watched", *map(str, arguments)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=self._env,
            cwd=ROOT,
        )
        # With no window manager, nothing else puts the window in the corner or gives it the keys.
        self.window = str(self.ask("window.native._window"))
        self.do("windowmove", self.window, 0, 0, "windowfocus", self.window, "mousemove", 640, 4)

    def __enter__(self):
        return self

    def __exit__(self, *failure):
        self.process.kill()
        self.process.communicate()

    def ask(self, question):
        print(question, file=self.process.stdin, flush=True)
        assert select.select([self.process.stdout], [], [], PATIENCE)[0], "the window hangs"
        return json.loads(self.process.stdout.readline())

    def do(self, *commands, settle=True):
        subprocess.run(["xdotool", *map(str, commands)], env=self._env, check=True)
        if settle:
            self.ask("0")

    def place(self, where):
        """A pixel; or the middle of the control whose label is, or else ends with, a text."""
        if not isinstance(where, str):
            return [round(value) for value in where]
        places = self.ask("now places")
        named = [name for name in places if name.endswith(where) or name.startswith(f"{where}##")]
        assert named, f"no '{where}' among {list(places)}"
        label = where if where in places else named[0]
        left, top, right, bottom, hidden = places[label]
        if hidden:
            self.do("mousemove", 920, 120, "click", "--repeat", 2, "--delay", 1, 4 + (hidden > 0))
            return self.place(where)
        return [round((left + right) / 2), round((top + bottom) / 2)]

    def cell(self, name):
        return self.ask(f"on_cell({name!r})")

    def point(self, *point, index=0):
        return self.ask(f"on_object({index}, {[float(value) for value in point]})")

    def hover(self, where):
        self.do("mousemove", *self.place(where))

    def click(self, where, settle=True):
        self.do("mousemove", *self.place(where), "click", 1, settle=settle)

    def choose(self, label, option):
        self.click(label)
        self.click(option)

    def fill_in(self, label, text):
        self.click(label)
        self.type(text)

    def unfold(self, *keys):
        for each in keys:
            self.click(f"{each}##fold")

    def type(self, text):
        self.do("type", "--delay", 1, "--", text)
        self.press("Return")

    def press(self, *keys, settle=True):
        self.do("key", *keys, settle=settle)

    def drag(self, *stops, button=1, holding=None):
        first, *rest = [self.place(stop) for stop in stops]
        self.do(*("keydown", holding) * bool(holding), "mousemove", *first, "mousedown", button)
        for stop in rest:
            self.do("mousemove", *stop)
        self.do("mouseup", button, *("keyup", holding) * bool(holding))

    def reads(self, label):
        """The text that is drawn next after a label."""
        words = self.ask("words")
        return words[len(words) - words[::-1].index(label)]

    @property
    def notice(self):
        return self.ask("session.notice and session.notice.text")

    def look(self):
        return ImageGrab.grab(xdisplay=self._display)
