"""A map's buildings and faces in words, for the terminal and the page."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from vr4pv.output.quantities import compass


def assumptions(summary: Mapping[str, Any]) -> str:
    """All that stands between the irradiation and the kWp and kWh."""
    return (
        f"Usable is what gets over {summary['threshold_kwh_m2']:,g} kWh/m² (`threshold=`), on "
        f"faces with {summary['min_face_m2']:g} m² of it or more (`min_face=`). Modules lie flush "
        f"on {100 * summary['coverage']:g}% of that (`coverage=`), are "
        f"{100 * summary['efficiency']:g}% efficient (`efficiency=`), and have a performance ratio "
        f"of {100 * summary['performance_ratio']:g}% after shade (`performance_ratio=`)."
    )


def face_name(face: Mapping[Any, Any]) -> str:
    """Such as "sloped roof, 30° to SW (225°)"."""
    if face["tilt"] < 0.5:
        return face["kind"]
    towards = f"{compass(face['azimuth'])} ({round(face['azimuth']) % 360}°)"
    slope = "" if face["kind"] == "wall" else f", {face['tilt']:.0f}°"
    return f"{face['kind']}{slope} to {towards}"


def faces_of(building: Mapping[Any, Any], faces: pd.DataFrame) -> pd.DataFrame:
    return faces[(faces.object == building["object"]) & (faces.building == building["building"])]


def is_city(buildings: pd.DataFrame) -> bool:
    """Whether a model holds several buildings, which then say more than its parts."""
    return bool(buildings["object"].duplicated().any())
