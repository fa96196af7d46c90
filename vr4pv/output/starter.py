"""The text of a first scene, with comments that show the way on."""

from typing import Any

import tomlkit

from vr4pv.geometry.mesh import Mesh, listed
from vr4pv.readers.cad.model import Model, unit_name

_STRING = """
# A cell in no string works at its own best. To wire cells in series:
# [[strings]]
# name = "main"
# cells = ["top"]                # or "top.0-11"
# bypass_every = 12
"""
_INVERTER = """
[inverter]
{}
# A module in no string works at its own best, as behind an ideal optimiser. To wire them:
# [[strings]]
# name = "main"
# modules = ["top"]              # or "top.0-11"

# [grid]                         # for the savings: the prices of a kWh
# import_price = 0.30
# export_price = 0.08
"""


def scene_text(keys: dict[str, Any], mesh: Mesh, model: Model) -> str:
    """A scene of one object, given in metres as `mesh`, and one group of cells.

    What `keys` lacks is written as a comment with an example.
    """

    def line(key: str, note: str, example: Any = None) -> str:
        if keys.get(key) is None and example is None:
            return ""
        setting = f"{key} = {_toml(keys[key])}" if key in keys else f"# {key} = {_toml(example)}"
        return f"{setting:<32} # {note}\n" if note else f"{setting}\n"

    place = model.location
    site = "the model's own site" if place else "if not the weather's"
    size = " × ".join(f"{length:.4g}" for length in mesh.size)
    names = [name.rpartition("/")[2] for name in mesh.parts] + [m.name for m in mesh.materials]
    names = [name for name in names if name and name.isprintable()]
    some = _toml(names[-1] if names else "Window")
    return "".join(
        [
            "# Paths are relative to this file. Lengths are metres, and angles degrees.\n",
            "# `vr4pv inspect` checks it, `vr4pv view` shows it and `vr4pv run` simulates it.\n",
            "format = 1\n\n[site]\n",
            line("latitude", f"north; {site}", round(place.latitude, 5) if place else 52.24),
            line("longitude", "east", round(place.longitude, 5) if place else 6.85),
            line("timezone", "for times without an offset", "Europe/Amsterdam"),
            line("albedo", "the ground's reflectance", 0.2),
            line("ground", "its height, such as a waterline; else the lowest point", 0.0),
            "\n[weather]\n",
            line("file", ""),
            line("sample", 'for your own: file = "weather.epw"'),
            line("download", "fetched once, and kept"),
            line("clear_sky", "no clouds"),
            line("stamps", "what a row's time marks"),
            line("day_first", "whether 01/02 is 1 February"),
            line("tilt", "of the plane that the light was measured in"),
            line("azimuth", "of that plane, clockwise from north"),
            "\n# [period]                       # by default all of the weather, row by row\n",
            '# start = 2021-07-01T00:00:00\n# end = 2021-07-02T00:00:00\n# step = "1min"\n',
            '\n[physics]\ndecomposition = "auto"           # for weather that has only GHI\n',
            f"\n[[objects]]                      # {size} m: x right, y forward, z up\n",
            line("name", ""),
            line("model", ""),
            line("units", "mm, cm, m, in or ft", unit_name(model.unit or 1.0)),
            line("up", "the model's axis that points up", model.up or "z"),
            line("heading", "clockwise from north", 0),
            line("reflectance", "the fraction of light that it reflects", 0.2),
            f"# Its parts and materials: {listed(names, 8)}\n" if names else "",
            f"# parts = {{ {some} = {{ transmittance = 0.7 }} }}\n" if names else "",
            f"# omit = [{some}]\n" if names else "",
            '\n[[cells]]\nname = "top"\n',
            f"on = {_toml(keys['name'])}\n",
            line("type", "a built-in type or a CEC module"),
            line("module", "any of the CEC list, or a PAN file"),
            line(
                "mounting",
                "cooling: free-standing, flat-roof, sloped-roof, facade or vehicle",
            ),
            _placement(keys),
            _INVERTER.format(line("ac_power", "W")) if keys.get("ac_power") else _STRING,
        ]
    )


def _placement(keys: dict[str, Any]) -> str:
    if "pose" in keys:
        return (
            "# No cell fits on the model's surface, so one is held just above it.\n"
            f"poses = [{{ position = {_toml(keys['pose'])}, tilt = 0 }}]\n"
        )
    fill = keys["fill"]
    seen = "those roofs" if "facing" in fill else "what is seen from above"
    note = "# Widen the region, or remove it, for more.\n" if "region" in fill else ""
    return f"# As many as fit on {seen}; glass stays bare.\n{note}fill = {_toml(fill)}\n"


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {_toml(inner)}' for key, inner in value.items())} }}"
    return str(tomlkit.item(value).as_string())
