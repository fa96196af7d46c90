"""Keeping the stages of one simulation for the next, where their inputs are unchanged."""

from collections.abc import Callable, Hashable
from datetime import date, time, timedelta, tzinfo
from pathlib import Path
from types import SimpleNamespace
from typing import Any, Self, TypeVar, cast

import numpy as np
from pydantic import BaseModel

T = TypeVar("T")
TableT = TypeVar("TableT", bound=BaseModel)
_PLAIN = (str, int, float, date, time, timedelta, tzinfo, type(None))


class StageCache:
    """Stages by name and inputs. Close it to free the shadow engines that it holds.

    Scene tables and arrays count as unchanged if their values are, files if their size and time
    are, and all else (frames, meshes, other stages) only if it is the same object.
    """

    def __init__(self, keep: int = 1) -> None:
        """`keep` is the number of versions of each stage that are kept."""
        self._keep = keep
        self._stages: dict[Hashable, dict[Hashable, Any]] = {}

    def build(self, stage: Hashable, function: Callable[..., T], *inputs: Any) -> T:
        """`function(*inputs)`, called only if they have changed.

        The function gets nothing but the key, so it cannot go stale. Narrow an input with `only`.
        """
        versions = self._stages.setdefault(stage, {})
        key = _frozen(inputs)
        versions[key] = versions.pop(key) if key in versions else function(*inputs)
        while len(versions) > self._keep:
            _close(versions.pop(next(iter(versions))))
        return versions[key]

    def close(self) -> None:
        for versions in self._stages.values():
            for value in versions.values():
                _close(value)
        self._stages.clear()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()


def only(record: T, *keys: str, **narrowed: Any) -> T:
    """A table or a stage with these keys alone. To read any other is an AttributeError."""
    values = {key: getattr(record, key) for key in keys} | narrowed
    if not isinstance(record, BaseModel):
        return cast(T, SimpleNamespace(**values))
    part = record.model_copy()
    object.__setattr__(part, "__dict__", values)
    part.model_fields_set.intersection_update(values)
    return part


def without(table: TableT, *keys: str) -> TableT:
    """A table less the keys that a stage does not read."""
    return only(table, *(key for key, _ in table if key not in keys))


class _Same:
    """Equal only for the same object, which it keeps alive so that its id is not reused."""

    def __init__(self, value: object) -> None:
        self.value = value

    def __hash__(self) -> int:
        return id(self.value)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.value is self.value


def _frozen(value: Any) -> Hashable:
    if isinstance(value, _PLAIN):
        return value
    if isinstance(value, BaseModel):
        return frozenset(value.model_fields_set), _frozen(list(value))
    if isinstance(value, SimpleNamespace):
        return _frozen(vars(value))
    if isinstance(value, np.ndarray):
        return value.shape, value.dtype, value.tobytes()
    if isinstance(value, dict):
        return _frozen(list(value.items()))
    if isinstance(value, list | tuple):
        return tuple(_frozen(item) for item in value)
    if isinstance(value, Path):
        try:
            return value, value.stat().st_mtime_ns, value.stat().st_size
        except OSError:
            return value
    return _Same(value)


def _close(value: object) -> None:
    if close := getattr(value, "close", None):
        close()
