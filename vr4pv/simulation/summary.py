"""From a finished run's accumulator to its tables and summary."""

from collections.abc import Sequence
from copy import deepcopy
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from vr4pv.arrays import Array
from vr4pv.errors import Notice
from vr4pv.light.quality import LARGE_ERROR
from vr4pv.scene.schema import Scene
from vr4pv.shadows.engines import engine_warnings
from vr4pv.simulation.accumulator import Accumulator
from vr4pv.simulation.array_tables import arrays, module_table
from vr4pv.simulation.motion.journey import Journey
from vr4pv.simulation.objects.assembly import NO_OBJECT
from vr4pv.simulation.pipeline import Simulation
from vr4pv.simulation.power.exceedance import exceedance
from vr4pv.simulation.power.limits import OVERSIZED, limiting_warnings
from vr4pv.simulation.result import Inputs, Result, warning_entries

RESULT_FORMAT = 1
_BALANCES = {"dc": "balance_wh", "ac": "balance_ac_wh"}


def summarize(simulation: Simulation, accumulator: Accumulator) -> Result:
    """The result of a run whose every step is in `accumulator`. Storage is followed here."""
    scene, weather_steps, rig = simulation.scene, simulation.weather_steps, simulation.rig
    assembly, pv_system, series = simulation.assembly, simulation.pv_system, accumulator.series
    seconds, duration = weather_steps.seconds, weather_steps.duration
    motion, journey = {}, None
    if (mover := _mover(simulation)) is not None:
        spans = None if weather_steps.instant else duration
        motion = rig.columns(seconds, weather_steps.sky.sun, mover, spans)
        journey = Journey(rig, mover, weather_steps, mover in assembly.carriers)
        motion |= journey.columns()

    output = series[pv_system.converters.output_column]
    cold = pv_system.cold_output(series)
    served = pv_system.supply.serve(output, seconds, duration, simulation.zone, journey, cold)
    electrical, warnings = _electrical(simulation, accumulator)
    weather = {
        "time": weather_steps.time,
        "duration_s": duration,
        "solar_elevation": weather_steps.solar_elevation,
        "solar_azimuth": weather_steps.solar_azimuth,
        "ghi": weather_steps.sky.ghi,
        "dni": weather_steps.sky.dni,
        "dhi": weather_steps.sky.dhi,
        "temp_air": weather_steps.temp_air,
        "wind_speed": weather_steps.wind_speed,
    }
    timeseries = pd.DataFrame(weather | series | served.columns | motion, copy=False)
    cells = _cells(simulation, accumulator)
    summary = _totals(simulation, accumulator, cells) | electrical | served.summary
    if journey:
        summary |= journey.totals(served.summary, float(output @ duration) / 3600.0)
    summary["shadows"] = engine = simulation.illumination.engine_name(weather_steps.time[0].month)
    summary["light_method"] = ", ".join(sorted(accumulator.light_methods)) or "transposition"
    notices = [notice for notice in simulation.warnings if notice.code != OVERSIZED]
    notices += [*warnings, *served.warnings]
    notices += _uncertain_light(accumulator.light_error, assembly.names)
    notices += engine_warnings(scene.physics.shadows, engine)
    brightest = [int(np.argmax(series["poa_global"]))]
    poses = rig.poses(seconds[brightest], weather_steps.sky.sun[brightest])
    world_from_object = rig.world_from_object(poses)
    if (modules := module_table(simulation, cells)) is not None:
        summary["modules"] = len(modules)
    summary["arrays"] = list(arrays(simulation, cells, world_from_object))
    summary |= warning_entries(notices)
    wired = zip(pv_system.scene.strings, pv_system.stringing.members, strict=True)
    strings = {string.name: members for string, members in wired}
    inputs = Inputs(_snapshot(scene), assembly, world_from_object, float(poses.ground[0]), strings)
    curves = pd.concat(accumulator.curves, ignore_index=True) if accumulator.curves else None
    return Result(summary, timeseries, cells, None, curves, inputs, modules)


def _uncertain_light(error: Array, names: Sequence[str]) -> list[Notice]:
    """A warning for cells whose path-traced light has a large estimated `error[cell]`."""
    if not (count := int(np.sum(error > LARGE_ERROR))):
        return []
    text = (
        f"Under way, the light on {count} of the cells may be over {LARGE_ERROR:.0%} off at single "
        f"steps; on '{names[int(error.argmax())]}', by about {error.max():.0%}. Their sums are "
        "much closer. To study such a step, run a shorter period, or those cells alone."
    )
    return [Notice("uncertain-light", text)]


def _electrical(
    simulation: Simulation, accumulator: Accumulator
) -> tuple[dict[str, Any], list[Notice]]:
    """The entries for strings, MPPTs and inverters, and P50 and P90."""
    pv_system, duration = simulation.pv_system, simulation.weather_steps.duration
    series, names = accumulator.series, simulation.assembly.names
    energy = {name: float(column @ duration) / 3600.0 for name, column in series.items()}
    summary, warnings = pv_system.totals(energy, accumulator.reverse_heat, names)
    for name, ratings in pv_system.string_ratings().items():
        summary["strings"][name] |= ratings
    warnings += limiting_warnings(accumulator.losses, energy["power_ideal_w"])
    clipped = accumulator.losses.get(("ac", "clipping"), 0.0)
    output = series[pv_system.converters.output_column]
    for entries, notices in (
        pv_system.inverter_totals(energy, clipped),
        exceedance(output, duration, simulation.scene.system.uncertainty),
    ):
        summary, warnings = summary | entries, warnings + notices
    for name, table in simulation.scene.mppt.items():
        if table.scan_interval and table.scan_interval <= np.median(duration):
            said = f"The MPPT '{name}' scans in every step, so it is hardly ever on a lower peak."
            warnings.append(Notice("scans-every-step", f"{said} Shorten period.step to see that."))
    return summary, warnings


def _snapshot(scene: Scene) -> Scene:
    """A copy that later changes leave alone. Frames and meshes may be large, and are shared."""
    shared = [scene.weather and scene.weather.frame]
    shared += [model for thing in scene.objects for model in (thing.model, thing.shadow_model)]
    return deepcopy(scene, {id(value): value for value in shared})


def _mover(simulation: Simulation) -> int | None:
    """The object whose motion the time series gives: a carrier of cells, if any of them moves."""
    objects, body_of = simulation.scene.objects, simulation.rig.body_of
    carriers = [index for index in simulation.assembly.carriers if index != NO_OBJECT]
    candidates = (*carriers, *range(len(objects)))
    return next((index for index in candidates if body_of[index] or objects[index].motion), None)


def _totals(
    simulation: Simulation, accumulator: Accumulator, cells: pd.DataFrame
) -> dict[str, Any]:
    weather_steps, series = simulation.weather_steps, accumulator.series
    hours, peak_power = weather_steps.duration / 3600.0, cells["peak_power_w"].to_numpy()
    energy = float(hours @ series["power_w"])
    rated = float(peak_power @ accumulator.sums["poa_global"]) / 1000.0
    unshaded = float(peak_power @ accumulator.sums["open_field"]) / 1000.0
    lux = {}
    if "illuminance" in series:
        lux["illuminance_lx"] = float(hours @ series["illuminance"] / hours.sum())
        # The standard knows daylight alone.
        unshaded *= not accumulator.sums["poa_lamps"].any()
    delivered = float(hours @ series.get("power_ac_w", series["power_w"]))
    ac_yield = {"specific_yield_ac_kwh_kwp": delivered / float(peak_power.sum())}
    by_cell = accumulator.balance(peak_power)
    balances = {"dc": {cause: float(part.sum()) for cause, part in by_cell.items()}}
    for (side, cause), lost in accumulator.losses.items():
        balances.setdefault(side, {"dc": energy})[cause] = 0.0 - lost
    radii = cells["bend_radius_mm"][np.isfinite(cells["bend_radius_mm"])]
    half = pd.to_timedelta(weather_steps.duration[[0, -1]] / 2, unit="s")
    return {
        "format": RESULT_FORMAT,
        "version": version("vr4pv"),
        "energy_wh": energy,
        "energy_ideal_wh": float(hours @ series["power_ideal_w"]),
        "peak_power_w": float(peak_power.sum()),
        "max_power_w": float(series["power_w"].max()),
        "specific_yield_kwh_kwp": energy / float(peak_power.sum()),
        "performance_ratio": energy / rated if rated > 0.0 else None,
        "performance_ratio_iec": delivered / unshaded if unshaded > 0.0 else None,
        **(ac_yield if "power_ac_w" in series else {}),
        "irradiation_kwh_m2": float(hours @ series["poa_global"]) / 1000.0,
        **lux,
        "ghi_kwh_m2": float(hours @ weather_steps.sky.ghi) / 1000.0,
        "start": (weather_steps.time[0] - half[0]).isoformat(),
        "end": (weather_steps.time[-1] + half[1]).isoformat(),
        "synthetic_weather": simulation.weather is None or simulation.weather.synthetic,
        "steps": len(hours),
        "step_s": float(np.median(weather_steps.duration)),
        "latitude": float(weather_steps.latitude),
        "longitude": float(weather_steps.longitude),
        "cells": len(cells),
        "cells_unplaced": sum(group.unplaced for group in simulation.assembly.groups),
        "area_m2": float(cells["area_m2"].sum()),
        "standoff_max_mm": float(np.fmax.reduce(cells["standoff_mm"].to_numpy(), initial=0)),
        "bend_radius_min_mm": float(radii.min()) if len(radii) else None,
        "strain_max_percent": float(np.fmax.reduce(cells["strain_percent"].to_numpy(), initial=0)),
        **{_BALANCES[side]: balance for side, balance in balances.items()},
    }


def _cells(simulation: Simulation, accumulator: Accumulator) -> pd.DataFrame:
    assembly, cells, sums = simulation.assembly, simulation.assembly.cells, accumulator.sums
    peak_power = assembly.per_cell([kind.peak_power for kind in assembly.kinds])
    balance, lux = accumulator.balance(peak_power), {}
    if "illuminance" in sums:
        hours = simulation.weather_steps.duration.sum() / 3600.0
        lux = {
            "illuminance_lx": sums["illuminance"] / hours,
            "lamps_kwh_m2": sums["poa_lamps"] / 1000.0,
        }
    return pd.DataFrame(
        {
            "cell": assembly.names,
            **dict(zip("xyz", cells.center.T, strict=True)),
            **dict(zip(("tilt", "azimuth", "spin"), cells.angles(), strict=True)),
            "area_m2": cells.area,
            "standoff_mm": 1000.0 * np.concatenate([group.standoff for group in assembly.groups]),
            "peak_power_w": peak_power,
            "irradiation_kwh_m2": sums["poa_global"] / 1000.0,
            "direct_kwh_m2": sums["poa_direct"] / 1000.0,
            "sky_diffuse_kwh_m2": sums["poa_sky_diffuse"] / 1000.0,
            "reflected_kwh_m2": sums["poa_reflected"] / 1000.0,
            "effective_kwh_m2": sums["effective_irradiance"] / 1000.0,
            "energy_wh": sums["power"],
            "energy_ideal_wh": sums["ideal"],
            "temp_cell_max": accumulator.hottest,
            "reverse_heat_w": accumulator.reverse_heat,
            **{f"balance_{cause}_wh": part for cause, part in balance.items()},
            "bend_radius_mm": 1000.0 * np.concatenate([g.bend_radius for g in assembly.groups]),
            "strain_percent": 100.0 * np.concatenate([g.strain for g in assembly.groups]),
            **lux,
        }
    )
