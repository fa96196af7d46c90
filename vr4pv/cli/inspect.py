"""`vr4pv inspect`."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from vr4pv.output.quantities import position, significant, to_the_minute

Facts = dict[str, Any]
Rows = Iterator[tuple[str, str]]

_LISTED = 15
_RATINGS = {
    "product": ("Product", ""),
    "peak_power_w": ("Power", "Wp"),
    "ac_power_w": ("AC power", "W"),
    "window_v": ("MPPT window", "V"),
    "max_voltage_v": ("Highest voltage", "V"),
    "lumens": ("Flux", "lm"),
    "peak_cd": ("Peak intensity", "cd"),
    "mean_power_w": ("Mean power", "W"),
    "highest_power_w": ("Highest power", "W"),
    "price_per_kwh": ("Price", "for a kWh"),
    "peak_eqe": ("Highest EQE", ""),
    "jsc_ma_cm2": ("Current in AM1.5G", "mA/cm²"),
    "efficacy_lm_w": ("Luminous efficacy", "lm/W"),
    "transmittance_550nm": ("Passes at 550 nm", ""),
}


def inspect(
    file: Annotated[
        Path, Argument(metavar="FILE", help="A scene, or any file that a scene may name.")
    ],
    as_json: Annotated[bool, Option("--json", help="Print all of it as JSON.")] = False,
) -> None:
    """Say how a file is understood: a model's size and parts, weather, or a scene's wiring."""
    from vr4pv.cli.terminal import print_rows, print_warnings
    from vr4pv.simulation.recognising import describe_file

    kind, facts = describe_file(file)
    if as_json:
        print(json.dumps({"kind": kind} | facts, indent=2))
        return
    print_warnings(facts["warnings"])
    print(f"{file}: {kind}" + (f" ({facts['format']})" if "format" in facts else ""))
    rows = {
        "model": _model,
        "weather": _weather,
        "scene": _scene,
        "horizon": _horizon,
        "track": _track,
    }
    print_rows(rows.get(kind, _product)(facts))


def _model(facts: Facts) -> Rows:
    def source(key: str) -> str:
        return "as the file declares" if facts[f"{key}_declared"] else f"assumed: `{key}` sets it"

    yield "Size", f"{_sides(facts['size_m'])} (x, y, z; z up)"
    yield "Extent", " to ".join(_point(corner) for corner in facts["bounds_m"])
    yield "Units", f"{facts['units']}, {source('units')}"
    yield "Up", f"{facts['up']}, {source('up')}"
    yield "Triangles", f"{facts['triangles']:,}"
    if facts["true_north"]:
        yield "True north", f"{facts['true_north']:.1f}° clockwise from +y; a run turns the model"
    if facts["latitude"] is not None:
        yield "Site", _position(facts)
    if facts["map_origin"]:
        yield "On the map", f"its origin is at {_point(facts['map_origin'])}"
    for key in ("parts", "materials"):
        largest = sorted(facts[key], key=lambda each: -each["area_m2"])
        lines = [f"{each['name']}  ({significant(each['area_m2'])} m²)" for each in largest]
        yield from _list(key.capitalize(), lines or ["none is named"])


def _weather(facts: Facts) -> Rows:
    placed = facts["latitude"] is not None and facts["longitude"] is not None
    yield "Place", _position(facts) if placed else "not in the file"
    typical = ", a typical year" if facts["typical"] else ""
    yield "Period", " to ".join(map(to_the_minute, facts["period"])) + typical
    yield "Rows", f"{facts['rows']:,}, {facts['step']} apart"
    yield "Stamps", f"{facts['stamps']}; zone {facts['zone'] or 'not in the file'}"
    yield "Columns", ", ".join(facts["columns"])
    for label, key in (("GHI", "ghi_kwh_m2"), ("In its plane", "poa_kwh_m2")):
        if facts.get(key) is not None:
            yield label, f"{facts[key]:,.1f} kWh/m²"
    gaps = [
        f"{to_the_minute(gap['start'])} to {to_the_minute(gap['end'])}, "
        + ("filled" if gap["filled"] else "not filled")
        for gap in facts["gaps"]
    ]
    yield from _list("Gaps", gaps or ["none"])
    if facts["needs"]:
        yield "A scene must give", ", ".join(facts["needs"])


def _scene(facts: Facts) -> Rows:
    if "steps" in facts:
        yield "Site", _position(facts)
        first, last = to_the_minute(facts["first_step"]), to_the_minute(facts["last_step"])
        yield "Steps", f"{facts['steps']:,}, from {first} to {last}"
    objects = [
        f"{each['name']}: {_sides(each['size_m'])}, {each['triangles']:,} triangles"
        + (f", on {each['parent']}" if each["parent"] else "")
        + (", moving" if each["moves"] else "")
        for each in facts["objects"]
    ]
    yield from _list("Objects", objects or ["none"])
    yield "Cells", f"{facts['cells']:,}, {facts['peak_power_w']:,.1f} Wp"
    groups = [
        f"{each['name']}: {each['modules'] or each['cells']:,} × {each['type']} "
        + (f"on {each['on']}" if each["on"] else "as sensors")
        + (f", {each['cells']:,} cells" if each["modules"] else "")
        + f", {significant(each['area_m2'])} m², {each['peak_power_w']:,.1f} Wp"
        for each in facts["groups"]
    ]
    yield from _list("Groups", groups)
    strings = [
        f"{each['name']}: {each['cells']:,} cells, {each['bypass_diodes']} bypass diodes, "
        f"MPPT {each['mppt']}, {each['peak_power_w']:,.1f} Wp, "
        f"Voc {significant(each['voc_v'])} V"
        for each in facts["strings"]
    ]
    yield from _list("Strings", strings or ["none: each cell or module works at its own best"])


def _horizon(facts: Facts) -> Rows:
    yield "Points", f"{facts['points']:,}"
    yield "Azimuth", "{:.1f}° to {:.1f}°, clockwise from north".format(*facts["azimuth"])
    yield "Altitude", "{:.1f}° to {:.1f}°".format(*facts["altitude"])


def _track(facts: Facts) -> Rows:
    yield "Points", f"{facts['points']:,}"
    yield "Start", _position(facts)
    yield "Distance", f"{significant(facts['distance_km'])} km"
    seconds = facts["duration_s"]
    yield "Duration", "no times" if seconds is None else f"{significant(seconds / 3600)} h"


def _product(facts: Facts) -> Rows:
    for key, (label, unit) in _RATINGS.items():
        if (value := facts.get(key)) is not None:
            values = value if isinstance(value, list) else [value]
            shown = (x if isinstance(x, str) else f"{round(x, 3):,.10g}" for x in values)
            yield label, f"{' to '.join(shown)} {unit}".strip()
    if "size_m" in facts:
        yield "Size", _sides(facts["size_m"])
    yield "To use it", facts["use"]


def _list(label: str, lines: list[str]) -> Rows:
    for number, line in enumerate(lines[:_LISTED]):
        yield "" if number else label, line
    if len(lines) > _LISTED:
        yield "", f"and {len(lines) - _LISTED:,} more, which --json lists"


def _sides(size: list[float]) -> str:
    return " × ".join(f"{length:,.3f}" for length in size) + " m"


def _point(point: list[float]) -> str:
    return f"[{', '.join(f'{round(value, 3) + 0.0:.12g}' for value in point)}]"


def _position(facts: Facts) -> str:
    return position(facts["latitude"], facts["longitude"], 4)
