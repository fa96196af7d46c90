"""What a field's list offers: the names in the scene, and those of the catalogues."""

from collections.abc import Sequence
from functools import cache

from vr4pv.scene.places import Keys
from vr4pv.simulation.power.catalogue import BUILT_IN
from vr4pv.studio.scenery import Scenery

_ILLUMINANTS = ("LED-B1", "LED-B3", "LED-B5", "FL2", "FL11", "A", "D65")
_FACINGS = ("roofs", "flat roofs", "sloped roofs", "walls", "walls from south-east to south-west")
_STEPS = ("1min", "5min", "10min", "15min", "1h")


def suggestions(scenery: Scenery, keys: Keys, on: str | None) -> Sequence[str]:
    """For the field at these keys, in a table that is about the object `on`."""
    scene, names = scenery.scene, [key for key in keys if isinstance(key, str)]
    match names[-1]:
        case "on" | "parent":
            return [thing.name for thing in scene.objects]
        case "part" | "parts" | "omit":
            meshes = [shape.mesh for shape in scenery.shapes if on in (shape.name, None)]
            found = (name for m in meshes for name in (*m.parts, *(x.name for x in m.materials)))
            return [name for name in dict.fromkeys(found) if name]
        case "type" if names[0].startswith("inverter"):
            return catalogue("CECInverter")
        case "type":
            return list(dict.fromkeys([*scene.cell_types, *BUILT_IN]))
        case "module":
            return [*scene.module_types, *catalogue("CECMod")]
        case "each" | "auto_string" | "cells" | "modules":
            return [group.name for group in scene.cells]
        case "mppt":
            return list(dict.fromkeys(string.mppt or string.name for string in scene.strings))
        case "key":
            return list(sweeps(scenery))
    known = {"spectrum": _ILLUMINANTS, "facing": _FACINGS, "step": _STEPS}
    return (known | {"distribution": ("lambertian", "isotropic")}).get(names[-1], ())


SUGGESTED = frozenset(
    "on parent part parts omit type module each auto_string cells modules mppt key "  # noqa: SIM905
    "spectrum facing step distribution".split()
)
"""The keys that have a list. It is made only when it is opened, since a catalogue takes time."""


def sweeps(scenery: Scenery) -> dict[str, str]:
    """Keys that are often swept, with values to start from."""
    scene, types = scenery.scene, "perc, back-contact, heterojunction"
    found = {f"objects.{thing.name}.heading": "0:315:45" for thing in scene.objects}
    found |= {f"objects.{thing.name}.pitch": "0:60:15" for thing in scene.objects}
    found |= {f"strings.{string.name}.bypass_every": "1, 4, 12, 24" for string in scene.strings}
    found |= {f"cells.{group.name}.type": types for group in scene.cells if not group.module}
    return found | {"site.albedo": "0.1, 0.2, 0.5, 0.8", "physics.sky": "perez, liu-jordan, muneer"}


@cache
def catalogue(library: str) -> list[str]:
    import pvlib

    return list(pvlib.pvsystem.retrieve_sam(library).columns)
