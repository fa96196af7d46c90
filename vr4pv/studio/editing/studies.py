"""The studies and exports that the window offers: each one's options, its work and its files."""

import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import Field

from vr4pv.errors import InputError, Notice
from vr4pv.output.atomic import replacing_files
from vr4pv.output.export.files import Exported, ExportOptions, export_scene
from vr4pv.output.tables import write_all
from vr4pv.scene.schema import Scene
from vr4pv.scene.section import File, Name, Section
from vr4pv.scene.writing import Document
from vr4pv.simulation.pipeline import Simulation
from vr4pv.simulation.result import Result
from vr4pv.simulation.run import Progress, check_runnable, run
from vr4pv.simulation.stage_cache import StageCache
from vr4pv.studies.arguments import StudyOptions
from vr4pv.studies.cluster.client import connect
from vr4pv.studies.cluster.run import run_in_pieces
from vr4pv.studies.layout.options import LayoutOptions
from vr4pv.studies.layout.study import Layout, optimize_layout
from vr4pv.studies.map.study import MapOptions, SurfaceMap, map_irradiation
from vr4pv.studies.scene_files import load_variants
from vr4pv.studies.site.planes import Shading
from vr4pv.studies.site.study import SiteSurvey, survey_site
from vr4pv.studies.sweep.study import Sweep, run_cases
from vr4pv.studio.scenery import Scenery

Side = Annotated[int, Field(ge=160, le=4096)]


class ClusterOptions(StudyOptions):
    scheduler: Name | None = None
    """A Dask scheduler, as tcp://HOST:PORT; by default this computer alone."""


class RunOptions(ClusterOptions):
    per_cell: bool = False
    """If true, the files hold every cell at every step too."""
    curve: list[datetime] = []
    """Times at which the files hold the I–V curves, as 2021-07-01 12:00."""


class ClusterMapOptions(ClusterOptions, MapOptions):
    pass


class SweptKey(Section):
    key: Name
    """Any key of the scene, as objects.boat.heading."""
    values: Name
    """A list such as 0, 90, 180, or first:last:step."""


class SweepOptions(ClusterOptions):
    vary: list[SweptKey] = []
    """Every combination of these keys' values is run."""
    variant: list[File] = []
    """Other scenes, to compare side by side."""


class SurveyOptions(StudyOptions):
    tilt: float | None = None
    """Of the plane [°]; by default the best."""
    azimuth: float | None = None
    """Of the plane, clockwise from north [°]; by default the best."""
    shading: Shading = "parts"
    """Shade each part of the sky as a run does, or as SAM does."""


class PictureOptions(StudyOptions):
    time: datetime | None = None
    """A film shows that day; by default the time that is shown."""
    color: Literal["irradiance", "temperature", "power", "day", "yield", "plain"] = "irradiance"
    """What the cells' colours show."""
    view: Literal["orbit", "walk", "ride", "sun"] | None = None
    """How the camera looks."""
    azimuth: float | None = None
    """Where the camera stands, clockwise from north [°]; by default as shown."""
    elevation: Annotated[float, Field(ge=-89, le=90)] | None = None
    """How high it stands [°]; by default as shown."""
    zoom: Annotated[float, Field(ge=0.001)] = 1.0
    """2 is twice as near."""
    size: tuple[Side, Side] = (1280, 720)
    """Width and height [px]."""
    frames: Annotated[int, Field(ge=2, le=20_000)] = 96
    """Of a film, from sunrise to sunset."""
    sun_path: bool = True
    """If true, the sun's path is drawn."""
    wiring: bool = False
    """If true, the strings are drawn."""
    tiles: bool = False
    """If true, the strip of tiles and the day's power curve are added."""


@dataclass(frozen=True)
class Study:
    options: type[Section]
    work: Callable[..., Any]
    """Takes the scenery, the options and `progress`; an export takes the file to write too."""
    write: Callable[[Any, Scene, Path], None] = lambda found, scene, folder: None
    page: str = ""
    """Among the files."""


def _run(scenery: Scenery, options: RunOptions, progress: Progress) -> Result:
    pieces: list[pd.DataFrame] = []
    with connect(options.scheduler) as workers, StageCache() as stage_cache:
        simulation = Simulation(scenery.scene, stage_cache, scenery.simulation)
        check_runnable(simulation)
        asked = (simulation, progress, pieces.append if options.per_cell else None, options.curve)
        result = run_in_pieces(workers, *asked) if workers else run(*asked)
    return replace(result, cell_steps=pd.concat(pieces, ignore_index=True)) if pieces else result


def _write_run(found: Result, scene: Scene, folder: Path) -> None:
    from vr4pv.output.results import write_results

    write_results(found, folder)


def _map(scenery: Scenery, options: ClusterMapOptions, progress: Progress) -> SurfaceMap:
    with connect(options.scheduler) as workers:
        return map_irradiation(scenery.scene, options, progress, workers)


def _write_map(found: SurfaceMap, scene: Scene, folder: Path) -> None:
    from vr4pv.output.map_files import FILES, write_map

    with replacing_files(folder, FILES, scene) as draft:
        write_map(found, scene.title, draft)


def _layout(scenery: Scenery, options: LayoutOptions, progress: Progress) -> Layout:
    given = {key: getattr(options, key) for key in options.model_fields_set}
    return optimize_layout(scenery.scene, progress=progress, **given)


def _write_layout(found: Layout, scene: Scene, folder: Path) -> None:
    from vr4pv.output.layout_page import layout_page

    page = layout_page(scene.title, found)
    with replacing_files(folder, (), scene) as draft:
        write_all(draft, {"layout-cells.csv": found.cells, "layout.html": page})


def _sweep(scenery: Scenery, options: SweepOptions, progress: Progress) -> Sweep:
    vary = [(each.key, each.values) for each in options.vary]
    named = load_variants(scenery.scene, options.variant)
    with connect(options.scheduler) as workers:
        return run_cases(scenery.scene, vary, progress, workers, None, named)


def _write_sweep(found: Sweep, scene: Scene, folder: Path) -> None:
    from vr4pv.output.sweep_page import sweep_page

    with replacing_files(folder, (), scene) as draft:
        write_all(draft, {"sweep.csv": found.table, "sweep.html": sweep_page(scene.title, found)})


def _survey(scenery: Scenery, options: SurveyOptions, progress: Progress) -> SiteSurvey:
    return survey_site(scenery.scene, **dict(options))


def _write_survey(found: SiteSurvey, scene: Scene, folder: Path) -> None:
    from vr4pv.output.site_files import write_survey

    write_survey(found, folder, scene)


def _picture(scenery: Scenery, options: PictureOptions, progress: Progress, file: Path) -> Exported:
    """By `vr4pv render`, since a process has room for one ImGui and the window is using it."""
    flags = [] if options.sun_path else ["--no-sun-path"]
    for key, value in options:
        if value is not None and value is not False:
            text = "x".join(map(str, value)) if key == "size" else value
            flags.append(f"--{key.replace('_', '-')}" + f"={text}" * (value is not True))
    with TemporaryDirectory() as folder, (Path(folder) / "said").open("w+") as said:
        scene = Path(folder) / f"{scenery.scene.title}.toml"
        scene.write_text(Document.of(scenery.scene).text(scene), encoding="utf-8")
        command = [sys.executable, "-m", "vr4pv", "render", str(scene), f"--out={file}", *flags]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=said) as child:
            try:
                while child.poll() is None:
                    progress(0.0)
                    time.sleep(0.1)
            finally:
                child.terminate()
        said.seek(0)
        lines = [line.partition(": ")[2] for line in said.read().splitlines() if ": " in line]
    if child.returncode:
        raise InputError(lines[-1] if lines else "the picture could not be drawn")
    return Exported([("Written", file.name)], tuple(Notice("picture", line) for line in lines))


def _export(scenery: Scenery, options: ExportOptions, progress: Progress, file: Path) -> Exported:
    with StageCache() as stage_cache:
        simulation = Simulation(scenery.scene, stage_cache, scenery.simulation)
        return export_scene(simulation, file, options, progress)


STUDIES = {
    "run": Study(RunOptions, _run, _write_run, "report.html"),
    "map": Study(ClusterMapOptions, _map, _write_map, "map.html"),
    "layout": Study(LayoutOptions, _layout, _write_layout, "layout.html"),
    "sweep": Study(SweepOptions, _sweep, _write_sweep, "sweep.html"),
    "site": Study(SurveyOptions, _survey, _write_survey, "site.html"),
    "render": Study(PictureOptions, _picture),
    "export": Study(ExportOptions, _export),
}
"""By their commands' names."""
