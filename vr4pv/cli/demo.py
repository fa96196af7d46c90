"""`vr4pv demo`."""

from pathlib import Path

from vr4pv.cli.run import Out, run
from vr4pv.resources import shipped


def demo(out: Out = Path("results")) -> None:
    """Simulate the shipped solar boat."""
    scene = shipped("scenes") / "boat.toml"
    run(scene, out)
    print(f"The scene is {scene}")
