"""The validation page."""

import re
from collections.abc import Sequence
from html import escape
from importlib.metadata import version
from pathlib import Path

from validation.checks import Section
from vr4pv.output import page

_MANUAL = Path(__file__).parents[1] / "docs" / "validation.md"
_UNCHECKED = "Not checked against measurements"
_STYLE = """<style>
.checks td:nth-child(2), .checks th:nth-child(2) { text-align: left; }
.plain { margin: 0; padding-left: 20px; font-size: 14px; }
.plain li { margin: 5px 0; }
</style>"""


def unchecked() -> list[str]:
    """The manual's list, so that the two cannot differ."""
    section = _MANUAL.read_text(encoding="utf-8").split(f"## {_UNCHECKED}\n")[1].split("\n## ")[0]
    return [" ".join(item.split()) for item in re.split(r"(?m)^- ", section)[1:]]


def validation_page(sections: Sequence[Section]) -> str:
    checks = [check for section in sections for check in section.checks]
    rows = [[*check.row, "holds" if check.holds else "FAILS"] for check in checks]
    table = page.table(["What", "Against", "Found", "Limit", ""], rows)
    items = "".join(
        "<li>" + re.sub(r"\*\*(.+?)\*\*", r"<b>\1</b>", escape(item)) + "</li>"
        for item in unchecked()
    )
    held = (
        f"{sum(check.holds for check in checks)} of {len(checks)} figures are within their limit."
    )
    blocks = [
        _STYLE,
        page.card("Every figure", f'<div class="checks">{table}</div>', held, wide=True),
        page.card(_UNCHECKED, f'<ul class="plain">{items}</ul>', wide=True),
        *(card for section in sections for card in section.cards),
    ]
    names = ("vr4pv", "pvlib", "pyradiance", "shapely", "pvmismatch", "nrel-pysam")
    footer = "Made by python -m validation, with " + ", ".join(f"{n} {version(n)}" for n in names)
    return page.page("Validation", "Against measurements and other programs", blocks, footer + ".")
