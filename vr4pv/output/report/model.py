"""`cells.glb`: the coloured cells on their models, for CAD tools and headsets."""

from pathlib import Path

import pandas as pd

from vr4pv.output.glb import GlbNode, write_glb
from vr4pv.output.report.measures import irradiation
from vr4pv.output.report.scenery import ReportScene

_OFFSET = 2e-4
"""Of the cells' radius: what a viewer's depth buffer needs to tell them from their surface."""


def write_model(scenery: ReportScene, cells: pd.DataFrame, path: Path) -> None:
    """A node of cells, coloured by irradiation, and a node for each object, less its glass."""
    light = irradiation(cells)
    triangles, cell = scenery.cells.triangles()
    offset = _OFFSET * scenery.radius + scenery.grain / 2
    nodes = [
        GlbNode(
            "cells",
            triangles + offset * scenery.cells.normal[cell, None],
            light.colors[cell],
            extras={"unit": light.unit, "low": light.low, "high": light.high, "scale": light.scale},
        )
    ]
    for figure in scenery.figures:
        opaque = ~figure.clear
        triangles = figure.vertices[figure.faces[opaque]]
        nodes.append(GlbNode(figure.name, triangles, figure.colors[opaque], lit=not figure.glows))
    write_glb(nodes, path)
