"""The tables of cell types, wiring and what the power feeds."""

from vr4pv.scene.section import Name, NonNegative, Positive, Section


class CellType(Section):
    """A cell, by its datasheet or its diode parameters."""

    size: tuple[Positive, Positive] | None = None
    """Width (the level edge) and height [m]."""


class String(Section):
    """Cells in series."""

    name: Name
    """What the results call it."""
    cells: list[str]
    """In order: "deck.0-11", "deck.23-12", or "deck" for the whole group."""
    bypass_voltage: NonNegative = 0.5
    """The voltage across a conducting bypass diode [V]."""


class Electrical(Section):
    """The scene's electrical tables."""

    cell_types: dict[Name, CellType] = {}
    """Cell types by name. Built-in types and CEC modules need no table."""
    strings: list[String] = []
    """The wiring. A cell in no string works at its own maximum power point."""
