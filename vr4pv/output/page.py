"""One HTML file that opens offline: the shell, tiles, cards, tables and Plotly charts.

Text is escaped here. `body` and `blocks` are HTML made by the functions of this module.
"""

import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from importlib.resources import files
from typing import Any

import numpy as np

SUN, SKY, GROUND, SHADE, INK, LOSS = (
    "#f2a516", "#4a90d9", "#7a9e5b", "#9aa7b4", "#17212b", "#d4573b",
)  # fmt: skip
HEAT = [[0, "#12263a"], [0.35, "#2f6690"], [0.65, "#7fb0a8"], [0.85, "#f2c14e"], [1, "#fff4cf"]]
"""A colour scale from dark to bright, for light and energy."""

_AXIS = {
    "gridcolor": "#edf0f4",
    "linecolor": "#cfd7df",
    "zeroline": False,
    "automargin": True,
    "title": {"standoff": 10},
}
_TEMPLATE = {
    "font": {"family": "inherit", "size": 12, "color": "#5d6b79"},
    "paper_bgcolor": "#fff",
    "plot_bgcolor": "#fff",
    "colorway": [SUN, SKY, GROUND, LOSS, "#8e6bbf", "#2aa198", SHADE, INK],
    "margin": {"l": 10, "r": 18, "t": 10, "b": 10},
    "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
    "hoverlabel": {"bgcolor": "#fff", "bordercolor": "#cfd7df", "font": {"color": INK}},
    "xaxis": _AXIS,
    "yaxis": _AXIS,
}
_DRAW = """
template.layout.font.family = getComputedStyle(document.body).fontFamily;
for (const source of document.querySelectorAll("script.figure")) {
  const {data, layout} = JSON.parse(source.textContent);
  const box = source.previousElementSibling;
  Plotly.newPlot(box, data, {template, ...layout},
    {responsive: true, displaylogo: false, modeBarButtons: [["toImage"]]});
  // Plotly does not redraw for paper, so there each chart is scaled to its card.
  box.on("plotly_afterplot", () => {
    for (const svg of box.querySelectorAll(".main-svg"))
      svg.setAttribute("viewBox", `0 0 ${svg.getAttribute("width")} ${svg.getAttribute("height")}`);
  });
}
"""
_NO_NETWORK = "default-src 'unsafe-inline' 'unsafe-eval' data: blob:"


def page(title: str, subtitle: str, blocks: Iterable[str], footer: str = "") -> str:
    """The whole document. Cards stand two abreast; tiles, notices and wide cards fill a row."""
    from plotly.offline import get_plotlyjs

    style = files("vr4pv.output").joinpath("page.css").read_text(encoding="utf-8")
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_NO_NETWORK}">
<title>{escape(title)} · VR4PV</title><link rel="icon" href="data:,"><style>{style}</style></head>
<body><header><div><div class="brand">VR4PV</div><h1>{escape(title)}</h1>
<p>{escape(subtitle)}</p></div></header>
<main>{"".join(blocks)}</main><footer>{escape(footer)}</footer>
<script>{get_plotlyjs()}</script>
<script>const template = {_json({"layout": _TEMPLATE})};{_DRAW}</script></body></html>
"""


def tiles(figures: Iterable[tuple[str, str, str, str]]) -> str:
    """A row of headline figures: label, value, unit and a note."""
    boxes = (
        f'<div class="tile"><div class="label">{label}</div>'
        f'<div class="value">{value} <small>{unit}</small></div><p class="note">{note}</p></div>'
        for label, value, unit, note in (map(escape, figure) for figure in figures)
    )
    return f'<section class="tiles">{"".join(boxes)}</section>'


def notices(warnings: Sequence[str]) -> str:
    """Warnings, where they will be seen; nothing if there are none."""
    texts = (re.sub("`([^`]+)`", r"<code>\1</code>", escape(warning)) for warning in warnings)
    items = "".join(f"<li>{text}</li>" for text in texts)
    return f'<ul class="notices">{items}</ul>' if items else ""


def card(title: str, body: str, note: str = "", wide: bool = False) -> str:
    """A titled box around a chart or a table."""
    return (
        f'<section class="card{" wide" * wide}"><h2>{escape(title)}</h2>'
        f'<p class="note">{escape(note)}</p>{body}</section>'
    )


def table(header: Sequence[str], rows: Iterable[Sequence[str]], total: bool = False) -> str:
    """Formatted cells; a header may have a line break. With `total` the last row is bold."""

    def line(tag: str, cells: Sequence[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    return (
        f'<div class="scroll"><table class="{"total" * total}"><thead>{line("th", header)}</thead>'
        f"<tbody>{''.join(line('td', row) for row in rows)}</tbody></table></div>"
    )


def chart(data: Sequence[Mapping[str, Any]], layout: Mapping[str, Any], height: int = 360) -> str:
    """A Plotly figure from plain dicts, which may hold NumPy arrays.

    Plotly reads tags in labels: pass a user's names through `html.escape`.
    """
    figure = _json({"data": data, "layout": layout})
    return (
        f'<div class="chart" style="height:{height}px"></div>'
        f'<script class="figure" type="application/json">{figure}</script>'
    )


def embedded(name: str, value: Any) -> str:
    """JSON for a script to read from the element with this id. It may hold NumPy arrays."""
    return f'<script id="{name}" type="application/json">{_json(value)}</script>'


def _json(value: Any) -> str:
    return json.dumps(_plain(value), separators=(",", ":")).replace("<", "\\u003c")


def _plain(value: Any) -> Any:
    """As JSON holds it, with six digits and with null for what is not finite."""
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf" and np.isfinite(value).all():
        if value.dtype.kind != "f":
            return value.tolist()
        size = np.abs(value, dtype=float)
        scale = 10.0 ** np.clip(5 - np.floor(np.log10(np.where(size > 0.0, size, 1.0))), 0, 20)
        return (np.round(value * scale) / scale).tolist()
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    if isinstance(value, float | np.floating):
        return float(f"{value:.6g}") if math.isfinite(value) else None
    return value.isoformat() if hasattr(value, "isoformat") else value
