"""`vr4pv sweep`."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from vr4pv.cli.run import Out, SceneFile, Scheduler
from vr4pv.errors import InputError
from vr4pv.output.flags import in_flags
from vr4pv.output.quantities import counted, quantity, significant

_JOURNAL = "sweep.jsonl"
_MOST_LINES = 24


def sweep(
    scene: SceneFile,
    vary: Annotated[
        list[str] | None,
        Option(
            metavar="KEY=VALUES",
            help="Such as objects.boat.heading=0,90,180, or 0:180:45 for a range. "
            "Repeat it to run every combination.",
        ),
    ] = None,
    variant: Annotated[
        list[Path] | None,
        Option(metavar="SCENE", help="Another scene, to compare side by side. Repeat it for more."),
    ] = None,
    out: Out = Path("results"),
    scheduler: Scheduler = None,
) -> None:
    """Run a scene for each value of some of its keys. Started again, it skips finished cases."""
    from vr4pv.cli.terminal import print_rows, print_warnings, progress_bar
    from vr4pv.output.atomic import replacing_files
    from vr4pv.output.journal import Journal
    from vr4pv.output.sweep_page import energy_column, failures, sweep_page
    from vr4pv.output.tables import write_all
    from vr4pv.scene.reading import load_scene
    from vr4pv.studies.cluster.client import connect
    from vr4pv.studies.scene_files import load_variants
    from vr4pv.studies.sweep.names import case_names
    from vr4pv.studies.sweep.study import run_cases

    loaded = load_scene(scene)
    pairs = [
        (key.strip(), values) for key, _, values in (text.partition("=") for text in vary or ())
    ]
    variants = load_variants(loaded, variant or [])
    with replacing_files(out, ["sweep.csv"], loaded, *variants.values()) as draft:
        with connect(scheduler) as workers, progress_bar("Sweeping") as progress:
            found = run_cases(loaded, pairs, progress, workers, Journal(out / _JOURNAL), variants)
        table, title = found.table, loaded.title
        table["error"] = table["error"].map(in_flags)
        write_all(draft, {"sweep.csv": table, "sweep.html": sweep_page(title, found)})

    table = table.assign(name=case_names(found.keys, table))
    failed, done = failures(found), table[table["error"] == ""]
    if done.empty:
        raise InputError(table["error"].iloc[0], place="no case could run")
    print_warnings([*found.warnings[:_MOST_LINES], *failed[:_MOST_LINES]])
    counts = {"failed": len(failed), "from an earlier sweep": found.reused}
    notes = "".join(f", {count:,} {what}" for what, count in counts.items() if count)
    print(f"{title}: {counted(len(table), 'case')}{notes}")
    done = done.assign(energy_wh=done[delivered := energy_column(done)])
    best = done["energy_wh"].max()
    if delivered == "energy_ac_wh":
        print("AC energy:")
    if len(done) > _MOST_LINES:
        print(f"The best {_MOST_LINES}:")
        done = done.nlargest(_MOST_LINES, "energy_wh")
    print_rows((case["name"], _figures(case, best)) for _, case in done.iterrows())
    print(f"The results are in {out}")


def _figures(case: Any, best: float) -> str:
    case = case.dropna()
    words = [f"{quantity(case['energy_wh'], 'Wh'):>9}  {case['energy_wh'] / (best or 1.0):6.1%}"]
    if "unmet_wh" in case:
        words.append(f"unmet {quantity(case['unmet_wh'], 'Wh'):>8}")
    if "lowest_state_of_charge" in case:
        words.append(f"lowest charge {case['lowest_state_of_charge']:4.0%}")
    if "range_km" in case:
        words.append(f"range {significant(case['range_km'])} km")
    return "  ".join(words)
