"""Forms made from a schema, so that a new key appears by itself with its unit and its help."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from imgui_bundle import imgui
from pydantic import BaseModel

from vr4pv.scene.places import Keys, key_name
from vr4pv.scene.schema import Scene
from vr4pv.scene.writing import Document
from vr4pv.studio.editing.entries import new_entry, remove_entry
from vr4pv.studio.editing.fields import SchemaKey, fields_of, label, scalar, shown
from vr4pv.studio.editing.suggestions import SUGGESTED, suggestions
from vr4pv.studio.editing.wiring import fresh_name
from vr4pv.studio.editing.wording import for_the_window
from vr4pv.studio.overlays import theme
from vr4pv.studio.panels import controls, widgets
from vr4pv.studio.panels.controls import Values
from vr4pv.studio.session import Session

_FRONT = {
    "Site": "latitude longitude timezone albedo",
    "Weather": "",
    "Physics": "sky decomposition",
    "Object": "position heading reflectance motion",
    "Motion": "track start speed hours repeat",
    "CellGroup": "mounting",
    "Grid": "gap spin keep_out",
    "Fill": "margin gap max_angle spin glass",
    "Lamp": "lumens spectrum hours",
    "CellType": "size technology isc voc imp vmp flexible",
    "ModuleType": "size isc voc imp vmp diodes",
    "String": "bypass_every mppt",
    "Mppt": "window efficiency max_current",
    "Inverter": "type ac_power efficiency",
    "NamedInverter": "type ac_power auto_string each mppt",
    "Battery": "capacity voltage initial reserve",
    "Load": "power file vehicle",
    "LayoutOptions": "type count strings bypass_every keep rewire",
    "ClusterMapOptions": "on part resolution",
    "RunOptions": "",
    "SweepOptions": "vary variant",
    "PictureOptions": "color size",
}
"""By table: its common keys. Required keys and inner tables that are set join them."""
_ALL_IN_FRONT = 7
"""A table that is not listed shows so many keys, and folds the rest away."""
_MOST_ROWS = 8
_ALWAYS_SET = ("on", "type", "module", "model", "cells", "clear_sky", "sample")


class SceneValues:
    def __init__(self, session: Session) -> None:
        self._session, self.get = session, session.drafts.get

    def put(self, keys: Keys, value: object) -> None:
        session = self._session
        settled = value is None and keys[0] not in session.drafts.pending
        if settled and (removal := remove_entry(session.scenery, keys)):
            session.editor.edit(f"delete from {label(str(keys[0]))}", removal, strict=False)
        else:
            session.drafts.put(keys, value)

    def name_of(self, file: Path) -> str:
        return self._session.editor.document.relative(file)


class OptionValues:
    """Of the studies. The first key is a study's kind."""

    def __init__(self, session: Session) -> None:
        self._typed, self._document = session.study_runs.typed, session.editor.document

    def get(self, keys: Keys) -> Any:
        return Document(self._document.source, self._typed).get(keys)

    def put(self, keys: Keys, value: object) -> None:
        self._typed.update(Document(self._document.source, self._typed).set(keys, value).tables)

    def name_of(self, file: Path) -> str:
        return str(file.absolute())


@dataclass(frozen=True)
class Form:
    session: Session
    values: Values
    unset: Mapping[str, str] = field(default_factory=dict)
    """By a key's name: what it comes to with no value."""
    own: Mapping[Keys, Callable[[], None]] = field(default_factory=dict)
    """What to draw under the control at these keys."""

    def top(self, name: str) -> None:
        """One of the scene's top keys, folded."""
        self.key((name,), fields_of(Scene)[name])

    def table(self, keys: Keys, table: type[BaseModel], more: Iterable[str] = ()) -> None:
        """The common keys and `more` of them, and then a fold with the rest."""
        fields, written = fields_of(table), self.values.get(keys) or {}
        listed = _FRONT.get(table.__name__)
        common = list(fields)[:_ALL_IN_FRONT] if listed is None else listed.split()
        needed = [name for name, each in fields.items() if each.info.is_required()]
        inner = [name for name in written if name in fields and fields[name].inner]
        front = [n for n in dict.fromkeys([*needed, *more, *common, *inner]) if n in fields]
        for name in sorted(front, key=lambda name: (name != "name", bool(fields[name].inner))):
            self.key((*keys, name), fields[name])
        rest = sorted((n for n in fields if n not in front), key=lambda n: bool(fields[n].inner))
        given = sum(name in written and name not in _ALWAYS_SET for name in rest)
        if rest and self._fold((*keys, "more"), "More", f"{given} set" * bool(given), soft=True):
            for name in rest:
                self.key((*keys, name), fields[name])

    def key(self, keys: Keys, key: SchemaKey) -> None:
        """A failure is shown, and the rest of the form is drawn."""
        with self.session.guarded():
            if key.inner or key.control == "named values":
                self._folded(keys, key)
            else:
                controls.control(self.session, self.values, keys, key, self.unset.get(key.name, ""))
                self.own.get(keys, lambda: None)()

    def entries(self, keys: Keys, key: SchemaKey, details: Iterable[str] = ()) -> Keys | None:
        """The rows of a list or of tables by name. It gives the keys of the chosen one."""
        written, chosen = self.values.get(keys) or (), self.session.chosen
        if not written:
            return None
        steps = list(written) if isinstance(written, dict) else range(len(written))
        index = min(chosen.get(keys, 0), len(steps) - 1)
        if len(steps) > _MOST_ROWS and not isinstance(written, dict) and "name" not in written[0]:
            about = f"Which of the {len(steps):,} is shown, from 0."
            index = widgets.number("Number", index, 0, len(steps) - 1, about)
        else:
            for row, (step, detail) in enumerate(
                zip(steps, [*details, *[""] * len(steps)], strict=False)
            ):
                name = step if isinstance(step, str) else written[step].get("name")
                name = name or written[step].get("key")
                name = name or f"{re.sub('(?<=ch)es$|s$', '', label(key.name))} {row + 1}"
                if widgets.row(key_name((*keys, step)), name, detail, row == index):
                    index = row
        chosen[keys] = index
        return (*keys, steps[index])

    def add(self, keys: Keys, key: SchemaKey) -> None:
        """One more entry, which is then the chosen one; or the table, if it is only one."""
        written = self.values.get(keys) or ()
        self.session.unfolded.add(keys)
        self.session.chosen[keys] = len(written)
        if key.control == "tables":
            self.values.put(keys, [*written, new_entry(self.session.scenery, keys, key, written)])
        elif key.control == "named tables":
            self.values.put((*keys, self._fresh(keys, key, written)), {})
        else:
            self.values.put(keys, {})

    def remove(self, keys: Keys) -> None:
        last = len(keys) > 1 and len(self.values.get(keys[:-1])) == 1 and isinstance(keys[-1], int)
        entry = (
            remove_entry(self.session.scenery, keys) and keys[0] not in self.session.drafts.pending
        )
        self.values.put(keys[:-1] if last and not entry else keys, None)

    def unfinished(self, top: str) -> None:
        """What a table lacks before it can join the scene."""
        drafts = self.session.drafts
        if not ((table := drafts.pending.get(top)) and table.lack):
            return
        said = for_the_window(f"{table.lack.cause}. {table.lack.mend}".rstrip(". "))
        widgets.note(f"Not in the scene yet: {said}.", theme.SUN)
        labels = [f"Drop {label(str(keys[-1]))}##{top}" for keys in table.rivals]
        if (pressed := widgets.buttons([*labels, f"Discard##{top}"])) == len(labels):
            drafts.discard(top)
        elif pressed is not None:
            drafts.put(table.rivals[pressed], None)

    def _folded(self, keys: Keys, key: SchemaKey) -> None:
        written, name = self.values.get(keys), key_name(keys)
        several = key.control in ("tables", "named tables")
        optional = key.control == "table" and key.default is None
        absent = not written if several else optional and written is None
        count = f"{len(written):,}" if written and not optional and key.control != "table" else ""
        action = "add" if several or absent else "remove" if optional else ""
        was = keys in self.session.unfolded
        opened = self._fold(keys, label(key.name), count, absent, controls.help_of(key), action)
        pressed = bool(action) and widgets.fold_button(f"{name}.{action}", action)
        if action == "add" and (pressed or (absent and opened != was)):
            self.add(keys, key)
        elif pressed:
            self.session.unfolded.discard(keys)
            self.values.put(keys, None)
        elif opened and not absent:
            with _indented():
                self._inside(keys, key)
        if len(keys) == 1:
            self.unfinished(name)

    def _inside(self, keys: Keys, key: SchemaKey) -> None:
        if key.inner is None:
            self._named_values(keys, key)
        elif key.control == "table":
            self.table(keys, key.inner)
        elif at := self.entries(keys, key):
            if isinstance(at[-1], str):
                self._rename(at, key)
            self.table(at, key.inner)
            if widgets.button(f"Delete##{key_name(at)}", None, widgets.button_size(1)):
                self.remove(at)

    def _rename(self, at: Keys, key: SchemaKey) -> None:
        widgets.labelled("Name", controls.help_of(key))
        name, listed = f"##{key_name(at[:-1])}.name", key.name in SUGGESTED
        imgui.set_next_item_width(-1.0 - (widgets.SMALL_BUTTON + 2.0) * listed)
        typed = widgets.entry(name, str(at[-1]))
        typed = (listed and controls.pick(name, lambda: self._suggested(at[:-1]))) or typed
        if typed and typed not in (written := self.values.get(at[:-1])):
            self.values.put(at[:-1], {typed if k == at[-1] else k: v for k, v in written.items()})

    def _named_values(self, keys: Keys, key: SchemaKey) -> None:
        written = self.values.get(keys) or {}
        own = self.session.study_runs.typed.setdefault(key_name(keys), [])
        for name in dict.fromkeys([*key.options, *written, *own]):
            widgets.labelled(name, controls.help_of(key))
            typed = widgets.entry(f"##{key_name((*keys, name))}", shown(written.get(name)))
            if typed is not None:
                value = typed if key.options else scalar(typed)
                table = {k: v for k, v in (written | {name: value}).items() if v not in ("", None)}
                self.values.put(keys, key.checked(table) or None)
        if not key.options:
            widgets.labelled("Add a name", controls.help_of(key))
            own += filter(None, [widgets.entry(f"##{key_name(keys)}.name", "")])

    def _suggested(self, keys: Keys) -> list[str]:
        on = self.values.get((*keys[:2], "name")) if keys[0] == "objects" else None
        return list(suggestions(self.session.scenery, keys, on))

    def _fresh(self, keys: Keys, key: SchemaKey, taken: Iterable[str]) -> str:
        free = (name for name in self._suggested(keys) if name not in taken)
        return next(free, fresh_name(key.name.removesuffix("_types"), taken))

    def _fold(
        self, keys: Keys, title: str, detail: str, soft: bool, help: str = "", action: str = ""
    ) -> bool:
        unfolded = self.session.unfolded
        opened = keys in unfolded and not (soft and action)
        if widgets.fold(key_name(keys), title, detail, opened, soft, bool(action)):
            (unfolded.discard if keys in unfolded else unfolded.add)(keys)
        widgets.tip(help)
        return keys in unfolded


def scene_form(session: Session, **more: Any) -> Form:
    return Form(session, SceneValues(session), **more)


@contextmanager
def _indented() -> Iterator[None]:
    """With a line down its left."""
    pen = widgets.pen_here()
    imgui.indent(10.0)
    try:
        yield
    finally:
        imgui.unindent(10.0)
        height = imgui.get_cursor_screen_pos().y - pen.origin[1] - 7.0
        pen.line([(2.5, 0.0), (2.5, height)], theme.RAISED)
