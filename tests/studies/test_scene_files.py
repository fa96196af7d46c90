"""Every key that names a file, as the schema has them today, goes where the scene goes."""

import pickle
import re
from pathlib import Path
from typing import get_args, get_origin

import pytest
from pydantic import TypeAdapter

from vr4pv import load_scene, save_scene
from vr4pv.scene.schema import Scene
from vr4pv.scene.section import NameOrFile, Section
from vr4pv.scene.writing import Document
from vr4pv.studies.cluster.scene_bundle import SceneBundle, run_job
from vr4pv.studies.scene_files import SceneFiles, with_paths
from vr4pv.studies.sweep.fingerprints import fingerprint


def leaves(annotation, keys=(), tables=()):
    """Each plain type under an annotation, with the keys and the holders on the way to it."""
    origin = get_origin(annotation)
    if isinstance(annotation, type) and issubclass(annotation, Section):
        for key, field in annotation.model_fields.items():
            yield from leaves(field.annotation, (*keys, key), (*tables, annotation))
    elif origin in (list, tuple):
        yield from leaves(get_args(annotation)[0], (*keys, 0), (*tables, origin))
    elif origin is dict:
        yield from leaves(get_args(annotation)[1], (*keys, "any"), (*tables, dict))
    elif origin:
        for choice in get_args(annotation):
            yield from leaves(choice, keys, tables)
    else:
        yield annotation, keys, tables


LEAVES = list(leaves(Scene))
FILE_KEYS = {keys: tables for kind, keys, tables in LEAVES if kind is Path}


def scene_with(keys, value):
    for key, table in zip(keys[::-1], FILE_KEYS[keys][::-1], strict=True):
        if issubclass(table, Section):
            unset = {name: None for name, f in table.model_fields.items() if f.is_required()}
            value = table.model_construct({key}, **unset | {key: value})
        else:
            value = {key: value} if table is dict else table([value])
    return value


def field_of(keys, tables):
    pairs = zip(keys[::-1], tables[::-1], strict=True)
    key, table = next(pair for pair in pairs if issubclass(pair[1], Section))
    table.model_rebuild()
    return table.model_fields[key]


def test_the_walk_finds_keys_at_every_depth():
    deepest = ("objects", 0, "parts", "any", "texture")
    assert {("weather", "file"), ("objects", 0, "motion", "track"), deepest} <= FILE_KEYS.keys()


def test_no_key_takes_a_file_as_plain_text():
    words = re.compile(r"\b(an?|or) (\w+ ){0,3}(file|folder)\b(?!'s)")
    texts = [(keys, tables) for kind, keys, tables in LEAVES if kind is str]
    named = [keys for keys, tables in texts if words.search(field_of(keys, tables).description)]
    assert set(named) <= FILE_KEYS.keys()


@pytest.mark.parametrize("keys", FILE_KEYS, ids=lambda keys: ".".join(map(str, keys)))
def test_a_named_file_is_found_beside_the_scene_travels_and_keys_a_sweep(tmp_path, keys):
    file = tmp_path / "data.csv"
    file.write_text("first")
    if isinstance(keys[-1], str) and issubclass(FILE_KEYS[keys][-1], Section):
        adapter = TypeAdapter(
            field_of(keys, FILE_KEYS[keys]).rebuild_annotation(),
            config={"arbitrary_types_allowed": True},
        )
        assert adapter.validate_python(file.name, context={"folder": tmp_path}) == file
    scene = scene_with(keys, file)

    bundle = SceneBundle.of([scene])
    carried = []
    with_paths(pickle.loads(bundle.scenes), carried.append)
    assert [bundle.files[path.as_posix()] for path in carried] == [b"first"]

    before = fingerprint(scene, SceneFiles())
    file.write_text("other")
    assert fingerprint(scene, SceneFiles()) != before

    assert Path.cwd().joinpath(Document.of(scene).get(keys)).resolve() == file.resolve()


@pytest.mark.parametrize(
    ("text", "is_file"),
    [("maker.PAN", True), ("lamps\\a.ies", True), ("here.odd", True), ("absent.odd", False),
     ("FL3.1", False), ("Acme Inc. X-300/60", False), ("perc", False)],
)  # fmt: skip
def test_a_name_is_told_from_a_file(tmp_path, text, is_file):
    for name in ("here.odd", "perc"):
        (tmp_path / name).touch()
    value = TypeAdapter(NameOrFile).validate_python(text, context={"folder": tmp_path})
    assert value == (tmp_path / text.replace("\\", "/") if is_file else text)


def test_a_folder_travels_whole_and_keys_a_sweep_by_each_of_its_files(tmp_path):
    (folder := tmp_path / "stations").mkdir()
    for name in "ab":
        (folder / name).write_text(name)
    scene = Scene(weather={"file": folder, "along_track": True})

    def contents(simulation, _):
        return {file: file.read_text() for file in simulation.scene.weather.file.iterdir()}

    there = run_job(SceneBundle.of([scene]), 0, contents)
    assert {file.name: text for file, text in there.items()} == {"a": "a", "b": "b"}
    assert folder not in {file.parent for file in there}

    files = SceneFiles()
    before = fingerprint(scene, files)
    (folder / "a").write_text("b")
    (folder / "b").write_text("a")
    assert fingerprint(scene, SceneFiles()) != before
    (folder / "c").touch()
    assert not files.unchanged(scene)


def test_a_scene_saved_elsewhere_names_the_same_files_and_keeps_its_names(tmp_path):
    (tmp_path / "far" / "away").mkdir(parents=True)
    (tmp_path / "a.toml").write_text(
        """weather = { file = "stations", along_track = true }
        cells = [{ name = "a", module = "maker.PAN", file = "a.csv" },
                 { name = "b", module = "Acme Inc. X-300/60", file = "a.csv" }]"""
    )
    save_scene(load_scene(tmp_path / "a.toml"), tmp_path / "far" / "away" / "b.toml")
    saved = load_scene(tmp_path / "far" / "away" / "b.toml")
    assert saved.weather.file.resolve() == (tmp_path / "stations").resolve()
    assert saved.cells[0].module.resolve() == (tmp_path / "maker.PAN").resolve()
    assert saved.cells[1].module == "Acme Inc. X-300/60"
