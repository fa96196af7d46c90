"""Each object's place and motion on its parent, from the scene and its files."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import tzinfo
from pathlib import Path

import numpy as np

from vr4pv.errors import Notice, at
from vr4pv.geometry.motion.earth import on_earth
from vr4pv.geometry.motion.joints import Joint, OneAxis, Scheduled, Spin, TwoAxes
from vr4pv.geometry.motion.link import Link
from vr4pv.geometry.motion.paths import ATTITUDE, PLACE, angle_schedule, keyframe_path
from vr4pv.geometry.motion.waves import Sea
from vr4pv.readers.keyframes import read_keyframes
from vr4pv.readers.notices import NoticeLog
from vr4pv.scene.motion import Motion
from vr4pv.scene.schema import Scene
from vr4pv.simulation.motion.itineraries import check_arrival, parking_schedule
from vr4pv.simulation.motion.timing import check_times, on_the_calendar
from vr4pv.simulation.motion.trips import check_site, load_trips
from vr4pv.simulation.site.weather_steps import WeatherSteps


def load_links(
    scene: Scene,
    parents: Sequence[int | None],
    norths: Sequence[float],
    zone: tzinfo,
    notes: NoticeLog,
) -> list[Link]:
    """A link for each object. `norths` [°] are added to the headings, except under a track."""
    trips = load_trips(scene, zone, notes)
    links = []
    for index, (thing, parent, north) in enumerate(
        zip(scene.objects, parents, norths, strict=True)
    ):
        attitude = np.array([thing.heading + north, thing.pitch, thing.roll])
        link = trips.get(index, Link(parent, np.array(thing.position), attitude))
        if motion := thing.motion:
            if motion.keyframes:
                with at(scene.where("objects", index, "motion", "keyframes")):
                    link = _with_keyframes(link, motion.keyframes, motion, north, zone, notes)
            with at(scene.where("objects", index, "motion", "hinge", "schedule")):
                link = _with_joint(link, motion, zone, notes)
            if motion.parking:
                with at(scene.where("objects", index, "motion", "parking")):
                    schedule = parking_schedule(
                        motion.parking, 0.0 if motion.track else north, zone
                    )
                link = replace(link, parking=schedule)
            if waves := motion.waves:
                sea = Sea(waves.roll, waves.pitch, waves.heave, waves.period, waves.seed)
                link = replace(link, sea=sea)
        links.append(link)
    return links


def _with_keyframes(
    link: Link, file: Path, motion: Motion, north: float, zone: tzinfo, notes: NoticeLog
) -> Link:
    keyframes = read_keyframes(file, PLACE + ATTITUDE, zone, motion.day_first)
    own = zip(PLACE + ATTITUDE, (*link.place, *link.attitude), strict=True)
    columns = {name: np.full(len(keyframes.seconds), value) for name, value in own}
    columns |= keyframes.columns
    if "heading" in keyframes.columns:
        columns["heading"] = columns["heading"] + north
    path = keyframe_path(keyframes.seconds, columns)
    notes += keyframes.warnings
    if path.values["distance"][-1] + path.values["turned"][-1] == 0.0:
        if any(np.nanmax(angle) > np.nanmin(angle) for angle in keyframes.columns.values()):
            notes.add(
                "whole-turns",
                f"{file}: its angles differ only by whole turns, so the object stands still. "
                "Add rows less than 180° apart to make it turn.",
            )
        place, attitude = np.split(path.at(path.seconds[:1], *PLACE, *ATTITUDE)[:, 0], 2)
        return replace(link, place=place, attitude=attitude)
    with at(str(file)):
        return replace(link, path=on_the_calendar(path, keyframes.timing, motion, zone))


def _with_joint(link: Link, motion: Motion, zone: tzinfo, notes: NoticeLog) -> Link:
    joint: Joint | None = None
    if tracker := motion.tracker:
        axis, pivot, face = np.array([tracker.axis, tracker.pivot, tracker.face])
        if tracker.axes == 1:
            joint = OneAxis(axis, pivot, face, tracker.max_angle, tracker.gcr)
        else:
            joint = TwoAxes(pivot, face, tracker.max_angle)
    elif hinge := motion.hinge:
        axis, pivot = np.array([hinge.axis, hinge.pivot])
        if hinge.rpm:
            joint = Spin(axis, pivot, hinge.rpm)
        elif hinge.schedule:
            keyframes = read_keyframes(hinge.schedule, ("angle",), zone, motion.day_first)
            angle = keyframes.columns["angle"]
            given = np.isfinite(angle)
            schedule = angle_schedule(keyframes.seconds[given], angle[given])
            with at(str(hinge.schedule)):
                schedule = on_the_calendar(schedule, keyframes.timing, motion, zone)
            joint = Scheduled(axis, pivot, schedule)
            notes += keyframes.warnings
    return replace(link, joint=joint)


def check_link(
    scene: Scene, index: int, link: Link, weather_steps: WeatherSteps, zone: tzinfo
) -> list[Notice]:
    """Warnings on how a link fits the period and the site; an InputError if it misses."""
    name, motion = scene.objects[index].name, scene.objects[index].motion
    start = weather_steps.seconds[0] - weather_steps.duration[0] / 2.0
    end = weather_steps.seconds[-1] + weather_steps.duration[-1] / 2.0
    warnings = NoticeLog()
    for timeline in link.timelines:
        keys: tuple[str, ...] = ("track",) if "rise" in timeline.values else ("keyframes",)
        if timeline is not link.path:
            keys = ("hinge", "schedule")
            if timeline.values["turned"][-1] == 0.0:
                continue
        what = f"the {keys[-1]} of '{name}'"
        with at(scene.where("objects", index, "motion", *keys)):
            partial = check_times(timeline, what, start, end, zone)
        if keys == ("track",) and motion and motion.speed:
            sets_off = not partial and timeline.seconds[0] >= start - 1.0
            if motion.has_itinerary or sets_off:
                partial = check_arrival(timeline, name, end, zone) or partial
        warnings += partial
        # Weather with no place of its own is given that of the track at the first step.
        if keys == ("track",) and scene.weather and not scene.weather.along_track:
            first = timeline.at(weather_steps.seconds[:1], "latitude")[0, 0]
            if scene.site.latitude is None and weather_steps.latitude == first:
                continue
            site = on_earth(weather_steps.latitude, weather_steps.longitude)
            warnings += check_site(timeline, what, site, not scene.weather.clear_sky)
    return warnings
