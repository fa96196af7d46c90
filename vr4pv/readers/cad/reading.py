"""Opening a CAD file: its format is recognised by its content."""

import gc
import importlib
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from vr4pv.errors import InputError, Notice, at, suggest
from vr4pv.readers.cad.limits import FILE_BYTES, damaged
from vr4pv.readers.cad.model import Model
from vr4pv.readers.file_kinds import file_kind


@dataclass(frozen=True)
class Format:
    """A kind of file, how to know it, and what reads it."""

    name: str
    suffixes: tuple[str, ...]
    signature: bytes
    """A pattern that is found in its first or last bytes."""
    reader: str
    """The module and function, which are imported when they are needed."""


_JSON = rb"(?s)\A\s*\{.*"
_DXF = rb"\A(AutoCAD Binary DXF|(\s*999[ \t]*[\r\n]+[^\r\n]*[\r\n])*\s*0\s+SECTION\s)"
_GRID = rb"(?i)\A\s*n(cols|rows)\s+\d+\s+n(cols|rows)\s"
_BINARY_STL = Format("STL", (".stl",), rb"(?!)", "binary.read_stl")
FORMATS = (
    Format("glTF", (".glb", ".gltf", ".vrm"), rb"\AglTF", "gltf.read_gltf"),
    Format("PLY", (".ply",), rb"\Aply\s", "binary.read_ply"),
    Format("Rhino 3DM", (".3dm",), rb"\A3D Geometry File Format", "rhino.read_rhino"),
    Format("3MF", (".3mf",), rb"(?is)\APK\x03\x04.*\.model", "threemf.read_3mf"),
    Format("IFC", (".ifczip", ".zip"), rb"(?is)\APK\x03\x04.*\.ifc", "ifc.read_ifc"),
    Format("IFC", (".ifc",), rb"(?i)FILE_SCHEMA\s*\(\s*\(\s*'IFC", "ifc.read_ifc"),
    Format("STEP", (".step", ".stp"), rb"\A\s*ISO-10303-21", "step.read_step"),
    Format("COLLADA", (".dae",), rb"<COLLADA", "collada.read_collada"),
    Format(
        "CityJSON",
        (".json", ".jsonl", ".cityjson"),
        _JSON + rb'"(CityJSON|CityObjects)"',
        "cityjson.read_cityjson",
    ),
    Format("glTF", (".gltf", ".json"), _JSON + rb'"(asset|accessors)"\s*:', "gltf.read_gltf"),
    Format("SketchUp", (".skp", ".skb"), rb"(?s)\A.{0,8}SketchUp Model", "sketchup.read_sketchup"),
    Format("DXF", (".dxf",), _DXF, "dxf.read_dxf"),
    Format("IGES", (".igs", ".iges"), rb"\A.{72}S[ 0]{6}1\s", "iges.read_iges"),
    Format(
        "CityGML", (".gml", ".xml", ".citygml"), rb"<(\w+:)?CityModel\s", "citygml.read_citygml"
    ),
    Format("GeoTIFF", (".tif", ".tiff"), rb"\A(II[*+]\0|MM\0[*+])", "heights.read_geotiff"),
    Format("ASCII grid", (".asc", ".txt", ".grd"), _GRID, "heights.read_ascii_grid"),
    Format("STL", (".stl",), rb"(?i)\A\s*solid[^\0]*(facet|endsolid)", "meshes.read_text_stl"),
    Format("OBJ", (".obj",), rb"(?:\A|[\r\n])[ \t]*[vf][\s\\]+[-+.\d]", "obj.read_obj"),
    _BINARY_STL,
)

_SAMPLE = 1 << 16
_FARTHEST = 1e12
_EXTRA = ("cascadio", "ifcopenshell", "rhino3dm", "DracoPy", "openskp", "ezdxf", "rasterio")
_NAMES = ", ".join(dict.fromkeys(each.name for each in FORMATS))
_ANY_CONTENT = {".json", ".zip", ".xml", ".txt", ".asc", ".grd"}
"""Endings that other files than models have too."""


def is_model(path: Path) -> bool:
    """Whether a file is a CAD model, by its content or else by its name."""
    suffixes = {suffix for each in FORMATS for suffix in each.suffixes} - _ANY_CONTENT
    if path.suffix.lower() in suffixes or (path.is_file() and _recognise(path) is not None):
        return True
    return (other := file_kind(path)) is not None and other.role == "model"


def read_model(path: Path) -> Model:
    """The model in a file. Whatever is wrong with the file is an InputError."""
    with at(str(path)):
        kind = _format_of(path)
        module, function = kind.reader.split(".")
        try:
            reader = getattr(importlib.import_module(f"{__package__}.{module}"), function)
            with np.errstate(all="ignore"), _without_gc():
                model: Model = reader(path)
        except ModuleNotFoundError as error:
            if error.name not in _EXTRA:
                raise
            mend = 'In the clone, run: pip install ".[cad]"'
            raise InputError(f"reading this {kind.name} file needs the cad extra", mend) from error
        except (InputError, MemoryError):
            raise
        # Parsers answer a broken file with whatever error they first run into.
        except Exception as error:
            detail = " ".join(str(error).split())[:120]
            raise damaged(f"it is not valid {kind.name} ({detail})") from error
        check_coordinates(model)
    notes = model.warnings
    if not any(path.suffix.lower() in each.suffixes for each in FORMATS if each.name == kind.name):
        text = f"{path.name} is read as {kind.name}, which it holds despite its name."
        notes += (Notice("misnamed-format", text, minor=True),)
    return replace(model, format=kind.name, warnings=notes)


@contextmanager
def _without_gc() -> Iterator[None]:
    """Parsers make millions of small objects, and searching them for cycles doubles the time."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


def check_coordinates(model: Model) -> None:
    """Refuse a model with a vertex that is nowhere."""
    if not (np.abs(model.mesh.bounds) < _FARTHEST).all():
        mend = "Repair the mesh and export it again"
        raise InputError("a vertex of the model is infinite or not a number", mend)


def _format_of(path: Path) -> Format:
    if not path.is_file():
        models = [each.name for each in path.parent.glob("*") if each.suffix == path.suffix]
        mend = suggest(path.name, models) if models else "Check the path"
        raise InputError("this is a folder" if path.is_dir() else "there is no such file", mend)
    FILE_BYTES.check(size := path.stat().st_size)
    if not size:
        raise InputError("the file is empty", "Export or copy it again")
    if kind := _recognise(path):
        return kind
    if _sample(path).startswith(b"version https://git-lfs"):
        raise InputError("this is a Git LFS pointer, not the model", "Run: git lfs pull")
    if other := file_kind(path):
        raise other.refusal("model")
    suffix = path.suffix.lower()
    if zipfile.is_zipfile(path):
        raise InputError("this is an archive, with no 3MF or IFC model in it", "Unpack it first")
    if suffix == ".stl" and b"\0" in _sample(path):
        return _BINARY_STL
    named = [each.name for each in FORMATS if suffix in each.suffixes]
    if named and suffix not in (".xml", ".txt"):
        cause = f"the file does not hold {named[0]}, as its name says, or it is cut off"
        raise InputError(cause, "Export or copy it again")
    raise InputError("this is no model format that can be read", f"Export it as one of: {_NAMES}")


def _recognise(path: Path) -> Format | None:
    sample = _sample(path)
    if path.stat().st_size == 84 + 50 * int.from_bytes(sample[80:84], "little"):
        return _BINARY_STL
    if sample.startswith((b"\xff\xfe", b"\xfe\xff")):
        sample = sample.decode("utf-16", errors="ignore").encode()
    sample = sample.removeprefix(b"\xef\xbb\xbf")
    return next((each for each in FORMATS if re.search(each.signature, sample)), None)


def _sample(path: Path) -> bytes:
    """A file's first and last bytes."""
    try:
        with path.open("rb") as file:
            head = file.read(_SAMPLE)
            file.seek(max(path.stat().st_size - _SAMPLE, len(head)))
            return head + file.read()
    except OSError as error:
        raise InputError(
            f"the file cannot be read ({error.strerror})", "Check its rights"
        ) from error
