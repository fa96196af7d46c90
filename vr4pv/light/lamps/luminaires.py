"""Lamps as sets of point emitters, and the light that goes straight from those to other points."""

from dataclasses import dataclass, replace

import numpy as np

from vr4pv.arrays import Array, Indices
from vr4pv.geometry.cells import horizontal_edge
from vr4pv.geometry.frames import move, turn, unit
from vr4pv.optics.photometry import LAMBERTIAN, Photometry
from vr4pv.raytrace.instanced_scene import InstancedScene
from vr4pv.raytrace.sampling import Rays

FLUSH = 5e-4
"""[m]. A lamp shines from so far ahead of its place, so that one set into a ceiling is clear."""
_NEAREST = 1e-3
"""[m]. No point lies nearer to an emitter, where its light has no bound."""


def r2_sequence(index: Indices) -> Array:
    """Low-discrepancy points `[point, 2]` in the unit square, from the plastic number."""
    return (0.5 + index[:, None] * np.array([0.7548776662467, 0.5698402909981])) % 1.0


@dataclass(frozen=True, eq=False)
class Emitters:
    """Points that each stand for a whole source, so that one drawn at random has no bias."""

    position: Array
    """`[point, 3]`."""
    axes: Array
    """`[point, 3, 3]`, or `[3, 3]` for all: the rows are C0, C90 and where it points."""
    photometry: Photometry
    flux: float = 1.0

    @classmethod
    def matt(cls, position: Array, normal: Array, flux: float) -> "Emitters":
        """Virtual point lights: the light that matt surfaces send on."""
        edge = horizontal_edge(normal)
        return cls(position, np.stack([edge, np.cross(edge, normal), normal], 1), LAMBERTIAN, flux)

    def unshaded(
        self, which: Indices, position: Array, normal: Array
    ) -> tuple[Array, Array, Array]:
        """From one emitter each: a point's irradiance, and the direction and distance to it."""
        offset = self.position[which] - position
        distance = np.maximum(np.sqrt(np.einsum("ri,ri->r", offset, offset)), _NEAREST)
        direction = offset / distance[:, None]
        cosine = np.einsum("ri,ri->r", direction, normal).clip(0.0)
        if self.axes.ndim == 2:
            local = np.einsum("ij,rj->ri", -self.axes, direction)
        else:
            local = -np.einsum("rij,rj->ri", self.axes[which], direction)
        intensity = self.flux * self.photometry.intensity(local)
        return intensity * cosine / distance**2, direction, distance

    def photons(self, count: int) -> tuple[Indices, Rays]:
        """Rays that share the flux, and the emitter of each."""
        owner = np.arange(count)
        which = (r2_sequence(owner)[:, 0] * len(self.position)).astype(int)
        axes = np.broadcast_to(self.axes, (len(self.position), 3, 3))[which]
        direction = np.einsum("ri,rij->rj", self.photometry.directions(count), axes)
        return which, Rays(
            self.position[which], direction, np.full(count, self.flux / count), owner
        )


@dataclass(frozen=True, eq=False)
class Luminaire:
    """A lamp in the frame of its body."""

    body: int
    position: Array
    axes: Array
    """As of `Emitters`."""
    size: tuple[float, float]
    """Along C0 and C90 [m]."""
    photometry: Photometry

    @staticmethod
    def aimed(direction: Array, spin: float) -> Array:
        """The axes of a lamp so aimed. C0 lies towards x, or else y, before its spin."""
        ahead = unit(direction)
        c90 = unit(np.cross(np.eye(3)[int(abs(ahead[0]) > 0.999)], ahead))
        c0, cos, sin = np.cross(ahead, c90), np.cos(np.radians(spin)), np.sin(np.radians(spin))
        return np.array([cos * c0 + sin * c90, cos * c90 - sin * c0, ahead])

    def moved(self, a_from_b: Array, body: int = 0) -> "Luminaire":
        """This lamp of frame b in frame a, which is that body's."""
        position, axes = move(a_from_b, self.position), turn(a_from_b, self.axes)
        return replace(self, body=body, position=position, axes=axes)

    def emitters(self, count: int) -> Emitters:
        """Of one lumen: so many points over a panel, or a point lamp's one."""
        across = r2_sequence(np.arange(count if any(self.size) else 1))
        across = (across - across.mean(axis=0)) * self.size
        position = self.position + across @ self.axes[:2] + FLUSH * self.axes[2]
        return Emitters(position, self.axes, self.photometry)


def shaded(scene: InstancedScene, rays: Rays, distance: Array) -> Array:
    """What is left of the rays' weights at these distances."""
    left, live = np.zeros(len(distance)), np.flatnonzero(rays.weight > 0.0)
    left[live] = rays.weight[live] * scene.transmission_within(rays.some(live), distance[live])
    return left
