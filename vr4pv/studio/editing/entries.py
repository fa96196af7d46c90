"""Adding a table to one of the scene's lists, and taking one out with all that hangs on it."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from vr4pv.scene.places import Keys
from vr4pv.studio.editing import cells, objects, wiring
from vr4pv.studio.editing.editor import Edit
from vr4pv.studio.editing.fields import SchemaKey, fields_of
from vr4pv.studio.editing.suggestions import sweeps
from vr4pv.studio.scenery import Scenery


def new_entry(
    scenery: Scenery, keys: Keys, key: SchemaKey, others: Sequence[Any]
) -> dict[str, Any]:
    """A name of its own, and what else can be told from the scene."""
    assert key.inner is not None
    if key.name == "vary":
        free = (
            each
            for each in sweeps(scenery).items()
            if each[0] not in [o.get("key") for o in others]
        )
        return dict(zip(("key", "values"), next(free, ()), strict=False))
    if "name" not in fields_of(key.inner):
        return {}
    stem = "cells" if key.name == "cells" else key.name.removesuffix("s")
    entry: dict[str, Any] = {"name": wiring.fresh_name(stem, (each.get("name") for each in others))}
    if keys == ("inverters",):
        loose = np.unique(scenery.group_of[scenery.loose])
        groups = [scenery.scene.cells[k].name for k in loose if scenery.scene.cells[k].module]
        fed = {name for each in others for name in each.get("mppt", ())}
        mppts = dict.fromkeys(string.mppt or string.name for string in scenery.scene.strings)
        entry |= (
            {"auto_string": groups}
            if groups
            else {"mppt": [m for m in mppts if m not in fed] or None}
        )
    return entry


def remove_entry(scenery: Scenery, keys: Keys) -> Edit | None:
    """The edit for an entry that others depend on."""
    match keys:
        case ("objects", int(index)):
            return partial(objects.delete_object, index=index)
        case ("cells", int(index)):
            return partial(cells.delete_group, group=index)
        case ("strings", int(index)):
            return lambda document, _: wiring.without_strings(document, [index])
        case ("cells", int(group), "poses" | "points", int(row)) if scenery.problem is None:
            each = len(scenery.assembly.kinds[group].offsets)
            return partial(
                cells.delete, cells=np.flatnonzero(scenery.group_of == group)[[row * each]]
            )
    return None
