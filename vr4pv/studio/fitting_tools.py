"""The tools for keep-outs, lamps and routes."""

from functools import partial
from typing import Any

import numpy as np

from vr4pv.geometry.frames import inverse, move, turn
from vr4pv.studio.editing import fittings
from vr4pv.studio.fitting_lines import KEEP_OUT, ROUTE, lamp_places
from vr4pv.studio.overlays.marks import length
from vr4pv.studio.picking import Hit
from vr4pv.studio.pointer import Drag, Hand, Pointer
from vr4pv.studio.session import Session

_REACH = 14.0
"""[px] From a lamp's mark."""


def grab_surface(hand: Hand, start: Pointer) -> Drag | None:
    return None if start.hit is None else _draw_keep_out(hand, start, start.hit)


def _draw_keep_out(hand: Hand, start: Pointer, hit: Hit) -> Drag:
    world_from_object = start.moment.world_from_object[hit.object]
    while True:
        now, object_from_world = hand.now, inverse(world_from_object)
        origin, ray = move(object_from_world, now.ray[0]), turn(object_from_world, now.ray[1])
        away = (hit.point - origin) @ hit.normal / min(float(ray @ hit.normal), -0.02)
        corners = fittings.rectangle_between(hit, origin + away * ray)
        if not now.down:
            break
        pixels = now.projection.pixels(move(world_from_object, corners))
        now.pen.polygon(pixels, (*KEEP_OUT[:3], 70))
        now.pen.line([*pixels, pixels[0]], KEEP_OUT, 2.0)
        yield
    edit = partial(fittings.keep_out, carrier=hit.object, outline=corners)
    start.session.editor.edit("keep a place bare", edit)


def _lamp_under(pointer: Pointer) -> int | None:
    pixels = pointer.projection.pixels(lamp_places(pointer.scenery, pointer.moment))
    near = np.flatnonzero(np.linalg.norm(pixels - pointer.pixel, axis=1) < _REACH)
    return int(near[0]) if len(near) else None


def place_lamp(pointer: Pointer) -> None:
    session = pointer.session
    if (index := _lamp_under(pointer)) is not None:
        session.chosen["lamps",] = index
    elif pointer.hit:
        edit = partial(fittings.add_lamp, hit=pointer.hit, brush=session.brush)
        session.editor.edit("place a lamp", edit)


def grab_lamp(hand: Hand, start: Pointer) -> Drag | None:
    return None if (index := _lamp_under(start)) is None else _drag_lamp(hand, start, index)


def _drag_lamp(hand: Hand, start: Pointer, index: int) -> Drag:
    session, lamp, gesture = start.session, start.scenery.scene.lamps[index], object()
    session.chosen["lamps",], last = index, start.pixel
    height = lamp_places(start.scenery, start.moment)[index, 2]
    frame = inverse(start.moment.world_from_object[start.scenery.object_named(lamp.on)])
    while True:
        now, by = hand.now, np.zeros(3)
        first, point = start.at_height(height), now.at_height(height)
        if "ctrl" in start.keys:
            by[2] = (start.pixel - now.pixel)[1] * start.projection.metres_per_pixel
        elif first is not None and point is not None:
            by = point - first
        if (now.pixel != last).any() and not (session.editor.busy and now.down):
            last, position = now.pixel, np.round(lamp.position + turn(frame, by), 3) + 0.0
            session.editor.set(("lamps", index, "position"), position, gesture)
        yield


def extend_route(pointer: Pointer) -> None:
    """It starts where the chosen object stands."""
    session = pointer.session
    if pointer.scenery.shapes and (point := pointer.at_height(pointer.moment.ground)) is not None:
        if not session.route:
            x, y, _ = pointer.moment.world_from_object[session.object, :3, 3]
            session.route.append(np.array([x, y, point[2]]))
        if np.linalg.norm(pointer.projection.pixels(session.route[-1]) - pointer.pixel) > _REACH:
            session.route.append(point)
        else:
            finish_route(session)


def show_route(pointer: Pointer) -> str | None:
    route, point = pointer.session.route, pointer.at_height(pointer.moment.ground)
    if not route:
        return None
    points = np.array(route + [point] * (point is not None))
    pointer.pen.line(pixels := pointer.projection.pixels(points), ROUTE, 3.0)
    for pixel in pixels[np.isfinite(pixels[:, 0])]:
        pointer.pen.dot(pixel, 4.5, ROUTE)
    return length(float(np.linalg.norm(np.diff(points, axis=0), axis=1).sum()))


def finish_route(session: Session) -> None:
    points, session.route = np.array(session.route)[:, :2], []
    if len(points) > 1:
        given: dict[str, Any] = {
            "index": session.object,
            "start": session.clock.time,
            "speed": session.brush.speed,
        }
        session.editor.edit("draw a route", partial(fittings.with_route, points=points, **given))
        session.unfolded.add(("objects", session.object, "motion"))
