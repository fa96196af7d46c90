"""What a scene is about, and a first view of it."""

import math
from dataclasses import dataclass

import numpy as np

from vr4pv.arrays import Array, Indices
from vr4pv.geometry.frames import attitude, move, turn
from vr4pv.simulation.objects.assembly import NO_OBJECT
from vr4pv.studio.camera import Camera, point
from vr4pv.studio.picking import centers, unhidden
from vr4pv.studio.scenery import Moment, Scenery

CORNERS = np.array(list(np.ndindex(2, 2, 2))) * 2.0 - 1.0
"""`[8, 3]`: of a cube from −1 to 1."""

HEIGHT = 20.0
"""[°] From so high, the top of the view just shows the sky."""

_TRIED = 40
"""Cells that are looked for from each side."""


@dataclass(frozen=True, eq=False)
class Subject:
    """A box around what matters most, which goes where its object goes."""

    object: int
    corners: Array
    """`[8, 3]`, in the object's frame."""

    @classmethod
    def of(cls, scenery: Scenery, moment: Moment) -> "Subject":
        """The object with the most cells; with no cells, all the objects or one that moves."""
        if len(scenery.cells):
            carrier = int(np.bincount(scenery.carrier + 1).argmax()) - 1
            own = cls(carrier, box_corners(scenery.cells.corners()[scenery.carrier == carrier]))
            if carrier == NO_OBJECT:
                near = cls.of_objects(scenery, moment).corners
                whole = cls(carrier, box_corners(np.concatenate([near, own.corners])))
            else:
                whole = cls(carrier, box_corners(scenery.shapes[carrier].mesh.bounds))
            if whole.radius < max(6.0 * own.radius, 30.0):
                return whole
            middle = own.corners.mean(axis=0)
            return cls(carrier, middle + CORNERS * max(own.radius, 5.0) * [1.0, 1.0, 0.4])
        if len(movers := np.flatnonzero(scenery.rig.body_of)):
            return cls(int(movers[0]), box_corners(scenery.shapes[movers[0]].mesh.bounds))
        return cls.of_objects(scenery, moment)

    @classmethod
    def of_objects(cls, scenery: Scenery, moment: Moment) -> "Subject":
        poses = zip(scenery.shapes, moment.world_from_object, strict=False)
        boxes = [move(pose, box_corners(shape.mesh.bounds)) for shape, pose in poses]
        if len(boxes) == 1:
            return cls(0, box_corners(scenery.shapes[0].mesh.bounds))
        return cls(NO_OBJECT, box_corners(np.array(boxes or [CORNERS + np.array([0.0, 0.0, 1.0])])))

    @property
    def radius(self) -> float:
        return max(float(np.linalg.norm(np.ptp(self.corners, axis=0))) / 2, 1e-3)

    def middle(self, moment: Moment) -> Array:
        return move(moment.world_from_object[self.object], self.corners.mean(axis=0))

    def foot(self, moment: Moment) -> Array:
        """Under its middle: on the ground, or on what it stands on."""
        middle = self.middle(moment)
        base = middle[2] - np.ptp(self.corners[:, 2]) / 2
        return np.array([*middle[:2], max(base, moment.ground)])


def first_view(scenery: Scenery, moment: Moment, subject: Subject, aspect: float) -> Camera:
    """The subject from the side that shows its cells best, with the sun over a shoulder."""
    fit = 1.0 / math.tan(math.radians(Camera.fov / 2)) / min(aspect, 1.0)
    target = point(subject.middle(moment) - [0.0, 0.0, 0.12 * np.ptp(subject.corners[:, 2])])
    sunny = 180.0 if scenery.observer.latitude >= 0.0 else 0.0
    heading = float(attitude(moment.world_from_object[subject.object])[0])
    width, length, height = np.ptp(subject.corners, axis=0)
    # From a corner, a little more of the longer side is seen. What is flat is seen from higher up.
    aside = 55.0 if length > width else 32.0
    azimuths = heading + np.array([aside, -aside, 180.0 + aside, 180.0 - aside])
    azimuths = azimuths[np.argsort(-np.cos(np.radians(azimuths - sunny)))] % 360.0
    elevations = (HEIGHT, 33.0, 55.0)[int(height < 0.15 * max(width, length)) :]
    tries = [
        Camera(target, float(azimuth), elevation, 0.92 * subject.radius * fit)
        for elevation in elevations
        for azimuth in azimuths
    ]
    if not (count := len(scenery.cells)):
        return tries[0]
    cells = np.linspace(0, count - 1, min(count, _TRIED)).astype(int)
    scores = [_fraction_seen(scenery, moment, camera, cells) for camera in tries]
    return next(c for c, score in zip(tries, scores, strict=True) if score >= 0.75 * max(scores))


def _fraction_seen(scenery: Scenery, moment: Moment, camera: Camera, cells: Indices) -> float:
    normal = turn(moment.world_from_object[scenery.carrier[cells]], scenery.cells.normal[cells])
    facing = normal @ camera.axes[2] > 0.2
    seen = unhidden(scenery, moment, camera.eye, centers(scenery, moment, cells))
    return float(np.mean(facing & seen))


def box_corners(points: Array) -> Array:
    """`[8, 3]`: of the bounding box of points `[..., 3]`."""
    low, high = points.reshape(-1, 3).min(axis=0), points.reshape(-1, 3).max(axis=0)
    return (low + high) / 2 + CORNERS * (high - low) / 2
