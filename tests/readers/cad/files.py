"""Small model files, written as their specifications lay them out."""

import base64
import json
import zipfile

import numpy as np

TRIANGLE = np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0]], dtype="<f4")


def area(mesh, faces=slice(None)):
    a, b, c = mesh.triangles[faces].swapaxes(0, 1)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


def written(path, text):
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def gltf(path, extra=b"", **changes):
    """One right triangle of unit sides. `extra` follows it in the buffer, as a second view."""
    data = TRIANGLE.tobytes() + extra
    uri = "data:application/octet-stream;base64," + base64.b64encode(data).decode()
    tree = {
        "asset": {"version": "2.0"},
        "scenes": [{"nodes": [0]}],
        "nodes": [{"mesh": 0}],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "material": 0}]}],
        "materials": [{}],
        "accessors": [{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3"}],
        "bufferViews": [
            {"buffer": 0, "byteLength": 36},
            {"buffer": 0, "byteOffset": 36, "byteLength": len(extra)},
        ],
        "buffers": [{"uri": uri, "byteLength": len(data)}],
    }
    return written(path, json.dumps(tree | changes))


def collada(path, nodes='<node><instance_geometry url="#g"/></node>', library="", **mesh):
    points = mesh.get("points", "0 0 0 1 0 0 0 1 0")
    faces = mesh.get("faces", "<triangles>{input}<p>0 1 2</p></triangles>")
    faces = faces.format(input='<input semantic="VERTEX" source="#v" offset="0"/>')
    return written(
        path,
        f"""<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema" version="1.4.1">
        <asset><unit meter="1"/><up_axis>Z_UP</up_axis></asset>{library}
        <library_geometries><geometry id="g"><mesh>
          <source id="p"><float_array>{points}</float_array>
            <technique_common><accessor stride="3"/></technique_common></source>
          <vertices id="v"><input semantic="POSITION" source="#p"/></vertices>{faces}
        </mesh></geometry></library_geometries>
        <library_visual_scenes><visual_scene id="s">{nodes}</visual_scene></library_visual_scenes>
        <scene><instance_visual_scene url="#s"/></scene></COLLADA>""",
    )


def three_mf(path, objects="", build='<item objectid="1"/>', unit="", padding=0):
    """Object 1, "Roof", is the unit triangle in the material "Tile"."""
    model = f"""<model {unit} xmlns="http://schemas.microsoft.com/3dmanufacturing/core/2015/02">
    <resources><basematerials id="9"><base name="Tile" displaycolor="#FF0000"/></basematerials>
    <object id="1" name="Roof" pid="9" pindex="0"><mesh><vertices><vertex x="0" y="0" z="0"/>
    <vertex x="1" y="0" z="0"/><vertex x="0" y="1" z="0"/></vertices>
    <triangles><triangle v1="0" v2="1" v3="2"/></triangles></mesh></object>{objects}</resources>
    <build>{build}</build></model>"""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("3D/3dmodel.model", model + " " * padding)
    return path


def city(path, objects, vertices, **more):
    tree = {"type": "CityJSON", "version": "2.0", "CityObjects": objects, "vertices": vertices}
    return written(path, json.dumps(tree | more))


def ifc(path, kind="IfcWall", conversion=None):
    """An element of 5 m × 0.05 m × 3 m at the origin, in a project in millimetres."""
    from ifcopenshell.api import context, geometry, georeference, project, root, unit

    file = project.create_file("IFC4")
    root.create_entity(file, ifc_class="IfcProject")
    unit.assign_unit(file)
    model = context.add_context(file, context_type="Model")
    body = context.add_context(file, "Model", "Body", "MODEL_VIEW", parent=model)
    wall = root.create_entity(file, ifc_class=kind, name="South")
    shape = geometry.add_wall_representation(file, body, length=5, height=3, thickness=0.05)
    geometry.assign_representation(file, wall, shape)
    geometry.edit_object_placement(file, wall)
    if conversion:
        georeference.add_georeferencing(file)
        metre = unit.add_si_unit(file, "LENGTHUNIT")
        georeference.edit_georeferencing(file, conversion, {"MapUnit": metre})
    file.write(str(path))
    return path
