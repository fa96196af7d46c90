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

from vr4pv.errors import Notice
from vr4pv.output.flags import in_flags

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
    "legend": {"orientation": "h", "x": 0, "y": 1.04, "yanchor": "bottom", "traceorder": "normal"},
    "hoverlabel": {"bgcolor": "#fff", "bordercolor": "#cfd7df", "font": {"color": INK}},
    "xaxis": _AXIS,
    "yaxis": _AXIS,
}
_FIRST_WARNINGS = 8
_NO_NETWORK = "default-src 'unsafe-inline' 'unsafe-eval' data: blob:"


def page(title: str, subtitle: str, blocks: Iterable[str], footer: str = "") -> str:
    """The whole document. Cards stand two abreast; tiles, notices and wide cards fill a row."""
    from plotly.offline import get_plotlyjs

    script = f"const template = {_json({'layout': _TEMPLATE})};{_own('page.js')}"
    policy = f'<meta http-equiv="Content-Security-Policy" content="{_NO_NETWORK}">'
    scripts = f"<script>{get_plotlyjs()}</script>\n<script>{script}</script>"
    return shell(title, subtitle, blocks, footer, policy, scripts)


def shell(
    title: str,
    subtitle: str,
    blocks: Iterable[str],
    footer: str = "",
    head: str = "",
    scripts: str = "",
) -> str:
    """A document that draws no charts, and leaves its content policy to a server."""
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
{head}
<title>{escape(title)} · VR4PV</title><link rel="icon" href="data:,">
<style>{_own("page.css")}</style></head>
<body><header><div><div class="brand">VR4PV</div><h1>{escape(title)}</h1>
<p>{escape(subtitle)}</p></div></header>
<main>{"".join(blocks)}</main><footer>{escape(footer)}</footer>
{scripts}</body></html>
"""


def _own(name: str) -> str:
    return files("vr4pv.output").joinpath(name).read_text("utf-8")


def tiles(figures: Iterable[tuple[str, str, str, str]]) -> str:
    """A row of headline figures: label, value, unit and a note."""
    boxes = (
        f'<div class="tile"><div class="label">{label}</div>'
        f'<div class="value">{value} <small>{unit}</small></div><p class="note">{note}</p></div>'
        for label, value, unit, note in (map(escape, figure) for figure in figures)
    )
    return f'<section class="tiles">{"".join(boxes)}</section>'


def notices(warnings: Sequence[str], kind: str = "notices") -> str:
    """Warnings, where they will be seen; nothing if there are none."""
    texts = (re.sub("`([^`]+)`", r"<code>\1</code>", escape(in_flags(text))) for text in warnings)
    items = "".join(f"<li>{text}</li>" for text in texts)
    return f'<ul class="{kind}">{items}</ul>' if items else ""


def doubts_and_notes(summary: Mapping[str, Any]) -> tuple[str, str]:
    """Blocks for the top and the end: warnings that may change the answer, and minor ones."""
    minor = {str(Notice(**each)) for each in summary["notices"] if each["minor"]}
    doubts = [each for each in summary["warnings"] if each not in minor]
    later = doubts[_FIRST_WARNINGS:] if len(doubts) > _FIRST_WARNINGS + 1 else []
    if later:
        doubts[_FIRST_WARNINGS:] = [f"{len(later):,} more warnings stand at the end."]
    notes = notices([each for each in summary["warnings"] if each in minor], "notes")
    end = notices(later) + (notes and card("Notes on the modelling", notes, wide=True))
    return notices(doubts), end


def facts(figures: Iterable[tuple[str, str, str]]) -> str:
    """Lesser figures, inside a card: label, value and a note."""
    items = (
        f"<div><dt>{label}</dt><dd>{value}<small>{note}</small></dd></div>"
        for label, value, note in (map(escape, figure) for figure in figures)
    )
    return f'<dl class="facts">{"".join(items)}</dl>'


def tip_format(top: float) -> str:
    """For Plotly's tips on values up to `top`: the digits that the tables give."""
    return ",.0f" if top >= 1000.0 else ",.3r"


def card(title: str, body: str, note: str = "", wide: bool = False) -> str:
    """A titled box around a chart or a table."""
    return (
        f'<section class="card{" wide" * wide}"><h2>{escape(title)}</h2>'
        f'<p class="note">{escape(note)}</p>{body}</section>'
    )


def table(
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    total: bool = False,
    words: Sequence[int] = (),
) -> str:
    """Formatted cells; a header may have a line break. With `total` the last row is bold.

    The columns `words` hold text, which wraps.
    """

    def line(tag: str, cells: Sequence[str]) -> str:
        tags = (f"{tag} class=words" if at in words else tag for at in range(len(cells)))
        inner = (f"<{a}>{escape(cell)}</{tag}>" for a, cell in zip(tags, cells, strict=True))
        return f"<tr>{''.join(inner)}</tr>"

    return (
        f'<div class="scroll"><table class="{"total" * total}"><thead>{line("th", header)}</thead>'
        f"<tbody>{''.join(line('td', row) for row in rows)}</tbody></table></div>"
    )


def columns(
    named: Mapping[str, Sequence[str]], total: bool = False, words: Sequence[str] = ()
) -> str:
    """A table from its columns, less those that are empty throughout."""
    kept = {name: cells for name, cells in named.items() if any(cells)}
    text = [at for at, name in enumerate(kept) if name in words]
    return table(list(kept), zip(*kept.values(), strict=True), total, text)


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
