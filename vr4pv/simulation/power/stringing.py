"""From the scene's `[[strings]]` and modules to the circuit's wiring."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, groupby

import numpy as np

from vr4pv.arrays import Indices
from vr4pv.circuit.wiring import Block, Series, in_blocks
from vr4pv.errors import InputError, Notice, at, suggest
from vr4pv.geometry.mesh import listed
from vr4pv.scene.electrical import BYPASS_VOLTAGE, String
from vr4pv.scene.schema import Scene
from vr4pv.simulation.power.kinds import CellKind

_RANGE = re.compile(r"(.+)\.([0-9]{1,18})(?:\s*-\s*([0-9]{1,18}))?")


class Stringing:
    """The strings of a scene, checked, on a cell axis that holds its groups in order."""

    def __init__(self, scene: Scene, kinds: Sequence[CellKind], counts: Sequence[int]) -> None:
        self._kinds = kinds
        self._names = [group.name for group in scene.cells]
        self._starts = np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)
        self.group_of = np.repeat(np.arange(len(counts)), counts)
        """`[cell]`."""
        self._module_of = np.full(len(self.group_of), -1)
        for kind, start, count in zip(kinds, self._starts, counts, strict=False):
            if kind.substrings:
                size = len(kind.offsets)
                self._module_of[start : start + count] = start + np.arange(count) // size * size
        self._tables = scene.strings
        self.string_of = np.full(len(self.group_of), -1)
        """`[cell]`: into the scene's strings, or −1."""
        self.warnings: list[Notice] = []
        self.strings: list[Series] = []
        """In the scene's order."""
        self.members: list[Indices] = []
        """Each string's cells, in its order."""
        for index, table in enumerate(scene.strings):
            with at(scene.where("strings", index, "modules" if table.modules else "cells")):
                self.members.append(cells := self._claim(index, table))
            with at(scene.where("strings", index, "parallel")):
                sets = self._parallel(table, cells)
            with at(scene.where("strings", index, "bypass")):
                blocks = self._blocks(table, cells, sets)
            self.strings.append(Series(blocks, table.blocking_voltage, sets))
        self.loose = self.string_of < 0
        """`[cell]`: in no string, and left to no inverter."""
        self.micro: dict[int, list[Series]] = {}
        """By group, in the order of their inverters: the modules that each have one."""
        for index, inverter in enumerate(scene.inverters if len(counts) else ()):
            with at(scene.where("inverters", index)):
                for name in inverter.auto_string or ():
                    self.loose[self.group_of == group_index(scene, name)] = False
                if inverter.each:
                    self._claim_group(group_index(scene, inverter.each))
        left = self._module_of[self.loose]
        self.lone_modules = [Series(blocks) for blocks in self._modules(left, BYPASS_VOLTAGE)]
        """The modules that are in no string."""
        if scene.strings and len(left) and not scene.inverters:
            self._warn_of_loose_cells()

    def modules_of(self, cells: Indices, string: int | None = None) -> list[Series]:
        """Each module among these cells as a string by itself; so too each single cell."""
        drop = BYPASS_VOLTAGE if string is None else self._tables[string].bypass_voltage
        modules = [Series(blocks) for blocks in self._modules(self._module_of[cells], drop)]
        return modules + [Series([Block([cell])]) for cell in cells[self._module_of[cells] < 0]]

    def _claim_group(self, group: int) -> None:
        cells = np.arange(*self._starts[group : group + 2])
        if not len(cells):
            cause = f"the group '{self._names[group]}' has no modules"
            raise InputError(cause, "Place them where they fit, or remove this inverter")
        if not self.loose[cells].all():
            string = self.string_of[cells].max()
            has = f"the string '{self._tables[string].name}'" if string >= 0 else "another inverter"
            cause = f"modules of '{self._names[group]}' are on both this inverter and {has}"
            raise InputError(cause, "A module with a micro-inverter is in no string: keep one")
        self.loose[cells], self.micro[group] = False, self.modules_of(cells)

    def _name(self, cell: int) -> str:
        group = self.group_of[cell]
        return f"{self._names[group]}.{cell - self._starts[group]}"

    def cells_of(self, table: String, ranges: Sequence[str]) -> Indices:
        """The cells of ranges such as "deck.0-11", in the order given.

        For a string that is written by module, its empty `cells` stand for its `modules`.
        """
        noun = "module" if table.modules and ranges is table.cells else "cell"
        found: list[Indices] = [np.zeros(0, np.int64)]
        for text in (table.modules or ()) if noun == "module" else ranges:
            match = None if text in self._names else _RANGE.fullmatch(text.strip())
            name = match[1] if match else text
            if name not in self._names:
                mend = suggest(name, self._names)
                if (group_name := name.rpartition(".")[0]) in self._names:
                    mend = f'Write "{group_name}", "{group_name}.3" or "{group_name}.0-11"'
                raise InputError(
                    f"the string '{table.name}' names '{text}', which is no group or range",
                    mend,
                )
            group = self._names.index(name)
            start, end = self._starts[group : group + 2]
            size = len(self._kinds[group].offsets) if noun == "module" else 1
            count = (end - start) // size
            first, last = (int(match[2]), int(match[3] or match[2])) if match else (0, -1)
            if max(first, last) >= count:
                raise InputError(
                    f"the string '{table.name}' names '{text}', but there is no {noun} "
                    f"{name}.{max(first, last)}: the group has {count} {noun}s",
                    f"End the range at {name}.{count - 1}, or place more {noun}s"
                    if count
                    else f"Place its {noun}s where they fit",
                )
            way = 1 if last >= first else -1
            pieces = np.arange(first, last + way, way) if match else np.arange(count)
            found.append(start + (size * pieces[:, None] + np.arange(size)).ravel())
        return np.concatenate(found)

    def _claim(self, index: int, table: String) -> Indices:
        cells = self.cells_of(table, table.cells)
        if (taken := cells[self.string_of[cells] >= 0]).size:
            other = self._tables[self.string_of[taken[0]]].name
            raise InputError(
                f"the cell {self._name(taken[0])} is in both the strings '{other}' and "
                f"'{table.name}'",
                "Take it out of one of them",
            )
        if (twice := np.flatnonzero(np.bincount(cells) > 1)).size:
            raise InputError(
                f"the string '{table.name}' names the cell {self._name(twice[0])} twice",
                "Make its ranges meet without overlapping",
            )
        self.string_of[cells] = index
        modules, held = np.unique(self._module_of[cells], return_counts=True)
        for first, count in zip(modules[modules >= 0], held[modules >= 0], strict=True):
            size = len(self._kinds[self.group_of[first]].offsets)
            if count < size:
                last = self._name(first + size - 1).rpartition(".")[2]
                raise InputError(
                    f"the string '{table.name}' takes only part of the module "
                    f"{self._name(first)}-{last}",
                    f"Ranges count cells, {size} to a module: name whole modules, or use `modules`",
                )
        return cells

    def _parallel(self, table: String, cells: Indices) -> list[Indices]:
        """The sets of cells in parallel."""
        if not table.parallel:
            return []
        place = np.full(len(self.group_of), -1)
        place[cells] = np.where(self._module_of[cells] < 0, np.arange(len(cells)), -1)
        sets = []
        for entry in table.parallel:
            together = np.unique(self.cells_of(table, [entry] if isinstance(entry, str) else entry))
            places = place[together]
            if len(places) < 2 or places.min() < 0 or np.ptp(places) >= len(places):
                raise InputError(
                    f"the cells {entry!r} do not follow each other in the string '{table.name}'",
                    "Let each set hold two or more single cells in turn, and no other set",
                )
            if len({self._kinds[group].diode for group in self.group_of[together]}) > 1:
                cause = f"the cells {entry!r} are of different types or sizes"
                raise InputError(cause, "Put only like cells in parallel")
            place[together] = -1
            sets.append(cells[np.sort(places)])
        return sets

    def _blocks(self, table: String, cells: Indices, sets: list[Indices]) -> list[Block]:
        modules = self._module_of[cells]
        blocks = list(chain.from_iterable(self._modules(modules, table.bypass_voltage)))
        if blocks and table.bypass_every:
            said = f"The modules of the string '{table.name}' keep their own bypass diodes"
            said += ": bypass_every holds for single cells alone."
            self.warnings.append(Notice("module-diodes", said, minor=True))
        if table.bypass is not None:
            spans = self._spans(table, cells)
            block_of = {cell: index for index, block in enumerate(spans) for cell in block.cells}
            if split := [each for each in sets if len({block_of[cell] for cell in each}) > 1]:
                raise InputError(
                    f"a diode of the string '{table.name}' ends between {self._name(split[0][0])} "
                    "and a cell in parallel with it",
                    "Let it span all of the set, or none",
                )
            return blocks + spans
        with_lead = {together[0]: together for together in sets}
        followers = [cell for together in sets for cell in together[1:]]
        for single, places in groupby(range(len(cells)), lambda place: modules[place] < 0):
            if single:
                run = cells[list(places)]
                leads = run[~np.isin(run, followers)] if sets else run
                for block in in_blocks(leads, table.bypass_every, table.bypass_voltage):
                    whole = [with_lead.get(cell, [cell]) for cell in block.cells] if sets else []
                    blocks.append(replace(block, cells=np.concatenate(whole)) if sets else block)
        return blocks

    def _spans(self, table: String, cells: Indices) -> list[Block]:
        """The blocks of a string's single cells, under the diodes that it lists."""
        place = np.full(len(self.group_of), -1)
        place[cells] = np.arange(len(cells))
        free = (place >= 0) & (self._module_of < 0)
        blocks = []
        for span in table.bypass or ():
            spanned = np.unique(self.cells_of(table, [span] if isinstance(span, str) else span))
            if (wrong := spanned[~free[spanned]]).size:
                why = "is not in the string" if place[wrong[0]] < 0 else "has a diode already"
                raise InputError(
                    f"a diode of the string '{table.name}' spans {self._name(wrong[0])}, "
                    f"which {why}",
                    "Let each diode span single cells of its string that no other diode spans",
                )
            if not spanned.size or np.ptp(place[spanned]) >= len(spanned):
                raise InputError(
                    f"the cells {span!r} do not follow each other in the string '{table.name}'",
                    "Let each diode span one unbroken stretch of the string",
                )
            free[spanned] = False
            blocks.append(Block(spanned, table.bypass_voltage))
        return [*blocks, Block(np.flatnonzero(free))] if free.any() else blocks

    def _modules(self, module_of: Indices, bypass_voltage: float) -> Iterator[list[Block]]:
        for first in np.unique(module_of[module_of >= 0]):
            yield module_blocks(self._kinds[self.group_of[first]], first, bypass_voltage)

    def loose_ranges(self) -> str:
        """The first few ranges of loose cells, for a message."""
        loose = np.flatnonzero(self.loose)
        ranges = (
            as_ranges(name, loose[self.group_of[loose] == group] - self._starts[group])
            for group, name in enumerate(self._names)
        )
        return listed(list(chain.from_iterable(ranges)), 5)

    def _warn_of_loose_cells(self) -> None:
        loose, named = np.flatnonzero(self.loose), self.loose_ranges()
        each = "cell or module" if self.lone_modules else "cell"
        said = (
            f"{len(loose)} cell{'s are' if len(loose) > 1 else ' is'} in no string ({named}): "
            f"each such {each} is counted at its ideal, its own maximum power."
        )
        self.warnings.append(Notice("unstrung-cells", said))


def group_index(scene: Scene, name: str) -> int:
    """Which group of cells has this name."""
    names = [group.name for group in scene.cells]
    if name not in names:
        raise InputError(f"there is no group of cells '{name}'", suggest(name, names))
    return names.index(name)


def as_ranges(group: str, numbers: Indices) -> list[str]:
    """Rising numbers as a string names them, such as "roof.0-59" and "roof.120"."""
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) != 1) + 1)
    return [f"{group}.{run[0]}" + f"-{run[-1]}" * (len(run) > 1) for run in runs if len(run)]


def cells_in(string: Series) -> Indices:
    """All the cells of a string, in no set order."""
    branches = (branch for block in string.blocks for branch in (block.cells, block.beside))
    return np.concatenate([branch for branch in branches if branch is not None])


def module_blocks(kind: CellKind, first: int, bypass_voltage: float) -> list[Block]:
    """The inner wiring of the module whose cells start at `first`."""
    blocks = []
    for count, halves, bypassed in kind.substrings:
        cells, bypass = first + np.arange(count), bypass_voltage if bypassed else None
        half = count // 2
        blocks.append(Block(cells[:half], bypass, cells[half:]) if halves else Block(cells, bypass))
        first += count
    return blocks
