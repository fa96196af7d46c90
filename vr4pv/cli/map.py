"""`vr4pv map`."""

import textwrap
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from typer import Option

from vr4pv.cli.run import Out, SceneFile, Scheduler, option
from vr4pv.errors import InputError, Notice
from vr4pv.output.flags import in_flags

if TYPE_CHECKING:
    from vr4pv.arrays import Array
    from vr4pv.scene.schema import Scene
    from vr4pv.simulation.stage_cache import StageCache
    from vr4pv.studies.map.study import SurfaceMap

_NOT_OPTIONS = ("scene", "out", "scheduler")
_MOST_PARTS, _MOST_BUILDINGS, _MOST_FACES = 8, 8, 6
_ELEVATION = 35.0


def map(
    scene: SceneFile,
    out: Out = Path("results"),
    on: Annotated[
        list[str] | None, option("OBJECT", "Map only this object; it can be repeated.")
    ] = None,
    part: Annotated[
        list[str] | None, option("NAME", "Map only this part or material; it can be repeated.")
    ] = None,
    resolution: Annotated[
        float | None, option("METRES", "The samples' spacing; by default it suits the area.")
    ] = None,
    threshold: Annotated[
        float | None, option("KWH_M2", "Give the area above this; by default 80% of the best.")
    ] = None,
    inside: Annotated[
        bool, Option("--inside", help="Also map what gets daylight only indoors.")
    ] = False,
    scheduler: Scheduler = None,
    sides: Annotated[
        Literal["outer", "inner", "all"] | None,
        option("outer|inner|all", "By default outer; inner if a lamp is indoors."),
    ] = None,
    efficiency: Annotated[float | None, option("FRACTION", "A module's; by default 0.2.")] = None,
    coverage: Annotated[
        float | None, option("FRACTION", "Modules cover this of the usable area; by default 0.7.")
    ] = None,
    performance_ratio: Annotated[
        float | None, option("FRACTION", "For all losses but shade; by default 0.8.")
    ] = None,
    min_face: Annotated[
        float | None, option("M2", "The least usable area of a face that counts; by default 5.")
    ] = None,
) -> None:
    """Map irradiation and shading loss over whole surfaces, and rank roofs and walls."""
    given = {key: value for key, value in locals().items() if key not in _NOT_OPTIONS}
    from vr4pv.cli.terminal import progress_bar
    from vr4pv.output.atomic import replacing_files
    from vr4pv.output.map_files import FILES, PICTURE, write_map
    from vr4pv.scene.reading import load_scene
    from vr4pv.simulation.result import warning_entries
    from vr4pv.simulation.stage_cache import StageCache
    from vr4pv.studies.cluster.client import connect
    from vr4pv.studies.map.options import MapOptions
    from vr4pv.studies.map.study import map_irradiation

    loaded = load_scene(scene)
    options = MapOptions(**{key: value for key, value in given.items() if value is not None})
    with replacing_files(out, FILES, loaded) as draft, StageCache() as stage_cache:
        with connect(scheduler) as workers, progress_bar("Mapping") as progress:
            found = map_irradiation(loaded, options, progress, workers, stage_cache)
        picture = _draw(loaded, found, draft / PICTURE, stage_cache)
        said = (Notice(**n | {"text": in_flags(n["text"])}) for n in found.summary["notices"])
        found.summary.update(warning_entries(list(said)))
        write_map(found, loaded.title, draft, picture)
    _print_summary(loaded.title, found)
    if found.summary["usable_area_m2"]:
        _print_ranking(found)
    print(f"The results are in {out}")


def _draw(
    scene: "Scene", found: "SurfaceMap", path: Path, stage_cache: "StageCache"
) -> bytes | None:
    """The picture's file, or a warning where this computer cannot draw."""
    from vr4pv.output.map_page import map_measures

    try:
        from vr4pv.studio.paint import Paint
        from vr4pv.studio.patches import ColoredFaces
        from vr4pv.studio.pictures import Framing, render

        skin, shown = found._skin, map_measures(found)[0]
        values = shown.values
        patches = ColoredFaces(skin.triangles, skin.sample, skin.object)
        bare = scene.model_copy(update={"cells": [], "strings": [], "mppt": {}})
        framing = Framing(azimuth=skin.best_view(values), elevation=_ELEVATION, sun_path=False)
        limits = None
        if skin.indoors:
            triangles, sample = skin.cutaway(skin.best_view(values), _ELEVATION)
            patches, limits = ColoredFaces(triangles, sample, 0 * sample), (0.0, shown.high)
            bare = _scene_of(triangles, scene)
        paint = Paint(values, shown.name, shown.unit, limits, patches)
        render(bare, path, color=paint, framing=framing, stage_cache=stage_cache)
    except (ImportError, InputError) as error:
        found.summary["notices"].append(
            vars(Notice("no-picture", f"{path.name} is not drawn: {error}"))
        )
        return None
    return path.read_bytes()


def _scene_of(triangles: "Array", named_as: "Scene") -> "Scene":
    """One that holds nothing else."""
    import trimesh

    from vr4pv.scene.objects import Object
    from vr4pv.scene.schema import Scene

    model: Any = trimesh.Trimesh(**trimesh.triangles.to_kwargs(triangles))
    alone = Scene(objects=[Object(name="room", model=model, units="m", up="z")])
    return named_as.model_copy(update=dict(alone))


def _print_summary(title: str, found: "SurfaceMap") -> None:
    from vr4pv.cli.terminal import print_rows, print_warnings
    from vr4pv.output.map_page import part_names
    from vr4pv.output.map_ranking import is_city
    from vr4pv.output.quantities import significant

    summary, parts = found.summary, found.parts
    print_warnings(summary["warnings"])
    print(f"{title}: {summary['samples']:,} samples, {summary['resolution_m']:g} m apart")
    best, mean, ghi = (significant(summary[f"{k}_kwh_m2"]) for k in ("best", "irradiation", "ghi"))
    light = {"Irradiation": f"up to {best} kWh/m², {mean} on average"}
    if "best_lx" in summary:
        best, mean = significant(summary["best_lx"]), significant(summary["illuminance_lx"])
        light["Illuminance"] = f"up to {best} lx, {mean} on average (means over the period)"
    if summary["ghi_kwh_m2"]:
        light["Irradiation"] += f" (GHI {ghi})"
        light["Shading loss"] = f"{summary['shading_loss']:.1%}"
    print_rows(light.items())
    print(f"Area above {summary['threshold_kwh_m2']:,g} kWh/m²:")
    rows = [*zip(part_names(parts), parts.to_dict("records"), strict=True)][:_MOST_PARTS]
    if len(rows) == 1 or is_city(found.buildings):
        rows = []
    print_rows(
        (name, f"{significant(row['area_above_m2'])} of {significant(row['area_m2'])} m²")
        for name, row in [*rows, ("All", summary)]
        if row["area_above_m2"] or row is summary
    )


def _print_ranking(found: "SurfaceMap") -> None:
    from vr4pv.cli.terminal import print_rows
    from vr4pv.output.map_ranking import assumptions, face_name, faces_of
    from vr4pv.output.quantities import significant

    def figures(row: Mapping[Any, Any]) -> str:
        units = {"usable_area_m2": "m²", "peak_power_kwp": "kWp", "energy_kwh": "kWh"}
        return "  ".join(f"{significant(row[key]):>7} {unit}" for key, unit in units.items())

    useful = found.buildings.query("usable_area_m2 > 0")
    shown, rows = useful.head(_MOST_BUILDINGS).to_dict("records"), []
    for place, building in enumerate(shown):
        rows.append((building["building"], figures(building)))
        faces = faces_of(building, found.faces).query("usable_area_m2 > 0")
        for face in faces.head(0 if place and len(shown) > 3 else _MOST_FACES).to_dict("records"):
            rows.append((f"  {face['face']}. {face_name(face)}", figures(face)))
    if len(useful) > 1:
        rows.append((f"All {len(useful):,} with usable area", figures(found.summary)))
    print("Usable area, peak power and energy over the period, best first:")
    print_rows(rows)
    print(textwrap.fill(in_flags(assumptions(found.summary)), 100, break_on_hyphens=False))
