"""The control for one key that holds a value, chosen by what the key takes."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Protocol

from imgui_bundle import icons_fontawesome_6 as icons
from imgui_bundle import imgui

from vr4pv.scene.places import Keys, key_name
from vr4pv.studio.editing.fields import SchemaKey, scalar, shown
from vr4pv.studio.editing.suggestions import SUGGESTED, suggestions
from vr4pv.studio.editing.wording import for_the_window
from vr4pv.studio.panels import widgets
from vr4pv.studio.session import Session

_MOST_SUGGESTED, _SEARCHED = 40, 14
_FILES = {"model": "model", "shadow_model": "model", "texture": "image", "variant": "scene"}
_TRUTHS = {None: "as it suits", True: "yes", False: "no"}


class Values(Protocol):
    """Where a form reads and writes."""

    def get(self, keys: Keys) -> Any: ...
    def put(self, keys: Keys, value: object) -> None: ...
    def name_of(self, file: Path) -> str: ...


def control(session: Session, values: Values, keys: Keys, field: SchemaKey, unset: str) -> None:
    """With its label. `unset` says what no value means, where the schema does not."""
    written, name = values.get(keys), f"##{key_name(keys)}"
    value = field.default if written is None else written
    widgets.labelled(field.title, help_of(field))
    chosen = value
    if field.control == "switch" and field.default is not None:
        chosen = imgui.checkbox(name, value)[1]
    elif field.control == "switch":
        chosen = widgets.choice(name, value, list(_TRUTHS), list(_TRUTHS.values()))
    elif field.control == "choice":
        options = [None] * (field.default is None) + field.options
        unset = unset or ("choose…" if field.info.is_required() else "—")
        chosen = widgets.choice(name, value, options, [shown(each) or unset for each in options])
    elif field.control == "numbers":
        chosen = _numbers(name, field, value)
    else:
        _text(session, values, keys, field, unset)
    if chosen != value:
        values.put(keys, None if chosen == field.default else chosen)


def help_of(field: SchemaKey) -> str:
    rows = "days" if field.by_day else "rows"
    listing = f" Put commas between values, and semicolons between {rows}."
    about = for_the_window(field.info.description or "")
    return f"{field.title}. {about}{listing * (field.control == 'text' and field.takes_list)}"


def _numbers(name: str, field: SchemaKey, value: Sequence[float] | None) -> Any:
    """A field for each. Where there was no value, the first that is typed fills them all."""
    count = len(field.members[0].__args__)
    width = (imgui.get_content_region_avail().x + 4.0) / count - 4.0
    for axis in range(count):
        if axis:
            imgui.same_line(0.0, 4.0)
        imgui.set_next_item_width(width)
        with widgets.tight():
            typed = widgets.entry(f"{name}[{axis}]", shown(value[axis]) if value else "")
        if typed and (("," in typed and " " in typed) or typed.count(",") > 1):
            value = field.parse(typed)
        elif typed:
            numbers = list(value or [scalar(typed)] * count)
            numbers[axis] = scalar(typed)
            value = field.checked(numbers)
        elif typed is not None:
            value = field.default and [*value[:axis], field.default[axis], *value[axis + 1 :]]  # type: ignore[index]
    return value


def _text(session: Session, values: Values, keys: Keys, field: SchemaKey, unset: str) -> None:
    written, name = values.get(keys), f"##{key_name(keys)}"
    listed = bool(field.options) or field.name in SUGGESTED
    width = imgui.get_content_region_avail().x - (widgets.SMALL_BUTTON + 2.0) * (
        listed + field.takes_file
    )
    imgui.set_next_item_width(width)
    hint = unset or shown(field.default) or "needed" * field.info.is_required()
    if (typed := widgets.entry(name, field.show(written), hint)) is not None:
        values.put(keys, field.parse(typed))

    def take(chosen: str) -> None:
        several = field.takes_list and _fits(field, [chosen])
        had = [written] if isinstance(written, str) else written or []
        toggled = [each for each in had if each != chosen] + [chosen] * (chosen not in had)
        values.put(keys, toggled or None if several else chosen)

    if listed:
        about = values.get(keys[:2] if keys[0] in ("objects", "cells") else keys[:1]) or {}
        on = (
            about.get("name" if keys[0] == "objects" else "on") if isinstance(about, dict) else None
        )
        on = on if isinstance(on, str) else None
        if picked := pick(name, lambda: field.options or suggestions(session.scenery, keys, on)):
            take(picked)
    if field.takes_file:
        imgui.same_line(0.0, 2.0)
        if widgets.small(f"{icons.ICON_FA_FOLDER_OPEN}{name}.browse", "Choose a file"):
            title, sort = f"Choose a file: {field.title}", _FILES.get(field.name, "table")
            session.browse(title, lambda path: take(values.name_of(path)), listed=sort)


def _fits(field: SchemaKey, value: object) -> bool:
    try:
        field.checked(value)
    except ValueError:
        return False
    return True


def pick(name: str, options: Callable[[], Sequence[str]]) -> str | None:
    """A button after a field, with a list under it. A long list is searched."""
    imgui.same_line(0.0, 2.0)
    if widgets.small(f"{icons.ICON_FA_ANGLE_DOWN}{name}.list", "Choose from a list"):
        imgui.open_popup(name)
    if not imgui.begin_popup(name):
        return None
    try:
        return searched(options())
    finally:
        imgui.end_popup()


def searched(options: Sequence[str], chosen: str = "") -> str | None:
    """The entries of an open list."""
    words = []
    if len(options) > _SEARCHED:
        words = widgets.search(f"Search {len(options):,} names").replace("-", "_").lower().split()
    found = (o for o in options if all(w in o.lower().replace("-", "_") for w in words))
    listed = [option for option, _ in zip(found, range(_MOST_SUGGESTED), strict=False)]
    picked = None
    for option in listed:
        if imgui.selectable(f"{widgets.spaced(option)}##{option}", option == chosen)[0]:
            picked = option
    if not listed:
        imgui.text_disabled("Nothing has that name." if words else "There is none yet.")
    return picked
