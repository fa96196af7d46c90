"""Shade from the surroundings of a track's stretches and of parking places."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from vr4pv.arrays import Array, Indices
from vr4pv.geometry.motion.link import Link
from vr4pv.geometry.motion.timeline import Timeline, marks
from vr4pv.geometry.poses import Poses
from vr4pv.light.irradiance import Irradiance
from vr4pv.light.view_factors import as_float32
from vr4pv.readers.notices import NoticeLog
from vr4pv.scene.itinerary import Surrounded
from vr4pv.scene.motion import Motion
from vr4pv.simulation.motion.skylines import SKY_VIEW, Canyon, HorizonShade
from vr4pv.simulation.site.horizon import read_from_north
from vr4pv.sky.horizon import HorizonMask
from vr4pv.sky.outline import outline
from vr4pv.sky.sky import Sky


class RoadsideShade:
    """What hides the sky around one object, by where it is."""

    def __init__(self, link: Link, motion: Motion, notes: NoticeLog) -> None:
        @cache
        def horizon(path: Path) -> HorizonShade:
            trace, said = read_from_north(path)
            notes.extend(said)
            return HorizonShade(HorizonMask.of(outline(trace.azimuth, trace.altitude, "skyline")))

        def shade(place: Surrounded) -> Canyon | HorizonShade | None:
            if place.horizon:
                return horizon(place.horizon)
            view = SKY_VIEW.get(place.surroundings or "")
            return Canyon(view) if view else None

        self._link = link
        self._stretches = [
            (each.from_km * 1e3, (each.to_km or np.inf) * 1e3, shade(each))
            for each in motion.stretches
            if each.surroundings or each.horizon
        ]
        self._parking = [
            (index, shade(each))
            for index, each in enumerate(motion.parking)
            if each.surroundings or each.horizon
        ]

    @property
    def timelines(self) -> list[Timeline]:
        """The moments at which it passes from one stretch to the next."""
        if not (path := self._link.path) or not self._stretches:
            return []
        bounds = [bound for *both, _ in self._stretches for bound in both]
        return [marks(np.interp(bounds, path.values["distance"], path.seconds), path.daily)]

    def visible(self, seconds: Array, sun: Array, heading: Array) -> Array:
        """`[step, 3]`: the fractions left of the beam, the isotropic sky and the horizon band."""
        link, places = self._link, []
        if link.path:
            along = link.path.at(seconds, "distance")[0]
            places += [((along >= a) & (along <= b), shade) for a, b, shade in self._stretches]
        if self._parking:
            parked = link.parked(seconds)
            places += [(parked == index, shade) for index, shade in self._parking]
        fractions = np.ones((len(seconds), 3))
        for there, shade in places:
            fractions[there] = shade(sun[there], heading[there]) if shade else 1.0
        return fractions


def in_surroundings(
    irradiance: Callable[[Sky, Poses | None], Irradiance],
    sky: Sky,
    poses: Poses | None,
    normal: Array,
    body: Indices,
) -> Irradiance:
    """The light under what the surroundings leave of the sky, with the rest booked as shade.

    `normal[cell, 3]` is in the frame of `body[cell]`.
    """
    if poses is None or poses.sky_visible is None or (poses.sky_visible == 1.0).all():
        return irradiance(sky, poses)
    beam, isotropic, band = poses.sky_visible.T
    hidden = (sky.dni + sky.circumsolar) * np.maximum(sky.sun[:, 2], 0.0) * (1.0 - beam)
    left = replace(
        sky,
        ghi=np.maximum(sky.ghi - hidden - sky.isotropic * (1.0 - isotropic), 0.0),
        dni=sky.dni * beam,
        circumsolar=sky.circumsolar * beam,
        isotropic=sky.isotropic * isotropic,
        band=sky.band * band,
    )
    light = irradiance(left, poses)

    turns = poses.world_from_body[..., :3, :3]
    cos_aoi, cos_tilt = (
        np.einsum("sci,ci->sc", axis[:, body], normal)
        for axis in (np.einsum("sbij,si->sbj", turns, sky.sun), turns[:, :, 2])
    )
    cos_aoi, cos_tilt = np.maximum(cos_aoi, 0.0), np.clip(cos_tilt, -1.0, 1.0)
    facing = cos_aoi * (sky.sun[:, 2:] > 0.0)

    def in_the_open(sky: Sky) -> tuple[Array, Array, Array]:
        diffuse = sky.circumsolar[:, None] * facing + sky.background(cos_tilt, cos_aoi)
        diffuse += sky.band[:, None] * np.sqrt(1.0 - cos_tilt**2)
        ground = (sky.albedo * sky.ghi)[:, None] * (1.0 - cos_tilt) / 2.0
        return sky.dni[:, None] * facing, np.maximum(diffuse, 0.0), ground

    direct, diffuse, ground = (
        as_float32(whole - part)
        for whole, part in zip(in_the_open(sky), in_the_open(left), strict=True)
    )
    return replace(
        light,
        lit_fraction=light.lit_fraction * as_float32(beam[:, None]),
        open_field=light.open_field + direct + diffuse + ground,
        beam_shade=light.beam_shade + direct,
        hidden_sky=light.hidden_sky + diffuse,
        reflections=light.reflections - ground,
    )
