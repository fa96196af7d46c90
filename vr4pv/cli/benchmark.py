"""`vr4pv benchmark`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from vr4pv.resources import shipped

if TYPE_CHECKING:
    from vr4pv.studies.benchmark import Timing

_HEADINGS = (
    "ms a step",
    "µs a ray",
    "lit fraction",
    "draws",
    "read-backs",
    "bytes in",
    "bytes out",
)


def benchmark(
    scene: Annotated[
        Path | None, Argument(metavar="[SCENE]", help="The scene file; the shipped car by default.")
    ] = None,
    steps: Annotated[
        int, Option(min=1, metavar="N", help="How many of the scene's daylight steps to shade.")
    ] = 1000,
) -> None:
    """Time each shadow engine on this machine, and name its OpenGL renderer."""
    from vr4pv.raytrace.gl.context import renderer
    from vr4pv.scene.reading import load_scene
    from vr4pv.simulation.pipeline import Simulation
    from vr4pv.simulation.stage_cache import StageCache
    from vr4pv.studies.benchmark import Timing, prepare, time_engines
    from vr4pv.threads import cores

    loaded = load_scene(scene or shipped("scenes") / "car.toml")
    with StageCache() as stage_cache:
        job = prepare(Simulation(loaded, stage_cache), steps)
    print(
        f"{loaded.title}: {sum(map(len, job.bodies)):,} triangles, "
        f"{len(job.cells):,} cells of {job.samples} points, {len(job.sun):,} steps"
    )
    found = renderer()
    kind = "hardware" if found and found.hardware else "software"
    print(f"Renderer: {f'{found.name}, {kind}' if found else 'none'}. Cores: {cores()}")
    print(_row("engine", _HEADINGS), flush=True)
    for name, timing in time_engines(job):
        row = _figures(timing, len(job.sun)) if isinstance(timing, Timing) else (str(timing),)
        print(_row(name, row), flush=True)
    print("Draws, read-backs and bytes into and out of the GPU are for one step's beam shading.")


def _row(name: str, values: tuple[str, ...]) -> str:
    cells = zip(values, _HEADINGS, strict=False)
    return f"{name:<13}" + "".join(f" {value:>{max(len(head), 9)}}" for value, head in cells)


def _figures(timing: "Timing", steps: int) -> tuple[str, ...]:
    times = f"{timing.direction_s * 1e3:.3f}", f"{timing.ray_s * 1e6:.3f}"
    if (traffic := timing.traffic) is None:
        return *times, f"{timing.lit_fraction:.4f}"
    calls = (f"{count / steps:.3f}" for count in (traffic.draw_calls, traffic.read_backs))
    sizes = (f"{count / steps:,.0f}" for count in (traffic.bytes_sent, traffic.bytes_read))
    return *times, f"{timing.lit_fraction:.4f}", *calls, *sizes
