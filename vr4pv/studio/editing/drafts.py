"""What is typed into the forms. A table that is not yet whole waits here, outside the scene."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

from vr4pv.errors import InputError
from vr4pv.scene.places import Keys
from vr4pv.scene.writing import Document
from vr4pv.studio.editing.editor import Editor
from vr4pv.studio.editing.fields import label
from vr4pv.studio.editing.following import followed


@dataclass(eq=False)
class PendingTable:
    """One of the scene's top tables, as it is being typed."""

    before: Any
    value: Any
    last: Keys
    """The key that was set last."""
    lack: InputError | None = None
    rivals: list[Keys] = field(default_factory=list)
    """Keys without any one of which it would be whole."""
    refused: bool = False
    """Whether it is valid but cannot be built, as with a stop that lies off the route."""


class Drafts:
    """A table joins the scene, as one step to undo, as soon as the scene builds with it."""

    def __init__(self, editor: Editor) -> None:
        self._editor = editor
        self.pending: dict[str, PendingTable] = {}
        self._sent: tuple[Document, Document] | None = None
        self._building: dict[str, PendingTable] = {}
        self._tried: Document | None = None

    def get(self, keys: Keys) -> Any:
        return self._with(self.pending).get(keys)

    def put(self, keys: Keys, value: object) -> None:
        """None deletes the key."""
        top = str(keys[0])
        after = self._with(self.pending).set(keys, value).get((top,))
        self.pending[top] = PendingTable(self._base.get((top,)), after, keys)
        self._tried = None
        self.poll()

    def discard(self, top: str) -> None:
        self.pending.pop(top, None)

    def poll(self) -> None:
        """Send what has become whole. A table that was changed in another way loses its draft."""
        editor = self._editor
        if editor.busy:
            return
        self._take_back_refused()
        if not self.pending or self._tried is editor.document:
            return
        base = self._tried = editor.document
        self.pending = {
            top: table
            for top, table in self.pending.items()
            if table.value != table.before == base.get((top,))
        }
        untried = [top for top, table in self.pending.items() if not table.refused]
        for tops in [untried, *([top] for top in untried)] if untried else ():
            if _lack(after := self._with({top: self.pending[top] for top in tops})) is None:
                self._building = {top: self.pending.pop(top) for top in tops}
                last = self._building[tops[-1]].last
                name = label(next(key for key in reversed(last) if isinstance(key, str))).lower()
                self._sent = base, after
                editor.edit(f"set {name}", partial(followed, after=after), strict=False)
                self.poll()
                return
        for top in untried:
            after = self._with({top: (table := self.pending[top])})
            table.lack, table.rivals = _lack(after), _rivals(after, table.last)

    def _take_back_refused(self) -> None:
        """The next key may mend such a table, as a stop's longitude follows its latitude."""
        built, self._building = self._building, {}
        for top, table in built.items() if self._editor.refusal else ():
            table.lack, table.rivals, table.refused = self._editor.refusal, [], True
            self.pending.setdefault(top, table).before = table.before

    @property
    def _base(self) -> Document:
        editor, sent = self._editor, self._sent
        return sent[1] if sent and editor.busy and editor.document is sent[0] else editor.document

    def _with(self, tables: dict[str, PendingTable]) -> Document:
        document = self._base
        for top, table in tables.items():
            document = document.set((top,), table.value)
        return document


def _lack(document: Document) -> InputError | None:
    try:
        _ = document.scene
    except InputError as error:
        return error
    return None


def _rivals(document: Document, last: Keys) -> list[Keys]:
    around = (last[:depth] for depth in range(len(last) - 1, 0, -1))
    tables = (keys for keys in around if isinstance(document.get(keys), dict))
    others = ((*keys, key) for keys in tables for key in document.get(keys))
    return [k for k in others if k != last[: len(k)] and _lack(document.delete(k)) is None]
