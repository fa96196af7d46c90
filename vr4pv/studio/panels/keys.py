"""Controls for the scene's keys, made from its schema."""

import types
import typing
from typing import Any, Literal

from imgui_bundle import imgui
from pydantic import BaseModel

from vr4pv.scene.places import Keys
from vr4pv.studio.panels import widgets
from vr4pv.studio.session import Session


def key(session: Session, keys: Keys, label: str, unset: str = "") -> None:
    """A list, a tick box or a field, by the key's type. `unset` names what no value means."""
    table = table_at(session, keys)
    field = type(table).model_fields[str(keys[-1])]
    value, options = getattr(table, str(keys[-1])), _options(field.annotation)
    name = widgets.labelled(label, _help(field.description))
    chosen: object
    if isinstance(value, bool):
        changed, chosen = imgui.checkbox(name, value)
    elif options and not isinstance(field.default, float):
        options = [None, *options] if field.default is None else options
        chosen = widgets.choice(name, value, options, [str(each or unset) for each in options])
        changed = chosen != value
    else:
        typed = widgets.entry(name, shown(value), unset)
        changed, chosen = typed is not None, widgets.typed_value(typed or "")
        chosen = typed if typed and isinstance(value, str) else chosen
    if changed:
        session.editor.set(keys, chosen)


def angle(session: Session, keys: Keys, label: str, least: float, most: float) -> None:
    """A slider, whose whole drag is undone as one."""
    table = table_at(session, keys)
    about = _help(type(table).model_fields[str(keys[-1])].description)
    name = widgets.labelled(label, f"{about} Ctrl-click to type it.")
    changed, value = imgui.slider_float(name, getattr(table, str(keys[-1])), least, most, "%.0f°")
    if imgui.is_item_activated():
        session.gesture = object()
    if changed and not session.editor.busy:
        session.editor.set(keys, round(value, 3), session.gesture)


def vector(session: Session, keys: Keys, label: str) -> None:
    table = table_at(session, keys)
    values = list(getattr(table, str(keys[-1])))
    widgets.labelled(label, _help(type(table).model_fields[str(keys[-1])].description))
    width = (imgui.get_content_region_avail().x - 8.0) / 3
    for axis, value in enumerate(values):
        if axis:
            imgui.same_line(0.0, 4.0)
        imgui.set_next_item_width(width)
        if (typed := widgets.entry(f"##{label}{axis}", shown(value))) is not None:
            changed = [*values[:axis], widgets.typed_value(typed) or 0, *values[axis + 1 :]]
            session.editor.set(keys, changed)


def table_at(session: Session, keys: Keys) -> BaseModel:
    table: Any = session.scenery.scene
    for step in keys[:-1]:
        table = table[step] if isinstance(step, int) else getattr(table, step)
    return table


def shown(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.12g}"
    if hasattr(value, "isoformat"):
        return value.isoformat(" ").removesuffix(":00").removesuffix(" 00:00")
    return "" if value is None else str(value)


def _help(description: str | None) -> str:
    return (description or "").replace("`", "")


def _options(annotation: Any) -> list[str | None]:
    if typing.get_origin(annotation) is Literal:
        return list(typing.get_args(annotation))
    if typing.get_origin(annotation) in (typing.Union, types.UnionType):
        return [option for part in typing.get_args(annotation) for option in _options(part)]
    return []
