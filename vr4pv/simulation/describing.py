"""How a model, a horizon, a track or a scene is understood, as JSON's types."""

from datetime import UTC
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from vr4pv.arrays import Indices
from vr4pv.errors import InputError
from vr4pv.geometry.cleaning import face_areas
from vr4pv.readers.cad.model import unit_name
from vr4pv.readers.cad.reading import read_model
from vr4pv.scene.objects import Object
from vr4pv.scene.schema import Scene
from vr4pv.simulation.objects.shapes import shape_from

if TYPE_CHECKING:
    from vr4pv.simulation.power.system import PVSystem

Facts = dict[str, Any]


def describe_model(path: Path) -> Facts:
    """A model as a scene with no further keys takes it: z up, before any turn to north."""
    model = read_model(path)
    try:
        shape = shape_from(model, Scene(objects=[Object(name=path.stem, model=path)]), 0)
    except InputError as error:
        raise InputError(error.cause, error.mend, str(path)) from error
    mesh, place = shape.mesh, shape.location
    areas = face_areas(mesh.vertices, mesh.faces)

    def totals(names: list[str], of_face: Indices) -> list[Facts]:
        distinct, number = np.unique(names, return_inverse=True)
        counts, sums = np.bincount(number[of_face]), np.bincount(number[of_face], areas)
        rows = zip(distinct.tolist(), counts.tolist(), sums.tolist(), strict=True)
        return [{"name": name, "triangles": n, "area_m2": area} for name, n, area in rows if name]

    return {
        "format": model.format,
        "triangles": len(mesh.faces),
        "size_m": mesh.size.tolist(),
        "bounds_m": mesh.bounds.tolist(),
        "units": unit_name(model.unit or 1.0),
        "units_declared": model.unit is not None,
        "up": model.up or "z",
        "up_declared": model.up is not None,
        "true_north": -shape.north % 360.0,
        "latitude": place and place.latitude,
        "longitude": place and place.longitude,
        "map_origin": shape.map_origin,
        "parts": totals(list(mesh.parts), mesh.part),
        "materials": totals([material.name for material in mesh.materials], mesh.material),
        "warnings": [note.text for note in shape.warnings],
    }


def describe_horizon(path: Path) -> Facts:
    """A horizon's extent."""
    from vr4pv.simulation.site.horizon import read_from_north

    trace, notes = read_from_north(path)
    return {
        "points": len(trace.azimuth),
        "azimuth": [float(trace.azimuth.min()), float(trace.azimuth.max())],
        "altitude": [float(trace.altitude.min()), float(trace.altitude.max())],
        "warnings": notes,
    }


def describe_track(path: Path) -> Facts:
    """A track's start, length and duration."""
    from vr4pv.readers.tracks import read_track, track_format

    track = read_track(path, UTC, needs_times=False)
    seconds = track.seconds[np.isfinite(track.seconds)]
    return {
        "format": track_format(path) or "table",
        "points": len(track.latitude),
        "distance_km": track.distance_km,
        "latitude": float(track.latitude[0]),
        "longitude": float(track.longitude[0]),
        "duration_s": float(np.ptp(seconds)) if len(seconds) else None,
        "warnings": list(track.warnings),
    }


def describe_scene(scene: Scene) -> Facts:
    """A scene's objects, cells and wiring; with weather, also its site and steps."""
    from vr4pv.simulation.checks.design import design_warnings
    from vr4pv.simulation.motion.rig import Rig
    from vr4pv.simulation.pipeline import Simulation
    from vr4pv.simulation.stage_cache import StageCache

    with StageCache() as stage_cache:
        simulation = Simulation(scene, stage_cache)
        assembly = simulation.assembly
        peak = assembly.per_cell([kind.peak_power for kind in assembly.kinds])
        system = simulation.pv_system if scene.cells else None
        facts: Facts = {
            "objects": [
                {
                    "name": thing.name,
                    "triangles": len(shape.mesh.faces),
                    "size_m": shape.mesh.size.tolist(),
                    "parent": thing.parent,
                    "moves": thing.motion is not None,
                }
                for thing, shape in zip(scene.objects, assembly.shapes, strict=True)
            ],
            "cells": len(peak),
            "peak_power_w": float(peak.sum()),
            "groups": [
                {
                    "name": group.name,
                    "on": group.on,
                    "type": kind.name,
                    "cells": len(placed.cells),
                    "modules": len(placed.pieces) if group.module else None,
                    "unplaced": placed.unplaced,
                    "area_m2": float(placed.cells.area.sum()),
                    "peak_power_w": kind.peak_power * len(placed.cells),
                }
                for group, kind, placed in zip(
                    scene.cells, assembly.kinds, assembly.groups, strict=True
                )
            ],
            "strings": _describe_strings(system) if system else [],
        }
        if scene.weather is None and (scene.lamps or scene.ambient):
            return facts | {"warnings": list(simulation.warnings)}
        if scene.weather is None:
            notes = [*assembly.warnings, *(system.warnings if system else ())]
            if not any(thing.motion for thing in scene.objects):
                rig = Rig(scene, assembly.shapes, UTC)
                notes += design_warnings(scene, assembly, rig, None, stage_cache)
            return facts | {"warnings": notes}
        weather_steps = simulation.weather_steps
        return facts | {
            "latitude": weather_steps.latitude,
            "longitude": weather_steps.longitude,
            "steps": len(weather_steps.time),
            "first_step": weather_steps.time[0].isoformat(),
            "last_step": weather_steps.time[-1].isoformat(),
            "warnings": list(simulation.warnings),
        }


def _describe_strings(system: "PVSystem") -> list[Facts]:
    ratings = system.string_ratings()
    return [
        {
            "name": table.name,
            "ranges": table.modules or table.cells,
            "bypass_diodes": sum(block.bypass_voltage is not None for block in series.blocks),
            "mppt": table.mppt or table.name,
            "voc_v": system.limits.voltage(series, lambda diode: diode.voc),
            **{key: ratings[table.name][key] for key in ("cells", "peak_power_w", "voc_cold_v")},
        }
        for table, series in zip(system.scene.strings, system.stringing.strings, strict=True)
    ]
