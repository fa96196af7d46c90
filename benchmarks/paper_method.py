"""How far the 2012 paper's method lands from the full physics, on the example scenes."""

import sys
from datetime import datetime

import vr4pv
from vr4pv.resources import shipped
from vr4pv.scene.site import Period


def totals(scene: vr4pv.Scene) -> tuple[float, float]:
    """The cells' mean irradiation [kWh/m²] and the energy [Wh]."""
    result = vr4pv.simulate(scene)
    return result.cells["irradiation_kwh_m2"].mean(), result.summary["energy_wh"]


def main(quick: bool) -> None:
    paper = vr4pv.load_scene(shipped("scenes") / "boat-2012.toml").physics
    print("| Scene | Irradiation | Energy |\n|---|---|---|")
    for name in ("boat", "car", "house", "handheld", "desk"):
        scene = vr4pv.load_scene(shipped("scenes") / f"{name}.toml")
        if quick:
            scene.period = Period(start=datetime(2021, 3, 20), end=datetime(2021, 3, 23))
        full = totals(scene)
        scene.physics = paper
        light, energy = (old / new - 1 for old, new in zip(totals(scene), full, strict=True))
        print(f"| `{name}.toml` | {light:+.1%} | {energy:+.1%} |", flush=True)


if __name__ == "__main__":
    main("--quick" in sys.argv)
