"""Array types, and the one way to take rows from a record of arrays."""

import dataclasses
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

Array = NDArray[np.floating[Any]]
Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Rows = slice | Indices | Mask

Record = TypeVar("Record", bound="DataclassInstance")


def take(record: Record, rows: Rows) -> Record:
    """A copy of a dataclass with these rows of each array; other fields are kept."""
    arrays = {
        field.name: value[rows]
        for field in dataclasses.fields(record)
        if isinstance(value := getattr(record, field.name), np.ndarray)
    }
    return dataclasses.replace(record, **arrays)
