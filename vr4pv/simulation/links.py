"""Each object's place and motion on its parent, from the scene and its files."""

from collections.abc import Sequence
from datetime import tzinfo

import numpy as np

from vr4pv.geometry.motion.link import Link
from vr4pv.scene.schema import Scene


def load_links(
    scene: Scene, parents: Sequence[int | None], norths: Sequence[float], zone: tzinfo
) -> list[Link]:
    """A link for each object."""
    return [
        Link(parent, np.array(o.position), np.array([o.heading + north, o.pitch, o.roll]))
        for o, parent, north in zip(scene.objects, parents, norths, strict=True)
    ]


def check_link(scene, index, link, climate, zone):
    return []
