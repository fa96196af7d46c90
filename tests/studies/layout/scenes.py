"""Scenes that the layout's tests share."""

import numpy as np
import tomlkit
import trimesh

from vr4pv.scene.writing import Document

JUNE = {"start": "2021-06-10T00:00:00", "end": "2021-06-13T00:00:00"}


def written(folder, **tables):
    path = folder / "scene.toml"
    path.write_text(tomlkit.dumps({"weather": {"sample": "greensboro"}, **tables}))
    return Document.read(path)


def dome(folder, **tables):
    """A dome of 1.2 m radius, with a mast 12 cm thick to the south of it."""
    ball = trimesh.creation.icosphere(4, 1.2)
    ball.update_faces(np.all(ball.triangles[..., 2] > -0.05, axis=1))
    ball.export(folder / "dome.stl")
    mast = {"name": "mast", "box": [0.12, 0.12, 4.0], "position": [0, -1.4, 0]}
    return written(folder, objects=[{"name": "dome", "model": "dome.stl"}, mast], **tables)


def table(folder, *others, size=(1.03, 0.52), **tables):
    """A horizontal top that holds 8 by 4 cells of 125 mm, for three days in June."""
    top = {"name": "top", "box": [*size, 0.1]}
    return written(folder, objects=[top, *others], **{"period": JUNE, **tables})
