"""The energy balance as a table of bars, from the sun to the socket."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from vr4pv.output import page
from vr4pv.output.quantities import decimals, prefixed

CAUSES = {
    "orientation": ("Orientation", "Tilt, heading and curvature, against a horizontal plane"),
    "beam_shade": ("Shadows", "Direct sun that objects or the horizon block"),
    "hidden_sky": ("Hidden sky", "Diffuse light that they block"),
    "reflections": ("Reflections", "Light from objects, less the ground's that they take away"),
    "rear": ("Rear side", "Light on the backs of bifacial cells"),
    "lamps": ("Lamps", "Artificial light"),
    "cover": ("Cover", "Reflection at glancing angles, and dirt"),
    "spectrum": ("Spectrum", "The light's colour, against the cells' rating"),
    "low_light": ("Low light", "Efficiency away from 1000 W/m²"),
    "temperature": ("Temperature", "Efficiency away from 25 °C"),
    "mismatch": ("Mismatch", "Unequally lit cells that share a current or a voltage"),
    "diodes": ("Diodes", "Heat in bypass and blocking diodes"),
    "voltage_limit": ("Voltage limits", "The best voltage is outside an MPPT's window"),
    "current_limit": ("Current limits", "More current or power than an MPPT takes"),
    "tracking": ("Tracking", "An MPPT works away from the highest peak"),
    "mppt": ("MPPTs", "Their own efficiency"),
    "optimizer_limit": ("Optimisers' limits", "The current or voltage that they cannot reach"),
    "optimizers": ("Optimisers", "Their own efficiency"),
    "cables": ("Cables", "Heat in their resistance"),
    "system": ("System", "Cables, ageing and the like"),
    "clipping": ("Clipping", "Power above the inverter's limit"),
    "inverter": ("Inverter", "Its own efficiency"),
}
"""A name and an explanation for the keys of the balance."""

_SUBTOTALS = {"cover": "Light on the cells", "mismatch": "Each cell at its own best"}
"""The subtotal that stands before a cause."""
NEGLIGIBLE = 5e-4
"""A cause under this fraction of what is left before it is not shown."""


class _Row(NamedTuple):
    name: str
    meaning: str
    before: float | None
    """None for a subtotal."""
    after: float


def named(cause: str) -> tuple[str, str]:
    """A cause's name and explanation. One that has none goes by its key."""
    return CAUSES.get(cause) or (cause.replace("_", " ").capitalize(), "")


def balance_card(summary: Mapping[str, Any]) -> str:
    """Nothing if no light fell."""
    rows = list(_rows(summary))
    if rows[-2].before is None:
        del rows[-2]
    if (top := max(row.after for row in rows)) <= 0.0:
        return ""
    size, unit = prefixed(top / 20.0, "Wh")
    digits = decimals(top / size / 20.0)
    lines = []
    for name, meaning, before, after in rows:
        change = after - (before or 0.0)
        amount = f"{change / size:{'' if before is None else '+'}z,.{digits}f}"
        percent = f"{change / before:+z.1%}" if before else ""
        color = page.SUN if before is None else page.GROUND if change > 0.0 else page.LOSS
        left, width = max(min(before or 0.0, after), 0.0) / top, abs(change) / top
        bar = f'<i style="margin-left:{left:.2%};width:{width:.2%};background:{color}"></i>'
        figures = f"<td>{amount} {unit}</td><td>{percent}</td>".replace("-", "−")
        lines.append(
            f'<tr class="{"subtotal" * (before is None)}"><td>{name}</td><td>{meaning}</td>'
            f"<td>{bar}</td>{figures}</tr>"
        )
    body = f'<div class="scroll"><table class="balance">{"".join(lines)}</table></div>'
    note = "Light is valued at the cells' rated efficiency. Percentages are of what is left above."
    return page.card("From sun to socket", body, note, wide=True)


def _rows(summary: Mapping[str, Any]) -> Iterator[_Row]:
    parts = {**summary["balance_wh"], **summary.get("balance_ac_wh", {})}
    left = parts.pop("horizontal")
    if left or "lamps" not in parts:
        yield _Row("Sunlight", "The same cells, horizontal and in the open", None, left)
    for cause, part in parts.items():
        if cause in _SUBTOTALS:
            yield _Row(_SUBTOTALS[cause], "", None, left)
        if cause == "dc":
            yield _Row("DC energy", "", None, left)
            continue
        if abs(part) > NEGLIGIBLE * left:
            yield _Row(*named(cause), left, left + part)
        left += part
    final = summary.get("energy_ac_wh", summary["energy_wh"])
    yield _Row("AC energy" if "energy_ac_wh" in summary else "Energy delivered", "", None, final)
