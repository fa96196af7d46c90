"""VR4PV: a real-time 3D simulator for solar cells on things.

    result = vr4pv.simulate(vr4pv.load_scene("boat.toml"))

The names in `__all__` are the whole public interface. The subpackages may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from vr4pv.api import simulate
    from vr4pv.errors import InputError
    from vr4pv.output.results import write_results
    from vr4pv.scene.reading import load_scene
    from vr4pv.scene.schema import Scene
    from vr4pv.simulation.result import Result

__all__ = ["InputError", "Result", "Scene", "load_scene", "simulate", "write_results"]

# Each name is imported when first used, so that the command line starts at once.
_MODULES = {
    "InputError": "errors",
    "Result": "simulation.result",
    "Scene": "scene.schema",
    "load_scene": "scene.reading",
    "simulate": "api",
    "write_results": "output.results",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'vr4pv' has no attribute '{name}'")
    return getattr(importlib.import_module(f"vr4pv.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
