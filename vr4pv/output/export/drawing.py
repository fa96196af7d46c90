"""The workshop's drawing of a flat pattern."""

from collections.abc import Sequence

import numpy as np

from vr4pv.geometry.unrolling import Points
from vr4pv.output.export.bill import BillItem
from vr4pv.output.export.connections import Connection, Connections
from vr4pv.output.export.pattern import PatternPanel, piece_names, strain_text
from vr4pv.output.export.sheet import LETTER_WIDTH, Sheet, SheetDimension
from vr4pv.output.quantities import counted

_MOST_DETAILED = 5000  # With more cells, those inside modules get no numbers, tabs or diodes.
_KEY = (
    "True size in mm, seen from the front. Strings run from - to +.",
    "Tabs are orange, wires (W) red, and bypass diodes (D) blue, with the bar at the cathode.",
    "Lengths run straight from edge to edge of the cells, with no slack.",
)


class PatternDrawing:
    """Panels in rows, each with its caption and dimensions, and the bill beneath."""

    def __init__(
        self, connections: Connections, groups: Sequence[int], bill: Sequence[BillItem]
    ) -> None:
        self._connections, self._pattern = connections, connections.pattern
        self._assembly = assembly = connections.simulation.assembly
        self._size, self._right = 1000 * connections.size, self._pattern.right
        self._center = 1000 * self._pattern.center
        self._starts = np.cumsum([0, *assembly.counts])
        self._group = np.repeat(np.arange(len(assembly.counts)), assembly.counts)
        self._detailed = np.count_nonzero(self._pattern.panel >= 0) <= _MOST_DETAILED
        self._letters = np.minimum(0.13 * self._size.max(axis=1), 0.3 * self._size.min(axis=1))
        self._outlines = [1000 * (kind.outline @ [1, 1j]) for kind in assembly.kinds]
        boxes = [self._box(panel) for panel in self._pattern.panels]
        usual = float(np.median(self._letters[self._pattern.panel >= 0]))
        self._height = max(usual, max(abs(high - low) for low, high in boxes) / 130)
        self.sheet = Sheet(usual / 16)
        foot = self._arrange(boxes)
        for group in groups:
            self._draw_group(group)
        for connection in connections.found:
            if connection.string or self._detailed:
                self._draw_connection(connection)
        for string in connections.strings:
            self._flag(string.minus, -1, f"{string.name} -")
            more = ", blocking diode" * string.blocking_diode
            self._flag(string.plus, 1, f"{string.name} +{more}")
        self._draw_bill(foot, bill)

    def _piece(self, cell: int) -> Points:
        """The outline of a single cell, or of the module that begins with it."""
        first = self._assembly.kinds[self._group[cell]].offsets[0] @ [1000, 1000j]
        return self._center[cell] + self._right[cell] * (self._outlines[self._group[cell]] - first)

    def _box(self, panel: PatternPanel) -> tuple[complex, complex]:
        sizes = np.array([len(kind.offsets) for kind in self._assembly.kinds])
        group = self._group[panel.cells]
        firsts = panel.cells[(panel.cells - self._starts[group]) % sizes[group] == 0]
        points = np.concatenate([self._piece(cell) for cell in firsts])
        x, y = points.real, points.imag
        return complex(x.min(), y.min()), complex(x.max(), y.max())

    def _arrange(self, boxes: list[tuple[complex, complex]]) -> float:
        """Move the panels into rows, downwards from the origin; gives the y under the last."""
        height, panels = self._height, self._pattern.panels
        captions = [self._caption(panel) for panel in panels]
        rooms = [
            complex(max((high - low).real, LETTER_WIDTH * height * max(map(len, caption))))
            + 1j * (high - low).imag
            + height * (12 + 16j)
            for (low, high), caption in zip(boxes, captions, strict=True)
        ]
        widest = 1.5 * np.sqrt(sum(room.real * room.imag for room in rooms))
        x, top, foot = 0.0, 0.0, 0.0
        for panel, (low, high), caption, room in zip(panels, boxes, captions, rooms, strict=True):
            if x and x + room.real > widest:
                x, top = 0.0, foot
            for row, text in enumerate(caption):
                at = complex(x + 3 * height, top - 1.8 * height * row)
                self.sheet.text("notes", text, at, height, centred=False)
            at = complex(x + height, top - 1.8 * height)
            arrow = np.array([-1, 1, 0.3 + 0.4j, 1, 0.3 - 0.4j]) * panel.ahead[1]
            self.sheet.line("notes", at + height * arrow)
            size = high - low
            corner = complex(x, top - 8 * height - size.imag)
            self._center[panel.cells] += corner - low
            ends = corner, corner + size.real, corner + size.real + 1j * size.imag
            self.sheet.dimensions += [SheetDimension(ends[i], ends[i + 1], height) for i in (0, 1)]
            x, foot = x + room.real, min(foot, top - room.imag)
        return foot

    def _caption(self, panel: PatternPanel) -> list[str]:
        first, count = int(panel.cells[0]), len(panel.cells)
        x, y, z = np.round(1000 * self._assembly.cells.center[first]).astype(int)
        on = f" on {panel.carrier}" * bool(panel.carrier)
        return [
            f"{panel.name}{on}: {counted(count, 'cell')}, {strain_text(panel.strain)}",
            f"The arrow points {panel.ahead[0]}",
            f"Centre of cell {self._assembly.names[first]}: x {x}, y {y}, z {z}",
        ]

    def _draw_group(self, group: int) -> None:
        kind, sheet, start = self._assembly.kinds[group], self.sheet, self._starts[group]
        outline, names = 1000 * (kind.cell_outline @ [1, 1j]), piece_names(self._assembly, group)
        cells = range(start, self._starts[group + 1])
        for number, cell in enumerate(cells):
            center, letters = self._center[cell], self._letters[cell]
            sheet.line("cells", center + self._right[cell] * outline, closed=True)
            if not kind.substrings:
                name, room = names[number], 0.55 * self._size[cell].max()
                sheet.text("numbers", name, center, min(letters, room / LETTER_WIDTH / len(name)))
                self._mark(cell, -1)
                self._mark(cell, 1)
            elif self._detailed:
                sheet.text("numbers", str(number), center, 0.8 * letters)
        if not kind.substrings:
            return
        for name, cell in zip(names, cells[:: len(kind.offsets)], strict=True):
            sheet.line("modules", points := self._piece(cell), closed=True)
            room = 0.6 * np.ptp(points.real) / LETTER_WIDTH / len(name)
            # Between two rows of cells, and beside a single column, clear of their numbers.
            columns, rows = (len(np.unique(each)) for each in kind.offsets.round(6).T)
            width, height = self._size[cell]
            at = self._right[cell] * (0.5j * height * (rows % 2) - 0.28 * width * (columns == 1))
            letters = min(room / (1 + (columns == 1)), 4 * self._letters[cell])
            sheet.text("numbers", name, points.mean() + at, float(letters))
            self._mark(cell, -1)
            self._mark(self._connections.module_ends[cell], 1)

    def _edge(self, cell: int, sign: int, inset: float = 0.0, aside: float = 0.0) -> complex:
        """At a cell's − or + edge: so many letters in, and a part of its width to the left."""
        flow = self._connections.flow[cell]
        along = abs((flow / self._right[cell]).real) > 0.5
        length, width = self._size[cell] if along else self._size[cell, ::-1]
        reach = length / 2 - inset * self._letters[cell]
        return complex(self._center[cell] + flow * (sign * reach + 1j * aside * width))

    def _mark(self, cell: int, sign: int) -> None:
        if self._connections.flow[cell]:
            at, arm = self._edge(cell, sign, 1.2, -0.3), 0.4 * self._letters[cell]
            for way in (1, 1j) if sign > 0 else (1,):
                self.sheet.line("polarity", [at - way * arm, at + way * arm])

    def _flag(self, cell: int, sign: int, text: str, layer: str = "wires") -> None:
        """A ring at a terminal, and a name in the free strip of its cell."""
        if self._pattern.panel[cell] < 0:
            return
        letters, ring = self._letters[cell], np.exp(2j * np.pi * np.arange(12) / 12)
        at = self._edge(cell, sign, 0.4, 0.3 * (layer == "diodes"))
        self.sheet.line(layer, at + 0.35 * letters * ring, closed=True)
        row = {"wires": 1.4j, "diodes": -1.4j}[layer]
        beside = self._center[cell] + row * letters + 0.12 * sign * self._size[cell].max()
        self.sheet.text(layer, text, beside, 0.75 * letters)

    def _draw_connection(self, connection: Connection) -> None:
        a, b, label = connection.first, connection.last, connection.label
        letters = min(self._letters[a], self._letters[b])
        layer = "diodes" if connection.kind == "diode" else "wires" if label else "tabs"
        for first, last in connection.conductors:
            if not self._connections.on_one_sheet(a, b):
                self._flag(a, first, label, layer)
                self._flag(b, last, label, layer)
                continue
            aside = 0.3 if layer == "diodes" else -0.15 * (b in self._connections.module_ends)
            start, end = self._edge(a, first, 0.4, aside), self._edge(b, last, 0.4, aside)
            way = np.exp(1j * np.angle(end - start)) * letters
            if layer == "tabs":
                self._draw_tab(start, end, self._connections.flow[[a, b]], 0.2 * letters)
                continue
            self.sheet.line(layer, [start, end])
            middle = (start + end) / 2
            for point in (start, end):
                self.sheet.line(layer, point + 0.15 * way * 1j ** np.arange(4), closed=True)
            if layer == "diodes":
                shape = [0.5, -0.5 + 0.55j, -0.5 - 0.55j, 0.5, 0.5 + 0.55j, 0.5 - 0.55j]
                self.sheet.line(layer, middle + way * np.array(shape))
            if label:
                self.sheet.text(layer, label, middle + (1.7 - 0.75j) * way, 0.75 * letters)

    def _draw_tab(self, start: complex, end: complex, flows: Points, half: float) -> None:
        """Straight, or along the two edges where the string turns a corner."""
        points = np.array([start, end])
        if abs((flows[0] / flows[1]).real) < 0.5:
            points = np.insert(points, 1, end - flows[0] * ((end - start) / flows[0]).real)
        left = 1j * half * np.exp(1j * np.angle(np.diff(points)))
        sides = np.r_[left[0], left[:-1] + left[1:], left[-1]]
        self.sheet.line("tabs", np.r_[points - sides, (points + sides)[::-1]], closed=True)

    def _draw_bill(self, top: float, bill: Sequence[BillItem]) -> None:
        height, title = self._height, self._connections.simulation.scene.title
        rows = [(row.item, row.text) for row in bill]
        seams = [each.text for each in self._pattern.warnings if each.code == "panel-seam"]
        notes = [title, *_KEY, *(text[0].upper() + text[1:] for text in seams), ""]
        for row, text in enumerate(notes):
            if text:
                self.sheet.text("notes", text, 1j * (top - 1.8 * height * row), height, False)
        top -= 1.8 * height * len(notes)
        width = LETTER_WIDTH * height * (max(len(text) for _, text in rows) + 18)
        across = max(int(self.sheet.bounds()[1].real / width), 1 + (len(rows) > 30))
        for index, (item, text) in enumerate(rows):
            column, row = divmod(index, max(-(-len(rows) // across), 8))
            at = complex(column * width, top - 1.8 * height * row)
            self.sheet.text("notes", item, at, height, centred=False)
            self.sheet.text("notes", text, at + 13 * height, height, centred=False)
