"""A run for each combination of the values of some keys."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from itertools import combinations, product
from typing import Any

import pandas as pd

from vr4pv.errors import InputError, Notice, at
from vr4pv.scene.schema import Scene
from vr4pv.scene.writing import Document
from vr4pv.simulation.objects.assembly import POSE_KEYS
from vr4pv.simulation.pipeline import Simulation
from vr4pv.simulation.run import Progress, run
from vr4pv.simulation.stage_cache import StageCache
from vr4pv.studies.arguments import editable, require_scene
from vr4pv.studies.cluster.scene_bundle import as_at_home
from vr4pv.studies.scene_files import SceneFiles, with_plain_files
from vr4pv.studies.sweep.fingerprints import fingerprint, first_fingerprint
from vr4pv.studies.sweep.keys import MOST_CASES, Variation, variation
from vr4pv.studies.sweep.names import VARIANT, case_names
from vr4pv.studies.workers import Job, Workers, work_through

Row = dict[str, Any]


_NOT_RESULTS = ("format", "steps", "step_s", "latitude", "longitude")
_MOST_NAMED = 3
_STAGES = ("objects", "cells cell_types module_types", "site horizon physics", "weather period")
"""Tables by how much a change in them undoes, from most to least. The circuit's undo nothing."""


@dataclass(frozen=True, eq=False)
class Sweep:
    """The results of all cases."""

    keys: tuple[str, ...]
    table: pd.DataFrame = field(repr=False)
    """A row for each case, with the last key changing fastest: the keys, `energy_wh`, the other
    figures of a run's summary and its balance, `warnings` and `error`."""
    reused: int
    """How many cases came from the journal."""
    warnings: tuple[str, ...]
    """Those of all cases, each once, and after its cases' names unless all that ran have it."""


def run_cases(
    scene: Scene,
    vary: Iterable[tuple[str, Iterable[Any]]],
    progress: Progress | None = None,
    workers: Workers | None = None,
    journal: dict[str, Row] | None = None,
    variants: Mapping[str, Scene] | None = None,
) -> Sweep:
    """Run every combination of the keys' values. A case that fails has its message in its row.

    Finished cases are added to `journal`, and those found in it are not run again. `variants`
    are more scenes, by name, for which the same is done; the first key is then `variant`.
    """
    names, documents, varied = _bases(scene, variants or {}, vary)
    variations = varied[0]
    keys = {VARIANT: names} if variants else {}
    keys |= {each.key: each.values for each in variations}
    _check(variations, len(names))
    cases = list(product(range(len(names)), *(range(len(each.values)) for each in variations)))
    stages = [-1, *map(_stage, variations)]
    slowest_first = sorted(range(len(stages)), key=stages.__getitem__)
    files, stored = SceneFiles(), {} if journal is None else journal
    results: dict[str, Row] = {}
    rows: dict[tuple[int, ...], Row] = {}
    digests: dict[tuple[int, ...], tuple[str, tuple[str, ...]]] = {}
    waiting: dict[str, Scene] = {}
    for case in sorted(cases, key=lambda case: [case[key] for key in slowest_first]):
        try:
            scene, notes = with_plain_files(_scene(documents[case[0]], varied[case[0]], case[1:]))
        except InputError as error:
            rows[case] = _failure(str(error))
            continue
        digest = fingerprint(scene, files)
        digests[case] = digest, notes
        if stored and (row := stored.get(digest) or stored.get(first_fingerprint(scene, files))):
            results[digest] = _resumed(row)
        else:
            waiting.setdefault(digest, scene)
    reused, order = sum(digest in results for digest, _ in digests.values()), list(waiting)
    jobs = [Job(scene, _run_case, _failure) for scene in waiting.values()]
    with StageCache() as stage_cache:
        for number, row in work_through(jobs, workers, stage_cache, progress):
            results[order[number]] = row
            if not row["error"] and files.unchanged(jobs[number].scene):
                stored[order[number]] = row | {"version": version("vr4pv")}
    for case, (digest, notes) in digests.items():
        rows[case] = results[digest] | {"warnings": [*notes, *results[digest]["warnings"]]}
    ordered = [rows[case] for case in cases]
    table = _table(keys, [case[-len(keys) :] for case in cases], ordered)
    warnings = _warnings(case_names(list(keys), table), ordered)
    return Sweep(tuple(keys), table, reused, tuple(warnings))


def _bases(
    scene: Scene, variants: Mapping[str, Scene], vary: Iterable[tuple[str, Iterable[Any]]]
) -> tuple[tuple[str, ...], list[Document], list[list[Variation]]]:
    """Of the scene and each variant: its name, its document, and where the keys stand in it."""
    if scene.title in variants:
        cause = f"the scene and a variant are both called '{scene.title}'"
        raise InputError(cause, "Give each its own name", "`variants=`")
    first = [variation(scene, *pair) for pair in vary]
    varied = [first]
    for name, other in variants.items():
        require_scene(other, "sweep")
        with at(name):
            varied.append([each.within(other) for each in first])
    return (scene.title, *variants), list(map(editable, (scene, *variants.values()))), varied


def _resumed(stored: Row) -> Row:
    """A journal's row, with a warning if another version worked it out."""
    row = dict(stored)
    if row.pop("version", None) == version("vr4pv"):
        return row
    text = (
        "Cases are taken from the journal of another version of VR4PV. Results may have been "
        "corrected since, and then do not compare with new ones. Delete it to run them again."
    )
    return row | {"warnings": [Notice("other-version", text), *row["warnings"]]}


def _check(variations: Sequence[Variation], scenes: int) -> None:
    if not variations and scenes == 1:
        raise InputError("nothing is varied", "Give a key and its values, or a variant", "`vary=`")
    for one, other in combinations(variations, 2):
        if any(a[: len(b)] == b[: len(a)] for a, b in product(one.places, other.places)):
            cause = f"{one.key} and {other.key} set the same key"
            raise InputError(cause, "Give it once, with all its values", "`vary=`")
    if (count := scenes * math.prod(len(each.values) for each in variations)) > MOST_CASES:
        raise InputError(f"{count:,} cases are over {MOST_CASES:,}", "Vary fewer values")


def _stage(varied: Variation) -> int:
    table, *rest = varied.places[0]
    key = rest[1] if len(rest) > 1 else None
    if table == "objects" and key in POSE_KEYS:
        table = "site"
    if table == "cells" and key in ("mounting", "thermal_lag"):
        table = "strings"
    return next((i for i, names in enumerate(_STAGES) if table in names.split()), len(_STAGES))


def _scene(document: Document, variations: Sequence[Variation], case: tuple[int, ...]) -> Scene:
    for varied, value in zip(variations, case, strict=True):
        document = varied.apply(document, varied.values[value])
    return document.scene


def _run_case(simulation: Simulation, progress: Progress) -> Row:
    stopped: list[BaseException] = []

    def report(done: float) -> None:
        try:
            progress(done)
        except Exception as stop:
            stopped.append(stop)
            raise

    try:
        summary = run(simulation, report).summary
    # Whatever goes wrong in one case must not cost the others.
    except Exception as error:
        if stopped:
            raise
        return _failure(str(error) if isinstance(error, InputError) else repr(error))
    figures = {
        name: value
        for name, value in summary.items()
        if isinstance(value, int | float) and not isinstance(value, bool)
        if name not in _NOT_RESULTS
    }
    balance = summary["balance_wh"] | summary.get("balance_ac_wh", {})
    figures |= {f"balance_{cause}_wh": part for cause, part in balance.items() if cause != "dc"}
    return figures | {"warnings": list(map(as_at_home, summary["warnings"])), "error": ""}


def _failure(message: str) -> Row:
    return {"energy_wh": math.nan, "warnings": [], "error": as_at_home(message)}


def _table(
    varied: Mapping[str, Sequence[Any]], cases: list[tuple[int, ...]], rows: list[Row]
) -> pd.DataFrame:
    keys = {
        key: pd.Series([_shown(values[case[place]]) for case in cases])
        for place, (key, values) in enumerate(varied.items())
    }
    figures = pd.DataFrame(rows)
    words = {"warnings": figures.pop("warnings").map(" ".join), "error": figures.pop("error")}
    return pd.concat([pd.DataFrame(keys), figures, pd.DataFrame(words)], axis=1)


def _warnings(names: Sequence[str], rows: Sequence[Row]) -> Iterator[str]:
    cases: dict[str, list[str]] = {}
    for name, row in zip(names, rows, strict=True):
        for text in dict.fromkeys(row["warnings"]):
            cases.setdefault(text, []).append(name)
    ran = sum(not row["error"] for row in rows)
    for text, own in cases.items():
        more = f" and {len(own) - _MOST_NAMED:,} more" * (len(own) > _MOST_NAMED)
        yield text if len(own) >= ran else f"With {'; '.join(own[:_MOST_NAMED])}{more}: {text}"


def _shown(value: Any) -> Any:
    if value is None:
        return "none"
    if isinstance(value, bool | list | tuple | dict):
        return json.dumps(value, default=str, ensure_ascii=False)
    return value.isoformat() if hasattr(value, "isoformat") else value
