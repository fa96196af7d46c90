"""A surface map's files."""

from collections.abc import Iterator
from pathlib import Path

from vr4pv.output.glb import GlbNode, write_glb
from vr4pv.output.map_page import map_measures, map_page
from vr4pv.output.tables import write_all
from vr4pv.studies.map.study import SurfaceMap

PICTURE = "map.png"
_RANKINGS = ("map_buildings.csv", "map_faces.csv")
FILES = (PICTURE, *_RANKINGS, "map.csv", "map_parts.csv", "map.json", "map.html", "map.glb")
"""All that a map may write. An earlier map's are removed, so a folder never mixes two."""
_GREY = (0.78, 0.8, 0.82)


def write_map(found: SurfaceMap, title: str, folder: Path, picture: bytes | None = None) -> None:
    """Write all but `PICTURE` straight into a folder. The page may show that `picture`."""
    write_all(folder, {"map.csv": found.samples, "map_parts.csv": found.parts})
    if len(found.buildings):
        write_all(folder, dict(zip(_RANKINGS, (found.buildings, found.faces), strict=True)))
    write_all(folder, {"map.json": found.summary, "map.html": map_page(title, found, picture)})
    write_glb(_nodes(found), folder / "map.glb")


def _nodes(found: SurfaceMap) -> Iterator[GlbNode]:
    """The scene in the world's frame, grey where it is not mapped."""
    skin, measure = found._skin, map_measures(found)[0]
    (mapped, rest), colors = skin.in_world(), measure.colors[skin.sample]
    legend = {"unit": measure.unit, "range": [0.0, measure.high], "colors": measure.scale}
    for name, faces in (("", ~skin.backed), (", both sides", skin.backed)):
        title, two_sided = measure.name + name, not (name or skin.indoors)
        yield GlbNode(title, mapped[faces], colors[faces], two_sided=two_sided, extras=legend)
    yield GlbNode("Not mapped", rest, _GREY, lit=True)
