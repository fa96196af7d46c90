"""`vr4pv view`, run as a script, which also answers questions about what it has drawn.

A question is a line of Python on standard input. All input to the window comes from X.
"""

import json
import queue
import sys
import threading

import numpy as np
from imgui_bundle import imgui

from vr4pv.cli.main import main
from vr4pv.geometry.frames import move
from vr4pv.geometry.index import index_of
from vr4pv.studio.overlays.pen import Pen
from vr4pv.studio.panels.viewport import Viewport
from vr4pv.studio.picking import centers
from vr4pv.studio.window import Window

CONTROLS = ("button", "invisible_button", "selectable", "checkbox", "input_text_with_hint")
places, words, last, questions = {}, [], {}, queue.Queue()


def watch(owner, name, before=None, after=None):
    """Call something around each call of a function."""
    function = getattr(owner, name)

    def watched(*arguments, **more):
        if before:
            before(*arguments, **more)
        result = function(*arguments, **more)
        if after:
            after(result, *arguments, **more)
        return result

    setattr(owner, name, watched)


def note(label, left, top, right, bottom):
    """With the way that its panel must scroll to show it: up -1, down 1."""
    clip = imgui.get_window_draw_list()
    hidden = (bottom > clip.get_clip_rect_max().y + 2) - (top < clip.get_clip_rect_min().y - 2)
    places[label] = [left, top, right, bottom, hidden]


def note_control(result, label, *_):
    note(label, *imgui.get_item_rect_min(), *imgui.get_item_rect_max())


def note_list(label, *_):
    x, y = imgui.get_cursor_screen_pos()
    note(label, x, y, x + imgui.calc_item_width(), y + imgui.get_frame_height())


def pixel(point):
    return (last["shot"].projection.pixels(np.array(point, float)) + last["pen"].origin).tolist()


def on_object(index, point):
    return pixel(move(last["shot"].moment.world_from_object[index], np.array(point, float)))


def top_of(index, x, y):
    """Where an object's highest surface over a point of its plan is seen."""
    depth, _ = index_of(last["shot"].scenery.shapes[index].mesh).first_hit((x, y, 99), (0, 0, -1))
    return on_object(index, (x, y, 99 - depth))


def on_cell(name):
    shot = last["shot"]
    return pixel(centers(shot.scenery, shot.moment)[shot.scenery.index_of[name]])


def answer(drew, window, **_):
    """Once every event that was sent has had its effect, or at once after "now"."""
    if questions.empty():
        return
    window.native.get_location()  # a round trip, after which all events have arrived
    window.native.dispatch_events()
    busy = drew or window.session.working or window.events.due
    if not (busy and not questions.queue[0].startswith("now ")):
        scope = globals() | {"session": window.session, "window": window}
        value = eval(questions.get().removeprefix("now "), scope)
        print(json.dumps(value, default=lambda other: np.asarray(other).tolist()), flush=True)


def listen():
    for line in sys.stdin:
        questions.put(line)


if __name__ == "__main__":
    for control in (*CONTROLS, "slider_float"):
        watch(imgui, control, after=note_control)
    watch(imgui, "begin_combo", note_list)
    watch(imgui, "text_unformatted", words.append)
    watch(Pen, "text", lambda pen, place, text, *_, **__: words.append(text))
    watch(imgui, "new_frame", lambda: (places.clear(), words.clear()))
    watch(Viewport, "show", after=lambda shot, _, s, pen, scale: last.update(shot=shot, pen=pen))
    watch(Window, "turn", after=answer)
    threading.Thread(target=listen, daemon=True).start()
    main(["view", *sys.argv[1:], "--size", "1280x720"])
