"""`vr4pv layout`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from vr4pv.cli.run import SceneFile, option
from vr4pv.errors import InputError


def layout(
    scene: SceneFile,
    on: Annotated[str, option("OBJECT", "The object that carries the cells.")],
    out: Annotated[
        Path, option("NEW_SCENE", "The scene to write. NAME-cells.csv and NAME.html go beside it.")
    ],
    type: Annotated[str | None, option("NAME", "A cell type, or one of [module_types].")] = None,
    module: Annotated[str | None, option("NAME", "In place of --type: a CEC module.")] = None,
    count: Annotated[int | None, option("N", "How many cells, or modules.")] = None,
    area: Annotated[
        float | None, option("M2", "In place of --count: the most area that the cells may have.")
    ] = None,
    cut: Annotated[
        list[int] | None, option("N", "2 allows halves and 3 thirds; it can be repeated.")
    ] = None,
    strings: Annotated[int | None, option("N", "How many strings; by default 1.")] = None,
    bypass_every: Annotated[
        int | None, option("N", "A bypass diode across every N cells; by default none.")
    ] = None,
    parallel: Annotated[
        bool, Option("--parallel", help="Equal strings on one MPPT, not one each.")
    ] = False,
    window: Annotated[
        tuple[float, float] | None, option("LOW HIGH", "The volts that a string must work within.")
    ] = None,
    part: Annotated[
        list[str] | None, option("NAME", "A part that may carry cells; it can be repeated.")
    ] = None,
    gap: Annotated[float | None, option("METRES", "Between cells; by default 0.002.")] = None,
    margin: Annotated[float | None, option("METRES", "From edges and obstacles.")] = None,
    max_angle: Annotated[
        float | None, option("DEGREES", "How far a cell may face away; by default 45.")
    ] = None,
    max_standoff: Annotated[
        float | None, option("METRES", "How far a cell must bend, at most, to lie on a curve.")
    ] = None,
    direction: Annotated[
        tuple[float, float, float] | None,
        option("X Y Z", "In which the object is looked at; by default down, 0 0 -1."),
    ] = None,
    region: Annotated[
        tuple[float, float, float, float] | None,
        option("X Y X Y", "Opposite corners of the area that may carry cells."),
    ] = None,
    keep_out: Annotated[
        list[str] | None,
        option("PLACE", "A part, or a box as X,Y,X,Y, that stays bare; it can be repeated."),
    ] = None,
    keep: Annotated[
        bool, Option("--keep", help="Keep the object's cells, and lay the new ones around them.")
    ] = False,
    rewire: Annotated[
        bool, Option("--rewire", help="Keep the object's cells, and choose only their wiring.")
    ] = False,
    carry_load: Annotated[
        bool, Option("--carry-load", help="In place of --count: the fewest that carry the [load].")
    ] = False,
    seed: Annotated[int, option("N", "The same seed gives the same layout; by default 0.")] = 0,
) -> None:
    """Choose where cells go and their order in the strings, for the most energy after mismatch.

    The cells that are on the object, and their strings, are replaced in the new scene. It takes
    over their type, their mounting and the rules of their fill, where no option says otherwise.
    """
    options = {name: value for name, value in locals().items() if name not in ("scene", "out")}

    from vr4pv.cli.terminal import print_rows, print_warnings, progress_bar
    from vr4pv.output.atomic import replacing_files, spare
    from vr4pv.output.layout_page import layout_page
    from vr4pv.output.tables import write_all
    from vr4pv.scene.reading import load_scene
    from vr4pv.scene.writing import Document
    from vr4pv.studies.layout.study import optimize_layout

    if out.is_dir() or out.suffix.lower() in (".html", ".csv"):
        mend = "Name the new scene's file, such as laid-out.toml"
        raise InputError(f"'{out}' cannot be a scene file", mend, "--out")
    loaded = load_scene(scene)
    table, report = f"{out.stem}-cells.csv", f"{out.stem}.html"
    # A scene that is replaced may lose its table of poses, unless the new one still reads it.
    spared = None if out.exists() and out.samefile(scene) else loaded
    with progress_bar("Laying out") as progress, replacing_files(out.parent, (), spared) as draft:
        result = optimize_layout(loaded, progress=progress, **options)
        spare([result.scene], [out.parent / table, out.parent / report])
        text, page = Document.of(result.scene).text(out), layout_page(out.stem, result)
        write_all(draft, {out.name: text, table: result.cells, report: page})
    print_warnings(result.summary["warnings"])
    print_rows(_rows(result._details))
    print(f"The scene is {out}. Beside it are the poses and wiring, {table}, and {report}")


def _rows(summary: dict[str, Any]) -> Iterator[tuple[str, str]]:
    from vr4pv.output.layout_page import area, gain, wiring
    from vr4pv.output.quantities import quantity

    placed = f"{summary['count']:,} {summary['type']} on '{summary['on']}'"
    if summary["rules"]:
        yield summary["noun"].capitalize(), f"{placed}, where {summary['room']:,} fit"
        yield "Rules", summary["rules"]
    else:
        yield "Rewired", placed
    yield "Area", area(summary)
    lengths = " + ".join(str(string["count"]) for string in summary["by_string"])
    yield "Strings", f"{lengths} in series, {wiring(summary)}"
    if summary["diode_leads_m"]:
        leads = summary["diode_leads_m"], summary["longest_diode_lead_m"]
        yield "Diode leads", "{:.2f} m between centres, {:.2f} m at the longest".format(*leads)
    yield "Energy", _watt_hours(summary["energy_wh"])
    if summary["load_wh"] is not None:
        yield "Load", f"{quantity(summary['load_wh'], 'Wh')}, all of it met"
    before = f"{summary['baseline']}, which gives {_watt_hours(summary['baseline_wh'])}"
    yield "Gain", f"{gain(summary)} over {before}" if summary["gain"] else f"none over {before}"


def _watt_hours(energy: float) -> str:
    """With digits enough to tell a small gain."""
    return f"{energy:,.0f} Wh" if energy >= 1e4 else f"{energy:.5g} Wh"
