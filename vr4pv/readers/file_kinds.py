"""Known kinds of file that are no readable model, weather or track, and what to do with each."""

import re
from dataclasses import dataclass
from pathlib import Path

from vr4pv.errors import InputError
from vr4pv.readers.text import first_bytes, read_head

_HEAD = 8192


@dataclass(frozen=True)
class FileKind:
    """A kind of file, and how to know it."""

    role: str
    """What it is to a scene, such as "model" or "module"; empty for none."""
    name: str
    """With its article."""
    suffixes: str
    """Endings that say it alone, with spaces between."""
    signature: bytes | None
    """A pattern in its first bytes."""
    advice: str
    """The key that takes it, or else the export that is read."""

    def refusal(self, wanted: str = "") -> InputError:
        """The error for such a file, given where a `wanted` such as "model" belongs."""
        why = f", not a {wanted}" if wanted and wanted != self.role else ", which cannot be read"
        return InputError(f"this is {self.name}{why}", self.advice)


def _model(name: str, suffixes: str, export: str, signature: bytes | None = None) -> FileKind:
    return FileKind("model", name, suffixes, signature, f"Export it as {export}")


_MESH = "glTF (.glb) or OBJ"
_POINTS = "a height map (GeoTIFF), or mesh it and export that as PLY"
FILE_KINDS = (
    FileKind("module", "a PVsyst module (PAN)", ".pan", rb"\A\s*PVObject_=pvModule",
             'Name it in [[cells]]: module = "FILE"'),
    FileKind("inverter", "a PVsyst inverter (OND)", ".ond", rb"\A\s*PVObject_=pvGInverter",
             'Name it in [[inverters]]: file = "FILE"'),
    FileKind("lamp", "a luminaire's photometry (IES)", ".ies", rb"\A\s*IES(NA|:)|(?m:^TILT ?=)",
             'Name it in [[lamps]]: distribution = "FILE"'),
    FileKind("lamp", "a luminaire's photometry (EULUMDAT)", ".ldt", None,
             'Name it in [[lamps]]: distribution = "FILE"'),
    FileKind("glazing", "a pane's spectral data (LBNL Optics)", "", rb"\{ *Units, *Wavelength",
             'Name it in [[objects]] or a part: transmittance = "FILE"'),
    _model("an FBX model", ".fbx", _MESH, rb"\A(Kaydara FBX|\s*; FBX )"),
    _model("a USD model", ".usd .usda .usdc .usdz", _MESH,
           rb"\A(#usda|PXR-USDC|PK\x03\x04(?s:.){26}[^\0]{1,200}\.usd)"),
    _model("a Revit model", ".rvt .rfa .rte", "IFC"),
    _model("an AutoCAD drawing (DWG)", ".dwg .dwt", "DXF with meshes, or STL", rb"\AAC10\d\d\0"),
    _model("an Autodesk review file", ".dwf .dwfx .nwd .nwc .nwf", "IFC, from its source"),
    _model("an Archicad project", ".pln .pla", "IFC"),
    _model("a Vectorworks drawing", ".vwx", "IFC"),
    _model("a MicroStation design (DGN)", ".dgn", "IFC or DXF"),
    _model("an IFC model in XML", ".ifcxml", "IFC (.ifc)", rb"<(\w+:)?(ifcXML|iso_10303_28)\b"),
    _model("a gbXML building", ".gbxml", "IFC", rb"<gbXML\b"),
    _model("a Blender scene", ".blend", _MESH, rb"\ABLENDER"),
    _model("a 3ds Max model", ".max .3ds", _MESH),
    _model("a Maya scene", ".ma .mb", _MESH, rb"\A//Maya ASCII"),
    _model("a Cinema 4D scene", ".c4d", _MESH),
    _model("an Alembic scene", ".abc", _MESH, rb"\AOgawa"),
    _model("a LightWave model", ".lwo .lws", _MESH),
    _model("a VRML or X3D model", ".wrl .vrml .x3d .x3dv", _MESH, rb"\A#(VRML|X3D)|<X3D\b"),
    _model("an OFF mesh", ".off", "PLY or OBJ", rb"\A[CN]?OFF\s"),
    _model("a VTK mesh", ".vtk .vtp .vtu", "PLY or STL", rb"\A# vtk DataFile|<VTKFile\b"),
    _model("an AMF model", ".amf", "3MF or STL", rb"<amf\b"),
    _model("a SolidWorks model", ".sldprt .sldasm", "STEP"),
    _model("a Fusion model", ".f3d .f3z", "STEP"),
    _model("an Inventor model", ".ipt .iam", "STEP"),
    _model("a CATIA model", ".catpart .catproduct .cgr .3dxml", "STEP", rb"\AV5_CFV2"),
    _model("a Creo, NX or Solid Edge model", ".prt .asm .par .psm", "STEP"),
    _model("a FreeCAD model", ".fcstd .brep", "STEP"),
    _model("an OpenSCAD script", ".scad", "3MF or STL"),
    _model("a Parasolid model", ".x_t .x_b", "STEP", rb"\*\*PARASOLID"),
    _model("an ACIS model", ".sat .sab", "STEP"),
    _model("a JT model", ".jt", "STEP", rb"\AVersion \d+\.\d+ JT"),
    _model("a Grasshopper definition", ".gh .ghx", "Rhino 3DM, once it is baked"),
    _model("a tile of 3D Tiles", ".b3dm .i3dm", _MESH, rb"\A[bi]3dm"),
    _model("a point cloud", ".las .laz .e57 .xyz .pts .pcd .rcp", _POINTS, rb"\A(LASF|ASTM-E57)"),
    _model("a raster of heights", ".hgt .dem .dt2 .bil .adf .vrt", "GeoTIFF"),
    _model("a GIS layer", ".shp .gpkg .geojson .osm", "CityJSON, once it is extruded",
           rb'\A\0\0\x27\x0a|<osm\s|"type"\s*:\s*"FeatureCollection"'),
    FileKind("", "a PVsyst project or shading scene", ".vc0 .shd .pvc", rb"\A\s*PVObject_=",
             "Export its shading scene as COLLADA, and give its PAN and OND files"),
    FileKind("", "an OBJ model's materials (MTL)", ".mtl", None, "Give the .obj file beside it"),
    FileKind("", "a PDF document", ".pdf", rb"\A%PDF-",
             "Type a datasheet's values into [cell_types] or [module_types]"),
    FileKind("", "a picture", ".png .jpg .jpeg .gif .heic .webp", rb"\A(\x89PNG|\xff\xd8\xff|GIF8)",
             "A part's `texture` takes one, and `vr4pv trace` traces a horizon in one"),
    FileKind("", "a text document or slides", ".doc .docx .odt .ppt .pptx", None,
             "Save a table from it as CSV"),
)  # fmt: skip


def file_kind(path: Path) -> FileKind | None:
    """By its content, or else by its ending."""
    if not (head := first_bytes(path, _HEAD)):
        return None
    if head.startswith((b"\xff\xfe", b"\xfe\xff", b"\xef\xbb\xbf")):
        head = (read_head(path, _HEAD) or "").encode()
    by_content = (kind for kind in FILE_KINDS if kind.signature and re.search(kind.signature, head))
    by_ending = (kind for kind in FILE_KINDS if path.suffix.lower() in kind.suffixes.split())
    return next(by_content, None) or next(by_ending, None)
