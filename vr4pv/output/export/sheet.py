"""A drawing as lines, texts and dimensions on layers, and its DXF and SVG files.

Points are complex [mm], with y up.
"""

from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from vr4pv.geometry.unrolling import Points

LAYERS = {
    "cells": (7, "#1c2530"),
    "modules": (7, "#1c2530"),
    "tabs": (30, "#d97a00"),
    "wires": (1, "#cf2323"),
    "diodes": (5, "#1f56c9"),
    "polarity": (7, "#1c2530"),
    "numbers": (7, "#1c2530"),
    "dimensions": (8, "#5b6673"),
    "notes": (7, "#1c2530"),
}
"""Each one's colour: AutoCAD's index, and sRGB."""
LETTER_WIDTH = 0.8
"""A generous mean, in heights of a capital."""
_CAP_HEIGHT = 0.72  # Of a font's size. DXF gives a text's height by its capitals.


class SheetLine(NamedTuple):
    layer: str
    points: Points
    closed: bool


class SheetText(NamedTuple):
    layer: str
    text: str
    at: complex
    height: float
    centred: bool
    """Else `at` is the middle of its left end."""


class SheetDimension(NamedTuple):
    """Between two points on a horizontal or vertical line, drawn on their right."""

    start: complex
    end: complex
    height: float
    """Of its figures."""

    @property
    def offset(self) -> complex:
        return -2.5j * self.height * (self.end - self.start) / abs(self.end - self.start)


@dataclass(eq=False)
class Sheet:
    pen: float
    """The width of a line [mm]."""
    lines: list[SheetLine] = field(default_factory=list)
    texts: list[SheetText] = field(default_factory=list)
    dimensions: list[SheetDimension] = field(default_factory=list)

    def line(self, layer: str, points: ArrayLike, closed: bool = False) -> None:
        self.lines.append(SheetLine(layer, np.asarray(points, complex), closed))

    def text(self, layer: str, text: str, at: complex, height: float, centred: bool = True) -> None:
        text = "".join(letter if letter.isprintable() else " " for letter in text)
        self.texts.append(SheetText(layer, text, complex(at), float(height), centred))

    def bounds(self) -> tuple[complex, complex]:
        """The lower left and upper right corners, with a margin."""
        points = [line.points for line in self.lines]
        for text in self.texts:
            width = LETTER_WIDTH * text.height * len(text.text)
            box = np.array([-1j * text.height, width + 1j * text.height])
            points.append(text.at - text.centred * width / 2 + box)
        points += [np.array([d.start, d.end]) + 1.5 * d.offset for d in self.dimensions]
        every, margin = np.concatenate(points), 20 * self.pen * (1 + 1j)
        low, high = (complex(f(every.real), f(every.imag)) for f in (np.min, np.max))
        return low - margin, high + margin


def write_dxf(sheet: Sheet, path: Path) -> None:
    import ezdxf
    from ezdxf.enums import TextEntityAlignment as Align

    document = ezdxf.new("R2010", units=ezdxf.units.MM)
    for name, (color, _) in LAYERS.items():
        document.layers.add(name, color=color)
    space = document.modelspace()
    for layer, points, closed in sheet.lines:
        corners = list(zip(points.real.tolist(), points.imag.tolist(), strict=True))
        space.add_lwpolyline(corners, "xy", close=closed, dxfattribs={"layer": layer})
    for layer, text, at, height, centred in sheet.texts:
        entity = space.add_text(text, height=height, dxfattribs={"layer": layer})
        entity.set_placement(_xy(at), align=Align.MIDDLE_CENTER if centred else Align.MIDDLE_LEFT)
    for each in sheet.dimensions:
        sizes = {"dimtxt": 1.0, "dimtsz": 0.4, "dimexe": 0.5, "dimexo": 0.5, "dimgap": 0.3}
        style = {key: size * each.height for key, size in sizes.items()}
        space.add_linear_dim(
            base=_xy(each.start + each.offset),
            p1=_xy(each.start),
            p2=_xy(each.end),
            angle=90.0 * (each.start.real == each.end.real),
            dimstyle="Standard",
            override=style | {"dimdec": 1, "dimdsep": ord("."), "dimtad": 1, "dimlfac": 1.0},
            dxfattribs={"layer": "dimensions"},
        ).render()
    low, high = sheet.bounds()
    space.reset_extents((*_xy(low), 0.0), (*_xy(high), 0.0))
    document.set_modelspace_vport(max(_xy(high - low)), _xy((low + high) / 2))
    document.saveas(path)


def write_svg(sheet: Sheet, path: Path) -> None:
    """One user unit is a millimetre on paper."""
    low, high = sheet.bounds()
    width, height = (f"{side:.3f}" for side in _xy(high - low))
    parts: dict[str, list[str]] = {layer: [] for layer in LAYERS}

    def on_page(point: complex) -> tuple[str, str]:
        return f"{point.real - low.real:.3f}", f"{high.imag - point.imag:.3f}"

    def add_line(layer: str, points: ArrayLike, closed: bool = False) -> None:
        corners = " ".join(",".join(on_page(point)) for point in np.ravel(points).tolist())
        parts[layer].append(f'<{"polygon" if closed else "polyline"} points="{corners}"/>')

    def add_text(text: SheetText, upright: bool = False) -> None:
        x, y = on_page(text.at - text.height / 2 * (-1 if upright else 1j))
        more = (
            ' text-anchor="middle"' * text.centred + f' transform="rotate(-90 {x} {y})"' * upright
        )
        parts[text.layer].append(
            f'<text x="{x}" y="{y}" font-size="{text.height / _CAP_HEIGHT:.2f}" stroke="none" '
            f'fill="{LAYERS[text.layer][1]}"{more}>{escape(text.text)}</text>'
        )

    for line in sheet.lines:
        add_line(*line)
    for text in sheet.texts:
        add_text(text)
    for each in sheet.dimensions:
        ends, offset = np.array([each.start, each.end]), each.offset
        add_line("dimensions", ends + offset)
        for end in ends:
            add_line("dimensions", end + offset * np.array([0.2, 1.2]))
            add_line("dimensions", end + offset + 0.3 * each.height * np.array([-1 - 1j, 1 + 1j]))
        upright = each.start.real == each.end.real
        at = ends.mean() + offset + 0.8 * each.height * (-1 if upright else 1j)
        figure = f"{abs(each.end - each.start):.1f}"
        add_text(SheetText("dimensions", figure, at, each.height, True), upright)
    groups = "\n".join(
        f'<g id="{layer}" stroke="{LAYERS[layer][1]}">\n' + "\n".join(drawn) + "\n</g>"
        for layer, drawn in parts.items()
    )
    path.write_text(
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}mm" height="{height}mm" '
        f'viewBox="0 0 {width} {height}" fill="none" stroke-width="{sheet.pen:.3g}" '
        f'stroke-linejoin="round" font-family="sans-serif">\n{groups}\n</svg>\n',
        encoding="utf-8",
    )


def _xy(point: complex) -> tuple[float, float]:
    return float(point.real), float(point.imag)
